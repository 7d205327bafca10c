"""Single values and whole columns as the text that people read."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any, TypeAlias

import polars as pl

from congruo.language.types import Type
from congruo.language.zones import iso_times
from congruo.language.zones import time_zone as time_zone

Value: TypeAlias = Any
"""A Decimal or int, str, bool, date, datetime in UTC, timedelta from midnight (a clock time), or None."""


@cache
def zone_names() -> frozenset[str]:
    """`Factory` is tzdata's stand-in for a zone that was never set."""
    return frozenset(files("tzdata").joinpath("zones").read_text(encoding="utf-8").split()) - {"Factory"}


def plain(value: Value, zone: str) -> str:
    """Write a value with no unit or quotes. Missing is empty."""
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case Decimal():
            text = f"{value:f}" if value else "0"
            return text.rstrip("0").rstrip(".") if "." in text else text
        case datetime():
            return value.astimezone(time_zone(zone)).isoformat()
        case date():
            return value.isoformat()
        case timedelta(days=1, seconds=0):
            return "24:00"
        case timedelta():
            day = f"D{value.days:+} " if value.days else ""
            clock = (datetime.min + value % timedelta(days=1)).time()
            return day + clock.isoformat("auto" if clock.second or clock.microsecond else "minutes")
    return str(value)


def written(value: Value, type: Type, zone: str) -> str:
    """Write a value as a formula would write it."""
    if value is None:
        return "missing"
    return f'"{value}"' if type.kind == "text" else f"{plain(value, zone)} {type.symbol}".rstrip()


def plain_column(column: pl.Series, zone: str) -> pl.Series:
    """Do what `plain` does for a whole column. Missing stays null."""
    if column.dtype == pl.Datetime:
        return iso_times(column, zone)
    if column.dtype in (pl.Boolean, pl.Duration):
        texts = {value: plain(value, zone) for value in column.drop_nulls().unique()}
        return column.replace_strict(texts, default=None, return_dtype=pl.String)
    text = column.cast(pl.String)
    has_places = isinstance(column.dtype, pl.Decimal) and column.dtype.scale
    return text.str.strip_chars_end("0").str.strip_chars_end(".") if has_places else text


def naturally_ranked(column: pl.Series) -> pl.Series:
    """Return a column that sorts as people expect this one to: digits within a text count as a number."""
    if column.dtype != pl.String:
        return column
    texts = column.unique().drop_nulls().sort()
    padded = texts.str.replace_all("[0-9]+", "0" * 20 + "${0}").str.replace_all("0*([0-9]{20})", "${1}")
    ranked = texts.to_frame().sort(padded, maintain_order=True).to_series()
    return column.cast(pl.Enum(ranked)).to_physical()


def naturally_sorted(texts: Iterable[str]) -> list[str]:
    column = pl.Series(list(texts), dtype=pl.String)
    return column[naturally_ranked(column).arg_sort()].to_list()
