"""Refuses a snapshot with all of its faults at once, and with the layout lines that may settle them.

A question is a refusal of something that could be read in two ways, and gives a line for each meaning. An offer is a
guess at a layout, and comes with the refusal of a missing table or column.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast

import polars as pl

from congruo.codes import Code
from congruo.errors import SHOWN, Cell, CongruoError, InputError, Place, Problem
from congruo.messages import Message, listed, say

NEXT_LINE = "\n    "
"""Stands between the lines of a hint."""


def refusal(code: Code, message: str, place: Cell | Place, hint: str) -> InputError:
    return InputError(Problem(code, message, place, hint))


def quoted(text: object) -> str:
    """Quote a user's text, cut short and on one line."""
    words = " ".join(str(text)[:200].split())
    return f"`{words[:60]}…`" if len(words) > 60 else f"`{words}`"


def on_line(file: str, line: int, column: int | None = None) -> Cell:
    """Return a place in a text that has lines, and no rows."""
    return Cell(file, say("line {line}", line=line), str(column) if column else None)


class CellError(ValueError):
    """Says why one cell cannot be read as a value of its column."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message


def some_named(names: Sequence[str]) -> str:
    """List the first eight of a user's names, and count the rest."""
    first = listed(map(quoted, names[:8]))
    return say("{names} and {count} more", names=first, count=len(names) - 8) if len(names) > 8 else first


class Faults:
    """Gathers the problems of one refusal, and counts those that are too many to show."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.omitted = 0

    def add(self, code: Code, message: str, place: Cell, hint: str) -> None:
        if len(self.problems) < SHOWN:
            self.problems.append(Problem(code, message, place, hint))
        else:
            self.omitted += 1

    def add_each(self, indexes: pl.Series, problem: Callable[[int], Problem]) -> None:
        """Add a problem for each index. Only the problems that may be shown are put into words."""
        self.problems += map(problem, indexes.head(SHOWN))
        self.omitted += max(0, len(indexes) - SHOWN)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except InputError as failure:
            fresh = [problem for problem in failure.problems if problem not in self.problems]
            self.problems += fresh
            self.omitted += failure.omitted if fresh else 0

    def refuse(self) -> None:
        if self.problems:
            raise InputError(*self.problems[:SHOWN], omitted=self.omitted + len(self.problems[SHOWN:]))


class Meaning(NamedTuple):
    """One way to read something.

    A meaning with layout `entries` has a label in `says`, which heads their lines. A meaning that no layout can state
    has a whole sentence there, which tells how to mend the file.
    """

    says: str
    entries: Mapping[str, Any] | None = None

    @property
    def lines(self) -> list[str]:
        return [f"{key}: {as_yaml(value)}" for key, value in (self.entries or {}).items()]


def is_column(table: str, name: str, header: str) -> Meaning:
    """Return the meaning that a header stands for one of the rules' columns."""
    return Meaning(say("If it is `{name}`", name=name), {table: {"columns": {name: header}}})


@dataclass(frozen=True)
class Question(Problem):
    """A problem that the user settles by choosing one of its `meanings`."""

    meanings: tuple[Meaning, ...] = field(default=(), compare=False)


def question(code: Code, message: str, place: Cell | Place, *meanings: Meaning) -> Question:
    lines: list[str] = []
    for each in meanings:
        lines.append(say("{meaning}:", meaning=each.says) if each.entries else each.says)
        lines += [f"  {line}" for line in each.lines]
    return Question(code, message, place, listed(lines, NEXT_LINE), meanings)


def has_lines(problem: Problem) -> bool:
    return isinstance(problem, Question) and any(each.entries for each in problem.meanings)


def as_yaml(value: Any) -> str:
    """Write a user's text, or a list or mapping of texts, as YAML on one line."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_yaml, value))}]"
    is_plain = re.fullmatch(r"\w[\w .()/'*+-]*", value) and not value.endswith(" ")
    return str(value) if is_plain else json.dumps(value, ensure_ascii=not value.isprintable())


@dataclass(frozen=True)
class Offer:
    """A guess at the layout that would join what one table lacks to what the snapshot has to spare.

    `entry` is the guess, as it would stand under the table's name. `missing` gives the type of each column that was not
    found, and `headers` are the unrecognised headers. `sources` are the files or sheets that no table uses.
    """

    table: str
    entry: Mapping[str, Any]
    missing: Mapping[str, str] = field(default_factory=dict)
    headers: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()

    def lines(self) -> list[str]:
        """Write the entry as YAML, with the choices in comments."""
        lines = [f"{self.table}:"]
        if self.sources or self.headers:
            lines.append(say("  # Not in use: {names}", names=_shortlist(self.sources or self.headers)))
        for key, value in self.entry.items():
            if isinstance(value, Mapping):
                lines += [f"  {key}:", *(self._line(key, name, each) for name, each in value.items())]
            else:
                lines.append(f"  {key}: {as_yaml(value)}")
        return lines

    def _line(self, key: str, name: str, value: str | Mapping[str, str]) -> str:
        line = f"    {name}: {as_yaml(value)}"
        if key != "fixed":
            return line
        comments = {
            "date": say("one value for every row, such as 2025-03-12"),
            "time": say("one value for every row, such as 2025-03-11 16:30, or D-1 16:30 from the row's day"),
        }
        return listed([line, comments.get(self.missing[name], say("one value for every row"))], "  # ")


@dataclass(frozen=True)
class OfferingProblem(Problem):
    """A problem that a layout may solve."""

    offer: Offer | None = field(default=None, compare=False)


class _HintWithOffer(Message):
    """A problem's `own` hint, followed by the text of an offered layout."""


def offers_of(failure: CongruoError) -> list[Offer]:
    """Return the offers that a refusal carries, one for each table."""
    offers = (each.offer for each in failure.problems if isinstance(each, OfferingProblem))
    return list({offer.table: offer for offer in offers if offer}.values())


@contextmanager
def advising(advice: str) -> Iterator[None]:
    """Tell the user where to put the layout lines of a refusal. `advice` is the sentence that says where.

    It follows the last question. All the offers are made into one layout, which follows the last problem.
    """
    try:
        yield
    except InputError as failure:
        problems = list(failure.problems)
        if asked := [n for n, each in enumerate(problems[:SHOWN]) if has_lines(each)]:
            last, closing = problems[asked[-1]], listed([say("Copy each line that is true."), advice], " ")
            problems[asked[-1]] = replace(last, hint=listed([last.hint, closing], NEXT_LINE))
        if offers := offers_of(failure):
            layout = ["format: 1", *(line for offer in offers for line in offer.lines())]
            invitation = listed([say("A layout can read your files as they are. Check the guess below."), advice], " ")
            parts = {"own": problems[-1].hint, "invitation": invitation, "layout": listed(layout, NEXT_LINE)}
            template = (2 * NEXT_LINE).join(["{own}", "{invitation}", "{layout}"])
            hint = _HintWithOffer.filled(template, parts)
            problems[-1] = replace(problems[-1], hint=hint)
        raise InputError(*problems, omitted=failure.omitted) from None


def own_hint(problem: Problem) -> str:
    """Return a problem's hint without any layout that `advising` set after it."""
    return cast(str, problem.hint.values["own"]) if isinstance(problem.hint, _HintWithOffer) else problem.hint


def _shortlist(names: Iterable[str]) -> str:
    shown = [as_yaml(name[:60]) for name in names]
    return ", ".join(shown if len(shown) <= 12 else [*shown[:12], "..."])
