"""Finitewave's own models on a sheet, at the step that dtcrit gives for the built-in model of that name."""

import finitewave
import pytest

from program import is_sound, safe_step

SIDE = 20
DX = 0.025


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("TenTusscherPanfilov2006", "ten-tusscher-2006"),
        ("Courtemanche", "courtemanche-1998"),
        ("LuoRudy91", "luo-rudy-1991"),
    ],
)
def test_the_sheet_survives_the_safe_step_and_not_twice_that(theirs, ours):
    def survives(dt):
        model = getattr(finitewave, theirs)()
        model.dt, model.dr, model.t_max, model.prog_bar = dt, DX * 10, 400, False
        model.D_model = 0.154  # mm^2/ms
        model.cardiac_tissue = finitewave.CardiacTissue([SIDE + 2, SIDE + 2])
        model.stim_sequence = finitewave.StimSequence()
        model.stim_sequence.add_stim(finitewave.StimCurrentCoord(0, 40, 2, 0, 7, 0, 7))
        try:
            model.run(num_of_threads=1)
        except SystemError:  # how its compiled kernel reports a division by zero
            return False
        return is_sound(model.u)

    side = (SIDE - 1) * DX
    dt = safe_step(
        ours,
        simulator="finitewave",
        set=f"membrane.V={getattr(finitewave, theirs)().init_u}",  # forward Euler's limit depends on it
        mesh=f"rectangle:{side}x{side}",
        dx=DX,
        diffusion=0.00154,
        end_time=400,
        stimulus_amplitude=40,
        stimulus_shape="pulse",
        stimulus_region="box,0:0:0,0.13:0.13:0",
    )
    assert survives(dt)
    assert not survives(2 * dt)
