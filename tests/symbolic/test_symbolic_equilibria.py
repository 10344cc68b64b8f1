import pytest
import sympy as sp

import pplib as pp


def test_rosenzweig_macarthur_has_its_textbook_equilibria():
    model = pp.Model("dx/dt = x*(1 - x/K) - x*y/(1 + x) \n dy/dt = y*(x/(1 + x) - d)")
    found = pp.symbolic_equilibria(model)
    assert found.complete and len(found) == 3
    assert found.with_only("x").conditions == ()
    inside = found.with_only("x", "y")
    assert pp.check.equal(inside.state, {"x": "d/(1 - d)", "y": "(1 - d/(1 - d)/K)/(1 - d)"})
    K, d = model.symbols("K d")
    for values, exists in [((2, 0.5), True), ((0.9, 0.5), False), ((2, 1.5), False)]:
        point = dict(zip((K, d), values, strict=True))
        assert all(condition.subs(point) for condition in inside.conditions) is exists


def test_a_fold_gives_two_roots_that_need_a_real_square_root():
    model = pp.Model("dx/dt = x*(1 - x) - h")
    found, h = pp.symbolic_equilibria(model), model.symbols("h")
    assert sorted(rest.state["x"].subs(h, sp.Rational(3, 16)) for rest in found) == [
        sp.Rational(1, 4),
        sp.Rational(3, 4),
    ]
    assert all(rest.conditions[0].subs(h, 1) is sp.false for rest in found)


def test_a_line_of_equilibria_is_one_family():
    found = pp.symbolic_equilibria(pp.Model("dx/dt = x*(K - x - y) \n dy/dt = y*(K - x - y)"))
    line = found.with_only("x", "y")
    assert len(line.free) == 1
    assert pp.check.equal(line.state["x"] + line.state["y"], "K")


def test_a_face_that_sympy_cannot_solve_is_admitted():
    found = pp.symbolic_equilibria(pp.Model("dx/dt = x*(cos(x) - k*x)"))
    assert found.unsolved == (("x",),)
    assert "There may be more" in repr(found)


def test_a_forced_model_has_no_equilibria_to_find():
    with pytest.raises(pp.ModelError, match="depend on the time"):
        pp.symbolic_equilibria(pp.Model("dx/dt = x*(sin(t) - x)"))


def test_a_corner_that_divides_by_an_absent_species_is_admitted():
    found = pp.symbolic_equilibria(pp.Model("dx/dt = x*(min(1, 2/x) - k)"), seconds=1)
    assert ("x",) in found.unsolved


def test_a_species_is_found_under_any_spelling():
    found = pp.symbolic_equilibria(pp.Model("dx1/dt = x1*(K - x1)"))
    assert pp.check.equal(found.with_only("x₁").state, {"x_1": "K"})


def test_a_food_chain_cannot_rest_without_its_base():
    model = pp.Model(
        """
        dx/dt = x*(1 - x - y)
        dy/dt = y*(x - d - a*z/(1 + b*y))
        dz/dt = z*(a*y/(1 + b*y) - m)
        """
    )
    assert all("x" in rest.present for rest in pp.symbolic_equilibria(model) if rest.present)
