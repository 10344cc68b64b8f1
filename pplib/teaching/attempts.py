"""Let a notebook carry on past a step that does not apply to the reader's model."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pplib.errors import ModelError
from pplib.formatting import escape


class _Absent(ModelError, AttributeError):
    """Also an `AttributeError`, as `hasattr` and Jupyter's display expect."""


@dataclass(frozen=True, repr=False)
class Refusal:
    """Stands in for a result that could not be had. It is false, and displays its `reason`.

    Using it as that result raises `ModelError` with the same reason.
    """

    reason: str

    def __bool__(self) -> bool:
        return False

    def __getattr__(self, name: str) -> Any:
        raise _Absent(vars(self).get("reason", name))  # a copy has no reason at first

    def __getitem__(self, key: Any) -> Any:
        raise ModelError(self.reason)

    def __repr__(self) -> str:
        return f"Skipped. {self.reason}"

    def _repr_markdown_(self) -> str:
        return f"> **Skipped.** {escape(self.reason)}"


def attempt(step: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
    """Return ``step(*arguments, **options)``, or a `Refusal` if that raises `ModelError`.

    A step that is given a refusal is refused for the same reason. Any other exception, a failed
    check included, is raised as usual.

    Examples
    --------
    >>> from pplib import Model, simulate
    >>> attempt(simulate, Model("dx/dt = -x"), [1, 2], 10)
    Skipped. The start has length 2, but needs 1: one value for each of x.
    """
    for argument in (*arguments, *options.values()):
        if isinstance(argument, Refusal):
            return argument
    before = _open_figures()
    try:
        return step(*arguments, **options)
    except ModelError as error:
        for figure in _open_figures() - before:  # or Jupyter would show it, half drawn
            sys.modules["matplotlib.pyplot"].close(figure)
        return Refusal(str(error))


def _open_figures() -> set[int]:
    pyplot = sys.modules.get("matplotlib.pyplot")
    return set(pyplot.get_fignums()) if pyplot else set()
