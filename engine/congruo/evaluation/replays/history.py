"""A replay's history: a row for each output row when it first appears, and another whenever it changes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import polars as pl

from congruo.errors import InputError
from congruo.evaluation.indexes import filled, numbers, pick
from congruo.evaluation.interpreter import Evaluation, Progress
from congruo.evaluation.replays.parts import (
    CHECK,
    PART,
    DueParts,
    OneInstantNeededError,
    PartsEvaluation,
    ReplayCheck,
    columns_of,
    part_ids,
)
from congruo.evaluation.replays.thresholds import MovingAlerts, ReplayAnalysis
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.outputs import places
from congruo.language.tree import Node
from congruo.language.types import TIME
from congruo.messages import say
from congruo.rulesets.model import Replay

_VISIT, _NEXT_VISIT, _TWIN = "_visit", "_next_visit", "_twin"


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
    analysis = ReplayAnalysis(whole.program, replay)
    start = partial(_Replayer, whole, replay, checks, analysis.alerts, progress)
    proof = analysis.prove(list(_followed(whole, replay).values()))
    if not proof or not checks:
        return start().whole_checks()
    if all(map(proof.partition.is_cut, analysis.alerts.tables)):
        with suppress(OneInstantNeededError, InputError):  # going check by check finds the earliest refusal
            return start().in_rounds(DueParts(whole, replay, proof, checks))
    return start().check_by_check(DueParts(whole, replay, proof, checks))


def _followed(whole: Evaluation, replay: Replay) -> dict[str, Node]:
    """Return the history's own columns, and then any part of the key that it does not show, under a hidden name."""
    output = whole.program.outputs[replay.output]
    key = whole.program.keys[output.table]
    shown = {name: output.columns[name] for name in [*filter(key.__contains__, output.columns), *replay.columns]}
    return shown | {f"_key_{name}": node for name, node in key.items() if name not in shown}


