"""Cells to typed values. A cell that cannot be read becomes null, and `complaint` says why."""

import re
from collections.abc import Callable
from datetime import UTC
from functools import lru_cache

import polars as pl

from congruo.errors import Problem, UsageError
from congruo.language.types import Type
from congruo.language.values import Value, plain_column
from congruo.rulesets.model import Field
from congruo.snapshots.cells import moments, numbers, singles
from congruo.snapshots.faults import quoted
from congruo.snapshots.names import folded
from congruo.snapshots.readers.grid import NATIVE

UNCALCULATED, TEXT_LOST = "#UNCALCULATED!", "#TEXTLOST!"
MERGED, MERGED_ACROSS, NESTED = "#MERGED!", "#MERGEDACROSS!", "#NESTED!"
"""What a reader puts in place of a cell that has no value to give."""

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


def typed(cells: pl.Series, field: Field, zone: str, mark: str = "point") -> pl.Series:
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
        rest = pl.select(pl.when(values.is_null()).then(cells)).to_series()
        return values.fill_null(_each_distinct(rest, lambda text: _value(text, field, zone, mark), field))
    if kind == "time":
        return moments.instants(cells, zone)
    if kind == "text" and field.type.codes is None:
        return _texts(cells)
    return _each_distinct(cells, lambda text: _value(text, field, zone, mark), field)


def as_text(cells: pl.Series, zone: str) -> pl.Series:
    if cells.dtype == pl.Datetime or cells.dtype == pl.Time:
        offset = "%:z" if getattr(cells.dtype, "time_zone", None) else ""
        return cells.dt.to_string(("%Y-%m-%dT" if cells.dtype == pl.Datetime else "") + f"%H:%M:%S%.f{offset}")
    return cells.cast(pl.String).str.strip_suffix(".0") if cells.dtype.is_float() else plain_column(cells, zone)


def complaint(text: str | None, field: Field, zone: str, mark: str) -> tuple[str, str]:
    """What is wrong with a cell that `typed` could not read, and what to do about it."""
    if text is None:
        return "This cell is empty.", _expected(field, mark)
    if text in _FLAWS:
        return _FLAWS[text]
    if singles.is_too_coarse(text, field):
        message = f"{quoted(text.removeprefix(singles.MARK))} is a Float32, which may have lost some of its digits."
        return message, "Export the column again as Float64, as a decimal or as text."
    text = text.replace(singles.MARK, NATIVE)
    why, hint = "cannot be read", _expected(field, mark)
    if re.match(_ERROR, text):
        why, hint = "is a spreadsheet's error, not a value", "Mend the formula behind it."
    elif field.type.kind == "time":
        why, hint = moments.why_not_instant(text.lstrip(NATIVE), zone)
    else:
        try:
            _value(text, field, zone, mark)
        except ValueError as cause:
            why = str(cause)
    return f"{quoted(text.lstrip(NATIVE))} {why}.", hint


@lru_cache(maxsize=1024)
def read_value(text: str, type: Type, zone: str, name: str) -> Value:
    """One value that a user typed as an argument."""
    field = Field(name, "fraction" if type.places > 1 else type.kind, type)
    text = text.strip().encode(errors="replace").decode()
    is_doubtful = type.kind == "number" and re.fullmatch("[^.]*,[^.]*", text)
    value = None if is_doubtful else typed(pl.Series([text]), field, zone)[0]
    if value is None:
        message, hint = complaint(text, field, zone, "point")
        raise UsageError(Problem("unreadable", f"{name}: {message}", hint=hint))
    return value.astimezone(UTC) if type.kind == "time" else value


def _value(text: str, field: Field, zone: str, mark: str) -> Value:
    if singles.is_too_coarse(text, field):
        raise ValueError("may have lost digits")
    if field.type.kind == "number":
        return numbers.number(text.replace(singles.MARK, NATIVE), field, mark)
    text = text.lstrip(NATIVE)
    match field.type.kind:
        case "date":
            return moments.day(text, zone)
        case "clock":
            return moments.clock(text)
        case "yes/no":
            if text.lower() not in _FLAGS:
                raise ValueError("is neither yes nor no")
            return _FLAGS[text.lower()]
    spellings = dict(field.spellings) | {code: code for code in field.type.codes or ()}
    alike = {code for spelling, code in spellings.items() if _loosely(spelling) == _loosely(text)}
    if text not in spellings and len(alike) != 1:
        raise ValueError("is not one of the codes")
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
    """`="007"` is how a CSV file keeps a spreadsheet from taking text for a number."""
    together = cells.str.join().item()
    if together.isascii() and not any(mark in together for mark in (NATIVE, "#", "=")):
        return cells
    text = pl.lit(cells).str.strip_prefix(NATIVE).str.replace(r'^="([^"]+)"$', "$1").str.normalize("NFC")
    text = text.str.replace_all("[\u00a0\u202f]", " ")
    return pl.select(pl.when(~text.str.contains(_ERROR)).then(text)).to_series()


def _expected(field: Field, mark: str) -> str:
    if field.type.codes:
        return f"Write one of: {', '.join(sorted(field.type.codes))}."
    if field.type.kind == "number" and field.type.places:
        example = "1234,5" if mark == "comma" else "1234.5"
        return f"Write a number such as {example}, with at most {field.type.places} decimal places: none is rounded."
    return {
        "number": "Write a whole number.",
        "date": "Write it as 2025-03-12 or 12/03/2025, with the day before the month.",
        "time": "Write it as 2025-03-11T17:00 or 11/03/2025 17:00.",
        "yes/no": "Write yes or no.",
        "clock": "Write it as 12:55.",
    }.get(field.type.kind, "Fill it in, or remove the row.")
