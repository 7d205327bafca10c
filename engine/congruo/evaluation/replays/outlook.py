"""A replay that runs forwards: one snapshot, judged on each day from the instant of its run.

The rules are evaluated again whenever the clock passes a threshold. Where they do not show their thresholds, each day
is looked at in its first and its last instant.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from congruo.errors import InputError, Problem, UsageError
from congruo.evaluation.columnwise import DoubtError
from congruo.evaluation.interpreter import Evaluation, KnownValues
from congruo.evaluation.replays.parts import columns_of, microseconds, threshold_times
from congruo.evaluation.replays.thresholds import Threshold, UnprovedError, WholeSnapshotFinder
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.run import Run, drafts_asked_for, prepare
from congruo.language.tree import FaultError, Global
from congruo.language.values import plain_column
from congruo.messages import say
from congruo.rulesets.dependencies import NOW, Component, on_rows
from congruo.rulesets.model import Alert, Key, Outlook, Program
from congruo.time_zones import time_zone

MOST_DAYS = 1100
_DAY, _EPOCH = timedelta(days=1), date(1970, 1, 1)


class Level(NamedTuple):
    """What one row of the followed table has at some instant."""

    value: Decimal | None
    is_short: bool
    post: Decimal | None
    deadline: datetime | None


class Posting(NamedTuple):
    """All that must have been posted `by` some time, or with None at once. With no `amount`, none will do."""

    amount: Decimal | None
    by: date | datetime | None


@dataclass
class Course:
    """One row through time. `days` has its worst level on each day."""

    key: dict[str, str]
    days: dict[date, Level] = field(default_factory=dict)
    postings: list[Posting] = field(default_factory=list)

    @property
    def first_short(self) -> date | None:
        return next((day for day, level in self.days.items() if level.is_short), None)

    def add(self, day: date, level: Level) -> None:
        self.days[day] = min(self.days.get(day, level), level, key=lambda each: (not each.is_short, each.value or 0))

    def needs(self, posting: Posting) -> None:
        """Keep a posting if it asks for more than the earlier ones. It replaces any that is not due sooner."""
        for last in self.postings[-1:]:
            if last.amount is None or (posting.amount is not None and posting.amount <= last.amount):
                return
        self.postings = [*(each for each in self.postings if _urgency(each.by) < _urgency(posting.by)), posting]


def _urgency(by: date | datetime | None) -> tuple[date, bool]:
    """Order deadlines. A time, in the rules' zone, comes before the end of its day."""
    return (by.date(), False) if isinstance(by, datetime) else (by or date.min, True)


@dataclass
class Forecast:
    """An outlook, worked out. `gaps` say by code why it is not whole, beyond the gaps of its run.

    It `is_sampled` if some day was looked at only at its start and at its end.
    """

    run: Run
    declared: Outlook
    first: date
    last: date
    courses: dict[tuple[str, ...], Course] = field(default_factory=dict)
    gaps: dict[str, str] = field(default_factory=dict)
    is_sampled: bool = False

    @property
    def is_complete(self) -> bool:
        return self.run.scope.is_complete and not self.gaps

    @property
    def passed(self) -> bool:
        return self.is_complete and not any(course.first_short for course in self.courses.values())


def forecasts(run: Run, until: date | None = None, most_rows: int | None = None) -> list[Forecast]:
    """Work out each outlook of a run that has an instant. One stops early once it has gone through `most_rows`."""
    if not run.options.at or len(run.batches) > 1:
        return []
    return [
        _Forecaster(run, run.options.at, name, most_rows).forecast(until) for name in run.batches[0].program.outlooks
    ]


