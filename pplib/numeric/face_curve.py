"""The equilibria on one face, as a curve for continuation to follow."""

import math
from dataclasses import dataclass

import numpy as np

from pplib.model import Model
from pplib.numeric.compiled import compiled_balance, compiled_jacobian
from pplib.numeric.continuation import Curve
from pplib.numeric.linearisation import Eigenvalues, eigenvalues_at
from pplib.symbolic.faces import Face
from pplib.values import Array

# A branch is followed to this close to a species' extinction, where it meets another.
EDGE = 1e-7
FARTHEST = 16.0


@dataclass(frozen=True)
class Range:
    """A parameter's range, with each value's place in it from 0 to 1.

    Places are evenly spaced in the value or, given a `unit`, in its logarithm above that unit.
    """

    low: float
    high: float
    unit: float | None = None

    @classmethod
    def of(cls, low: float, high: float, usual: float) -> "Range":
        """Use logarithms where even steps would pass over the low end, or the `usual` value."""
        unit = low if low > 0 else min(abs(usual) or 1.0, 1.0)
        return cls(low, high, unit if high - low > 1000 * unit else None)

    def place(self, value: float) -> float:
        low, high, here = map(self._even, (self.low, self.high, value))
        return (here - low) / (high - low)

    def value(self, place: float) -> float:
        low, high = self._even(self.low), self._even(self.high)
        even = low + (high - low) * place
        return even if self.unit is None else self.unit * math.sinh(min(max(even, -700), 700))

    def slope(self, place: float) -> float:
        width = self._even(self.high) - self._even(self.low)
        return width if self.unit is None else width * math.hypot(self.unit, self.value(place))

    def _even(self, value: float) -> float:
        return value if self.unit is None else math.asinh(value / self.unit)


class FaceCurve:
    """Coordinates of order 1, whatever the units: asinh(x/typical x), and the parameter's place.

    The inverse hyperbolic sine is linear near 0, which a branch can reach, and logarithmic far
    out, so that a branch that escapes to infinity takes few steps.
    """

    def __init__(
        self, model: Model, parameter: str, span: Range, face: Face, typical: Array, largest: Array
    ) -> None:
        self.model, self.face, self.typical = model, list(face), typical
        self._span = span
        self._values = model._parameter_vector()
        self._slot = model.parameter_names.index(parameter)
        self._balance = compiled_balance(model._equations, model.symbols(parameter))
        places = np.arange(len(typical) * (len(typical) + 2)).reshape(len(typical), -1)
        self._entries = places[np.ix_(self.face, [0, *(i + 1 for i in face), -1])]
        self._sizes = typical[self.face].tolist()
        far = (FARTHEST + np.log(largest / typical))[self.face]
        lower = np.full(len(face), EDGE) if model.nonnegative else -far
        self.curve = Curve(self._system, np.append(lower, 0.0), np.append(far, 1.0))

    def coordinates(self, state: Array, value: float) -> Array:
        scaled = np.arcsinh(state / self.typical)[self.face]
        return np.append(scaled, self._span.place(value))

    def state(self, point: Array) -> Array:
        state = np.zeros(len(self.typical))
        state[self.face] = np.sinh(point[:-1])
        return state * self.typical

    def value(self, point: Array) -> float:
        return self._span.value(float(point[-1]))

    def parameters(self, point: Array) -> list[float]:
        return [*self._values[: self._slot], self.value(point), *self._values[self._slot + 1 :]]

    def jacobian(self, state: Array, point: Array) -> Array:
        """The whole model's Jacobian, so that it includes invasion by absent species."""
        return compiled_jacobian(self.model._equations)(state, self.parameters(point))

    def eigenvalues(self, point: Array) -> Eigenvalues:
        return eigenvalues_at(self.model._equations, self.state(point), self.parameters(point))

    def _system(self, point: Array) -> tuple[Array, Array]:
        *scaled, place = point.tolist()
        state, stretch = [0.0] * len(self.typical), []
        for i, size, u in zip(self.face, self._sizes, scaled, strict=True):
            state[i] = size * math.sinh(u)
            stretch.append(size * math.cosh(u))
        table = self._balance(np.array(state), self.parameters(point)).take(self._entries)
        return table[:, 0], table[:, 1:] * [*stretch, self._span.slope(place)]
