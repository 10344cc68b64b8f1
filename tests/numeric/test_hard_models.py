"""Models that the course does not use. Expected values are worked by hand, as each test shows."""

import math
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import pplib as pp
from pplib import Model

ENRICHED = "x' = r*x(1 - x/K) - r*x*y/(h + x); y' = y(x/(h + x) - 0.5)"


def states(found):
    return np.array([list(rest.state.values()) for rest in found])


def points(model, parameter, bounds):
    return [(p.kind, p.value) for p in pp.bifurcation_diagram(model, parameter, bounds).points]


class TestOtherFunctions:
    @pytest.mark.parametrize(
        ("response", "prey"),
        [
            ("1 - exp(-1.3x)", -math.log(0.6) / 1.3),
            ("sqrt(x)", 0.16),
            ("min(x, 1)", 0.4),
            ("max(0, x - 0.25)", 0.65),
            ("x^1.7/(1 + x^1.7)", (2 / 3) ** (1 / 1.7)),
        ],
    )
    def test_a_search_finds_coexistence_and_admits_its_limits(self, response, prey):
        # The response is 0.4 at rest, so the predator is the prey's growth over 0.4.
        model = Model(f"x' = x(1 - x/2) - y({response}); y' = y(({response}) - 0.4)")
        found = pp.equilibria(model)
        assert states(found) == approx(np.array([[0, 0], [2, 0], [prey, prey * (2 - prey) / 0.8]]))
        assert not found.complete and "may be incomplete" in repr(found)

    def test_a_parameter_raised_to_a_long_decimal(self):
        model = Model("x' = x(h^n - x^n); y' = y(h^n - y)", {"h": 12, "n": 1.7654321987654})
        assert states(pp.equilibria(model))[-1] == approx([12, 12**1.7654321987654])
        assert pp.simulate(model, [1, 0], 5).final["x"] == approx(12)

    def test_an_exponent_can_be_varied_where_its_base_is_zero(self):
        model = Model("x' = x(1 - x) - x*y^m; y' = x*y^m - 0.3y")
        diagram = pp.bifurcation_diagram(model, "m", (1.3, 1.6))
        (prey_alone,) = [branch for branch in diagram.branches if branch.present == ("x",)]
        assert all(prey_alone.stable) and not diagram.notes

    def test_a_minimum_of_a_ratio_at_zero(self):
        # Food quality matters only where x > 2, so the predator rests at x = 0.5.
        model = Model("x' = x(1 - x) - x*y; y' = min(1, 2/x)*x*y - 0.5y")
        assert states(pp.equilibria(model)) == approx(np.array([[0, 0], [1, 0], [0.5, 0.5]]))

    def test_a_corner_has_no_eigenvalue(self):
        # The slopes are 0.7 and -0.3. Their mean would call this unstable.
        (rest,) = pp.equilibria(Model("x' = 0.7x - max(0, x)"))
        assert (rest.kind, rest.stable) == ("not differentiable", None)


class TestScales:
    @pytest.mark.parametrize(("r", "h"), [(1, 1e-6), (1, 1e9), (1e9, 1)])
    def test_enrichment_in_any_units(self, r, h):
        # The predator needs x = h, and the prey's nullcline peaks there when K = 3h.
        model = Model(ENRICHED, {"r": r, "h": h, "K": 2 * h})
        assert states(pp.equilibria(model)) / h == approx(np.array([[0, 0], [2, 0], [1, 1]]))
        assert points(model, "K", (h / 2, 6 * h)) == [
            ("transcritical", approx(h, abs=1e-8 * h)),
            ("hopf", approx(3 * h, abs=1e-8 * h)),
        ]

    @pytest.mark.parametrize("bounds", [(1e-6, 1e9), (0, 1e9)])
    def test_a_range_of_many_powers_of_ten(self, bounds):
        found = points(Model(ENRICHED, {"r": 1, "h": 1e-3, "K": 2e-3}), "K", bounds)
        assert found == [("transcritical", approx(1e-3)), ("hopf", approx(3e-3))]

    def test_a_slow_invader_beside_a_fast_resident(self):
        model = Model("x' = 1e9x(1 - x - y); y' = 1e-6y(x - d)", {"d": 0.5})
        assert pp.equilibria(model).with_only("x").eigenvalues == approx([5e-7, -1e9])
        assert points(model, "d", (0.2, 2)) == [("transcritical", approx(1))]

    def test_robertsons_stiff_system_agrees_with_another_solver(self):
        def rates(t, u):
            first, second = 0.04 * u[0] - 1e4 * u[1] * u[2], 3e7 * u[1] ** 2
            return [-first, first - second, second]

        model = Model("a' = -0.04a + 1e4b*c; b' = 0.04a - 1e4b*c - 3e7b^2; c' = 3e7b^2")
        theirs = solve_ivp(rates, (0, 1e4), [1, 0, 0], "Radau", rtol=1e-8, atol=1e-14).y[:, -1]
        assert list(pp.simulate(model, [1, 0, 0], 1e4).final.values()) == approx(theirs, rel=1e-6)

    def test_a_stiff_outbreak_is_no_blow_up(self):
        run = pp.simulate(Model(ENRICHED, {"r": 1e6, "h": 1, "K": 4}), [1, 1], 80)
        assert run.stopped is None and run["x"].max() <= 4

    def test_a_ratio_dependent_response(self):
        # Coexistence is x = y = 1 - a/2, where the trace is 3a/4 - 5/4.
        model = Model("x' = x(1 - x) - a*x*y/(x + y); y' = y(x/(x + y) - 0.5)", {"a": 1})
        found = pp.equilibria(model)
        assert states(found) == approx(np.array([[1, 0], [0.5, 0.5]]))
        assert "undefined at x = y = 0" in repr(found)
        assert points(model, "a", (0.5, 3)) == [("hopf", approx(5 / 3))]
        collapse = pp.simulate(model.at(a=2.5), [0.5, 0.5], 2000)
        assert collapse.stopped is None
        assert np.diff(collapse.log("y")[-2:]) / np.diff(collapse.t[-2:]) == approx(-0.5)


