"""Reads a cell of any type. A cell that cannot be read becomes null, and `complaint` says why."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC
from functools import lru_cache

import polars as pl

from congruo.errors import Problem, UsageError
from congruo.language.types import DATE, Type
from congruo.language.values import Value
from congruo.messages import listed, say
from congruo.rulesets.model import Field
from congruo.snapshots.cells import moments, numbers
from congruo.snapshots.faults import CellError, quoted
from congruo.snapshots.names import folded
from congruo.snapshots.readers.grid import NATIVE, as_text, only_where

UNCALCULATED, TEXT_LOST = "#UNCALCULATED!", "#TEXTLOST!"
MERGED, MERGED_ACROSS, NESTED = "#MERGED!", "#MERGEDACROSS!", "#NESTED!"
"""What a reader puts in place of a cell that has no value to give."""

A_DAY = Field("day", "date", DATE)
"""A column by which to read any cell as a date."""

_FLAWS = {
    UNCALCULATED: (
        "This cell's formula was never calculated.",
        "Open the workbook, recalculate all of it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice), and save it.",
    ),
    TEXT_LOST: (
        "This formula can give a text, for which LibreOffice stores 0 in an .xls file, so its 0 cannot be trusted.",
        "Recalculate the workbook, and save it as .xlsx or .ods.",
    ),
    MERGED_ACROSS: ("This cell is merged with the one to its left.", "Unmerge them, and give each its own value."),
    MERGED: ("This cell is merged with the one above it.", "Unmerge them, and give each row its own value."),
    NESTED: ("This cell holds more than a single value.", "Write one number, date or text."),
}
_ERROR = r"^#(?:N/[AD]|[A-Z][A-Z/0]+[!?]|#+|Float32 .*)$"
_YES = dict.fromkeys(["yes", "y", "true", "1", "1.0", "sì", "si", "si'", "sí", "s", "vero"], True)
_FLAGS = _YES | dict.fromkeys(["no", "n", "false", "0", "0.0", "falso"], False)


def is_needed(field: Field) -> bool:
    """Whether every row must fill this column."""
    return not field.type.optional and field.default is None


def typed(cells: pl.Series, field: Field, zone: str, mark: str = "point") -> pl.Series:
    """Read a column of cells as the field's values. A cell that cannot be read becomes null."""
    kind = field.type.kind
    if cells.dtype != pl.String:
        if kind == "time" and cells.dtype == pl.Datetime:
            return moments.in_utc(cells, zone)
        if kind == "date" and cells.dtype == pl.Date:
            return _each_distinct(cells.cast(pl.Int32), lambda days: _day_number(days, zone), field)
        if kind == "number" and numbers.fit_as_they_are(cells, field):
            return cells.cast(field.type.dtype)
        cells, mark = as_text(cells, zone), "point"
    if kind == "number":
        values = numbers.plain_numbers(cells, field, mark)
        if values.null_count() == cells.null_count():
            return values
        rest = only_where(cells, values.is_null())
        return values.fill_null(_each_distinct(rest, lambda text: _value(text, field, zone, mark), field))
    if kind == "time":
        return moments.instants(cells, zone)
    if kind == "text" and field.type.codes is None:
        return _texts(cells)
    return _each_distinct(cells, lambda text: _value(text, field, zone, mark), field)


def complaint(text: str | None, field: Field, zone: str, mark: str) -> tuple[str, str]:
    """Say what is wrong with a cell that `typed` could not read, and what to do about it."""
    if text is None:
        return "This cell is empty.", _expected(field, mark)
    if text in _FLAWS:
        return _FLAWS[text]
    if numbers.is_too_coarse(text, field):
        cell = quoted(text.removeprefix(numbers.FLOAT32))
        message = say("{text} is a Float32, which may have lost some of its digits.", text=cell)
        return message, "Export the column again as Float64, as a decimal or as text."
    text = text.replace(numbers.FLOAT32, NATIVE)
    if re.match(_ERROR, text):
        return say("{text} is a spreadsheet's error, not a value.", text=quoted(text)), "Mend the formula behind it."
    if field.type.kind == "time":
        return moments.why_not_instant(text.lstrip(NATIVE), zone)
    with suppress(ValueError):
        try:
            _value(text, field, zone, mark)
        except CellError as cause:
            return cause.message, _expected(field, mark)
    return say("{text} cannot be read.", text=quoted(text.lstrip(NATIVE))), _expected(field, mark)


