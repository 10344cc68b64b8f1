"""Paper 1: one predator that divides its effort between two prey."""

from collections.abc import Sequence

import sympy as sp

from pplib.errors import ModelError
from pplib.model import Model

CITATION = (
    "Wenjing Liu, Yancong Xu and Libin Rong. "
    "Predator discrimination promotes the coexistence of prey and predator."
)

# Model (1.3). The paper ties the efforts together by a1 + a2 = 1.
original = Model(
    """
    dC/dt = C*(a1*lambda11*b1*R1 + a2*lambda12*b2*R2 - m)
    dR1/dt = R1*(r1 - s1*R1 - a1*lambda11*C)
    dR2/dt = R2*(r2 - s2*R2 - a2*lambda12*C)
    """,
    labels={"C": "predator", "R1": "prey 1", "R2": "prey 2"},
)

# Model (1.5).
scaled = Model(
    """
    dx/dt = x*(a*y + b*z - 1)
    dy/dt = y*(k1 - y - x)
    dz/dt = z*(k2 - z - c*x)
    """,
    labels={"x": "predator", "y": "prey 1", "z": "prey 2"},
)

# Each figure varies the parameter that is left out.
FIGURE_2 = {"b": 3.5, "c": 0.5, "k1": 0.2, "k2": 0.23}
FIGURE_3 = {"a": 2, "b": 2, "k1": 0.4, "k2": 1}
FIGURE_4 = {"a": 1, "b": 2, "c": 1, "k1": 2}

# As printed in Section 2.1, for the notebook to check.
PRINTED_EQUILIBRIA = {
    "E1": [0, 0, 0],
    "E2": [0, 0, "k2"],
    "E3": [0, "k1", 0],
    "E4": [0, "k1", "k2"],
    "E5": ["-(1 - b*k2)/(b*c)", 0, "1/b"],
    "E6": ["-(1 - a*k1)/a", "1/a", 0],
    "E*": [
        "(a*k1 + b*k2 - 1)/(a + b*c)",
        "(1 + b*c*k1 - b*k2)/(a + b*c)",
        "(c - a*c*k1 + a*k2)/(a + b*c)",
    ],
}

# As printed in (3.1)–(3.11).
PRINTED_JACOBIANS = {
    "E1": [[-1, 0, 0], [0, "k1", 0], [0, 0, "k2"]],
    "E2": [["-1 + b*k2", 0, 0], [0, "k1", 0], ["-c*k2", 0, "-k2"]],
    "E3": [["-1 + a*k1", 0, 0], ["-k1", "-k1", 0], [0, 0, "k2"]],
    "E4": [["-1 + a*k1 + b*k2", 0, 0], ["-k1", "-k1", 0], ["-c*k2", 0, "-k2"]],
    "E5": [
        [0, "-a*(1 - b*k2)/(b*c)", "-(1 - b*k2)/c"],
        [0, "k1 + (1 - b*k2)/(b*c)", 0],
        ["-c/b", 0, "-1/b"],
    ],
    "E6": [[0, "-1 + a*k1", "b*(-1/a + k1)"], ["-1/a", "-1/a", 0], [0, 0, "c/a - c*k1 + k2"]],
}
PRINTED_POLYNOMIALS = {
    "E2": "(lambda - (-1 + b*k2))*(lambda - k1)*(lambda + k2)",
    "E3": """lambda^3 + lambda^2*(-(a - 1)*k1 - k2 + 1)
        + lambda*(-a*k1^2 + k1*((a - 1)*k2 + 1) - k2) + k1*k2*(a*k1 - 1)""",
    "E4": """lambda^3 + lambda^2*(-(a - 1)*k1 - (b - 1)*k2 + 1)
        + lambda*(k1*(1 - k2*(a + b - 1)) - a*k1^2 - b*k2^2 + k2) - k1*k2*(a*k1 + b*k2 - 1)""",
    "E5": """lambda^3 + lambda*((b*c + 1)*(b*k2 - 1) - b*c*k1)/(b^2*c)
        - (b*k2 - 1)*(b*c*k1 - b*k2 + 1)/(b^2*c) + lambda^2*(-b*c*k1 + b*k2 + c - 1)/(b*c)""",
    "E6": """lambda^3 - lambda*(-a*k1*(a + c) + a*k2 + a + c)/a^2
        + (a*k1 - 1)*(a*c*k1 - a*k2 - c)/a^2 + lambda^2*(a*c*k1 - a*k2 - c + 1)/a""",
}


