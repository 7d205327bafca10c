"""A replay's history: a row for each output row when it first appears, and another whenever it changes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import polars as pl

from congruo.evaluation.columnwise import DoubtError, Rows
from congruo.evaluation.indexes import inverse, numbers, pick
from congruo.evaluation.interpreter import Evaluation, KnownValues, Progress
from congruo.evaluation.replays.thresholds import MovingAlerts, Proof, ReplayAnalysis, Threshold
from congruo.evaluation.runs import alerts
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


CHECK = "check_at"
_NEXT_VISIT, _TWIN = "_next_visit", "_twin"


class History(NamedTuple):
    """The changes of a replay's outcomes from one check to the next.

    `warnings` are those that depend on the time, from all the checks.
    """

    changes: pl.DataFrame
    warnings: pl.DataFrame


def checks_of(evaluation: Evaluation, replay: Replay) -> list[ReplayCheck]:
    """Return the checks up to the time of the run, in order."""
    declared, until = replay.checks, evaluation.options.at
    frame = columns_of(evaluation, declared.table, {**declared.apart, CHECK: declared.time})
    checks: dict[object, ReplayCheck] = {}
    for scope in frame.drop_nulls(CHECK).unique().sort(CHECK).to_dicts():
        at = scope.pop(CHECK)
        if until is None or at <= until:
            checks.setdefault(at, ReplayCheck(at, [])).scope.append(scope)
    return list(checks.values())


def history(whole: Evaluation, replay: Replay, checks: Sequence[ReplayCheck], progress: Progress | None) -> History:
    """Replay the checks. `whole` is an evaluation of the whole snapshot, at any time, that was not refused."""
    program = whole.program
    output = program.outputs[replay.output]
    key = {f"_key_{name}": node for name, node in program.keys[output.table].items()}
    shown_key = [name for name in output.columns if name in program.keys[output.table]]
    shown = {name: output.columns[name] for name in [*shown_key, *replay.columns]}
    nodes = shown | {name: node for name, node in key.items() if name.removeprefix("_key_") not in shown}
    identity = [*shown_key, *(name for name in key if name in nodes), PART]

    analysis = ReplayAnalysis(program, replay)
    proof = analysis.prove(list(nodes.values()))
    visitor = DueParts(whole, replay, proof) if proof else WholeChecks(whole, replay)
    visits = [pl.DataFrame(schema={PART: pl.UInt32, CHECK: TIME.dtype})]
    rows = [pl.DataFrame(schema={name: node.type.dtype for name, node in nodes.items()} | visits[0].schema)]
    warnings = [pl.DataFrame(schema=alerts.COLUMNS)]
    for done, check in enumerate(checks, 1):
        evaluation = visitor.evaluation(check)
        alerts.refuse(evaluation, analysis.alerts.links, analysis.alerts.refusals)
        warnings += _warnings(evaluation, analysis.alerts, check)
        visit, at = visitor.visit(check, evaluation), pl.lit(check.at, TIME.dtype).alias(CHECK)
        visits.append(pl.DataFrame({PART: visit.parts}).with_columns(at))
        rows.append(columns_of(evaluation, output.table, nodes).with_columns(visit.part_of_row.alias(PART), at))
        if progress:
            progress("checks", done, len(checks))
    changes = _changes(_with_next_visit(pl.concat(rows), pl.concat(visits)), identity, replay)
    changes = changes.select(CHECK, *shown).with_columns(pl.selectors.datetime().dt.convert_time_zone(program.zone))
    return History(changes, pl.concat(warnings))


def _warnings(evaluation: Evaluation, moving: MovingAlerts, check: ReplayCheck) -> list[pl.DataFrame]:
    """A check raises no warning about rows that it does not cover, such as another day's."""
    found = []
    for alert in moving.warnings.values():
        if len(index := alerts.rows_of(evaluation, alert)):
            visible = evaluation.program.visible(alert.table)
            scope = columns_of(evaluation, alert.table, {n: visible[n] for n in check.scope[0] if n in visible})
            covered = check.covers(scope).gather(index)
            found.append(alerts.worded(evaluation, alert, index.filter(covered)))
    return found


def _with_next_visit(rows: pl.DataFrame, visits: pl.DataFrame) -> pl.DataFrame:
    """Give each row of a visited part the check at which that part was visited next."""
    same_part = pl.col(PART) == pl.col(PART).shift(-1)
    following = pl.when(same_part).then(pl.col(CHECK).shift(-1)).alias(_NEXT_VISIT)
    return rows.join(visits.sort(PART, CHECK).with_columns(following), [PART, CHECK], maintain_order="left")


def _changes(rows: pl.DataFrame, identity: list[str], replay: Replay) -> pl.DataFrame:
    """A row that its part's next visit no longer gives is followed by a `gone` row."""

    def same(columns: Sequence[str], shift: int) -> pl.Expr:
        return pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift(shift)) for name in columns)

    rows = rows.sort(identity, maintain_order=True)
    if rows.select(same([*identity, CHECK], 1).any()).item():  # a derived table's declared key may repeat
        rows = rows.with_columns(pl.int_range(pl.len()).over(*identity, CHECK).alias(_TWIN))
        identity = [*identity, _TWIN]
        rows = rows.sort(identity, maintain_order=True)
    returns = same(identity, -1) & pl.col(_NEXT_VISIT).eq_missing(pl.col(CHECK).shift(-1))
    vanishes = pl.col(_NEXT_VISIT).is_not_null() & ~returns
    tracked = [name for name in replay.columns if name not in identity]
    gone_values = (pl.lit(replay.gone.get(name), rows[name].dtype).alias(name) for name in tracked)
    gone = rows.filter(vanishes).with_columns(pl.col(_NEXT_VISIT).alias(CHECK), *gone_values)
    is_new = ~same([*identity, *tracked], 1) | vanishes.shift(1, fill_value=False)
    key = identity[: identity.index(PART)]
    return pl.concat([gone, rows.filter(is_new)]).sort(CHECK, *key, maintain_order=True)
