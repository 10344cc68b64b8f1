"""Look for equilibria by Newton's method from many starts. It can miss some."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from pplib.model import Equations, Model
from pplib.numeric.compiled import Compiled, compiled_balance, compiled_jacobian, has_own_factor
from pplib.symbolic.faces import Face
from pplib.values import Array

Mask = NDArray[np.bool_]
SMALLEST, LARGEST = 1e-14, 1e16


@lru_cache(maxsize=1)  # the panels of an explorer all ask about the same model
def search(model: Model, faces: Sequence[Face]) -> list[tuple[Array, bool]]:
    """Return the equilibria found on these faces, each with whether it stands for a curve."""
    # The algebra pays for itself only over many calls on a small model, as from a slider.
    if faces and model.nonnegative and len(model.names) <= 5:
        signs = _signs_of_constants(model)
        faces = [face for face in faces if not _never_rests(model._equations, face, signs)]
    if not faces or _rests_only_at_origin(model):
        return []
    roots = _newton(model, _starts(model, faces))
    found: list[tuple[Array, bool]] = []
    while len(roots):
        root = roots[0]
        on_curve = _lies_on_curve(model, root)
        alike = np.isclose(roots, root, rtol=1e-6, atol=0).all(axis=1)
        if on_curve:
            alike = ((roots != 0) == (root != 0)).all(axis=1)
            alike[alike] = [_lies_on_curve(model, other) for other in roots[alike]]
            sizes = np.abs(np.log(np.abs(roots[alike][:, root != 0]))).sum(axis=1)
            root = roots[alike][np.argmin(sizes)]  # the least extreme point stands for the rest
        found.append((root, on_curve))
        roots = roots[~alike]
    return found


@lru_cache(maxsize=128)
def _constants(equations: Equations) -> tuple[list[sp.Expr], Compiled]:
    """Return the parameters, and the sums of them such as 1 - p, with a way to compute them."""
    sums = sp.ordered(sp.Tuple(*equations.rates).atoms(sp.Add))
    constants = [*equations.parameters, *(s for s in sums if not s.has(*equations.variables))]
    return constants, Compiled(equations, sp.Matrix(constants))


def _signs_of_constants(model: Model) -> tuple[int, ...]:
    """Return 1 or -1 for each constant, or 0 where it is too near zero to rely on."""
    values = _constants(model._equations)[1](np.ones(len(model.names)), model._parameter_vector())
    doubt = 1e-12 * np.abs(model._parameter_vector()).max(initial=1)
    return tuple(int(value > doubt) - int(value < -doubt) for value in values.ravel())


@lru_cache(maxsize=1024)
def _never_rests(equations: Equations, face: Face, signs: tuple[int, ...]) -> bool:
    """Whether, when the constants have these signs, some rate has one sign all over a face."""
    pairs = zip(_constants(equations)[0], signs, strict=True)
    point = {c: sign * sp.Dummy(positive=True) if sign else sp.Dummy() for c, sign in pairs}
    for i, variable in enumerate(equations.variables):
        point[variable] = sp.Dummy(positive=True) if i in face else sp.S.Zero
    rates = (rate.xreplace(point) for rate in equations.rates if rate.is_rational_function())
    return any(rate.is_positive or rate.is_negative for rate in rates)


def _rests_only_at_origin(model: Model) -> bool:
    """Whether it is u' = A u with A far from singular. Its other faces would be slow to search."""
    if not _is_linear(model._equations):
        return False
    matrix = compiled_jacobian(model._equations)(
        np.ones(len(model.names)), model._parameter_vector()
    )
    return bool(np.isfinite(matrix).all() and np.linalg.cond(matrix) < 1e6)


@lru_cache(maxsize=128)
def _is_linear(equations: Equations) -> bool:
    variables = equations.variables
    origin = dict.fromkeys(variables, sp.S.Zero)
    return all(
        rate.is_polynomial(*variables)
        and not any(rate.diff(variable).has(*variables) for variable in variables)
        and rate.xreplace(origin) == 0
        for rate in equations.rates
    )


