"""The layout to start from that comes with a refusal for a missing table or column."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from congruo.errors import SHOWN, CongruoError, InputError, Problem
from congruo.rulesets.model import Field, Input
from congruo.snapshots.layouts.layout import BLANK
from congruo.snapshots.names import is_close, mentions
from congruo.snapshots.questions import as_yaml

Samples = Mapping[str, Sequence[str]]
"""Some cells of each column that was not recognised, by its header."""

_DATE = r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}"
_LOOKS = {
    "date": rf"{_DATE}(?:[ T]00:00:00)?",
    "time": rf"{_DATE}[ T].+",
    "number": r"[-+(€ ]*[0-9][0-9., ]*[-)%€ ]*",
    "text": r".*[^\W\d].*",
}
_INVITATION = "A layout can read your files as they are."
_EXAMPLES = {"date": "2025-03-12", "time": "2025-03-11 16:30, or D-1 16:30 from the row's day"}


@dataclass(frozen=True)
class Offer:
    """What one table lacks, what the snapshot has to spare, and a guess at the layout that would join the two.

    `missing` gives the type of each column that was not found, and `headers` are the unrecognised ones. `sources`
    are the files or sheets that no table uses. `entry` is the guess, as it would stand under the table's name.
    """

    table: str
    entry: Mapping[str, Any]
    missing: Mapping[str, str] = field(default_factory=dict)
    headers: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()

    def lines(self) -> list[str]:
        """The entry as YAML, with the choices in comments."""
        lines = [f"{self.table}:"]
        if self.sources or self.headers:
            lines.append(f"  # Not in use: {_shortlist(self.sources or self.headers)}")
        for key, value in self.entry.items():
            if isinstance(value, Mapping):
                lines += [f"  {key}:", *(f"    {self._line(key, name, each)}" for name, each in value.items())]
            else:
                lines.append(f"  {key}: {as_yaml(value)}")
        return lines

    def _line(self, key: str, name: str, value: str | Mapping[str, str]) -> str:
        if key == "fixed":
            example = f", such as {_EXAMPLES[self.missing[name]]}" if self.missing[name] in _EXAMPLES else ""
            return f"{name}: {value}  # one value for every row{example}"
        return f"{name}: {as_yaml(value)}"


@dataclass(frozen=True)
class OfferingProblem(Problem):
    """A problem that a layout may solve."""

    offer: Offer | None = field(default=None, compare=False)


def offers_of(failure: CongruoError) -> list[Offer]:
    """The offers that a refusal carries, one for each table."""
    offers = (each.offer for each in failure.problems if isinstance(each, OfferingProblem))
    return list({offer.table: offer for offer in offers if offer}.values())


@contextmanager
def printing_offers(where: str) -> Iterator[None]:
    """Ends a refusal with one layout made of all its offers. `where` says what to do with that text."""
    try:
        yield
    except InputError as failure:
        if not (offers := offers_of(failure)):
            raise
        *others, last = failure.problems[:SHOWN]
        layout = ["format: 1", *(line for offer in offers for line in offer.lines())]
        invitation = f"{_INVITATION} Check this guess, then {where}:"
        hint = "\n    ".join([last.hint, "", invitation, "", *layout])
        raise InputError(*others, replace(last, hint=hint), omitted=failure.omitted) from None


def without_offer(hint: str) -> str:
    """A hint without the layout that `printing_offers` added to it."""
    return hint.partition(_INVITATION)[0].rstrip()


def table_offer(spec: Input, sources: Sequence[str], likeliest: str | None) -> Offer | None:
    return Offer(spec.name, {"from": likeliest or BLANK}, sources=tuple(sources)) if sources else None


def columns_offer(spec: Input, missing: Sequence[Field], samples: Samples) -> Offer:
    """A column is guessed where one header alone resembles its name, or else one alone holds values like its own."""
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
    """The kind of value that a column seems to hold. None if it is empty."""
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
