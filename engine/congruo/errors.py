"""Errors as data: every failure is a list of located problems under one root class."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches

from congruo.codes import Code
from congruo.messages import FOR_PROGRAMS, Described, InEnglish, Phrasing, listed, say
from congruo.messages.languages import ENGLISH, speaking

SHOWN = 20


@dataclass(frozen=True)
class Place:
    """A stretch of one line of a text file. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    length: int = 1
    text: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    def excerpt(self) -> list[str]:
        """Return the line's text, if it is known, with marks under the stretch."""
        if not self.text:
            return []
        start = max(0, self.column - 100)
        text = self.text[start : start + 160].replace("\t", " ")
        indent = self.column - 1 - start
        return [text, " " * indent + "^" * max(1, min(self.length, len(text) - indent))]


@dataclass(frozen=True)
class Cell(Described):
    """A place in a user's table. `row` is the spreadsheet's, or words where a file has no rows."""

    file: str
    row: int | str | None = None
    column: str | None = None

    def described(self) -> str:
        row = say("row {row}", row=self.row) if isinstance(self.row, int) else self.row
        return listed(filter(None, [self.file, row, self.column and say("column {column}", column=self.column)]))


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong, where it is, and what to do about it."""

    code: Code
    message: str
    place: Place | Cell | None = None
    hint: str = ""

    def __str__(self) -> str:
        return self.worded(FOR_PROGRAMS)

    def worded(self, phrasing: Phrasing) -> str:
        where = f"{phrasing.value(self.place)}: " if self.place else ""
        lines = [f"{where}{phrasing.text(self.message)} [{self.code}]"]
        if isinstance(self.place, Place):
            lines += self.place.excerpt()
        if self.hint:
            lines.append(phrasing.text(self.hint))
        return "\n    ".join(lines)

    def in_english(self) -> "Problem":
        """Return a mistake in a rule file, or a finding of lint, as it must stand in an answer that is translated."""
        return replace(self, message=InEnglish.of(self.message), hint=InEnglish.of(self.hint))


class CongruoError(Exception):
    """The root of our errors. `omitted` counts problems that were found but not kept."""

    def __init__(self, *problems: Problem, omitted: int = 0) -> None:
        super().__init__(*problems)
        self.problems = problems
        self.omitted = omitted

    def __str__(self) -> str:
        return self.worded(FOR_PROGRAMS)

    def worded(self, phrasing: Phrasing) -> str:
        shown = self.problems if isinstance(self, RuleError) else self.problems[:SHOWN]
        lines = [problem.worded(phrasing) for problem in shown]
        if rest := len(self.problems) - len(shown) + self.omitted:
            lines.append(phrasing.text(say("... and {count:,} more.", count=rest)))
        return "\n".join(lines)


class RuleError(CongruoError):
    """A rule file is wrong. Like the keys and the formulas that it is about, it is always in English."""

    def worded(self, phrasing: Phrasing) -> str:
        with speaking(ENGLISH.code):
            return super().worded(phrasing)


class InputError(CongruoError):
    """A snapshot is unreadable, or the rules refuse it."""


class UsageError(CongruoError):
    """An argument or option is wrong."""


def closest(name: str, choices: Iterable[str]) -> str | None:
    """Return the choice that was probably meant, if any is near enough."""
    by_lower = {choice.lower(): choice for choice in sorted(choices)}
    return next((by_lower[close] for close in get_close_matches(name.lower(), by_lower, n=1)), None)


def suggest(name: str, choices: Iterable[str]) -> str:
    """Return a hint that names the choice that was probably meant, or else lists the choices."""
    names = list({choice.lower(): choice for choice in sorted(choices)}.values())
    if meant := closest(name, names):
        return say("Did you mean `{name}`?", name=meant)
    if len(names) > 24:
        names[24:] = ["..."]
    return say("Choose from: {names}.", names=listed(names)) if names else ""
