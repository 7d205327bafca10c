"""The parts of a snapshot that a replay follows apart: when each is next due, and their evaluation.

An evaluation costs much the same for one part as for a thousand. So parts that are due at different checks are
evaluated together, each with the instant of its own check as `now`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cached_property, partial
from typing import NamedTuple

import polars as pl

from congruo.evaluation.columnwise import DoubtError, Rows
from congruo.evaluation.indexes import Index, filled, inverse, numbers, pick, present
from congruo.evaluation.interpreter import Evaluation, KnownValues
from congruo.evaluation.replays.thresholds import Proof, Threshold
from congruo.language.tree import Fact, Global, Node, Path, Ref
from congruo.language.types import TIME
from congruo.language.values import Value
from congruo.rulesets.constructs import Queue
from congruo.rulesets.model import Cases, Replay
from congruo.system.threads import with_stack_room

PART, CHECK = "_part", "check_at"
_TIME, _KIND = "_time", "_kind"

ROUND_ROWS = 400_000
"""About the most input rows that are evaluated at once."""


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


def columns_of(evaluation: Evaluation, table: str, nodes: Mapping[str, Node]) -> pl.DataFrame:
    rows = evaluation.rows(table)
    if not nodes:
        return pl.DataFrame(height=rows.size)
    return pl.DataFrame({name: rows.evaluate(node) for name, node in nodes.items()})


def part_ids(values: pl.DataFrame, parts: pl.DataFrame) -> pl.Series:
    numbered = parts.with_row_index(PART)
    return values.join(numbered, values.columns, "left", nulls_equal=True, maintain_order="left")[PART]


class OneInstantNeededError(Exception):
    """A formula asks for `now` where its rows have no clocks of their own, as in a parameter or a queue."""


class DueParts:
    """Knows the check at which each part must next be evaluated: its first, or the first after a threshold.

    `next_checks` has that instant for each part, and is missing for a part that is done.
    """

    def __init__(self, whole: Evaluation, replay: Replay, proof: Proof, checks: Sequence[ReplayCheck]) -> None:
        self.whole, self.proof = whole, proof
        values = {table: columns_of(whole, table, nodes) for table, nodes in replay.inputs.items()}
        parts = pl.concat(values.values(), how="vertical_relaxed").unique(maintain_order=True)
        self.input_parts = {table: part_ids(each.cast(parts.schema), parts) for table, each in values.items()}
        self._kinds, self._covering = _coverage(parts, checks)
        self._round_size = max(1, ROUND_ROWS * len(parts) // max(1, sum(map(len, values.values()))))
        self.next_checks = pl.repeat(None, len(parts), dtype=TIME.dtype, eager=True)
        self._wait(pl.DataFrame({PART: numbers(len(parts)), _TIME: microseconds(checks[0].at)}))

    def at(self, instant: datetime) -> "PartsEvaluation":
        """Return the evaluation of the parts that are due at one check."""
        return PartsEvaluation(self, (self.next_checks == instant).arg_true(), instant)

    def rounds(self) -> Iterator["PartsEvaluation"]:
        """Yield evaluations of many parts, each at its next check, until every part is done."""
        while len(waiting := self.next_checks.is_not_null().arg_true()):
            yield PartsEvaluation(self, waiting.head(self._round_size), None)

    def move_on(self, evaluation: "PartsEvaluation") -> None:
        """Work out when the parts that have just been evaluated are next due."""
        changes = pl.concat([pl.DataFrame(schema={PART: pl.UInt32, _TIME: pl.Int64}), *self._changes(evaluation)])
        ahead = changes.filter(changes[_TIME] > pick(self.next_checks, changes[PART]).cast(pl.Int64))
        self.next_checks = self.next_checks.clone().scatter(evaluation.parts, None)
        self._wait(ahead.group_by(PART).min())

    def _changes(self, evaluation: "PartsEvaluation") -> Iterator[pl.DataFrame]:
        """Yield parts, each with a time at which it may change."""

        def at_once(parts: pl.Series) -> pl.DataFrame:
            return pl.DataFrame({PART: parts, _TIME: pick(self.next_checks, parts).cast(pl.Int64) + 1})

        for threshold in self.proof.thresholds:
            parts = evaluation.parts_of(threshold.table) if threshold.table else evaluation.parts
            try:
                times = threshold_times(evaluation, threshold, len(parts))
            except DoubtError:
                yield at_once(parts)
                continue
            for delay in threshold.delays:
                yield pl.DataFrame({PART: parts, _TIME: times + delay})
        for alert, quoted in self.proof.ticking:
            raised = evaluation.rows(alert.table).evaluate(alert.when).arg_true()
            times = evaluation.rows(alert.table).take(raised).evaluate(quoted)
            # A time that has fallen behind the clock, as `min(now, closes_at)` does, stands still from then on.
            ticking = raised.filter(times >= pick(evaluation.checks_of(alert.table), raised))
            yield at_once(pick(evaluation.parts_of(alert.table), ticking))

    def _wait(self, changes: pl.DataFrame) -> None:
        """Make each part due at the first check that covers it, from the time of its change."""
        changes = changes.with_columns(pl.col(_TIME).cast(pl.Int64), pick(self._kinds, changes[PART]).alias(_KIND))
        due = changes.sort(_TIME).join_asof(
            self._covering, on=_TIME, by=_KIND, strategy="forward", check_sortedness=False
        )
        self.next_checks = self.next_checks.clone().scatter(due[PART], due[CHECK])


def _coverage(parts: pl.DataFrame, checks: Sequence[ReplayCheck]) -> tuple[pl.Series, pl.DataFrame]:
    """Number the kinds of part that the checks tell apart. Return each part's kind, and each kind's checks in order."""
    scopes = pl.DataFrame(
        [scope | {CHECK: check.at} for check in checks for scope in check.scope], infer_schema_length=None
    )
    names = [name for name in scopes.columns if name in parts.columns]
    values = parts.with_columns(pl.lit(0).alias(_KIND)).select(_KIND, *names)
    kinds = values.unique(maintain_order=True)
    agrees = [(pl.col(name) == pl.col(f"{name} checked")).fill_null(True) for name in names]
    pairs = kinds.drop(_KIND).with_columns(numbers(len(kinds)).alias(_KIND)).lazy()
    pairs = pairs.join(scopes.lazy(), how="cross", suffix=" checked").filter(True, *agrees)
    covering = pairs.select(_KIND, pl.col(CHECK).cast(TIME.dtype)).with_columns(
        pl.col(CHECK).cast(pl.Int64).alias(_TIME)
    )
    return part_ids(values, kinds), covering.sort(_TIME).collect()


class PartsEvaluation(Evaluation):
    """The evaluation of some `parts` of a snapshot at one instant or, with none given, each at its next check."""

    def __init__(self, due: DueParts, parts: pl.Series, instant: datetime | None) -> None:
        self.parts, self.proof, self._checks = parts, due.proof, due.next_checks
        self._row_parts: dict[str, pl.Series] = {}
        whole, is_due = due.whole, filled(False, len(due.next_checks), pl.Boolean).scatter(parts, True)
        inputs = dict(whole.inputs)
        for table, row_parts in due.input_parts.items():
            wanted = pick(is_due, row_parts).arg_true()
            inputs[table] = replace(inputs[table], frame=inputs[table].frame[wanted])
            self._row_parts[table] = pick(row_parts, wanted)
        known = KnownValues(whole, due.proof.constant.__contains__)
        super().__init__(whole.program, inputs, replace(whole.options, at=instant), known)

    def parts_of(self, table: str) -> pl.Series:
        """Return each row's part, which is that of a row that it is made from."""
        if table not in self._row_parts:
            parts = filled(None, self.size(table), pl.UInt32)
            for step in self.program.tables[table].origin.to_sources(self.program, table):
                if not self.proof.partition.is_cut(step.target):
                    continue
                theirs = self.parts_of(step.target)
                if step.many:
                    matching = self.matching(step)
                    parts = parts.fill_null(pick(inverse(matching.theirs, matching.size, theirs), matching.ours))
                else:
                    parts = pick(theirs, self.index(step))
            self._row_parts[table] = parts
        return self._row_parts[table]

    def checks_of(self, table: str) -> pl.Series:
        """Return the instant at which each row of a table is checked here."""
        return pick(self._checks, self.parts_of(table))

    def rows(self, table: str, root: Path = ()) -> Rows:
        if self.options.at or not self.proof.partition.is_cut(table):
            return super().rows(table, root)
        return _ClockedRows(self, self.size(table), {root: None}, partial(self.checks_of, table))

    def global_value(self, node: Global) -> Value:
        if node.kind == "now" and not self.options.at:
            raise OneInstantNeededError
        return super().global_value(node)

    def assuming(self, queue: Queue, admitted: pl.Series) -> Evaluation:
        if not self.options.at:
            raise OneInstantNeededError
        return super().assuming(queue, admitted)


