"""Find a periodic orbit near a start, or say why there seems to be none."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from pplib.errors import ModelError
from pplib.model import Model, require_model
from pplib.numeric.coordinates import choose_modes
from pplib.numeric.cycle import Cycle, cycle_of
from pplib.numeric.fate import dying_out, fate, trend
from pplib.numeric.floquet import NEUTRAL, within_face
from pplib.numeric.flow import Flow, flow_from
from pplib.numeric.sections import Walk
from pplib.numeric.shooting import MOST_PIECES, PIECES, Shot, amplitude, shoot, solve
from pplib.values import Array

_MOST_LOOPS = 8  # that a cycle may make before it closes
_SMALLEST = 1e-6  # a smaller cycle cannot be told from an equilibrium


def find_cycle(model: Model, start: Any) -> Cycle:
    """Return a periodic orbit near `start`, stable or not. Raise `ModelError` if none is found.

    A species that starts at zero stays there, unless another gives birth to it. The multipliers
    still say whether it could invade.

    Notes
    -----
    One turn of the orbit from the start is closed up by Newton's method, with multiple shooting.
    If that fails, the search begins again from further along the orbit, and from back in time.
    So the cycle may be one that the orbit approaches, even on a boundary, or one that it leaves.
    A saddle cycle attracts in neither direction, so it needs a start close to it.

    An orbit counts only if Newton's method converges and the cycle is isolated, with no second
    multiplier within 1e-7 of 1. So a slow spiral is refused, and so is a centre. A refusal is
    numerical evidence, not a proof that the model has no cycle.

    Examples
    --------
    >>> circle = Model({"x": "x - y - x*(x^2 + y^2)", "y": "x + y - y*(x^2 + y^2)"},
    ...                nonnegative=False)
    >>> find_cycle(circle, [0.5, 0])  # the period is 2π, and a multiplier is exp(-4π)
    period   multipliers   stability  x        y
    6.28319  1, 3.487e-06  stable     -1 to 1  -1 to 1
    """
    require_model(model)
    flow, u, _ = flow_from(model, start)
    if len(u) < 2:
        raise ModelError(f"A cycle needs two variables that change, but this start has {len(u)}.")
    if shot := _closed_near(flow, u, 1):
        return cycle_of(shot)
    forwards, backwards = Walk(flow, u), Walk(flow, u, -1)
    seen: list[Array] = []
    for walk, stretches in ((forwards, 4), (backwards, 4), (forwards, 30), (backwards, 12)):
        rows = [rows for _, rows in walk.stretches(stretches)]
        if walk is forwards:
            seen += rows
            if walk.ending is None and (cycle := _without_the_dying(flow, seen)):
                return cycle
        sense = 1 if walk is forwards else -1
        if walk.ending is None and (shot := _closed_near(flow, walk.u, sense)):
            return cycle_of(shot)
    growth = trend(forwards, seen)
    if growth and (shot := _ahead_of_spiral(flow, forwards.u, growth)):
        return cycle_of(shot)
    raise ModelError(f"No cycle was found. {fate(forwards, seen, growth)}")


def _ahead_of_spiral(flow: Flow, u: Array, growth: int) -> Shot | None:
    """Jump to where a slow spiral is heading, by enlarging or shrinking one of its turns."""
    for time, _ in islice(_returns(flow, u, 1), 1):
        turn = flow.run(u, np.linspace(0, time, 65))[0][:-1]
        centre = turn.mean(axis=0)
        lowest = turn[(turn - centre).max(axis=1).argmin()]  # far out, a peak is too violent
        for factor in (2.0, 4.0, 8.0):
            if shot := _closed_near(flow, centre + factor**growth * (lowest - centre), 1):
                return shot
    return None


def _closed_near(flow: Flow, u: Array, sense: int) -> Shot | None:
    for time in _return_times(flow, u, sense):
        if shot := _close(flow, _nodes(flow, u, time), abs(time)):
            return _once_round(shot, sense)
    return None


def _nodes(flow: Flow, u: Array, time: float) -> Array:
    """Cut a turn into pieces, in their order in time: many pieces, if errors grow fast on it."""
    nodes = flow.run(u, np.linspace(0, time, MOST_PIECES + 1))[0][:-1]
    nodes = nodes if time > 0 else np.roll(nodes[::-1], 1, axis=0)
    few = nodes[:: MOST_PIECES // PIECES]
    shot = shoot(flow, few, abs(time))
    return few if shot and shot.growth() < 100 else nodes


def _returns(flow: Flow, u: Array, sense: int) -> Iterator[tuple[float, float]]:
    """Yield when the orbit comes back to the plane across it at u, and how far from u."""
    normal = sense * flow.velocity(u)
    if not np.isfinite(normal).all():
        return
    for time, point in Walk(flow, u, sense).crossings(lambda rows: (rows - u) @ normal, 8):
        yield time, float(np.linalg.norm(point - u))


def _return_times(flow: Flow, u: Array, sense: int) -> list[float]:
    """Return the likeliest periods: a later return only if it is much closer than all before."""
    times, nearest = [], np.inf
    for time, gap in islice(_returns(flow, u, sense), _MOST_LOOPS):
        if gap < nearest / 4:
            times.append(time)
        nearest = min(nearest, gap)
        if gap < 1e-8 * flow.unit:
            break
    return times[::-1][:3]


def _once_round(shot: Shot, sense: int) -> Shot:
    """Newton's method is as content with two turns of a cycle as with one."""
    flow, u = shot.flow, shot.nodes[0]
    for time, gap in _returns(flow, u, sense):
        if abs(time) > 0.75 * shot.period:
            break
        if gap < 1e-5 * np.ptp(flow.run(u, np.linspace(0, time, PIECES))[0], axis=0).max():
            return _close(flow, _nodes(flow, u, time), abs(time)) or shot
    return shot