class _Forecaster:
    """Takes one outlook from day to day, and from revision to revision."""

    def __init__(self, run: Run, start: datetime, name: str, most_rows: int | None) -> None:
        self._run, self._start, self._name, self._rows_left = run, start, name, most_rows
        self._zone, self._whole = time_zone(run.ruleset.zone), run.evaluation(run.batches[0])
        self._today, self._declared = start.astimezone(self._zone).date(), self._whole.program.outlooks[name]
        self._kept = {key: _decisions(self._whole, key) for key in self._declared.keep}
        self._watch = _Watch(self._whole, self._declared)

    def forecast(self, until: date | None) -> Forecast:
        dates = (
            day for table, node in self._declared.until for day in self._whole.rows(table).evaluate(node).drop_nulls()
        )
        result = Forecast(self._run, self._declared, self._today, until or max([self._today, *dates]))
        levels: list[tuple[dict[str, str], Level]] = []
        for day, at in self._instants(result.last):
            try:
                if evaluation := self._evaluation(day, at):
                    levels = self._visit(evaluation, day, result)
            except (InputError, UsageError) as refusal:
                result.gaps["stopped"] = say(
                    "The outlook stops at {day}: {why}", day=day, why=refusal.problems[0].message
                )
                result.last = day if day == self._today else day - _DAY
                break
            for key, level in levels:
                result.courses.setdefault(tuple(key.values()), Course(key)).add(day, level)
        return result

    def _instants(self, last: date) -> Iterator[tuple[date, datetime]]:
        for number in range(min((last - self._today).days, MOST_DAYS) + 1):
            day = self._today + number * _DAY
            opens, closes = (datetime.combine(each, time(), self._zone).astimezone(UTC) for each in (day, day + _DAY))
            yield day, max(opens, self._start)
            while (due := self._watch.next_time) and due < closes:
                yield day, due
            yield day, closes - timedelta(microseconds=1)

    def _evaluation(self, day: date, at: datetime) -> Evaluation | None:
        """Return the evaluation for an instant, or None if nothing can have changed since the last one."""
        run, options = self._run, replace(self._run.options, at=at, progress=None)
        if at == self._start:
            return self._whole
        if (day - self._today).days == MOST_DAYS:
            raise UsageError(Problem("limit", say("It looks at most {days:,} days ahead.", days=MOST_DAYS)))
        if self._watch.day != day:
            later = prepare(run.library, run.ruleset.name, run.snapshot, options)
            if (program := later.batches[0].program) is not self._watch.whole.program:
                drafts_asked_for(later)
                self._watch = _Watch(later.evaluation(later.batches[0]), self._outlook_in(program))
            self._watch.day = day
        if not self._watch.is_due(day, at):
            return None
        whole = self._watch.whole
        if self._rows_left is not None:
            self._rows_left -= sum(map(whole.size, whole.program.inputs))
            if self._rows_left < 0:
                raise UsageError(
                    Problem("limit", say("The snapshot is too large for a page. `congruo outlook` goes on."))
                )
        evaluation = Evaluation(
            whole.program, whole.inputs, options, KnownValues(whole, self._watch.constant.__contains__)
        )
        for key, decisions in self._kept.items():
            _keep(evaluation, key, decisions)
        return evaluation

    def _outlook_in(self, program: Program) -> Outlook:
        outlook = program.outlooks.get(self._name)
        if not outlook or (outlook.keep, outlook.level.type.unit) != (
            self._declared.keep,
            self._declared.level.type.unit,
        ):
            message = say("Revision `{id}` does not have the same outlook.", id=str(program.revisions[0].id))
            raise UsageError(Problem("across-revisions", message))
        return outlook

    def _visit(self, evaluation: Evaluation, day: date, result: Forecast) -> list[tuple[dict[str, str], Level]]:
        watch, known = self._watch, {gap.code for gap in (*self._run.scope.gaps, *self._run.scope.expected)}
        alerts.refuse(evaluation, [], watch.refusals)
        for code, message, _ in alerts.raised(evaluation, watch.gaps).rows():
            if code not in known:
                result.gaps.setdefault(code, say("From {day}: {message}", day=day, message=self._run.said(message)))
        levels = watch.levels(evaluation)
        watch.wait(evaluation, day)
        result.is_sampled |= watch.due is None
        for key, level in levels:
            if level.is_short and watch.declared.post:
                deadline = level.deadline and level.deadline.astimezone(self._zone)
                by = deadline if evaluation is self._whole else self._eve(day)
                result.courses.setdefault(tuple(key.values()), Course(key)).needs(Posting(level.post, by))
        return levels

    def _eve(self, day: date) -> date | None:
        """Return the last working day before a day, unless that has passed."""
        eve = day - _DAY
        if isinstance(calendar := self._watch.declared.calendar, Global):
            try:
                eve = self._watch.whole.global_value(calendar).unused_copy().add(day, -1)
            except FaultError:  # the holidays of that year are not known
                return None
        return eve if eve >= self._today else None


