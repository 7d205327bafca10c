"""Two sets of output tables, compared row by row on their keys, and the words in which every front tells the result."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Literal, NamedTuple

import polars as pl
from typing_extensions import TypedDict

from congruo.constructs.filters import Series
from congruo.errors import InputError
from congruo.evaluation.indexes import numbers
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import key_of
from congruo.evaluation.runs.run import Run
from congruo.evaluation.sayings import Sayings
from congruo.language.types import DIGITS, Type
from congruo.language.values import NO, ROUNDED, YES, Value, figure, plain, plain_column
from congruo.messages import Message, Notation, counted, listed, plural, say
from congruo.output.terminal import with_readings
from congruo.rulesets.loading.library import RuleSet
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


class Vocabulary(NamedTuple):
    """What a reader calls the names and codes of two runs, and the sentences behind their warnings.

    `coded` names the columns of one table that hold codes.
    """

    ruleset: RuleSet
    coded: Collection[str]
    old: Sayings
    new: Sayings


@dataclass(frozen=True, eq=False)
class Difference:
    """How one table differs between two runs.

    `cells` has a line for each value that differs, with its row's number on each side and its column.

    A row that only one side has takes one line, in which the other side and the column are null.
    `written_out` names the columns of figures and dates that both sides hold as text.
    Without a `vocabulary`, names and codes stay as files have them in every language.
    """

    name: str
    keys: tuple[str, ...]
    old: pl.DataFrame
    new: pl.DataFrame
    cells: pl.DataFrame
    zone: str
    types: Mapping[str, Type]
    written_out: Collection[str] = ()
    vocabulary: Vocabulary | None = None

    def called(self, name: str) -> str:
        return self.vocabulary.ruleset.called(name) if self.vocabulary else name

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
            found.append(Movement(self.called(column), len(cells), total, net, most, self.unit(column), empty))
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
        if self.name == "warnings" and self.vocabulary:
            key["message"] = (self.vocabulary.old if new is None else self.vocabulary.new).of(key["message"])
        if column is None:
            values = {name: self._marked(name, value) for name, value in row.items() if name not in (*key, "clauses")}
            rest = listed(
                (listed([self.called(name), _noted(value)], "=") for name, value in values.items() if value), " "
            )
            return ValueChange(self.name, key, None, None if old is None else rest, None if new is None else rest)
        by = plain(self._by(column, self.cells[line])[0], self.zone) or None
        was, now = (self._marked(column, value) for value in (self.old[column][old], row[column]))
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

    def _marked(self, column: str, value: Value) -> str:
        """Write a value plainly. A text or an answer becomes a message, which tells it from a figure or a date."""
        if isinstance(value, bool):
            return YES if value else NO
        if isinstance(value, str) and self.vocabulary and column in self.vocabulary.coded:
            return self.vocabulary.ruleset.codes_called(value)
        return listed([value]) if isinstance(value, str) and column not in self.written_out else plain(value, self.zone)


def _noted(value: str) -> str:
    return value if isinstance(value, Message) else Notation(value)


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
    names = [name for name in new.columns if name in old.columns and name not in keys]
    is_aligned = len(both) == len(old) == len(new) and both[OLD].is_sorted() and both[NEW].is_sorted()
    if names and not is_aligned:
        old, new = old[names][both[OLD]], new[names][both[NEW]]
    for name in names:
        one, other = alike(old[name], new[name], zone)
        parts.append(both.filter(one.ne_missing(other)).with_columns(column=pl.lit(name)))
    alone = pairs.filter(pl.col(OLD).is_null() | pl.col(NEW).is_null())
    return pl.concat([*parts, alone.with_columns(column=pl.lit(None, pl.String))])


def compare_tables(
    name: str,
    old: pl.DataFrame,
    new: pl.DataFrame,
    keys: Sequence[str],
    zone: str,
    types: Mapping[str, Type],
    vocabulary: Vocabulary | None = None,
) -> Difference:
    keys = tuple(key for key in keys if key in old.columns and key in new.columns)
    cells = differing(old, new, pair_rows(old, new, keys, zone), keys, zone)
    return Difference(name, keys, old, new, cells, zone, types, vocabulary=vocabulary)


def compare(old: Run, new: Run) -> list[Difference]:
    """The outcomes of two runs, for each table that both give."""
    before, after = outcomes(old), outcomes(new)

    def vocabulary(name: str) -> Vocabulary:
        return Vocabulary(new.ruleset, new.coded_columns(name), old.options.sayings, new.options.sayings)

    return [
        compare_tables(
            name, before[name], table, keys_of(new, name), new.ruleset.zone, types_of(new, name), vocabulary(name)
        )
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
    others = warnings.join(declared_warnings(run, warnings), "code", "anti", maintain_order="left")
    return list(map(run.said, others["message"]))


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


def obstacles(old: Run, new: Run, names: tuple[str, str]) -> list[str]:
    """Why two runs, which need only be planned, cannot be compared. `names` are words for the two."""
    found: dict[str, str] = {}
    for one, other in product(old.batches, new.batches):
        if one.program is other.program or (one.days and other.days and not set(one.days) & set(other.days)):
            continue
        if one.program.zone != other.program.zone:
            found["zone"] = _apart(say("The time zone"), one.program.zone, other.program.zone, names)
        for (was, now), columns in _retyped(one.program, other.program).items():
            shown = listed([*(f"`{column}`" for column in columns[:3]), "..." if columns[3:] else ""])
            found[was + now] = _apart(shown, was, now, names)
        with suppress(InputError):  # the run itself will say what is wrong with the data
            for table in _numberings(one.program, other.program):
                if table not in found and (
                    why := _renumbered(old.evaluation(one), new.evaluation(other), table, names)
                ):
                    found[table] = why
    return list(found.values())


def _apart(subject: str, was: str, now: str, names: tuple[str, str]) -> Message:
    template = "{subject}: {was} under {old}, and {now} under {new}."
    return say(template, subject=subject, was=was, now=now, old=names[0], new=names[1])


def _retyped(old: Program, new: Program) -> dict[tuple[str, str], list[str]]:
    before, found = _types(old), dict[tuple[str, str], list[str]]()
    for column, type in _types(new).items():
        was = before.get(column, type)
        if "missing" not in (was.kind, type.kind) and None not in (was.unit, type.unit) and str(was) != str(type):
            found.setdefault((str(was), str(type)), []).append(column)
    return found


def _types(program: Program) -> dict[str, Type]:
    inputs = {f"{name}.{field.name}": field.type for name, spec in program.inputs.items() for field in spec.fields}
    outputs = {f"{name}.{c}": node.type for name, each in program.outputs.items() for c, node in each.columns.items()}
    return inputs | outputs


def _numberings(old: Program, new: Program) -> Iterator[str]:
    """Series whose numbers the snapshot uses too, so that it takes their meaning from the rules."""
    stated = {field.name for spec in new.inputs.values() for field in spec.fields}
    for name, table in new.tables.items():
        is_shared = name in old.tables and isinstance(old.tables[name].origin, Series)
        if is_shared and isinstance(table.origin, Series) and table.origin.counter in stated:
            yield name


def _renumbered(old: Evaluation, new: Evaluation, table: str, names: tuple[str, str]) -> str:
    series = new.program.tables[table].origin
    assert isinstance(series, Series)
    before, after, keys = _counts(old, table), _counts(new, table), list(new.program.keys[series.parent.target])
    for was, now, column in (
        compare_tables(table, before, after, keys, new.program.zone, {}).cells.drop_nulls().head(1).rows()
    ):
        key = listed((listed(each, "=") for each in key_of(new, series.parent.target, now).items()), " ")
        return say(
            "`{counter}` counts to {before} under {old}, and to {after} under {new} ({key}), so the same "
            "{counter} is not the same thing.",
            counter=series.counter,
            before=before[column][was],
            old=names[0],
            after=after[column][now],
            new=names[1],
            key=key,
        )
    return ""


def _counts(evaluation: Evaluation, table: str) -> pl.DataFrame:
    series = evaluation.program.tables[table].origin
    assert isinstance(series, Series)
    rows, keys = evaluation.rows(series.parent.target), evaluation.program.keys[series.parent.target]
    return pl.DataFrame({name: rows.evaluate(node) for name, node in (keys | {"_count": series.repeats}).items()})


Contrast = Literal["revised", "recomputed", "actual", "expected"]
"""The kinds of comparison. Each has a sentence for a value that differs, and for a row that only one side has."""

_CONTRASTS = {
    "revised": {
        "value": "{subject}: {old} → {new}{by}",
        "only new": "{subject}: row gained{row}",
        "only old": "{subject}: row lost{row}",
    },
    "recomputed": {
        "value": "{subject}: recorded {old}, recomputed {new}.",
        "only new": "{subject}: this row is not recorded.",
        "only old": "{subject}: this row is not recomputed.",
    },
    "actual": {
        "value": "{subject}: actual {new}, ours {old}{by}",
        "only new": "{subject}: we have no such row",
        "only old": "{subject}: only we have this row",
    },
    "expected": {
        "value": "{subject}: actual {new}, expected {old}{by}",
        "only new": "{subject}: no such row is expected",
        "only old": "{subject}: this row is missing",
    },
}
RECORDED_AND_RECOMPUTED: Contrast = "recomputed"
OURS_AND_ACTUAL: Contrast = "actual"


class ShownChange(TypedDict):
    """A changed value as the cells of a table. It has no `column` if a whole row is gained or lost."""

    key: dict[str, str]
    column: str | None
    old: str
    new: str
    by: str


def change_text(change: ValueChange, contrast: Contrast = "revised") -> Message:
    """Word a change, naming the value as `explain` takes it."""
    name = f"{change.table}.{change.column}" if change.column else change.table
    subject = listed([name, *(listed([f"{key}=", value], "") for key, value in change.key.items())], " ")
    if not change.column:
        values = change.old or change.new
        template = _CONTRASTS[contrast]["only new" if change.old is None else "only old"]
        return say(template, subject=subject, row=_aside(values))
    old, new = (amount(value and figure(value, change.unit), "") for value in (change.old, change.new))
    by = _aside(change.by and signed(change.by, change.unit))
    return say(_CONTRASTS[contrast]["value"], subject=subject, old=old, new=new, by=by)


def _aside(text: str | None) -> str:
    return listed([" (", text, ")"], "") if text else ""


def shown_change(change: ValueChange) -> ShownChange:
    old, new = (say("no row") if value is None else amount(value, change.unit) for value in (change.old, change.new))
    by = signed(change.by, change.unit) if change.by else ""
    return {"key": change.key, "column": change.column, "old": old, "new": new, "by": by}


def amount(value: str | None, unit: str) -> str:
    """Show a plain figure or date with its unit. A message, such as a change's text, stays as it is."""
    if not value:
        return say("empty")
    return Notation(f"{figure(value, unit)} {unit}") if unit else _noted(value)


