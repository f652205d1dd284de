"""The declared types of results are held against what the commands write."""

import types
import typing

import numpy as np
import pytest

import dtcrit

MODEL = "mitchell-schaeffer"
SMALL = {"scheme": "fe", "length": 0.6, "end_time": 20}
GUEST = {"solver": "build/verification/tests/cable_solver {problem}", "length": 0.6, "end_time": 30, "dt": 0.02}
GUEST |= {"stimulus_amplitude": 40, "stimulus_shape": "pulse"}
GUEST_MODEL = "verification/tests/guest/model.mmt"


def fits(value, annotation):
    origin, inner = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (types.UnionType, typing.Union):
        return any(fits(value, one) for one in inner)
    if origin is list:
        return isinstance(value, list) and all(fits(item, inner[0]) for item in value)
    if isinstance(value, np.ndarray):
        return value.dtype.name in str(annotation)
    if isinstance(value, dtcrit.Record) and annotation is not dtcrit.Record and type(value) is annotation:
        assert_as_declared(value)
    return isinstance(value, annotation) if origin is None else False


def assert_as_declared(record):
    declared = typing.get_type_hints(type(record))
    for key in set(record._names()) - {"in"}:
        assert key in declared, f"{type(record).__name__}.{key}"
        value = getattr(record, key)
        assert fits(value, declared[key]), f"{type(record).__name__}.{key} = {value!r}"


@pytest.mark.filterwarnings("ignore::dtcrit.DtcritWarning")
@pytest.mark.parametrize(
    ("command", "operands", "options"),
    [
        ("analyze", [MODEL], {**SMALL, "scheme": "fe,grl1"}),
        ("analyze", [MODEL, "aliev-panfilov"], {**SMALL, "predict_only": True}),
        ("analyze", [MODEL], {"scheme": "fe", "mesh": "rectangle:0.3x0.1", "predict_only": True}),
        ("analyze", [MODEL], {"scheme": "fe", "tissue": "cell"}),
        ("analyze", ["examples/setup.toml"], {"predict_only": True}),
        ("check", [MODEL], {**SMALL, "dt": 0.1, "tolerance": 0.01}),
        ("check", [MODEL], {**SMALL, "dt": 1}),
        ("check", ["beeler-reuter"], {"simulator": "monoalg3d", "dt": 0.01, "end_time": 20}),
        ("check", [GUEST_MODEL], GUEST),
        ("bisect", [MODEL], {**SMALL, "against_dx": [0.02, 0.04]}),
        ("bisect", [GUEST_MODEL], GUEST),
        ("converge", [MODEL], {**SMALL, "halvings": 2}),
        ("converge", [MODEL], {**SMALL, "halvings": 2, "in_": "dx"}),
        ("identify", [GUEST_MODEL], GUEST),
        ("recommend", [MODEL], SMALL),
        ("simulate", [MODEL], {**SMALL, "dt": 0.01}),
        ("simulate", [MODEL], {**SMALL, "dt": 0.5}),
        ("simulate", [MODEL], {"scheme": "fe", "mesh": "rectangle:0.3x0.1", "dt": 0.5}),
        ("regions", [MODEL], {**SMALL, "dt": 0.1, "kind": "wavenumber"}),
        ("regions", [MODEL], {**SMALL, "kind": "map"}),
        ("explain", ["examples/stiff-cell.mmt"], {"against": MODEL, "end_time": 30}),
        ("sweep", [MODEL], {**SMALL, "grid": {"tau_in": [0.2, 0.3]}}),
        ("survey", [MODEL], SMALL),
        ("verify", ["examples/suite.toml"], {}),
        ("inspect", ["beeler-reuter"], {}),
        ("models", [], {}),
        ("schemes", [], {}),
    ],
)
def test_every_key_is_declared_with_its_type(root, monkeypatch, command, operands, options):
    monkeypatch.chdir(root)
    function = getattr(dtcrit, command)
    result = function(*operands, **options)
    assert type(result) is function.__annotations__["return"]
    assert_as_declared(result)
