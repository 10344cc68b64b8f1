"""Follow an orbit through time."""

from typing import Any

import numpy as np

from pplib.errors import ModelError
from pplib.formatting import assignments, listed, number
from pplib.model import Model, require_model
from pplib.numeric.coordinates import Mode, choose_modes, rates_in
from pplib.numeric.solver import Solver
from pplib.numeric.trajectory import Trajectory
from pplib.values import Array, positive_number, step_tolerance, whole_number


def simulate(
    model: Model,
    start: Any,
    t_end: float,
    *,
    points: int | None = None,
    tolerance: float = 1e-10,
    max_step: float | None = None,
) -> Trajectory:
    """Return the orbit from `start`, from t = 0 to `t_end`.

    If a population reaches zero or infinity in finite time, or the equations become singular,
    the run ends there. It keeps what it computed, and ``.stopped`` says why.

    Parameters
    ----------
    start : mapping or sequence
        A value for each variable.
    points : int, optional
        How many evenly spaced times to report: by default ten for each unit of time, but
        from 2,001 to 20,001. It does not affect the accuracy.
    tolerance : float
        The relative error allowed in each step.
    max_step : float, optional
        The longest step. Where the equations contain ``t``, the default is the spacing of the
        points. Set it below the length of any shorter pulse, or the pulse can be missed.

    Notes
    -----
    Densities are integrated as logarithms, by LSODA. So none is ever negative or clipped, and
    ``.log`` stays right where a density is too small for a float. A species that starts at
    zero stays there, unless another gives birth to it.

    Examples
    --------
    >>> decay = simulate(Model("dx/dt = -x"), [1], 1000)
    >>> round(float(decay.log("x")[-1]), 6)
    -1000.0
    >>> simulate(Model("dx/dt = x^2"), [1], 2).stopped
    'x grew too large to follow at t = 1.'
    """
    require_model(model)
    state = model._start_vector(start)
    t_end = positive_number(t_end, "t_end")
    tolerance = step_tolerance(tolerance, 1e-2)
    default_points = int(min(max(10 * t_end, 2000), 20_000)) + 1
    count = whole_number(default_points if points is None else points, "points", 2, 10_000_000)
    if max_step is None:
        max_step = np.inf if model._equations.time is None else t_end / max(count - 1, 2000)
    elif t_end / (max_step := positive_number(max_step, "max_step")) > 1e8:
        raise ModelError(f"max_step = {max_step:g} would need more than 100 million steps.")
    return _follow(model, state, np.linspace(0, t_end, count), tolerance, max_step)


def _follow(model: Model, start: Array, times: Array, tolerance: float, step: float) -> Trajectory:
    with np.errstate(divide="ignore"):
        row = np.log(start) if model.nonnegative else start
    reached, rows, stopped = [times[:1]], [row[None]], None
    smallest = np.abs(start[start != 0]).min(initial=1.0)
    now = 0.0
    while now < times[-1] and stopped is None:
        modes = choose_modes(model, np.flatnonzero(row == -np.inf).tolist())
        logs = np.array(modes) == "log"
        coordinates = np.where(row == -np.inf, 0.0, row)
        solver = Solver(
            rates_in(model, modes),
            model.names,
            modes,
            relative=np.where(logs, 1e-13, tolerance),
            absolute=tolerance * np.where(logs, 1.0, smallest * 1e-2),
            max_step=step,
        )
        if now == 0 and not np.isfinite(solver.rates(coordinates, 0.0)).all():
            where = assignments(dict(zip(model.names, start, strict=True)))
            raise ModelError(f"The equations are singular or undefined at the start, {where}.")
        ahead = times[times > now]
        newborn = model.nonnegative and "plain" in modes
        if newborn:  # go only far enough for the newborn species to have a logarithm
            ahead = ahead[:1] / (1000 if now == 0 else 1)
        t, u, stopped = solver.run(coordinates, np.append(now, ahead))
        if model.nonnegative:
            if negative := [model.names[i] for i in np.flatnonzero(~logs & (u[-1] < 0))]:
                stopped = f"{listed(negative)} would fall below zero after t = {number(now, 5)}."
                break
            u = _as_logs(u, modes)
        keep = slice(1, 1 if newborn and now == 0 else None)
        reached.append(t[keep])
        rows.append(u[keep])
        now, row = t[-1], u[-1]
    return Trajectory(model, np.concatenate(reached), np.vstack(rows).T, stopped)


def _as_logs(rows: Array, modes: tuple[Mode, ...]) -> Array:
    for i, mode in enumerate(modes):
        if mode != "log":
            with np.errstate(divide="ignore"):
                rows[:, i] = np.log(rows[:, i])
    return rows
