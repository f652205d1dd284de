"""The code that gotranx generates, on one cell."""

import gotranx
import numpy as np
import pytest
from gotranx.cli.gotran2py import get_code
from gotranx.schemes import Scheme

from program import SEEDS, corpus_files, dtcrit, is_sound, safe_step, trace

MODELS = [
    pytest.param(SEEDS / "gotran/spike.ode", id="spike", marks=pytest.mark.quick),
    *(pytest.param(path, id=path.stem) for path in corpus_files("field/gotran/gotranx-[bt]*/*.ode")),
]
SCHEMES = [("gotranx-euler", "explicit_euler"), ("gotranx", "generalized_rush_larsen")]


def generate(path, scheme):
    code = {}
    exec(get_code(gotranx.load_ode(path), scheme=[Scheme[scheme]]), code)
    return code


def run_cell(code, scheme, potential, dt, end_time):
    state, parameters = code["init_state_values"](), code["init_parameter_values"]()
    potentials = []
    for step in range(round(end_time / dt)):
        potentials.append(state[code["state_index"](potential)])
        state = code[scheme](state, step * dt, dt, parameters)
    return np.array(potentials)


@pytest.mark.parametrize(("simulator", "scheme"), SCHEMES)
@pytest.mark.parametrize("path", MODELS)
def test_the_cell_survives_the_safe_step_and_has_our_trace(path, simulator, scheme):
    code = generate(path, scheme)
    potential = dtcrit("inspect", path)["potential"].split(".")[-1]
    setup = {"simulator": simulator, "tissue": "cell", "end_time": 120}
    dt = safe_step(path, **setup)
    theirs = run_cell(code, scheme, potential, dt, setup["end_time"])
    assert is_sound(theirs)
    ours = trace(path, dt, **setup)
    assert np.abs(ours[: len(theirs)] - theirs).max() < 1e-3 * np.ptp(theirs)
