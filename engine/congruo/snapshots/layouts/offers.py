"""The layout to start from that comes with a refusal for a missing table or column."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from congruo.errors import SHOWN, CongruoError, InputError, Problem
from congruo.rulesets.model import Field, Input
from congruo.snapshots.layouts.layout import BLANK
from congruo.snapshots.names import is_close, mentions

Samples = Mapping[str, Sequence[str]]
"""Some cells of each column that was not recognised, by its header."""

_DATE = r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}"
_LOOKS = {
    "date": rf"{_DATE}(?:[ T]00:00:00)?",
    "time": rf"{_DATE}[ T].+",
    "number": r"[-+(€ ]*[0-9][0-9., ]*[-)%€ ]*",
    "text": r".*[^\W\d].*",
}
_EXAMPLES = {"date": "2025-03-12", "time": "2025-03-11 16:30"}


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
                lines.append(f"  {key}: {_scalar(value)}")
        return lines

    def _line(self, key: str, name: str, value: str | Mapping[str, str]) -> str:
        if isinstance(value, Mapping):
            return f"{name}: {{{', '.join(f'{part}: {_scalar(each)}' for part, each in value.items())}}}"
        if key == "fixed":
            example = f", such as {_EXAMPLES[self.missing[name]]}" if self.missing[name] in _EXAMPLES else ""
            return f"{name}: {value}  # one value for every row{example}"
        return f"{name}: {_scalar(value)}"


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
        invitation = f"A layout can read your files as they are. Check this guess, then {where}:"
        hint = "\n    ".join([last.hint, "", invitation, "", *layout])
        raise InputError(*others, replace(last, hint=hint), omitted=failure.omitted) from None


def table_offer(spec: Input, sources: Sequence[str], likeliest: str | None) -> Offer | None:
    return Offer(spec.name, {"from": likeliest or BLANK}, sources=tuple(sources)) if sources else None


def columns_offer(spec: Input, missing: Sequence[Field], samples: Samples) -> Offer:
    """A column is guessed where one header alone resembles its name, or else one alone holds values like its own."""
    looks = {header: _look(cells) for header, cells in samples.items() if header}
    guesses: dict[str, str] = {}
    for fits in (_is_named_like, _holds_like):
        waiting = [each for each in missing if each.name not in guesses]
        spare = [header for header in looks if header not in guesses.values()]
        pairs = [(each.name, header) for each in waiting for header in spare if fits(each, header, looks[header])]
        names, headers = [name for name, _ in pairs], [header for _, header in pairs]
        guesses |= {name: header for name, header in pairs if names.count(name) == headers.count(header) == 1}
    left = [each for each in missing if each.name not in guesses]
    spare_looks = [look for header, look in looks.items() if header not in guesses.values()]
    across = _across(left, spare_looks)
    fixed = {}
    for each in (each for each in left if each.name not in across.values()):
        if spare_looks and not across:
            guesses[each.name] = BLANK
        else:
            fixed[each.name] = BLANK
    columns = {each.name: guesses[each.name] for each in missing if each.name in guesses}
    entry = {key: value for key, value in [("columns", columns), ("across", across), ("fixed", fixed)] if value}
    return Offer(spec.name, entry, {each.name: each.kind for each in missing}, tuple(looks))


def _look(cells: Sequence[str]) -> str | None:
    """The kind of value that a column seems to hold. None if it is empty."""
    if not cells:
        return None
    return next((kind for kind, form in _LOOKS.items() if all(re.fullmatch(form, c[:100]) for c in cells)), "mixed")


def _holds_like(column: Field, header: str, look: str | None) -> bool:
    return look == column.type.kind


def _is_named_like(column: Field, header: str, look: str | None) -> bool:
    return is_close(header, column) or (mentions(header, column) and look in (None, column.type.kind))


def _across(missing: Sequence[Field], looks: Sequence[str | None]) -> dict[str, str]:
    """Names are likely across the columns where a name and a number are missing, and columns of numbers are left."""
    names = [each.name for each in missing if each.kind == "text" or each.periods]
    numbers = [each.name for each in missing if each.kind == "number"]
    if names and len(numbers) == 1 and len(looks) > 1 and set(looks) - {None} == {"number"}:
        return {"headers": names[0], "cells": numbers[0]}
    return {}


def _scalar(text: str) -> str:
    """A user's text as YAML, on one line."""
    is_plain = re.fullmatch(r"\w[\w .()/'*-]*", text) and not text.endswith(" ")
    return text if is_plain else json.dumps(text, ensure_ascii=not text.isprintable())


def _shortlist(names: Iterable[str]) -> str:
    shown = [_scalar(name[:60]) for name in names]
    return ", ".join(shown if len(shown) <= 12 else [*shown[:12], "..."])
