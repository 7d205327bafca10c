"""Reads the outcomes that really happened, in any of a run's output tables and columns, and sets them against ours."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import filterfalse
from pathlib import Path

import polars as pl

from congruo.audit.comparison import COLUMN, NEW, OLD, Difference, compare_tables, giving, keys_of, types_of
from congruo.errors import SHOWN, Cell, InputError, Problem
from congruo.evaluation.indexes import numbers
from congruo.evaluation.runs.outputs import INDEX
from congruo.evaluation.runs.run import Run
from congruo.gme.answers import ITALIAN_COLUMNS, ITALIAN_TABLES, Answers, answers_in, code_for_italian
from congruo.language.source import Text
from congruo.language.tree import Ref
from congruo.language.types import TEXT, Type
from congruo.messages import Message, Option, listed, plural, say
from congruo.rulesets.model import Cases, Column, Field, Input
from congruo.snapshots.layout import FILE_NAME, NO_LAYOUT, Conventions
from congruo.snapshots.layout_file import LayoutSource, layout_in, read_layout
from congruo.snapshots.loaded import ROW, LoadedTable, key_text
from congruo.snapshots.names import is_remark
from congruo.snapshots.snapshot import Snapshot
from congruo.snapshots.sources import Sources
from congruo.snapshots.unused import Unused

PLACES = 6
"""An actual figure may have more decimal places than ours, and is then a difference."""

_ROW = "input row"
"""An output's column `row` is read under this name, since a loaded table has a `row` of its own."""


_UNCOMPARED = ("clauses", "because")
"""The columns of our own files that explain an outcome, and are none."""

_OUR_OTHER_SHEETS = ("warnings", "about")
"""What a workbook of our own results holds besides outcomes."""


@dataclass(frozen=True)
class Actual:
    """One table of actual outcomes, as it was read.

    `frame` has the columns that were given: `keys` find our row, and the rest are compared. The table cannot
    speak of our rows whose `row` is among the `silent`, so leaving those out is no difference.
    """

    name: str
    source: LoadedTable
    frame: pl.DataFrame
    keys: tuple[str, ...]
    types: dict[str, Type]
    silent: Collection[int] = ()

    @property
    def columns(self) -> list[str]:
        return [name for name in self.frame.columns if name not in self.keys]

    @property
    def files(self) -> Message:
        return listed([part.file for part in self.source.parts] or [self.source.file])

    def against(self, run: Run, complete: bool) -> Difference:
        """Compare it with our table, which is the `old` side. An empty cell says "none" where ours can be empty.

        A row of ours that it leaves out is a difference if that row is an exception, or if the table is `complete`.
        """
        ours = our_table(run, self.name, self.frame.columns).select(self.frame.columns)
        difference = compare_tables(self.name, ours, self.frame, self.keys, run.ruleset.zone, self.types)
        cells = difference.cells
        if not complete:
            cells = cells.filter(pl.col(NEW).is_not_null() | pl.col(OLD).is_in(_exceptions(run, self.name).implode()))
            if self.silent:
                silent = ours[ROW].is_in(self.silent).arg_true()
                cells = cells.filter(pl.col(NEW).is_not_null() | ~pl.col(OLD).is_in(silent.implode()))
        for name, rows in self.blanks().items():
            cells = cells.filter(~(pl.col(COLUMN).eq_missing(name) & pl.col(NEW).is_in(rows.implode())))
        return replace(difference, cells=cells)

    def blanks(self) -> dict[str, pl.Series]:
        """Return, by column, the rows that are empty where our value cannot be. Such a cell says nothing."""
        empty = {name: self.frame[name].is_null().arg_true() for name in self.columns if not self.types[name].optional}
        return {name: rows for name, rows in empty.items() if len(rows)}


def _exceptions(run: Run, table: str) -> pl.Series:
    strict = (name for name in run.found if run.findings[name].strict and run.findings[name].output == table)
    return pl.concat([numbers(0), *(run.found[name][INDEX].cast(pl.UInt32) for name in strict)])


