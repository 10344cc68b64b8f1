"""Return maps: where an orbit crosses a surface, against where it crossed the time before."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from pplib import style
from pplib.errors import ModelError
from pplib.formatting import ShownAsTable, Table, number
from pplib.model import Model, require_model
from pplib.numeric.coordinates import as_values
from pplib.numeric.flow import TOLERANCE, Flow, flow_from
from pplib.numeric.sections import Height, Walk
from pplib.values import Array, finite_number, step_tolerance, whole_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ENDINGS = {
    "rest": "An orbit came to rest.",
    "lost": "An orbit escaped or met a singularity.",
    "away": "An orbit stopped crossing the section.",
}


@dataclass(frozen=True, repr=False, eq=False)
class ReturnMap(ShownAsTable):
    """The crossings of a section. ``result["x"]`` gives x at each of the times ``result.t``.

    With several starts, the crossings of each orbit follow those of the one before.

    Attributes
    ----------
    model : Model
    t : array
    stopped : str or None
        Why an orbit made fewer returns than were asked for: the first, if several did.
    """

    model: Model
    t: Array
    _rows: Array  # logarithms, where the variables are populations
    _orbits: Array  # which start each crossing came from
    _shown: str
    stopped: str | None

    def __getitem__(self, variable: Any) -> Array:
        return as_values(self.model, self._rows[self.model.index(variable)])

    def pairs(self, variable: Any = None) -> tuple[Array, Array]:
        """Return a variable at each crossing that has a next one, and at that next one."""
        values = self[self._shown if variable is None else variable]
        same_orbit = np.diff(self._orbits) == 0
        return values[:-1][same_orbit], values[1:][same_orbit]

    def plot(
        self, ax: "Axes | None" = None, variable: Any = None, *, change: bool = False
    ) -> "Axes":
        """Draw each crossing against the one before. A cycle lies on the dotted line.

        With `change`, draw the difference between the two, which shows up a slow spiral.
        """
        name = self._shown if variable is None else self.model.names[self.model.index(variable)]
        before, after = self.pairs(name)
        ax = ax or style.panels()
        colour = style.colour(self.model, name)
        ax.plot(before, after - before if change else after, "o", markersize=3, color=colour)
        anchor = float(before[0]) if len(before) else 0.0
        line: dict[str, Any] = {"color": style.FAINT, "linestyle": ":", "zorder": 1}
        ax.axline((anchor, 0 if change else anchor), slope=0 if change else 1, **line)
        label = style.axis_label(self.model, name)
        ax.set_xlabel(f"{label} at one crossing")
        ax.set_ylabel("change by the next" if change else f"{label} at the next")
        return ax

    def _table(self) -> Table:
        count = len(self.t)
        columns = [self.t, *(self[name] for name in self.model.names)]
        shown = range(count) if count <= 6 else (0, 1, 2, count - 1)
        rows = [[i + 1, *(number(column[i], 5) for column in columns)] for i in shown]
        return Table(
            ["crossing", "t", *self.model.variables], rows, [*filter(None, [self.stopped])]
        )


def return_map(
    model: Model,
    start: Any,
    section: Any,
    *,
    returns: int = 50,
    direction: int = 1,
    tolerance: float = TOLERANCE,
) -> ReturnMap:
    """Return the successive points at which the orbit from `start` crosses a section.

    Parameters
    ----------
    start : mapping or sequence
        A value for each variable, or a list of such starts. One on the section is a crossing.
    section : mapping or name
        ``{"y": 0.5}`` for where y rises through 0.5, or ``"x"`` for the maxima of x.
    returns : int
        How many times each orbit should come back after its first crossing.
    direction : 1 or -1
        With -1, where the variable falls through the level, or its minima.
    tolerance : float
        The relative error allowed in each step. 1e-8 is quicker, and ample for a picture.

    Notes
    -----
    Each crossing is found by Brent's method on the orbit itself, not by interpolation. An orbit
    that barely grazes the section can be missed. One that stops returning keeps the crossings
    it made, and ``.stopped`` says why.

    Examples
    --------
    >>> spiral = Model({"x": "-x/10 - y", "y": "x - y/10"}, nonnegative=False)
    >>> return_map(spiral, [1, 0], {"y": 0}, returns=2)["x"].round(6)  # exp(-2πn/10)
    array([1.      , 0.533488, 0.28461 ])
    """
    require_model(model)
    count = whole_number(returns, "returns", 1, 100_000) + 1
    if isinstance(direction, bool) or np.iterable(direction) or direction not in (1, -1):
        raise ModelError(f"The direction must be 1 or -1, not {direction!r}.")
    tolerance = step_tolerance(tolerance, 1e-4)
    index, level = _read_section(model, section)
    times, rows, orbits, stopped = [], [], [], None
    for orbit, one in enumerate(_starts(start)):
        flow, u, begin = flow_from(model, one)
        if index not in flow.present:
            raise ModelError(
                f"{model.names[index]} stays at 0 from this start, so it cannot cross."
            )
        flow, place = replace(flow, tolerance=tolerance), flow.present.index(index)
        height, walk = _height(flow, place, level, direction), Walk(flow, u, samples=20 * count)
        on_section = level is not None and height(u[None])[0] == 0
        found = [(0.0, u)] if on_section and direction * flow.velocity(u)[place] > 0 else []
        found += islice(walk.crossings(height, patience=60), count - len(found))
        if len(found) < count and walk.ending and not stopped:
            stopped = _ENDINGS[walk.ending]
        times += [begin + time for time, _ in found]
        rows.append(flow.rows(np.reshape([point for _, point in found], (-1, len(u)))))
        orbits += [orbit] * len(found)
    others = [name for i, name in enumerate(model.names) if i != index]
    shown = others[0] if others and level is not None else model.names[index]
    return ReturnMap(model, np.array(times), np.hstack(rows), np.array(orbits), shown, stopped)


def _starts(start: Any) -> list[Any]:
    if isinstance(start, Mapping | str | set) or not np.iterable(start):
        return [start]
    items = list(start)
    several = items and all(np.iterable(item) and not isinstance(item, str) for item in items)
    return items if several else [items]


def _read_section(model: Model, section: Any) -> tuple[int, float | None]:
    if not isinstance(section, Mapping):
        return model.index(section), None
    if len(section) != 1:
        raise ModelError(f"A section fixes one variable, as in {{'y': 0.5}}, not {len(section)}.")
    ((name, value),) = section.items()
    index, level = model.index(name), finite_number(value, f"The level of {name}")
    if model.nonnegative and level <= 0:
        raise ModelError(f"A population never crosses {level:g}. Choose a positive level.")
    return index, level


def _height(flow: Flow, place: int, level: float | None, direction: int) -> Height:
    if level is None:
        return lambda rows: -direction * flow.velocities(rows)[:, place]
    target = flow.coordinates(np.full(len(flow.modes), level))[place]
    return lambda rows: direction * (rows[:, place] - target)