@lru_cache(maxsize=1024)
def read_value(text: str, type: Type, zone: str, name: str) -> Value:
    """Read one value that a user typed as an argument."""
    field = Field(name, "fraction" if type.places > 1 else type.kind, type)
    text = text.strip().encode(errors="replace").decode()
    is_doubtful = type.kind == "number" and re.fullmatch("[^.]*,[^.]*", text)
    value = None if is_doubtful else typed(pl.Series([text]), field, zone)[0]
    if value is None:
        message, hint = complaint(text, field, zone, "point")
        raise UsageError(Problem("unreadable", say("{name}: {problem}", name=name, problem=message), hint=hint))
    return value.astimezone(UTC) if type.kind == "time" else value


def _value(text: str, field: Field, zone: str, mark: str) -> Value:
    if numbers.is_too_coarse(text, field):
        raise ValueError  # `complaint` looks for this first, and has the words
    if field.type.kind == "number":
        return numbers.number(text.replace(numbers.FLOAT32, NATIVE), field, mark)
    text = text.lstrip(NATIVE)
    match field.type.kind:
        case "date":
            return moments.day(text, zone)
        case "clock":
            return moments.clock(text)
        case "yes/no":
            if text.lower() not in _FLAGS:
                raise CellError(say("{text} is neither yes nor no.", text=quoted(text)))
            return _FLAGS[text.lower()]
    spellings = dict(field.spellings) | {code: code for code in field.type.codes or ()}
    alike = {code for spelling, code in spellings.items() if _loosely(spelling) == _loosely(text)}
    if text not in spellings and len(alike) != 1:
        raise CellError(say("{text} is not one of the codes.", text=quoted(text)))
    return spellings.get(text) or alike.pop()


def _loosely(code: str) -> tuple[str, str]:
    """Case, accents and spacing do not tell codes apart, but a sign may: `A+` is not `A`."""
    return folded(code), re.sub(r"(?<=\w)-(?=\w)|[\w\s'\u0300-\u036f]", "", code)


def _day_number(days: int, zone: str) -> Value:
    return moments.day(pl.Series([days]).cast(pl.Date).cast(pl.String)[0] if abs(days) < 10**7 else "", zone)


def _each_distinct(cells: pl.Series, read: Callable[[Value], Value], field: Field) -> pl.Series:
    def attempt(cell: Value) -> Value:
        try:
            return read(cell)
        except ValueError:
            return None

    if len(cells) and not cells.has_nulls() and (cells == cells[0]).all():
        return pl.Series([attempt(cells[0])], dtype=field.type.dtype).new_from_index(0, len(cells))
    distinct = cells.drop_nulls().unique()
    values = pl.Series([attempt(cell) for cell in distinct.to_list()], dtype=field.type.dtype)
    if distinct.is_empty():
        return values.extend_constant(None, len(cells))
    return cells.replace_strict(distinct, values, default=None, return_dtype=field.type.dtype)


def _texts(cells: pl.Series) -> pl.Series:
    """Clean a column of text. A CSV file writes `="007"` to keep a spreadsheet from taking the text for a number."""
    together = cells.str.join().item()
    if together.isascii() and not any(mark in together for mark in (NATIVE, "#", "=")):
        return cells
    text = pl.lit(cells).str.strip_prefix(NATIVE).str.replace(r'^="([^"]+)"$', "$1").str.normalize("NFC")
    text = text.str.replace_all("[\u00a0\u202f]", " ")
    return pl.select(pl.when(~text.str.contains(_ERROR)).then(text)).to_series()


def _expected(field: Field, mark: str) -> str:
    if field.type.codes:
        return say("Write one of: {codes}.", codes=listed(sorted(field.type.codes)))
    if field.type.kind == "number" and field.type.places:
        example = "1234,5" if mark == "comma" else "1234.5"
        return say(
            "Write a number such as {example}, with at most {places} decimal places: none is rounded.",
            example=example,
            places=field.type.places,
        )
    return {
        "number": "Write a whole number.",
        "date": "Write it as 2025-03-12 or 12/03/2025, with the day before the month.",
        "time": "Write it as 2025-03-11T17:00 or 11/03/2025 17:00.",
        "yes/no": "Write yes or no.",
        "clock": "Write it as 12:55.",
    }.get(field.type.kind, "Fill it in, or remove the row.")
