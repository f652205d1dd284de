"""A Python function in the place of a solver's command."""

import numpy as np
import pytest

import dtcrit


def decay(dt, end_time=40):
    """Forward Euler on a pulse that decays at 4/ms, so its limit is 0.5 ms."""
    times = np.arange(0, end_time + dt, dt)
    potentials = np.zeros_like(times)
    for k, time in enumerate(times[:-1]):
        potentials[k + 1] = potentials[k] + dt * (-4 * potentials[k] + (1 < time < 20))
    return times, potentials


def cable(dt, problem):
    """Forward Euler on the model of the C++ tests' own solver."""
    settings, (stimulus,) = problem["settings"], problem["stimuli"]
    u, h, height = np.zeros(settings["nodes"]), np.ones(settings["nodes"]), np.zeros(settings["nodes"])
    for node in stimulus["nodes"]:
        height[node["node"]] = node["weight"] * stimulus["amplitude"] / 100
    times = dt * np.arange(np.ceil(problem["end_time"] / dt) + 1)
    rows = []
    for time in times:
        rows.append(100 * u[problem["probe_nodes"]] - 80)
        flow = settings["diffusion"] * np.diff(np.pad(u, 1, mode="reflect"), 2) / problem["dx"] ** 2
        opening = 1 / (1 + np.exp(np.minimum((u - 0.13) / 0.02, 500)))
        is_on = 0 <= time - stimulus["start"] + 1e-9 < stimulus["duration"]
        slope = h * u**2 * (1 - u) / 0.3 - u / 6 + flow + is_on * height
        u, h = u + dt * slope, h + dt * (opening * (1 - h) / 120 - (1 - opening) * h / 20)
    return times, rows


@pytest.mark.filterwarnings("ignore")
def test_a_function_alone_is_bisected():
    result = dtcrit.bisect(solver=decay, dt=0.05, end_time=40, criterion="bounded")
    assert result.schemes[0].scheme == "solver"
    assert result.schemes[0].dt_empirical == pytest.approx(0.5, abs=0.02)


@pytest.mark.filterwarnings("ignore")
def test_a_function_that_takes_the_problem_is_identified_and_checked(root):
    model = root / "verification/tests/guest/model.mmt"
    options = {"solver": cable, "length": 0.6, "end_time": 30, "stimulus_amplitude": 40, "stimulus_shape": "pulse"}
    assert dtcrit.identify(model, precision="2%", **options).match.schemes == ["fe"]
    assert dtcrit.check(model, dt=0.05, **options)
    assert dtcrit.check(model, dt=0.25, **options).verdict == "unsafe"
    order = dtcrit.converge(model, dt=0.02, halvings=2, **options).schemes[0].order
    assert order.velocity == pytest.approx(1, abs=0.15)


@pytest.mark.filterwarnings("ignore")
def test_an_exception_is_a_failed_run_and_at_the_known_step_an_error():
    def fragile(dt):
        if dt > 0.1:
            raise FloatingPointError("overflow in the gates")
        return decay(dt)

    assert dtcrit.bisect(solver=fragile, dt=0.05).schemes[0].dt_empirical == pytest.approx(0.1, rel=0.01)
    with pytest.raises(dtcrit.SolverError, match="overflow in the gates"):
        dtcrit.bisect(solver=fragile, dt=0.2)
    with pytest.raises(dtcrit.InputError, match="must return the times"):
        dtcrit.bisect(solver=lambda dt: 3, dt=0.2)


def test_ctrl_c_in_the_function_is_no_failed_run():
    def interrupted(dt):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dtcrit.bisect(solver=interrupted, dt=0.05)


def test_the_spacing_is_halved_by_a_keyword():
    assert dtcrit.converge("exact-1d", in_="dx").schemes[0].order.l2 == pytest.approx(2, abs=0.05)
