"""Finds a table's header and which of its columns is which, and guesses a layout where columns are missing."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from congruo.errors import Cell, InputError, suggest
from congruo.messages import OR, listed, say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.faults import (
    Faults,
    Meaning,
    Offer,
    OfferingProblem,
    Question,
    is_column,
    question,
    quoted,
    refusal,
)
from congruo.snapshots.layout import BLANK
from congruo.snapshots.names import by_spelling, folded, is_close, is_figure, mentions, rivals, spellings
from congruo.snapshots.readers.grid import MAX_COLUMNS, PADDING, Grid, Spot, Statement

HEADER_WITHIN = 50

_WITH_UNIT = re.compile(r"([^(\[]{1,100})[(\[]([^)\]]{1,20})[)\]]")
_WITH_ZONE = re.compile(r"(?i)(.{1,100})[ _](UTC|GMT)")


Samples = Mapping[str, Sequence[str]]
"""Some cells of each column that was not recognised, by its header."""

_DATE = r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}"
_LOOKS = {
    "date": rf"{_DATE}(?:[ T]00:00:00)?",
    "time": rf"{_DATE}[ T].+",
    "number": r"[-+(€ ]*[0-9][0-9., ]*[-)%€ ]*",
    "text": r".*[^\W\d].*",
}


class Columns(NamedTuple):
    """The declared columns that a header row has, each with its position and any unit that its header states."""

    positions: dict[str, int]
    units: dict[str, str]


def best_row(rows: Sequence[Sequence[str]], spec: Input) -> tuple[int, int]:
    """Return how many columns the likeliest header row names, and its index.

    If no row names a column, the first row that is not blank is taken.
    """
    known, most, index = by_spelling(spec.fields), 0, next((n for n, row in enumerate(rows) if any(row)), 0)
    for n, row in enumerate(rows):
        if len(row) > most and (count := len(_all_named(row, known))) > most:
            most, index = count, n
    return most, index


def columns_named(headers: Sequence[str], spec: Input) -> set[str]:
    """Return the table's columns that these headers name, with or without a unit."""
    return _all_named(headers, by_spelling(spec.fields))


def _all_named(headers: Sequence[str], known: dict[str, str]) -> set[str]:
    return {name for header in headers[:MAX_COLUMNS] if not is_figure(header) and (name := _named(header, known)[0])}


def find_header(rows: Sequence[Sequence[str]], spec: Input, label: str) -> tuple[int, list[str]]:
    """Find the header among a file's first rows, and return its index and its cells."""
    rows = [[cell.strip(PADDING) for cell in row] for row in rows]
    score, index = best_row(rows, spec)
    names = listed(field.name for field in spec.fields)
    hint = say("Start with a header that names the columns: {names}.", names=names)
    if not any(map(any, rows)):
        raise refusal("missing-column", say("There is no header here."), Cell(label), hint)
    if not score and not any(is_close(cell, field) for cell in rows[index][:MAX_COLUMNS] for field in spec.fields):
        message = say(
            "None of the first {limit} rows names a column of `{table}`.", limit=HEADER_WITHIN, table=spec.name
        )
        place = Cell(label, index + 1, spec.fields[0].name)
        raise InputError(OfferingProblem("missing-column", message, place, hint, _guess(rows, spec)))
    for number, row in enumerate(rows[:index], 1):
        if sum(map(bool, row)) >= score > 2 and sum(cell[:1].isdigit() for cell in row) > 1:
            message = say("This looks like data, and the header is below it, in row {row}.", row=index + 1)
            raise refusal(
                "misplaced-header", message, Cell(label, number), say("Move the header up, or remove this row.")
            )
    if len(rows[index]) > MAX_COLUMNS:
        raise too_wide(label)
    return index, rows[index]


def too_wide(label: str) -> InputError:
    message = say("A table may have {limit:,} columns.", limit=MAX_COLUMNS)
    return refusal("limit", message, Cell(label), say("Remove those not needed."))


