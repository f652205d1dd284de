"""Orders and stability functions of tableaux."""

import numpy as np
import pytest
from nodepy import runge_kutta_method

from program import ROOT, dtcrit

GAMMA = 1 - np.sqrt(0.5)
DELTA = 1 - 1 / (2 * GAMMA)
ARS_EXPLICIT = runge_kutta_method.ExplicitRungeKuttaMethod(
    np.array([[0, 0, 0], [GAMMA, 0, 0], [DELTA, 1 - DELTA, 0]]), np.array([DELTA, 1 - DELTA, 0])
)


@pytest.mark.quick
@pytest.mark.parametrize(
    ("scheme", "method"),
    [
        ("rk2", runge_kutta_method.loadRKM("Mid22")),
        ("rk4", runge_kutta_method.loadRKM("RK44")),
        (ROOT / "examples/schemes/ssp-rk3.toml", runge_kutta_method.loadRKM("SSP33")),
        (ROOT / "examples/schemes/ars-222.toml", ARS_EXPLICIT),
    ],
    ids=["rk2", "rk4", "ssp-rk3", "ars-222"],
)
def test_the_real_axis_limit_and_the_observed_order_are_the_same(scheme, method):
    limit = dtcrit("regions", scheme=scheme)["schemes"][0]["real_axis_limit"]
    assert limit == pytest.approx(float(method.real_stability_interval(mode="float")), rel=1e-6)
    result = dtcrit("converge", "aliev-panfilov", scheme=scheme, dt=0.05, halvings=2, end_time=20, length=0.4)
    assert result["schemes"][0]["order"]["l2"] == pytest.approx(method.order(tol=1e-12), abs=0.15)
