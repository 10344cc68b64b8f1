"""The start of a reaction–diffusion run: a value for each cell and variable."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from pplib.errors import ModelError
from pplib.model import Equations, Model
from pplib.numeric.compiled import compile_formulas, compiled_rates
from pplib.numeric.coordinates import Formulas, Mode
from pplib.numeric.log_formulas import Scaling
from pplib.values import Array, finite_number

ABSENT = -1e12  # stands for the logarithm of 0, in arithmetic that infinity would spoil
PRESENT = ABSENT / 1000  # any true logarithm is above this
_NOISY_MODES = 64


def starting_profiles(model: Model, start: Any, x: Array) -> Array:
    """Return a column for each variable, from a number, an array or a function of position."""
    columns = []
    entries = model._by_variable(start, "start")
    for name, entry in zip(model.names, entries, strict=True):
        what = f"The start of {name}"
        if callable(entry) and not isinstance(entry, sp.Basic):
            entry = [np.asarray(entry(position)).tolist() for position in x]
        if isinstance(entry, str) or not np.iterable(entry):
            entry = [entry] * len(x)
        column = [finite_number(value, what) for value in entry]
        if len(column) != len(x):
            raise ModelError(f"{what} has {len(column)} values, but there are {len(x)} cells.")
        if model.nonnegative and min(column) < 0:
            raise ModelError(f"{what} is negative ({min(column):g}), which no population is.")
        columns.append(column)
    return np.transpose(columns)


def ripples(cells: int, count: int, seed: int) -> Array:
    """Return `count` columns of random cosines, between −1 and 1.

    On any grid of more than 64 cells they sample the same functions, so runs can be compared.
    """
    weights = np.random.default_rng(seed).uniform(-1, 1, (_NOISY_MODES, count))[: cells - 1]
    modes = np.pi * np.arange(1, len(weights) + 1)
    waves = np.cos(np.outer((np.arange(cells) + 0.5) / cells, modes)) @ weights
    height = np.abs(np.cos(np.outer(np.linspace(0, 1, 2001), modes)) @ weights).max(axis=0)
    return waves / (1.01 * height)  # the peak may lie between two samples


def logs_after_a_moment(model: Model, profiles: Array, hops: Array, moment: float) -> Array:
    """Return the logarithms just after the start, when diffusion and births have filled gaps.

    `hops` is each variable's rate of exchange between neighbouring cells. What arrives in
    so short a moment is soon swamped by what follows, so a rough size is enough. Run this with
    NumPy's warnings turned off.
    """
    logs, parameters = np.fmax(np.log(profiles), ABSENT), model._parameter_vector()
    fading = -np.log(hops * moment) * np.arange(len(logs))[:, None]
    for _ in model.names:  # a chain of births has at most this many links
        if (empty := logs < PRESENT).any():
            born = log_births(model, moment, logs) + np.log(moment)
            logs = np.where(empty & (born > PRESENT), born, logs)
        from_left = np.maximum.accumulate(logs + fading) - fading
        from_right = np.maximum.accumulate((logs - fading)[::-1])[::-1] + fading
        arriving = np.maximum(from_left, from_right)
        logs = np.where((hops > 0) & (arriving > logs + 1), arriving, logs)
    empty = logs < PRESENT
    if empty.any() and model._equations.time is None:
        rates = compiled_rates(model._equations).many(profiles, parameters)[:, :, 0]
        for name, negative in zip(model.names, (empty & (rates < 0)).T, strict=True):
            if negative.any():
                raise ModelError(f"{name} starts at 0, and would fall below zero at once.")
    return np.where(empty, ABSENT, logs)


def log_births(model: Model, t: float, logs: Array) -> Array:
    """Return the logarithm of each cell's reaction rates. It is NaN where a rate is negative."""
    parameters = map(np.float64, model._parameter_vector())
    rates = _log_rates(model._equations)(np.float64(t), *logs.T, *parameters)
    return np.transpose(np.broadcast_arrays(logs[:, 0], *rates)[1:])


@lru_cache(maxsize=64)
def _log_rates(equations: Equations) -> Callable[..., list[Any]]:
    mode: Mode = "log"
    formulas = Formulas(equations, (mode,) * len(equations.variables))
    scaling = Scaling(formulas.logs)
    parts = map(scaling.split, equations.rates)
    logs = [sp.S(ABSENT) if m.is_nonpositive else sp.log(m) + s for m, s in parts]
    return compile_formulas(formulas.arguments, logs, "numpy", scaling.definitions)
