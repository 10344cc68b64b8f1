"""The result of following a cycle: its branch, the bifurcations on it, and their picture."""

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from pplib import style
from pplib.errors import ModelError
from pplib.formatting import ShownAsTable, Table, number
from pplib.model import Model
from pplib.numeric.branch_plots import mark, stretches
from pplib.numeric.cycle import Cycle
from pplib.numeric.cycle_curve import CycleCurve, Lost
from pplib.numeric.diagram import BifurcationPoint
from pplib.values import Array, finite_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class CyclePoint(ShownAsTable):
    """Where a multiplier crosses the unit circle.

    Attributes
    ----------
    kind : str
        "period doubling" at -1, and "torus" for a complex pair. At +1 it is a "fold" if the
        branch turns back, "transcritical" if an absent species starts or ceases to invade, and
        otherwise a "branch point".
    value : float
        The parameter's value.
    cycle : Cycle
    """

    kind: str
    value: float
    cycle: Cycle

    @property
    def period(self) -> float:
        """The period of the cycle."""
        return self.cycle.period

    def _table(self) -> Table:
        return Table(["kind", "value", "period"], [[self.kind, self.value, self.period]])


@dataclass(frozen=True, repr=False, eq=False)
class CycleBranch(ShownAsTable):
    """The `cycles` born at a Hopf point, in order from it, and their `points` of bifurcation.

    Attributes
    ----------
    hopf : BifurcationPoint
    cycles : tuple of Cycle
    points : tuple of CyclePoint
    ending : str
        Why the branch ends: "range", "saddle", "period", "hopf", "extinction" or "failure".
    stopped : str or None
        The same in words. None if the branch reached an end of the range.
    notes : tuple of str
        Any crossing of the unit circle that could not be located.
    """

    model: Model
    parameter: str
    hopf: BifurcationPoint
    cycles: tuple[Cycle, ...]
    points: tuple[CyclePoint, ...]
    ending: str
    stopped: str | None
    notes: tuple[str, ...]
    _curve: CycleCurve
    _places: tuple[Array, ...]  # on the curve: the Hopf point, then each cycle

    @property
    def values(self) -> Array:
        """The parameter's value at each cycle."""
        return np.array([cycle.model.parameters[self.parameter] for cycle in self.cycles])

    @property
    def periods(self) -> Array:
        """The period of each cycle."""
        return np.array([cycle.period for cycle in self.cycles])

    @property
    def multipliers(self) -> Array:
        """A row of multipliers for each cycle."""
        return np.array([cycle.multipliers for cycle in self.cycles])

    @property
    def stable(self) -> tuple[bool | None, ...]:
        """True, False or None for each cycle."""
        return tuple(cycle.stable for cycle in self.cycles)

    def range(self, variable: Any) -> tuple[Array, Array]:
        """Return the least and the greatest value of a variable on each cycle."""
        low, high = np.array([cycle.range(variable) for cycle in self.cycles]).T
        return low, high

    def all_at(self, value: float) -> tuple[Cycle, ...]:
        """Compute each cycle of the branch at this value of the parameter. A fold makes several."""
        value = finite_number(value, f"The value of {self.parameter}")
        found = []
        ends = pairwise([self.hopf.value, *self.values])
        for i, (first, last) in enumerate(ends):
            if value == last:
                found.append(self.cycles[i])
            elif min(first, last) < value < max(first, last):
                try:
                    found.append(self._curve.cycle_at(value, *self._places[i : i + 2])[1])
                except Lost:
                    raise ModelError(
                        f"The cycle at {self.parameter} = {value:.10g} could not be computed. "
                        "It may be too close to a bifurcation."
                    ) from None
        return tuple(found)

    def at(self, value: float) -> Cycle:
        """Compute the one cycle of the branch at this value of the parameter."""
        found = self.all_at(value)
        where = f"at {self.parameter} = {number(value)}"
        if len(found) > 1:
            raise ModelError(f"The branch has {len(found)} cycles {where}. Use all_at.")
        if not found:
            values = [self.hopf.value, *self.values]
            span = f"{number(min(values))} and {number(max(values))}"
            raise ModelError(f"The branch has no cycle {where}. It lies between {span}.")
        return found[0]

    def plot(self, ax: "Axes | None" = None, variable: Any = None) -> "Axes":
        """Draw the range of one variable, by default the first: solid if stable, dashed if not.

        To add it to a bifurcation diagram, use ``branch.plot(diagram.plot())``.
        """
        name = style.plotted_variable(self.model, variable)
        ax = self._draw(ax, [np.append(self.hopf.state[name], ends) for ends in self.range(name)])
        ax.set_ylabel(style.axis_label(self.model, name))
        return ax

    def plot_period(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the period against the parameter."""
        ax = self._draw(ax, [np.append(np.exp(self._places[0][-2]), self.periods)])
        ax.set_ylabel("period")
        return ax

    def _draw(self, ax: "Axes | None", curves: list[Array]) -> "Axes":
        ax = ax or style.panels()
        values = np.append(self.hopf.value, self.values)
        legend: dict[str, Any] = {}
        if old := ax.get_legend():
            legend = {t.get_text(): h for t, h in zip(old.texts, old.legend_handles, strict=True)}
        for curve in curves:
            for part, stable in stretches((None, *self.stable)):
                look: dict[str, Any] = {
                    "linestyle": style.LINE_STYLES[stable],
                    "color": style.ORBIT,
                }
                label = f"{style.STABILITY_WORDS[stable]} cycle"
                (legend[label],) = ax.plot(values[part], curve[part], linewidth=1.8, **look)
            for point in self.points:
                height = curve[1 + self.cycles.index(point.cycle)]
                label = point.kind + " of cycles" * (
                    point.kind in ("fold", "transcritical", "branch point")
                )
                legend[label] = mark(ax, point.kind, point.value, height, style.ORBIT)
        ax.set_xlabel(style.math_name(self.parameter))
        style.legend_above(ax, handles=list(legend.values()), labels=list(legend))
        return ax

    def _table(self) -> Table:
        rows = [["hopf", self.hopf.value, float(np.exp(self._places[0][-2]))]]
        rows += [[point.kind, point.value, point.period] for point in self.points]
        if self.ending == "range":
            rows.append(["end of range", float(self.values[-1]), self.cycles[-1].period])
        notes = [*self.notes, *filter(None, [self.stopped])]
        return Table(["kind", self.model.symbols(self.parameter), "period"], rows, notes)
