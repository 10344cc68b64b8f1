"""Formulas in densities, computed from the densities' logarithms without underflow."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp

from pplib.model import Equations
from pplib.numeric.compiled import Definitions
from pplib.numeric.coordinates import Formulas, Mode, vanishing_divisors


class Scaling:
    """Rewrites formulas as m·exp(s), where the factor m is of ordinary size.

    Then y/(x + y) is right even if x and y are both below 1e-308. `logs` gives the logarithm
    of each density, and `definitions` collects what the rewritten formulas need.
    """

    def __init__(self, logs: Mapping[sp.Symbol, sp.Expr]) -> None:
        self._known = {density: (sp.S.One, log) for density, log in logs.items()}
        self._densities = tuple(logs)
        self._powers: dict[sp.Expr, sp.Expr] = {sp.S.Zero: sp.S.One}
        self.definitions: list[tuple[sp.Symbol, sp.Expr]] = []

    def value(self, formula: sp.Expr) -> sp.Expr:
        """Return the same formula, in terms of the logarithms."""
        if formula.is_Add:
            return sp.Add(*map(self.value, formula.args))
        factor, scale = self.split(formula)
        return factor * self._exp(scale)

    def split(self, formula: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """Return m and s."""
        if formula not in self._known:
            self._known[formula] = self._split(formula)
        return self._known[formula]

    def _split(self, formula: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        if not formula.has(*self._densities):
            return formula, sp.S.Zero
        if formula.is_Mul:
            factors, scales = zip(*map(self.split, formula.args), strict=True)
            return sp.Mul(*factors), sp.Add(*scales)
        if formula.is_Pow:
            (factor, scale), power = self.split(formula.base), self.value(formula.exp)
            return factor**power, scale * power
        if formula.is_Add:
            terms = list(map(self.split, formula.args))
            largest, *others = dict.fromkeys(scale for _, scale in terms)
            for other in others:
                larger = (largest + other + sp.Abs(largest - other, evaluate=False)) / 2
                largest = sp.Dummy(real=True)
                self.definitions.append((largest, larger))
            return sp.Add(*(m * self._exp(s - largest) for m, s in terms)), largest
        if isinstance(formula, sp.log):
            factor, scale = self.split(formula.args[0])
            return sp.log(factor) + scale, sp.S.Zero
        parts = [self.value(a) if isinstance(a, sp.Expr) else self._plain(a) for a in formula.args]
        return formula.func(*parts), sp.S.Zero

    def _exp(self, scale: sp.Expr) -> sp.Expr:
        """Name exp(scale), so that no later rewriting turns exp(a − b) into exp(a)/exp(b)."""
        if scale not in self._powers:
            self._powers[scale] = sp.Dummy(positive=True)
            self.definitions.append((self._powers[scale], sp.exp(scale)))
        return self._powers[scale]

    def _plain(self, part: sp.Basic) -> sp.Basic:
        return part.xreplace({x: self._exp(self._known[x][1]) for x in self._densities})


class LogFormulas(Formulas):
    """Formulas that are compiled with `Scaling` if they divide by a density that may vanish."""

    def __init__(self, equations: Equations, modes: tuple[Mode, ...]) -> None:
        super().__init__(equations, modes)
        self._has_ratios = len(vanishing_divisors(equations, modes)) > 0

    def _from_logs(
        self, formulas: Sequence[sp.Expr], logs: Mapping[sp.Symbol, sp.Expr]
    ) -> tuple[Sequence[sp.Expr], Definitions]:
        if not self._has_ratios:
            return super()._from_logs(formulas, logs)
        scaling = Scaling(logs)
        return list(map(scaling.value, formulas)), scaling.definitions


@lru_cache(maxsize=128)
def rates_for_arrays(equations: Equations, modes: tuple[Mode, ...]) -> Callable[..., list[Any]]:
    """Return the rates as a function of the time, the coordinates and the parameters."""
    formulas = LogFormulas(equations, modes)
    return formulas.compile(formulas.rates, "numpy")
