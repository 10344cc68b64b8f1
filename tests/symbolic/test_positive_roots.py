import sympy as sp

from pplib import Model, symbolic_equilibria
from pplib.symbolic.roots import nonzero_real_roots

x, y = sp.symbols("x y")


def test_a_curve_outside_the_positive_quadrant_is_no_obstacle():
    equations = [(1 - x**2) * (x + y), (1 - 2 * y) * (x + y)]
    assert nonzero_real_roots(equations, [x, y]) is None
    assert nonzero_real_roots(equations, [x, y], positive=True) == [(1, 0.5)]
    assert nonzero_real_roots([x + y, x + y], [x, y], positive=True) == []


def test_a_curve_inside_it_is_not_dropped():
    assert nonzero_real_roots([(1 - x) * (x - y), y * (x - y)], [x, y], positive=True) is None


def test_two_prey_genotypes_are_solved_completely():
    # Wang and Zhao, the prey alone.
    found = symbolic_equilibria(Model("dX/dt = (1 - X)*(X + Y) \n dY/dt = (w - s*Y)*(X + Y)"))
    w, s = sp.symbols("w s")
    assert found.complete
    assert [tuple(e.state.values()) for e in found] == [(0, 0), (1, w / s)]
