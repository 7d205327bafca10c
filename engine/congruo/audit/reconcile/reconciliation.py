"""Sets actual outcomes against ours: each difference, its trace, and the reading or revision that may explain it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from typing import Any, NamedTuple

import polars as pl
from typing_extensions import TypedDict

from congruo.audit.comparison import (
    COLUMN,
    NEW,
    OLD,
    OURS_AND_ACTUAL,
    Difference,
    ValueChange,
    basis,
    change_text,
    declared_warnings,
    engine_warnings,
    keys_of,
    obstacles,
    pair_rows,
    types_of,
)
from congruo.audit.reconcile.actuals import Actual, read_actuals
from congruo.audit.sensitivity import choosing, other_choices
from congruo.errors import Cell, CongruoError, InputError, Problem, UsageError
from congruo.evaluation.accounting.scope import day_column
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs import run as runs
from congruo.evaluation.runs.run import Run
from congruo.gme.answers import Answers
from congruo.language.values import plain
from congruo.messages import OR, Message, Option, counted, listed, plural, say
from congruo.output.scope import extent_lines, gap_texts, spans_text
from congruo.output.terminal import Line
from congruo.snapshots.snapshot import Snapshot
from congruo.trace.lookup import explain
from congruo.trace.tree import Trace


class TableTally(NamedTuple):
    """The comparison of one table of actual outcomes with ours.

    `met` are the numbers of our rows that it has, and `values` counts the cells in them that were compared.
    """

    actual: Actual
    difference: Difference
    met: pl.Series
    values: int

    @property
    def unlisted(self) -> int:
        """How many of our rows the actual table leaves out."""
        return len(self.difference.old) - len(self.met)


@dataclass(frozen=True)
class Candidate:
    """Another reading or revision that was tried.

    `lines` are, by table, the differences that it explains. `left` counts all that it would have, new ones too.
    """

    option: Option
    lines: dict[str, pl.Series] = field(default_factory=dict)
    left: int = 0
    not_tried: str = ""

    @property
    def explains(self) -> int:
        return sum(map(len, self.lines.values()))

    @property
    def flag(self) -> str:
        """How the JSON names it."""
        return f"--{self.option.name} {self.option.value}"


class Mismatch(NamedTuple):
    """One difference. In `change`, ours is `old`. `source` is where the actual value stands, and `number` our row's."""

    change: ValueChange
    source: str
    explained_by: list[Candidate]
    trace: Trace | None
    number: int | None


class Compared(TypedDict):
    """How many of our rows and cells met an actual one, and how many we have. Keys do not count as cells."""

    rows: int
    our_rows: int
    cells: int
    our_cells: int


