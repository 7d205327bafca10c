"""What is evaluated at each check: the whole snapshot, or only the parts that are due."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import polars as pl

from congruo.evaluation.columnwise import DoubtError, Rows
from congruo.evaluation.indexes import inverse, numbers, pick
from congruo.evaluation.interpreter import Evaluation, KnownValues
from congruo.evaluation.replays.shortcut import Proof
from congruo.evaluation.replays.thresholds import Threshold
from congruo.language.tree import Node
from congruo.language.types import TIME
from congruo.rulesets.model import Replay

PART = "_part"
_NEVER = 2**63 - 1


class ReplayCheck(NamedTuple):
    """An instant, and the values of the `apart` columns that are checked then, in a row for each mix."""

    at: datetime
    scope: list[dict[str, object]]

    def covers(self, rows: pl.DataFrame) -> pl.Series:
        """Return which rows agree with the scope. An empty cell, on either side, agrees with anything."""
        covered = pl.repeat(False, len(rows), eager=True)
        for values in self.scope:
            agrees = pl.repeat(True, len(rows), eager=True)
            for name, value in values.items():
                if value is not None and name in rows.columns:
                    agrees &= (rows[name] == value).fill_null(True)
            covered |= agrees
        return covered


class Visit(NamedTuple):
    """The parts that a check's evaluation speaks for, and the part of each row of the replayed table."""

    parts: pl.Series
    part_of_row: pl.Series


def columns_of(evaluation: Evaluation, table: str, nodes: Mapping[str, Node]) -> pl.DataFrame:
    rows = evaluation.rows(table)
    if not nodes:
        return pl.DataFrame(height=rows.size)
    return pl.DataFrame({name: rows.evaluate(node) for name, node in nodes.items()})


def _part_ids(values: pl.DataFrame, parts: pl.DataFrame) -> pl.Series:
    numbered = parts.with_row_index(PART)
    return values.join(numbered, values.columns, "left", nulls_equal=True, maintain_order="left")[PART]


class WholeChecks:
    """Evaluates the whole snapshot at every check."""

    def __init__(self, whole: Evaluation, replay: Replay) -> None:
        self._whole, self._replay = whole, replay
        self._table = whole.program.outputs[replay.output].table
        self._parts = columns_of(whole, self._table, replay.output_apart).clear()

    def evaluation(self, check: ReplayCheck) -> Evaluation:
        return Evaluation(self._whole.program, self._whole.inputs, replace(self._whole.options, at=check.at))

    def visit(self, check: ReplayCheck, evaluation: Evaluation) -> Visit:
        if not self._replay.apart:
            return Visit(numbers(1), pl.zeros(evaluation.size(self._table), pl.UInt32, eager=True))
        values = columns_of(evaluation, self._table, self._replay.output_apart)
        self._parts = pl.concat([self._parts, values]).unique(maintain_order=True)
        return Visit(check.covers(self._parts).arg_true(), _part_ids(values, self._parts))


class DueParts:
    """Evaluates only the parts that have reached a threshold since they were last evaluated."""

    def __init__(self, whole: Evaluation, replay: Replay, proof: Proof) -> None:
        self._whole, self._proof = whole, proof
        self._table = whole.program.outputs[replay.output].table
        values = {table: columns_of(whole, table, nodes) for table, nodes in replay.inputs.items()}
        self._parts = pl.concat(values.values(), how="vertical_relaxed").unique(maintain_order=True)
        self._input_parts = {t: _part_ids(each.cast(self._parts.schema), self._parts) for t, each in values.items()}
        self._due_from = pl.repeat(-_NEVER, len(self._parts), dtype=pl.Int64, eager=True)
        self._due = numbers(0)
        self._row_parts: dict[str, pl.Series] = {}

    def evaluation(self, check: ReplayCheck) -> Evaluation:
        whole = self._whole
        is_due = (self._due_from <= microseconds(check.at)) & check.covers(self._parts)
        self._due, self._row_parts = is_due.arg_true(), {}
        inputs = dict(whole.inputs)
        for table, parts in self._input_parts.items():
            wanted = is_due.gather(parts).arg_true()
            inputs[table] = replace(inputs[table], frame=inputs[table].frame[wanted])
            self._row_parts[table] = parts.gather(wanted)
        known = KnownValues(whole, lambda component: component in self._proof.constant)
        return Evaluation(whole.program, inputs, replace(whole.options, at=check.at), known)

    def visit(self, check: ReplayCheck, evaluation: Evaluation) -> Visit:
        """Return the parts that were evaluated, and work out when each is next due."""
        now = microseconds(check.at)
        self._due_from.scatter(self._due, _NEVER)
        if times := list(self._changes(evaluation, now)):
            ahead = pl.concat(times).filter(pl.col("time") > now).group_by(PART).min()
            self._due_from.scatter(ahead[PART], ahead["time"])
        return Visit(self._due, self._parts_of(evaluation, self._table))

    def _changes(self, evaluation: Evaluation, now: int) -> Iterator[pl.DataFrame]:
        """Yield parts, each with a time at which it may change."""

        def at_the_next_check(parts: pl.Series) -> pl.DataFrame:
            return pl.DataFrame({PART: parts}).with_columns(time=pl.lit(now + 1, pl.Int64))

        for threshold in self._proof.thresholds:
            parts = self._parts_of(evaluation, threshold.table) if threshold.table else self._due
            try:
                times = threshold_times(evaluation, threshold, len(parts))
            except DoubtError:
                yield at_the_next_check(parts)
                continue
            for delay in threshold.delays:
                yield pl.DataFrame({PART: parts, "time": times + delay})
        for alert in self._proof.ticking:
            raised = evaluation.rows(alert.table).evaluate(alert.when)
            yield at_the_next_check(self._parts_of(evaluation, alert.table).filter(raised))

    def _parts_of(self, evaluation: Evaluation, table: str) -> pl.Series:
        """Return each row's part, which is that of a row that it is made from."""
        if table not in self._row_parts:
            parts = pl.repeat(None, evaluation.size(table), dtype=pl.UInt32, eager=True)
            for step in evaluation.program.tables[table].origin.to_sources(evaluation.program, table):
                if not self._proof.partition.is_cut(step.target):
                    continue
                theirs = self._parts_of(evaluation, step.target)
                if step.many:
                    matching = evaluation.matching(step)
                    parts = parts.fill_null(inverse(matching.theirs, matching.size, theirs).gather(matching.ours))
                else:
                    parts = pick(theirs, evaluation.index(step))
            self._row_parts[table] = parts
        return self._row_parts[table]


def threshold_times(evaluation: Evaluation, threshold: Threshold, count: int) -> pl.Series:
    if not threshold.table:
        return Rows(evaluation, count, {(): None}).columnwise(threshold.node).cast(pl.Int64)
    home = threshold.path[-1].target if threshold.path else threshold.table
    times = Rows(evaluation, evaluation.size(home), {threshold.root: None}).columnwise(threshold.node)
    return pick(times, evaluation.rows(threshold.table).follow(threshold.path)).cast(pl.Int64)


def microseconds(at: datetime) -> int:
    return int(pl.Series([at], dtype=TIME.dtype).cast(pl.Int64)[0])
