"""Check the diffusion coefficients and the uniform equilibrium that the spatial tools take."""

from typing import Any

import numpy as np

from pplib.errors import ModelError
from pplib.formatting import assignments
from pplib.model import Model
from pplib.numeric.compiled import compiled_jacobian, compiled_rates
from pplib.values import Array, finite_number


def diffusion_vector(model: Model, diffusion: Any) -> Array:
    """Return each variable's diffusion coefficient, checked."""
    vector = []
    for name, value in zip(model.names, model._by_variable(diffusion, "diffusion"), strict=True):
        vector.append(finite_number(value, f"The diffusion coefficient of {name}"))
        if vector[-1] < 0:
            raise ModelError(f"The diffusion coefficient of {name} is negative ({vector[-1]:g}).")
    if not any(vector):
        raise ModelError("Every diffusion coefficient is 0. Make one positive, or use simulate.")
    return np.array(vector)


def jacobian_at_rest(model: Model, equilibrium: Any) -> Array:
    """Return the Jacobian at a state, which must be an equilibrium to about five digits."""
    model._require_autonomous()
    entries = model._by_variable(equilibrium, "equilibrium")
    state = np.array([finite_number(entry, "Each value in the equilibrium") for entry in entries])
    parameters = model._parameter_vector()
    rates = compiled_rates(model._equations)(state, parameters)[:, 0]
    jacobian = compiled_jacobian(model._equations)(state, parameters)
    where = assignments(dict(zip(model.names, state, strict=True)))
    if not (np.isfinite(rates).all() and np.isfinite(jacobian).all()):
        raise ModelError(f"The equations are undefined, or have no derivative, at {where}.")
    if (np.abs(rates) > 1e-5 * np.abs(jacobian) @ np.abs(state) + 1e-14 * np.abs(state)).any():
        raise ModelError(f"{where} is not an equilibrium. Take one from equilibria(model).")
    return jacobian
