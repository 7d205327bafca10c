"""Outcomes that really happened, given in any of a run's output tables and columns, and how they differ from ours."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from congruo.audit.comparison.differences import COLUMN, NEW, OLD, Difference, compare_tables, giving, keys_of, types_of
from congruo.errors import SHOWN, Cell, InputError, Problem
from congruo.evaluation.columns.indexes import numbers
from congruo.evaluation.runs.run import Run
from congruo.gme import italian
from congruo.language.tree import Ref
from congruo.language.types import Type
from congruo.language.values import plain
from congruo.rulesets.model import Cases, Column, Field, Input
from congruo.snapshots.layouts.layout import NO_LAYOUT
from congruo.snapshots.layouts.reading import LayoutSource, layout_in, read_layout
from congruo.snapshots.loaded import LoadedTable
from congruo.snapshots.snapshot import Snapshot
from congruo.snapshots.sources import Sources

PLACES = 6
"""An actual figure may have more decimal places than ours, and is then a difference."""

_ROW = "input row"
"""An output's column `row` is read under this name, since a loaded table has a `row` of its own."""


@dataclass(frozen=True)
class Actual:
    """One table of actual outcomes, as it was read.

    `frame` has the columns that were given: `keys` find our row, and the rest are compared.
    """

    name: str
    source: LoadedTable
    frame: pl.DataFrame
    keys: tuple[str, ...]
    types: dict[str, Type]

    @property
    def columns(self) -> list[str]:
        return [name for name in self.frame.columns if name not in self.keys]

    def against(self, run: Run, complete: bool) -> Difference:
        """Ours is `old`. An empty cell says "none" where ours can be empty, and elsewhere says nothing."""
        ours = run.tables[self.name].select(self.frame.columns)
        difference = compare_tables(self.name, ours, self.frame, self.keys, run.ruleset.zone, self.types)
        cells = difference.cells if complete else difference.cells.drop_nulls(NEW)
        for name in (name for name in self.columns if not self.types[name].optional):
            unstated = self.frame[name].is_null().arg_true().implode()
            cells = cells.filter(~(pl.col(COLUMN).eq_missing(name) & pl.col(NEW).is_in(unstated)))
        return replace(difference, cells=cells)

    def stated(self, difference: Difference) -> int:
        """How many values met one of ours. In a table that is all keys, each row counts as one."""
        unmatched = difference.cells.filter(pl.col(OLD).is_null())[NEW].implode()
        met = self.frame.filter(~pl.int_range(pl.len(), dtype=pl.UInt32).is_in(unmatched))
        return (
            sum(len(met) if self.types[n].optional else met[n].count() for n in self.columns)
            if self.columns
            else len(met)
        )


def actual_snapshot(run: Run, source: Sources, layout: LayoutSource | None = None) -> Snapshot:
    """Actual outcomes may have a layout of their own, which speaks of the run's output tables."""
    columns = {spec.name: {field.name: field.kind for field in spec.fields} for spec in _specs(run)}
    given = layout or layout_in(source)
    return Snapshot(
        source, conventions=run.snapshot.conventions, layout=read_layout(given, columns) if given else NO_LAYOUT
    )


def _specs(run: Run) -> list[Input]:
    return [_spec(run, name) for name in run.tables if name != "warnings"]


def read_actuals(run: Run, source: Snapshot) -> list[Actual]:
    loaded = source.load(_specs(run), run.ruleset.zone)
    return [_actual(run, name, table) for name, table in loaded.items() if table.given]


def _spec(run: Run, name: str) -> Input:
    """A column takes the aliases and spellings of the input column of its name."""
    known = {f.name: f for program in giving(run, name) for spec in program.inputs.values() for f in spec.fields}
    fields, keys = [], keys_of(run, name)
    for column, type in types_of(run, name).items():
        like = known.get(column, Field(column, type.kind, type))
        if column not in keys:
            places = max(type.places, PLACES) if type.places else 0
            type = replace(type, places=places, optional=True, codes=None)
        kind = "integer" if type.kind == "number" and not type.places else type.kind
        aliases = (*like.aliases, *italian.COLUMNS.get(column, ()))
        field = Field(column, kind, type, True, aliases=aliases, spellings=like.spellings if type.codes else ())
        fields.append(replace(field, name=_ROW, aliases=("row", "riga")) if column == "row" else field)
    if "clauses" in run.tables[name].columns:
        fields.append(Field("clauses", "text", Type("text", optional=True), True))
    return Input(name, tuple(fields), (), optional=True, aliases=italian.TABLES.get(name, ()))