def adaptive_foraging(groups: Sequence[Sequence[Sequence[int]]]) -> Model:
    """Return model (1.1)–(1.2), for any number of predators, prey and groups of prey.

    Parameters
    ----------
    groups : nested list
        For each predator, the groups of prey that it can tell apart. Prey are numbered from 1.
        ``[[[1], [2]]]`` is one predator that tells two prey apart, and ``[[[1, 2]]]`` is one
        that does not. A predator does not eat a prey that is in none of its groups.

    Notes
    -----
    The variables are the predators ``C1, …``, the prey ``R1, …``, and predator i's effort
    ``aik`` on its group k. Start each predator's efforts with a sum of 1. A predator with one
    group always gives it an effort of 1, which is then no variable. The parameters are ``mi``,
    ``rj``, ``sj``, ``bj``, ``lambdaij`` and ``G``. An index above 9 brings in an underscore, as
    in ``lambda1_10``.

    Examples
    --------
    >>> adaptive_foraging([[[1], [2, 3]], [[2, 3]]]).names
    ('C1', 'C2', 'R1', 'R2', 'R3', 'a11', 'a12')
    """
    prey = {j: sp.Symbol(f"R{j}") for j in range(1, _count_prey(groups) + 1)}
    per_capita = {j: _named("r", j) - _named("s", j) * density for j, density in prey.items()}
    predators, efforts, labels = {}, {}, {density: f"prey {j}" for j, density in prey.items()}
    for i, own in enumerate(groups, 1):
        predator = _named("C", i)
        labels[predator] = "predator" if len(groups) == 1 else f"predator {i}"
        shares = [_named("a", i, k) for k in range(1, len(own) + 1)] if len(own) > 1 else [1]
        gains = [sum(_named("lambda", i, j) * _named("b", j) * prey[j] for j in g) for g in own]
        intake = sum(share * gain for share, gain in zip(shares, gains, strict=True))
        predators[predator] = predator * (intake - _named("m", i))
        for share, gain, group in zip(shares, gains, own, strict=True):
            for j in group:
                per_capita[j] -= share * _named("lambda", i, j) * predator
            if len(own) > 1:
                efforts[share] = sp.Symbol("G") * share * (gain - intake)
                labels[share] = f"effort on prey {', '.join(map(str, group))}"
    growth = {prey[j]: prey[j] * rate for j, rate in per_capita.items()}
    return Model(predators | growth | efforts, labels=labels)


def _named(letter: str, *indices: int) -> sp.Symbol:
    return sp.Symbol(letter + ("_" if max(indices) > 9 else "").join(map(str, indices)))


def _count_prey(groups: Sequence[Sequence[Sequence[int]]]) -> int:
    def is_list(item: object) -> bool:
        return isinstance(item, list | tuple) and len(item) > 0

    if not (is_list(groups) and all(is_list(own) and all(map(is_list, own)) for own in groups)):
        raise ModelError("Give each predator a list of groups of prey, as in [[[1], [2]]].")
    for i, own in enumerate(groups, 1):
        diet = [j for group in own for j in group]
        if not all(type(j) is int and 1 <= j <= 1000 for j in diet):
            raise ModelError(f"Number the prey from 1 to at most 1000. Predator {i} has {diet}.")
        if len(set(diet)) < len(diet):
            raise ModelError(f"Predator {i} has a prey twice. Put each in only one group.")
    return max(j for own in groups for group in own for j in group)
