"""Two sets of output tables, compared row by row on their keys."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from congruo.evaluation.indexes import numbers
from congruo.evaluation.runs.run import Run
from congruo.language.types import DIGITS, Type
from congruo.language.values import plain, plain_column
from congruo.rulesets.model import Program

OLD, NEW, COLUMN = "old", "new", "column"
CELLS = {OLD: pl.UInt32, NEW: pl.UInt32, COLUMN: pl.String}


class ValueChange(NamedTuple):
    """One value that differs. With no `column` it is a whole row, and the side that lacks it is None."""

    table: str
    key: dict[str, str]
    column: str | None
    old: str | None
    new: str | None
    by: str | None = None
    unit: str = ""


class Movement(NamedTuple):
    """How many values of a column differ. For numbers: by how much in all, on balance, and at most.

    In those sums an empty value counts as zero, and `empty` says in how many of the rows one side is empty.
    """

    column: str
    values: int
    total: str | None = None
    net: str | None = None
    largest: str | None = None
    unit: str = ""
    empty: int = 0


@dataclass(frozen=True, eq=False)
class Difference:
    """How one table differs between two runs.

    `cells` has a line for each value that differs, with its row's number on each side and its column.

    A row that only one side has takes one line, in which the other side and the column are null.
    """

    name: str
    keys: tuple[str, ...]
    old: pl.DataFrame
    new: pl.DataFrame
    cells: pl.DataFrame
    zone: str
    types: Mapping[str, Type]

    @property
    def lost(self) -> int:
        return self.cells[NEW].null_count()

    @property
    def gained(self) -> int:
        return self.cells[OLD].null_count()

    @property
    def changed(self) -> int:
        return self.cells.drop_nulls()[NEW].n_unique()

    @property
    def rows(self) -> int:
        return self.changed + self.gained + self.lost

    @cached_property
    def movements(self) -> list[Movement]:
        found = []
        for (column,), cells in self.cells.drop_nulls().group_by(COLUMN, maintain_order=True):
            is_mixed = column in self.types and self.types[column].unit is None
            added = cells.clear() if is_mixed else cells
            by = self._by(column, added, if_empty=0).drop_nulls()
            empty = self._by(column, added).null_count() if len(by) else 0
            total, net, most = (
                plain(n, self.zone) if len(by) else None for n in (by.abs().sum(), by.sum(), by.abs().max())
            )
            found.append(Movement(column, len(cells), total, net, most, self.unit(column), empty))
        return found

    def unit(self, column: str) -> str:
        return self.types[column].symbol if column in self.types else ""

    def foremost(self, count: int) -> list[int]:
        """Lines of `cells`: each column's largest move in turn, so that a few lines show every kind of change."""
        ranked: list[tuple[int, int]] = []
        for (column, _), cells in self.cells.with_row_index().group_by(
            COLUMN, pl.col(OLD).is_null().alias("gained"), maintain_order=True
        ):
            if column:
                cells = cells.sort(self._by(column, cells, if_empty=0).abs(), descending=True, maintain_order=True)
            ranked += enumerate(cells["index"].head(count))
        return [line for _, line in sorted(ranked)[:count]]

    def change(self, line: int) -> ValueChange:
        old, new, column = self.cells.row(line)
        row = self.old.row(old, named=True) if new is None else self.new.row(new, named=True)
        key = {name: plain(row[name], self.zone) for name in self.keys}
        if column is None:
            values = {name: plain(value, self.zone) for name, value in row.items() if name not in (*key, "clauses")}
            rest = " ".join(f"{name}={value}" for name, value in values.items() if value)
            return ValueChange(self.name, key, None, None if old is None else rest, None if new is None else rest)
        by = plain(self._by(column, self.cells[line])[0], self.zone) or None
        was, now = plain(self.old[column][old], self.zone), plain(row[column], self.zone)
        return ValueChange(self.name, key, column, was, now, by, self.unit(column))

    def changes(self, count: int) -> list[ValueChange]:
        return [self.change(line) for line in self.foremost(count)]

    def to_dict(self, shown: int) -> dict[str, Any]:
        return {
            "rows": len(self.old),
            "changed": self.changed,
            "gained": self.gained,
            "lost": self.lost,
            "columns": [movement._asdict() for movement in self.movements],
            "changes": [change._asdict() for change in self.changes(shown)],
        }

    def _by(self, column: str, cells: pl.DataFrame, if_empty: int | None = None) -> pl.Series:
        old, new = alike(self.old[column].gather(cells[OLD]), self.new[column].gather(cells[NEW]), self.zone)
        if not new.dtype.is_numeric():
            return pl.repeat(None, len(cells), dtype=pl.Int64, eager=True)
        return new - old if if_empty is None else new.fill_null(if_empty) - old.fill_null(if_empty)


