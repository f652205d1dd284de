import copy
import inspect
import pickle
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import dtcrit

SMALL = {"length": 0.6, "end_time": 20}
MODEL = "mitchell-schaeffer"


def untimed(value):
    if isinstance(value, dict):
        return {key: untimed(part) for key, part in value.items() if key != "seconds"}
    return [untimed(item) for item in value] if isinstance(value, list) else value


@pytest.mark.filterwarnings("ignore::dtcrit.DtcritWarning")
@pytest.mark.parametrize(
    ("command", "models", "options"),
    [
        ("analyze", ["beeler-reuter"], {"scheme": ["fe", "rl-fe"], "dx": "0.1mm", "end_time": 30}),
        ("analyze", [MODEL, "aliev-panfilov"], {"scheme": "fe", "predict_only": True}),
        ("check", [MODEL], {"scheme": "fbe", "dt": 0.05, **SMALL}),
        ("bisect", [MODEL], {"scheme": "fbe", "set": {"tau_in": 0.25}, **SMALL}),
        ("converge", [MODEL], {"scheme": "fbe", "halvings": 2, **SMALL}),
        ("regions", [], {"scheme": "sbdf2", "diffusion_number": [0, 0.5]}),
        ("inspect", ["beeler-reuter"], {"gates": []}),
        ("survey", [MODEL], {"scheme": "fe", **SMALL}),
        ("models", [], {}),
        ("schemes", [], {}),
    ],
)
def test_to_dict_is_the_programs_json(program, command, models, options):
    result = getattr(dtcrit, command)(*models, **options)
    assert untimed(result.to_dict()) == untimed(program(*shlex.split(result.command)[1:]))


def test_every_command_is_a_function_with_its_options():
    script = Path(sys.executable).with_name("dtcrit")
    listed = subprocess.run([script, "--help"], capture_output=True, text=True, check=True).stdout
    commands = re.findall(r"^  ([a-z]+) {2,}", listed, re.MULTILINE)
    assert len(commands) == 19
    assert set(commands) <= set(dtcrit.__all__)
    assert "stimulus_amplitude" in inspect.signature(dtcrit.check).parameters
    assert "dt (MS): The time-step" in dtcrit.check.__doc__
    assert dtcrit.manual("man").startswith(".TH DTCRIT")


def test_keywords_become_the_flags_that_a_user_would_type():
    result = dtcrit.analyze(
        MODEL,
        scheme="fe",
        mesh="rectangle:0.4x0.2",
        diffusion=np.array([0.002, 0.001]),
        fibre=(0, 1, 0),
        probes=[(0.2, 0.1), (0.3, 0.1)],
        set={"tau_in": np.float64(0.25), "tau_out": 6},
        predict_only=True,
        strict=False,
        dx=None,
    )
    assert result.command.endswith(
        "--diffusion 0.002,0.001 --fibre 0:1:0 --probes 0.2:0.1,0.3:0.1 "
        "--set tau_in=0.25 --set tau_out=6 --predict-only"
    )
    assert "--threshold=-30" in dtcrit.analyze("beeler-reuter", tissue="cell", scheme="fe", threshold=-30).command


def test_a_result_is_false_where_the_command_would_fail():
    assert dtcrit.check(MODEL, scheme="fe", dt=0.01, **SMALL)
    unsafe = dtcrit.check(MODEL, scheme="fe", dt=1, **SMALL)
    assert not unsafe
    assert unsafe.exit_status == 1
    assert "NOT SAFE" in repr(unsafe)


def test_the_eigenvalues_hold_lambda_min():
    result = dtcrit.analyze("beeler-reuter", tissue="cell", scheme="fe", predict_only=True)
    assert result.eigenvalues.shape == (len(result.times), 8) == (len(result.potentials), 8)
    assert result.eigenvalues.real.min() == pytest.approx(result.lambda_min.value, rel=1e-3)
    assert result.potentials.max() > 20


def test_a_runs_arrays_are_those_of_its_trace_file(tmp_path):
    result = dtcrit.simulate("beeler-reuter", scheme="fe", dt=0.01, end_time=30, trace=tmp_path / "trace.csv")
    saved = np.loadtxt(tmp_path / "trace.csv", delimiter=",", skiprows=1)
    assert np.column_stack([result.times, result.potentials]) == pytest.approx(saved)
    speed = 1 / np.polyfit(result.positions[20:40, 0], result.activation_map[20:40], 1)[0]
    assert speed == pytest.approx(result.velocity, rel=0.01)
    assert result.final_potentials.shape == (51,)


