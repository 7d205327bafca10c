"""Guesses a layout to start from, which comes with the refusal of a missing table or column."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, cast

from congruo.errors import SHOWN, CongruoError, InputError, Problem
from congruo.messages import Message, listed, say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.layouts.layout import BLANK
from congruo.snapshots.names import is_close, mentions
from congruo.snapshots.questions import NEXT_LINE, as_yaml

Samples = Mapping[str, Sequence[str]]
"""Some cells of each column that was not recognised, by its header."""

_DATE = r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}"
_LOOKS = {
    "date": rf"{_DATE}(?:[ T]00:00:00)?",
    "time": rf"{_DATE}[ T].+",
    "number": r"[-+(€ ]*[0-9][0-9., ]*[-)%€ ]*",
    "text": r".*[^\W\d].*",
}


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
def printing_offers(advice: str) -> Iterator[None]:
    """End a refusal with one layout made of all its offers. `advice` is a sentence that says where to put it."""
    try:
        yield
    except InputError as failure:
        if not (offers := offers_of(failure)):
            raise
        *others, last = failure.problems[:SHOWN]
        layout = ["format: 1", *(line for offer in offers for line in offer.lines())]
        invitation = listed([say("A layout can read your files as they are. Check the guess below."), advice], " ")
        parts = {"own": last.hint, "invitation": invitation, "layout": listed(layout, NEXT_LINE)}
        hint = _HintWithOffer((2 * NEXT_LINE).join(["{own}", "{invitation}", "{layout}"]), parts)
        raise InputError(*others, replace(last, hint=hint), omitted=failure.omitted) from None


def own_hint(problem: Problem) -> str:
    """Return a problem's hint without any layout that `printing_offers` set after it."""
    return cast(str, problem.hint.values["own"]) if isinstance(problem.hint, _HintWithOffer) else problem.hint


def table_offer(spec: Input, sources: Sequence[str], likeliest: str | None) -> Offer | None:
    return Offer(spec.name, {"from": likeliest or BLANK}, sources=tuple(sources)) if sources else None


def columns_offer(spec: Input, missing: Sequence[Field], samples: Samples) -> Offer:
    """Guess the header of each missing column.

    A header is chosen if it alone resembles the column's name, or else if it alone holds values of the column's kind.
    """
    looks = {header: _look(cells) for header, cells in samples.items() if header}
    spare, guesses = dict(looks), dict[str, str]()

    def left() -> list[Field]:
        return [each for each in missing if each.name not in guesses]

    def guess(columns: Sequence[Field], fits: Callable[[Field, str, str | None], bool]) -> None:
        pairs = [(each.name, header) for each in columns for header, look in spare.items() if fits(each, header, look)]
        names, headers = Counter(name for name, _ in pairs), Counter(header for _, header in pairs)
        for name, header in pairs:
            if names[name] == headers[header] == 1:
                guesses[name] = header
                del spare[header]

    guess(left(), _is_named_like)
    guess([each for each in left() if each.type.kind != "number"], _holds_like)
    if not (across := _across(left(), spare)):
        guess(left(), _holds_like)
    unknown = {each.name: BLANK for each in left() if each.name not in across.values()}
    entry = {"columns": guesses | unknown}
    if across or not spare:
        entry = {"columns": guesses, "across": across, "fixed": unknown}
    filled = {key: value for key, value in entry.items() if value}
    return Offer(spec.name, filled, {each.name: each.kind for each in missing}, tuple(looks))


def _look(cells: Sequence[str]) -> str | None:
    """Return the kind of value that a column seems to hold, or None if it is empty."""
    if not cells:
        return None
    return next((kind for kind, form in _LOOKS.items() if all(re.fullmatch(form, c[:100]) for c in cells)), "mixed")


def _holds_like(column: Field, header: str, look: str | None) -> bool:
    return look == column.type.kind


def _is_named_like(column: Field, header: str, look: str | None) -> bool:
    return is_close(header, column) or (mentions(header, column) and look in (None, column.type.kind))


def _across(missing: Sequence[Field], spare: Mapping[str, str | None]) -> dict[str, str]:
    """Names are likely across the columns where a name and a number are missing, and columns of numbers are left."""
    are_numbered = all(re.search("[0-9]", header) for header in spare)
    names = [each.name for each in missing if each.kind == "text" or (each.periods and are_numbered)]
    numbers = [each.name for each in missing if each.kind == "number"]
    if names and len(numbers) == 1 and len(spare) > 1 and set(spare.values()) - {None} == {"number"}:
        return {"headers": names[0], "cells": numbers[0]}
    return {}


def _shortlist(names: Iterable[str]) -> str:
    shown = [as_yaml(name[:60]) for name in names]
    return ", ".join(shown if len(shown) <= 12 else [*shown[:12], "..."])