def signed(value: str, unit: str) -> str:
    is_positive = value[0] != "-" and value != "0"
    text = amount(value, unit)
    return Notation(f"+{text}".replace(f"+{ROUNDED}", f"{ROUNDED}+")) if is_positive else text


def table_text(difference: Difference) -> Message:
    counts = [
        plural(difference.changed, "{count:,} changed", "{count:,} changed"),
        plural(difference.gained, "{count:,} gained", "{count:,} gained"),
        plural(difference.lost, "{count:,} lost", "{count:,} lost"),
    ]
    parts = listed(each for each in counts if each.values["count"])
    return say(
        "{table}: of {rows}, {parts}",
        table=difference.called(difference.name),
        rows=counted(len(difference.old), "row"),
        parts=parts,
    )


def movement_text(movement: Movement) -> Message:
    parts = [say("{column} in {rows}", column=movement.column, rows=counted(movement.values, "row"))]
    if movement.net:
        total, largest = (amount(size, movement.unit) for size in (movement.total, movement.largest))
        net = signed(movement.net, movement.unit)
        parts.append(say("by {total} in all (net {net}, at most {largest})", total=total, net=net, largest=largest))
        if movement.empty:
            parts.append(say("counting {values} as zero", values=counted(movement.empty, "empty value")))
    return listed(parts)


def basis(run: Run) -> Message:
    """Name the rules that a run used, in a sentence."""
    template = "{rules}; bundled rules." if run.library.is_bundled else "{rules}; rules of the folder {folder}."
    return say(template, rules=with_readings(run.labels, run.readings), folder=run.library.rules_from)
