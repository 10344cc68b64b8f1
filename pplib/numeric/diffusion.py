"""Reaction and diffusion on an interval with no-flux ends."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import LSODA

from pplib.errors import ModelError
from pplib.model import Model, require_model
from pplib.numeric.coordinates import Mode
from pplib.numeric.log_formulas import rates_for_arrays
from pplib.numeric.profiles import ABSENT, logs_after_a_moment, ripples, starting_profiles
from pplib.numeric.space_time import SpaceTime
from pplib.numeric.spatial_inputs import diffusion_vector
from pplib.numeric.watch import Watch
from pplib.values import Array, finite_number, positive_number, step_tolerance, whole_number

_MOST_VALUES = 50_000_000


def reaction_diffusion(
    model: Model,
    start: Any,
    t_end: float,
    diffusion: Any,
    *,
    length: float,
    noise: float = 0.0,
    seed: int = 0,
    cells: int = 200,
    points: int = 201,
    floor: float = 1e-5,
    tolerance: float = 1e-7,
) -> SpaceTime:
    """Return the solution of ∂u/∂t = f(u) + D ∂²u/∂x² on [0, length], with no flux at the ends.

    If a population reaches zero or infinity somewhere, or the equations become singular, the
    run ends there. It keeps what it computed, and ``.stopped`` says why.

    Parameters
    ----------
    start : Equilibrium, mapping or sequence
        For each variable: a number, a value for each cell, or a function of position.
    diffusion : mapping or sequence
        Each variable's diffusion coefficient.
    noise : float
        The largest relative size of random ripples added to the start. `seed` chooses them.
        Without them, a uniform start stays uniform.
    cells, points : int
        How many equal cells to divide the interval into, and how many times to report.
    floor : float
        Where the equations divide by a density, the run ends when a trough in it falls below
        this fraction of both its start and its present peak. Such a trough is soon narrower
        than a cell, and the grid can then invent a recovery. Use 0 to carry on regardless.
    tolerance : float
        The relative error allowed in each step.

    Notes
    -----
    Each cell exchanges with its two neighbours, so the error falls as the square of a cell's
    width. The Jacobian is then banded, and LSODA's stiff method takes a time in proportion to
    the number of cells. Densities are integrated as logarithms, so none is ever negative.

    Examples
    --------
    >>> drop = [lambda x: 5.0 if x < 1 else 0.0]
    >>> reaction_diffusion(Model("du/dt = 0"), drop, 100, [1], length=5)
    at t = 100  lowest  highest
    u           1       1
    """
    require_model(model)
    t_end, length = positive_number(t_end, "t_end"), positive_number(length, "The length")
    cells = whole_number(cells, "cells", 3, 100_000)
    times = np.linspace(0, t_end, whole_number(points, "points", 2, 1_000_000))
    if cells * len(times) * len(model.names) > _MOST_VALUES:
        raise ModelError("The result would be over 400 MB. Ask for fewer cells or points.")
    tolerance = step_tolerance(tolerance, 1e-3)
    if not 0 <= (noise := finite_number(noise, "The noise")) < 1:
        raise ModelError(f"The noise must be at least 0 and less than 1, but it is {noise:g}.")
    if not 0 <= (floor := finite_number(floor, "The floor")) <= 0.1:
        raise ModelError(f"The floor must be from 0 to 0.1, but it is {floor:g}.")
    seed = whole_number(seed, "The seed", 0, 2**63)
    if length < 1e-100:
        raise ModelError(f"The length, {length:g}, is too small to compute with. Use other units.")
    x = (np.arange(cells) + 0.5) * length / cells
    hops = diffusion_vector(model, diffusion) * (cells / length) ** 2
    profiles = starting_profiles(model, start, x)
    if noise:
        profiles = profiles * (1 + noise * ripples(cells, len(hops), seed))
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # the solver's failures are read from its status instead
        t, frames, stopped = _follow(model, profiles, hops, times, floor, tolerance)
    return SpaceTime(model, t, x, frames, stopped)


def _grid_rates(model: Model, hops: Array, absent: Any) -> Callable[[float, Array], Array]:
    """The unknowns go cell by cell, which keeps the Jacobian's entries near its diagonal."""
    mode: Mode = "log" if model.nonnegative else "plain"
    reactions = rates_for_arrays(model._equations, (mode,) * len(hops))
    parameters = list(map(np.float64, model._parameter_vector()))
    moving = [(i, hop) for i, hop in enumerate(hops) if hop > 0]
    any_absent = absent.any()

    def rates(t: float, flat: Array) -> Array:
        u = flat.reshape(absent.shape)
        change = np.empty(absent.shape)
        for i, rate in enumerate(reactions(np.float64(t), *u.T, *parameters)):
            change[:, i] = rate
        for i, hop in moving:
            gap = u[1:, i] - u[:-1, i]
            # In logarithms, (neighbour − u)/u is exp(gap) − 1.
            change[:-1, i] += hop * (np.expm1(gap) if model.nonnegative else gap)
            change[1:, i] += hop * (np.expm1(-gap) if model.nonnegative else -gap)
        if any_absent:
            change[absent] = 0
        return change.ravel()

    return rates


def _follow(
    model: Model, profiles: Array, hops: Array, times: Array, floor: float, tolerance: float
) -> tuple[Array, Array, str | None]:
    logs, n = model.nonnegative, len(hops)
    begin = 1e-10 * min(times[1], 1 / hops.max()) if logs else 0.0
    u = logs_after_a_moment(model, profiles, hops, begin) if logs else profiles
    absent = (u == ABSENT) & logs
    rates = _grid_rates(model, hops, absent)
    if not np.isfinite(rates(begin, u.ravel())).all():
        raise ModelError("The equations are singular or undefined somewhere in the start.")
    sizes = np.abs(profiles).max(axis=0)
    sizes = np.where(sizes > 0, sizes, sizes.max() or 1.0)
    solver = LSODA(
        rates,
        begin,
        u.flatten(),
        times[-1],
        rtol=1e-13 if logs else tolerance,
        atol=tolerance if logs else 1e-2 * tolerance * np.tile(sizes, len(u)),
        max_step=np.inf if model._equations.time is None else times[-1] / 2000,
        lband=n,
        uband=n,
    )
    frames = np.empty((len(times), u.size))
    frames[0] = (np.log(profiles) if logs else profiles).ravel()
    watch = Watch(model, begin, u, patience=times[1], floor=floor)
    done, stopped = 1, None
    while solver.status == "running" and stopped is None:
        solver.step()
        stopped = watch.check(solver.t, solver.y.reshape(u.shape), solver.status == "failed")
        if watch.t >= times[done]:
            due = int(np.searchsorted(times, watch.t, side="right"))
            frames[done:due], done = solver.dense_output()(times[done:due]).T, due
            stopped = stopped or watch.late_birth(absent)
    _release(solver)
    if done < len(times):
        frames[done], times = watch.u.ravel(), np.append(times[:done], watch.t)
    frames = frames[: len(times)].reshape(len(times), *u.shape)
    frames[:, absent] = -np.inf
    return times, frames, stopped


def _release(solver: LSODA) -> None:
    """Free a finished solver's workspace. SciPy 1.17 never does, so each run would leak it."""
    integrator = getattr(getattr(solver, "_lsoda_solver", None), "_integrator", None)
    for name in ("rwork", "iwork"):
        workspace = getattr(integrator, name, None)
        if isinstance(workspace, np.ndarray) and workspace.flags.owndata:
            workspace.resize(0, refcheck=False)
