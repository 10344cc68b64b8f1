"""A periodic orbit, and its picture."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pplib import style
from pplib.formatting import ShownAsTable, Table, number, spectrum
from pplib.model import Model
from pplib.numeric.floquet import NEUTRAL, largest_first, off_face, within_face
from pplib.numeric.flow import Flow
from pplib.numeric.linearisation import Eigenvalues
from pplib.numeric.sections import filled
from pplib.numeric.shooting import Shot
from pplib.numeric.trajectory import Trajectory
from pplib.values import Array, ByName

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SAMPLES = 250  # on each piece


@dataclass(frozen=True, repr=False, eq=False)
class Cycle(ShownAsTable):
    """A periodic orbit. ``cycle["x"]`` gives x at the evenly spaced times ``cycle.t`` of one turn.

    Attributes
    ----------
    period : float
    """

    _flow: Flow
    _nodes: Array
    period: float
    _logs: Eigenvalues  # of the multipliers other than the trivial one, largest first

    @property
    def model(self) -> Model:
        """The model, at the parameter values of this cycle."""
        return self._flow.model

    @property
    def multipliers(self) -> Eigenvalues:
        """The Floquet multipliers, one for each variable, largest in modulus first.

        One is exactly 1, for a shift along the orbit. They are real unless a pair is complex.
        """
        return _from_logs(largest_first(np.append(self._logs, 0)))

    @property
    def leading_multiplier(self) -> complex:
        """The largest multiplier apart from the trivial 1. It decides the stability."""
        return _from_logs(self._logs[:1])[0].item()

    @property
    def exponents(self) -> Array:
        """ln|multiplier|/period for each multiplier, even one that is too small for a float."""
        return largest_first(np.append(self._logs, 0)).real / self.period

    @property
    def stable(self) -> bool | None:
        """Whether it attracts, even if absent species arrive. None if too close to call."""
        if self._logs[0].real > NEUTRAL:
            return False
        return True if (self._logs.real < -NEUTRAL).all() else None

    @property
    def present(self) -> tuple[str, ...]:
        """The variables that are not held at zero."""
        return tuple(self.model.names[i] for i in self._flow.present)

    @property
    def state(self) -> ByName[float]:
        """The point of the cycle at t = 0."""
        state = self._flow.states(self._nodes[0])
        return ByName(zip(self.model.names, state.tolist(), strict=True))

    @property
    def t(self) -> Array:
        """Times from 0 to the period."""
        return np.linspace(0, self.period, len(self._nodes) * _SAMPLES + 1)

    @property
    def orbit(self) -> Trajectory:
        """One turn as a trajectory, which has ``.log`` and a plot against time."""
        return Trajectory(self.model, self.t, self._flow.rows(self._samples), None)

    def __getitem__(self, variable: Any) -> Array:
        return self.orbit[variable]

    def range(self, variable: Any) -> tuple[float, float]:
        """Return the least and the greatest value of a variable on the cycle."""
        index = self.model.index(variable)
        if index not in self._flow.present:
            return 0.0, 0.0
        times, turn = self._outline
        column, gaps = turn[:-1, self._flow.present.index(index)], np.diff(times)
        close = [  # look closely on both sides of each extreme
            self._flow.run(turn[:-1][i - 1], np.linspace(0, gaps[i - 1] + gaps[i], 401))[0]
            for i in (column.argmin(), column.argmax())
        ]
        values = self._flow.states(np.vstack(close))[:, index]
        return float(values.min()), float(values.max())

    def plot(self, ax: "Axes | None" = None, variables: Any = ()) -> "Axes":
        """Draw the cycle in two or three variables: solid if stable, dashed if not.

        By default they are the first that are present, as many as `ax` has room for.
        """
        room = 2 if ax is not None and ax.name != "3d" else 3
        names = style.phase_variables(self.model, tuple(variables) or self.present[:room])
        ax = ax or style.panels(three_d=len(names) == 3)
        look: dict[str, Any] = {"color": style.ORBIT, "linestyle": style.LINE_STYLES[self.stable]}
        states = self._flow.states(self._outline[1])
        ax.plot(*(states[:, self.model.index(name)] for name in names), zorder=4, **look)
        style.label_axes(ax, self.model, names)
        return ax

    @cached_property
    def _samples(self) -> Array:
        times = self.t[: _SAMPLES + 1]
        pieces = [self._flow.run(node, times)[0][:-1] for node in self._nodes]
        return np.vstack([*pieces, self._nodes[0]])

    @cached_property
    def _outline(self) -> tuple[Array, Array]:
        """Times and coordinates that are close together even where the cycle is fast."""
        grid, times, rows = self.t[: _SAMPLES + 1 : 2], [], []
        for k, node in enumerate(self._nodes):
            finer, piece = filled(self._flow, grid, *self._flow.run(node, grid))
            times.append(k * grid[-1] + finer[:-1])
            rows.append(piece[:-1])
        return np.append(np.concatenate(times), self.period), np.vstack([*rows, self._nodes[0]])

    def _table(self) -> Table:
        sizeable = [value for value in self.multipliers if not abs(value) < 1e-6]
        tiny = ["below 1e-06"] * (len(self.multipliers) - len(sizeable))
        undefined = ["undefined"] * int(np.isnan(sizeable).sum())
        multipliers = [spectrum(value for value in sizeable if not np.isnan(value))]
        ranges = [
            " to ".join(dict.fromkeys(number(end, 4) for end in self.range(name)))
            for name in self.model.names
        ]
        row = [
            self.period,
            multipliers + tiny + undefined,
            style.STABILITY_WORDS[self.stable],
            *ranges,
        ]
        return Table(["period", "multipliers", "stability", *self.model.variables], [row])


def cycle_of(shot: Shot) -> Cycle:
    """Return the cycle that a closed shot traces out."""
    logs = np.append(within_face(shot), off_face(shot.flow, shot.nodes, shot.period))
    return Cycle(shot.flow, shot.nodes, shot.period, largest_first(logs))


def _from_logs(logs: Eigenvalues) -> Eigenvalues:
    sines = np.where(np.abs(np.sin(logs.imag)) < 1e-12, 0, np.sin(logs.imag))
    sizes = np.exp(np.minimum(logs.real, 709))
    real = sizes * np.cos(logs.imag)
    return real + 1j * sizes * sines if np.nan_to_num(sines).any() else real
