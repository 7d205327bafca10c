"""Actual outcomes against ours: each difference, its trace, and whether another reading or revision explains it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from typing import Any, NamedTuple

import polars as pl

from congruo.audit.comparison.comparability import obstacles
from congruo.audit.comparison.differences import (
    COLUMN,
    NEW,
    OLD,
    Difference,
    ValueChange,
    declared_warnings,
    engine_warnings,
    keys_of,
    pair_rows,
)
from congruo.audit.comparison.sensitivity import choosing, other_choices
from congruo.audit.reconcile.actuals import Actual, read_actuals
from congruo.errors import Cell, CongruoError, InputError, Problem, UsageError
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs import run as runs
from congruo.evaluation.runs.run import Run
from congruo.language.values import plain
from congruo.snapshots.snapshot import Snapshot
from congruo.trace import explain
from congruo.trace.tree import Trace


class TableTally(NamedTuple):
    """The comparison of one table of actual outcomes with ours.

    `values` counts those that were compared, and `unlisted` our rows that the actual table leaves out.
    """

    actual: Actual
    difference: Difference
    values: int
    unlisted: int


@dataclass(frozen=True)
class Candidate:
    """Another reading or revision, as its flag.

    `lines` are, by table, the differences that it explains. `left` counts all that it would have, new ones too.
    """

    flag: str
    lines: dict[str, pl.Series] = field(default_factory=dict)
    left: int = 0
    not_tried: str = ""

    @property
    def explains(self) -> int:
        return sum(map(len, self.lines.values()))


class Mismatch(NamedTuple):
    """In `change`, ours is `old`. `source` is where the actual value stands, and `number` is our row's."""

    change: ValueChange
    source: str
    explained_by: list[str]
    trace: Trace | None
    number: int | None


@dataclass(frozen=True)
class Reconciliation:
    run: Run
    tables: list[TableTally]
    candidates: list[Candidate]
    notes: list[str]

    @property
    def count(self) -> int:
        return sum(len(each.difference.cells) for each in self.tables)

    @property
    def passed(self) -> bool:
        return not self.count

    def mismatches(self, limit: int) -> list[Mismatch]:
        """Some from each table, the largest first."""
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
            "tables": {
                actual.name: {
                    "source": actual.source.file,
                    "keys": actual.keys,
                    "columns": actual.columns,
                    "values": values,
                    "differences": len(difference.cells),
                    "only_actual": difference.gained,
                    "only_ours": unlisted,
                }
                for actual, difference, values, unlisted in self.tables
            },
            "differences": [
                {"table": c.table, "key": c.key, "column": c.column, "ours": c.old, "actual": c.new, "by": c.by}
                | {"unit": c.unit, "source": source, "explained_by": flags, "trace": trace and trace.to_dict()}
                for c, source, flags, trace, _ in self.mismatches(limit)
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
        flags = [each.flag for each in self.candidates if name in each.lines and line in each.lines[name]]
        source = "" if theirs is None else str(table.actual.source.cell(theirs))
        trace = None if ours is None else self._trace(name, ours, column)
        return Mismatch(table.difference.change(line), source, flags, trace, ours)

    def _trace(self, name: str, row: int, column: str | None) -> Trace | None:
        """A row that only we have is traced by its first value. None if the output lacks the keys to find it."""
        values, keys = self.run.tables[name].drop("clauses", strict=False).row(row, named=True), keys_of(self.run, name)
        column = column or next((each for each in values if each not in keys), next(iter(values)))
        try:
            return explain(self.run, f"{name}.{column}", {k: plain(values[k], self.run.ruleset.zone) for k in keys})
        except UsageError:
            return None


def reconcile(run: Run, source: Snapshot, *, complete: bool = False) -> Reconciliation:
    """With `complete`, a row of ours that an actual table leaves out is a difference."""
    tables = []
    for actual in read_actuals(run, source):
        difference = actual.against(run, complete)
        unlisted = len(difference.old) - len(difference.new) + difference.gained
        tables.append(TableTally(actual, difference, actual.stated(difference), unlisted))
    differs = any(len(each.difference.cells) for each in tables)
    if not differs and not any(each.values for each in tables):
        names = ", ".join(name for name in run.tables if name != "warnings")
        hint = " ".join([*source.notes, f"Give rows in one of the tables {names}, or name their workbook."])
        place = None if isinstance(source.source, Mapping) else Cell(str(source.source))
        raise InputError(Problem("nothing-compared", "There is no outcome here to compare.", place, hint))
    candidates = [_candidate(run, flag, options, tables, complete) for flag, options in _others(run) if differs]
    codes = ", ".join(declared_warnings(run, run.tables["warnings"])["code"].unique(maintain_order=True))
    warnings = [f"Our run warns of {codes}; `congruo run` says more."] if codes else []
    return Reconciliation(run, tables, candidates, [*source.notes, *engine_warnings(run), *warnings])


def _others(run: Run) -> Iterator[tuple[str, Options]]:
    for reading, choice, _ in other_choices(run):
        yield f"--reading {reading}={choice}", choosing(run.options, reading, choice)
    used = {batch.program.revisions[0].id for batch in run.batches}
    for id in (id for id in run.ruleset.revisions if used != {id}):
        yield f"--revision {id}", replace(run.options, revision=id, progress=None)


def _candidate(run: Run, flag: str, options: Options, tables: list[TableTally], complete: bool) -> Candidate:
    arguments = (run.library, run.ruleset.name, run.snapshot, options)
    try:
        if obstacles(run, runs.prepare(*arguments), ("one", "the other")):
            return Candidate(flag, not_tried="It counts or measures the data differently.")
        other = runs.run(*arguments)
    except CongruoError as refusal:
        return Candidate(flag, not_tried=refusal.problems[0].message)
    lines, left = {}, 0
    for actual, difference, _, _ in tables:
        if actual.name not in other.tables or not set(actual.frame.columns) <= set(other.tables[actual.name].columns):
            return Candidate(flag, not_tried=f"It does not give these columns of {actual.name}.")
        remaining = actual.against(other, complete)
        lines[actual.name], left = _explained(difference, remaining), left + len(remaining.cells)
    return Candidate(flag, lines, left)


def _explained(difference: Difference, remaining: Difference) -> pl.Series:
    """The lines of a difference on which the other run agrees with what happened."""
    cells, still = difference.cells.with_row_index(), remaining.cells
    unmatched = pl.col(NEW).is_in(still.filter(pl.col(OLD).is_null())[NEW].implode())
    values = cells.drop_nulls().filter(~unmatched).join(still, [NEW, COLUMN], "anti")
    theirs = cells.filter(pl.col(OLD).is_null()).join(still, NEW, "anti")
    kept = pair_rows(difference.old, remaining.old, difference.keys, difference.zone).drop_nulls()
    ours = cells.filter(pl.col(NEW).is_null()).join(kept, OLD, "anti")
    return pl.concat([values, theirs, ours])["index"]
