"""The languages that congruo speaks, and the one that the present reader chose."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from functools import cached_property
from gettext import GNUTranslations, NullTranslations
from pathlib import Path
from typing import NamedTuple

from congruo.time_zones import time_zone

VARIABLE = "CONGRUO_LANG"


class Translation(NamedTuple):
    """An entry of a catalogue. It has one form, or else one for a count of one and one for any other count."""

    context: str | None
    original: str
    forms: list[str]


class Language:
    """A language, with its catalogue and its notation. This class is English, and others override what differs."""

    code = "en"

    @cached_property
    def catalogue(self) -> NullTranslations:
        """The engine's own sentences."""
        return NullTranslations()

    @property
    def zone(self) -> str | None:
        """The time zone of its readers' clocks, if the catalogue's header names one."""
        return self.catalogue.info().get("x-time-zone")

    def translations(self, catalogue: str) -> list[Translation]:
        """Read the text of a gettext catalogue, and pass over the entries that are empty or marked as fuzzy."""
        import polib

        entries = polib.pofile(catalogue).translated_entries()
        return [Translation(one.msgctxt, one.msgid, [*one.msgstr_plural.values()] or [one.msgstr]) for one in entries]

    def notation(self, text: str) -> str:
        """Rewrite the numbers, dates and times in a text that holds them as a formula does."""
        return text


class Italian(Language):
    code = "it"

    _SWAPPED = str.maketrans(",.", ".,")
    _VALUE = re.compile(
        r"""
        "[^"]*"
        | (?<![\w.]) (?:
            (?P<day> \d{4}-\d\d-\d\d ) (?: [T ] (?P<time> \d\d:\d\d (?::\d\d(?:\.\d+)?)? (?:[-+]\d\d:\d\d)? ) )?
            | (?P<number> \d+ (?:,\d{3})* (?:\.\d+)? )
            | (?P<euros> EUR \b )
        )
        | (?P<comma> , (?=[ ]) )
        """,
        re.VERBOSE | re.ASCII,
    )

    @cached_property
    def catalogue(self) -> NullTranslations:
        with Path(__file__).with_name(f"{self.code}.mo").open("rb") as file:
            return GNUTranslations(file)

    def notation(self, text: str) -> str:
        """What stands in quotes is left alone. As in an Italian spreadsheet, a semicolon parts a function's values."""
        return self._VALUE.sub(self._rewritten, text)

    def _rewritten(self, found: re.Match[str]) -> str:
        if found["number"]:
            return found[0].translate(self._SWAPPED)
        if found["day"]:
            day = "/".join(reversed(found["day"].split("-")))
            return f"{day} ore {self._clock(datetime.fromisoformat(found[0]))}" if found["time"] else day
        return {"euros": "€", "comma": ";"}.get(found.lastgroup or "", found[0])

    def _clock(self, moment: datetime) -> str:
        """An offset is written only where the readers' clocks do not tell it: abroad, or in an hour that recurs."""
        clock = moment.time().isoformat("auto" if moment.second or moment.microsecond else "minutes").replace(".", ",")
        offsets = {moment.replace(tzinfo=time_zone(self.zone or "UTC"), fold=fold).utcoffset() for fold in (0, 1)}
        if moment.tzinfo is None or offsets == {moment.utcoffset()}:
            return clock
        return f"{clock} ({moment.tzname()})"


ENGLISH = Language()
LANGUAGES = {language.code: language for language in (ENGLISH, Italian())}

_chosen: ContextVar[str | None] = ContextVar("language", default=None)


def chosen_language() -> Language | None:
    """Return the language that a front chose, or else the environment's. The machine's locale plays no part."""
    return LANGUAGES.get(_chosen.get() or os.environ.get(VARIABLE, "")[:2].lower())


def spoken_language() -> Language:
    return chosen_language() or ENGLISH


def choose_language(code: str) -> None:
    """Speak a language for the rest of this command or request."""
    _chosen.set(code)


@contextmanager
def speaking(code: str | None) -> Iterator[None]:
    """Speak a language, or with None the environment's, until the block ends."""
    token = _chosen.set(code)
    try:
        yield
    finally:
        _chosen.reset(token)
