"""The Poincaré disc: a whole phase plane in one picture, with infinity as its rim."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from pplib import style
from pplib.errors import ModelError
from pplib.formatting import ShownAsTable, Table, number
from pplib.model import Model
from pplib.numeric.compiled import compiled_rates
from pplib.numeric.equilibria import equilibria
from pplib.numeric.simulation import simulate
from pplib.numeric.trajectory import Trajectory
from pplib.symbolic.poincare import poincare_charts
from pplib.values import Array, positive_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class PoincareDisc(ShownAsTable):
    """Orbits of a planar model, and its flow at infinity. Angles are in degrees from the x-axis.

    Attributes
    ----------
    model : Model
    orbits : tuple of Trajectory
    at_infinity : tuple of float, or None
        The angles of the equilibria on the rim. None if every point of the rim is one.
    arcs : tuple of (float, float)
        The angles from which and to which the flow runs, for each arc of the rim.
    scale : float
    """

    model: Model
    orbits: tuple[Trajectory, ...]
    at_infinity: tuple[float, ...] | None
    arcs: tuple[tuple[float, float], ...]
    scale: float

    def place(self, x: Any, y: Any) -> Array:
        """Return where states are drawn: at (x, y)/√(scale² + x² + y²)."""
        return np.array([x, y]) / np.hypot(self.scale, np.hypot(x, y))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the disc, or for populations its positive quarter."""
        ax, quarter = ax or style.panels(), self.model.nonnegative
        self._draw_flow(ax)
        self._draw_edges(ax)
        for orbit in self.orbits:
            path = self.place(*(orbit[name] for name in self.model.names))
            ax.plot(*path, color=style.ORBIT, linewidth=1, zorder=3)
            ax.plot(*path[:, :1], "x", color=style.ORBIT, markersize=5, zorder=3)
        for rest in equilibria(self.model):
            ax.plot(*self.place(*rest.state.values()), **style.marker(rest.stable))
        square: dict[str, Any] = style.marker(False) | {"marker": "s"}
        for angle in self.at_infinity or ():
            ax.plot(*_on_rim(angle), **square)
        first, second = (style.axis_label(self.model, name) for name in self.model.names)
        if quarter:
            ax.text(0.5, -0.06, first, ha="center", va="top")
            ax.text(-0.06, 0.5, second, ha="right", va="center", rotation=90)
        else:
            ax.text(1.08, 0, first, va="center")
            ax.text(0, 1.08, second, ha="center")
        words = "infinity" if self.at_infinity is not None else "infinity (all at rest)"
        ax.text(0.77, 0.77, words, ha="center", va="center", rotation=-45)
        limits = (-0.15, 1.06) if quarter else (-1.1, 1.2)
        ax.set(xlim=limits, ylim=limits, aspect="equal")
        ax.set_axis_off()
        return ax

    def _draw_edges(self, ax: "Axes") -> None:
        quarter = self.model.nonnegative
        rim = _on_rim(np.linspace(0, 90 if quarter else 360, 361))
        ax.plot(*rim, color=style.INK, linewidth=1.2)
        for begin, end in self.arcs:
            middle = begin + 0.35 * (end - begin)
            _arrow(ax, _on_rim(middle), _on_rim(middle + np.sign(end - begin)))
        if quarter:
            ax.plot([1, 0, 0], [0, 0, 1], color=style.INK, linewidth=1.2)
            halfway = np.eye(2) / 2
            for point, motion in zip(halfway, self._motion(halfway), strict=True):
                if (speed := np.hypot(*motion)) > 0:
                    _arrow(ax, point, point + 0.02 * motion / speed)

    def _draw_flow(self, ax: "Axes") -> None:
        side = np.linspace(1e-3 if self.model.nonnegative else -1, 1, 80)
        grid = np.stack(np.meshgrid(side, side), axis=-1)
        inside = (grid**2).sum(axis=-1) < 0.99
        motion = np.full(grid.shape, np.nan)
        motion[inside] = self._motion(grid[inside])
        with np.errstate(all="ignore"):  # the speed varies hugely, and only the direction matters
            u, v = np.ma.masked_invalid(motion.transpose(2, 0, 1) / np.linalg.norm(motion, axis=-1))
        ax.streamplot(side, side, u, v, color="#cccccc", density=0.6, linewidth=0.7, zorder=1)

    def _motion(self, points: Array) -> Array:
        """Return the direction of the flow at points of the disc, by the chain rule."""
        states = self.scale * points / np.sqrt(1 - (points**2).sum(axis=1, keepdims=True))
        compiled = compiled_rates(self.model._equations)
        rates = compiled.many(states, self.model._parameter_vector())[:, :, 0]
        return rates - points * (points * rates).sum(axis=1, keepdims=True)

    def _table(self) -> Table:
        rows = [[number(angle % 360, 4) for angle in arc] for arc in self.arcs]
        notes = [orbit.stopped for orbit in self.orbits if orbit.stopped]
        if self.at_infinity is None:
            notes.append("Every point at infinity is an equilibrium.")
        elif not self.at_infinity:
            sense = "anticlockwise" if self.arcs[0][0] < self.arcs[0][1] else "clockwise"
            notes.append(f"There is no equilibrium at infinity. The flow there is {sense}.")
        return Table(["the rim flows from (degrees)", "to"], rows, notes)


