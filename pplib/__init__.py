"""Derive, simulate and check models of interacting populations.

Everything that is meant to be used is named here. See ``docs/library.md`` for a tour.
"""

from pplib.errors import CheckError, ModelError
from pplib.formatting import Table
from pplib.model import Model
from pplib.numeric.bifurcation import bifurcation_diagram
from pplib.numeric.cycle_continuation import follow_cycle
from pplib.numeric.cycle_search import find_cycle
from pplib.numeric.diffusion import reaction_diffusion
from pplib.numeric.dispersion import dispersion_relation
from pplib.numeric.equilibria import equilibria
from pplib.numeric.invasion import invasion_rate
from pplib.numeric.lyapunov import lyapunov_exponents
from pplib.numeric.orbit_diagram import orbit_diagram
from pplib.numeric.return_map import return_map
from pplib.numeric.simulation import simulate
from pplib.numeric.turing import turing_threshold
from pplib.style import colour, panels
from pplib.symbolic.centre_manifold import centre_manifold
from pplib.symbolic.dulac import dulac
from pplib.symbolic.equilibria import symbolic_equilibria
from pplib.symbolic.hopf import first_lyapunov_coefficient
from pplib.symbolic.poincare import poincare_charts
from pplib.symbolic.sign_proof import prove_sign
from pplib.symbolic.signs import sign
from pplib.symbolic.stability import characteristic_polynomial, derivative_along, routh_hurwitz
from pplib.teaching import check, views
from pplib.teaching.attempts import attempt
from pplib.teaching.claims import Claims, confirm
from pplib.teaching.conditions import stability_conditions
from pplib.teaching.disc import poincare_disc
from pplib.teaching.explorer import explore
from pplib.teaching.food_web import food_web
from pplib.teaching.layouts import one_legend, portrait_and_series, stacked
from pplib.teaching.pictures import show
from pplib.teaching.portraits import phase_portrait
from pplib.teaching.regions import region_map
from pplib.teaching.space_explorer import explore_space

__all__ = [
    "CheckError",
    "Claims",
    "Model",
    "ModelError",
    "Table",
    "attempt",
    "bifurcation_diagram",
    "centre_manifold",
    "characteristic_polynomial",
    "check",
    "colour",
    "confirm",
    "derivative_along",
    "dispersion_relation",
    "dulac",
    "equilibria",
    "explore",
    "explore_space",
    "find_cycle",
    "first_lyapunov_coefficient",
    "follow_cycle",
    "food_web",
    "invasion_rate",
    "lyapunov_exponents",
    "one_legend",
    "orbit_diagram",
    "panels",
    "phase_portrait",
    "poincare_charts",
    "poincare_disc",
    "portrait_and_series",
    "prove_sign",
    "reaction_diffusion",
    "region_map",
    "return_map",
    "routh_hurwitz",
    "show",
    "sign",
    "simulate",
    "stability_conditions",
    "stacked",
    "symbolic_equilibria",
    "turing_threshold",
    "views",
]
