"""Model, Trajectory and Scheme."""

import doctest
import os
import pickle
import shutil
import subprocess
import sys

import myokit
import numpy as np
import pytest
from nodepy import linear_multistep_method, runge_kutta_method

import dtcrit

SMALL = {"length": 0.6, "end_time": 20}


@pytest.fixture
def model_file(root, tmp_path):
    return shutil.copy(root / "lib/model/builtin/mitchell-schaeffer.mmt", tmp_path / "own.mmt")


def stiffness(model, **options):
    return dtcrit.analyze(model, scheme="fe", predict_only=True, **SMALL, **options).lambda_min.value


@pytest.mark.parametrize("module", [dtcrit, dtcrit.model, dtcrit.scheme], ids=lambda module: module.__name__)
def test_the_examples_in_the_docstrings_hold(module):
    failed, tried = doctest.testmod(module)
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize(
    "name", ["beeler-reuter", "luo-rudy-1991", "courtemanche-1998", "ten-tusscher-2006", "ohara-rudy-2011"]
)
def test_the_jacobian_is_myokits_through_a_beat(root, tmp_path, name):
    path = root / f"lib/model/builtin/{name}.mmt"
    model = dtcrit.Model(path)
    states = model.trajectory(tissue="cell").states[::10]
    np.savez(tmp_path / "states.npz", states=states, names=model.states)
    command = [sys.executable, root / "verification/peers/myokit_jacobians.py", path, tmp_path]
    subprocess.run(command, env={**os.environ, "PYTHONPATH": root / "build-python/myokit-1.39"}, check=True)
    theirs = np.load(tmp_path / "myokit.npz")
    assert model.states == theirs["names"].tolist()
    # In a row, each entry is weighed by the size of its state, so that small concentrations count.
    sizes = np.abs(states).max(axis=0)
    scale = np.abs(theirs["jacobians"] * sizes).max(axis=2, keepdims=True)
    assert np.max(np.abs(model.jacobian(states) - theirs["jacobians"]) * sizes / scale) < 1e-8
    assert np.max(np.abs(model.rhs(states) - theirs["slopes"]) / scale[..., 0]) < 1e-8


def test_arrays_of_any_layout_give_what_single_states_do():
    model = dtcrit.Model("beeler-reuter")
    states = np.asfortranarray(model.trajectory(tissue="cell").states[:60:2].reshape(5, 6, 8))
    assert model.jacobian(states)[3, 4] == pytest.approx(model.jacobian(states[3, 4].tolist()), rel=1e-13)
    assert model.rhs(states, t=np.ones((5, 6)))[4, 5] == pytest.approx(model.rhs(states[4, 5]), rel=1e-13)
    assert model.rhs(np.empty((0, 8))).shape == (0, 8)
    with pytest.raises(dtcrit.InputError, match="last axis must hold 8 states"):
        model.rhs(states.T)
    with pytest.raises(TypeError, match="real numbers"):
        model.rhs(states * 1j)


def test_commands_take_the_model_as_it_was_read(model_file):
    old = dtcrit.Model(model_file)
    before = stiffness(model_file)
    model_file.write_text(model_file.read_text().replace("tau_in = 0.3", "tau_in = 0.2"))
    new = dtcrit.Model(model_file)
    assert stiffness(old) == before > stiffness(new)
    both = dtcrit.analyze(old, new, model_file, scheme="fe", predict_only=True, **SMALL).models
    assert [one.lambda_min.value for one in both] == [before, stiffness(new), stiffness(new)]
    assert "tau_in" in dtcrit.explain(new, against=old, **SMALL).against.edits[0]
    with pytest.raises(dtcrit.InputError, match="no file holds this Model"):
        dtcrit.init(old)


@pytest.mark.filterwarnings("ignore::dtcrit.DtcritWarning")
@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("check", {"dt": 0.05}),
        ("bisect", {}),
        ("simulate", {"dt": 0.05}),
        ("converge", {"halvings": 2}),
        ("recommend", {}),
        ("regions", {"dt": 0.05}),
        ("sweep", {"grid": {"tau_in": [0.2]}}),
        ("survey", {}),
        ("inspect", {}),
    ],
)
def test_no_command_needs_the_file_again(model_file, command, options):
    model = dtcrit.Model(model_file)
    model_file.unlink()
    shared = {} if command == "inspect" else {"scheme": dtcrit.Scheme("fbe"), **SMALL}
    assert getattr(dtcrit, command)(model, **shared, **options)


