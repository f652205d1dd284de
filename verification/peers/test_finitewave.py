"""Finitewave's own models on a sheet, beside ours."""

import finitewave
import numpy as np
import pytest

from finitewave_models import PACKAGES, add_pulse, run_traced, sheet, write_model
from program import dtcrit, is_sound, safe_step, trace

DX = 0.025
DIFFUSIVITY = 0.00154
IN_MILLIVOLTS = {
    "TenTusscherPanfilov2006": "ten-tusscher-2006",
    "Courtemanche": "courtemanche-1998",
    "LuoRudy91": "luo-rudy-1991",
}


def amplitude_for(name):
    return 40 if name in IN_MILLIVOLTS else 0.4


def duration_for(name):
    """Barkley's model itself runs away if a pulse lasts until its slow variable has risen."""
    return 0.5 if name == "Barkley" else 2


def our_sheet(name, nodes, first, last, end_time):
    low, high = (first - 0.5) * DX, (last + 0.5) * DX
    return {
        "simulator": f"finitewave:{name}",
        "mesh": f"rectangle:{(nodes - 1) * DX:g}x{(nodes - 1) * DX:g}",
        "dx": DX,
        "diffusion": DIFFUSIVITY,
        "end_time": end_time,
        "stimulus_amplitude": amplitude_for(name),
        "stimulus_start": 1,
        "stimulus_duration": duration_for(name),
        "stimulus_shape": "pulse",
        "stimulus_region": f"box,{low}:{low}:0,{high}:{high}:0",
    }


def survives(name, dt):
    model = sheet(name, 20, DX, DIFFUSIVITY, dt, 400)
    add_pulse(model, amplitude_for(name), 1, duration_for(name), 0, 5)
    try:
        far_corner = run_traced(model, (19, 19))
    except (SystemError, ZeroDivisionError):  # how its compiled kernel reports a division by zero
        return False
    scale = 1 if name in IN_MILLIVOLTS else 60
    return is_sound(scale * model.u) and is_sound(scale * far_corner)


@pytest.mark.parametrize("name", PACKAGES)
def test_with_its_own_equations_the_gates_and_the_trace_are_ours_and_the_safe_step_holds(name, tmp_path):
    path = tmp_path / "model.mmt"
    gates = write_model(name, path)
    states = dtcrit("inspect", path, simulator=f"finitewave:{name}")["states"]
    assert {state["name"] for state in states if state["exponential"]} == gates

    # Our triangles give the corners other weights than Finitewave's differences do, so the run ends before they matter.
    dt = 2.0 ** (-9 if name in ("LuoRudy91", "Barkley") else -6)
    model = sheet(name, 41, DX, DIFFUSIVITY, dt, 16)
    add_pulse(model, amplitude_for(name), 1, duration_for(name), 15, 25)
    theirs = run_traced(model, (28, 23))
    ours = trace(path, dt, probes=f"{28 * DX}:{23 * DX}", **our_sheet(name, 41, 15, 25, 16))
    millivolt = 1 if name in IN_MILLIVOLTS else 0.01
    assert np.ptp(theirs) > 60 * millivolt
    assert np.abs(ours[: len(theirs)] - theirs).max() < 0.1 * millivolt

    assert survives(name, safe_step(path, **our_sheet(name, 20, 0, 5, 400)))


@pytest.mark.parametrize(("name", "built_in"), IN_MILLIVOLTS.items())
def test_with_our_built_in_model_the_safe_step_holds_and_twice_that_does_not(name, built_in):
    start = f"membrane.V={getattr(finitewave, name)().init_u}"  # forward Euler's limit depends on it
    dt = safe_step(built_in, set=start, **our_sheet(name, 20, 0, 5, 400))
    assert survives(name, dt)
    assert not survives(name, 2 * dt)
