"""Published values that the tests of single tools do not already use.

The rest are in `numeric/`: AUTO's pp2 and the Lorenz Hopf point in `test_bifurcation.py`, cycles,
period doublings and l1 in `test_cycles.py`, the Lorenz exponents in `test_lyapunov.py`, and the
Lotka–Volterra integral in `test_simulation.py`.
"""

from pytest import approx
from scipy.optimize import brentq

import pplib as pp


def hopf_points(model, parameter, bounds):
    return [p for p in pp.bifurcation_diagram(model, parameter, bounds).points if p.kind == "hopf"]


def hurwitz_determinant(d):
    """c1·c2 − c3 at the chain's coexistence state, from the Jacobian worked by hand."""
    x, y = (1 + 1.5**0.5) / 3, 1 / 6  # the larger root of (1 − x)(1 + 3x) = 5y
    eaten, slope = 5 * x / (1 + 3 * x), 5 * y / (1 + 3 * x) ** 2
    top_slope = (eaten - d) / (1 + 2 * y)
    j11, j22, loop = 1 - 2 * x - slope, eaten - d - top_slope, 0.0125 * top_slope
    return -(j11 + j22) * (j11 * j22 + eaten * slope + loop) + j11 * loop


def test_the_hopf_point_of_the_hastings_powell_chain():
    # AUTO-07p, demo c2c.
    chain = pp.Model(
        """
        x' = x(1 − x) − 5x·y/(1 + 3x)
        y' = 5x·y/(1 + 3x) − d·y − 0.1y·z/(1 + 2y)
        z' = 0.1y·z/(1 + 2y) − 0.0125z
        """
    )
    (point,) = [p for p in hopf_points(chain, "d", (0.45, 0.55)) if p.state["z"] > 0]
    # AUTO's last digit is one low: the Routh–Hurwitz condition below gives 0.5122707.
    assert point.value == approx(0.512270, abs=1e-6)
    assert point.value == approx(brentq(hurwitz_determinant, 0.45, 0.55), abs=1e-9)
    assert list(point.state.values()) == approx([0.741582, 0.166667, 8.50080], rel=3e-6)


def test_the_hopf_point_of_the_adaptive_control_system():
    # The MatCont manual.
    control = pp.Model("x' = y; y' = z; z' = −α·z − y − x + x²", nonnegative=False)
    (point,) = hopf_points(control, "α", (0.6, 1.5))
    assert (point.value, point.frequency) == approx((1, 1), abs=1e-8)