def test_an_objects_options_go_with_it_and_are_never_given_to_another():
    name, change = "mitchell-schaeffer", {"tau_in": 0.2}
    assert stiffness(dtcrit.Model(name, set=change)) == stiffness(name, set=change) != stiffness(name)
    split = dtcrit.Scheme("godunov-fe-be", substeps=4)
    assert split.real_axis_limit == pytest.approx(8)
    assert dtcrit.regions(scheme=split).schemes[0].real_axis_limit == pytest.approx(8)
    with pytest.raises(dtcrit.InputError, match="same options"):
        dtcrit.analyze(dtcrit.Model(name, set=change), name)
    with pytest.raises(dtcrit.InputError, match="same options"):
        dtcrit.regions(scheme=[split, "godunov-rl-be"])


def test_a_trajectory_warns_as_a_command_does():
    with pytest.warns(dtcrit.DtcritWarning, match="does not fire") as caught:
        dtcrit.Model("passive").trajectory(tissue="cell", end_time=10)
    assert caught[0].filename == __file__
    with pytest.warns(dtcrit.DtcritWarning, match="--dx"):
        dtcrit.Model("mitchell-schaeffer").trajectory(tissue="cell", dx=0.1)


def test_objects_can_be_pickled_but_not_into_another_model(model_file):
    held = dtcrit.Model(myokit.load_model(model_file), set={"tau_in": 0.2})
    assert pickle.loads(pickle.dumps(held)).parameters == held.parameters
    scheme = dtcrit.Scheme(runge_kutta_method.loadRKM("SSP33"))
    assert pickle.loads(pickle.dumps(scheme)).real_axis_limit == scheme.real_axis_limit
    saved = pickle.dumps(dtcrit.Model(model_file))
    model_file.write_text(model_file.read_text().replace("tau_in = 0.3", "tau_in = 0.2"))
    with pytest.raises(dtcrit.InputError, match="has changed"):
        pickle.loads(saved)


def test_nodepys_methods_are_schemes():
    method = runge_kutta_method.loadRKM("SSP104")
    z = np.array([[-3 + 1j, -12], [2j, 0.1]])
    polynomial = method.__num__().stability_function(mode="float")[0]
    assert dtcrit.Scheme(method).growth(z) == pytest.approx(np.abs(polynomial(z)), rel=1e-9)
    sbdf2 = dtcrit.Scheme(linear_multistep_method.arw2(1, 0))
    assert sbdf2.growth(z) == pytest.approx(dtcrit.Scheme("sbdf2").growth(z))
    limits = dtcrit.regions(scheme=[sbdf2, linear_multistep_method.Adams_Bashforth(2), "fe"]).schemes
    assert [one.real_axis_limit for one in limits] == pytest.approx([4 / 3, 1, 2])
    with pytest.raises(dtcrit.InputError, match="implicit"):
        dtcrit.Scheme(linear_multistep_method.Adams_Moulton(2))
    with pytest.raises(dtcrit.InputError, match="<memory>.*not of order 2"):
        dtcrit.Scheme({"name": "euler", "order": 2, "explicit": {"a": [[0]], "b": [1]}})


def test_the_amplification_matrix_takes_diffusion_as_the_scheme_does():
    model = dtcrit.Model("beeler-reuter")
    y, dt, entry = model.trajectory(tissue="cell").states[100], 0.01, -30
    diffusion = np.zeros((8, 8))
    diffusion[model.potential, model.potential] = entry
    explicit = np.eye(8) + dt * model.jacobian(y)
    assert dtcrit.Scheme("fe").amplification(model, y, dt, entry) == pytest.approx(explicit + dt * diffusion)
    implicit = np.linalg.solve(np.eye(8) - dt * diffusion, explicit)
    assert dtcrit.Scheme("fbe").amplification(model, [y, y], dt, entry)[1] == pytest.approx(implicit)


def test_a_failed_write_has_its_own_type_and_reaches_old_handlers(tmp_path):
    with pytest.raises(dtcrit.OutputError) as caught:
        dtcrit.models(output=tmp_path / "missing/models.json")
    assert isinstance(caught.value, dtcrit.InputError)
