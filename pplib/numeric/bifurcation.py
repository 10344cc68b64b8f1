"""Find the branches of equilibria over a parameter's range, and where they change."""

import time
from itertools import pairwise
from typing import Any

import numpy as np

from pplib.formatting import number
from pplib.model import Model, require_model
from pplib.numeric.coordinates import staying_at_zero
from pplib.numeric.crossings import Crossing, crossings
from pplib.numeric.diagram import BifurcationDiagram, BifurcationPoint, Branch
from pplib.numeric.equilibria import CURVE, equilibria
from pplib.numeric.face_curve import EDGE, FaceCurve, Range
from pplib.numeric.linearisation import is_stable
from pplib.symbolic.faces import Face
from pplib.values import Array, ByName, interval, positive_number

# Where in the range to look first. Round numbers are too often bifurcations themselves.
_FRACTIONS = (0.0013, 0.1093, 0.2371, 0.3659, 0.4937, 0.6211, 0.7487, 0.8779, 0.9989)
_ROUNDS = 6
_MANY_SEEDS = 300

Seed = tuple[Array, float, bool]  # a state, the parameter's value, and whether it is stable


def bifurcation_diagram(
    model: Model, parameter: Any, bounds: Any, *, seconds: float = 20
) -> BifurcationDiagram:
    """Return the equilibria as `parameter` runs over `bounds`, with their bifurcations.

    Notes
    -----
    Branches start from the equilibria at nine values across the range, and at one between
    each pair of bifurcations found. Each is followed by pseudo-arclength continuation. Points
    strictly inside the range are placed to 1e-8 or better, relative to the size of the range.
    A range of more than three powers of ten is examined on a logarithmic scale.

    A closed branch that meets no other and lies between two of those values is missed. Narrow
    the range to look more closely. Any trouble on the way is listed in ``.notes``.

    A large food web has hundreds of branches. The stable ones are then followed first, and the
    work stops with a note after `seconds` of processor time.

    Examples
    --------
    >>> bifurcation_diagram(Model("dx/dt = x*(1 - x) - h"), "h", (0.1, 0.4))
    kind  h     x
    fold  0.25  0.5
    """
    require_model(model)
    model._require_autonomous()
    name = model._require_parameter(parameter)
    low, high = interval(bounds, name)
    span = Range.of(low, high, model.parameters.get(name, 1.0))
    tracer = _Tracer(model.at({name: high}), name, span, positive_number(seconds, "seconds"))
    for _ in range(_ROUNDS):
        special = sorted({0.0, 1.0, *(span.place(point.value) for point in tracer.points)})
        gaps = [(a, b) for a, b in pairwise(special) if b - a > 1e-7]
        fresh = [a + 0.47 * (b - a) for a, b in gaps if not any(a < v < b for v in tracer.tried)]
        if not fresh:
            break
        tracer.trace(tracer.seeds(fresh))
    points = sorted(tracer.points, key=lambda p: (round(span.place(p.value), 8), p.kind))
    notes = tuple(dict.fromkeys(tracer.notes))
    return BifurcationDiagram(
        model, name, (low, high), tuple(tracer.branches), tuple(points), notes
    )


