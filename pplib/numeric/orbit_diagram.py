"""Where orbits end up, as a parameter changes."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np

from pplib.errors import ModelError
from pplib.model import Model, require_model
from pplib.numeric.progress import Report, progress_bar
from pplib.numeric.sweep import Outcome, Sweep
from pplib.numeric.sweep_result import OrbitDiagram
from pplib.values import (
    Array,
    finite_number,
    positive_number,
    step_tolerance,
    transient_before,
)

CHUNK = 500  # fixed, so that the executor cannot change the result


def orbit_diagram(
    model: Model,
    parameter: Any,
    values: Any,
    start: Any,
    *,
    t_end: float = 2000,
    transient: float | None = None,
    exponents: bool = False,
    tolerance: float = 1e-9,
    executor: Executor | None = None,
    progress: bool = True,
) -> OrbitDiagram:
    """Return each variable's maxima after the transient, at each value of a parameter.

    A cycle gives a few distinct maxima, chaos gives a band, and an equilibrium gives its level.
    A value whose run fails is listed in ``.failed``, and the others are kept.

    Parameters
    ----------
    start : mapping or sequence
        Where every orbit starts.
    transient : float, optional
        Maxima before this time are left out. By default it is half of `t_end`.
    exponents : bool
        Whether to find the largest Lyapunov exponent at each value too.
    tolerance : float
        The relative error allowed in each step.
    executor : concurrent.futures.Executor, optional
        Shares out the chunks of 500 values. The result is the same without it.

    Notes
    -----
    The orbits of a chunk are integrated together as logarithms, by a Runge–Kutta method of
    order 8. Each maximum is found by solving for the time at which the slope is 0.

    Examples
    --------
    >>> orbit_diagram(Model("dx/dt = x*(K - x)"), "K", [1, 2], [0.1], t_end=100)["x"][1].round(6)
    array([2.])
    """
    require_model(model)
    name = model._require_parameter(parameter)
    if isinstance(values, str | bytes | Mapping | set) or not np.iterable(values):
        raise ModelError(f"List the values of {name}, as np.linspace does, not {values!r}.")
    grid = np.array([finite_number(value, f"Each value of {name}") for value in values])
    if not len(grid):
        raise ModelError(f"There is no value of {name} to try.")
    t_end = positive_number(t_end, "t_end")
    transient = transient_before(t_end, t_end / 2 if transient is None else transient)
    tolerance = step_tolerance(tolerance, 1e-5)
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise ModelError(f"The executor must be like ProcessPoolExecutor(), not {executor!r}.")
    complete = model.at({name: grid[0]})
    complete._parameter_vector()
    state = model._start_vector(start)
    sweep = Sweep(complete, name, state, t_end, transient, tolerance, bool(exponents))
    chunks = np.split(grid, range(CHUNK, len(grid), CHUNK))
    with progress_bar("Orbit diagram", progress) as report:
        if executor is None:
            outcomes = _in_turn(sweep, chunks, report)
        else:
            outcomes = _shared_out(sweep, chunks, report, executor)
    return OrbitDiagram(model, name, grid, tuple(outcomes), bool(exponents))


def _in_turn(sweep: Sweep, chunks: list[Array], report: Report) -> list[Outcome]:
    outcomes: list[Outcome] = []
    total = sum(map(len, chunks))

    def within_chunk(fraction: float) -> None:
        report((len(outcomes) + fraction * min(CHUNK, total - len(outcomes))) / total)

    for chunk in chunks:
        outcomes += sweep.run(chunk, within_chunk)
    return outcomes


def _shared_out(sweep: Sweep, chunks: list[Array], report: Report, pool: Executor) -> list[Outcome]:
    futures = [pool.submit(sweep.run, chunk) for chunk in chunks]
    outcomes: list[Outcome] = []
    try:
        for done, (chunk, future) in enumerate(zip(chunks, futures, strict=True), 1):
            try:
                outcomes += future.result()
            except ModelError:
                raise
            except Exception as error:  # each kind of executor loses a worker in its own way
                outcomes += [Outcome(failure=f"The worker failed: {error!r}")] * len(chunk)
            report(done / len(chunks))
    finally:
        for future in futures:
            future.cancel()
    return outcomes
