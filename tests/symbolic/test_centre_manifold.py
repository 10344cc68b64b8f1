import pytest
import sympy as sp

from pplib import Model, ModelError
from pplib.symbolic.centre_manifold import centre_manifold

xi = sp.Symbol("xi")
VALUES = {"r": 1, "c": "1/4", "w": "1/2", "p": "1/3", "q": "2/7", "g": "3/4", "d": "1/4"}
GENETIC = Model(  # Wang and Zhao, model (1.5)
    """
    dX/dt = r*(1 - X)*(X + Y) - X*(U + c*V)
    dY/dt = r*(w - s*Y)*(X + Y) - Y*(U + c*V)
    dU/dt = p*(X + Y)*(U + c*V) - g*U
    dV/dt = q*(X + Y)*(U + c*V) - d*V
    """
)
E1 = [1, "w/s", 0, 0]


def system(*rates):
    return Model(dict(zip("xyzuv", rates, strict=False)), nonnegative=False)


def test_theorem_4_5_of_wang_and_zhao_in_their_basis():
    r, c, w, p, q, g, d, s = GENETIC.symbols("r c w p q g d s")
    h = 1 + w / s
    theta = (p + c * q) * h - g - d
    top = p * (d + theta) + c * q * (g + theta)
    i1, i2 = -top / (theta + r * h), -w / s * top / (theta + r * s * h)
    i3 = -(p * d + c * q * g) / (r * h)
    P = [
        [1, 0, i1, i3],
        [0, 1, i2, w / s**2 * i3],
        [0, 0, p * (d + theta), p * d],
        [0, 0, q * (g + theta), q * g],
    ]
    reduced = centre_manifold(GENETIC, E1, at=VALUES | {"s": "23/17"}, basis=P, coordinate="v2")
    v2 = reduced.coordinate
    betas = [float(entry.coeff(v2, 2)) for entry in reduced.graph[:3]]
    # The theorem's formulas, at the values of the paper's examples.
    assert betas == pytest.approx([-0.00349358, -0.00133696, 0.0877292], rel=4e-6)
    assert reduced.graph[3] == v2
    assert reduced.rate == -sp.Rational(237521, 6075216) * v2**2
    assert (reduced.flow, reduced.others_stable) == ("attracts from above", True)


def test_the_same_threshold_for_all_parameters():
    # Their v2' = -f3/(pθ), with V = qg·v2 to first order. The threshold is solved for c.
    r, w, p, q, g, d, s = GENETIC.symbols("r w p q g d s")
    h = 1 + w / s
    c = (g * d / h - p * d) / (q * g)
    reduced = centre_manifold(GENETIC, E1, at={"c": c}, along="V")
    m3, theta = p * d + c * q * g, (p + c * q) * h - g - d
    expected = (1 + w / s**2) * m3**2 / (r * h * theta * q * g)
    assert sp.cancel(reduced.rate.coeff(xi, 2) - expected) == 0


def test_eulers_divergent_series():
    # x²·h' = x - h is solved by h = Σ (-1)ⁿ⁻¹ (n - 1)! xⁿ.
    reduced = centre_manifold(system("x^2", "x - y"), [0, 0], order=9, along="x")
    assert reduced.state["y"] == -sum(sp.factorial(n - 1) * (-xi) ** n for n in range(1, 10))
    assert (reduced.rate, reduced.flow) == (xi**2, "attracts from below")


def test_symbolic_parameters():
    # By hand: y = b·x² + ..., so x' = (a + b)·x³ + ...
    model = system("x*y + a*x^3", "b*x^2 - y")
    a, b = model.symbols("a b")
    reduced = centre_manifold(model, [0, 0], order=3)
    assert (reduced.rate, reduced.flow) == ((a + b) * xi**3, "cannot decide")
    assert centre_manifold(model, [0, 0], order=3, given="a + b > 0").flow == "repels"
    assert centre_manifold(model.at(a=-2, b=0.5), [0, 0], order=3).rate == -3 * xi**3 / 2
    assert centre_manifold(model.at(a=-2, b=0.5), [0, 0], order=3, at={}).rate == reduced.rate
    assert centre_manifold(model, [0, 0]).flow == "cannot decide"


