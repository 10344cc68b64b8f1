"""How a small disturbance of an orbit grows: what all Lyapunov exponents are made from.

A disturbance δx obeys δx' = J δx. For a species that persists we follow δx/x instead. That
has the same exponents, and stays accurate through a trough of any depth. For a species that is
absent, dying out or growing without bound, δx/x has other exponents, so we keep δx.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from pplib.errors import ModelError
from pplib.model import Equations, real_jacobian
from pplib.numeric.coordinates import Mode
from pplib.numeric.linearisation import nudges
from pplib.numeric.log_formulas import LogFormulas
from pplib.parsing import is_defined
from pplib.symbolic.faces import per_capita
from pplib.values import Array


@lru_cache(maxsize=128)
def rates_and_tangent(
    equations: Equations, modes: tuple[Mode, ...], module: str
) -> Callable[..., list[Any]]:
    """Return a function that lists the rates, then the disturbance's matrix row by row.

    It takes the time, the coordinates, the parameters, and for each variable 1 if its
    disturbance is relative and 0 if not.
    """
    formulas, variables = LogFormulas(equations, modes), equations.variables
    relative = [sp.Dummy() for _ in variables]
    # A disturbance is measured in `units`: x or 1. `sizes` is x in those units.
    units, sizes, logs = [sp.S.One] * len(modes), [sp.S.One] * len(modes), {}
    rates, own = list(equations.rates), [sp.S.Zero] * len(modes)
    for i, x in enumerate(variables):
        if x in formulas.logs:
            units[i], sizes[i] = sp.Dummy(), sp.Dummy()
            logs[units[i]] = relative[i] * formulas.logs[x]
            logs[sizes[i]] = (1 - relative[i]) * formulas.logs[x]
            quotient = per_capita(rates[i], x)
            rates[i] = rates[i] / x if quotient is None else quotient
            own[i] = (1 - relative[i]) * formulas.rates[i]
    absent = {x: sp.S.Zero for x, mode in zip(variables, modes, strict=True) if mode == "held"}
    slopes = real_jacobian(rates, variables).xreplace(absent)
    if not all(map(is_defined, slopes)):
        raise ModelError(
            f"The equations have no derivative where {' = '.join(map(str, absent))} = 0, so "
            "there are no Lyapunov exponents. Try the submodel, from model.without(...)."
        )
    matrix = sp.diag(*own) + sp.diag(*sizes) * slopes * sp.diag(*units)
    return formulas.compile([*formulas.rates, *matrix], module, relative, logs)


def persists(early_high: Array, late_high: Array, low: Array) -> Array:
    """Return 1 where a log density shows no trend, and 0 where it does.

    The arguments are its highest value in each half of a run, and its lowest in all of it.
    A steady trend moves the highest value by half of the whole range.
    """
    spread = np.maximum(early_high, late_high) - low
    return (np.abs(late_high - early_high) < spread / 4).astype(float)


def weight(t: Any, begin: float, end: float) -> Any:
    """Return the weight of time t in an average from `begin` to `end`.

    It fades to 0 at both ends, so that it hardly matters where in a cycle the run stops.
    """
    return (1 - np.cos(2 * np.pi * (t - begin) / (end - begin))) / (end - begin)


def generic_directions(count: int) -> Array:
    """Return fixed orthonormal columns, none of which lies along an axis or in a face."""
    return np.linalg.qr(nudges(count**2)[0].reshape(count, count))[0]
