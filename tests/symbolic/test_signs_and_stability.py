import numpy as np
import pytest
import sympy as sp

import pplib as pp


@pytest.mark.parametrize(
    ("formula", "options", "expected"),
    [
        ("a*b + 1/c", {}, "positive"),
        ("a/(a + b) - 1", {}, "negative"),
        ("(a + b)^2 - a^2 - 2*a*b - b^2", {}, "zero"),
        ("a - b", {}, "cannot decide"),
        ("(a - b)^2", {}, "cannot decide"),  # it can be zero
        ("a + 1", {"real": "a"}, "cannot decide"),
        ("a^2 + 1", {"real": "a"}, "positive"),
        ("a - b", {"given": "a > 2*b"}, "positive"),
        ("a - b", {"given": "a >= b"}, "cannot decide"),
        ("a - 2*b", {"given": "a > b"}, "cannot decide"),
        ("a^2 - a", {"given": "a < 1"}, "negative"),
        ("a - c", {"given": ["a > b", "b > c"]}, "positive"),
        ("(a - 1)^2 - 1e-12", {}, "cannot decide"),  # sampling would say positive
    ],
)
def test_sign(formula, options, expected):
    assert pp.sign(formula, **options) == expected


@pytest.mark.parametrize("degree", range(1, 8))
def test_routh_hurwitz_agrees_with_known_roots(degree):
    random, s = np.random.default_rng(degree), sp.Symbol("s")
    for shift in (-6, -3, -1):
        real_parts = (random.integers(0, 5, (degree + 1) // 2) + shift).tolist()
        factors = [(s - real) ** 2 + 4 for real in real_parts[: degree // 2]]
        factors += [s - real for real in real_parts[degree // 2 :]]
        assert pp.routh_hurwitz(sp.expand(sp.Mul(*factors))).stable is (max(real_parts) < 0)


def test_the_quartic_has_the_classical_conditions():
    determinants = pp.routh_hurwitz([1, "a3", "a2", "a1", "a0"]).determinants
    assert pp.check.equal(determinants[:3], ["a3", "a2*a3 - a1", "a1*a2*a3 - a1^2 - a3^2*a0"])


def test_routh_hurwitz_does_not_guess():
    assert pp.routh_hurwitz([1, 1, "p", 1]).stable is None
    assert pp.routh_hurwitz([1, 1, "p", 1], given="p > 1").stable is True


def test_the_characteristic_polynomial_has_the_trace_and_determinant():
    polynomial = pp.characteristic_polynomial([["a", "b"], ["c", "d"]])
    assert pp.check.equal(polynomial, "lambda^2 - (a + d)*lambda + a*d - b*c")


def test_derivative_along_includes_explicit_time():
    assert pp.derivative_along(pp.Model("dx/dt = -k*x"), "x*exp(k*t)") == 0
    assert pp.check.equal(pp.derivative_along(pp.Model("dx/dt = -k*x"), "x^2"), "-2*k*x^2")


@pytest.mark.parametrize("name", ["α", "k_1", "k₁"])
def test_a_symbol_is_real_under_any_spelling(name):
    assert pp.sign(f"{name} + 1", real=name) == "cannot decide"
    assert pp.check.always(f"{name} + 1 > 0", real=name).outcome is False
    assert pp.prove_sign(f"{name} + 1", real=name).sign == "cannot decide"
