"""Follow the cycle that is born at a Hopf point, as a parameter changes."""

from typing import Any

import numpy as np

from pplib.errors import ModelError
from pplib.formatting import listed, number
from pplib.model import Model, require_model
from pplib.numeric.bifurcation import bifurcation_diagram
from pplib.numeric.compiled import compiled_jacobian
from pplib.numeric.coordinates import choose_modes
from pplib.numeric.cycle import Cycle, cycle_of
from pplib.numeric.cycle_branch import CycleBranch, CyclePoint
from pplib.numeric.cycle_curve import CycleCurve, Lost, Solution
from pplib.numeric.cycle_events import crossing, ending
from pplib.numeric.diagram import BifurcationPoint
from pplib.numeric.floquet import NEUTRAL
from pplib.numeric.flow import Flow
from pplib.numeric.normal_form import critical_vectors
from pplib.numeric.shooting import PIECES, amplitude
from pplib.values import Array, interval

_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 0.01, 0.12, 1e-6
_MOST_STEPS = 400  # counting those that fail


def follow_cycle(
    model: Model, parameter: Any, bounds: Any, hopf: BifurcationPoint | None = None
) -> CycleBranch:
    """Return the branch of cycles born at a Hopf point, for as long as it stays within `bounds`.

    `hopf` is one of the ``.points`` of a bifurcation diagram of the same model and parameter.
    It can be left out if the range has just one Hopf point.

    Notes
    -----
    The method is pseudo-arclength continuation, with multiple shooting. It follows unstable
    cycles as well as stable ones, and goes round folds. Where the branch ends inside the range,
    ``.stopped`` says why. Two crossings of the unit circle that cancel within one step are
    missed. Narrow the range to look more closely.

    Examples
    --------
    >>> model = Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 1/2)"})
    >>> branch = follow_cycle(model, "K", (2, 4))
    >>> round(branch.hopf.value, 6), branch.at(3.5).stable
    (3.0, True)
    """
    require_model(model)
    model._require_autonomous()
    name = model._require_parameter(parameter)
    bounds = interval(bounds, name)
    hopf = _starting_point(model, name, bounds, hopf)
    curve, origin, tangent = _birth(model.at({name: hopf.value}), name, bounds, hopf)
    found, (word, stopped) = _walk(curve, origin, tangent)
    if not found:
        raise ModelError(
            f"No cycle was found beside the Hopf point at {name} = {number(hopf.value)}."
        )
    cycles = [cycle_of(solution.shot) for solution in found]
    if word == "range":  # exactly, not to within rounding
        last = cycles[-1]
        end = curve.flow.at(bounds[round(found[-1].point[-1])])
        cycles[-1] = Cycle(end, last._nodes, last.period, last._logs)
    rows, points, notes = _with_crossings(curve, found, cycles)
    places = (origin, *(place for place, _ in rows))
    ordered = tuple(cycle for _, cycle in rows)
    return CycleBranch(model, name, hopf, ordered, points, word, stopped, notes, curve, places)


def _starting_point(
    model: Model, name: str, bounds: tuple[float, float], hopf: Any
) -> BifurcationPoint:
    if hopf is None:
        found = [p for p in bifurcation_diagram(model, name, bounds).points if p.kind == "hopf"]
        if not found:
            raise ModelError(f"No Hopf point was found in this range of {name}. Widen the range.")
        if len(found) > 1:
            values = listed([number(point.value) for point in found])
            raise ModelError(
                f"There are Hopf points at {name} = {values}. Choose one from the points of "
                "bifurcation_diagram, and give it as hopf=."
            )
        hopf = found[0]
    if not isinstance(hopf, BifurcationPoint) or hopf.kind != "hopf":
        raise ModelError("hopf must be a Hopf point, from the points of a bifurcation_diagram.")
    if hopf._model != model.at({name: hopf.value}):
        raise ModelError(f"This Hopf point is not from a diagram of this model in {name}.")
    where = f"The Hopf point at {name} = {number(hopf.value)}"
    if not bounds[0] < hopf.value < bounds[1]:
        raise ModelError(f"{where} must be inside the range.")
    if not hopf.l1:
        raise ModelError(f"{where} is degenerate (l1 is {hopf.l1}), so it need not give a cycle.")
    return hopf