def test_forward_eulers_region_is_a_circle_and_a_large_step_leaves_it():
    result = dtcrit.regions("beeler-reuter", scheme="fe", dt=0.03, tissue="cell")
    assert np.abs(result.boundaries[0] + 1) == pytest.approx(1)
    assert len(result.spectrum_outside) == result.points_outside > 0
    assert np.all(np.abs(result.spectrum_outside + 1) > 1)


def test_the_frame_has_exact_numbers():
    result = dtcrit.analyze(MODEL, scheme="fe,fbe", **SMALL)
    frame = result.to_frame()
    assert list(frame["scheme"]) == ["fe", "fbe"]
    assert list(frame["dt_theory"]) == [scheme.dt_theory for scheme in result.schemes]


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("analyze", {}),
        ("bisect", {"precision": "5%"}),
        ("converge", {"halvings": 2}),
        ("recommend", {}),
        ("regions", {"dt": 0.1}),
        ("regions", {"dt": 0.1, "kind": "wavenumber"}),
        ("explain", {}),
        ("simulate", {"dt": 0.05}),
        ("simulate", {"dt": 0.05, "length": None, "mesh": "rectangle:0.4x0.4"}),
    ],
)
def test_plots_are_drawn_without_gnuplot(command, options, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", "")
    figure = getattr(dtcrit, command)(MODEL, scheme="fbe", **{**SMALL, **options}).plot()
    assert figure.axes[0].has_data()
    figure.savefig(tmp_path / "plot.png")


def test_a_plot_goes_into_the_users_axes_and_gives_its_arrays():
    import matplotlib.pyplot as plt

    result = dtcrit.regions(scheme="fe,rk4", xlim=(-4, 1))
    figure, axes = plt.subplots(1, 3)
    assert result.plot(ax=axes[:2]) is figure
    assert [own.has_data() for own in axes] == [True, True, False]
    assert axes[0].get_xlim() == (-4, 1)
    with pytest.raises(ValueError, match="2 panel"):
        result.plot(ax=axes[2])
    (boundary,) = (series.points for series in result.plot_data()[0].series if series.style == "line")
    assert np.hypot(boundary[:, 0] + 1, boundary[:, 1]) == pytest.approx(1)


def test_a_users_text_stays_text(tmp_path):
    model = tmp_path / "m.mmt"
    model.write_text(
        "[[model]]\nname: <script>$\\frac{$\nc.V = 1\n[c]\nt = 0 bind time\ndot(V) = -V\n    label membrane_potential\n"
    )
    with pytest.warns(dtcrit.DtcritWarning):
        result = dtcrit.analyze(model, tissue="cell", scheme="fe")
    assert "&lt;script&gt;" in result._repr_html_()
    result.plot().savefig(tmp_path / "plot.png")


def test_a_result_survives_pickling_but_its_plot_does_not():
    result = dtcrit.analyze(MODEL, scheme="fe", predict_only=True)
    times = result.times
    for other in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert other == result
        assert np.array_equal(other.times, times)
        with pytest.raises(dtcrit.DtcritError, match="unpickled"):
            other.plot()


def test_one_problem_has_one_answer_as_keywords_as_a_file_and_as_flags(program):
    setup = Path(__file__).parents[2] / "verification/tests/data/verdicts/same-cable.toml"
    keywords = dtcrit.check(
        "ten-tusscher-2006",
        scheme="godunov-rl-cn",
        dt=0.28,
        end_time=40,
        stimulus_amplitude=50,
        stimulus_shape="pulse",
        stimulus_start=1,
        stimulus_region="box,0:0:0,0.1:0:0",
    )
    answers = [keywords.to_dict(), dtcrit.check(setup, dt=0.28).to_dict(), program(*shlex.split(keywords.command)[1:])]
    assert len({(answer["verdict"], answer["dt_safe"], str(answer["bounds"])) for answer in answers}) == 1


def test_an_unknown_verdict_is_false_until_the_assumptions_are_accepted(tmp_path):
    setup = Path(__file__).parents[2] / "verification/tests/data/verdicts/region-outside.toml"
    with pytest.warns(dtcrit.DtcritWarning, match="holds no element"):
        result = dtcrit.check(setup, trials=tmp_path / "trials.csv")
        assert dtcrit.check(setup, accept_assumptions=True)
    assert not result
    assert result.verdict == "unknown"
    assert "--mesh" in result.open_questions[0].settled_by
    assert (tmp_path / "trials.csv").read_text().startswith("format,scheme,scenario")