def our_table(run: Run, name: str, wanted: Collection[str]) -> pl.DataFrame:
    """Return an output, with those `wanted` columns of the input behind it by which a row can be found."""
    table = run.tables[name]
    if extra := [column for column in wanted if column not in table.columns]:
        parts = []
        for batch in (batch for batch in run.batches if name in batch.program.outputs):
            behind = batch.program.outputs[name].table
            rows, known = run.evaluation(batch).rows(behind), batch.program.visible(behind)
            parts.append(pl.DataFrame({each: rows.read(known[each]) for each in (ROW, *extra) if each in known}))
        table = table.join(pl.concat(parts, how="diagonal_relaxed"), ROW, "left", maintain_order="left")
    return table


def _input_keys(run: Run, name: str) -> dict[str, Field]:
    """Return the other input columns of an output that goes by its input's row numbers, which GME does not know."""
    found = {}
    for program in giving(run, name) if ROW in keys_of(run, name) else ():
        known = program.visible(program.outputs[name].table)
        for field in program.inputs[known[ROW].table].fields if known[ROW].table in program.inputs else ():
            if field.name not in program.outputs[name].columns:
                found[field.name] = field
    return found


def actual_snapshot(run: Run, source: Sources, layout: LayoutSource | None = None) -> Snapshot:
    """Open actual outcomes, by their own decimal mark and their own layout, which speaks of the run's output tables.

    A table that is not there under its name is taken from the files or sheets that have its headers, and no other's.
    """
    specs, given = _specs(run), layout or layout_in(source)
    columns = {spec.name: {field.name: field.kind for field in spec.fields} for spec in specs}
    own = read_layout(given, columns) if given else NO_LAYOUT
    advice = say(
        "Save it as {file} in the folder of the actual outcomes, or give it as {option}.",
        file=FILE_NAME,
        option=Option("against-layout"),
    )
    own = replace(own, ignore=(*own.ignore, *map(Text.loose, _OUR_OTHER_SHEETS)), advice=advice)
    conventions = Conventions(None, run.snapshot.conventions.encoding)
    tables, answers = dict(own.tables), answers_in(run, source, own)
    if answers and Path(str(source)).is_file():
        return Snapshot({}, answers, conventions, layout=own)
    outcomes = [_spec(run, spec.name, with_inputs=False) for spec in specs]
    for name, titles in Snapshot(source, answers, conventions, layout=own).unnamed_tables(outcomes).items():
        tables[name] = replace(own.of(name), files=tuple(map(Text.loose, titles)))
    return Snapshot(source, answers, conventions, layout=replace(own, tables=tables))


def _specs(run: Run) -> list[Input]:
    return [_spec(run, name) for name in run.tables if name != "warnings"]


def read_actuals(run: Run, source: Snapshot, *, in_order: bool = False) -> tuple[list[Actual], list[Unused]]:
    """Return the tables of actual outcomes, and whatever else was given with them and not read.

    Rows that their keys do not tell apart are refused, unless they are to be paired with ours `in_order`.
    """
    loaded = source.load(specs := _specs(run), run.ruleset.zone)
    actuals = [_actual(run, name, table, in_order) for name, table in loaded.items() if table.given]
    for answers in (each for each in source.readers if isinstance(each, Answers)):
        actuals = [replace(each, silent=answers.silent) if each.name == answers.table else each for each in actuals]
    accounts = [each._replace(ignored=tuple(filterfalse(is_remark, each.ignored))) for each in source.accounts]
    return actuals, source.unread(specs, accounts)


