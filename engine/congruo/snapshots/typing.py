"""Cells of text to typed values. A cell that cannot be read becomes null, for the caller to report."""

from datetime import UTC

import polars as pl

from congruo.errors import Problem, UsageError
from congruo.language.types import WHOLE_DIGITS, Type
from congruo.language.values import Value
from congruo.rulesets.model import Field

_LOCAL = ("%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%dT%H:%M")


def typed(cells: pl.Series, field: Field, zone: str) -> pl.Series:
    type = field.type
    match type.kind:
        case "number":
            digits = rf"^[-+]?[0-9]{{1,{WHOLE_DIGITS - 3}}}(\.[0-9]{{0,{type.places}}}0*)?$"
            exact = pl.select(pl.when(cells.str.contains(digits)).then(cells)).to_series()
            values = exact.cast(pl.Decimal(38, type.places)).cast(type.dtype)
            if field.kind == "fraction" and cells.str.ends_with("%").any():
                percent = typed(
                    cells.str.strip_suffix("%"), Field("", "number", Type("number", places=type.places - 2)), zone
                )
                values = values.fill_null((percent.cast(type.dtype) / 100).cast(type.dtype))
            return values
        case "date":
            return cells.str.to_date("%Y-%m-%d", strict=False)
        case "time":
            return _times(cells.str.replace(" ", "T", literal=True), zone)
        case "yes/no":
            words = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
            return cells.str.to_lowercase().replace_strict(words, default=None, return_dtype=pl.Boolean)
        case "clock":
            return cells.str.to_time("%H:%M", strict=False).cast(pl.Duration("ns")).cast(type.dtype)
    if type.codes is None:
        return cells
    spellings = {code: code for code in type.codes} | dict(field.spellings)
    return cells.replace_strict(spellings, default=None, return_dtype=pl.String)


def expected(field: Field, zone: str) -> str:
    if field.type.codes:
        return f"Write one of: {', '.join(sorted(field.type.codes))}."
    return {
        "number": f"Write a number with at most {field.type.places} decimal places.",
        "date": "Write a date as 2025-03-12.",
        "time": f"Write 2025-03-11T17:00, with an offset if it does not occur exactly once in {zone}.",
        "yes/no": "Write yes or no.",
    }.get(field.type.kind, "Write it as 12:55.")


def read_value(text: str, type: Type, zone: str, name: str) -> Value:
    """One value that a user typed as an argument."""
    field = Field(name, "fraction" if type.places > 1 else type.kind, type)
    value = typed(pl.Series([text.strip()]), field, zone)[0]
    if value is None:
        raise UsageError(Problem("unreadable", f"{name}: cannot read `{text}`.", hint=expected(field, zone)))
    return value.astimezone(UTC) if type.kind == "time" else value


def _times(cells: pl.Series, zone: str) -> pl.Series:
    values = pl.repeat(None, len(cells), dtype=pl.Datetime("us", "UTC"), eager=True)
    for form in [form + offset for offset in ("", "%#z") for form in _LOCAL]:
        if values.null_count() == cells.null_count():
            break
        read = cells.str.to_datetime(form, time_unit="us", strict=False)
        if not form.endswith("z"):
            read = read.dt.replace_time_zone(zone, ambiguous="null", non_existent="null")
        values = values.fill_null(read.dt.convert_time_zone("UTC"))
    return values