def _starts(model: Model, faces: Sequence[Face]) -> Array:
    """Scatter starts around 1, around the parameters' values, and over every likely scale."""
    random = np.random.default_rng(0)
    count = int(np.clip(6000 // len(faces), 9, 48 if model.nonnegative else 144)) // 3
    shape = (len(faces), count, len(model.variables))
    sizes = np.abs([1.0, *filter(None, model._parameter_vector())])
    near_parameters = random.choice([*sizes, *1 / sizes], shape) * random.lognormal(0, 1, shape)
    spread = [10 ** random.uniform(low, high, shape) for low, high in ((-2, 1.5), (-7, 10))]
    starts = np.concatenate([*spread, near_parameters], axis=1)
    if not model.nonnegative:
        starts *= random.choice([-1, 1], starts.shape)
    present = [[i in face for i in range(shape[2])] for face in faces]
    return (starts * np.array(present)[:, None]).reshape(-1, shape[2])


def _system(model: Model) -> Callable[[Array], tuple[Array, Array]]:
    """Return a function for the residuals, and their derivatives in each relative change.

    Its arrays have the states along their last axis, where NumPy reduces them far faster.
    """
    balance, parameters = compiled_balance(model._equations), model._parameter_vector()
    always = ~np.array(has_own_factor(model._equations))[:, None]

    def system(states: Array) -> tuple[Array, Array]:
        table = balance.many(states.T, parameters).transpose(1, 2, 0)
        present = states != 0
        counts = present | always
        with np.errstate(all="ignore"):
            residuals = np.where(counts, table[:, 0], 0)
            slopes = np.where(counts[:, None] & present, table[:, 1:] * states, 0)
            scale = np.abs(slopes).sum(axis=1)
            scale = np.where(scale > 0, scale, np.where(residuals == 0, 1, np.nan))
            return residuals / scale, slopes / scale[:, None]

    return system


def _newton(model: Model, starts: Array) -> Array:
    """Return the starts that converge. No variable changes sign, so each stays on its face."""
    roots, system, states = [], _system(model), starts.T.copy()
    for iteration in range(70):
        residuals, slopes = system(states)
        sizes = np.abs(states)
        sound = np.isfinite(residuals) & np.isfinite(slopes).all(axis=1)
        alive = (sound & ((sizes == 0) | ((sizes > SMALLEST) & (sizes < LARGEST)))).all(axis=0)
        if not alive.all():
            states, residuals, slopes = (a.compress(alive, -1) for a in (states, residuals, slopes))
        steps = _steps(slopes, residuals, states != 0)
        states = states * (1 - steps).clip(0.1, 10)
        # At a double root Newton's method is slow, and rounding limits it to half the digits.
        settled = (np.abs(steps) < (1e-12 if iteration < 45 else 1e-7)).all(axis=0)
        if settled.any():
            roots.append(states.T[settled & (np.abs(residuals) < 1e-9).all(axis=0)])
            states = states.compress(~settled, -1)
        if not states.size:
            break
    return np.vstack([starts[:0], *roots])


def _steps(slopes: Array, residuals: Array, present: Mask) -> Array:
    """Solve for Newton's steps, by least squares where a system is not square and regular."""
    idle = ~(present | slopes.any(axis=1))
    matrices = (slopes + idle * np.eye(len(slopes))[:, :, None]).transpose(2, 0, 1)
    right = residuals.T[:, :, None]
    regular = np.abs(np.linalg.det(matrices)) > 1e-13
    if regular.all():
        steps = np.linalg.solve(matrices, right)
    else:
        steps = np.empty(right.shape)
        steps[regular] = np.linalg.solve(matrices[regular], right[regular])
        steps[~regular] = np.linalg.pinv(matrices[~regular], rcond=1e-14) @ right[~regular]
    return np.ascontiguousarray(steps[:, :, 0].T) * present


def _lies_on_curve(model: Model, root: Array) -> bool:
    """Step along a direction in which the equations are flat. From a fold, Newton steps back."""
    present = root != 0
    _, slopes = _system(model)(root[:, None])
    if not present.any() or not np.isfinite(slopes).all():
        return False
    _, strengths, directions = np.linalg.svd(slopes[:, present, 0])
    if strengths[-1] > 1e-9:
        return False
    moved = np.tile(root, (2, 1))
    moved[:, present] *= 1 + np.outer([1e-2, -1e-2], directions[-1])
    distances = np.abs(_newton(model, moved)[:, present] / root[present] - 1).max(axis=1)
    return bool(((distances > 1e-3) & (distances < 1e-1)).any())
