"""Pseudo-arclength continuation: follow a curve of solutions, even round a fold.

Each step goes a short way along the tangent, and Newton's method returns to the curve at right
angles to it. See Kuznetsov, *Elements of Applied Bifurcation Theory*, chapter 10.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgesv

from pplib.values import Array

LONGEST_STEP = 0.02
SHORTEST_STEP = 1e-9
MOST_POINTS = 5000


@dataclass(frozen=True)
class Curve:
    """The solutions of n equations in n + 1 coordinates, within a box.

    `system` returns the residuals and their derivatives. Coordinates should be of order 1.
    """

    system: Callable[[Array], tuple[Array, Array]]
    lower: Array
    upper: Array

    def correct(self, guess: Array, normal: Array) -> Array | None:
        """Return the solution in the plane through `guess`, or None if Newton's method fails."""
        point, previous = guess, np.inf
        for _ in range(12):
            residuals, slopes = self.system(point)
            step = _solve(slopes, normal, [*residuals.tolist(), normal.dot(point - guess)])
            if step is None or (size := max(map(abs, step.tolist()))) > 1:
                return None
            point = point - step
            if size < 1e-11 or previous / 2 < size < 1e-8:  # converged, or down to rounding
                return point
            previous = size
        return None

    def tangent(self, point: Array, roughly: Array | None = None) -> Array | None:
        """Return the unit tangent that points the same way as `roughly`."""
        slopes = self.system(point)[1]
        if not _finite(slopes.ravel()):
            return None
        if roughly is None:
            return np.linalg.svd(slopes / np.abs(slopes).max(1, initial=1e-300)[:, None])[2][-1]
        direction = _solve(slopes, roughly, [0.0] * len(slopes) + [1.0])
        return None if direction is None else direction / math.hypot(*direction.tolist())

    def through(self, seed: Array) -> tuple[Array, bool]:
        """Return points along the whole curve through `seed`, and whether both ends were seen."""
        tangent = self.tangent(seed)
        if tangent is None:
            return seed[None], False
        forward, finished = self._walk(seed, tangent)
        if len(forward) > 1 and forward[-1] is seed:
            return np.array(forward), True
        backward, also_finished = self._walk(seed, -tangent)
        points = np.array(backward[:0:-1] + forward)
        return points if points[0, -1] <= points[-1, -1] else points[::-1], finished & also_finished

    def passes(self, points: Array | Sequence[Array], solution: Array) -> bool:
        """Whether the piece of curve that `points` trace out goes through a solution."""
        starts, chords = np.asarray(points)[:-1], np.diff(points, axis=0)
        lengths = np.linalg.norm(chords, axis=1)
        along = np.clip(((solution - starts) * chords).sum(axis=1) / lengths**2, 0, 1)
        nearest = starts + along[:, None] * chords
        for i in np.flatnonzero(np.linalg.norm(nearest - solution, axis=1) <= 0.2 * lengths):
            normal = chords[i] / lengths[i]
            level = nearest[i] + normal * (normal @ (solution - nearest[i]))
            point = self.correct(level, normal)
            if point is not None and np.abs(point - solution).max() < 1e-6:
                return True
        return False

    def _walk(self, seed: Array, tangent: Array) -> tuple[list[Array], bool]:
        points, length = [seed], LONGEST_STEP / 8
        while len(points) < MOST_POINTS and length >= SHORTEST_STEP:
            step = self._step(points[-1], tangent, length)
            if step is None:
                length /= 2
                continue
            point, tangent, at_wall = step
            near = math.dist(point, seed) < 2 * LONGEST_STEP
            if near and len(points) > 3 and self.passes([points[-1], point], seed):
                return [*points, seed], True
            if math.dist(point, points[-1]) > 1e-14:
                points.append(point)
            if at_wall:
                return points, True
            length = min(1.5 * length, LONGEST_STEP)
        return points, False

    def _step(self, here: Array, tangent: Array, length: float) -> tuple[Array, Array, bool] | None:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            room = np.abs((np.where(tangent > 0, self.upper, self.lower) - here) / tangent)
        wall = int(np.fmin(room, np.inf).argmin())  # fmin turns NaN into infinity
        at_wall = bool(room[wall] <= length)
        guess = here + min(length, room[wall]) * tangent
        point = self.correct(guess, np.eye(len(here))[wall] if at_wall else tangent)
        if (
            point is None
            or (point < self.lower - 1e-12).any()
            or (point > self.upper + 1e-12).any()
        ):
            return None
        turned = self.tangent(point, tangent)
        if turned is None:
            return None
        # A sharp turn means a jump to another curve, unless the step is so short that it is a
        # corner, as `min` and `max` make.
        smooth = turned @ tangent > 0.995 and math.dist(point, guess) < 0.1 * length
        corner = length < 10 * SHORTEST_STEP and math.dist(point, guess) < 1e-6
        return (point, turned, at_wall) if smooth or corner else None


def _solve(slopes: Array, last_row: Array, right: list[float]) -> Array | None:
    # The system is so small that each NumPy call, and not the arithmetic, is the cost.
    table = np.empty((len(right), len(right) + 1))
    table[:-1, :-1], table[-1, :-1], table[:, -1] = slopes, last_row, right
    if not _finite(table.ravel()):
        return None
    with np.errstate(over="ignore"):
        table[:-1] /= np.abs(slopes).max(axis=1, initial=1e-300, keepdims=True)
    *_, solution, singular = dgesv(table[:, :-1], table[:, -1])
    return solution if not singular and _finite(solution) else None


def _finite(values: Array) -> bool:
    return all(map(math.isfinite, values.tolist()))
