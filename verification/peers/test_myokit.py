"""Myokit's gates, derivatives and cable, beside ours."""

import myokit
import myokit.lib.hh
import numpy as np
import pytest

from program import corpus_files, dtcrit, is_sound, safe_step, trace

DX = 0.02
DIFFUSIVITY = 0.001
AMPLITUDE = 30
MODELS = corpus_files("models/mmt/*.mmt", "field/models/*.mmt")
TRACED = ("beeler-1977", "courtemanche-1998", "tentusscher-2006", "ohara-2011", "mahajan-2008")


def cases(paths):
    return [pytest.param(path, id=path.stem, marks=[pytest.mark.quick] * (path.stem == TRACED[0])) for path in paths]


def load(path):
    """With the potential that Myokit's cable would use."""
    try:
        model = myokit.load_model(path)
    except myokit.MyokitError as error:
        pytest.skip(f"Myokit does not read it: {error}")
    potential = model.label("membrane_potential")
    if potential is None or not potential.is_state():
        pytest.skip("Myokit has no cable for it")
    return model, potential


def size_of(unit, variable):
    """In the variable's own unit."""
    return float(myokit.Unit.conversion_factor(unit, variable.unit() or unit))


def run_cable(path, rush_larsen, dt, end_time, cells, paced, log_interval):
    """The pulse and the diffusion current enter dV/dt alone, as they do in dtcrit."""
    model, potential = load(path)
    ms, millivolt = size_of(myokit.units.ms, model.time()), size_of(myokit.units.mV, potential)
    added = model.add_component("added")
    for name in ("pace", "diffusion_current"):
        if (bound := model.binding(name)) is not None:
            bound.set_binding(None)
            bound.set_rhs(0)
        added.add_variable(name, rhs=0, binding=name)
    potential.set_rhs(
        myokit.Plus(potential.rhs(), myokit.parse_expression("added.pace - added.diffusion_current", model))
    )
    pulse = myokit.Protocol()
    pulse.schedule(AMPLITUDE * millivolt / ms, ms, 2 * ms)
    simulation = myokit.Simulation1d(model, pulse, ncells=cells, rl=rush_larsen)
    simulation.set_conductance(DIFFUSIVITY / DX**2 / ms)
    simulation.set_paced_cells(paced)
    simulation.set_step_size(dt * ms)
    log = simulation.run(end_time * ms, log=[potential.qname()], log_interval=log_interval * ms)
    return np.array([log[potential.qname(), cell] for cell in range(cells)]) / millivolt


def our_cable(rush_larsen, end_time, cells, paced):
    return {
        "simulator": "myokit-rl" if rush_larsen else "myokit",
        "length": (cells - 1) * DX,
        "end_time": end_time,
        "stimulus_amplitude": AMPLITUDE,
        "stimulus_start": 1,
        "stimulus_shape": "pulse",
        "stimulus_region": f"box,0,{(paced - 0.5) * DX}",
    }


@pytest.mark.parametrize("path", cases(MODELS))
def test_gates_and_derivatives_are_the_same(path):
    model, potential = load(path)
    converted = myokit.lib.hh.convert_hh_states_to_inf_tau_form(model, potential)
    converted_potential = converted.get(potential.qname())
    gates = {s.qname() for s in converted.states() if myokit.lib.hh.get_inf_and_tau(s, converted_potential)}
    ours = dtcrit("inspect", path, simulator="myokit-rl")["states"]
    assert {state["name"] for state in ours if state["exponential"]} == gates
    if (pace := model.binding("pace")) is not None:
        pace.set_rhs(0)
    try:
        theirs = dict(zip((s.qname() for s in model.states()), model.evaluate_derivatives(), strict=True))
    except myokit.NumericalError:
        return  # Myokit's Python evaluator refuses a division by zero that its C code takes
    assert {state["name"]: state["derivative"] for state in ours} == pytest.approx(theirs, rel=1e-6, abs=1e-10)


@pytest.mark.parametrize("rush_larsen", [False, True])
@pytest.mark.parametrize("path", cases(MODELS))
def test_the_cable_survives_the_safe_step(path, rush_larsen):
    load(path)
    setup = {"end_time": 400, "cells": 21, "paced": 5}
    dt = safe_step(path, **our_cable(rush_larsen, **setup))
    # Myokit would take minutes over a whole beat of the stiffest, so their runs end after the upstroke.
    setup["end_time"] = min(setup["end_time"], max(8, 1e5 * dt))
    assert is_sound(run_cable(path, rush_larsen, dt, log_interval=20 * dt, **setup))


@pytest.mark.parametrize("rush_larsen", [False, True])
@pytest.mark.parametrize("path", cases(path for path in MODELS if path.stem in TRACED))
def test_the_trace_is_the_same(path, rush_larsen):
    # Myokit's end cells are whole and ours are half, so the wave starts and is probed far from both ends.
    setup = {"end_time": 16, "cells": 101, "paced": 30}
    probe = 45
    dt = 2.0 ** (-6 if rush_larsen else -9)
    theirs = run_cable(path, rush_larsen, dt, log_interval=dt, **setup)[probe]
    ours = trace(path, dt, probes=probe * DX, **our_cable(rush_larsen, **setup))
    assert np.ptp(theirs) > 60
    assert np.abs(ours[: len(theirs)] - theirs).max() < 0.1
