"""The result of a simulation."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pplib import style
from pplib.formatting import ShownAsTable, Table, number
from pplib.model import Model
from pplib.numeric.coordinates import as_logs, as_values
from pplib.values import Array, ByName

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory(ShownAsTable):
    """An orbit. ``trajectory["x"]`` gives x at each of the times ``trajectory.t``.

    Attributes
    ----------
    model : Model
    t : array
    stopped : str or None
        Why the run ended early, if it did.
    """

    model: Model
    t: Array
    _rows: Array  # logarithms, where the variables are populations
    stopped: str | None

    def __getitem__(self, variable: Any) -> Array:
        return as_values(self.model, self._rows[self.model.index(variable)])

    def log(self, variable: Any) -> Array:
        """Return the natural logarithm, which is right even where the density underflows."""
        return as_logs(self.model, self._rows[self.model.index(variable)])

    @property
    def final(self) -> ByName[float]:
        """The last state."""
        last = as_values(self.model, self._rows[:, -1])
        return ByName(zip(self.model.names, last.tolist(), strict=True))

    def plot(self, ax: "Axes | None" = None, *, log: bool = False) -> "Axes":
        """Draw each variable against time. With `log`, draw its logarithm to base 10."""
        ax = ax or style.panels()
        for name in self.model.names:
            values = self.log(name) / np.log(10) if log else self[name]
            label = style.axis_label(self.model, name)
            ax.plot(self.t, values, color=style.colour(self.model, name), label=label)
        ax.set(xlabel="time", ylabel=style.density_label(self.model, log))
        style.legend_above(ax)
        return ax

    def _table(self) -> Table:
        last = [number(value, 4) for value in (self.t[-1], *self.final.values())]
        return Table(["t", *self.model.variables], [last], [self.stopped] if self.stopped else [])
