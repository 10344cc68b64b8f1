"""Find where, along a branch of equilibria, an eigenvalue crosses the imaginary axis.

The test functions are the real parts themselves, sorted. Each is continuous, and unlike a
determinant or a trace, none vanishes at a neutral saddle.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import brentq, minimize_scalar

from pplib.numeric.face_curve import FaceCurve
from pplib.numeric.linearisation import Eigenvalues
from pplib.values import Array

Path = Callable[[float], Array]


@dataclass(frozen=True)
class Crossing:
    """`place` counts along the branch's points: 2.5 is half-way from the third to the fourth."""

    place: float
    point: Array
    kind: str
    frequency: float | None


class _Lost(Exception):
    """Newton's method failed between two points that it had found."""


def crossings(face: FaceCurve, points: Array, spectra: Eigenvalues) -> tuple[list[Crossing], bool]:
    """Return the crossings in order, and whether every change of sign was explained."""
    found: list[Crossing] = []
    explained = True
    for rank, real in enumerate(spectra.real.T):
        for first, last in _suspects(real):
            try:
                new = list(_locate(face, points, first, last, rank))
            except (_Lost, np.linalg.LinAlgError):
                explained = False
                continue
            # Both members of a complex pair lead to the same point.
            found += [c for c in new if all(np.abs(c.point - f.point).max() > 1e-9 for f in found)]
    return sorted(found, key=lambda crossing: crossing.place), explained


def _suspects(real: Array) -> Iterator[tuple[int, int]]:
    """Yield the stretches where a sign changes, or dips so low that it may change twice."""
    signed = np.flatnonzero(np.abs(real) > 0).tolist()
    for first, last in pairwise(signed):
        if real[first] * real[last] < 0:
            yield first, last
    size = np.abs(real)
    for i, here in enumerate(size):
        first, last = max(i - 1, 0), min(i + 1, len(real) - 1)
        around = size[first : last + 1]
        one_sign = (real[first : last + 1] * real[i] > 0).all()
        if one_sign and first + np.argmin(around) == i and 0 < here < 0.8 * around.max():
            yield first, last


def _locate(face: FaceCurve, points: Array, first: int, last: int, rank: int) -> Iterator[Crossing]:
    path = _path(face, points[first], points[last])

    def eigenvalue(fraction: float) -> complex:
        point = path(fraction)
        return np.sort_complex(np.linalg.eigvals(face.jacobian(face.state(point), point)))[~rank]

    ends = eigenvalue(0).real, eigenvalue(1).real
    brackets = [(0.0, 1.0)]
    if ends[0] * ends[1] > 0:
        side = np.sign(ends[0])
        dip = minimize_scalar(lambda f: side * eigenvalue(f).real, bounds=(0, 1), method="bounded")
        crosses = side * face.eigenvalues(path(dip.x))[rank].real < 0 and dip.fun < 0
        brackets = [(0.0, dip.x), (dip.x, 1.0)] if crosses else []
    for low, high in brackets:
        fraction = brentq(lambda f: eigenvalue(f).real, low, high, xtol=1e-14)
        critical, point = eigenvalue(fraction), path(fraction)
        change = max(abs(eigenvalue(end).real) for end in (low, high))
        if abs(critical.real) > 1e-5 * change:
            raise _Lost  # it jumped across zero, at a corner or a singularity
        chord = points[last] - points[first]
        lengths = (points[first : last + 1] - points[first]) @ chord / (chord @ chord)
        place = float(np.interp(fraction, lengths, range(first, last + 1)))
        if abs(critical.imag) > 1e-5 * change:
            yield Crossing(place, point, "hopf", abs(float(critical.imag)))
        else:
            turns = _turns_back(face, path(low), path(high))
            yield Crossing(place, point, "fold" if turns else _meeting_kind(face, point), None)


def _path(face: FaceCurve, start: Array, end: Array) -> Path:
    """Return the branch between two of its points, as a function of 0 ≤ fraction ≤ 1."""
    normal = (end - start) / np.linalg.norm(end - start)

    def corrected(fraction: float) -> Array:
        point = face.curve.correct(start + fraction * (end - start), normal)
        if point is None:
            raise _Lost
        return point

    ends = [np.vstack([face.curve.system(point)[1], normal]) for point in (start, end)]
    if np.prod(np.linalg.slogdet(ends).sign) > 0:
        return corrected
    # Another branch of this face crosses here, and Newton's method is singular where it does.
    # Our own branch is smooth, so interpolate it from points on either side.
    nodes = chebyshev.chebpts1(8)
    series = chebyshev.chebfit(nodes, [corrected((node + 1) / 2) for node in nodes], 7)
    return lambda fraction: np.asarray(chebyshev.chebval(2 * fraction - 1, series))


def _turns_back(face: FaceCurve, before: Array, after: Array) -> bool:
    first, second = (face.curve.tangent(point, after - before) for point in (before, after))
    if first is None or second is None:
        raise _Lost
    return bool(first[-1] * second[-1] < 0)


def _meeting_kind(face: FaceCurve, point: Array) -> str:
    """Two branches meet. That is transcritical if the flow along the null vector is quadratic."""
    state, scale = face.state(point), face.typical

    # Each row in its own units, or a fast species would drown a slow one.
    speeds = np.abs(face.jacobian(state + 1e-2 * scale, point) * scale).max(axis=1)
    speeds = np.where(speeds > 0, speeds, scale)

    def scaled_jacobian(shift: Array) -> Array:
        return face.jacobian(state + shift * scale, point) * scale / speeds[:, None]

    here = scaled_jacobian(0 * state)
    left, _, right = np.linalg.svd(here)
    null = right[-1] * np.sign(right[-1][np.argmax(np.abs(right[-1]) * (state == 0))] or 1)
    near, far = (left[:, -1] @ (scaled_jacobian(h * null) - here) @ null for h in (1e-6, 2e-6))
    # The slope of a quadratic doubles with the distance. That of a cubic would quadruple.
    quadratic = abs(near) > 1e-14 * np.abs(here).max() and abs(far / near - 2) < 0.5
    return "transcritical" if quadratic else "branch point"