def alike(old: pl.Series, new: pl.Series, zone: str) -> tuple[pl.Series, pl.Series]:
    """Two columns in one type, with nothing rounded."""
    if old.dtype == new.dtype:
        return old, new
    if old.dtype.is_numeric() and new.dtype.is_numeric():
        wide = pl.Decimal(DIGITS, max(getattr(each.dtype, "scale", 0) for each in (old, new)))
        return old.cast(wide), new.cast(wide)
    return plain_column(old, zone), plain_column(new, zone)


def pair_rows(old: pl.DataFrame, new: pl.DataFrame, keys: Sequence[str], zone: str) -> pl.DataFrame:
    """The numbers of the rows that have the same key. Rows that share a key are paired in their order."""
    columns = [alike(old[name], new[name], zone) for name in keys]
    if len(old) == len(new) and all(one.equals(other) for one, other in columns):
        return pl.DataFrame({OLD: numbers(len(old)), NEW: numbers(len(new))})
    on = [str(n) for n in range(len(keys))]
    sides = []
    for n, (side, table) in enumerate([(OLD, old), (NEW, new)]):
        frame = pl.DataFrame({side: numbers(len(table))} | {k: pair[n] for k, pair in zip(on, columns, strict=True)})
        turn = pl.int_range(pl.len())
        if on:
            turn = turn.over(on) if frame[on].is_duplicated().any() else turn * 0
        sides.append(frame.with_columns(turn=turn))
    return sides[0].join(sides[1], [*on, "turn"], "full", nulls_equal=True, maintain_order="left_right")[[OLD, NEW]]


def differing(
    old: pl.DataFrame, new: pl.DataFrame, pairs: pl.DataFrame, keys: Sequence[str], zone: str
) -> pl.DataFrame:
    """The `cells` of a difference, over the columns that both tables have."""
    both, parts = pairs.drop_nulls(), [pl.DataFrame(schema=CELLS)]
    for name in (name for name in new.columns if name in old.columns and name not in keys):
        one, other = alike(old[name].gather(both[OLD]), new[name].gather(both[NEW]), zone)
        parts.append(both.filter(one.ne_missing(other)).with_columns(column=pl.lit(name)))
    alone = pairs.filter(pl.col(OLD).is_null() | pl.col(NEW).is_null())
    return pl.concat([*parts, alone.with_columns(column=pl.lit(None, pl.String))])


def compare_tables(
    name: str, old: pl.DataFrame, new: pl.DataFrame, keys: Sequence[str], zone: str, types: Mapping[str, Type]
) -> Difference:
    keys = tuple(key for key in keys if key in old.columns and key in new.columns)
    cells = differing(old, new, pair_rows(old, new, keys, zone), keys, zone)
    return Difference(name, keys, old, new, cells, zone, types)


def compare(old: Run, new: Run) -> list[Difference]:
    """The outcomes of two runs, for each table that both give."""
    before, after = outcomes(old), outcomes(new)
    return [
        compare_tables(name, before[name], table, keys_of(new, name), new.ruleset.zone, types_of(new, name))
        for name, table in after.items()
        if name in before
    ]


def outcomes(run: Run) -> dict[str, pl.DataFrame]:
    """What the rules decided. Citing another clause for the same value is no new outcome."""
    tables = {**run.tables, "warnings": declared_warnings(run, run.tables["warnings"])}
    return {name: table.drop("clauses", strict=False) for name, table in tables.items()}


def declared_warnings(run: Run, warnings: pl.DataFrame) -> pl.DataFrame:
    """Those that the rules raise about the data, and not those that the engine adds about the rules."""
    codes = [str(alert.note.name) for batch in run.batches for alert in batch.program.warnings.values()]
    return warnings.filter(pl.col("code").is_in(codes))


def engine_warnings(run: Run) -> list[str]:
    """The messages of the others, such as that of a broken seal."""
    warnings = run.tables["warnings"]
    return warnings.join(declared_warnings(run, warnings), "code", "anti", maintain_order="left")["message"].to_list()


def keys_of(run: Run, name: str) -> tuple[str, ...]:
    """The columns of an output that tell its rows apart."""
    if name == "warnings":
        return ("code", "message")
    keys = {key for program in giving(run, name) for key in program.keys[program.outputs[name].table]}
    return tuple(column for column in run.tables[name].columns if column in keys)


def types_of(run: Run, name: str) -> dict[str, Type]:
    """A column whose unit differs between the run's revisions has none, and its values are never added up."""
    types: dict[str, Type] = {}
    for program in giving(run, name):
        for column, node in program.outputs[name].columns.items():
            earlier = types.setdefault(column, node.type)
            unit = earlier.unit if earlier.unit == node.type.unit else None
            places, optional = max(earlier.places, node.type.places), earlier.optional or node.type.optional
            codes = earlier.codes and node.type.codes and earlier.codes | node.type.codes
            types[column] = Type(earlier.kind, unit, places, optional, codes)
    return types


def giving(run: Run, name: str) -> Iterator[Program]:
    return (batch.program for batch in run.batches if name in batch.program.outputs)
