"""What the exercises of notebook 02 are checked against."""

from pplib.teaching.exercises import Condition, Formula, Number

adult_share = Formula(
    "w/(s + w)",
    symbols="s w",
    praise="A genotype that suffers more from crowding is rarer among adults than at birth.",
    nudge="At the stable equilibrium, divide Y by X + Y.",
    mistakes={
        "w/(1 + w)": "That is the share at birth. Crowding changes it.",
        "w/s": "That is Y itself. Divide by the total.",
        "s/(s + w)": "That is the share of prey 1.",
    },
)

crowded_predator = Formula(
    "-r/U - e/X",
    symbols="X U e g p r",
    praise="Both terms are negative, so this crowding cannot cause a cycle.",
    nudge="Multiply both rates by 1/(X*U) before you differentiate.",
    mistakes={
        "-r/U": "That is the divergence without crowding. Where is e?",
        "-r/U - e": "Divide the predator's rate by X as well as by U.",
    },
)

bend_decides = Number(
    -2,
    praise="It is negative, so the origin is stable.",
    nudge="Find the manifold's term in x^2, and put it in place of y in the first equation.",
    mistakes={
        1: "That is the flow along y = 0, but the manifold bends away from that line.",
        -3: "That is the manifold's own coefficient. Now put it into the first equation.",
        4: "Check the sign of the manifold's coefficient.",
    },
)

bearable_deaths = Condition(
    "d < 9/28",
    symbols="d",
    praise="The examples' d = 1/4 is not far below that.",
    nudge="E* exists where g*d/(p*d + c*q*g) < 1 + w/s. Solve for d, and keep the fractions exact.",
    mistakes={"d < 3/28": "That counts the young of predator 2 alone. Keep the term p*d."},
)

stable_quartic = Condition(
    "a < 6",
    symbols="a",
    praise="The paper's check would have passed it for every a.",
    nudge="Here a3 = 2, a2 = 5 and a1 = 4. Ask for H > 0.",
    mistakes={
        "a < 12": "The last term of H has a3 squared.",
        "a < 10": "H has three terms. Did you subtract a1 squared?",
    },
)

positive_terms = Formula(
    "t^2 + t + 2",
    symbols="t",
    praise="Every term is positive, so the formula is positive between 0 and 1.",
    nudge="Multiply each of the three terms by (1 + t)^2, and collect the powers of t.",
    mistakes={
        "(t^2 + t + 2)/(1 + t)^2": "Now multiply by (1 + t)^2, to leave a polynomial.",
        "2*t^2 + t + 1": "That comes from x = 1/(1 + t). It works too, but use t/(1 + t).",
    },
)

break_even_prey = Formula(
    "1/(e*(p*h/m + (1 - p)*g/n))",
    symbols="K R e g h m n p",
    given="p < 1",
    praise="As in the paper's model, the predators alone set the density of their prey.",
    nudge="Use only the two predators' equations, and write q as 1 - p.",
    mistakes={
        "m/(e*p*h)": "That leaves out predator 2, which also gives birth to predator 1.",
        "1/(p*h/m + (1 - p)*g/n)": "Only e new predators come from each prey eaten.",
    },
)

# With s = 1 the model closes in X + Y, U and V, and Routh–Hurwitz for its cubic gives this root.
sated_predator = Number(
    7.45956,
    praise="Beyond this Hopf bifurcation, all four genotypes cycle.",
    nudge="Divide every Z by 1 + N/4, in the prey's equations and the predators' too.",
    mistakes={1.08264: "That is where the predator first invades. Look for a Hopf point."},
)