@pytest.mark.parametrize(
    ("model", "state", "options"),
    [
        (system("10*(y - x)", "x - y - x*z", "x*y - 8*z/3"), [0, 0, 0], {}),
        (system("exp(y) - 1 - sin(x)", "log(1 + x) - y/(1 + x)"), [0, 0], {}),
        (system("(x^2 - 2)^2 + y", "(x^2 - 2)^3 - x*y"), ["sqrt(2)", 0], {}),
        (system("(x^2 - a)^2 + y", "(x^2 - a)^3 - x*y"), ["sqrt(a)", 0], {}),
        (system("x*y + y", "x^2 - y"), [0, 0], {"basis": [["sqrt(3)", "sqrt(2)"], [0, 1]]}),
        (system("x*y", "x^2 - y - z", "y - z + x^3"), [0, 0, 0], {}),
    ],
)
def test_the_curve_is_invariant(model, state, options):
    reduced = centre_manifold(model, state, order=4, **options)
    assert reduced.rate != 0
    for variable, rate in model.rhs.items():
        residual = rate.xreplace(reduced.state) - reduced.state[variable].diff(xi) * reduced.rate
        for _ in range(5):
            assert sp.simplify(residual.subs(xi, 0)) == 0
            residual = residual.diff(xi)


def test_other_eigenvalues():
    assert centre_manifold(system("x^2", "z", "2*y"), [0, 0, 0]).others_stable is False  # ±√2
    quartic = system("x^2", "z", "u", "v", "-y")  # λ⁴ = -1
    assert centre_manifold(quartic, [0] * 5).others_stable is False
    reduced = centre_manifold(system("x^2", "z", "-y - c*z"), [0, 0, 0])
    assert (reduced.others_stable, reduced.conditions) == (None, (sp.Ne(sp.Symbol("c"), 0),))
    assert centre_manifold(system("1 - cos(x)"), [0]).rate == xi**2 / 2


def test_a_kink_elsewhere_does_no_harm():
    model = system("x*min(y, 1) + x^2*abs(x - 1)", "-max(y, -1)")
    assert centre_manifold(model, [0, 0], order=3).rate == xi**2 - xi**3


@pytest.mark.parametrize(
    ("rates", "options", "message"),
    [
        (("y", "x^2"), {}, "not simple"),
        (("x^2", "y^2"), {}, "not simple"),
        (("x", "-y"), {}, "No eigenvalue is 0"),
        (("x^2", "z", "-y"), {}, "lies on the imaginary axis"),
        (("x^2", "z", "-sqrt(2)*y"), {}, "lies on the imaginary axis"),
        (("x^2", "z", "a*y"), {}, "may lie on the imaginary axis"),
        (("x^2", "z", "u", "v", "-y - 3*u"), {}, "imaginary axis"),
        (("1 + x", "-y"), {}, "not an equilibrium"),
        (("x*abs(x)", "-y"), {}, "not smooth"),
        (("x^(5/2)", "-y"), {}, "not smooth"),
        (("x^2", "-y"), {"order": 1}, "order"),
        (("x^2", "-y"), {"along": "y"}, "Choose from: x"),
        (("x^2", "-y"), {"basis": [[1, 1], [1, 2]]}, "No column"),
        (("x^2", "-y"), {"basis": [[1, 2], [0, 0]]}, "not independent"),
        (("x^2", "-y"), {"basis": [[1]]}, "2 rows"),
        (("x^2", "-y"), {"basis": sp.eye(2), "along": "x"}, "not both"),
        (("x^2", "-y"), {"at": {"k": 1}}, "no parameter"),
        (("x^2", "-k*y"), {"at": {"k": 1}, "given": "k > 2"}, "false"),
        (("xi*x^2", "-y"), {}, "already in use"),
        (("x^2", "-y"), {"seconds": 1e-9}, "took more than"),
    ],
)
def test_refusals(rates, options, message):
    with pytest.raises(ModelError, match=message):
        centre_manifold(system(*rates), [0] * len(rates), **options)
