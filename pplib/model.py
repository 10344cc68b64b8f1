"""A system of differential equations, with values for its parameters."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from pplib import printing, rescaling
from pplib.equations import Equations, real_jacobian
from pplib.errors import ModelError, unknown_name
from pplib.names import plain_name
from pplib.parsing import as_expression, likely_slip
from pplib.reading import as_symbol, read_equations
from pplib.values import Array, ByName, exact_number, finite_number, in_order, mapping

__all__ = ["Equations", "Model", "real_jacobian", "require_model"]


class Model:
    """An immutable system of ordinary differential equations.

    Parameters
    ----------
    equations : str or mapping
        Text with one ``dx/dt = ...`` a line, or a mapping from variable to SymPy expression.
        ``t`` is time. Every other name on a right-hand side is a variable or a parameter.
        ``α`` and ``alpha`` are one name, and so are ``x₁``, ``x_1`` and ``x1``.
    parameters : mapping, optional
        Values by name. A parameter needs none until a numeric call.
    nonnegative : bool
        Whether the variables are populations, which cannot fall below zero.
    labels : mapping, optional
        What each variable stands for, such as ``{"x": "prey"}``, for plots and messages.

    Examples
    --------
    >>> logistic = Model("dx/dt = r*x*(1 - x/K)", {"r": 1, "K": 2})
    >>> logistic.at(K=4).parameters
    {'K': 4.0, 'r': 1.0}
    >>> logistic.jacobian({"x": "K"})
    Matrix([[-r]])
    """

    _equations: Equations
    _values: dict[str, sp.Rational]
    _nonnegative: bool
    _labels: dict[str, str]

    def __init__(
        self,
        equations: str | Mapping[Any, Any],
        parameters: Mapping[Any, Any] | None = None,
        *,
        nonnegative: bool = True,
        labels: Mapping[Any, str] | None = None,
    ) -> None:
        read = read_equations(equations, parameters if isinstance(parameters, Mapping) else ())
        vars(self).update(_equations=read, _nonnegative=bool(nonnegative))
        labels = mapping(labels, "labels", "{'x': 'prey'}")
        given = {self.names[self.index(key)]: str(text) for key, text in labels.items()}
        vars(self).update(
            _values=self._checked(parameters),
            _labels={name: given.get(name, "") for name in self.names},
        )

    @property
    def variables(self) -> tuple[sp.Symbol, ...]:
        """The variables, in the order of the equations."""
        return self._equations.variables

    @property
    def names(self) -> tuple[str, ...]:
        """The variables' names."""
        return self._equations.variable_names

    @property
    def rhs(self) -> ByName[sp.Expr]:
        """Each variable's rate of change, by symbol or by name."""
        return ByName(zip(self.variables, self._equations.rates, strict=True))

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """Every parameter, with a value or without, in alphabetical order."""
        return self._equations.parameter_names

    @property
    def parameters(self) -> ByName[float]:
        """The values that have been given, by name."""
        return ByName((name, float(value)) for name, value in sorted(self._values.items()))

    @property
    def exact_parameters(self) -> ByName[sp.Rational]:
        """The same values as fractions, by symbol, ready for SymPy's ``subs``."""
        return ByName((self._equations.symbols[n], v) for n, v in sorted(self._values.items()))

    @property
    def nonnegative(self) -> bool:
        """Whether the variables are populations."""
        return self._nonnegative

    @property
    def labels(self) -> ByName[str]:
        """What each variable stands for, or its name where it has no label."""
        return ByName((name, self._labels[name] or name) for name in self.names)

    def symbols(self, names: str) -> Any:
        """Return the model's own symbols: one, or a tuple for ``"a b c"``."""
        known = self._equations.symbols
        found = []
        for name in str(names).replace(",", " ").split():
            if name not in known:
                raise unknown_name(name, "variable or parameter", known)
            found.append(known[name])
        return found[0] if len(found) == 1 else tuple(found)

    def index(self, variable: Any) -> int:
        """Return a variable's place in the order of the equations."""
        if variable not in self.names:
            raise unknown_name(variable, "variable", self.names)
        return self.names.index(variable)

    def at(self, values: Mapping[Any, Any] | None = None, /, **more: Any) -> "Model":
        """Return a copy with other parameter values. Nothing is compiled again."""
        changes = self._checked(values) | self._checked(more)
        return self._replace(_values=self._values | changes)

    def jacobian(self, state: Any = None) -> sp.ImmutableMatrix:
        """Return the matrix of partial derivatives, in general or at a state.

        `state` maps variables to formulas, or lists a formula for each. Parameters stay symbols.
        """
        matrix = real_jacobian(self._equations.rates, self.variables)
        if state is None:
            return matrix
        entries = self._by_variable(state, "state")
        point = {v: self._formula(entry) for v, entry in zip(self.variables, entries, strict=True)}
        return matrix.xreplace(point).applyfunc(sp.factor)

    def without(self, *variables: Any) -> "Model":
        """Return the submodel in which some species are absent. The rest keep their colours."""
        absent = {self.variables[self.index(variable)]: sp.S.Zero for variable in variables}
        rates = {variable: rate.xreplace(absent) for variable, rate in self.rhs.items()}
        for variable in absent:
            if sp.simplify(rates.pop(variable)) != 0:
                raise ModelError(f"{variable} does not stay at 0, so no submodel is without it.")
        equations = read_equations(rates)
        values = {name: v for name, v in self._values.items() if name in equations.symbols}
        return self._replace(_equations=equations, _values=values)

    def change_variables(
        self,
        variables: Mapping[Any, Any],
        *,
        time_scale: Any = 1,
        parameters: Mapping[Any, Any] | None = None,
    ) -> "Model":
        """Rewrite the model in new variables, as when rescaling it.

        Parameters
        ----------
        variables : mapping
            Each new variable as a formula in the old ones.
        time_scale : formula
            The new time is ``time_scale * t``.
        parameters : mapping, optional
            Each new parameter as a formula in the old ones. Values carry over.

        Examples
        --------
        >>> Model("dN/dt = r*N*(1 - N/K)").change_variables({"x": "N/K"}, time_scale="r")
        dx/dt = x*(1 - x)
        """
        variables = mapping(variables, "the new variables", "{'x': 'N/K'}")
        parameters = mapping(parameters, "the new parameters", "{'a': 'b/r'}")
        new = {as_symbol(key): self._formula(value) for key, value in variables.items()}
        groups = {as_symbol(key): self._formula(value) for key, value in parameters.items()}
        scale = self._formula(time_scale)
        if scale == 0 or any(f.has(*self.variables) for f in (scale, *groups.values())):
            raise ModelError("The time scale and new parameters must be non-zero constants.")
        formulas = (scale, *new.values(), *groups.values())
        if any(s.name == "t" for formula in formulas for s in formula.free_symbols):
            raise ModelError("A change of variables cannot depend on the time t.")
        if taken := sorted(s.name for s in new if s.name in self.parameter_names):
            raise ModelError(f"{taken[0]} is a parameter. Give the new variable another name.")
        rates = rescaling.rates_of_new_variables(self.rhs, new)
        old_time = {t: t / scale for t in [self._equations.time] if t is not None}
        rates = {variable: rate.xreplace(old_time) / scale for variable, rate in rates.items()}
        rates = rescaling.in_new_parameters(rates, groups)
        equations = read_equations({v: rescaling.tidy(rate, v) for v, rate in rates.items()})
        values = self._values | {
            s.name: f.xreplace(self.exact_parameters) for s, f in groups.items()
        }
        wanted = [p.name for p in equations.parameters if p.name in values]
        return Model(
            dict(zip(equations.variables, equations.rates, strict=True)),
            {name: values[name] for name in wanted if values[name].is_number},
            nonnegative=self.nonnegative,
        )

    def _formula(self, value: Any) -> sp.Expr:
        return as_expression(value, self._equations.symbols.values())

    def _checked(self, values: Mapping[Any, Any] | None) -> dict[str, sp.Rational]:
        checked: dict[str, sp.Rational] = {}
        for key, value in mapping(values, "parameters", "{'K': 2}").items():
            name, number = self._require_parameter(key), exact_number(value, f"Parameter {key}")
            if checked.setdefault(name, number) != number:
                raise ModelError(f"{name} is given two values, once as {key}. Remove one.")
        return checked

    def _own_name(self, name: Any) -> str:
        """Return the model's spelling of a variable or parameter, and any other name as it is."""
        symbol = self._equations.symbols.get(name)
        return str(name) if symbol is None else symbol.name

    def _require_parameter(self, name: Any) -> str:
        """Return the model's spelling of a parameter."""
        if name in self.names:
            raise ModelError(f"{name} is a variable, not a parameter. Set it in the start.")
        if name not in self.parameter_names:
            raise unknown_name(name, "parameter", self.parameter_names)
        return self._own_name(name)

    def _parameter_vector(self) -> list[float]:
        if missing := [name for name in self.parameter_names if name not in self._values]:
            known = {*map(plain_name, self._equations.symbols), "t", "pi"}
            slips = [likely_slip(name, self._equations.rates, known) for name in missing]
            raise ModelError(
                f"No value is set for {', '.join(missing)}. "
                f"Give one with model.at({missing[0]}=...), or correct the name in the equations."
                + "".join(f" {slip}" for slip in slips if slip)
            )
        return [float(self._values[name]) for name in self.parameter_names]

    def _require_autonomous(self) -> None:
        if self._equations.time is not None:
            raise ModelError(
                "The equations depend on the time t, so a state at rest now need not stay at "
                "rest, and equilibria do not apply. Use simulate, or replace t by a parameter."
            )

    def _by_variable(self, state: Any, what: str) -> list[Any]:
        """Read a mapping, a sequence, or a result with a `.state`, such as an equilibrium."""
        return in_order(getattr(state, "state", state), self._equations.variable_names, what)

    def _start_vector(self, start: Any) -> Array:
        vector = []
        for name, value in zip(self.names, self._by_variable(start, "start"), strict=True):
            vector.append(finite_number(value, f"The start of {name}"))
            if self.nonnegative and vector[-1] < 0:
                raise ModelError(
                    f"The start of {name} is negative ({vector[-1]:g}), which no population is. "
                    "For other systems, use Model(..., nonnegative=False)."
                )
        return np.array(vector)

    def _replace(self, **changes: Any) -> "Model":
        copy = object.__new__(type(self))
        vars(copy).update(vars(self) | changes)
        return copy

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("A model cannot be changed. Make a copy with model.at(...).")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def _key(self) -> tuple[Any, ...]:
        return self._equations, tuple(sorted(self._values.items())), self._nonnegative

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return printing.as_text(self.rhs, self.exact_parameters)

    def _repr_latex_(self) -> str:
        return printing.as_latex(self.rhs, self.exact_parameters)


def require_model(model: Any) -> None:
    """Refuse anything else where a public call expects a model."""
    if not isinstance(model, Model):
        raise ModelError(
            f"The first argument must be a Model, not {type(model).__name__}. "
            'Build one from the equations, as in Model("dx/dt = x*(1 - x)").'
        )
