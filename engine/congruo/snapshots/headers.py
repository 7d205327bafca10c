"""Finds a table's header, and which of its columns is which."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from congruo.errors import Cell, InputError, suggest
from congruo.rulesets.model import Field, Input
from congruo.snapshots.faults import Faults, quoted, refusal
from congruo.snapshots.layouts.offers import Offer, OfferingProblem, Samples, columns_offer
from congruo.snapshots.names import by_spelling, folded, is_close, is_figure, mentions, rivals
from congruo.snapshots.questions import Meaning, question
from congruo.snapshots.readers.grid import MAX_COLUMNS, PADDING, Grid

HEADER_WITHIN = 50

_WITH_UNIT = re.compile(r"([^(\[]{1,100})[(\[]([^)\]]{1,20})[)\]]")
_WITH_ZONE = re.compile(r"(?i)(.{1,100})[ _](UTC|GMT)")


class Columns(NamedTuple):
    """By each declared column's name: its position, and the unit that its header states."""

    positions: dict[str, int]
    units: dict[str, str]


def best_row(rows: Sequence[Sequence[str]], spec: Input) -> tuple[int, int]:
    """How many columns the likeliest header names, and its index. With none, the first row that is not blank."""
    known = by_spelling(spec.fields)

    def names(row: Sequence[str]) -> int:
        return len({_named(cell, known)[0] for cell in row[:MAX_COLUMNS] if not is_figure(cell)} - {None})

    scores = [(names(row), any(row)) for row in rows]
    return (max(scores)[0], scores.index(max(scores))) if scores else (0, 0)


def find_header(rows: Sequence[Sequence[str]], spec: Input, label: str) -> tuple[int, list[str]]:
    """The index and the cells of the header among a file's first rows."""
    rows = [[cell.strip(PADDING) for cell in row] for row in rows]
    score, index = best_row(rows, spec)
    hint = f"Start with a header that names the columns: {', '.join(field.name for field in spec.fields)}."
    if not any(map(any, rows)):
        raise refusal("missing-column", "There is no header here.", Cell(label), hint)
    if not score and not any(is_close(cell, field) for cell in rows[index][:MAX_COLUMNS] for field in spec.fields):
        message = f"None of the first {HEADER_WITHIN} rows names a column of `{spec.name}`."
        place = Cell(label, index + 1, spec.fields[0].name)
        raise InputError(OfferingProblem("missing-column", message, place, hint, _guess(rows, spec)))
    for number, row in enumerate(rows[:index], 1):
        if sum(map(bool, row)) >= score > 2 and sum(cell[:1].isdigit() for cell in row) > 1:
            message = f"This looks like data, and the header is below it, in row {index + 1}."
            raise refusal("misplaced-header", message, Cell(label, number), "Move the header up, or remove this row.")
    if len(rows[index]) > MAX_COLUMNS:
        raise too_wide(label)
    return index, rows[index]


def too_wide(label: str) -> Exception:
    return refusal("limit", f"A table may have {MAX_COLUMNS:,} columns.", Cell(label), "Remove those not needed.")


def match_columns(grid: Grid, table: str, fields: Sequence[Field], taken: Collection[int]) -> Columns:
    """Finds these fields among the columns that are not `taken`, and refuses one that is given twice."""
    known, found, faults = by_spelling(fields), Columns({}, {}), Faults()
    for position, header in enumerate(grid.headers):
        name, unit = _named(header, known)
        if name is None or position in taken:
            continue
        if len(names := rivals(without_unit(header)[0] if unit else header, fields)) > 1:
            meanings = (Meaning(f"If it is `{each}`", {table: {"columns": {each: header}}}) for each in names)
            message = f"This column could stand for {' or '.join(f'`{each}`' for each in names)}."
            faults.problems.append(
                question("ambiguous_column", message, Cell(grid.label, grid.header_row, header), *meanings)
            )
        elif found.positions.setdefault(name := next(iter(names), name), position) != position:
            message = f"This column and {quoted(grid.headers[found.positions[name]])} both stand for `{name}`."
            faults.add("duplicate-column", message, Cell(grid.label, grid.header_row, header), "Keep one.")
        elif unit:
            found.units[name] = unit
    faults.refuse()
    return found


def refuse_gaps(grid: Grid, spec: Input, given: Collection[str], unknown: Samples) -> None:
    """Refuses a column that is missing, and an unknown one that may be a misspelt optional one."""
    faults = Faults()
    missing = [field for field in spec.fields if field.name not in given and not field.may_be_absent]
    offer = columns_offer(spec, missing, unknown) if missing else None
    for field in spec.fields:
        absent = field.name not in given
        if absent and not field.may_be_absent:
            close = [header for header in unknown if is_close(header, field)]
            hint = f"Add it. It may be named {', '.join((field.name, *field.aliases))}."
            hint = f"{suggest(close[0], close)} Rename it `{field.name}`." if close else hint
            place = Cell(grid.label, grid.header_row, field.name)
            faults.problems.append(OfferingProblem("missing-column", "This column is missing.", place, hint, offer))
        elif absent or (grid.sparse and (field.may_be_absent or field.type.optional)):
            for header in (h for h in unknown if is_close(h, field) or (absent and mentions(h, field))):
                message = f"This column is unknown, and ignoring it would be wrong if it means `{field.name}`."
                meanings = [Meaning("If it plays no part", {spec.name: {"ignore": [header]}})]
                if absent:
                    meanings.insert(
                        0, Meaning(f"If it is `{field.name}`", {spec.name: {"columns": {field.name: header}}})
                    )
                else:
                    meanings.insert(0, Meaning(f"If it is `{field.name}`, rename it"))
                place = Cell(grid.label, grid.header_row, header)
                faults.problems.append(question("near-miss", message, place, *meanings))
    faults.refuse()


def without_unit(header: str) -> tuple[str, str]:
    """A header's name, and what it has in brackets after that."""
    parts = _WITH_UNIT.fullmatch(header)
    return (parts[1].strip(), parts[2].strip()) if parts else (header, "")


def _guess(rows: Sequence[Sequence[str]], spec: Input) -> Offer:
    """With no known name to go by, the header is taken to be the first of the fullest rows."""
    filled = [sum(map(bool, row)) for row in rows]
    header, *below = rows[filled.index(max(filled)) :]
    samples = {
        name: [row[n] for row in below if n < len(row) and row[n]] for n, name in enumerate(header[:MAX_COLUMNS])
    }
    return columns_offer(spec, [field for field in spec.fields if not field.may_be_absent], samples)


def _named(header: str, known: dict[str, str]) -> tuple[str | None, str]:
    """The column that a header stands for, and the unit in its brackets."""
    if folded(header) not in known and (parts := _WITH_UNIT.fullmatch(header) or _WITH_ZONE.fullmatch(header)):
        return known.get(folded(parts[1])), parts[2].strip()
    return known.get(folded(header)), ""
