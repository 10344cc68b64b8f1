"""Every real solution of a system of rational equations with rational coefficients.

A Gröbner basis reduces the system to one polynomial in one unknown, whose real roots can be
isolated exactly. So no solution is missed, as it can be by a numerical search.
"""

from collections.abc import Sequence

import sympy as sp

Root = tuple[float, ...]


def nonzero_real_roots(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], *, positive: bool = False
) -> list[Root] | None:
    """Return the real solutions in which no unknown is zero.

    Returns None if the method does not apply: the equations are not rational, or they have
    infinitely many solutions. With `positive`, only positive solutions are returned. A factor
    such as x + y cannot vanish at those, so the curves on which it does are no obstacle.
    """
    if not unknowns:
        return [] if any(equation != 0 for equation in equations) else [()]
    numerators, nonzero = [], list(unknowns)
    for equation in equations:
        numerator, denominator = equation.as_numer_denom()
        parts = [part.as_poly(*unknowns) for part in (numerator, denominator)]
        if any(part is None or not (part.domain.is_ZZ or part.domain.is_QQ) for part in parts):
            return None
        if positive and numerator != 0:
            factors = [factor for factor, _ in parts[0].factor_list()[1]]
            mixed = [f for f in factors if min(f.coeffs()) < 0 < max(f.coeffs())]
            numerator = sp.Mul(*(factor.as_expr() for factor in mixed))
        numerators.append(numerator)
        nonzero += [factor.as_expr() for factor, _ in parts[1].factor_list()[1]]
    # The extra unknown forbids zeros of the denominators, which are solutions of the
    # numerators alone. `mix` takes a different value at each solution, bar coincidence.
    inverse, mix = sp.Dummy(), sp.Dummy()
    system = [*numerators, inverse * sp.Mul(*set(nonzero)) - 1]
    for base in (3, 17):
        mixture = mix - sum(base**i * unknown for i, unknown in enumerate(unknowns))
        basis = sp.groebner(
            [*system, mixture], inverse, *unknowns, mix, order="grevlex", field=True
        )
        if basis.exprs == [1]:
            return []
        if not basis.is_zero_dimensional:
            return None
        *others, last = basis.fglm("lex").exprs
        # Each unknown should now be a polynomial in `mix`, which is a root of `last`.
        formulas = [u - row for u, row in zip(unknowns, others[1:], strict=False)]
        if len(others) == len(unknowns) + 1 and all(f.free_symbols <= {mix} for f in formulas):
            polynomial = sp.Poly(last, mix).sqf_part()
            coordinates = [sp.Poly(formula, mix) for formula in formulas]
            roots = [_evaluate(coordinates, polynomial, *end) for end, _ in polynomial.intervals()]
            return [root for root in roots if not positive or min(root) > 0]
    return None


def _evaluate(
    coordinates: list[sp.Poly], polynomial: sp.Poly, low: sp.Rational, high: sp.Rational
) -> Root:
    """Narrow a root's interval until both ends give the same coordinates to full precision."""
    digits = 20
    while True:
        if low != high:
            low, high = polynomial.refine_root(low, high, eps=sp.Rational(1, 10**digits), fast=True)
        pairs = [(coordinate.eval(low), coordinate.eval(high)) for coordinate in coordinates]
        if all(abs(p - q) * 10**18 <= abs(p) for p, q in pairs):
            return tuple(float(p) for p, _ in pairs)
        digits *= 2