@dataclass(frozen=True)
class Reconciliation:
    """Actual outcomes set against a run's. `gaps` say what should have been compared, and was not."""

    run: Run
    tables: list[TableTally]
    candidates: list[Candidate]
    notes: list[str]
    gaps: list[str]

    @property
    def count(self) -> int:
        return sum(len(each.difference.cells) for each in self.tables)

    @property
    def passed(self) -> bool:
        return not (self.count or self.gaps) and self.run.scope.is_complete

    @property
    def compared(self) -> Compared:
        heights = self.run.scope.rows
        widths = {name: len(types_of(self.run, name).keys() - set(keys_of(self.run, name))) or 1 for name in heights}
        return {
            "rows": sum(len(each.met) for each in self.tables),
            "our_rows": sum(heights.values()),
            "cells": sum(each.values for each in self.tables),
            "our_cells": sum(heights[name] * widths[name] for name in heights),
        }

    def every_difference(self) -> pl.DataFrame:
        rows = []
        for table in self.tables:
            for line, theirs in enumerate(table.difference.cells[NEW]):
                change = table.difference.change(line)
                key = " ".join(f"{name}={value}" for name, value in change.key.items())
                source = None if theirs is None else str(table.actual.source.cell(theirs))
                rows.append((change.table, key, change.column, change.old, change.new, change.by, change.unit, source))
        names = ("table", "key", "column", "ours", "actual", "by", "unit", "source")
        return pl.DataFrame(rows, dict.fromkeys(names, pl.String), orient="row")

    def mismatches(self, limit: int) -> list[Mismatch]:
        """Return some differences from each table, the largest first."""
        lines = [[(n, line) for line in each.difference.foremost(limit)] for n, each in enumerate(self.tables)]
        chosen = islice((each for turn in zip_longest(*lines) for each in turn if each), limit)
        return [self._mismatch(self.tables[n], line) for n, line in sorted(chosen, key=lambda each: each[0])]

    def to_dict(self, limit: int = 100) -> dict[str, Any]:
        return {
            "format": 1,
            "ruleset": self.run.ruleset.name,
            "revisions": self.run.labels,
            "readings": self.run.readings,
            "passed": self.passed,
            "count": self.count,
            "compared": self.compared,
            "gaps": self.gaps,
            "scope": self.run.scope.to_dict(),
            "tables": {
                each.actual.name: {
                    "source": each.actual.files,
                    "keys": each.actual.keys,
                    "columns": each.actual.columns,
                    "values": each.values,
                    "differences": len(each.difference.cells),
                    "only_actual": each.difference.gained,
                    "only_ours": each.unlisted,
                }
                for each in self.tables
            },
            "differences": [
                {"table": c.table, "key": c.key, "column": c.column, "ours": c.old, "actual": c.new, "by": c.by}
                | {"unit": c.unit, "source": source, "explained_by": [each.flag for each in explaining]}
                | {"trace": trace and trace.to_dict()}
                for c, source, explaining, trace, _ in self.mismatches(limit)
            ],
            "alternatives": [
                {"flag": each.flag, "not_tried": each.not_tried}
                if each.not_tried
                else {"flag": each.flag, "explains": each.explains, "left": each.left}
                for each in self.candidates
            ],
            "notes": self.notes,
        }

    def _mismatch(self, table: TableTally, line: int) -> Mismatch:
        name, (ours, theirs, column) = table.actual.name, table.difference.cells.row(line)
        explaining = [each for each in self.candidates if name in each.lines and line in each.lines[name]]
        source = "" if theirs is None else table.actual.source.cell(theirs).described()
        trace = None if ours is None else self._trace(name, ours, column)
        return Mismatch(table.difference.change(line), source, explaining, trace, ours)

    def _trace(self, name: str, row: int, column: str | None) -> Trace | None:
        """Trace our value, or the first one of a row that only we have. The output may lack the keys to find it."""
        values, keys = self.run.tables[name].drop("clauses", strict=False).row(row, named=True), keys_of(self.run, name)
        column = column or next((each for each in values if each not in keys), next(iter(values)))
        try:
            return explain(self.run, f"{name}.{column}", {k: plain(values[k], self.run.ruleset.zone) for k in keys})
        except UsageError:
            return None


def reconciliation_of(run: Run, source: Snapshot, *, complete: bool = False) -> Reconciliation:
    """Compare a run with actual outcomes. With `complete`, any row of ours that they leave out is a difference."""
    actuals, unused = read_actuals(run, source)
    tables = [_tally(run, actual, complete) for actual in actuals]
    in_doubt = [gap for reader in source.readers if isinstance(reader, Answers) for gap in reader.gaps]
    gaps: list[str] = [*(each.message for each in unused), *in_doubt]
    differs = any(len(each.difference.cells) for each in tables)
    if not any(len(each.actual.frame) for each in tables) and not (complete and differs) and not in_doubt:
        names = listed(name for name in run.tables if name != "warnings")
        hint = listed([*gaps, say("Give rows in one of the tables {names}, or name their workbook.", names=names)], " ")
        place = None if isinstance(source.source, Mapping) else Cell(str(source.source))
        raise InputError(Problem("nothing-compared", say("There is no outcome here to compare."), place, hint))
    gaps += [gap for table in tables for gap in (*blank_cells(table.actual), *_days_left_out(run, table))]
    candidates = [_candidate(run, option, options, tables, complete) for option, options in _others(run) if differs]
    told = {message for gap in run.scope.gaps for message in gap.messages}
    notes = [*source.notes, *(warning for warning in engine_warnings(run) if warning not in told)]
    if codes := listed(declared_warnings(run, run.tables["warnings"])["code"].unique(maintain_order=True)):
        notes.append(say("Our run warns of {codes}; `congruo run` says more.", codes=codes))
    return Reconciliation(run, tables, candidates, notes, gaps)


