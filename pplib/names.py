"""One spelling for each name, however it was typed."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

_GREEK = {
    chr(code): unicodedata.name(chr(code)).split()[-1].lower().replace("lamda", "lambda")
    for code in range(ord("α"), ord("ω") + 1)
}
_SPELT_OUT = str.maketrans(_GREEK | {k.upper(): word.title() for k, word in _GREEK.items()})
_LONGEST_JOIN = 60


def plain_name(name: object) -> str:
    """Return the spelling that a model keeps: Greek letters in words, subscripts on the line.

    An underscore between two digits stays, since a1_11 is not a11_1.

    Examples
    --------
    >>> [plain_name(name) for name in ("α", "λ₁₂", "x_1", "a_1_11", "K_m")]
    ['alpha', 'lambda12', 'x1', 'a1_11', 'K_m']
    """
    return _plain(str(name))


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    # Python applies NFKC to keywords, so `model.at(µ=1)` only matches if we do too.
    spelt_out = unicodedata.normalize("NFKC", text).translate(_SPELT_OUT)
    return re.sub(r"(?<=[^\W\d_])_(?=[0-9])", "", spelt_out)


class Names(tuple[str, ...]):
    """A tuple of names in which `in` and `index` accept any spelling."""

    def __contains__(self, name: object) -> bool:
        return plain_name(name) in map(_plain, self)

    def index(self, name: Any, *span: Any) -> int:
        return [*map(_plain, self)].index(plain_name(name), *span)


def joined_from(name: str, others: Iterable[str]) -> list[str]:
    """Return the fewest other names that spell `name` end to end, or [] if none do.

    A Greek letter is always one name: mu is never m*u.

    Examples
    --------
    >>> joined_from("axy", ["a", "x", "y"])
    ['a', 'x', 'y']
    """
    if len(name) > _LONGEST_JOIN or name.lower().rstrip("0123456789") in _GREEK.values():
        return []
    known = others if isinstance(others, set) else set(others)
    spelt: dict[int, list[str]] = {0: []}  # the best way to spell each beginning of the name
    for end in range(1, len(name) + 1):
        pieces = [(start, name[start:end]) for start in spelt]
        ways = [[*spelt[i], piece] for i, piece in pieces if piece in known and piece != name]
        if ways:
            spelt[end] = min(ways, key=len)
    return spelt.get(len(name), [])