class _Tracer:
    """Collects the branches, and never follows one twice."""

    def __init__(self, model: Model, name: str, span: Range, seconds: float) -> None:
        self.model, self.name, self.span = model, name, span
        self._seconds, self._started = seconds, time.process_time()
        self.branches: list[Branch] = []
        self.points: list[BifurcationPoint] = []
        self.notes: list[str] = []
        self.tried: list[float] = []
        self._traced: dict[Face, list[Array]] = {}
        self._faces: dict[tuple[int, ...], Face] = {}
        seeds = self.seeds(list(_FRACTIONS), share=0.6)
        sizes = np.abs([seed[0] for seed in seeds]).reshape(-1, len(model.names)).T
        positive = [s[s > 0] if s.any() else np.ones(1) for s in sizes]
        # A density that spans many powers of ten must not be mistaken for 0 at its low end.
        self.typical = np.array([min(np.median(s), 1e3 * s.min()) for s in positive])
        self.largest = np.array([s.max() for s in positive])
        self.trace(seeds)

    def seeds(self, places: list[float], share: float = 1.0) -> list[Seed]:
        self.tried += places
        seeds = []
        for value in map(self.span.value, places):
            if self._out_of_time(share):
                break
            for found in equilibria(self.model.at({self.name: value}), seconds=0):
                if found.kind == CURVE:
                    self.notes.append("The model has a curve of equilibria, which is not drawn.")
                else:
                    seeds.append((np.array(list(found.state.values())), value, bool(found.stable)))
        return seeds

    def trace(self, seeds: list[Seed]) -> None:
        many = len(seeds) > _MANY_SEEDS
        ordered = sorted(seeds, key=lambda seed: (many and not seed[2], np.count_nonzero(seed[0])))
        for state, value, _ in ordered:
            if self._out_of_time():
                break
            indices = self._invariant_face(state)
            face = FaceCurve(self.model, self.name, self.span, indices, self.typical, self.largest)
            seed, curve = face.coordinates(state, value), face.curve
            traced = self._traced.setdefault(indices, [])
            inside = (curve.lower < seed).all() and (seed < curve.upper).all()
            if inside and not any(curve.passes(points, seed) for points in traced):
                points, finished = curve.through(seed)
                if not finished:
                    ends = " to ".join(number(face.value(points[i]), 4) for i in (0, -1))
                    self.notes.append(f"A branch could be followed only from {self.name} = {ends}.")
                if len(points) > 1:
                    traced.append(points)
                    self._record(face, points)

    def _out_of_time(self, share: float = 1.0) -> bool:
        if late := time.process_time() - self._started > share * self._seconds:
            self.notes.append(
                f"The diagram is incomplete, as it needs more than {self._seconds:g} s. "
                "Give it more with seconds=..., or take a submodel with model.without(...)."
            )
        return late

    def _invariant_face(self, state: Array) -> Face:
        zeros = tuple(np.flatnonzero(state == 0).tolist())
        if zeros not in self._faces:
            absent = staying_at_zero(self.model, zeros, keep=self.name)
            self._faces[zeros] = tuple(i for i in range(len(state)) if i not in absent)
        return self._faces[zeros]

    def _record(self, face: FaceCurve, points: Array) -> None:
        spectra = np.array([face.eigenvalues(point) for point in points])
        found, explained = crossings(face, points, spectra)
        if not explained:
            self.notes.append("An eigenvalue changes sign at a point that could not be classified.")
        rows = [(float(i), points[i], is_stable(spectrum)) for i, spectrum in enumerate(spectra)]
        for crossing in found:
            self._add_point(face, crossing)
            # One eigenvalue is on the axis here, so only a positive one can decide.
            real = face.eigenvalues(crossing.point).real
            unstable = real[0] > 1e-6 * np.abs(spectra[int(crossing.place)]).max()
            rows.append((crossing.place, crossing.point, False if unstable else None))
        rows += [(place, end, None) for place, end in self._extinctions(face, points)]
        _, ordered, stable = zip(*sorted(rows, key=lambda row: row[0]), strict=True)
        values = np.array([face.value(point) for point in ordered])
        states = np.array([face.state(point) for point in ordered])
        present = tuple(self.model.names[i] for i in face.face)
        self.branches.append(Branch(self.model, values, states.T, stable, present))

    def _extinctions(self, face: FaceCurve, points: Array) -> list[tuple[float, Array]]:
        """Carry a branch the last tiny way to where a density is exactly zero."""
        ends = []
        for place, end, inner in (
            (-1, points[0], points[1]),
            (len(points), points[-1], points[-2]),
        ):
            vanishing = np.flatnonzero((end[:-1] < 2 * EDGE) & self.model.nonnegative)
            tangent = face.curve.tangent(end, end - inner)
            if len(vanishing) and tangent is not None and tangent[vanishing[0]] < -1e-4:
                last = end - tangent * end[vanishing[0]] / tangent[vanishing[0]]
                last[:-1][last[:-1] < EDGE * 1e-3] = 0
                ends.append((float(place), last))
        return ends

    def _add_point(self, face: FaceCurve, crossing: Crossing) -> None:
        state, value = face.state(crossing.point), face.value(crossing.point)
        state[np.abs(state) < 1e-11 * self.typical] = 0
        place = self.span.place(value)
        for known in self.points:  # where two branches meet, each finds the same point
            if abs(self.span.place(known.value) - place) >= 1e-7:
                continue
            distance = np.abs(list(known.state.values()) - state) / (self.typical + np.abs(state))
            same_type = (known.kind == "hopf") == (crossing.kind == "hopf")
            if same_type and distance.max() < 1e-7:
                return
        named = ByName(zip(self.model.names, state.tolist(), strict=True))
        model = self.model.at({self.name: value})
        self.points.append(BifurcationPoint(crossing.kind, value, named, crossing.frequency, model))
