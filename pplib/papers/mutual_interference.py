"""Paper 5: a Leslie–Gower predator whose members get in one another's way."""

from pplib.model import Model

CITATION = (
    "K. A. Abbakar, Y. Yang, A. Mohamed, S. Xia, M. M. Abkar and O. B. E. Hassan (2021). "
    "Stability analysis and Hopf bifurcation for ODE system of predator-prey model with mutual "
    "interference. Applied Mathematics 12, 793–802. doi:10.4236/am.2021.129053"
)

_LABELS = {"u": "prey", "v": "predator"}

# Model (1.1), which the paper quotes from earlier work.
crowley_martin = Model(
    """
    du/dt = r*u*(1 - u/K) - m*u*v/((1 + a*u)*(1 + b*v))
    dv/dt = s*v*(1 - v/(h*u))
    """,
    labels=_LABELS,
)

# Model (1.2).
original = Model(
    """
    du/dt = r*u*(1 - u/K) - m*u*v/(a*u^2 + b*u*v + c*v^2)
    dv/dt = s*v*(1 - v/(h*u))
    """,
    labels=_LABELS,
)

# Model (1.3), without its diffusion.
scaled = Model(
    """
    du/dt = u*(1 - u) - m*u*v/(a*u^2 + b*u*v + c*v^2)
    dv/dt = s*v*(1 - v/u)
    """,
    labels=_LABELS,
)

# The paper gives no numbers. These are the course's own, and both leave s free.
EXAMPLE = {"a": 8, "b": 1, "c": 1, "m": 2.4}
CROWLEY_MARTIN_EXAMPLE = {"r": 1, "K": 1, "h": 1, "a": 12, "b": 1, "m": 15}

# The rest is as printed, for the notebook to check. These are the coefficients after (2.3).
PRINTED_TAYLOR = {
    "a1": "-1 + m*(3*a*c + b*c - a^2)/((a + b + c)^3*u1^2)",
    "a2": "m*(a^2 - a*b - 6*a*c - b*c + c^2)/((a + b + c)^3*u1^2)",
    "a3": "m*(a*b + 3*a*c - c^2)/((a + b + c)^3*u1^2)",
    "a4": "m*(a^3 - 6*a^2*c - 4*a*b*c + a*c^2 - b^2*c)/((a + b + c)^4*u1^3)",
    "a5": """-m*(a^3 - 2*a^2*b - 14*a^2*c - 4*a*b*c + 9*a*c^2 - b^2*c + 2*b*c^2)
        /((a + b + c)^4*u1^3)""",
    "a6": """-m*(2*a^2*b + 9*a^2*c - a*b^2 - 4*a*b*c - 14*a*c^2 - 2*b*c^2 + c^3)
        /((a + b + c)^4*u1^3)""",
    "a7": "m*(a^2*c - a*b^2 - 4*a*b*c - 6*a*c^2 + c^3)/((a + b + c)^4*u1^3)",
    "b1": "-s/u1",
    "b2": "2*s/u1",
    "b3": "-s/u1",
    "b4": "s/u1^2",
    "b5": "-2*s/u1^2",
    "b6": "s/u1^2",
}

# The two nonlinear parts of (2.5).
PRINTED_NEW_TERMS = [
    """(N^2/M*b1 + N*b2 + M*b3)*x^2 + (2*N/M*b1 + b2)*x*y + b1/M*y^2
        + (N^3/M*b4 + N^2*b5 + N*M*b6)*x^3 + (3*N^2/M*b4 + 2*N*b5 + M*b6)*x^2*y
        + (3*N/M*b4 + b5)*x*y^2 + b4/M*y^3""",
    """(N^3*a4 + N^2*M*a5 + N*M^2*a6 + M^3*a7 - N^4/M*b4 - N^3*b5 - N^2*M*b6)*x^3
        + (3*N^2*a4 + 2*N*M*a5 + M^2*a6 - 3*N^3/M*b4 - 2*N^2*b5 - N*M*b6)*x^2*y
        + (N^2*a1 + N*M*a2 + M^2*a3 - N^3/M*b1 - N^2*b2 - N*M*b3)*x^2
        + (3*N*a4 + M*a5 - 3*N^2/M*b4 - N*b5)*x*y^2 + (a1 - N/M*b1)*y^2
        + (2*N*a1 + M*a2 - 2*N^2/M*b1 - N*b2)*x*y + (a4 - N/M*b4)*y^3""",
]

# The closed formula for a(s0), before Theorem 2.2.
PRINTED_HOPF_COEFFICIENT = """(beta0^2 + s0^2)*s0/(4*beta0^4)*a1^2
    + (beta0^2 + 3*s0^2)*s0/(8*beta0^4)*a1*a2 + s0^3/(4*beta0^4)*a1*a3
    - (beta0^2 + s0^2)/(4*beta0^2*s0)*a1*b3 + s0^3/(8*beta0^4)*a2^2 + s0^3/(8*beta0^4)*a2*a3
    - s0/(8*beta0^2)*a2*b3 + 3*(beta0^2 + s0^2)/(8*beta0^2)*a4 - b6/4
    + s0^2/(4*beta0^2)*a5 + s0^2/(8*beta0^2)*a6 + b3^2/(4*s0)"""
