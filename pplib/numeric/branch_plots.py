"""What the pictures of branches of equilibria and of cycles have in common."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

_MARKERS = {
    "fold": "^",
    "hopf": "D",
    "period doubling": "o",
    "torus": "*",
    "transcritical": "s",
    "branch point": "P",
}


def stretches(stable: Sequence[bool | None]) -> Iterator[tuple[slice, bool | None]]:
    """Yield the runs of one stability along a branch, each with both its end points."""
    steps = [second if first is None else first for first, second in pairwise(stable)]
    first = 0
    for verdict, run in groupby(steps):
        last = first + len(list(run))
        yield slice(first, last + 1), verdict
        first = last


def mark(ax: "Axes", kind: str, value: float, height: float, colour: str) -> "Line2D":
    """Draw a bifurcation point, with the marker of its kind."""
    return ax.plot(value, height, _MARKERS[kind], color=colour, markersize=5, zorder=4)[0]