class TestForcing:
    def test_seasons_can_be_simulated_but_have_no_equilibria(self):
        model = Model("x' = a*x*cos(2π*t)", {"a": 3})
        run = pp.simulate(model, [1], 20)
        assert run.log("x") == approx(3 * np.sin(2 * np.pi * run.t) / (2 * np.pi), abs=1e-7)
        with pytest.raises(pp.ModelError, match="depend on the time t"):
            pp.equilibria(model)
        with pytest.raises(pp.ModelError, match="depend on the time t"):
            pp.bifurcation_diagram(model, "a", (1, 2))

    @pytest.mark.parametrize(("width", "max_step"), [(0.05, None), (0.001, 0.001)])
    def test_a_brief_pulse_is_felt(self, width, max_step):
        model = Model(f"x' = -x*exp(-((t - 50.0123)/{width})^2)/{width}")
        run = pp.simulate(model, [1], 100, max_step=max_step)
        assert run.log("x")[-1] == approx(-math.sqrt(math.pi), rel=1e-6)

    def test_a_steep_switch_does_not_overflow(self):
        run = pp.simulate(Model("x' = -x/(1 + exp(-1000(t - 50)))"), [1], 60)
        assert run.stopped is None and run.log("x")[-1] == approx(-10)


@pytest.mark.parametrize(
    ("text", "start", "when", "why"),
    [
        ("x' = x(y - 1); y' = y(x - 1)", [2, 2], math.log(2), "x and y grew too large"),
        ("x' = exp(x)", [0], 1, "x grew too large"),
        # With u = x/1e9 - 1/2, u' = -(u² + 1/100).
        ("x' = x(1 - x/1e9) - 2.6e8", [1e9], 20 * math.atan(5), "x reached zero"),
    ],
)
def test_blow_up_and_harvesting_stop_the_run(text, start, when, why):
    run = pp.simulate(Model(text), start, 100)
    assert why in run.stopped and run.t[-1] == approx(when, rel=1e-6)


class TestDegenerateCases:
    def test_a_line_of_equilibria(self):
        model = Model("x' = x(1 - x - y); y' = 2y(1 - x - y)")
        line = pp.equilibria(model).with_only("x", "y")
        assert line.kind == "curve of equilibria" and sum(line.state.values()) == approx(1)
        assert len(pp.symbolic_equilibria(model).with_only("x", "y").free) == 1

    def test_a_centre_is_undecided_and_no_hopf_point(self):
        model = Model("x' = x(a - y); y' = y(x - 1)", {"a": 4})
        centre = pp.equilibria(model).with_only("x", "y")
        assert centre.stable is None and centre.eigenvalues == approx([2j, -2j])
        assert points(model, "a", (0.5, 5)) == []

    def test_a_neutral_saddle_is_no_hopf_point(self):
        # At (1, 1) the trace is a - 1, and the determinant is -a - 4.
        model = Model("x' = x(a*(x - 1) + 2(y - 1)); y' = y(2(x - 1) - (y - 1))")
        assert points(model, "a", (0.5, 1.5)) == []

    def test_two_folds_close_together(self):
        gap = 2 * (1e-3 / 3) ** 1.5
        found = points(Model("x' = a + 1e-3(x - 1) - (x - 1)^3"), "a", (-0.5, 0.7))
        assert found == [("fold", approx(-gap)), ("fold", approx(gap))]

    def test_two_hopf_points_close_together(self):
        model = Model("x' = x(1e-10 - (a - 0.3)^2) - y - x^3; y' = x", nonnegative=False)
        expected = [("hopf", approx(0.3 + shift, abs=1e-8)) for shift in (-1e-5, 1e-5)]
        assert points(model, "a", (-1, 1)) == expected


@pytest.mark.parametrize("power", ["(1/2)", "1.5", "(5/2)", "(4/3)"])
def test_a_power_of_a_negative_number_is_undefined_and_never_complex(power):
    model = pp.Model(f"dx/dt = x*((2 - x)^{power} - a)", {"a": -1})
    run = pp.simulate(model, [1], 5)  # x grows at a rate of at least 1, so it passes 2
    assert "undefined" in run.stopped and run.final["x"] == approx(2, rel=1e-3)
    with pytest.raises(pp.ModelError, match="undefined at the start"):
        pp.simulate(model, [3], 5)
    with pytest.raises(pp.ModelError, match="undefined at the start"):
        pp.find_cycle(pp.Model({"x": f"x*(2 - x)^{power}", "y": "y*(x - y)"}), [3, 1])
    with pytest.raises(pp.ModelError, match="ends early"):
        pp.lyapunov_exponents(model, [1], t_end=5)
    # The branch (2 - x)^power = a meets x = 0 at a = 2^power.
    crossing = approx(2 ** float(Fraction(power.strip("()"))), abs=1e-8)
    assert ("transcritical", crossing) in points(model, "a", (-1, 6))