def _birth(
    model: Model, name: str, bounds: tuple[float, float], hopf: BifurcationPoint
) -> tuple[CycleCurve, Array, Array]:
    """Return the curve, the Hopf point as a cycle of no size, and the way in which it grows."""
    state = np.array(list(hopf.state.values()))
    jacobian = compiled_jacobian(model._equations)(state, model._parameter_vector())
    omega, q, _ = critical_vectors(jacobian, hopf.frequency or 0.0)
    modes = choose_modes(model, np.flatnonzero(state == 0).tolist())
    if model.nonnegative and np.abs(q[state == 0]).max(initial=0) > 1e-9:
        raise ModelError("The cycle from this Hopf point would make a population negative.")
    # Where the equilibrium is near the origin, only l1 says how large a small cycle is.
    unit = 1.0 if model.nonnegative else max(*np.abs(state), min(1.0, abs(hopf.l1 or 1) ** -0.5))
    flow = Flow(model, modes, unit, name)
    curve = CycleCurve(flow, bounds, flow.coordinates(state))
    swing = q[flow.present] / (state[flow.present] if model.nonnegative else 1)
    ellipse = np.outer(np.exp(2j * np.pi * np.arange(PIECES) / PIECES), swing).real
    origin = np.append(
        np.tile(curve.centre, PIECES), [np.log(2 * np.pi / omega), curve.place(hopf.value)]
    )
    tangent = np.append(ellipse, [0, 0])
    return curve, origin, tangent / np.linalg.norm(tangent * curve.weights(origin))


def _walk(
    curve: CycleCurve, origin: Array, tangent: Array
) -> tuple[list[Solution], tuple[str, str | None]]:
    found: list[Solution] = []
    here, length, bend = origin, _FIRST_STEP, 0 * origin
    for _ in range(_MOST_STEPS):
        if found:  # never step through a Hopf point, and back along the same cycles
            nodes = curve.nodes(here)
            shrinking = -((nodes - nodes.mean(axis=0)) * curve.nodes(tangent)).sum() / len(nodes)
            length = min(length, 0.6 * amplitude(nodes) ** 2 / max(shrinking, 1e-300))
        weights, guess = curve.weights(here), here + length * tangent + length**2 / 2 * bend
        new = curve.correct(guess, tangent * weights**2, 1e-10 if len(found) < 3 else 1e-8)
        # A long correction may have jumped to another branch.
        if new and np.linalg.norm((new.point - guess) * weights) > 0.25 * length:
            new = None
        if new and not 0 < new.point[-1] < 1:
            if found and (last := _at_wall(curve, here, new.point)):
                return [*found, last], ("range", None)
            new = None
        if new is None:
            if (length := length / 2) < _SHORTEST_STEP:
                break
            continue
        found.append(curve.refined(new))
        if reason := ending(curve, origin, found):
            return found, reason
        bend = (new.tangent - tangent) / length if found[-1] is new else 0 * found[-1].point
        here, tangent = found[-1].point, found[-1].tangent
        length = min(length * (1.5 if new.iterations <= 4 else 1.0), _LONGEST_STEP)
    where = f"{curve.flow.parameter} = {number(curve.value(here), 3)}"
    return found, ("failure", f"The cycle could not be followed beyond about {where}.")


def _at_wall(curve: CycleCurve, inside: Array, outside: Array) -> Solution | None:
    try:
        point, _ = curve.cycle_at(curve.bounds[int(outside[-1] >= 1)], inside, outside)
    except Lost:
        return None
    return curve.correct(point, np.eye(len(point))[-1] * np.sign(outside[-1] - inside[-1]))


def _with_crossings(
    curve: CycleCurve, found: list[Solution], cycles: list[Cycle]
) -> tuple[list[tuple[Array, Cycle]], tuple[CyclePoint, ...], tuple[str, ...]]:
    """Put each bifurcation in its place among the cycles."""
    rows = [(float(i), found[i].point, cycle) for i, cycle in enumerate(cycles)]
    points: dict[float, CyclePoint] = {}
    notes = []
    for rank, logs in enumerate(np.array([cycle._logs.real for cycle in cycles]).T):
        signed = np.flatnonzero(np.abs(logs) > NEUTRAL)
        for turn in np.flatnonzero(np.diff(np.sign(logs[signed]))):
            i, j = signed[turn : turn + 2]
            try:
                place, point = crossing(curve, found[i], found[j], rank)
            except Lost:
                near = f"{curve.flow.parameter} = {number(curve.value(found[i].point), 2)}"
                notes.append(f"A bifurcation near {near} could not be located.")
                continue
            stretch = np.array([curve.split(s.point, len(place)) for s in found[i : j + 1]])
            chord = (stretch[-1] - stretch[0]) * curve.weights(place) ** 2
            order = float(np.interp(place @ chord, stretch @ chord, range(i, j + 1)))
            if all(abs(order - other) > 1e-6 for other in points):  # a pair crosses as one
                points[order] = point
                rows.append((order, place, point.cycle))
    rows.sort(key=lambda row: row[0])
    in_order = tuple(points[order] for order in sorted(points))
    return [row[1:] for row in rows], in_order, tuple(dict.fromkeys(notes))
