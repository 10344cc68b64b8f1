"""Find the maxima along many orbits at once."""

import numpy as np
from scipy.optimize.elementwise import find_root

from pplib.numeric.ensemble import Columns, Ensemble, Step, runge_kutta
from pplib.values import Array

_BATCH = 4000  # maxima that are located together


class Maxima:
    """Watches the steps of an ensemble, and keeps each variable's maxima.

    A maximum lies in a step over which a slope turns from positive to negative. It is located
    by solving for the length of step that ends with slope 0, so it is as accurate as the orbit.
    A rise of less than `noise`, relative to the value, is taken for the solver's own error.
    """

    def __init__(self, ensemble: Ensemble, noise: float) -> None:
        self._field, self._noise, self._logs = ensemble.field, noise, ensemble.logs
        self._trough = ensemble.u.copy()
        self._waiting: list[tuple[np.ndarray, ...]] = []
        self._count = 0
        self._places, self._heights = [np.empty(0, dtype=np.intp)], [np.empty(0)]

    def watch(self, step: Step) -> None:
        """Note the maxima within a step."""
        trough = np.minimum(self._trough[:, step.columns], step.after)
        top = np.maximum(step.before, step.after)
        risen = top - trough > self._noise * np.where(self._logs, 1.0, np.abs(top))
        turned = risen & (step.slope_before > 0) & (step.slope_after <= 0)
        self._trough[:, step.columns] = np.where(turned, step.after, trough)
        rows, at = np.nonzero(turned)
        if len(at):
            parts = (step.columns, step.t, step.h, step.before, step.slope_before)
            self._waiting.append((rows, *(part[..., at] for part in parts)))
            self._count += len(at)
            if self._count >= _BATCH:
                self._locate()

    def by_column(self) -> list[list[Array]]:
        """Return, for each column and each variable, the maxima in order of time."""
        self._locate()
        places, n = np.concatenate(self._places), len(self._trough)
        ends = np.cumsum(np.bincount(places, minlength=self._trough.size))
        ordered = np.concatenate(self._heights)[np.argsort(places, kind="stable")]
        pieces = np.split(ordered, ends[:-1])
        return [pieces[i : i + n] for i in range(0, len(pieces), n)]

    def _locate(self) -> None:
        if not self._waiting:
            return
        joined = (np.concatenate(parts, axis=-1) for parts in zip(*self._waiting, strict=True))
        rows, columns, t, h, u, slope = joined
        self._waiting, self._count = [], 0

        def part_way(fraction: Array, i: Columns) -> tuple[Array, Array]:
            rates = self._field(columns[i])
            point, slopes = runge_kutta(rates, t[i], u[:, i], slope[:, i], fraction * h[i])
            own = rows[i], np.arange(len(i))
            return point[own], slopes[-1][own]

        every = np.arange(len(rows))
        root = find_root(
            lambda fraction, i: part_way(fraction, i.astype(np.intp))[1],
            (0.0, 1.0),
            args=(every,),
            tolerances={"xatol": 1e-7},
        )
        # The search fails only if the slope at the end of the step is 0 to within rounding.
        self._heights.append(part_way(np.where(root.success, root.x, 1.0), every)[0])
        self._places.append(columns * len(self._trough) + rows)
