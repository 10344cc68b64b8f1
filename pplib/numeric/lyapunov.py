"""The Lyapunov spectrum of one orbit."""

from typing import Any

import numpy as np

from pplib.errors import ModelError
from pplib.formatting import number
from pplib.model import Model, require_model
from pplib.numeric import tangent
from pplib.numeric.compiled import FLOAT_ERRORS
from pplib.numeric.coordinates import Mode, choose_modes
from pplib.numeric.simulation import simulate
from pplib.numeric.solver import Solver
from pplib.values import Array, positive_number, transient_before

_TOLERANCE = 1e-8
_LEGS = 20  # the directions are made exactly orthonormal again after each


def lyapunov_exponents(
    model: Model, start: Any, t_end: float, *, transient: float | None = None
) -> Array:
    """Return the rates at which nearby orbits separate from this one, largest first.

    At an equilibrium they are the real parts of the eigenvalues. On a stable cycle the largest
    is 0. In chaos it is positive. A species that is absent or dying out contributes its
    invasion rate, so a positive exponent can also mean that an absent species could invade.

    Parameters
    ----------
    start : mapping or sequence
        A value for each variable.
    transient : float, optional
        The average runs from this time to `t_end`. By default it is a tenth of `t_end`.

    Notes
    -----
    Orthonormal directions Q are carried along the orbit: Q' = QS, where S is skew-symmetric
    and agrees with QᵀJQ below the diagonal. The diagonal of QᵀJQ is the rate of stretching in
    each direction, and its average is the exponent. This is the continuous QR method.

    The result is an estimate from a finite run. In chaos its error falls only as 1/√t_end, and
    its later digits differ between machines. Double `t_end` to see which digits hold.

    Examples
    --------
    >>> rivals = Model("dx/dt = x*(1 - x) \\n dy/dt = y*(0.75 - x - y)")
    >>> lyapunov_exponents(rivals, [0.5, 0.5], 1000).round(4).tolist()
    [-0.25, -1.0]
    """
    require_model(model)
    t_end = positive_number(t_end, "t_end")
    begin = transient_before(t_end, t_end / 10 if transient is None else transient)
    orbit = simulate(model, start, t_end, tolerance=_TOLERANCE)
    if orbit.stopped:
        raise ModelError(f"The orbit ends early, so it has no Lyapunov exponents. {orbit.stopped}")
    # The second run starts where the first has left its transient and every birth behind.
    first = int(np.clip(np.searchsorted(orbit.t, begin), 1, len(orbit.t) - 3))
    rows = orbit._rows[:, first:]
    modes = choose_modes(model, np.flatnonzero(rows[:, 0] == -np.inf).tolist())
    rows = np.where(rows == -np.inf, 0.0, rows)
    early, late = (half.max(axis=1) for half in np.array_split(rows, 2, axis=1))
    relative = tangent.persists(early, late, rows.min(axis=1))
    exponents = _average_stretching(model, modes, relative, rows[:, 0], orbit.t[first], t_end)
    return np.sort(exponents)[::-1].copy()


def _average_stretching(
    model: Model, modes: tuple[Mode, ...], relative: Array, start: Array, begin: float, end: float
) -> Array:
    n = len(modes)
    compiled = tangent.rates_and_tangent(model._equations, modes, "math")
    constants = [*model._parameter_vector(), *relative.tolist()]
    below = np.tri(n, k=-1)

    def rates(u: Array, t: float) -> Any:
        try:
            result = np.array(compiled(t, *u[:n].tolist(), *constants) + [0.0] * n)
        except FLOAT_ERRORS:
            return np.full(len(u), np.nan)
        directions = u[n:-n].reshape(n, n)
        seen = directions.T.dot(result[n:-n].reshape(n, n)).dot(directions)
        lower = seen * below
        result[n:-n] = directions.dot(lower - lower.T).ravel()
        result[-n:] = seen.diagonal() * tangent.weight(t, begin, end)
        return result

    u = np.concatenate([start, tangent.generic_directions(n).ravel(), np.zeros(n)])
    extra: list[Mode] = ["plain"] * (len(u) - n)
    every = np.array([*modes, *extra])
    absolute = np.full(len(u), _TOLERANCE)
    if not model.nonnegative:
        absolute[:n] *= np.clip(np.abs(start).max(), 1e-12, 1.0)
    solver = Solver(
        rates,
        [*model.names, *["a disturbance"] * len(extra)],
        [*modes, *extra],
        relative=np.where(every == "log", 1e-13, _TOLERANCE),
        absolute=absolute,
        max_step=end / (100 if model._equations.time is None else 2000),
    )
    edges = np.linspace(begin, end, _LEGS + 1)
    for leg in range(_LEGS):
        reached, rows, stopped = solver.run(u, np.linspace(edges[leg], edges[leg + 1], 101))
        if stopped:
            raise ModelError(
                f"Nearby orbits cannot be followed beyond t = {number(reached[-1], 3)}. "
                "The equations may be singular there, or have no derivative."
            )
        u = rows[-1].copy()
        u[n:-n] = np.linalg.qr(u[n:-n].reshape(n, n))[0].ravel()
    return u[-n:]