class _ClockedRows(Rows):
    """Rows that each have their own `now`. Finding it takes work, so `find_clock` is called only if a formula asks."""

    evaluation: PartsEvaluation

    def __init__(
        self, evaluation: PartsEvaluation, size: int, pinned: dict[Path, Index], find_clock: Callable[[], pl.Series]
    ) -> None:
        super().__init__(evaluation, size, pinned)
        self._find_clock = find_clock
        self._shared: dict[Fact, pl.Series] = {}

    @cached_property
    def clock(self) -> pl.Series:
        return self._find_clock()

    def take(self, index: Index, pinned: dict[Path, Index] | None = None) -> Rows:
        taken = super().take(index, pinned)
        return _ClockedRows(self.evaluation, taken.size, taken.pinned, lambda: pick(self.clock, index))

    def read(self, ref: Ref) -> pl.Series:
        """A row that several parts share has no one instant, so its moving rules are worked out for each reader."""
        proof = self.evaluation.proof
        if ref.column is None or proof.partition.is_cut(ref.table):
            return super().read(ref)
        column = self.evaluation.program.columns[ref.table, ref.column]
        if column.component in proof.constant or not isinstance(body := column.body, Node | Cases):
            return super().read(ref)
        if ref.fact not in self._shared:
            self._shared[ref.fact] = with_stack_room(lambda: self._through(ref, body)).cast(column.type.dtype)
        return self._shared[ref.fact]

    def _through(self, ref: Ref, body: Node | Cases) -> pl.Series:
        """Evaluate a rule on the rows that a reference leads to, each at the instant of the row that reads it."""
        if not ref.path:
            return self.evaluate(body)
        linked, targets = present(pick(numbers(self.evaluation.size(ref.table)), self.follow(ref.path)))
        rows = _ClockedRows(self.evaluation, len(linked), {(): targets}, lambda: pick(self.clock, linked))
        return pick(rows.evaluate(body), inverse(linked, self.size))


def threshold_times(evaluation: Evaluation, threshold: Threshold, count: int) -> pl.Series:
    if not threshold.table:
        return Rows(evaluation, count, {(): None}).columnwise(threshold.node).cast(pl.Int64)
    home = threshold.path[-1].target if threshold.path else threshold.table
    times = evaluation.rows(home, threshold.root).columnwise(threshold.node)
    return pick(times, evaluation.rows(threshold.table).follow(threshold.path)).cast(pl.Int64)


def microseconds(at: datetime) -> int:
    return (at - datetime(1970, 1, 1, tzinfo=UTC)) // timedelta(microseconds=1)
