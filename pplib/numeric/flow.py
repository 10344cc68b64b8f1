"""The flow of a model on one face, and its derivatives, for the tools that look for cycles."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import odeint

from pplib.errors import ModelError
from pplib.formatting import assignments
from pplib.model import Equations, Model, real_jacobian
from pplib.numeric.compiled import FLOAT_ERRORS, compile_formulas, compiled_jacobian
from pplib.numeric.coordinates import Mode, choose_modes, formulas_in
from pplib.numeric.simulation import simulate
from pplib.values import Array

TOLERANCE = 1e-11
_MOST_STEPS = 3000  # between two outputs


@dataclass(frozen=True)
class Flow:
    """Coordinates u are the variables that are present: logarithms, if they are populations.

    `unit` is a typical size of u. Derivatives are also taken in `parameter`, if it is given.
    """

    model: Model
    modes: tuple[Mode, ...]
    unit: float = 1.0
    parameter: str | None = None
    tolerance: float = TOLERANCE

    @cached_property
    def present(self) -> list[int]:
        return [i for i, mode in enumerate(self.modes) if mode != "held"]

    @cached_property
    def values(self) -> list[float]:
        return self.model._parameter_vector()

    @cached_property
    def _own_tolerances(self) -> tuple[Array, Array]:
        return self.tolerances(0)

    def at(self, value: float) -> "Flow":
        return replace(self, model=self.model.at({self.parameter: value}))

    def coordinates(self, state: Array) -> Array:
        return np.log(state[self.present]) if self.model.nonnegative else state[self.present]

    def states(self, u: Array) -> Array:
        """Return the whole state, for one point or for each row."""
        states = np.zeros((*u.shape[:-1], len(self.modes)))
        with np.errstate(over="ignore"):
            states[..., self.present] = np.exp(u) if self.model.nonnegative else u
        return states

    def rows(self, u: Array) -> Array:
        """Return one row for each variable, as a `Trajectory` keeps them."""
        rows = np.full((len(self.modes), len(u)), -np.inf)
        rows[self.present] = u.T
        return rows

    def velocity(self, u: Array) -> Array:
        return np.array(self.rates(linearised=False)(u, 0.0))

    def velocities(self, rows: Array) -> Array:
        rates = self.rates(linearised=False)
        return np.array([rates(u, 0.0) for u in rows])

    def run(self, start: Array, times: Any) -> tuple[Array, Array]:
        """Return u at each time, and the steps taken between times. After a failure u is NaN."""
        return integrate(self.rates(linearised=False), start, times, *self._own_tolerances)

    def linearised(self, start: Array, time: float) -> tuple[Array, Array, float]:
        """Return the end of an orbit, its derivatives, and the integral of the divergence.

        The derivatives have a column for each coordinate of the start, and one for the parameter.
        """
        n = len(start)
        first = np.concatenate([start, [0.0], np.eye(n, n + (self.parameter is not None)).ravel()])
        tolerances = self.tolerances(len(first) - n)
        last = integrate(self.rates(linearised=True), first, [0, time], *tolerances)[0][-1]
        return last[:n], last[n + 1 :].reshape(n, -1), float(last[n])

    def tolerances(self, extra: int) -> tuple[Array, Array]:
        """Return the relative and absolute errors allowed in u, and in `extra` further unknowns."""
        allowed = self.tolerance
        own = (1e-13, allowed) if self.model.nonnegative else (allowed, allowed / 100 * self.unit)
        table = np.array([own] * len(self.present) + [(10 * allowed,) * 2] * extra)
        return table[:, 0].copy(), table[:, 1].copy()

    def rates(self, linearised: bool) -> Callable[[Array, float], list[float]]:
        """Return the right-hand side for `odeint`, alone or with its variational equations."""
        parameter = self.parameter if linearised else None
        function = _compile(self.model._equations, self.modes, linearised, parameter)
        values = self.values

        def rates(u: Array, t: float) -> list[float]:
            try:
                return function(*u.tolist(), *values)
            except OverflowError:  # a trial step went too far. This makes the solver shorten it.
                return [1e100] * len(u)
            except FLOAT_ERRORS:
                return [math.nan] * len(u)

        return rates


def flow_from(model: Model, start: Any) -> tuple[Flow, Array, float]:
    """Return the flow on the start's face, the start in its coordinates, and the time there.

    The time is 0, unless a species that starts at zero had to be born first.
    """
    if model._equations.time is not None:
        raise ModelError(
            "The equations depend on the time t, so an orbit that returns to a state need not "
            "repeat itself. Use simulate, or replace t by a parameter."
        )
    state, time = model._start_vector(start), 0.0
    modes = choose_modes(model, np.flatnonzero(state == 0).tolist())
    if model.nonnegative and "plain" in modes:
        time = 1e-3 * time_scale(model, state)
        state = np.array(list(simulate(model, state, time, points=2).final.values()))
        modes = tuple("log" if x > 0 else "held" for x in state)
    flow = Flow(model, modes, 1.0 if model.nonnegative else float(np.abs(state).max()) or 1.0)
    u = flow.coordinates(state)
    if not np.isfinite(flow.velocity(u)).all():
        where = assignments(dict(zip(model.names, state, strict=True)))
        raise ModelError(f"The equations are singular or undefined at the start, {where}.")
    return flow, u, time


def time_scale(model: Model, state: Array) -> float:
    """Return a rough time in which the fastest change near a state happens."""
    jacobian = compiled_jacobian(model._equations)(state, model._parameter_vector())
    fastest = np.abs(np.linalg.eigvals(np.where(np.isfinite(jacobian), jacobian, 0))).max()
    return 1 / float(fastest or 1)


def integrate(
    rates: Callable[..., Any], start: Array, times: Any, relative: Array, absolute: Array
) -> tuple[Array, Array]:
    """Call `odeint`, and put NaN in every row from its first failure on."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its failures are read from the report instead
        rows, report = odeint(
            rates, start, times, rtol=relative, atol=absolute, mxstep=_MOST_STEPS, full_output=True
        )
        reached = np.abs(report["tcur"]) >= np.abs(times[1:]) * (1 - 1e-13)
        sound = np.logical_and.accumulate(reached & (np.abs(rows[1:]) < 1e100).all(axis=1))
    rows[1:][~sound] = np.nan
    return rows, np.where(sound, np.diff(report["nst"], prepend=0), 0)


@lru_cache(maxsize=128)
def _compile(
    equations: Equations, modes: tuple[Mode, ...], linearised: bool, parameter: str | None
) -> Callable[..., list[float]]:
    present = [i for i, mode in enumerate(modes) if mode != "held"]
    variables = [equations.variables[i] for i in present]
    formulas = [formulas_in(equations, modes)[i] for i in present]
    logs = {variable: sp.Dummy() for variable in variables if "log" in modes}
    unknowns = [logs.get(variable, variable) for variable in variables]
    if linearised:
        n, varied = len(present), [] if parameter is None else [equations.symbols[parameter]]
        slopes = real_jacobian(formulas, variables + varied)
        jacobian = slopes[:, :n] * sp.diag(*(v if logs else 1 for v in variables))
        change = sp.Matrix(n, n + len(varied), lambda i, j: sp.Dummy())
        forcing = sp.zeros(n).row_join(slopes[:, n:])
        formulas += [jacobian.trace(), *(jacobian * change + forcing)]
        unknowns += [sp.Dummy(), *change]
    definitions = [(variable, sp.exp(log)) for variable, log in logs.items()]
    return compile_formulas([*unknowns, *equations.parameters], formulas, "math", definitions)
