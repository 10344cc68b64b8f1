"""A model's variables and their rates of change."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from pplib.errors import ModelError
from pplib.names import Names, plain_name
from pplib.values import ByName


@dataclass(frozen=True)
class Equations:
    """A model without its values. Copies share one, so it is the key for compiled code."""

    variables: tuple[sp.Symbol, ...]
    rates: tuple[sp.Expr, ...]

    @cached_property
    def symbols(self) -> ByName[sp.Symbol]:
        found: dict[str, sp.Symbol] = {}
        for symbol in set(self.variables).union(*(rate.free_symbols for rate in self.rates)):
            if found.setdefault(name := plain_name(symbol.name), symbol) != symbol:
                raise ModelError(f"Two different SymPy symbols are called {name}. Use only one.")
        return ByName(sorted((symbol.name, symbol) for symbol in found.values()))

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        others = self.symbols.items()
        return tuple(s for name, s in others if name != "t" and s not in self.variables)

    @cached_property
    def variable_names(self) -> Names:
        return Names(variable.name for variable in self.variables)

    @cached_property
    def parameter_names(self) -> Names:
        return Names(parameter.name for parameter in self.parameters)

    @cached_property
    def time(self) -> sp.Symbol | None:
        return self.symbols.get("t")


def real_jacobian(rates: Iterable[sp.Expr], symbols: Iterable[sp.Symbol]) -> sp.ImmutableMatrix:
    """Differentiate with every symbol real, which `abs` needs."""
    column = sp.ImmutableMatrix(list(rates))
    real = {s: sp.Dummy(real=True) for s in column.free_symbols if not s.is_real}
    matrix = column.xreplace(real).jacobian([real.get(s, s) for s in symbols])
    return matrix.xreplace({dummy: symbol for symbol, dummy in real.items()})
