"""The coordinates in which a model is integrated.

A density x is followed as ln x, whose rate of change is the per-capita rate. Then it cannot
turn negative, and a density of 1e-50 is known to as many digits as a density of 1.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, Literal

import mpmath
import numpy as np
import sympy as sp

from pplib.arithmetic import substituted
from pplib.model import Equations, Model
from pplib.numeric.callback import Callback, Callbacks
from pplib.numeric.compiled import FLOAT_ERRORS, Definitions, compile_formulas
from pplib.symbolic.faces import per_capita
from pplib.values import Array

Mode = Literal["log", "plain", "held"]

# Below this logarithm, a product of a few densities can underflow.
_TINY = -150.0
LARGEST_LOG = 690.0  # a little below the logarithm of the largest float


def as_values(model: Model, u: Array) -> Array:
    """Return a new array of values from `u`, which holds logarithms if they are populations."""
    return np.exp(u) if model.nonnegative else u.copy()


def as_logs(model: Model, u: Array) -> Array:
    """Like `as_values`, but return their natural logarithms."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return u.copy() if model.nonnegative else np.log(u)


def staying_at_zero(model: Model, zeros: Iterable[int], keep: str | None = None) -> set[int]:
    """Return the largest part of `zeros` that nothing gives birth to.

    The parameter called `keep` may take any positive value.
    """
    held = set(zeros)
    if not held:
        return held
    values: dict[sp.Symbol, sp.Expr] = dict(model.exact_parameters)
    if keep is not None:
        values[model.symbols(keep)] = sp.Dummy(positive=True)
    while True:
        point = values | {model.variables[i]: sp.S.Zero for i in held}
        born = {i for i in held if substituted(model._equations.rates[i], point) != 0}
        if not born:
            return held
        held -= born


def choose_modes(model: Model, zeros: Iterable[int]) -> tuple[Mode, ...]:
    """Use logarithms, except for the variables in `zeros`, which have none."""
    indices = range(len(model.variables))
    zeros = set(zeros if model.nonnegative else indices)
    held = staying_at_zero(model, zeros) if model.nonnegative else set()
    return tuple("held" if i in held else "plain" if i in zeros else "log" for i in indices)


def rates_in(model: Model, modes: tuple[Mode, ...]) -> Callback:
    """Return the right-hand side in these coordinates, for `odeint`. It is NaN where undefined.

    Copy a result to keep it past the next call.
    """
    equations, parameters = model._equations, model._parameter_vector()
    undefined, logs = [math.nan] * len(modes), np.array(modes) == "log"

    def recover(u: Array, t: float, error: Exception) -> list[float]:
        if not isinstance(error, OverflowError):
            return undefined
        # NumPy carries infinity through, so a steep switch 1/(1 + exp(1000)) comes out as 0.
        with np.errstate(all="ignore"):
            arguments = np.array([t, *u, *parameters])
            values = np.array(rates_function(equations, modes, "numpy")(*arguments), dtype=float)
            sound = np.isfinite(values).all() and np.isfinite(np.exp(u[logs])).all()
        return values.tolist() if sound else undefined

    rates = _callbacks(equations, modes).at(parameters, recover)
    divisors = vanishing_divisors(equations, modes).tolist()

    def rates_without_underflow(u: Array, t: float) -> Any:
        # A ratio of two vanishing densities needs mpmath, whose exponents have no limit.
        for i in divisors:
            if u.item(i) < _TINY:
                break
        else:
            return rates(u, t)
        try:
            numbers = map(mpmath.mpf, [t, *u.tolist(), *parameters])
            return [float(rate) for rate in rates_function(equations, modes, "mpmath")(*numbers)]
        except (*FLOAT_ERRORS, TypeError):
            return undefined

    return rates_without_underflow if divisors else rates


@lru_cache(maxsize=256)
def formulas_in(equations: Equations, modes: tuple[Mode, ...]) -> list[sp.Expr]:
    """Return the rate of change of each coordinate, as a formula in the densities."""
    items = list(zip(equations.variables, equations.rates, modes, strict=True))
    absent = {variable: sp.S.Zero for variable, _, mode in items if mode == "held"}
    formulas = []
    for variable, rate, mode in items:
        rate = sp.S.Zero if mode == "held" else substituted(rate, absent)
        if mode == "log":
            quotient = per_capita(rate, variable)
            rate = rate / variable if quotient is None else quotient
        formulas.append(rate.xreplace({sp.zoo: sp.nan}))
    return formulas


@lru_cache(maxsize=256)
def vanishing_divisors(equations: Equations, modes: tuple[Mode, ...]) -> Any:
    """Return the indices of the densities whose vanishing could make a formula singular."""
    origin = dict.fromkeys(equations.variables, sp.S.Zero)
    risky: set[sp.Symbol] = set()
    for formula in formulas_in(equations, modes):
        bases = [p.base for p in formula.atoms(sp.Pow) if not (p.exp.is_Number and p.exp > 0)]
        for base in bases + [logarithm.args[0] for logarithm in formula.atoms(sp.log)]:
            if substituted(base, origin) in (0, sp.nan, sp.zoo):
                risky |= base.free_symbols
    pairs = enumerate(zip(equations.variables, modes, strict=True))
    return np.array([i for i, (v, mode) in pairs if mode == "log" and v in risky], dtype=int)


class Formulas:
    """A model's rates in chosen coordinates, and a way to compile formulas that go with them."""

    def __init__(self, equations: Equations, modes: tuple[Mode, ...]) -> None:
        pairs = list(zip(equations.variables, modes, strict=True))
        self.logs = {variable: sp.Dummy() for variable, mode in pairs if mode == "log"}
        self.rates = formulas_in(equations, modes)
        coordinates = [self.logs.get(variable, variable) for variable in equations.variables]
        self.arguments = [equations.time or sp.Dummy(), *coordinates, *equations.parameters]

    def compile(
        self,
        formulas: Sequence[sp.Expr],
        module: str,
        more_arguments: Sequence[sp.Symbol] = (),
        more_logs: Mapping[sp.Symbol, sp.Expr] | None = None,
    ) -> Callable[..., list[Any]]:
        """Return a function of the time, the coordinates, the parameters and `more_arguments`."""
        formulas, definitions = self._from_logs(formulas, {**self.logs, **(more_logs or {})})
        return compile_formulas([*self.arguments, *more_arguments], formulas, module, definitions)

    def _from_logs(
        self, formulas: Sequence[sp.Expr], logs: Mapping[sp.Symbol, sp.Expr]
    ) -> tuple[Sequence[sp.Expr], Definitions]:
        return formulas, [(density, sp.exp(log)) for density, log in logs.items()]


@lru_cache(maxsize=256)
def rates_function(
    equations: Equations, modes: tuple[Mode, ...], module: str
) -> Callable[..., Any]:
    """Return the rates as a function of the time, the coordinates and the parameters."""
    formulas = Formulas(equations, modes)
    return formulas.compile(formulas.rates, module)


@lru_cache(maxsize=256)
def _callbacks(equations: Equations, modes: tuple[Mode, ...]) -> Callbacks:
    formulas = Formulas(equations, modes)
    return Callbacks(formulas.compile(formulas.rates, "math"), len(modes))
