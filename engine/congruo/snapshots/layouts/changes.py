"""Applies the changes that a layout makes to values: fixed columns, conversions of numbers, and what-ifs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

import polars as pl

from congruo.errors import Cell, InputError, Problem
from congruo.language.rounding import DIRECTIONS
from congruo.language.source import Text, like
from congruo.language.values import plain_column
from congruo.messages import say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells.numbers import EXACT, WHOLE, with_and_without_noise
from congruo.snapshots.cells.parsing import complaint, is_needed, typed
from congruo.snapshots.faults import quoted, refusal
from congruo.snapshots.layouts.layout import FROM_DAY, Conversion, Substitute, TableLayout
from congruo.snapshots.layouts.reading import mistake
from congruo.snapshots.ledger import Ledger
from congruo.snapshots.loaded import ROW, LoadedTable
from congruo.snapshots.names import DAY_FIRST, MONTH_FIRST, days_in
from congruo.snapshots.questions import Meaning, question
from congruo.snapshots.readers.grid import NATIVE

_ANY_DAY = date(2000, 1, 1)
"""Stands in for a day that cannot be read, so that only the day's own cell is refused."""

_WRITTEN_PLACES = 20


def with_day_from_name(layout: TableLayout, table: str, title: str, label: str) -> TableLayout:
    """Return the layout for one file or sheet, with the day fixed at the date in its name, if the layout asks for that.

    A sheet's own `title` is tried before its `label`, which has the workbook's name too.
    """
    if not (column := layout.day_from_name):
        return layout
    name = title if days_in(title, DAY_FIRST) or days_in(title, MONTH_FIRST) else label
    day_first, month_first = days_in(name, DAY_FIRST), days_in(name, MONTH_FIRST)
    days = month_first if column in layout.month_first else day_first
    if len(days) != 1:
        message: str = say("The layout takes `{column}` from this name, which has no date, or several.", column=column)
        raise refusal("layout", message, Cell(label), "Give the name one date, as in 2025-03-12.")
    if len(month_first) == 1 and month_first != days and column not in layout.day_first:
        meanings = (
            Meaning(say("If it is {date}", date=day), {table: {key: [str(column)]}})
            for key, [day] in (("day_first", day_first), ("month_first", month_first))
        )
        message = "The date in this name could have its day first or its month first."
        raise InputError(question("day_or_month", message, Cell(label), *meanings))
    return replace(layout, fixed={**layout.fixed, str(column): like(column, str(days.pop()))})


def with_fixed(cells: pl.DataFrame, fixed: Mapping[str, Text], fields: Mapping[str, Field], zone: str) -> pl.DataFrame:
    """Add the columns that a layout fixes, at one value or at a date or time that counts from each row's day.

    The new columns are text, to be typed like any other.
    """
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
    """Return the column of days that the table's periods count from, or else the one date that every row has."""
    dates = [each for each in given if each.kind == "date" and is_needed(each)]
    of_periods = {each.periods.day for each in fields.values() if each.periods}
    dates = [each for each in dates if each.name in of_periods] or dates
    if len(dates) != 1:
        message = "`D` is the row's day, and this table has no columns that could give it."
        if dates:
            message = say(
                "`D` is the row's day, and this table has {count} columns that could give it.", count=len(dates)
            )
        raise InputError(Problem("layout", message, text.place, "Write the date in full."))
    return dates[0]


def as_written(field: Field, conversion: Conversion) -> Field:
    """Return a column as it is before its conversion, when it may have more places than the rules take."""
    if not conversion.scale and not conversion.rounding:
        return field
    return replace(field, type=replace(field.type, places=_WRITTEN_PLACES))


def converted(values: pl.Series, field: Field, conversion: Conversion) -> pl.Series:
    """Apply a layout's sign, scale and rounding. A result that does not fit the column becomes null.

    Every step is exact but the rounding that the user asks for.
    """
    values = -values if conversion.reverses_sign else values
    if not conversion.scale and not conversion.rounding:
        return values
    distinct = values.drop_nulls().unique()
    results = pl.Series([_fitted(value, field, conversion) for value in distinct.to_list()], dtype=field.type.dtype)
    pairs = pl.DataFrame({"value": distinct, "result": results})
    return values.alias("value").to_frame().join(pairs, "value", "left", maintain_order="left")["result"]


def misfit(text: str, field: Field, conversion: Conversion) -> tuple[str, str]:
    """Say that a cell does not fit its column once it is converted, and what to do about it."""
    message = say(
        "{text} does not fit its column once it is converted: {steps}.", text=quoted(text), steps=conversion.described
    )
    hint = say("It has {places} decimal places. To round to them, add `round` to the layout.", places=field.type.places)
    return message, hint


def _fitted(value: Decimal, field: Field, conversion: Conversion) -> Decimal | int | None:
    """A value that does not fit loses its float noise first: 2.0004999999999997 rounds as the 2.0005 that was shown."""
    places = field.type.places
    for each in with_and_without_noise(value):
        whole, divisor = EXACT.scaleb(EXACT.multiply(each, conversion.scale or 1), places).as_integer_ratio()
        steps, rest = divmod(whole, divisor)
        if not rest:
            break
    if conversion.rounding:
        steps += DIRECTIONS[conversion.rounding](steps, rest, divisor)
    elif rest:
        return None
    if abs(steps) >= 10 ** (WHOLE + places):
        return None
    return EXACT.scaleb(steps, -places) if places else steps


def substituted(
    table: LoadedTable, spec: Input, substitutes: Sequence[Substitute], zone: str, ledger: Ledger
) -> LoadedTable:
    """Put a layout's what-if values in place of some cells, and warn of each.

    A row or a column that `table` lacks is passed over, since it belongs to other days or to another revision.
    """
    fields = {field.name: field for field in spec.fields}
    frame, originals = table.frame, {}
    for row, column, text in substitutes:
        is_row = frame[ROW] == row
        if column not in fields or not is_row.any():
            continue
        value, index = _value(text, fields[column], zone), is_row.arg_true()[0]
        was, now = (plain_column(each, zone)[0] or say("empty") for each in (frame[column].slice(index, 1), value))
        frame = frame.with_columns(pl.when(is_row).then(pl.lit(value).first()).otherwise(column).alias(column))
        originals[row, str(column)] = was
        cell = table.cell(index, column)
        ledger.warn(
            "what_if",
            say("This is a what-if. {cell} was read as {was}, and is taken as {now}.", cell=cell, was=was, now=now),
        )
    return replace(table, frame=frame, originals=originals)


def refuse_absent_rows(substitutes: Sequence[Substitute], table: LoadedTable) -> None:
    for each in substitutes:
        if not (table.frame[ROW] == each.row).any():
            message = say("The table has no row {row}.", row=each.row)
            raise mistake(each.column, message, "Give the number of a row in its file.")


def _value(text: Text, field: Field, zone: str) -> pl.Series:
    """Read a what-if value as a column of one row. An empty text is an empty cell."""
    written = text.strip()
    if not written and not is_needed(field):
        return pl.select(pl.lit(field.default).cast(field.type.dtype)).to_series()
    if field.type.kind == "number" and "," in written:
        message: str = say("`{text}` has a comma, which could be read in two ways.", text=written)
        raise mistake(text, message, "Write it as 1234.5.")
    value = typed(pl.Series([written or None], dtype=pl.String), field, zone)
    if value.has_nulls():
        message, hint = complaint(written or None, field, zone, "point")
        raise InputError(Problem("layout", message, text.place, hint))
    return value
