"""Joins a table's files or sheets into one table, with the rows that readers add, amendments and what-ifs."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple, Protocol

import polars as pl

from congruo.errors import Cell, Problem
from congruo.language.source import Text
from congruo.messages import Option, listed, plural, say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells import complaint, is_needed, typed
from congruo.snapshots.faults import Faults, Meaning, question, quoted, refusal
from congruo.snapshots.headers import columns_named
from congruo.snapshots.layout import PLAIN_TABLE, Conventions, Substitute, TableLayout, matches
from congruo.snapshots.layout_file import mistake
from congruo.snapshots.loaded import ROW, LoadedTable, Replacement, key_text, value_text
from congruo.snapshots.names import mentions
from congruo.snapshots.readers.grid import Grid, Ledger
from congruo.snapshots.shaping.periods import Lookup
from congruo.snapshots.sources import SnapshotSource, TableSource
from congruo.snapshots.table import FileTable, Only
from congruo.snapshots.unused import Unused, holds_data


class Surroundings(NamedTuple):
    """What a reader may ask of its snapshot.

    `rows` gives a table by its name, typed. The reader's own table comes with only the rows of the user's files.
    `days` gives the dates that the snapshot has in a column.
    """

    zone: str
    conventions: Conventions
    rows: Callable[[str], pl.DataFrame]
    days: Callable[[str], Collection[date]]


class Supplement(NamedTuple):
    """What a reader found. Its `grids` are read by its own `layout`, since the user's speaks of the user's files.

    `files` are those that count among the run's inputs, and `unused` is whatever else the reader was given.
    """

    grids: Sequence[Grid]
    files: Sequence[Path]
    notes: Sequence[str] = ()
    unused: Sequence[Unused] = ()
    layout: TableLayout = PLAIN_TABLE


class Reader(Protocol):
    """Reads some `files` as more rows of one `table`. The snapshot does not look into those files itself.

    `option` names the option by which the user gave the files. It is empty if they were found in the snapshot's folder.
    """

    table: str
    option: str
    files: Sequence[Path]

    def read(self, snapshot: Surroundings) -> Supplement: ...


def joined(tables: Sequence[FileTable], spec: Input, only: Only, lookup: Lookup | None = None) -> LoadedTable:
    """Type each part of a table and join them. The row numbers run on from one part to the next."""
    if not tables:
        schema = {ROW: pl.Int64()} | {field.name: field.type.dtype for field in spec.fields}
        return LoadedTable(spec.name, pl.DataFrame(schema=schema), given=False)
    if len(tables) == 1:
        return tables[0].typed(spec, only, lookup)
    frames, parts, shift, faults = [], [], 0, Faults()
    for table in tables:
        if table is tables[0] or not table.lies_outside(only):
            with faults.gathering():
                loaded = table.typed(spec, only, lookup)
                frames.append(loaded.frame.with_columns(pl.col(ROW) + shift))
                parts += [replace(part, shift=shift) for part in loaded.parts]
        shift += table.last_row - 1
    faults.refuse()
    headers = {name: header for part in reversed(parts) for name, header in part.headers.items()}
    return LoadedTable(parts[0].file, pl.concat(frames, how="diagonal", rechunk=True), True, headers, tuple(parts))


def appended(table: LoadedTable, more: LoadedTable, shift: int) -> LoadedTable:
    """Put more rows after a table's own, with `shift` added to their numbers."""
    frame = more.frame.with_columns(pl.col(ROW) + shift)
    parts = tuple(replace(part, shift=part.shift + shift) for part in more.parts)
    if not table.given:
        return replace(more, frame=frame, parts=parts)
    frame = pl.concat([table.frame, frame], how="diagonal", rechunk=True)
    return replace(table, frame=frame, headers={**more.headers, **table.headers}, parts=table.parts + parts)


def settle_repeats(table: LoadedTable, spec: Input, stated: str | None, ledger: Ledger) -> LoadedTable:
    """Deal with rows that an earlier file has too, as when two exports overlap.

    Under a key such a row can only be the same fact, and is left out. With no key it may be a second fact, so a layout
    must have `stated` whether it counts.
    """
    frame, names = table.frame, [field.name for field in spec.fields]
    if len(table.parts) < 2 or stated == "each" or frame[names].hash_rows().n_unique() == len(frame):
        return table
    part = pl.Series([each.shift for each in table.parts]).search_sorted(frame[ROW] - 1, side="left")
    rows = frame[names].with_columns(_part=part).with_row_index("_index")
    rows = rows.with_columns(_nth=pl.int_range(pl.len()).over([*names, "_part"]))
    firsts = rows.select(pl.first("_index").over([*names, "_nth"])).to_series()
    is_repeat = firsts != rows["_index"]
    if not (count := int(is_repeat.sum())):
        return table
    index = is_repeat.arg_true()[0]
    place, earlier = table.cell(index), table.cell(firsts[index])
    if spec.key:
        message = plural(
            count,
            "{place} repeats {earlier}.",
            "{place} repeats {earlier}, and {count:,} rows of `{table}` are such repeats.",
            place=place,
            earlier=earlier,
            table=spec.name,
        )
        ledger.warn("repeated_rows", listed([message, say("A repeat is counted once.")], " "))
    elif not stated:
        once = Meaning(say("If the files overlap, so that a repeat counts once"), {spec.name: {"repeats": "once"}})
        each = Meaning(say("If each is a fact of its own, and counts"), {spec.name: {"repeats": "each"}})
        several = "This row repeats {earlier}, and {count:,} rows of `{table}` are such repeats."
        message = plural(count, "This row repeats {earlier}.", several, earlier=earlier, table=spec.name)
        ledger.ask(question("repeated_rows", message, place, once, each))
        return table
    ledger.leave_out(say("repeated from another file"), count)
    return replace(table, frame=frame.filter(~is_repeat))


