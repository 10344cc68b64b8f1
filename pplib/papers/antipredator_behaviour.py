"""Paper 4: a prey that fights back against two predators."""

from pplib.model import Model

CITATION = (
    "Chentong Li, Yingying Zhang, Jinhua Xu and Yicang Zhou (2019). "
    "Global dynamics of a prey-predator model with antipredator behavior and two predators. "
    "Discrete Dynamics in Nature and Society. doi:10.1155/2019/3586508"
)

# Model (2).
original = Model(
    """
    dx/dt = x*(r - q1*p1 - q2*p2)
    dp1/dt = p1*(b1*x - d1 - c1*x/(1 + m1*p1 + m2*p2))
    dp2/dt = p2*(b2*x - d2 - c2*x/(1 + m1*p1 + m2*p2))
    """,
    labels={"x": "prey", "p1": "predator 1", "p2": "predator 2"},
)

# Model (4).
scaled = Model(
    """
    dx/dt = x*(r - a1*y1 - a2*y2)
    dy1/dt = y1*(b1*x - d1 - c1*x/(1 + y1 + y2))
    dy2/dt = y2*(b2*x - d2 - c2*x/(1 + y1 + y2))
    """,
    labels={"x": "prey", "y1": "predator 1", "y2": "predator 2"},
)

# Model (30): model (4) on the surface y2 = Q*y1^k, with y for y1.
surface = Model(
    """
    dx/dt = x*(r - a1*y - a2*Q*y^k)
    dy/dt = y*(b1*x - d1 - c1*x/(1 + y + Q*y^k))
    """,
    labels={"x": "prey", "y": "predator"},
)

# Not in the paper: model (30) with a prey that crowds itself.
self_limited = Model(
    """
    dx/dt = x*(r*(1 - x/K) - a1*y - a2*Q*y^k)
    dy/dt = y*(b1*x - d1 - c1*x/(1 + y + Q*y^k))
    """,
    labels={"x": "prey", "y": "predator"},
)

# Figures 1 and 2 are of model (30). No figure has a start.
FIGURE_1 = {"r": 1, "a1": 1.2, "a2": 1, "b1": 0.8, "c1": 0.01, "d1": 0.5, "Q": 1.2, "k": 2}
FIGURE_2 = FIGURE_1 | {"Q": 0}

# Figures 3 and 4 are of model (4). Their captions also give k = 2, which it does not contain.
_ALIKE = {"r": 1, "a1": 1.2, "a2": 1.2, "b1": 0.8, "b2": 0.8, "d1": 0.5, "d2": 0.5}
FIGURE_3 = _ALIKE | {"c1": 0.01, "c2": 0.02}
FIGURE_4 = _ALIKE | {"c1": 0.02, "c2": 0.01}

# As printed, for the notebook to check. First (13).
PRINTED_JACOBIAN = [
    ["r - a1*y1 - a2*y2", "-a1*x", "-a2*x"],
    [
        "b1*y1 - c1*y1/(1 + y1 + y2)",
        "b1*x - d1 - c1*x*(1 + y2)/(1 + y1 + y2)^2",
        "c1*x*y1/(1 + y1 + y2)^2",
    ],
    [
        "b2*y2 - c2*y2/(1 + y1 + y2)",
        "c2*x*y2/(1 + y1 + y2)^2",
        "b2*x - d2 - c2*x*(1 + y1)/(1 + y1 + y2)^2",
    ],
]

# (7) and (10), with z1 and z2 for the u1 and u2 of (10). In (10) we read r3 as r*z3, and
# c2*u2*z3 as c2*u1*u2*z3: the text that we worked from may have lost those letters.
PRINTED_CHARTS = {
    "U1": {
        "z1": "(b1 + a1*z1 + a2*z2 - r*z3 - d1*z3)*(z1 + z2 + z3)*z1 - c1*z1*z3",
        "z2": "(b2 + a1*z1 + a2*z2 - r*z3 - d2*z3)*(z1 + z2 + z3)*z2 - c2*z2*z3",
        "z3": "(z1 + z2 + z3)*(a1*z1 + a2*z2 - r*z3)*z3",
    },
    "U2": {
        "z1": "z1*(r*z3 - a1 - a2*z2 + d1*z3 - b1*z1)*(z3 + 1 + z2) + c1*z1^2*z3",
        "z2": "z2*(b2*z1 - b1*z1 - d2*z3 + d1*z3)*(z3 + 1 + z2) - c2*z1*z2*z3 + c1*z1*z2*z3",
        "z3": "c1*z1*z3^2 + (d1*z3 - b1*z1)*(z3 + z2 + 1)*z3",
    },
}

# (31), (32), (34) and (35), with y for the equilibrium's y0.
_S = "(1 + y + Q*y^k)"
_D = "(b1 + b1*y + b1*Q*y^k - c1)"
PRINTED_SURFACE_JACOBIAN = [
    [0, f"-d1*(a1 + a2*Q*y^(k - 1)*k)*{_S}/{_D}"],
    [f"y*{_D}/{_S}", f"y*c1*d1*(1 + Q*y^(k - 1)*k)/({_S}*{_D})"],
]
PRINTED_REAL_PART = f"y*c1*d1*(1 + Q*y^(k - 1)*k)/(2*{_S}*{_D})"
PRINTED_FREQUENCY_SQUARED = "d1*(a1*y + a2*Q*y^k*k)"
PRINTED_CROSSING_SPEED = f"y*d1*(1 + Q*y^(k - 1)*k)/(2*{_S}*(b1 + b1*y + b1*Q*y^k))"