def _tally(run: Run, actual: Actual, complete: bool) -> TableTally:
    """In a table that is all keys, each row counts as one value."""
    difference = actual.against(run, complete)
    pairs = pair_rows(difference.old, difference.new, difference.keys, difference.zone).drop_nulls()
    blank = sum(rows.is_in(pairs[NEW].implode()).sum() for rows in actual.blanks().values())
    return TableTally(actual, difference, pairs[OLD], len(pairs) * max(len(actual.columns), 1) - int(blank))


def blank_cells(actual: Actual) -> Iterator[str]:
    one = "{cell} is blank, where our `{column}` always has a value."
    several = "{count:,} cells are blank, where our `{column}` always has a value. The first is {cell}."
    for column, rows in actual.blanks().items():
        yield plural(len(rows), one, several, column=column, cell=actual.source.cell(rows[0], column))


def _days_left_out(run: Run, table: TableTally) -> Iterator[str]:
    """A day that only the actual table has shows as rows that we lack."""
    ours = run.tables[table.actual.name]
    if (column := day_column(run.ruleset, [batch.program for batch in run.batches])) in ours.columns:
        days = set(ours[column].drop_nulls().unique()) - set(ours[column].gather(table.met).unique())
        if days:
            template = "{files} has none of our rows of `{table}` for {days}."
            yield say(template, files=table.actual.files, table=table.actual.name, days=spans_text(days))


def _others(run: Run) -> Iterator[tuple[Option, Options]]:
    for reading, choice, _ in other_choices(run):
        yield Option("reading", f"{reading}={choice}"), choosing(run.options, reading, choice)
    used = {batch.program.revisions[0].id for batch in run.batches}
    for id in (id for id in run.ruleset.revisions if used != {id}):
        yield Option("revision", id), replace(run.options, revision=id, progress=None)


def _candidate(run: Run, option: Option, options: Options, tables: list[TableTally], complete: bool) -> Candidate:
    arguments = (run.library, run.ruleset.name, run.snapshot, options)
    try:
        if obstacles(run, runs.prepare(*arguments), ("one", "the other")):
            return Candidate(option, not_tried=say("It counts or measures the data differently."))
        other = runs.run(*arguments)
    except CongruoError as refusal:
        return Candidate(option, not_tried=refusal.problems[0].message)
    lines, left = {}, 0
    for actual, difference, _, _ in tables:
        needed = set(actual.frame.columns).intersection(run.tables[actual.name].columns)
        if actual.name not in other.tables or not needed <= set(other.tables[actual.name].columns):
            return Candidate(option, not_tried=say("It does not give these columns of {table}.", table=actual.name))
        remaining = actual.against(other, complete)
        lines[actual.name], left = _explained(difference, remaining), left + len(remaining.cells)
    return Candidate(option, lines, left)


def _explained(difference: Difference, remaining: Difference) -> pl.Series:
    """Return the lines of a difference on which the other run agrees with what happened."""
    cells, still = difference.cells.with_row_index(), remaining.cells
    unmatched = pl.col(NEW).is_in(still.filter(pl.col(OLD).is_null())[NEW].implode())
    values = cells.drop_nulls().filter(~unmatched).join(still, [NEW, COLUMN], "anti")
    theirs = cells.filter(pl.col(OLD).is_null()).join(still, NEW, "anti")
    kept = pair_rows(difference.old, remaining.old, difference.keys, difference.zone).drop_nulls()
    ours = cells.filter(pl.col(NEW).is_null()).join(kept, OLD, "anti")
    return pl.concat([values, theirs, ours])["index"]