def match_columns(grid: Grid, table: str, fields: Sequence[Field], taken: Collection[int]) -> Columns:
    """Find these fields among the columns that are not `taken`, and refuse a field that is given twice."""
    known, found, faults = by_spelling(fields), Columns({}, {}), Faults()
    for position, header in enumerate(grid.headers):
        name, unit = _named(header, known)
        if name is None or position in taken:
            continue
        if len(names := rivals(without_unit(header)[0] if unit else header, fields)) > 1:
            meanings = (is_column(table, each, header) for each in names)
            message = say("This column could stand for {names}.", names=listed(map(quoted, names), OR))
            faults.problems.append(question("ambiguous_column", message, grid.header_cell(header), *meanings))
        elif found.positions.setdefault(name := next(iter(names), name), position) != position:
            other = quoted(grid.headers[found.positions[name]])
            message = say("This column and {other} both stand for `{column}`.", other=other, column=name)
            faults.add("duplicate-column", message, grid.header_cell(header), say("Keep one."))
        elif unit:
            found.units[name] = unit
    faults.refuse()
    return found


def refuse_missing_columns(grid: Grid, spec: Input, given: Collection[str], unknown: Samples) -> None:
    """Refuse a column that is missing, and ask about an unknown column that may be a misspelt optional one."""
    faults = Faults()
    missing = [field for field in spec.fields if field.name not in given and not field.may_be_absent]
    offer = _columns_offer(spec, missing, unknown) if missing else None
    for field in spec.fields:
        name, is_absent = field.name, field.name not in given
        if not (is_absent or grid.sparse):
            continue
        close = [header for header in unknown if is_close(header, field)]
        if field in missing:
            hint = say("Add it. It may be named {names}.", names=listed(spellings(field)))
            if close:
                hint = listed([suggest(close[0], close), say("Rename it `{column}`.", column=name)], " ")
            place = grid.header_cell(name)
            faults.problems.append(
                OfferingProblem("missing-column", say("This column is missing."), place, hint, offer)
            )
        elif is_absent:
            for header in (each for each in unknown if each in close or mentions(each, field)):
                faults.problems.append(_near_miss(grid, spec, name, header, is_column(spec.name, name, header)))
        elif field.may_be_absent or field.type.optional:
            renamed = Meaning(say("If it is `{name}`, rename it.", name=name))
            faults.problems += [_near_miss(grid, spec, name, header, renamed) for header in close]
    faults.refuse()


def _near_miss(grid: Grid, spec: Input, name: str, header: str, meant: Meaning) -> Question:
    message = say("This column is unknown, and ignoring it would be wrong if it means `{column}`.", column=name)
    idle = Meaning(say("If it plays no part"), {spec.name: {"ignore": [header]}})
    return question("near-miss", message, grid.header_cell(header), meant, idle)


def without_unit(header: str) -> tuple[str, str]:
    """Split a header into its name and the text in the brackets that follow."""
    parts = _WITH_UNIT.fullmatch(header)
    return (parts[1].strip(), parts[2].strip()) if parts else (header, "")


def _guess(rows: Sequence[Sequence[str]], spec: Input) -> Offer:
    """Offer a layout for a file with no known column. Its header is taken to be the first of the fullest rows."""
    filled = [sum(map(bool, row)) for row in rows]
    header, *below = rows[filled.index(max(filled)) :]
    samples = {
        name: [row[n] for row in below if n < len(row) and row[n]] for n, name in enumerate(header[:MAX_COLUMNS])
    }
    return _columns_offer(spec, [field for field in spec.fields if not field.may_be_absent], samples)


def _named(header: str, known: dict[str, str]) -> tuple[str | None, str]:
    """Return the column that a header stands for, and the unit in its brackets."""
    if folded(header) not in known and (parts := _WITH_UNIT.fullmatch(header) or _WITH_ZONE.fullmatch(header)):
        return known.get(folded(parts[1])), parts[2].strip()
    return known.get(folded(header)), ""


def titles(above: Sequence[Sequence[str]], headers: Sequence[str], label: str) -> Iterator[Statement]:
    """Yield the cells above a header.

    Each cell is about the column under it, unless it stands first in its row or follows a label.
    """
    for number, row in enumerate(above, 1):
        cells = [cell.strip(PADDING) for cell in row]
        for position, text in enumerate(cells):
            is_over_one = 0 < position < len(headers) and not cells[position - 1].endswith(":")
            if text:
                header = headers[position] if is_over_one else None
                yield Statement(Spot.TITLE, text, Cell(label, number, header), header)


def _columns_offer(spec: Input, missing: Sequence[Field], samples: Samples) -> Offer:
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
