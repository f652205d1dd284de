"""A program for the Python package of release 1.1. It must pass unchanged."""

import pickle
import warnings

import dtcrit
from dtcrit.commands import Model
from dtcrit.errors import DtcritError
from dtcrit.result import Record, Result

CABLE = {"length": 0.6, "end_time": 30, "progress": False}
model: Model = "beeler-reuter"

result = dtcrit.analyze(model, scheme=["fe", "rl-fe"], dx="0.1mm", set={"gNa": 3}, **CABLE)
assert isinstance(result, Result) and isinstance(result.schemes[0], Record) and result.exit_status == 0
assert result["schemes"][0].dt_safe == result.to_dict()["schemes"][0]["dt_safe"] < result.schemes[0].dt_theory
assert "lambda_min" in result and "dt_safe" in dir(result.schemes[0]) and "rl-fe" in str(result)
assert result.eigenvalues.shape == (len(result.times), 8) and result.potentials.max() > 0
assert list(result.to_frame()["scheme"]) == ["fe", "rl-fe"]
assert pickle.loads(pickle.dumps(result)) == result
assert result.plot().axes

assert dtcrit.check(model, scheme="fbe", dt=0.01, **CABLE).margin > 1
assert not dtcrit.check(model, scheme="fbe", dt=0.1, **CABLE)
run = dtcrit.simulate(model, scheme="fbe", dt=0.01, **CABLE)
assert run.verdict == "intact" and run.potentials.shape == (len(run.times), 2) and len(run.activation_map) == 31
assert dtcrit.bisect(model, scheme="fbe", **CABLE).schemes[0].dt_empirical > 0.02
assert dtcrit.regions(scheme="fe").boundaries[0].real.min() < -1.99
assert len(dtcrit.sweep(model, scheme="fe", grid={"gNa": [3, 4]}, predict_only=True, **CABLE).to_frame()) == 2

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    dtcrit.analyze(model, scheme="fe", stimulus_amplitude=0.001, predict_only=True, **CABLE)
assert caught[0].category is dtcrit.DtcritWarning

for mistake in ({"dx": -1}, {"output": "no/such/folder/steps.json"}):
    try:
        dtcrit.analyze(model, **mistake)
    except dtcrit.InputError as error:
        assert isinstance(error, DtcritError | ValueError) and error.line is None
    else:
        raise AssertionError(f"{mistake} was not refused")