def _actual(run: Run, name: str, table: LoadedTable) -> Actual:
    frame = table.frame.select(table.columns).drop("clauses", strict=False).rename({_ROW: "row"}, strict=False)
    types, ours, keys, rules = types_of(run, name), run.tables[name], keys_of(run, name), _rules(run, name)
    frame = frame.select(column for column in ours.columns if column in frame.columns)
    lacking = [key for key in keys if key not in frame.columns]
    # Without the whole key, the columns that merely repeat an input help to find the row.
    found = tuple(c for c in frame.columns if c in keys or (lacking and c in rules and rules[c].body is None))
    values = [column for column in types if column not in keys and column not in found]
    if len(frame) and values and not set(values) & set(frame.columns):
        hint = f"Add one of: {', '.join(values)}."
        raise InputError(Problem("nothing-compared", "This table has no column to compare.", Cell(table.file), hint))
    for column in frame.columns:
        if frame[column].dtype == pl.String:
            frame = frame.with_columns(_unguarded(frame[column], ours[column]))
        body = rules[column].body if column in rules else None
        codes = [str(case.note.name) for case in body.cases] if isinstance(body, Cases) else types[column].codes
        if codes:
            frame = frame.with_columns(_respelt(frame[column], list(codes)))
    actual = Actual(name, table, frame, found, types)
    if problems := list(_ambiguities(actual, ours, lacking, run.ruleset.zone)):
        raise InputError(*problems)
    return actual


def _rules(run: Run, name: str) -> dict[str, Column]:
    return {
        column: program.columns[ref.table, str(ref.column)]
        for program in giving(run, name)
        for column, ref in program.outputs[name].columns.items()
        if isinstance(ref, Ref)
    }


def _unguarded(cells: pl.Series, ours: pl.Series) -> pl.Series:
    """Without the apostrophe that our CSV puts before text that a spreadsheet would take for a formula."""
    guarded = cells.filter(cells.str.contains(r"^'[-=+@]")).unique()
    return cells.replace({text: text[1:] for text in guarded if text not in ours})


def _respelt(cells: pl.Series, codes: list[str]) -> pl.Series:
    """Our codes in any case and order, or in Italian, become ours. Any other word stays, and so differs."""

    def respelt(text: str) -> str:
        words = {word.strip().casefold().replace(" ", "_") for word in re.split("[;,]", text)} - {""}
        ours = [code for code in codes if code.casefold().replace(" ", "_") in words]
        if text in codes:
            return text
        return ";".join(ours) if ours and len(ours) == len(words) else italian.code_for(text, codes) or text

    return cells.replace({text: respelt(text) for text in cells.drop_nulls().unique()})


def _ambiguities(actual: Actual, ours: pl.DataFrame, lacking: list[str], zone: str) -> Iterator[Problem]:
    """Each given row must stand for one row of ours, and no other given row for the same."""
    keys, theirs = list(actual.keys), actual.frame
    if keys:
        typed = [pl.col(key).cast(ours.schema[key], strict=False) for key in keys]
        shared = ours[keys].filter(ours[keys].is_duplicated()) if lacking else ours[keys].clear()
        vague = theirs.select(typed).with_row_index("_n").join(shared, keys, "semi", nulls_equal=True)["_n"].sort()
        twice = theirs.select(~pl.struct(keys).is_first_distinct()).to_series().arg_true()
    else:
        vague, twice = numbers(len(theirs) * (len(ours) > 1)), numbers(len(theirs))[1:]
    for row in (vague if len(vague) else twice).head(SHOWN):
        key = ", ".join(f"{name}={plain(theirs[name][row], zone)}" for name in keys) or "this"
        if len(vague):
            noun = "columns" if len(lacking) > 1 else "column"
            hint = f"Add the {noun} {', '.join(lacking)}."
            yield Problem("ambiguous-row", f"Several of our rows match {key}.", actual.source.cell(row), hint)
        else:
            yield Problem("duplicate-key", f"An earlier row also has {key}.", actual.source.cell(row), "Keep one.")
