"""Files that correct a snapshot: which table each is for, and how its rows replace those with the same key."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from congruo.errors import Cell
from congruo.messages import listed, plural, say
from congruo.rulesets.model import Input
from congruo.snapshots.faults import quoted, refusal
from congruo.snapshots.headers import best_row
from congruo.snapshots.joining import appended, refuse_duplicates
from congruo.snapshots.layouts.layout import matches
from congruo.snapshots.ledger import Ledger
from congruo.snapshots.loaded import ROW, LoadedTable, Replacement
from congruo.snapshots.names import mentions
from congruo.snapshots.sources import SnapshotSource, TableSource
from congruo.snapshots.unused import holds_data


def amending_tables(source: SnapshotSource, path: Path, specs: Sequence[Input]) -> Iterator[tuple[str, TableSource]]:
    """Yield each table in an amending file, after the name of the snapshot's table that it amends."""
    entries = source.tables_in(path)
    if len(entries) > 1:
        entries = [each for each in entries if holds_data(source, each, specs[0]) or _named(source, each.name, specs)]
    if not entries:
        raise refusal("missing-table", "This file holds no table.", Cell(path.name), "Check that it is the right file.")
    for entry in entries:
        spec = _amended_by(source, path, entry, specs)
        if not spec.key:
            message = say("`{table}` has no key, so there is no telling which row is to be replaced.", table=spec.name)
            hint = "Add the later rows to the table itself, or as one more of its files."
            raise refusal("no-key", message, Cell(path.name), hint)
        yield spec.name, entry


def _amended_by(source: SnapshotSource, path: Path, entry: TableSource, specs: Sequence[Input]) -> Input:
    """The name of the sheet decides, or else the name of the file, or else the headers."""
    for name in (entry.name, path.name):
        if len(found := _named(source, name, specs)) == 1:
            return found[0]
    counts = {spec: count for spec in specs if (count := _columns_found(source, entry, spec))}
    if len(found := [spec for spec in counts if counts[spec] == max(counts.values())]) == 1:
        return found[0]
    message = say("It is not clear which table {name} amends.", name=quoted(entry.title))
    hint = say("Name it after one of: {tables}.", tables=listed(spec.name for spec in specs if spec.key))
    raise refusal("missing-table", message, Cell(path.name), hint)


def _named(source: SnapshotSource, name: str, specs: Sequence[Input]) -> list[Input]:
    layout = source.layout
    by_layout = [spec for spec in specs if matches(name, layout.of(spec.name).files)]
    return by_layout or [spec for spec in specs if mentions(name, layout.of(spec.name).as_written(spec))]


def _columns_found(source: SnapshotSource, entry: TableSource, spec: Input) -> int:
    """Count the table's columns among an entry's headers. The count is 0 if they are too few."""
    layout = source.layout.of(spec.name)
    written, given = layout.as_written(spec), (*layout.fixed, layout.day_from_name)
    count = best_row([source.peek(entry, written)], written)[0]
    return count if count >= sum(not (each.may_be_absent or each.name in given) for each in spec.fields) else 0


def amended(table: LoadedTable, by: LoadedTable, spec: Input, shift: int, zone: str, ledger: Ledger) -> LoadedTable:
    """Put each row of `by` in the place of the row with its key, and give it that row's number.

    A row with a new key goes at the end, with `shift` added to its number.
    """
    refuse_duplicates(by, spec.key, zone)
    old, new = table.frame.select(spec.key).with_row_index("_old"), by.frame.select(spec.key).with_row_index("_new")
    pairs = old.join(new, spec.key, nulls_equal=True, maintain_order="left").select("_old", "_new")
    is_added = ~new["_new"].is_in(pairs["_new"].implode())
    _refuse_lost_columns(table, by, spec, pairs["_old"], is_added.any())
    names = [field.name for field in spec.fields]
    taken = old["_old"].clone().scatter(pairs["_old"], pairs["_new"] + len(old))
    values = pl.concat([table.frame[names], by.frame[names]])[taken]
    replacements = {
        row: Replacement(table, old_index, by, new_index, zone)
        for row, (old_index, new_index) in zip(table.frame[ROW].gather(pairs["_old"]), pairs.rows(), strict=True)
    }
    ledger.leave_out("replaced by an amending row", len(pairs))
    table = replace(table, frame=table.frame.with_columns(values), replacements={**table.replacements, **replacements})
    if not is_added.any():
        return table
    message = plural(
        int(is_added.sum()),
        "{place} replaces nothing, since no row of `{table}` has its key. It was added.",
        "{count:,} rows replace nothing, since no row of `{table}` has their keys. "
        "They were added. The first is {place}.",
        place=by.cell(is_added.arg_true()[0]),
        table=spec.name,
    )
    ledger.warn("nothing_to_amend", message)
    return appended(table, replace(by, frame=by.frame.filter(is_added)), shift)


def _refuse_lost_columns(table: LoadedTable, by: LoadedTable, spec: Input, replaced: pl.Series, adds: bool) -> None:
    """Without one of the table's columns, a row would lose a value, or would miss the row that it is meant for."""
    for field in (each for each in spec.fields if each.name in table.columns and each.name not in by.columns):
        values = table.frame[field.name]
        at_risk = values if adds and field.name in spec.key else values.gather(replaced)
        if any(value != field.default for value in at_risk.drop_nulls().unique()):
            message = say("This column is missing, and `{table}` has values in it.", table=spec.name)
            hint = "Add it, with each row's value. An amending row replaces the whole of a row."
            raise refusal("missing-column", message, Cell(by.file, None, field.name), hint)
