"""Notice when a reaction–diffusion run cannot go on, and say why."""

from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from pplib.formatting import listed, number
from pplib.model import Equations, Model
from pplib.numeric.coordinates import LARGEST_LOG
from pplib.numeric.profiles import PRESENT, log_births
from pplib.values import Array

_CHECK_EVERY = 2000


class Watch:
    """Looks at each step. `t` and `u` are those of the last sound one, with a row for each cell.

    A run is too slow if thousands of steps cover only a sliver of the time `patience`.
    """

    def __init__(self, model: Model, t: float, u: Array, patience: float, floor: float) -> None:
        self.t, self.u = t, u
        self._model, self._logs, self._patience = model, model.nonnegative, patience
        self._first, self._before = u, (t, u)
        self._steps, self._checked = 0, t
        self._divisors = _divisors(model._equations) if self._logs and floor else []
        self._floor = floor

    def check(self, t: float, u: Array, failed: bool) -> str | None:
        """Take in a step, and return why the run must stop, if it must."""
        if failed or not (u.max() < LARGEST_LOG if self._logs else np.abs(u).max() < 1e300):
            return self._why()
        step = t - self.t
        if step > 0:
            self._before, self.t, self.u = (self.t, self.u), t, u
        if self._divisors and self._depths(u).max() > -np.log(self._floor):
            return self._stop_at_floor()
        if step < 1e-11 * t:
            return self._why()
        self._steps += 1
        if self._steps % _CHECK_EVERY == 0:
            if t - self._checked < 1e-3 * min(t, self._patience):
                return self._why()
            self._checked = t
        return None

    def late_birth(self, absent: Any) -> str | None:
        """Return why the run must stop, if a species is being born where it is held at zero."""
        if absent.any():
            born = absent & (log_births(self._model, self.t, self.u) > PRESENT)
            if names := self._names(born):
                return f"{names} cannot be born later in a run. Give it a small positive start."
        return None

    def _speed(self) -> Array:
        """Return the change over the last step, scaled up to the time since the start.

        The equations' own rates would not do: in a trough they are huge terms that all but cancel.
        """
        t, u = self._before
        return (self.u - u) * self.t / max(self.t - t, 1e-300)

    def _depths(self, u: Array) -> Array:
        """Return how far each divisor's deepest trough is below both its start and its peak."""
        columns = u[:, self._divisors]
        level = np.minimum(self._first[:, self._divisors], columns.max(axis=0))
        return (level - columns).max(axis=0)

    def _stop_at_floor(self) -> str:
        """Go back to the moment of crossing, which does not depend on the solver's steps."""
        t, u = self._before
        old, new = self._depths(u), self._depths(self.u)
        i = int(new.argmax())
        share = (-np.log(self._floor) - old[i]) / (new[i] - old[i])
        self.t, self.u = t + share * (self.t - t), u + share * (self.u - u)
        name = self._model.names[self._divisors[i]]
        return (
            f"{name} collapsed at t = {number(self.t, 4)}: a trough fell to {self._floor:g} of "
            f"its starting level, and the equations divide by {name}."
        )

    def _why(self) -> str:
        when, speed = f"t = {number(self.t, 4)}", self._speed()
        if self._logs:
            rising = (self.u > 230) | ((speed > 1e6) & (self.u > self._first.max(axis=0) + 5))
            falling = (speed < -1e4) & (self.u < self._first - 8)
        else:
            large = np.abs(self.u) > 100 * np.abs(self._first).max(axis=0)
            rising = (np.abs(self.u) > 1e100) | (large & (speed / self.u > 1e6))
            falling = np.zeros_like(rising)
        if names := self._names(rising):
            return f"{names} grew too large to follow at {when}."
        if names := self._names(falling):
            return f"{names} reached zero somewhere at {when}."
        return f"The equations are singular, or change too fast to follow, after {when}."

    def _names(self, where: Any) -> str:
        pairs = zip(self._model.names, where.T, strict=True)
        return listed([name for name, cells in pairs if cells.any()])


@lru_cache(maxsize=64)
def _divisors(equations: Equations) -> list[int]:
    """Return the variables in any denominator that vanishes with the densities."""
    origin = dict.fromkeys(equations.variables, sp.S.Zero)
    powers = sp.Tuple(*equations.rates).atoms(sp.Pow)
    bases = [p.base for p in powers if p.exp.is_negative and p.base.xreplace(origin) == 0]
    return [i for i, x in enumerate(equations.variables) if any(base.has(x) for base in bases)]
