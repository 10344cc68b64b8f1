"""What the exercises of notebook 01 are checked against."""

from pplib.teaching.exercises import Choice, Condition, Formula, Number

effort_from_c = Formula(
    "lambda12/(lambda12 + c*lambda11)",
    symbols="c lambda11 lambda12",
    praise="A large c means that little effort goes to prey 1.",
    nudge="Put a2 = 1 - a1 in the definition of c, and collect the terms in a1.",
    mistakes={"c*lambda11/(lambda12 + c*lambda11)": "That is a2, the effort on the other prey."},
)

hunted_predator = Formula(
    "(1 + h + b*c*k1 - b*k2)/(a + b*c)",
    symbols="a b c h k1 k2",
    praise="Hunting the predator raises the prey, in proportion to the extra deaths.",
    nudge="Set all three per-capita rates to zero, and solve them together.",
    mistakes={
        "(1 + b*c*k1 - b*k2)/(a + b*c)": "That is the density with no hunting. Where is h?",
        "(1 - h + b*c*k1 - b*k2)/(a + b*c)": "Hunting adds to the death rate. Check the sign of h.",
        "(1 + h)/a": "That is the density with prey 2 absent. Keep all three species.",
    },
)

third_prey = Condition(
    "k3 > e*(a*k1 + b*k2 - 1)/(a + b*c)",
    symbols="a b c e k1 k2 k3",
    given="a*k1 + b*k2 > 1",
    praise="Richer resident prey feed more predators, which shuts the newcomer out.",
    nudge="Set w = 0 in its per-capita rate, and give the predator its density at E*.",
    mistakes={"k3 > e*(k1 - 1/a)": "That is the predator's density at E6. Use the one at E*."},
)

which_is_stable = Choice(
    "E6",
    praise="Theorem 3.4 as printed would have told you the opposite.",
    nudge="",
    mistakes={
        "E4": "Can the predator invade E4? Work out the sign of P.",
        "E5": "Does E5 exist here? It needs b*k2 > 1.",
        "E*": "Does E* exist here? Work out the signs of P, Y and Z.",
    },
)

stable_cubic = Condition(
    "p > 3",
    symbols="p",
    real="p",
    praise="At the threshold a pair of roots crosses the imaginary axis.",
    nudge="There are three conditions. Which of them is the strictest?",
    mistakes={
        "p > 0": "Positive coefficients are not enough for a cubic. Try p = 1.",
        "p > -3": "That makes the last coefficient positive. One more condition remains.",
    },
)

lyapunov_weight = Formula(
    "g/e",
    symbols="a b c e g k1 k2 k3",
    praise="The weight is the predator's gain for each unit of the prey's loss.",
    nudge="Find the two terms of dV/dt that have both x - x* and w - w* in them.",
    mistakes={"e/g": "That is upside down. Which term does the weight multiply?"},
)

best_effort = Number(
    "sqrt(10)/2 - 1",
    praise="Beyond this, more effort on the richer prey lowers the predator's numbers too.",
    nudge="Write C at the coexistence equilibrium with a2 = 1 - a1, and differentiate.",
    mistakes={
        "2 - sqrt(10)/2": "That is a2, the effort on the other prey.",
        1: "With all its effort on prey 1, the predator depletes it. Compare a smaller effort.",
    },
)

even_handed = Condition(
    ["r1 + r2 > 1", "r1 - r2 < 1", "r2 - r1 < 1"],
    symbols="r1 r2",
    praise="The band is twice as wide as before, but it is still only a band.",
    nudge="Give a list of three inequalities, one for each species.",
    mistakes={
        ("r1 - r2 < 1", "r2 - r1 < 1"): "That keeps both prey. The predator must survive too.",
        ("r1 + r2 > 1/2", "r1 - r2 < 1/2", "r2 - r1 < 1/2"): "That is with efforts of 1, not 1/2.",
    },
)
