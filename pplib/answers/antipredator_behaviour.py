"""What the exercises of notebook 04 are checked against."""

from pplib.teaching.exercises import Condition, Formula, Number

safety_in_numbers = Formula(
    "c1/b1 - 1",
    symbols="b1 c1 d1",
    given="c1 > b1",
    praise="Below this total, each extra prey does the predator more harm than good.",
    nudge="Differentiate the per-capita rate in x, and find where the result is zero.",
    mistakes={"c1/b1": "That is S, which is 1 more than the total of the predators."},
)

total_predators = Formula(
    "(c1*d2 - c2*d1)/(b1*d2 - b2*d1) - 1",
    symbols="a1 a2 b1 b2 c1 c2 d1 d2 r",
    praise="The prey's growth rate plays no part. It only decides how the total is shared.",
    nudge="Solve the two predators' equations for x and w. Then S is x/w.",
    mistakes={"(c1*d2 - c2*d1)/(b1*d2 - b2*d1)": "That is S. The total is S - 1."},
)

useful_powers = Condition(
    ["k >= 3/2", "k <= 2"],
    symbols="k",
    praise="Predator 1 breeds faster, yet it loses ground whatever the densities are.",
    nudge="Each of the three terms of L gives one inequality. Keep the strictest on each side.",
    mistakes={
        ("k >= 3/2", "k <= 4"): "That takes care of b and c. Look at the death rates too.",
        "k >= 3/2": "That takes care of the births. The other two terms limit k from above.",
    },
)

turns_to_double = Number(
    83.0,
    tolerance=0.01,
    praise="A picture of five or ten turns had no chance of showing this.",
    nudge="One turn takes 2π/ω, and in a time t the swing grows by a factor exp(μt).",
    mistakes={634.5: "That is the time that it takes. How many turns is it?"},
)

alarm_calls = Formula(
    "-c/(1 + y)^2",
    symbols="a b c d r x y",
    praise="There is still no cycle. But now G falls with y, and the spiral winds inwards.",
    nudge="Divide both equations by x*y. Differentiate the first in x and the second in y.",
    mistakes={"b - c*y/(1 + y)": "That is the new G. The divergence is its derivative."},
)

flow_on_the_rim = Formula(
    "z1*(2 + z1)",
    symbols="z1 z2",
    praise="It is positive, so this rim also leads from the x-axis to the y-axis.",
    nudge="The rate of y/x is y/x times the difference of the two per-capita rates.",
    mistakes={
        "z1*(2 + z1 - 2*z2)": "That is the whole chart. Infinity is where z2 = 0.",
        "z1*(1 + z1)": "The crowding term -x^2 is of the highest degree too, so it counts.",
    },
)

crowding_alone = Formula(
    "-r/(K*y)",
    symbols="K Q a1 a2 b1 c1 d1 k r x y",
    praise="So the cycle needs both: defence to push orbits out, and crowding to hold them in.",
    nudge="Divide both equations by x*y. Differentiate the first in x and the second in y.",
    mistakes={
        "-r/K": "The multiplier divides by y as well as by x.",
        "0": "That is the divergence without crowding. The prey's new term depends on x.",
    },
)

stronger_defence = Number(
    14.546,
    tolerance=0.005,
    praise="Twenty times the defence needs about a twentieth of the carrying capacity.",
    nudge="Look for the Hopf point of a bifurcation diagram in K, with c1 = 0.2.",
    mistakes={
        288.091: "That is the threshold for c1 = 0.01.",
        14.405: "Dividing by 20 is a good estimate, but the equilibrium moves as well.",
    },
)
