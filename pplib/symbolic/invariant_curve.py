"""Solve for a centre manifold's Taylor series, one power at a time."""

import sympy as sp
from sympy.polys.matrices import DomainMatrix
from sympy.polys.ring_series import rs_mul
from sympy.polys.rings import PolyElement, PolyRing

from pplib.symbolic.expansion import Powers, tidy


def invariant_curve(
    taylor: list[dict[Powers, sp.Expr]], tangent: sp.Matrix, measure: sp.Matrix, order: int
) -> tuple[sp.Matrix, list[sp.Expr]]:
    """Return the coefficients of K(ξ), a column for each power from 0, and those of R(ξ).

    `taylor` is the field F about its equilibrium, with Jacobian J. The `tangent` q has Jq = 0.
    The row `measure` defines the coordinate, ξ = measure·K, and so measure·q = 1.

    The terms in ξⁿ of F(K) = K'·R say that J·Kₙ − Rₙ·q is known from the lower powers. With
    measure·Kₙ = 0 that is a square system. It is regular as the zero eigenvalue is simple.
    """
    size = len(taylor)
    units = [tuple(row) for row in sp.eye(size).tolist()]
    jacobian = sp.Matrix([[terms.get(unit, 0) for unit in units] for terms in taylor])
    system = jacobian.row_join(-tangent).col_join(measure.row_join(sp.zeros(1)))
    inverse = exact_inverse(system)

    entries = [*inverse, *tangent, *(c for terms in taylor for c in terms.values())]
    field, elements = sp.construct_domain(entries, field=True, extension=True)
    exact = dict(zip(entries, elements, strict=True))
    ring = PolyRing([sp.Dummy()], field)
    (xi,) = ring.gens
    curve, rate = [xi.mul_ground(exact[entry]) for entry in tangent], ring.zero
    for n in range(2, order + 1):
        known = []
        for component, terms in zip(curve, taylor, strict=True):
            residual = rs_mul(component.diff(xi), rate, xi, n + 1)
            for powers, coefficient in terms.items():
                if 2 <= sum(powers) <= n:
                    residual -= _monomial(curve, powers, n).mul_ground(exact[coefficient])
            known.append(residual.get((n,), field.zero))
        *steps, speed = (
            sum((exact[entry] * k for entry, k in zip(row, known, strict=False)), field.zero)
            for row in inverse.tolist()
        )
        curve = [old + (xi**n).mul_ground(step) for old, step in zip(curve, steps, strict=True)]
        rate += (xi**n).mul_ground(speed)

    def coefficients(series: PolyElement) -> list[sp.Expr]:
        return [field.to_sympy(series.get((n,), field.zero)) for n in range(order + 1)]

    return sp.Matrix([coefficients(component) for component in curve]), coefficients(rate)


def exact_inverse(matrix: sp.Matrix) -> sp.Matrix:
    """Invert by the adjugate, so that a zero which SymPy fails to see cannot become a pivot."""
    # The adjugate is a polynomial in the entries, so symbols can stand in for them.
    stand_ins = {entry: sp.Dummy() for entry in matrix if not entry.is_Rational}
    entries = {symbol: entry for entry, symbol in stand_ins.items()}
    plain = DomainMatrix.from_Matrix(matrix.applyfunc(lambda entry: stand_ins.get(entry, entry)))
    adjugate, determinant = plain.adj_det()
    determinant = tidy(plain.domain.to_sympy(determinant).xreplace(entries))
    return adjugate.to_Matrix().xreplace(entries).applyfunc(lambda e: tidy(e / determinant))


def _monomial(curve: list[PolyElement], powers: Powers, order: int) -> PolyElement:
    total, xi = curve[0].ring.one, curve[0].ring.gens[0]
    for component, power in zip(curve, powers, strict=True):
        for _ in range(power):
            total = rs_mul(total, component, xi, order + 1)
    return total
