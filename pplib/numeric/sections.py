"""Follow an orbit for as long as it takes to cross a surface, whatever the unit of time."""

from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from pplib.numeric.flow import Flow, time_scale
from pplib.values import Array

Height = Callable[[Array], Array]  # for each row of coordinates, how far it is above the surface
Ending = Literal["rest", "lost", "away"]

_SAMPLES = 200  # in one stretch
_STEPS_A_SAMPLE = 4
_COARSE = 25  # a turn takes the solver several times as many steps as this


class Walk:
    """An orbit, sampled as finely as its solver steps. `sense` is -1 to go back in time.

    `ending` says why it ended: it came to "rest", was "lost" at infinity or a singularity, or
    stayed "away" from the surface. `time` and `u` are the last point reached. Fewer `samples`
    in a stretch waste less of it when only a turn or two are wanted.
    """

    def __init__(self, flow: Flow, start: Array, sense: int = 1, samples: int = _SAMPLES) -> None:
        self.flow, self.u, self.time = flow, start, 0.0
        self._samples = min(samples, _SAMPLES)
        self.ending: Ending | None = None
        self._spacing = sense * 0.05 * time_scale(flow.model, flow.states(start))
        self._work = 0.0  # in stretches, each of which is some turns of a simple orbit
        self._longest = 1e9 * abs(self._spacing)

    def stretches(self, most: int) -> Iterator[tuple[Array, Array]]:
        """Yield times and coordinates, piece by piece, until `most` more stretches are done."""
        enough = self._work + most
        while self.ending is None and self._work < enough:
            times: Array = np.linspace(0, self._spacing * self._samples, self._samples + 1)
            rows, steps = self.flow.run(self.u, times)
            reached = int(np.isfinite(rows).all(axis=1).sum())
            # Count the solver's steps, since the first guess at a time scale may be far too short.
            self._work += steps.sum() / (_SAMPLES * _STEPS_A_SAMPLE) + 0.05
            if reached > 1:
                times, rows = filled(
                    self.flow, times[:reached], rows[:reached], steps[: reached - 1]
                )
                if reached > self._samples and self._at_rest(rows):
                    self.ending = "rest"
                    return
                times += self.time
                self.time, self.u = float(times[-1]), rows[-1]
                yield times, rows
            if reached > self._samples:
                self._spacing *= float(np.clip(_STEPS_A_SAMPLE / max(steps.mean(), 0.1), 0.2, 5))
                self.ending = "away" if abs(self._spacing) > self._longest else None
            else:
                self._spacing /= self._samples
                stuck = abs(self._spacing) < max(1e-9 * abs(self.time), 1e-25 * self._longest)
                self.ending = "lost" if stuck else None

    def crossings(self, height: Height, patience: int) -> Iterator[tuple[float, Array]]:
        """Yield the time and place of each rise through 0, until `patience` stretches have none."""
        last = self._work
        for times, rows in self.stretches(10**9):
            heights = height(rows)
            rises = np.flatnonzero((heights[:-1] < 0) & (heights[1:] >= 0))
            for i in rises:
                time, u = self._locate(height, rows[i : i + 2], times[i + 1] - times[i])
                yield float(times[i] + time), u
            last = self._work if len(rises) else last
            if self._work - last >= patience:
                self.ending = "away"
                return

    def _locate(self, height: Height, ends: Array, gap: float) -> tuple[float, Array]:
        known = {0.0: ends[0], 1.0: ends[1]}

        def point(fraction: float) -> Array:
            if fraction not in known:
                nearest = max(earlier for earlier in known if earlier < fraction)
                u = self.flow.run(known[nearest], [0, (fraction - nearest) * gap])[0][-1]
                known[fraction] = u if np.isfinite(u).all() else ends[1]
            return known[fraction]

        fraction = brentq(lambda f: height(point(f)[None])[0], 0, 1, xtol=10 * self.flow.tolerance)
        return fraction * gap, point(fraction)

    def _at_rest(self, rows: Array) -> bool:
        """Whether every variable is still, apart from any that has died out and keeps falling."""
        still = np.ptp(rows, axis=0) < 1e-8 * self.flow.unit
        gone = (
            self.flow.model.nonnegative & (rows[0] < -700) & (np.diff(rows, axis=0) < 0).all(axis=0)
        )
        return bool((still | gone).all())


def filled(
    flow: Flow, times: Array, rows: Array, steps: Array, depth: int = 3
) -> tuple[Array, Array]:
    """Add samples wherever the solver took many steps between two."""
    for i in np.flatnonzero(steps > _COARSE)[::-1] if depth else ():
        finer = np.linspace(0, times[i + 1] - times[i], int(steps[i]) // _STEPS_A_SAMPLE)
        more, counts = flow.run(rows[i], finer)
        if np.isfinite(more).all():
            finer, more = filled(flow, finer, more, counts, depth - 1)
            times = np.insert(times, i + 1, times[i] + finer[1:-1])
            rows = np.insert(rows, i + 1, more[1:-1], axis=0)
    return times, rows
