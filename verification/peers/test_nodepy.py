"""Orders and stability functions of tableaux."""

import subprocess

import numpy as np
import pytest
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
