"""Integrate many orbits at once, as the columns of one array.

The method is Dormand and Prince's of order 8, with SciPy's coefficients. SciPy's own solver
would give all columns one step and one averaged error. Here each has its own, so each meets the
tolerance, and one that blows up does not hold back the others.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import DOP853

from pplib.formatting import listed, number
from pplib.numeric.coordinates import LARGEST_LOG
from pplib.values import Array

Columns = NDArray[np.intp]
# Given some columns, returns their rates as a function of their times and coordinates.
Field = Callable[[Columns], Callable[[Array, Array], Any]]

_MOST_STEPS = 1_000_000
_CHECK_EVERY = 1000
_TOO_SLOW = (
    "The run would need over a million steps: it is too stiff or too long for a sweep. "
    "Use simulate, or a smaller t_end."
)


def runge_kutta(rates: Callable[..., Any], t: Array, u: Array, slope: Array, h: Array) -> Any:
    """Return the coordinates after a step of h, and all the slopes, the last at the new point."""
    slopes = np.empty((DOP853.n_stages + 1, *u.shape))
    flat = slopes.reshape(len(slopes), -1)
    slopes[0] = slope
    times = t + np.append(DOP853.C, 1.0)[:, None] * h
    for stage, weights in enumerate([*DOP853.A[1:], DOP853.B], 1):
        point = u + h * weights[:stage].dot(flat[:stage]).reshape(u.shape)
        for i, rate in enumerate(rates(times[stage], point)):
            slopes[stage, i] = rate
    return point, slopes


def slope_at(rates: Callable[..., Any], t: Array, u: Array) -> Array:
    """Return the rates as an array, even where some are constants."""
    return np.array(np.broadcast_arrays(t, *rates(t, u))[1:], dtype=float)


@dataclass(frozen=True)
class Step:
    """One step of the columns that are still running. Where it was refused, nothing changed."""

    columns: Columns
    t: Array
    h: Array
    before: Array
    after: Array
    slope_before: Array
    slope_after: Array


class Ensemble:
    """Orbits that advance together. Use it with NumPy's warnings turned off.

    Attributes
    ----------
    u : array
        The coordinates, with a column for each orbit.
    failures : dict
        Why each column that has stopped did so.
    """

    def __init__(
        self,
        field: Field,
        u: Array,
        t: float,
        *,
        names: Sequence[str],
        logs: Sequence[bool],
        tolerance: float,
        floor: Any,
        max_step: float,
    ) -> None:
        self.field, self.u, self.t = field, u.copy(), t
        self.failures: dict[int, str] = {}
        self._names, self.logs = names, np.array(logs)[:, None]
        self._absolute = tolerance * np.where(self.logs, 1.0, floor)
        self._relative = np.where(self.logs, 1e-14, tolerance)
        self._largest = np.where(self.logs, LARGEST_LOG, 1e300)
        self._max_step = max_step

    def steps_to(self, end: float) -> Iterator[Step]:
        """Advance every column that has not failed to the time `end`."""
        begin, self.t = self.t, max(end, self.t)
        columns = np.setdiff1d(np.arange(self.u.shape[1]), list(self.failures))
        if end <= begin or not len(columns):
            return
        rates, u, t = self.field(columns), self.u[:, columns], np.full(len(columns), begin)
        slope, checked = slope_at(rates, t, u), t
        h = np.full(len(columns), min(1e-6 * (end - begin), self._max_step))
        count = 0
        while len(columns):
            last = h >= end - t
            h = np.where(last, end - t, h)
            new, slopes = runge_kutta(rates, t, u, slope, h)
            error = self._error(u, new, slopes, h)
            good = error <= 1
            new, new_slope = np.where(good, new, u), np.where(good, slopes[-1], slope)
            yield Step(columns, t, h, u, new, slope, new_slope)
            t, u, slope = np.where(good, np.where(last, end, t + h), t), new, new_slope
            factor = np.fmin(np.fmax(0.85 * error**-0.125, 0.2), 5.0)  # NaN gives 0.2
            h = np.minimum(h * factor, self._max_step)
            stuck = (h < 1e-13 * t + 1e-40 * end) | (self._size(u) > self._largest).any(axis=0)
            slow = np.zeros_like(stuck)
            if (count := count + 1) % _CHECK_EVERY == 0:
                slow, checked = (t - checked) * _MOST_STEPS < _CHECK_EVERY * (end - t), t
            if (over := stuck | slow | (t == end)).any():
                for i in np.flatnonzero(over & (t < end)):
                    why = self._why(t[i], u[:, i], slope[:, i]) if stuck[i] else _TOO_SLOW
                    self.failures[int(columns[i])] = why
                self.u[:, columns[over]] = u[:, over]
                columns = columns[~over]
                t, h, u, slope, checked = (a[..., ~over] for a in (t, h, u, slope, checked))
                rates = self.field(columns)

    def _size(self, u: Array) -> Array:
        return np.where(self.logs, u, np.abs(u))

    def _error(self, u: Array, new: Array, slopes: Array, h: Array) -> Array:
        """Return each column's error over its allowance, from estimates of orders 5 and 3."""
        allowed = self._absolute + self._relative * np.maximum(np.abs(u), np.abs(new))
        flat = slopes.reshape(len(slopes), -1)
        fifth, third = (
            np.square(weights.dot(flat).reshape(u.shape) / allowed).max(axis=0)
            for weights in (DOP853.E5, DOP853.E3)
        )
        return h * fifth / np.sqrt(fifth + 0.01 * third + 1e-300)

    def _why(self, t: float, u: Array, slope: Array) -> str:
        logs = self.logs[:, 0]
        growth = t * np.where(logs, slope, slope / u)
        huge = np.where(logs, u > 230, np.abs(u) > 1e100)
        for which, what in [
            (huge | (growth > 1e7), "grew too large to follow"),
            (logs & (growth < -1e7), "reached zero"),
        ]:
            if names := [name for name, so in zip(self._names, which, strict=False) if so]:
                return f"{listed(names)} {what} at t = {number(t, 4)}."
        return f"The equations are singular or undefined just after t = {number(t, 4)}."