def poincare_disc(
    model: Model,
    starts: Iterable[Any] = (),
    t_end: float = 100,
    *,
    multiplier: Any = 1,
    scale: float = 1,
    points: int = 50_001,
) -> PoincareDisc:
    """Return a planar model's flow at infinity, and the orbit from each start, ready to plot.

    Parameters
    ----------
    multiplier : formula
        A positive factor that makes the field a polynomial, as in `poincare_charts`.
    scale : float
        States this far from the origin are drawn 71% of the way to the rim.
    points : int
        How many times to draw on each orbit. Raise it if a fast passage looks angular.

    Notes
    -----
    The equilibria at infinity come from exact root isolation in the charts, at the model's
    parameter values. They are drawn as squares, which say nothing about their stability.

    Examples
    --------
    >>> poincare_disc(Model("dx/dt = x*(1 - y) \\n dy/dt = y*(x - 1)")).arcs
    ((0.0, 90.0),)
    """
    if len(model.variables) != 2:
        raise ModelError(f"The disc needs two variables, not {len(model.variables)}.")
    model._parameter_vector()  # raises if a value is missing
    scale, values = positive_number(scale, "The scale"), model.exact_parameters
    rates = {variable: rate.subs(values) for variable, rate in model.rhs.items()}
    charts = poincare_charts(
        Model(rates, nonnegative=model.nonnegative),
        multiplier=model._formula(multiplier).subs(values),
    )
    orbits = tuple(simulate(model, start, t_end, points=points) for start in starts)
    slope, depth = charts["U1"].variables
    turning = sp.Poly(charts["U1"].rhs[slope].subs(depth, 0), slope)
    if turning.is_zero:
        return PoincareDisc(model, orbits, None, (), scale)
    if not (turning.domain.is_ZZ or turning.domain.is_QQ):
        raise ModelError("The highest terms need rational coefficients. Write them as decimals.")
    angles = {float(np.degrees(np.arctan(float(root)))) for root in turning.real_roots()}
    if turning.degree() <= charts.degree:  # then the rim does not turn at the y-axis either
        angles.add(90.0)
    last = 90.0 if model.nonnegative else 360.0
    rests = sorted({a % 360 for one in angles for a in (one, one + 180) if a % 360 <= last})
    if model.nonnegative:
        ends = sorted({0.0, *rests, last})
    else:
        ends = [*rests, rests[0] + 360] if rests else [0.0, last]
    arcs = tuple(
        (low, high) if _turns_left(turning, charts.degree, (low + high) / 2) else (high, low)
        for low, high in pairwise(ends)
    )
    return PoincareDisc(model, orbits, tuple(rests), arcs, scale)


def _turns_left(turning: sp.Poly, degree: int, angle: float) -> bool:
    """Whether the rim flows anticlockwise: chart U1's rate, made homogeneous, is positive."""
    x, y = _on_rim(angle)
    return bool(sum(float(c) * y**n * x ** (degree + 1 - n) for (n,), c in turning.terms()) > 0)


def _on_rim(angle: Any) -> Array:
    return np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])


def _arrow(ax: "Axes", tail: Array, head: Array) -> None:
    look = {"arrowstyle": "-|>", "color": style.INK, "mutation_scale": 16, "shrinkA": 0}
    ax.annotate("", tuple(head), tuple(tail), arrowprops=look | {"shrinkB": 0}, zorder=4)
