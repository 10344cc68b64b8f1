import pytest
import sympy as sp

from pplib.teaching.exercises import Choice, Condition, Formula, Number

TEXTS = {"praise": "Yes.", "nudge": "Try again."}
FORMULA = Formula(
    "d/(3 - 3*d)", symbols="d K", given="d < 1", mistakes={"d": "Saturation!"}, **TEXTS
)
CONDITION = Condition("K > (1 + d)/(1 - d)", symbols="d K", given="d < 1", **TEXTS)
NUMBER = Number("sqrt(2)", **TEXTS)
CHOICE = Choice("E_1", mistakes={"E_2": "Look again."}, **TEXTS)
d, K = sp.symbols("d K", positive=True)


@pytest.mark.parametrize(
    ("exercise", "answer"),
    [
        (FORMULA, "(1/(1 - d) - 1)/3"),
        (FORMULA, "K*d/(3*K*sqrt((1 - d)^2))"),
        (FORMULA, 1 / 3 * d / (1 - d)),
        (CONDITION, "K*(1 - d) - d - 1 > 0"),
        (CONDITION, "d < (K - 1)/(K + 1)"),
        (CONDITION, ["K >= 1", "K*(1 - d) > 1 + d"]),
        (CONDITION, (1 + d) / (1 - d) < K),
        (NUMBER, 1.414),
        (NUMBER, "2/sqrt(2)"),
        (NUMBER, sp.sqrt(2)),
        (CHOICE, " e1 "),
    ],
)
def test_any_equivalent_form_is_accepted(exercise, answer):
    assert exercise.check(answer).correct is True


@pytest.mark.parametrize(
    ("exercise", "answer", "help_"),
    [
        (FORMULA, "d*K/K", "Saturation!"),
        (FORMULA, "d/(3*d - 3)", "Check the sign"),
        (FORMULA, "d/(1 - d)", "constant factor"),
        (FORMULA, "d/(3 - 3*d) + 1e-6", "Try again"),
        (FORMULA, "K", "depend on d"),
        (FORMULA, "D/3", "Did you mean 'd'"),
        (FORMULA, "d/(3", "never closed"),
        (FORMULA, [1, 2], "Expected a formula"),
        (CONDITION, "K < (1 + d)/(1 - d)", "direction"),
        (CONDITION, "K >= (1 + d)/(1 - d)", "equal"),
        (CONDITION, "K > 1.001*(1 + d)/(1 - d)", "Try again"),
        (CONDITION, "K", "Expected an inequality"),
        (CONDITION, 3, "Expected an inequality"),
        (NUMBER, 1.4, "more digits"),
        (NUMBER, float("nan"), "NaN"),
        (NUMBER, "K", "real number"),
        (CHOICE, "E2", "Look again"),
        (CHOICE, "yes", "one of"),
    ],
)
def test_a_wrong_answer_gets_help(exercise, answer, help_):
    feedback = exercise.check(answer)
    assert feedback.correct is False and help_ in feedback.message


@pytest.mark.parametrize("exercise", [FORMULA, CONDITION, NUMBER, CHOICE])
def test_an_unanswered_exercise_gives_nothing_away(exercise):
    assert exercise.check(...).correct is None
    assert exercise._expected not in repr(exercise) + repr(exercise.check(...))


def test_an_answer_is_never_run(tmp_path):
    trace = tmp_path / "trace"
    feedback = FORMULA.check(f"open({str(trace)!r}, 'w')")
    assert feedback.correct is False and not trace.exists()
    assert "<" not in FORMULA.check("d <b")._repr_markdown_()
