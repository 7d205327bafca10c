"""Names as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import lru_cache

from congruo.rulesets.model import Field, Input

_FIGURE = re.compile(r"[-0-9.,:/ ]+")


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    bare = "".join(c for c in unicodedata.normalize("NFKD", name[:200]) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+|%", bare.casefold()))


def folded(name: str) -> str:
    """Without case, accents, spaces or punctuation: `Flow Day` is `flow_day`, and `Unita'` is `unità`."""
    return "".join(words(name))


def is_figure(text: str) -> bool:
    """Whether it is a bare number, date or time, as the headers of periods are, and so no column's name."""
    return bool(_FIGURE.fullmatch(text))


def spellings(declared: Field | Input) -> tuple[str, ...]:
    return (declared.name, *declared.aliases)


def by_spelling(declared: Iterable[Field | Input]) -> dict[str, str]:
    """Each folded spelling, and the name that it stands for. A name beats another's alias."""
    every = list(declared)
    aliases = {folded(alias): each.name for each in every for alias in each.aliases}
    return aliases | {folded(each.name): each.name for each in every}


def is_close(name: str, declared: Field | Input) -> bool:
    """Whether it could be a slip of the keyboard: a letter or two added, lost, changed or swapped."""
    ours = folded(name)
    return any(
        sorted(ours) == sorted(theirs)
        or SequenceMatcher(None, ours, theirs).ratio() >= (0.75 if len(ours) == len(theirs) == 4 else 0.8)
        for theirs in map(folded, spellings(declared))
    )


def mentions(name: str, declared: Field | Input) -> bool:
    """Whether it holds the declared name among other words, as `Copy of orders (2)` does."""
    parts = words(name)
    runs = {"".join(parts[start : start + size]) for start in range(len(parts)) for size in (1, 2, 3)}
    return any(folded(spelling) in runs for spelling in spellings(declared))
