"""Compares names as people type them, and finds the dates in the names of files."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from difflib import SequenceMatcher
from functools import lru_cache

from congruo.rulesets.model import Field, Input

STARTING = frozenset(["start", "starts", "starting", "from", "inizio", "iniziale", "dalle"])
ENDING = frozenset(["end", "ends", "ending", "to", "until", "fine", "finale", "fino", "alle"])

_NOTES = "note notes nota comment comments commento commenti remarks osservazioni descrizione description"
_COUNTERS = "id n nr num no riga row progressivo"
_REMARKS = frozenset(f"{_NOTES} {_COUNTERS}".split())
_ITALIAN = re.compile(
    r"giorn[oi]|or[ae]|orario|periodo|quantita|unita|importo|prezzo|operatore|tipo|stato|conto|zona|valid[oa]|validita"
    r"|scadenza|consegna|inizio|flusso|registrata|inviata|invio|richiesta|offerta|sessione|portafoglio|impianto|valore"
    r"|margine|minuti|\w+zion[ei]|\w+mento"
)
_FIGURE = re.compile(r"[-0-9.,:/ ]+")


_ITALIAN_MONTHS = "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre"
_ENGLISH_MONTHS = "january february march april may june july august september october november december"
MONTHS = {"sept": 9, "sett": 9} | {
    spelling: number
    for language in (_ITALIAN_MONTHS, _ENGLISH_MONTHS)
    for number, name in enumerate(language.split(), 1)
    for spelling in (name, name[:3])
}
DAY_FIRST, MONTH_FIRST = "%d%m%Y", "%m%d%Y"

_DAY, _MONTH, _YEAR = "(?:0[1-9]|[12][0-9]|3[01])", "(?:0[1-9]|1[0-2])", "(?:19|20)[0-9]{2}"
_WORDY_DATE = rf"[0-3]?[0-9][-_. ]?(?i:{'|'.join(MONTHS)})[-_. ]?{_YEAR}"
_DATE = rf"(?:{_YEAR}[-_. ]?{_MONTH}[-_. ]?{_DAY}|{_DAY}[-_. ]?{_MONTH}[-_. ]?{_YEAR}|{_WORDY_DATE})"


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    bare = unicodedata.normalize("NFKD", name[:200])
    bare = bare if bare.isascii() else "".join(c for c in bare if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+|%", bare.casefold()))


def folded(name: str) -> str:
    """Drop a name's case, accents, spaces and punctuation, so that `Flow Day` is `flow_day` and `Unita'` is `unità`."""
    return "".join(words(name))


def is_figure(text: str) -> bool:
    """Whether a text is a bare number, date or time. Such a header stands for a period, and names no column."""
    return bool(_FIGURE.fullmatch(text))


def is_note(name: str) -> bool:
    """Whether a column of this name holds notes."""
    return any(word in _NOTES.split() for word in words(name)[:1])


def is_remark(name: str) -> bool:
    """Whether a column or sheet of this name holds notes, or numbers the rows."""
    return any(word in _REMARKS for word in words(name)[:1])


def is_italian(header: str) -> bool:
    return any(map(_ITALIAN.fullmatch, words(header)))


def spellings(declared: Field | Input) -> tuple[str, ...]:
    return (declared.name, *declared.aliases)


def by_spelling(declared: Iterable[Field | Input]) -> dict[str, str]:
    """Map each folded spelling to the name that it stands for. A name beats another's alias."""
    every = list(declared)
    aliases = {folded(alias): each.name for each in every for alias in each.aliases}
    return aliases | {folded(each.name): each.name for each in every}


def rivals(name: str, declared: Iterable[Field | Input]) -> list[str]:
    """Return the declared names that a written name could stand for.

    An exact spelling is preferred to a folded name, and a folded name to an alias.
    """
    every = list(declared)
    found = [each.name for each in every if each.name == name]
    found = found or [each.name for each in every if folded(each.name) == folded(name)]
    return found or [each.name for each in every if folded(name) in map(folded, each.aliases)]


def is_close(name: str, declared: Field | Input) -> bool:
    """Whether a name could be a slip for the declared one, with a letter or two added, lost, changed or swapped."""
    ours = folded(name)
    return any(
        sorted(ours) == sorted(theirs)
        or SequenceMatcher(None, ours, theirs).ratio() >= (0.75 if len(ours) == len(theirs) == 4 else 0.8)
        for theirs in map(folded, spellings(declared))
    )


def mentions(name: str, declared: Field | Input) -> bool:
    """Whether a name holds the declared one among other words, as `Copy of orders (2)` does."""
    parts = words(name)
    runs = {"".join(parts[start : start + size]) for start in range(len(parts)) for size in (1, 2, 3)}
    return any(folded(spelling) in runs for spelling in spellings(declared))


def before_date(name: str) -> str:
    """Return the text before a name's date, such as `orders_` for `orders_2025-03-13 final`, or else nothing."""
    found = re.search(_DATE, name)
    return name[: found.start()] if found else ""


def days_in(name: str, order: str) -> set[date]:
    """Return the dates in a name. `order` is how to read one that ends with its year: `DAY_FIRST` or `MONTH_FIRST`."""
    found = set()
    for text in re.findall(rf"(?<![0-9])(?:{_DATE}|{_MONTH}[-_. ]?{_DAY}[-_. ]?{_YEAR})", name):
        figures = re.sub("[-_. ]", "", text)
        if wordy := re.fullmatch("([0-9]+)([^0-9]+)([0-9]+)", figures):
            figures = f"{wordy[3]}{MONTHS[wordy[2].casefold()]:02}{wordy[1]:0>2}"
        for format in ("%Y%m%d", order):
            with suppress(ValueError):
                if re.fullmatch(_YEAR, str((day := datetime.strptime(figures, format).date()).year)):
                    found.add(day)
    return found


def any_date(name: str) -> str:
    """Return a pattern that fits this name on any day, with a `*` for each date.

    A name that is only a date keeps its shape, since a `*` would fit every name.
    """
    pattern = re.sub(_DATE, "*", name)
    if re.fullmatch(r"[\W_]*(?:\.\w+)?", pattern):
        return re.sub(_DATE, lambda found: re.sub(r"[^\W_]", "?", found[0]), name)
    return pattern
