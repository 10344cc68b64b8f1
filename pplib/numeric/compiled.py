"""Turn a model's formulas into fast functions, once for all parameter values."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from sympy.printing.pycode import PythonCodePrinter

from pplib.arithmetic import for_real_symbols
from pplib.errors import ModelError
from pplib.model import Equations, real_jacobian
from pplib.symbolic.faces import per_capita, per_capita_or_total
from pplib.values import Array

Definitions = Sequence[tuple[sp.Symbol, sp.Expr]]
FLOAT_ERRORS = (ArithmeticError, ValueError)

# Python's ** would turn a negative base into a complex number.
_POWERS: dict[str, Any] = {"math": math.pow, "numpy": np.power, "mpmath": pow}
_real_power = sp.Function("real_power")


class _FloatPrinter(PythonCodePrinter):
    """Write 2.0 for 2, as Python's arithmetic is quicker on two floats than on a mixed pair."""

    def __init__(self) -> None:
        super().__init__({"fully_qualified_modules": False, "allow_unknown_functions": True})

    def _print_Integer(self, number: sp.Integer) -> str:
        return f"{number.p}.0" if abs(number.p) < 2**53 else str(number.p)


def compile_formulas(
    arguments: Sequence[sp.Symbol],
    formulas: Sequence[sp.Expr],
    module: str,
    definitions: Definitions = (),
) -> Callable[..., list[Any]]:
    """Return a function of `arguments` that computes `definitions`, then lists `formulas`."""
    # The generated code has only our names in it, whatever the reader's symbols are called.
    named = [*arguments, *(symbol for symbol, _ in definitions)]
    safe = {symbol: sp.Symbol(f"_v{i}") for i, symbol in enumerate(named)}
    first = [(safe[symbol], formula.xreplace(safe)) for symbol, formula in definitions]

    def share_work(expressions: list[sp.Expr]) -> tuple[list[Any], list[sp.Expr]]:
        shared, reduced = sp.cse(expressions, order="none", list=False)
        return first + shared, reduced

    prepared = [_for_floats(formula.xreplace(safe)) for formula in formulas]
    try:
        return sp.lambdify(
            [safe[argument] for argument in arguments],
            prepared,
            [{"real_power": _POWERS[module]}, module],
            printer=_FloatPrinter() if module == "math" else None,
            cse=share_work,
            docstring_limit=0,
        )
    except NotImplementedError as error:
        raise ModelError(f"The equations cannot be computed with numbers. {error}") from None


def _for_floats(formula: sp.Expr) -> sp.Expr:
    formula = for_real_symbols(formula)
    if formula.has(sp.exp, sp.log):
        formula = formula.replace(lambda part: part.is_Add or part.func == sp.log, _exact_near_zero)
    return formula.replace(_may_turn_complex, lambda part: _real_power(*part.args))


def _may_turn_complex(part: sp.Expr) -> bool:
    """Whole powers are real, and square roots are written with sqrt, which stays real too."""
    return part.is_Pow and not (part.exp.is_Integer or part.exp in (sp.S.Half, -sp.S.Half))


def _exact_near_zero(part: sp.Expr) -> sp.Expr:
    """Use expm1 and log1p, since 1 - exp(-x) and log(1 + x) round to 0 for a tiny x."""
    from sympy.codegen.cfunctions import expm1, log1p

    if isinstance(part, sp.log):
        (inside,) = part.args
        return log1p(inside - 1) if inside.is_Add and sp.S.One in inside.args else part
    terms = sp.Add.make_args(part)
    for term in terms:
        for factor in sp.Mul.make_args(term):
            if isinstance(factor, sp.exp) and -(size := term / factor) in terms:
                others = sp.Add(*(other for other in terms if other not in (term, -size)))
                return _exact_near_zero(others) + size * expm1(factor.args[0])
    return part


class Compiled:
    """A matrix of formulas in the state and the parameters. Undefined entries come out NaN."""

    def __init__(self, equations: Equations, matrix: sp.MatrixBase) -> None:
        self._arguments = [*equations.variables, *equations.parameters]
        self._matrix = matrix
        self._shape = matrix.shape

    @cached_property
    def _for_one(self) -> Callable[..., list[Any]]:
        return compile_formulas(self._arguments, list(self._matrix), "math")

    @cached_property
    def _for_many(self) -> Callable[..., list[Any]]:
        return compile_formulas(self._arguments, list(self._matrix), "numpy")

    def __call__(self, state: Array, parameters: Sequence[float]) -> Array:
        try:
            entries = self._for_one(*state.tolist(), *parameters)
        except FLOAT_ERRORS:
            return self.many(state[None], parameters)[0]
        return np.array(entries, dtype=float).reshape(self._shape)

    def many(self, states: Array, parameters: Sequence[Any]) -> Array:
        """Return one matrix for each row of `states`."""
        result = np.empty((len(self._matrix), len(states)))
        with np.errstate(all="ignore"):
            entries = self._for_many(*states.T, *map(np.asarray, parameters))
        for row, entry in zip(result, entries, strict=True):
            row[:] = entry
        return result.T.reshape(len(states), *self._shape)


@lru_cache(maxsize=128)
def compiled_rates(equations: Equations) -> Compiled:
    """The right-hand sides, as a column."""
    return Compiled(equations, sp.Matrix(equations.rates))


@lru_cache(maxsize=128)
def compiled_jacobian(equations: Equations) -> Compiled:
    """The Jacobian."""
    return Compiled(equations, _slopes(equations.rates, equations.variables))


def _slopes(formulas: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> sp.MatrixBase:
    """Differentiate, and keep the slope of y^k in k from being 0·log(0) at y = 0."""
    bases = {p.base for f in formulas for p in f.atoms(sp.Pow) if not p.exp.is_number}
    given = set().union(*(formula.atoms(sp.log) for formula in formulas))
    logs = {sp.log(b): sp.log(b + 1e-300) for b in bases if sp.log(b) not in given}
    return real_jacobian(formulas, symbols).xreplace(logs).applyfunc(_join_powers)


def _join_powers(formula: sp.Expr) -> sp.Expr:
    """SymPy differentiates y^k to k*y^k/y, which is 0/0 at y = 0. Write k*y^(k - 1)."""
    return formula.replace(
        lambda part: part.is_Mul and any(f.is_Pow and not f.exp.is_number for f in part.args),
        lambda part: sp.powsimp(part, combine="exp"),
    )


@lru_cache(maxsize=128)
def compiled_balance(equations: Equations, parameter: sp.Symbol | None = None) -> Compiled:
    """What vanishes when a species is present and at rest, with its derivatives.

    Each row has the value, its derivative in each variable, and then in `parameter` if given.
    """
    balance = list(map(per_capita_or_total, equations.rates, equations.variables))
    symbols = [*equations.variables, *([] if parameter is None else [parameter])]
    return Compiled(equations, sp.Matrix(balance).row_join(_slopes(balance, symbols)))


@lru_cache(maxsize=128)
def has_own_factor(equations: Equations) -> tuple[bool, ...]:
    """For each variable, whether it is a factor of its own equation."""
    quotients = map(per_capita, equations.rates, equations.variables)
    return tuple(quotient is not None for quotient in quotients)
