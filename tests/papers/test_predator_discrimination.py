import pytest

import pplib as pp
from pplib.papers import predator_discrimination as paper


def test_frozen_effort_is_model_1_3():
    renamed = {"C1": "C", "a11": "a1", "a12": "a2", "m1": "m"}
    rates = list(paper.adaptive_foraging([[[1], [2]]]).rhs.values())[:3]
    assert pp.check.equal([r.subs(renamed) for r in rates], list(paper.original.rhs.values()))


def test_a_larger_web_matches_equations_1_1_and_1_2_written_out():
    model = paper.adaptive_foraging([[[1], [2, 3]], [[3]]])
    first, second = "lambda11*b1*R1", "(lambda12*b2*R2 + lambda13*b3*R3)"
    average = f"(a11*{first} + a12*{second})"
    written_out = {
        "C1": f"C1*({average} - m1)",
        "C2": "C2*(lambda23*b3*R3 - m2)",
        "R1": "R1*(r1 - s1*R1 - a11*lambda11*C1)",
        "R2": "R2*(r2 - s2*R2 - a12*lambda12*C1)",
        "R3": "R3*(r3 - s3*R3 - a12*lambda13*C1 - lambda23*C2)",
        "a11": f"G*a11*({first} - {average})",
        "a12": f"G*a12*({second} - {average})",
    }
    assert pp.check.equal(model, written_out)


def test_efforts_keep_a_sum_of_one_with_many_prey():
    model = paper.adaptive_foraging([[[j] for j in range(1, 12)]])
    model = model.at(dict.fromkeys(model.parameter_names, 1), r1=3, b11=2)
    run = pp.simulate(model, [1] * 12 + [1 / 11] * 11, 50)
    assert sum(run[name] for name in model.names[12:]) == pytest.approx(1, abs=1e-8)
    assert run.final["a1_11"] > 1 / 11


@pytest.mark.parametrize("groups", [[], [[1, 2]], [[[0]]], [[[1], [1]]], [[["1"]]], [[[]]]])
def test_bad_groups_are_refused(groups):
    with pytest.raises(pp.ModelError):
        paper.adaptive_foraging(groups)
