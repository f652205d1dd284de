"""Orders and stability regions of tableaux and multistep schemes."""

import re
import subprocess

import numpy as np
import pytest
from nodepy.linear_multistep_method import Adams_Bashforth, LinearMultistepMethod, backward_difference_formula
from nodepy.runge_kutta_method import ExplicitRungeKuttaMethod, loadRKM

from program import ROOT, dtcrit

GAMMA = 1 - np.sqrt(0.5)
DELTA = 1 - 1 / (2 * GAMMA)
ARS_EXPLICIT = ExplicitRungeKuttaMethod(
    np.array([[0, 0, 0], [GAMMA, 0, 0], [DELTA, 1 - DELTA, 0]]), np.array([DELTA, 1 - DELTA, 0])
)
pytestmark = pytest.mark.quick


def assert_same_limit(scheme, method):
    limit = dtcrit("regions", scheme=scheme)["schemes"][0]["real_axis_limit"]
    assert limit == pytest.approx(float(method.real_stability_interval(mode="float")), rel=1e-6)


@pytest.mark.parametrize(
    ("scheme", "method", "order"),
    [
        ("rk2", loadRKM("Mid22"), 2),
        ("rk4", loadRKM("RK44"), 4),
        (ROOT / "examples/schemes/ssp-rk3.toml", loadRKM("SSP33"), 3),
        (ROOT / "examples/schemes/ars-222.toml", ARS_EXPLICIT, 2),
    ],
    ids=["rk2", "rk4", "ssp-rk3", "ars-222"],
)
def test_our_tableaux_have_the_same_limit_and_order(scheme, method, order):
    assert_same_limit(scheme, method)
    assert method.order(tol=1e-12) == order


@pytest.mark.parametrize("name", ["FE", "Heun33", "SSP43", "Merson43", "SSP104"])
def test_their_tableaux_are_accepted_up_to_their_order(name, tmp_path):
    method = loadRKM(name).__num__()

    def written(order):
        path = tmp_path / f"order-{order}.toml"
        path.write_text(
            f'format = 1\nname = "theirs"\norder = {order}\n[explicit]\n'
            f"a = {method.A.astype(float).tolist()}\nb = {method.b.astype(float).tolist()}\n"
        )
        return path

    order = method.order(tol=1e-10)
    assert_same_limit(written(order), method)
    command = [ROOT / "build/dtcrit", "regions", "--scheme", written(order + 1)]
    assert subprocess.run(command, capture_output=True, check=False).returncode == 2


def multistep_file(folder, method, order):
    """NodePy lists the oldest step first."""
    alpha, weights = ([float(x) for x in reversed(own)] for own in (method.alpha, method.beta))
    path = folder / "multistep.toml"
    path.write_text(
        f'format = 1\nname = "theirs"\norder = {order}\n[multistep]\n'
        f"alpha = {alpha}\nexplicit = {weights}\nimplicit = {weights}\n"
    )
    return path


def plotted_points(script):
    rows = re.search(r"^\$line\d+ << e\n(.*?)^e$", script.read_text(), re.DOTALL | re.MULTILINE)[1]
    return [tuple(map(float, row.split())) for row in rows.splitlines() if row.strip()]


@pytest.mark.parametrize(
    ("scheme", "name"),
    [("fe", "FE"), ("rk2", "Mid22"), ("rk4", "RK44"), (ROOT / "examples/schemes/ssp-rk3.toml", "SSP33")],
)
def test_a_runge_kutta_region_is_bounded_where_their_polynomial_is_one(scheme, name, tmp_path):
    method = loadRKM(name).__num__()
    result = dtcrit("regions", "--keep-plot-source", scheme=scheme, plot=tmp_path / "region.svg")
    points = [complex(*point) for point in plotted_points(tmp_path / "region.gp")]
    assert len(points) > 200
    assert np.abs(method.stability_function(mode="float")[0](np.array(points))) == pytest.approx(1, abs=1e-6)
    # In floating point, NodePy takes rounding errors near the origin for the end of RK4's interval.
    theirs = float(loadRKM(name).imaginary_stability_interval(mode="exact"))
    assert result["schemes"][0]["imaginary_axis_limit"] == pytest.approx(theirs, abs=1e-3)


def extrapolated_bdf3():
    return LinearMultistepMethod(backward_difference_formula(3).alpha * 11 / 6, np.array([1, -3, 3, 0]))


@pytest.mark.parametrize(
    ("scheme", "method"),
    [
        ("cnab", Adams_Bashforth(2)),
        ("sbdf3", extrapolated_bdf3()),
        (None, Adams_Bashforth(3)),
        (None, Adams_Bashforth(5)),
    ],
    ids=["cnab", "sbdf3", "ab3", "ab5"],
)
def test_a_multistep_region_is_bounded_where_their_largest_root_is_one(scheme, method, tmp_path):
    plot = tmp_path / "region.svg"
    dtcrit(
        "regions", "--keep-plot-source", scheme=scheme or multistep_file(tmp_path, method, method.order()), plot=plot
    )
    points = plotted_points(next(tmp_path.glob("*.gp")))
    assert len(points) > 20
    rho, sigma = (np.array([float(x) for x in own.coeffs]) for own in method.characteristic_polynomials())
    for x, y in points:
        roots = np.roots(np.polysub(rho, complex(x, y) * sigma))
        assert np.abs(roots).max() == pytest.approx(1, abs=1e-4)


def test_a_stabilised_method_of_64_stages_has_its_long_limit(tmp_path):
    """Chebyshev's polynomial of the first kind, damped, whose stages follow its recurrence."""
    stages, start = 64, 1 + 0.05 / 64**2
    values = [np.polynomial.Chebyshev.basis(k)(start) for k in range(stages + 1)]
    scale = values[-1] / np.polynomial.Chebyshev.basis(stages).deriv()(start)
    rows = np.zeros((stages + 1, stages))
    rows[1, 0] = scale / start
    for k in range(2, stages + 1):
        rows[k] = (2 * start * values[k - 1] * rows[k - 1] - values[k - 2] * rows[k - 2]) / values[k]
        rows[k, k - 1] += 2 * scale * values[k - 1] / values[k]
    path = tmp_path / "rkc.toml"
    path.write_text(
        f'format = 1\nname = "rkc"\norder = 1\n[explicit]\na = {rows[:-1].tolist()}\nb = {rows[-1].tolist()}\n'
    )
    assert ExplicitRungeKuttaMethod(rows[:-1], rows[-1]).order(tol=1e-10) == 1
    assert dtcrit("regions", scheme=path)["schemes"][0]["real_axis_limit"] == pytest.approx(2 * start / scale, rel=1e-6)
