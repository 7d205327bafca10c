"""Values that a layout puts in place of some cells, to see what would happen. Each raises a warning."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from congruo.errors import InputError, Problem
from congruo.language.source import Text
from congruo.language.values import plain_column
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells.parsing import complaint, typed
from congruo.snapshots.layouts.layout import Substitute
from congruo.snapshots.layouts.reading import mistake
from congruo.snapshots.ledger import Ledger
from congruo.snapshots.loaded import ROW, LoadedTable


def substituted(
    table: LoadedTable, spec: Input, substitutes: Sequence[Substitute], zone: str, ledger: Ledger
) -> LoadedTable:
    """A row or a column that `table` lacks is passed over: it belongs to other days, or to another revision."""
    fields = {field.name: field for field in spec.fields}
    frame, originals = table.frame, {}
    for row, column, text in substitutes:
        is_row = frame[ROW] == row
        if column not in fields or not is_row.any():
            continue
        value, index = _value(text, fields[column], zone), is_row.arg_true()[0]
        was, now = (plain_column(each, zone)[0] or "empty" for each in (frame[column].slice(index, 1), value))
        frame = frame.with_columns(pl.when(is_row).then(pl.lit(value).first()).otherwise(column).alias(column))
        originals[row, str(column)] = was
        cell = table.cell(index, column)
        ledger.warn("what_if", f"This is a what-if. {cell} was read as {was}, and is taken as {now}.")
    return replace(table, frame=frame, originals=originals)


def refuse_absent_rows(substitutes: Sequence[Substitute], table: LoadedTable) -> None:
    for each in substitutes:
        if not (table.frame[ROW] == each.row).any():
            raise mistake(each.column, f"The table has no row {each.row}.", "Give the number of a row in its file.")


def _value(text: Text, field: Field, zone: str) -> pl.Series:
    """As a column of one row. An empty text is an empty cell."""
    written = text.strip()
    if not written and (field.type.optional or field.default is not None):
        return pl.select(pl.lit(field.default).cast(field.type.dtype)).to_series()
    if field.type.kind == "number" and "," in written:
        raise mistake(text, f"`{written}` has a comma, which could be read in two ways.", "Write it as 1234.5.")
    value = typed(pl.Series([written or None], dtype=pl.String), field, zone)
    if value.has_nulls():
        message, hint = complaint(written or None, field, zone, "point")
        raise InputError(Problem("layout", message, text.place, hint))
    return value
