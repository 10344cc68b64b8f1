"""Exact work: equilibria, stability tests and signs."""

from sympy.polys import polyconfig

# SymPy guesses how a polynomial factors from its values at a few small random points. With its
# default of three, a wrong guess now and then costs a minute. This changes no result.
polyconfig.setup("EEZ_NUMBER_OF_CONFIGS", 12)
polyconfig.setup("EEZ_NUMBER_OF_TRIES", 2)  # before it moves on to larger points
