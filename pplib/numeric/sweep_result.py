"""The result of a sweep: the maxima at each value, and their picture."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pplib import style
from pplib.errors import ModelError
from pplib.formatting import ShownAsTable, Table, number
from pplib.model import Model
from pplib.numeric.coordinates import as_logs, as_values
from pplib.numeric.sweep import Outcome
from pplib.values import Array, ByName

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class OrbitDiagram(ShownAsTable):
    """``diagram["x"][i]`` lists the maxima of x at ``diagram.values[i]``, in order of time.

    Where x has no maximum after the transient, it lists the last value of x instead: its level
    at an equilibrium. Where the run failed, it is empty.

    Attributes
    ----------
    model : Model
    parameter : str
    values : array
    """

    model: Model
    parameter: str
    values: Array
    _outcomes: tuple[Outcome, ...]
    _has_exponents: bool

    def __getitem__(self, variable: Any) -> list[Array]:
        return [as_values(self.model, u) for u in self._heights(variable)]

    def log(self, variable: Any) -> list[Array]:
        """Return the natural logarithms, which are right even where a density underflows."""
        return [as_logs(self.model, u) for u in self._heights(variable)]

    def counts(self, variable: Any) -> NDArray[np.intp]:
        """Return the number of maxima at each value. It is 0 where the last value stands in."""
        i = self.model.index(variable)
        return np.array([len(o.maxima[i]) if o.maxima else 0 for o in self._outcomes])

    @property
    def final(self) -> ByName[Array]:
        """Each variable at `t_end`, for each value. It is NaN where the run failed."""
        missing = np.full(len(self.model.names), np.nan)
        rows = np.transpose([o.final if o.maxima else missing for o in self._outcomes])
        return ByName(zip(self.model.names, as_values(self.model, rows), strict=True))

    @property
    def exponents(self) -> Array:
        """The largest Lyapunov exponent at each value. It is NaN where the run failed."""
        if not self._has_exponents:
            raise ModelError("This sweep has no exponents. Run it again with exponents=True.")
        return np.array([outcome.exponent for outcome in self._outcomes])

    @property
    def failed(self) -> dict[float, str]:
        """Each value at which the run failed, and why."""
        pairs = zip(self.values.tolist(), self._outcomes, strict=True)
        return {value: outcome.failure for value, outcome in pairs if outcome.failure}

    def plot(self, ax: "Axes | None" = None, *, variable: Any = None, log: bool = False) -> "Axes":
        """Draw one variable's maxima, by default the first's. With `log`, draw their log10."""
        name = style.plotted_variable(self.model, variable)
        heights = [u / np.log(10) for u in self.log(name)] if log else self[name]
        ax = ax or style.panels()
        counts = list(map(len, heights))
        across, up = np.repeat(self.values, counts), np.concatenate(heights)
        level = np.repeat(self.counts(name) == 0, counts)
        look: dict[str, Any] = {"color": style.colour(self.model, name), "markeredgewidth": 0}
        ax.plot(across[~level], up[~level], ".", markersize=2.2, rasterized=True, **look)
        ax.plot(across[level], up[level], ".", markersize=3, **look)
        label = f"maxima of {style.axis_label(self.model, name)}"
        return self._finish(ax, rf"$\log_{{10}}$ {label}" if log else label)

    def plot_exponents(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the largest Lyapunov exponent against the parameter."""
        order = np.argsort(self.values)
        exponents = self.exponents[order]
        ax = ax or style.panels()
        ax.axhline(0, color=style.FAINT, linewidth=0.8)
        ax.plot(self.values[order], exponents, color=style.ORBIT, linewidth=1)
        return self._finish(ax, "largest exponent")

    def _finish(self, ax: "Axes", label: str) -> "Axes":
        if failed := list(self.failed):
            foot: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "clip_on": False}
            ax.plot(failed, [0] * len(failed), "x", color=style.INK, label="run failed", **foot)
            style.legend_above(ax)
        ax.set(xlabel=style.math_name(self.parameter), ylabel=label)
        return ax

    def _heights(self, variable: Any) -> list[Array]:
        i = self.model.index(variable)
        return [
            np.array(o.maxima[i] if o.maxima and len(o.maxima[i]) else o.final[i : i + 1])
            for o in self._outcomes
        ]

    def _table(self) -> Table:
        failed = self.failed
        notes = [f"At {self.parameter} = {number(v)}: {why}" for v, why in failed.items()]
        if len(notes) > 3:
            notes[3:] = ["The rest are in .failed."]
        ends = [float(self.values.min()), float(self.values.max())]
        row = [self.model.symbols(self.parameter), *ends, len(self.values), len(failed)]
        return Table(["parameter", "from", "to", "values", "failed"], [row], notes)
