"""The results of continuation: branches, bifurcation points, and their picture."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pplib import style
from pplib.formatting import ShownAsTable, Table
from pplib.model import Model
from pplib.numeric.branch_plots import mark, stretches
from pplib.numeric.normal_form import first_lyapunov_coefficient
from pplib.values import Array, ByName

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class BifurcationPoint:
    """Where an eigenvalue crosses the imaginary axis.

    Attributes
    ----------
    kind : str
        "fold", "transcritical" or "hopf". Any other meeting of branches, such as a pitchfork,
        is a "branch point".
    value : float
        The parameter's value.
    state : mapping from name to float
    frequency : float or None
        At a Hopf point, ω for the eigenvalues ±iω.
    """

    kind: str
    value: float
    state: ByName[float]
    frequency: float | None = None
    _model: Model | None = field(default=None, repr=False, compare=False)  # at `value`

    @cached_property
    def l1(self) -> float | None:
        """At a Hopf point, the first Lyapunov coefficient: Re c1/ω, with ‖q‖ = 1.

        If it is negative the Hopf point is supercritical, and if positive, subcritical. It is
        exactly 0 where rounding leaves its sign in doubt, as at a centre. It is None where it is
        not defined: at any other kind of point, where a third eigenvalue is on the imaginary
        axis, or where the equations lack a third derivative.
        """
        if self._model is None or self.frequency is None:
            return None
        state, values = np.array(list(self.state.values())), self._model._parameter_vector()
        return first_lyapunov_coefficient(self._model._equations, state, values, self.frequency)


@dataclass(frozen=True, repr=False, eq=False)
class Branch:
    """A curve of equilibria. ``branch["x"]`` gives x at each of the parameter's `values`.

    Attributes
    ----------
    values : array
    stable : tuple
        True, False or None at each value.
    present : tuple of str
        The variables that are not held at zero.
    """

    _model: Model
    values: Array
    _rows: Array
    stable: tuple[bool | None, ...]
    present: tuple[str, ...]

    def __getitem__(self, variable: Any) -> Array:
        return self._rows[self._model.index(variable)].copy()

    def __repr__(self) -> str:
        return f"<Branch with {', '.join(self.present) or 'nothing'} present>"


@dataclass(frozen=True, repr=False, eq=False)
class BifurcationDiagram(ShownAsTable):
    """The `branches` of equilibria over a range, and their `points` of bifurcation in order.

    `notes` lists anything that the method could not follow or classify.
    """

    model: Model
    parameter: str
    bounds: tuple[float, float]
    branches: tuple[Branch, ...]
    points: tuple[BifurcationPoint, ...]
    notes: tuple[str, ...] = ()

    def plot(self, ax: "Axes | None" = None, variable: Any = None) -> "Axes":
        """Draw one variable, by default the first: solid where stable, dashed where not."""
        ax = ax or style.panels()
        name = style.plotted_variable(self.model, variable)
        legend: dict[str, Any] = {}
        for branch in self.branches:
            for part, stable in stretches(branch.stable):
                (legend[style.STABILITY_WORDS[stable]],) = ax.plot(
                    branch.values[part],
                    branch[name][part],
                    linestyle=style.LINE_STYLES[stable],
                    color=style.colour(self.model, name) if stable else style.FAINT,
                    linewidth=2.4 if stable else 1.3,
                    zorder=3 if stable else 2,
                    gapcolor="white",  # or dashed branches that coincide would look solid
                )
        for point in self.points:
            label = point.kind.replace("hopf", "Hopf")
            legend[label] = mark(ax, point.kind, point.value, point.state[name], style.INK)
        ax.set(xlim=self.bounds, xlabel=style.math_name(self.parameter))
        ax.set_ylabel(style.axis_label(self.model, name))
        labels = sorted(legend, key=lambda label: (label not in ("stable", "unstable"), label))
        style.legend_above(ax, handles=[legend[label] for label in labels], labels=labels)
        return ax

    def _table(self) -> Table:
        rows = [[point.kind, point.value, *point.state.values()] for point in self.points]
        header = ["kind", self.model.symbols(self.parameter), *self.model.variables]
        return Table(header, rows, self.notes or ["No bifurcation in this range."] * (not rows))
