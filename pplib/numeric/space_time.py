"""The result of a reaction–diffusion run."""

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
class SpaceTime(ShownAsTable):
    """``run["u"][i, j]`` is u at the time ``run.t[i]`` and the position ``run.x[j]``.

    Attributes
    ----------
    model : Model
    t : array
    x : array
        The centres of the cells.
    stopped : str or None
        Why the run ended early, if it did.
    """

    model: Model
    t: Array
    x: Array
    _frames: Array  # by time, cell and variable; logarithms, where they are populations
    stopped: str | None

    def __getitem__(self, variable: Any) -> Array:
        return as_values(self.model, self._frames[:, :, self.model.index(variable)])

    def log(self, variable: Any) -> Array:
        """Return the natural logarithm, which is right even where the density underflows."""
        return as_logs(self.model, self._frames[:, :, self.model.index(variable)])

    @property
    def final(self) -> ByName[Array]:
        """Each variable's last profile. It can be the start of another run."""
        last = as_values(self.model, self._frames[-1])
        return ByName(zip(self.model.names, last.T, strict=True))

    def plot(self, ax: "Axes | None" = None, *, variable: Any = None) -> "Axes":
        """Colour space and time by one variable, by default the first."""
        name = style.plotted_variable(self.model, variable)
        values = self[name]
        ax = ax or style.panels()
        sides = np.append(self.x - self.x[0], self.x[-1] + self.x[0])
        moments = np.concatenate([[0], (self.t[:-1] + self.t[1:]) / 2, [self.t[-1] or 1]])
        low, high = values[self._regular].min(), values[self._regular].max()
        margin = max(1e-4 * abs(high) - (high - low), 0)  # keeps rounding from showing
        image = ax.pcolorfast(
            sides, moments, values, cmap="viridis", vmin=low - margin, vmax=high + margin
        )
        # An inset goes when the axes are cleared, so redrawing does not pile up colour bars.
        with style.styled():
            bar = ax.inset_axes((1.03, 0, 0.04, 1))
            ax.figure.colorbar(image, cax=bar, label=style.axis_label(self.model, name))
        ax.set(xlabel="position", ylabel="time")
        return ax

    def plot_final(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each variable's last profile."""
        ax = ax or style.panels()
        for name, profile in self.final.items():
            label = style.axis_label(self.model, name)
            ax.plot(self.x, profile, color=style.colour(self.model, name), label=label)
        ax.set(xlabel="position", ylabel=style.density_label(self.model))
        style.legend_above(ax)
        return ax

    @property
    def _regular(self) -> slice:
        """All but the moment of a stop, whose values depend on the solver's last step."""
        return slice(-1 if self.stopped else None)

    def _table(self) -> Table:
        rows = []
        for variable in self.model.variables:
            profile = self[variable][self._regular][-1]
            rows.append([variable, number(profile.min(), 3), number(profile.max(), 3)])
        header = [f"at t = {number(self.t[self._regular][-1], 4)}", "lowest", "highest"]
        return Table(header, rows, [self.stopped] if self.stopped else [])
