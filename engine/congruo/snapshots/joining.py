"""Joins a table's files or sheets, and any rows from outside the snapshot, into one table."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from congruo.errors import Problem
from congruo.language.values import plain
from congruo.messages import Option, listed, plural, say
from congruo.rulesets.model import Input
from congruo.snapshots.faults import Faults
from congruo.snapshots.ledger import Ledger
from congruo.snapshots.loaded import ROW, LoadedTable
from congruo.snapshots.questions import Meaning, question
from congruo.snapshots.shaping.periods import Lookup
from congruo.snapshots.table import FileTable, Only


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
        once = Meaning("If the files overlap, so that a repeat counts once", {spec.name: {"repeats": "once"}})
        each = Meaning("If each is a fact of its own, and counts", {spec.name: {"repeats": "each"}})
        message = plural(
            count,
            "This row repeats {earlier}.",
            "This row repeats {earlier}, and {count:,} rows of `{table}` are such repeats.",
            earlier=earlier,
            table=spec.name,
        )
        ledger.ask(question("repeated_rows", message, place, once, each))
        return table
    ledger.leave_out("repeated from another file", count)
    return replace(table, frame=frame.filter(~is_repeat))


def refuse_duplicates(table: LoadedTable, key: tuple[str, ...], zone: str) -> None:
    frame, faults = table.frame, Faults()
    telling = [name for name in key if frame[name].null_count() < len(frame)] or key
    if not key or len(frame) < 2 or frame[telling].hash_rows().n_unique() == len(frame):
        return
    firsts = frame.with_row_index("_n").select(pl.col("_n").first().over(key)).to_series()

    def problem(index: int) -> Problem:
        values = ", ".join(f"{name}={plain(frame[name][index], zone)}" for name in telling)
        message = say("The key {key} is also in {place}.", key=values, place=table.cell(firsts[index]))
        hint: str = "Keep one of the two rows."
        if table.cell(index).file != table.cell(firsts[index]).file:
            hint = say(
                "Keep one of the two rows, or name the file that corrects the other with {amend}.",
                amend=Option("amend"),
            )
        return Problem("duplicate-key", message, table.cell(index, key[0]), hint)

    faults.add_each((firsts != pl.int_range(len(frame), eager=True)).arg_true(), problem)
    faults.refuse()
