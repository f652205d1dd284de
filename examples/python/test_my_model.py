"""A guard for your own repository: it fails when a change to the model makes your production step unsafe."""

import pytest

import dtcrit

MODEL = "beeler-reuter"  # or Path(__file__).with_name("my_model.cellml")
SIMULATION = {"simulator": "myokit-rl", "dx": "0.25mm", "stimulus_amplitude": 40, "stimulus_shape": "pulse"}
STEP = 0.01  # ms

# A warning says that something was assumed or is in doubt, so someone should read it.
pytestmark = pytest.mark.filterwarnings("error::dtcrit.DtcritWarning")


def test_our_step_is_safe_and_the_wave_is_within_three_percent():
    result = dtcrit.check(MODEL, dt=STEP, tolerance="3%", **SIMULATION)
    assert result, str(result)


def test_our_step_is_safe_for_every_sodium_conductance_that_we_use():
    result = dtcrit.sweep(MODEL, grid={"scale:gNa": [0.75, 1, 2]}, **SIMULATION)
    assert result, str(result)
    assert STEP <= result.schemes[0].dt_safe
