"""The package inside someone else's process."""

import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import dtcrit

ENDLESS = {
    "simulate": "dtcrit.simulate('beeler-reuter', scheme='fe', dt=1e-6, progress=True)",
    "analyze": "dtcrit.analyze('ohara-rudy-2011', scheme='all', beats=200, period=500, progress=True)",
    "sweep": "dtcrit.sweep('ten-tusscher-2006', sample={'scale:gKr': (0, 2)}, samples=10000, progress=True)",
}


def python(code):
    return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize("command", ENDLESS)
def test_a_long_call_shows_progress_and_stops_at_ctrl_c(command):
    child = python(
        "import dtcrit, signal, warnings\nwarnings.simplefilter('ignore')\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"try:\n    {ENDLESS[command]}\n"
        "except KeyboardInterrupt:\n    print('stopped', dtcrit.inspect('beeler-reuter').potential)"
    )
    try:
        assert "dtcrit, " in child.stderr.read(10)
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=60)[0] == "stopped membrane.V\n"
    finally:
        child.kill()


def test_other_threads_run_meanwhile():
    """The call can only end once this thread has run, and read from the pipe that the call writes to."""
    child = python(
        "import dtcrit, os, tempfile, threading\n"
        "folder = tempfile.TemporaryDirectory(); path = folder.name + '/model.mmt'; os.mkfifo(path)\n"
        "def feed():\n"
        "    with open(path, 'w') as pipe:\n"
        "        pipe.write('[[model]]\\nc.V = 1\\n[c]\\nt = 0 bind time\\ndot(V) = -4 * V\\n')\n"
        "threading.Timer(0.3, feed).start()\n"
        "print(dtcrit.inspect(path, potential='c.V').lambda_min_initial)"
    )
    try:
        assert child.communicate(timeout=60)[0] == "-4.0\n"
    finally:
        child.kill()


def safe_step(tau_in):
    options = {"scheme": "fe", "length": 0.4, "end_time": 20, "threads": 2}
    return dtcrit.analyze("mitchell-schaeffer", set={"tau_in": tau_in}, **options).schemes[0].dt_safe


def test_threads_and_forked_processes_give_the_same_numbers():
    values = [0.1, 0.2, 0.3]
    expected = [safe_step(value) for value in values]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(safe_step, values)) == expected
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(safe_step, values).get(timeout=120) == expected
    assert threading.active_count() == 1


@pytest.mark.parametrize("order", ["numba, dtcrit", "dtcrit, numba"])
def test_numba_works_beside_it_and_keeps_its_denormals(order):
    child = python(
        f"import {order}, numpy\n"
        "@numba.njit(parallel=True)\ndef halve(values):\n    return values / 2\n"
        "tiny = numpy.full(1000, 1e-310)\nbefore = halve(tiny)\n"
        "assert dtcrit.simulate('beeler-reuter', scheme='fe', dt=0.01, length=30, end_time=5, threads=2)\n"
        "print(repr(float(min(halve(tiny).min(), before.min(), (tiny / 2).min()))), numba.njit(lambda x: x + 1)(1))"
    )
    assert child.communicate(timeout=300)[0] == "5e-311 2\n"


def test_optional_packages_are_not_imported():
    optional = ("myokit", "gotranx", "meshio", "pandas", "matplotlib")
    child = python(f"import dtcrit, sys; dtcrit.models(); print([m for m in {optional} if m in sys.modules])")
    assert child.communicate(timeout=60)[0] == "[]\n"


def test_a_mistake_in_a_file_has_the_file_and_the_line(tmp_path):
    path = tmp_path / "m.mmt"
    path.write_text("[[model]]\nc.V = 1\n[c]\nt = 0 bind time\ndot(V) = -V * missing\n")
    with pytest.raises(dtcrit.InputError, match="missing") as caught:
        dtcrit.analyze(path)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.file, error.line) == (str(path), 5)


def test_a_model_that_blows_up_is_a_solver_error(tmp_path):
    path = tmp_path / "m.mmt"
    path.write_text("[[model]]\nc.V = 0\nc.x = 1\n[c]\nt = 0 bind time\ndot(V) = -V\ndot(x) = x^2\n")
    with pytest.raises(dtcrit.SolverError, match="no step is safe"):
        dtcrit.check(path, potential="c.V", tissue="cell", scheme="fe", dt=0.01, end_time=2)


def test_mistakes_in_keywords_are_named(tmp_path):
    with pytest.raises(TypeError, match="did you mean 'length'"):
        dtcrit.analyze("beeler-reuter", lenght=1)
    with pytest.raises(TypeError, match="is a switch"):
        dtcrit.analyze("beeler-reuter", predict_only="no")
    with pytest.raises(TypeError, match="not int"):
        dtcrit.analyze(3)
    with pytest.raises(dtcrit.InputError, match="--dx: must be positive") as caught:
        dtcrit.analyze("beeler-reuter", dx=-1)
    assert caught.value.file is None
    with pytest.raises(dtcrit.InputError, match="cannot be written"):
        dtcrit.simulate("beeler-reuter", scheme="fe", dt=1e-6, output=tmp_path / "no folder" / "result.json")


def test_a_warning_points_at_the_callers_line_and_can_be_an_error(capfd):
    with pytest.warns(dtcrit.DtcritWarning, match="micrometres") as caught:
        result = dtcrit.analyze("beeler-reuter", dx=100, length=1000, scheme="fe", predict_only=True)
    assert caught[0].filename == __file__
    assert [str(warning.message) for warning in caught] == result.warnings
    assert capfd.readouterr() == ("", "")
    with warnings.catch_warnings(), pytest.raises(dtcrit.DtcritWarning):
        warnings.simplefilter("error")
        dtcrit.analyze("beeler-reuter", dx=100, length=1000, scheme="fe", predict_only=True)
