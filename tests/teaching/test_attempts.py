import matplotlib.pyplot as plt
import pytest

import pplib as pp
from pplib.teaching.attempts import Refusal, attempt

SEASONAL = pp.Model("dx/dt = x*(1 + sin(t) - x)")


def test_a_step_that_applies_gives_its_result():
    assert len(attempt(pp.equilibria, pp.Model("dx/dt = x*(1 - x)"), seconds=1)) == 2


def test_a_refusal_passes_its_reason_to_the_steps_that_need_it():
    refusal = attempt(pp.equilibria, SEASONAL)
    assert not refusal and "depend on the time" in repr(refusal)
    assert attempt(len, refusal) is refusal and not hasattr(refusal, "plot")
    for use in (lambda: refusal.notes, lambda: refusal[0], lambda: list(refusal)):
        assert attempt(use) == refusal


def test_a_failed_check_is_not_hidden():
    with pytest.raises(pp.CheckError):
        attempt(pp.confirm, "One is two", pp.check.equal(1, 2))


def test_only_the_half_drawn_figure_is_closed():
    earlier = pp.panels().figure
    before = plt.get_fignums()
    assert not attempt(lambda: (pp.panels(), pp.equilibria(SEASONAL)))
    assert plt.get_fignums() == before
    plt.close(earlier)


def test_the_reason_stays_text():
    assert "<b>" not in Refusal("<b>x</b>")._repr_markdown_()
