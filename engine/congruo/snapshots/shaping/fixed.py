"""The columns that a layout fixes: at one value, or at a date or time that counts from each row's day."""

from collections.abc import Mapping
from datetime import date

import polars as pl

from congruo.errors import InputError, Problem
from congruo.language.source import Text
from congruo.rulesets.model import Field
from congruo.snapshots.cells.parsing import typed
from congruo.snapshots.layouts.layout import FROM_DAY
from congruo.snapshots.readers.grid import NATIVE

_ANY_DAY = date(2000, 1, 1)
"""Stands in for a day that cannot be read, so that only the day's own cell is refused."""


def with_fixed(cells: pl.DataFrame, fixed: Mapping[str, Text], fields: Mapping[str, Field], zone: str) -> pl.DataFrame:
    """The new columns are text, to be typed like any other."""
    from_day = {
        name: found
        for name, text in fixed.items()
        if fields[name].kind in ("date", "time") and (found := FROM_DAY.fullmatch(text))
    }
    for name in (each for each in fixed if each not in from_day):
        is_number = fields[name].type.kind == "number" and ":" not in fixed[name]
        cells = cells.with_columns(pl.lit(NATIVE + fixed[name] if is_number else str(fixed[name])).alias(name))
    if not from_day:
        return cells
    day = _day_column([each for each in fields.values() if each.name in cells], fields, fixed[next(iter(from_day))])
    days = typed(cells[day.name], day, zone).fill_null(_ANY_DAY)
    for name, found in from_day.items():
        moved = days.dt.offset_by(f"{int((found['days'] or '0').replace(' ', ''))}d")
        cells = cells.with_columns((moved.cast(pl.String) + (found["clock"] or "")).alias(name))
    return cells


def _day_column(given: list[Field], fields: Mapping[str, Field], text: Text) -> Field:
    """The day that the table's periods count from, or else the one date that every row has."""
    dates = [each for each in given if each.kind == "date" and not each.type.optional and each.default is None]
    of_periods = {each.periods.day for each in fields.values() if each.periods}
    dates = [each for each in dates if each.name in of_periods] or dates
    if len(dates) != 1:
        message = f"`D` is the row's day, and this table has {len(dates) or 'no'} columns that could give it."
        raise InputError(Problem("layout", message, text.place, "Write the date in full."))
    return dates[0]