def reconciliation_lines(found: Reconciliation, limit: int) -> list[Line]:
    """Word a reconciliation. The traces are long, so they come first and the verdict last."""
    lines, mismatches = [], found.mismatches(limit)
    for number, each in enumerate(mismatches, 1):
        if each.trace:
            lines.append(Line(_mismatch_text(number, each), "heading"))
            lines += [Line(f"   {text}", fit="whole") for text in str(replace(each.trace, revisions=[])).split("\n")]
            lines.append(Line(""))
    lines.append(Line(verdict_text(found), "heading" if found.count or found.passed else "warning"))
    lines += [Line(text, "warning", 1) for text in missing_texts(found)]
    for number, each in enumerate(mismatches, 1):
        lines.append(Line(_mismatch_text(number, each), depth=1))
        if options := listed((candidate.option for candidate in each.explained_by), OR):
            lines.append(Line(say("explained by {options}", options=options), depth=3))
    if (rest := found.count - len(mismatches)) > 0:
        template = "... and {count:,} more. {limit} shows them, and {out} writes them all."
        lines.append(Line(say(template, count=rest, limit=Option("limit"), out=Option("out")), depth=1))
    if found.count:
        helps = any(each.explains for each in found.candidates)
        title = (
            say("Other readings and revisions:") if helps else say("No other reading or revision explains any of this.")
        )
        lines.append(Line(title, "heading"))
        lines += [Line(candidate_text(each, found.count), depth=1) for each in found.candidates]
    lines += [Line(say("Compared:"), "heading"), *(Line(text, depth=1) for text in compared_texts(found))]
    lines += [Line(say("Note: {note}", note=note), "warning") for note in found.notes]
    return [*lines, Line(say("Ours: {rules}", rules=basis(found.run)), "quiet"), *extent_lines(found.run.scope)]


def verdict_text(found: Reconciliation) -> Message:
    """Give the verdict together with how much of our result it rests on."""
    counts = found.compared
    extent = say("{rows:,} of our {our_rows:,} rows, and {cells:,} of our {our_cells:,} cells", **counts)
    if found.count:
        template = "{differences} between the actual outcomes and ours, in what was compared: {extent}."
    elif not found.passed:
        template = "Incomplete: nothing differs in {extent}, but there are gaps."
    elif counts["rows"] < counts["our_rows"]:
        template = "No difference in what was compared: {extent}. {rows} of ours went uncompared."
    else:
        template = "No difference in what was compared: {extent}."
    rows = counted(counts["our_rows"] - counts["rows"], "row")
    return say(template, differences=counted(found.count, "difference"), extent=extent, rows=rows)


def missing_texts(found: Reconciliation) -> list[str]:
    """Say what could not be compared, and what our own run lacks."""
    ours = (text for gap in found.run.scope.gaps for text in gap_texts(gap))
    return [*found.gaps, *(say("In our own run: {gap}", gap=text) for text in ours)]


def _mismatch_text(number: int, mismatch: Mismatch) -> Message:
    text = listed([change_text(mismatch.change, OURS_AND_ACTUAL), mismatch.source], "  ·  ")
    return listed([f"{number}.", text], " ")


def candidate_text(candidate: Candidate, count: int) -> Message:
    brought = candidate.left - (count - candidate.explains)
    if candidate.not_tried:
        template = "{option} was not tried. {why}"
    elif not candidate.left:
        template = "{option} explains every difference."
    elif candidate.explains and brought > 0:
        template = "{option} explains {part:,} of {whole:,}, and brings {brought:,} more."
    elif candidate.explains:
        template = "{option} explains {part:,} of {whole:,}."
    elif brought > 0:
        template = "{option} explains none, and brings {brought:,} more."
    else:
        template = "{option} explains none."
    option, why = candidate.option, candidate.not_tried
    return say(template, option=option, why=why, part=candidate.explains, whole=count, brought=brought)


def compared_texts(found: Reconciliation) -> list[str]:
    texts: list[str] = []
    for table in found.tables:
        actual, unlisted = table.actual, table.unlisted - table.difference.lost
        template = "{files}: {columns} in {rows}."
        if unlisted:
            template = "{files}: {columns} in {rows}; it leaves out {count:,} of ours, which {option} would count."
        columns, rows = listed(actual.columns) or say("the keys"), counted(len(table.met), "row")
        texts.append(
            say(template, files=actual.files, columns=columns, rows=rows, count=unlisted, option=Option("complete"))
        )
    given = {table.actual.name for table in found.tables}
    if absent := listed(name for name, rows in found.run.scope.rows.items() if rows and name not in given):
        texts.append(say("No actual outcomes were given for: {tables}.", tables=absent))
    return texts