def _close(flow: Flow, nodes: Array, period: float) -> Shot | None:
    """Run Newton's method from a guess."""
    first, previous, stalls = amplitude(nodes), np.inf, 0
    for iteration in range(20):
        size = amplitude(nodes)
        if not max(first / 300, _SMALLEST * flow.unit) < size < 1000 * first:
            return None
        if (shot := shoot(flow, nodes, period)) is None:
            return None
        gaps, matrix = shot.equations()
        if (
            np.abs(gaps).max() < 1e-8 * size + 1e-9 * flow.unit
            and np.abs(within_face(shot)).min() < NEUTRAL
        ):
            if iteration > 0:  # a spiral also looks like this, close enough to a weak focus
                return None
            raise ModelError(
                "No isolated cycle was found. The orbit closes, but a second multiplier is 1, so "
                "its neighbours seem to close too, as they do round a centre. A spiral too slow "
                "to measure would look the same. Look for a first integral."
            )
        # An equilibrium closes too. Dividing the gaps by the amplitude removes that solution.
        growth = (nodes - nodes.mean(axis=0)).ravel() / (len(nodes) * size**2)
        if (step := solve(matrix - np.outer(gaps, np.append(growth, 0)), -gaps)) is None:
            return None
        move = step[:-1].reshape(nodes.shape)
        length = max(np.abs(move).max() / size, abs(step[-1]))
        if length < 1e-9 or previous / 2 < length < 1e-6:  # converged, or down to rounding
            return shot
        stalls += length > 0.9 * previous
        if stalls > 4:
            return None
        previous, damping = length, min(1.0, 0.7 / length)
        nodes, period = nodes + damping * move, period * float(np.exp(damping * step[-1]))
    return None


def _without_the_dying(flow: Flow, seen: list[Array]) -> Cycle | None:
    """Look for a cycle on the face that the orbit is approaching."""
    if not (dying := dying_out(flow, seen)):
        return None
    modes = choose_modes(flow.model, set(range(len(flow.modes))) - set(flow.present) | set(dying))
    face = replace(flow, modes=modes)
    if "plain" in modes or len(face.present) < 2:
        return None
    shot = _closed_near(face, flow.rows(seen[-1][-1:])[face.present, 0], 1)
    cycle = shot and cycle_of(shot)
    return cycle if cycle and cycle.stable else None