def _spec(run: Run, name: str, *, with_inputs: bool = True) -> Input:
    """Declare an output as a table to be read. A column takes the aliases and spellings of the input of its name."""
    known = {f.name: f for program in giving(run, name) for spec in program.inputs.values() for f in spec.fields}
    fields, keys, types = [], keys_of(run, name), types_of(run, name)
    for column, type in types.items():
        like = known.get(column, Field(column, type.kind, type))
        if column not in keys:
            places = max(type.places, PLACES) if type.places else 0
            type = replace(type, places=places, optional=True, codes=None)
        kind = "integer" if type.kind == "number" and not type.places else type.kind
        aliases = (*like.aliases, *ITALIAN_COLUMNS.get(column, ()))
        field = Field(column, kind, type, True, aliases=aliases, spellings=like.spellings if type.codes else ())
        fields.append(replace(field, name=_ROW, aliases=("row", "riga")) if column == "row" else field)
    for field in _input_keys(run, name).values() if with_inputs else ():
        fields.append(replace(field, type=field.type.maybe(), may_be_absent=True, periods=None))
    fields += [Field(column, "text", TEXT.maybe(), True) for column in _UNCOMPARED if column not in types]
    return Input(name, tuple(fields), (), optional=True, aliases=ITALIAN_TABLES.get(name, ()))


def _actual(run: Run, name: str, table: LoadedTable, in_order: bool) -> Actual:
    frame = table.frame.select(table.columns).rename({_ROW: "row"}, strict=False)
    types, keys, rules, more_keys = types_of(run, name), keys_of(run, name), _rules(run, name), _input_keys(run, name)
    types |= {column: field.type.maybe() for column, field in more_keys.items()}
    frame = frame.select(column for column in types if column in frame.columns)
    ours, lacking = our_table(run, name, frame.columns), [key for key in keys if key not in frame.columns]
    # Without the whole key, the columns that merely repeat an input help to find the row.
    repeating = {*more_keys, *(column for column, rule in rules.items() if rule.body is None)} if lacking else set()
    found = tuple(column for column in frame.columns if column in keys or column in repeating)
    values = [column for column in types if column not in (*keys, *found, *more_keys)]
    if len(frame) and values and not set(values) & set(frame.columns):
        hint = say("Add one of: {columns}.", columns=listed(values))
        raise InputError(
            Problem("nothing-compared", say("This table has no column to compare."), Cell(table.file), hint)
        )
    for column in frame.columns:
        if frame[column].dtype == pl.String:
            frame = frame.with_columns(_unguarded(frame[column], ours[column]))
        body = rules[column].body if column in rules else None
        codes = [str(case.note.name) for case in body.cases] if isinstance(body, Cases) else types[column].codes
        if codes:
            frame = frame.with_columns(_respelt(frame[column], list(codes)))
    actual = Actual(name, table, frame, found, types)
    if not in_order and (problems := list(_ambiguities(actual, ours, lacking, more_keys, run.ruleset.zone))):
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
    """Remove the apostrophe that our CSV puts before text that a spreadsheet would take for a formula."""
    guarded = cells.filter(cells.str.contains(r"^'[-=+@]")).unique()
    return cells.replace({text: text[1:] for text in guarded if text not in ours})


def _respelt(cells: pl.Series, codes: list[str]) -> pl.Series:
    """Our codes in any case and order, or in Italian, become ours. Any other word stays, and so differs."""

    def respelt(text: str) -> str:
        words = {word.strip().casefold().replace(" ", "_") for word in re.split("[;,]", text)} - {""}
        ours = [code for code in codes if code.casefold().replace(" ", "_") in words]
        if text in codes:
            return text
        return ";".join(ours) if ours and len(ours) == len(words) else code_for_italian(text, codes) or text

    return cells.replace({text: respelt(text) for text in cells.drop_nulls().unique()})


def _ambiguities(
    actual: Actual, ours: pl.DataFrame, lacking: list[str], more_keys: Iterable[str], zone: str
) -> Iterator[Problem]:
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
        key, place = listed(key_text(theirs[name], row, zone) for name in keys), actual.source.cell(row)
        if not len(vague):
            message = say("An earlier row also has {key}." if keys else "An earlier row also has this.", key=key)
            yield Problem("duplicate-key", message, place, say("Keep one."))
            continue
        hints = [plural(len(lacking), "Add the column {names}.", "Add the columns {names}.", names=listed(lacking))]
        if others := listed(name for name in more_keys if name not in keys):
            hints.append(say("Any of these may serve in its place: {names}.", names=others))
        message = say("Several of our rows match {key}." if keys else "Several of our rows match this.", key=key)
        yield Problem("ambiguous-row", message, place, listed(hints, " "))
