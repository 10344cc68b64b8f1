"""Paper 3: one predator, with a different functional response to each of two prey."""

import sympy as sp

from pplib.model import Model

CITATION = (
    "Hunki Baek. Dynamics on a two-prey and one-predator system with hybrid functional responses."
)

# Model (1). Its subsystems (4) and (8) are model.without("x2") and model.without("x1").
model = Model(
    """
    dx1/dt = x1*(a1 - b1*x1 - y/(c + x1))
    dx2/dt = x2*(a2 - b2*x2 - y/(alpha + x2 + beta*y))
    dy/dt = y*(-d + e1*x1/(c + x1) + e2*x2/(alpha + x2 + beta*y))
    """,
    labels={"x1": "prey 1", "x2": "prey 2", "y": "predator"},
)

# Figure 2 varies d, which it leaves out. The paper gives a start for Figure 1 only.
FIGURE_2 = {
    "a1": 1.5, "b1": 1, "c": 1, "e1": 0.8,
    "a2": 1, "b2": 2, "alpha": 0.5, "beta": 0.1, "e2": 1,
}  # fmt: skip
FIGURE_1 = FIGURE_2 | {"d": 0.44}
START = (1, 1, 1)

# Not from the paper. With this second prey, some values of d give chaos.
CHAOS = FIGURE_2 | {"a2": 1.3, "b2": 0.4, "alpha": 0.2, "beta": 0.3, "e2": 0.7}


def _formula_10() -> sp.Expr:
    a2, b2, alpha, beta, e2, d = model.symbols("a2 b2 alpha beta e2 d")
    root = sp.sqrt((beta * a2 + d - e2) ** 2 + 4 * b2 * alpha * d)
    return (a2 * beta + d - e2 + root) / (2 * b2 * beta)


# The prey's density at E22, as printed in (10), for the notebook to check.
PRINTED_X_HAT = _formula_10()
