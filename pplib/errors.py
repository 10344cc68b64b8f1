"""The errors that pplib raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class ModelError(ValueError):
    """Something is wrong with a model or a call. The message says what, and what to do."""


class CheckError(AssertionError):
    """The evidence does not support what a notebook says."""


class UnknownNameError(ModelError, KeyError):
    """A name that the model lacks. Also a `KeyError`, as a mapping's users expect."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would put the message in quotes


def unknown_name(name: object, role: str, known: Iterable[object]) -> UnknownNameError:
    """Build the error for a misspelt name, with the likeliest correction."""
    names = [str(candidate) for candidate in known]
    by_lower_case = {candidate.lower(): candidate for candidate in names}
    likely = get_close_matches(str(name).lower(), by_lower_case, n=1)
    hint = f" Did you mean '{by_lower_case[likely[0]]}'?" if likely else ""
    choices = f"Choose from: {', '.join(names)}." if names else "There is none to choose from."
    return UnknownNameError(f"There is no {role} called '{name}'.{hint} {choices}")
