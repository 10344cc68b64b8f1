import pytest
import sympy as sp

from pplib import Model, ModelError
from pplib.symbolic.dulac import dulac


def plane(f, g):
    return Model({"x": f, "y": g}, nonnegative=False)


def test_one_genotype():
    # Wang and Zhao, Lemma 3.3.
    model = Model("dX/dt = r*(1 - X)*X - X*U \n dU/dt = p*X*U - g*U")
    test = dulac(model, "1/(X*U)")
    r, U = model.symbols("r U")
    assert (test.divergence, test.sign, test.conclusion) == (-r / U, "negative", "no closed orbit")
    assert "open positive quadrant" in repr(test)
    assert dulac(model).conclusion == "cannot decide"


def test_symbolic_power():
    # Li and others, model (30). With B = 1/(xy) only G(y) survives differentiation.
    model = Model(
        """
        dx/dt = -x*(a1*y + a2*Q*y^k - r)
        dy/dt = y*(x*(b1 - c1/(1 + y + Q*y^k)) - d1)
        """
    )
    y, Q, k, c1 = model.symbols("y Q k c1")
    test = dulac(model, "1/(x*y)")
    assert sp.simplify(test.divergence - sp.diff(-c1 / (1 + y + Q * y**k), y)) == 0
    assert (test.sign, test.conclusion) == ("positive", "no closed orbit")


def test_lotka_volterra_has_closed_orbits_but_no_limit_cycle():
    test = dulac(Model("dx/dt = x*(a - y) \n dy/dt = y*(x - d)"), "1/(x*y)")
    assert (test.sign, test.conclusion) == ("zero", "no limit cycle")


def test_van_der_pol_cycle_must_leave_the_strip():
    model = plane("y", "(1 - x^2)*y - x")
    assert dulac(model).conclusion == "cannot decide"
    test = dulac(model, given="-1 < x < 1")
    assert test.conclusion == "no closed orbit"
    assert "the part of the plane" in test.reason


def test_divergence_may_vanish_on_a_line_but_not_on_an_area():
    test = dulac(plane("y", "-x - y^3"))
    assert (test.sign, test.conclusion) == ("non-positive", "no closed orbit")
    damped = plane("y", "-x - c*y^3")
    assert dulac(damped).conclusion == "cannot decide"
    assert dulac(damped, given="c >= 0").conclusion == "cannot decide"  # a centre at c = 0
    assert dulac(damped, given="c > 0").conclusion == "no closed orbit"


def test_a_singular_multiplier_proves_nothing():
    # r' = r(1 - r²) has the unit circle as a cycle, around the multiplier's pole.
    model = plane("x*(1 - x^2 - y^2) - y", "y*(1 - x^2 - y^2) + x")
    test = dulac(model, "1/(x^2 + y^2)")
    assert (test.divergence, test.conclusion) == (-2, "cannot decide")
    with pytest.raises(ModelError, match="hole"):
        dulac(model, given="x^2 + y^2 > 1/2")


def test_a_parameter_with_value_zero_is_not_taken_as_positive():
    model = Model("dx/dt = x*(1 - e*x - y) \n dy/dt = y*(x - 1)", {"e": 0})
    assert dulac(model, "1/(x*y)").conclusion == "cannot decide"


@pytest.mark.parametrize(
    ("model", "multiplier", "message"),
    [
        (Model("dx/dt = -x"), 1, "2 variables"),
        (plane("y", "-x"), 0, "not 0"),
        (plane("y", "-x"), "t", "time"),
        (plane("y", "sin(t)"), 1, "time"),
    ],
)
def test_refusals(model, multiplier, message):
    with pytest.raises(ModelError, match=message):
        dulac(model, multiplier)