class _Replayer:
    """Goes through the checks once, in one of three ways that give the same history.

    A visit is one evaluation. It speaks for some parts of the snapshot, each at one check.
    """

    def __init__(
        self,
        whole: Evaluation,
        replay: Replay,
        checks: Sequence[ReplayCheck],
        moving: MovingAlerts,
        progress: Progress | None,
    ) -> None:
        self._whole, self._replay, self._checks, self._moving, self._progress = whole, replay, checks, moving, progress
        self._table, self._nodes = whole.program.outputs[replay.output].table, _followed(whole, replay)
        visit = {PART: pl.UInt32, _VISIT: pl.Int32}
        self._visits = [pl.DataFrame(schema=visit | {CHECK: TIME.dtype})]
        self._rows = [pl.DataFrame(schema={name: node.type.dtype for name, node in self._nodes.items()} | visit)]
        self._raised: dict[str, list[pl.DataFrame]] = {code: [] for code in moving.warnings}

    def whole_checks(self) -> History:
        """Evaluate the whole snapshot at every check."""
        whole, apart = self._whole, self._replay.output_apart
        parts = columns_of(whole, self._table, apart).clear()
        for done, check in enumerate(self._checks, 1):
            evaluation = Evaluation(whole.program, whole.inputs, replace(whole.options, at=check.at))
            self._screen(evaluation, check)
            if self._replay.apart:
                values = columns_of(evaluation, self._table, apart)
                parts = pl.concat([parts, values]).unique(maintain_order=True)
                visited, part_of_row = check.covers(parts).arg_true(), part_ids(values, parts)
            else:
                visited, part_of_row = numbers(1), filled(0, evaluation.size(self._table), pl.UInt32)
            self._add(evaluation, part_of_row, visited, pl.lit(check.at, TIME.dtype))
            self._tell(done)
        return self._history()

    def check_by_check(self, due: DueParts) -> History:
        """At every check, evaluate only the parts that have reached a threshold."""
        for done, check in enumerate(self._checks, 1):
            self._visit(due, due.at(check.at), check)
            self._tell(done)
        return self._history()

    def in_rounds(self, due: DueParts) -> History:
        """Evaluate many parts at once, each at its own next check. The progress is that of the average part."""
        instants = pl.Series([check.at for check in self._checks], dtype=TIME.dtype)
        for evaluation in due.rounds():
            self._visit(due, evaluation, None)
            ahead = len(instants) - instants.search_sorted(due.next_checks.drop_nulls()).cast(pl.Int64)
            self._tell(len(instants) - int(ahead.sum()) // len(due.next_checks))
        return self._history()

    def _visit(self, due: DueParts, evaluation: PartsEvaluation, check: ReplayCheck | None) -> None:
        self._screen(evaluation, check)
        checks = pl.lit(pick(due.next_checks, evaluation.parts))
        self._add(evaluation, evaluation.parts_of(self._table), evaluation.parts, checks)
        due.move_on(evaluation)

    def _tell(self, done: int) -> None:
        if self._progress:
            self._progress(say("checks"), done, len(self._checks))

    def _screen(self, evaluation: Evaluation, check: ReplayCheck | None) -> None:
        """Raise a refusal, and keep the warnings. With no `check`, each part is at its own."""
        alerts.refuse(evaluation, self._moving.links, self._moving.refusals)
        for code, alert in self._moving.warnings.items():
            if not len(index := alerts.rows_of(evaluation, alert)):
                continue
            if check:  # it raises no warning about rows that it does not cover, such as another day's
                visible = evaluation.program.visible(alert.table)
                scope = columns_of(evaluation, alert.table, {n: visible[n] for n in check.scope[0] if n in visible})
                index, at = index.filter(pick(check.covers(scope), index)), pl.lit(check.at, TIME.dtype)
            else:
                assert isinstance(evaluation, PartsEvaluation)
                at = pl.lit(pick(evaluation.checks_of(alert.table), index))
            order = [pick(each, index).alias(f"_{n}") for n, (_, each) in enumerate(places(evaluation, alert.table))]
            self._raised[code].append(alerts.by_row(evaluation, alert, index).with_columns(at.alias(CHECK), *order))

    def _add(self, evaluation: Evaluation, part_of_row: pl.Series, parts: pl.Series, checks: pl.Expr) -> None:
        visit = pl.lit(len(self._visits), pl.Int32).alias(_VISIT)
        self._visits.append(pl.DataFrame({PART: parts}).with_columns(visit, checks.alias(CHECK)))
        self._rows.append(columns_of(evaluation, self._table, self._nodes).with_columns(part_of_row.alias(PART), visit))

    def _history(self) -> History:
        program = self._whole.program
        following = pl.when(pl.col(PART) == pl.col(PART).shift(-1)).then(pl.col(CHECK).shift(-1))
        visits = pl.concat(self._visits).sort(PART, CHECK).with_columns(following.alias(_NEXT_VISIT))
        rows = pl.concat(self._rows).join(visits, [PART, _VISIT], maintain_order="left").drop(_VISIT)
        self._rows.clear()
        hidden = [name for name in self._nodes if name.startswith("_key_")]
        key = [name for name in program.outputs[self._replay.output].columns if name in program.keys[self._table]]
        changes = _changes(rows, [*key, *hidden, PART], self._replay).select(CHECK, *self._nodes).drop(hidden)
        changes = changes.with_columns(pl.selectors.datetime().dt.convert_time_zone(program.zone))
        return History(changes, self._warnings())

    def _warnings(self) -> pl.DataFrame:
        """Return the warnings by check, then as the rules list them, and then in the order of their rows."""
        found = [pl.DataFrame(schema={CHECK: TIME.dtype, **alerts.COLUMNS})]
        for code, frames in self._raised.items():
            if frames:
                order = pl.selectors.matches(r"^_\d+$")
                rows = pl.concat(frames).sort(CHECK, order, maintain_order=True).drop(order)
                found.append(alerts.merged(self._moving.warnings[code], rows, CHECK))
        return pl.concat(found).sort(CHECK, maintain_order=True).drop(CHECK)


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
