"""What can happen along a branch of cycles: a multiplier crosses the unit circle, or it ends."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.optimize import brentq

from pplib.formatting import listed, number
from pplib.numeric.compiled import compiled_jacobian, compiled_rates
from pplib.numeric.cycle import Cycle, cycle_of
from pplib.numeric.cycle_branch import CyclePoint
from pplib.numeric.cycle_curve import CycleCurve, Lost, Solution
from pplib.numeric.floquet import NEUTRAL, within_face
from pplib.numeric.shooting import amplitude, solve
from pplib.values import Array

_LONGEST = 100  # times the period at the Hopf point
_RAREST = 1e-5  # times the density at the Hopf point


def crossing(
    curve: CycleCurve, before: Solution, after: Solution, rank: int
) -> tuple[Array, CyclePoint]:
    """Locate where the multiplier of this rank, by modulus, crosses between two cycles."""

    @cache
    def at(fraction: float) -> tuple[Solution, Cycle]:
        ends: dict[float, Solution] = {0: before, 1: after}
        found = ends.get(fraction) or curve.between(before.point, after.point, fraction)
        return found, cycle_of(found.shot)

    def log_modulus(fraction: float) -> float:
        value = float(at(fraction)[1]._logs[rank].real)
        return value if abs(value) > NEUTRAL / 100 else 0.0

    found, cycle = at(brentq(log_modulus, 0, 1, xtol=1e-9))
    critical = cycle._logs[rank]
    if abs(critical.real) > 1e-3:
        raise Lost  # it jumped across the circle
    if abs(np.sin(critical.imag)) > 1e-6:
        kind = "torus"
    elif np.cos(critical.imag) < 0:
        kind = "period doubling"
    elif critical not in within_face(found.shot):
        kind = "transcritical"
    else:
        kind = "fold" if before.tangent[-1] * after.tangent[-1] < 0 else "branch point"
    return curve.split(found.point, len(after.point)), CyclePoint(
        kind, cycle.model.parameters[curve.flow.parameter], cycle
    )


def ending(curve: CycleCurve, hopf: Array, found: Sequence[Solution]) -> tuple[str, str] | None:
    """Return why the branch should end at its latest cycle, in a word and in a sentence."""
    last, name = found[-1], curve.flow.parameter
    value, nodes = curve.value(last.point), last.shot.nodes
    sizes = [amplitude(solution.shot.nodes) for solution in (found[0], *found[-2:])]
    if sizes[-1] < min(sizes[:-1]):
        # Near a Hopf point the parameter changes as the square of the amplitude.
        change = value - curve.value(found[-2].point)
        value += change * sizes[-1] ** 2 / (sizes[-2] ** 2 - sizes[-1] ** 2)
        return "hopf", f"The cycle shrinks into a Hopf point near {name} = {number(value, 4)}."
    stalled = abs(last.tangent[-1]) < 1e-5 * abs(last.point[-1] - hopf[-1]) * last.tangent[-2]
    if stalled and (saddle := _saddle_beside(cycle_of(last.shot))):
        return "saddle", (
            f"The period grows steeply as {name} nears {number(value, 5)}, and the cycle closes in "
            f"on the saddle at {saddle}. This suggests a homoclinic loop, or a loop through "
            "several saddles."
        )
    near = f"near {name} = {number(value, 3)}"
    if last.point[-2] - hopf[-2] > np.log(_LONGEST):
        return "period", f"The period grows past {_LONGEST} times its first value {near}."
    if curve.flow.model.nonnegative:
        rare = np.flatnonzero(nodes.max(axis=0) < curve.centre + np.log(_RAREST))
        if len(rare) and abs(last.tangent[-1]) < 1e-3:
            names = listed([curve.flow.model.names[curve.flow.present[i]] for i in rare])
            return "extinction", f"The cycle loses {names} {near}."
    return None


def _saddle_beside(cycle: Cycle) -> str | None:
    """Return the saddle that the slowest part of a cycle almost touches, as text."""
    flow, equations = cycle._flow, cycle.model._equations
    rates, jacobian, face = compiled_rates(equations), compiled_jacobian(equations), flow.present
    states = flow.states(cycle._outline[1])
    extent = np.maximum(np.ptp(states, axis=0)[face], 1e-300)
    speeds = np.abs(rates.many(states, flow.values)[:, face, 0] / extent).max(axis=1)
    slowest = states[np.argmin(speeds)]
    state = slowest.copy()
    for _ in range(6):
        matrix = jacobian(state, flow.values)[np.ix_(face, face)]
        if (step := solve(matrix, rates(state, flow.values)[face, 0])) is None:
            return None
        state[face] -= step
    real = np.linalg.eigvals(matrix).real
    close = (
        np.abs(step / extent).max() < 1e-8 and np.abs((state - slowest)[face] / extent).max() < 0.02
    )
    if not (close and real.min() < 0 < real.max()):
        return None
    state[face] = np.where(np.abs(state[face]) < 1e-8 * extent, 0, state[face])
    return ", ".join(f"{n} = {number(x, 3)}" for n, x in zip(cycle.model.names, state, strict=True))