def refuse_duplicates(table: LoadedTable, key: tuple[str, ...], zone: str) -> None:
    frame, faults = table.frame, Faults()
    telling = [name for name in key if frame[name].null_count() < len(frame)] or key
    if not key or len(frame) < 2 or frame[telling].hash_rows().n_unique() == len(frame):
        return
    firsts = frame.with_row_index("_n").select(pl.col("_n").first().over(key)).to_series()

    def problem(index: int) -> Problem:
        values = listed(key_text(frame[name], index, zone) for name in telling)
        message = say("The key {key} is also in {place}.", key=values, place=table.cell(firsts[index]))
        hint = say("Keep one of the two rows.")
        if table.cell(index).file != table.cell(firsts[index]).file:
            hint = say(
                "Keep one of the two rows, or name the file that corrects the other with {amend}.",
                amend=Option("amend"),
            )
        return Problem("duplicate-key", message, table.cell(index, key[0]), hint)

    faults.add_each((firsts != pl.int_range(len(frame), eager=True)).arg_true(), problem)
    faults.refuse()


def amending_tables(source: SnapshotSource, path: Path, specs: Sequence[Input]) -> Iterator[tuple[str, TableSource]]:
    """Yield each table in an amending file, after the name of the snapshot's table that it amends."""
    entries = source.tables_in(path)
    if len(entries) > 1:
        entries = [each for each in entries if holds_data(source, each, specs[0]) or _named(source, each.name, specs)]
    if not entries:
        raise refusal(
            "missing-table", say("This file holds no table."), Cell(path.name), say("Check that it is the right file.")
        )
    for entry in entries:
        spec = _amended_by(source, path, entry, specs)
        if not spec.key:
            message = say("`{table}` has no key, so there is no telling which row is to be replaced.", table=spec.name)
            hint = say("Add the later rows to the table itself, or as one more of its files.")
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
    count = len(columns_named(source.peek(entry, written), written))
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
    ledger.leave_out(say("replaced by an amending row"), len(pairs))
    table = replace(table, frame=table.frame.with_columns(values), replacements={**table.replacements, **replacements})
    numbers = (*table.amended, *replacements, *(by.frame[ROW].filter(is_added) + shift))
    if not is_added.any():
        return replace(table, amended=numbers)
    message = plural(
        int(is_added.sum()),
        "{place} replaces nothing, since no row of `{table}` has its key. It was added.",
        "{count:,} rows replace nothing, since no row of `{table}` has their keys. "
        "They were added. The first is {place}.",
        place=by.cell(is_added.arg_true()[0]),
        table=spec.name,
    )
    ledger.warn("nothing_to_amend", message)
    return replace(appended(table, replace(by, frame=by.frame.filter(is_added)), shift), amended=numbers)


def _refuse_lost_columns(table: LoadedTable, by: LoadedTable, spec: Input, replaced: pl.Series, adds: bool) -> None:
    """Without one of the table's columns, a row would lose a value, or would miss the row that it is meant for."""
    for field in (each for each in spec.fields if each.name in table.columns and each.name not in by.columns):
        values = table.frame[field.name]
        at_risk = values if adds and field.name in spec.key else values.gather(replaced)
        if any(value != field.default for value in at_risk.drop_nulls().unique()):
            message = say("This column is missing, and `{table}` has values in it.", table=spec.name)
            hint = say("Add it, with each row's value. An amending row replaces the whole of a row.")
            raise refusal("missing-column", message, Cell(by.file, None, field.name), hint)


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
        value, index = _what_if_value(text, fields[column], zone), is_row.arg_true()[0]
        was, now = value_text(frame[column], index, zone), value_text(value, 0, zone)
        frame = frame.with_columns(pl.when(is_row).then(pl.lit(value).first()).otherwise(column).alias(column))
        originals[row, str(column)] = was
        template = "This is a what-if. {cell} was read as {was}, and is taken as {now}."
        ledger.warn("what_if", say(template, cell=table.cell(index, column), was=was, now=now))
    return replace(table, frame=frame, originals=originals)


def refuse_absent_rows(substitutes: Sequence[Substitute], table: LoadedTable) -> None:
    for each in substitutes:
        if not (table.frame[ROW] == each.row).any():
            message = say("The table has no row {row}.", row=each.row)
            raise mistake(each.column, message, say("Give the number of a row in its file."))


def _what_if_value(text: Text, field: Field, zone: str) -> pl.Series:
    """Read a what-if value as a column of one row. An empty text is an empty cell."""
    written = text.strip()
    if not written and not is_needed(field):
        return pl.select(pl.lit(field.default).cast(field.type.dtype)).to_series()
    if field.type.kind == "number" and "," in written:
        message = say("`{text}` has a comma, which could be read in two ways.", text=written)
        raise mistake(text, message, say("Write it as 1234.5."))
    value = typed(pl.Series([written or None], dtype=pl.String), field, zone)
    if value.has_nulls():
        raise mistake(text, *complaint(written or None, field, zone, "point"))
    return value
