"""What the eigenvalues at an equilibrium say, and when rounding leaves that in doubt."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from pplib.model import Equations
from pplib.numeric.compiled import compiled_jacobian
from pplib.values import Array

Eigenvalues = NDArray[np.complex128]


def eigenvalues_at(
    equations: Equations, state: Array, parameters: Sequence[float], doubt: float = 1e-12
) -> Eigenvalues:
    """Return the Jacobian's eigenvalues, largest real part first. NaN if it is undefined.

    A real or imaginary part is set to exactly 0 if a relative change of `doubt` in the state
    and the parameters moves it by more than its own size.
    """
    jacobian = compiled_jacobian(equations)
    matrices = [jacobian(state, parameters)]
    for nudge in 1 + doubt * nudges(len(state) + len(parameters)):
        moved = (nudge[len(state) :] * parameters).tolist()
        matrices.append(jacobian(state * nudge[: len(state)], moved))
    if not np.isfinite(matrices).all() or _at_corner(equations, state, parameters, matrices):
        return np.full(len(state), np.nan, dtype=complex)
    spectra = np.sort(np.linalg.eigvals(matrices).astype(complex), axis=1)[:, ::-1]
    real, imaginary = spectra[0].real.copy(), spectra[0].imag.copy()
    rounding = 4e-16 * len(state) * np.abs(spectra[0]).max()
    # An absent species' eigenvalue is its diagonal entry, which faster species cannot blur.
    alone = np.count_nonzero(matrices[0], axis=1) == 1
    exact = (spectra[0][:, None] == np.diag(matrices[0])[alone]).any(axis=1)
    real[np.abs(real) <= np.ptp(spectra.real, axis=0) + np.where(exact, 0, rounding)] = 0
    # Rounding splits a double real eigenvalue into a pair about √ε apart.
    imaginary[np.abs(imaginary) <= 1e-7 * np.abs(real) + rounding] = 0
    return real + 1j * imaginary


def _at_corner(
    equations: Equations, state: Array, parameters: Sequence[float], nearby: list[Array]
) -> bool:
    """Whether the Jacobian jumps here, as that of max(0, x) does at 0."""
    if not _has_corners(equations):
        return False
    lifted = np.where(state == 0, 1e-40 * (2 + nudges(len(state))[0]), state)
    matrices = np.array([*nearby, compiled_jacobian(equations)(lifted, parameters)])
    jumps = np.ptp(matrices, axis=0)
    return bool((jumps > 1e-3 * np.abs(matrices).max(axis=(0, 2))[:, None] + 1e-9).any())


@lru_cache(maxsize=128)
def _has_corners(equations: Equations) -> bool:
    return any(rate.has(sp.Min, sp.Max, sp.Abs) for rate in equations.rates)


@lru_cache
def nudges(size: int) -> Array:
    """Return three fixed rows of numbers between −1 and 1, to use as generic changes."""
    # Square roots have no simple ratios, so the changes cannot cancel in a formula.
    first, second = (np.cos(k * np.sqrt(np.arange(2, size + 2)) ** 3) for k in (7, 11))
    return np.array([first, -first, second])


def is_stable(eigenvalues: Eigenvalues) -> bool | None:
    """Return None where the linearisation cannot decide."""
    largest = eigenvalues[0].real
    return True if largest < 0 else False if largest > 0 else None


def kind_of(eigenvalues: Eigenvalues) -> str:
    """Name the type of an equilibrium."""
    real = eigenvalues.real
    if np.isnan(real).any():
        return "not differentiable"
    if (real == 0).any():
        return "non-hyperbolic"
    spirals = bool(eigenvalues.imag.any())
    if real.min() < 0 < real.max():
        return "saddle-focus" if spirals else "saddle"
    return f"{'stable' if real[0] < 0 else 'unstable'} {'focus' if spirals else 'node'}"