def _decisions(evaluation: Evaluation, key: Key) -> pl.DataFrame:
    """Return a column beside the keys of its table."""
    keys = columns_of(evaluation, key[0], evaluation.program.keys[key[0]])
    return keys.with_columns(evaluation.column(*key).alias("_kept")).unique(keys.columns)


def _keep(evaluation: Evaluation, key: Key, decisions: pl.DataFrame) -> None:
    keys = columns_of(evaluation, key[0], evaluation.program.keys[key[0]])
    kept = keys.join(decisions, keys.columns, "left", nulls_equal=True, maintain_order="left")["_kept"]
    evaluation.once(Component("column", *key), lambda _: kept.fill_null(False))


class _Watch:
    """What one program's outlook reads, and when that can next change. `whole` is any evaluation of the program."""

    def __init__(self, whole: Evaluation, declared: Outlook) -> None:
        self.whole, self.declared, program = whole, declared, whole.program
        self.day: date | None = None
        self._moving = program.dependencies.built_on([NOW])
        self.constant = set(program.dependencies.everything()) - self._moving
        self.refusals = self._moving_alerts(program.refusals)
        gaps = {code: each for code, each in program.warnings.items() if each.is_gap and code not in declared.expects}
        self.gaps = self._moving_alerts(gaps)
        self._table = program.table_of(declared.finding)
        self._followed = declared.level, program.findings[declared.finding].when, declared.post, declared.deadline
        self._thresholds = self._find_thresholds()
        self.due: dict[str, int] | None = None

    def levels(self, evaluation: Evaluation) -> list[tuple[dict[str, str], Level]]:
        rows, keys = evaluation.rows(self._table), evaluation.program.keys[self._table]
        names = [plain_column(rows.evaluate(node), evaluation.program.zone).fill_null("") for node in keys.values()]
        values = [rows.evaluate(node).to_list() if node else [None] * rows.size for node in self._followed]
        return [
            (dict(zip(keys, key, strict=True)), Level(*level))
            for key, level in zip(zip(*names, strict=True), zip(*values, strict=True), strict=True)
        ]

    @property
    def next_time(self) -> datetime | None:
        """The next time at which anything can change, if the rules show one."""
        if not self.due or "time" not in self.due:
            return None
        return datetime.combine(_EPOCH, time(), UTC) + timedelta(microseconds=self.due["time"])

    def is_due(self, day: date, at: datetime) -> bool:
        clock = _clock(day, at)
        return self.due is None or any(clock[kind] >= due for kind, due in self.due.items())

    def wait(self, evaluation: Evaluation, day: date) -> None:
        """Note the next date and the next time at which anything can change."""
        assert evaluation.options.at
        clock, due, self.due = _clock(day, evaluation.options.at), dict[str, int](), None
        if self._thresholds is None:
            return
        for threshold in self._thresholds:
            try:
                times, kind = threshold_times(evaluation, threshold, 1).drop_nulls().unique(), threshold.node.type.kind
            except DoubtError:
                return
            for each in (moment + delay for moment in times for delay in threshold.delays):
                if each > clock[kind]:
                    due[kind] = min(each, due.get(kind, each))
        self.due = due

    def _moving_alerts(self, declared: dict[str, Alert]) -> dict[str, Alert]:
        reads = self.whole.program.dependencies.read_by_alert
        return {code: alert for code, alert in declared.items() if not self._moving.isdisjoint(reads(alert))}

    def _find_thresholds(self) -> set[Threshold] | None:
        """None means that the rules do not show when they can change, so that every instant is evaluated."""
        program = self.whole.program
        formulas = on_rows(self._table, *self._followed, *program.keys[self._table].values())
        for alert in (*self.refusals.values(), *self.gaps.values()):
            formulas += on_rows(alert.table, alert.when, *(alert.throughout or ()))
        kept = {Component("column", *key) for key in self.declared.keep}
        finder = WholeSnapshotFinder(program.dependencies, self._moving - kept)
        try:
            for component in program.dependencies.behind(program.dependencies.reads(formulas), self.constant | kept):
                if component.kind in ("table", "link", "column"):
                    finder.add_component(component)
            for formula in formulas:
                finder.add_formula(formula)
        except UnprovedError:
            return None
        return finder.found


def _clock(day: date, at: datetime) -> dict[str, int]:
    """Give an instant as the numbers that thresholds of each kind are held in."""
    return {"date": (day - _EPOCH).days, "time": microseconds(at)}
