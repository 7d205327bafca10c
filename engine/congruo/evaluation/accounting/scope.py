"""What an answer covers, what is missing from it, and what was given and not used."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import field, replace
from datetime import date, datetime
from typing import NamedTuple

import polars as pl
from typing_extensions import TypedDict

from congruo.errors import InputError, Problem, suggest
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.outputs import Tables
from congruo.fixed import fixed
from congruo.language.types import DATE
from congruo.language.values import plain_column
from congruo.messages import plural, say
from congruo.rulesets.loading.library import RuleSet
from congruo.rulesets.model import Daily, Input, NamedDays, Program
from congruo.snapshots.cells import read_value
from congruo.snapshots.layout import ExpectedGap
from congruo.snapshots.unused import Unused
from congruo.time_zones import time_zone

NOT_JUDGED, NOT_READ, NOTHING_JUDGED = "not_judged", "not_read", "nothing_judged"
"""The gaps that need no declaration: an outcome with this code, data that is not read, and a result with no rows."""

ALL_LATER = "all_rows_later"
"""A warning, which is a gap too if the table is one that the rules need, or whose rows they judge."""

MOST_MESSAGES = 20


class Gap(NamedTuple):
    """The gaps of one kind, with the messages of the first few. `because` is a layout's reason for expecting them.

    `days` are those that they are about. None among them stands for a gap that has no day of its own.
    """

    code: str
    times: int
    messages: tuple[str, ...]
    because: str = ""
    days: frozenset[date | None] = frozenset()


class GapData(TypedDict):
    """The gaps of one kind, with the messages of the first few."""

    code: str
    count: int
    messages: list[str]
    because: str | None


class UnusedData(TypedDict):
    """A file, subfolder, sheet or column that was given and not read."""

    kind: str
    name: str


class ScopeData(TypedDict):
    """What an answer covers. It is `complete` if it has no `gaps`, whatever gaps a layout has `expected`."""

    complete: bool
    days: list[str]
    periods: int | None
    rows: dict[str, int]
    gaps: list[GapData]
    expected: list[GapData]
    unused: list[UnusedData]
    unused_rows: dict[str, dict[str, int]]


@fixed()
class RunScope:
    """The days, periods and result rows of a run, with its gaps and all that it was given and did not use."""

    days: list[date] = field(default_factory=list)
    periods: int | None = None
    rows: dict[str, int] = field(default_factory=dict)
    gaps: list[Gap] = field(default_factory=list)
    expected: list[Gap] = field(default_factory=list)
    unused: list[Unused] = field(default_factory=list)
    unused_rows: dict[str, dict[str, int]] = field(default_factory=dict)

    @property
    def is_complete(self) -> bool:
        return not self.gaps

    def to_dict(self) -> ScopeData:
        return {
            "complete": self.is_complete,
            "days": [str(day) for day in self.days],
            "periods": self.periods,
            "rows": {str(name): count for name, count in self.rows.items()},
            "gaps": [_gap_data(gap) for gap in self.gaps],
            "expected": [_gap_data(gap) for gap in self.expected],
            "unused": [{"kind": each.kind, "name": each.name} for each in self.unused],
            "unused_rows": self.unused_rows,
        }


def _gap_data(gap: Gap) -> GapData:
    return {"code": gap.code, "count": gap.times, "messages": list(gap.messages), "because": gap.because or None}


class Survey:
    """Gathers the gaps of a run, and sets apart those that its layout expects."""

    def __init__(self, expected: Collection[ExpectedGap], zone: str, day: str = "") -> None:
        self._expected, self._zone, self._day = expected, zone, day
        self._days: dict[tuple[str, str], set[date | None]] = {}
        self._messages: dict[tuple[str, str], dict[str, None]] = {}
        self._counts = Counter[tuple[str, str]]()

    def add_warnings(self, evaluation: Evaluation, raised: Collection[str]) -> None:
        """Take in one batch's warnings that are gaps. `raised` are the codes that apply to any of its rows."""
        for alert in evaluation.program.warnings.values():
            if alert.is_gap and alert.note.name in raised:
                index = alerts.rows_of(evaluation, alert)
                rows, columns = evaluation.rows(alert.table).take(index), evaluation.program.visible(alert.table)
                asked = self._names(alert.note.name, columns) | ({self._day} & columns.keys())
                frame = pl.DataFrame({name: rows.read(columns[name]) for name in asked})
                messages = alerts.messages(evaluation, alert.table, index, alert.message)
                self.add_all(alert.note.name, messages, frame, evaluation.options.sayings.of)

    def add_results(self, programs: Collection[Program], tables: Tables) -> None:
        """Take in the gaps that the result tables show by themselves."""
        outputs = [(name, output) for program in programs for name, output in program.outputs.items()]
        coded = ((name, column, node.type.codes) for name, output in outputs for column, node in output.columns.items())
        for table, column in dict.fromkeys(
            (name, column) for name, column, codes in coded if NOT_JUDGED in (codes or ())
        ):
            self._add_unjudged(tables, table, column)
        if not any(tables.height(name) for name, _ in outputs):
            self.add(NOTHING_JUDGED, say("Nothing was judged: the result has no rows."))

    def _add_unjudged(self, tables: Tables, table: str, column: str) -> None:
        rows = tables.scan(table).filter(pl.col(column) == NOT_JUDGED).collect()
        self._names(NOT_JUDGED, {name for each in tables for name in tables.scan(each).collect_schema()})
        for because, is_meant in self._sorted(NOT_JUDGED, len(rows), rows).items():
            count = int(is_meant.sum())
            one, several = "{count:,} row of `{table}` is not judged.", "{count:,} rows of `{table}` are not judged."
            self._keep(NOT_JUDGED, because, count, [plural(count, one, several, table=table)])
            self._date(NOT_JUDGED, because, rows, is_meant)

    def add(self, code: str, message: str) -> None:
        """Take in a gap that is about no row."""
        self.add_all(code, pl.Series([message]), pl.DataFrame(), lambda _: message)

    def add_all(self, code: str, messages: pl.Series, columns: pl.DataFrame, said: Callable[[str], str]) -> None:
        """Take in one gap for each distinct message. A layout picks among them by the values in `columns`.

        `said` gives the sentence behind a message.
        """
        self._names(code, columns.columns)
        for because, is_meant in self._sorted(code, len(messages), columns).items():
            distinct = messages.filter(is_meant).unique(maintain_order=True)
            self._keep(code, because, len(distinct), list(map(said, distinct.head(MOST_MESSAGES))))
            self._date(code, because, columns, is_meant)

    def completed(self, scope: RunScope) -> RunScope:
        found = [
            Gap(
                code,
                self._counts[code, because],
                tuple(messages)[:MOST_MESSAGES],
                because,
                frozenset(self._days[code, because]),
            )
            for (code, because), messages in self._messages.items()
        ]
        return replace(
            scope, gaps=[gap for gap in found if not gap.because], expected=[gap for gap in found if gap.because]
        )

    def _keep(self, code: str, because: str, count: int, messages: list[str]) -> None:
        self._counts[str(code), because] += count
        self._messages.setdefault((str(code), because), {}).update(dict.fromkeys(messages))

    def _date(self, code: str, because: str, rows: pl.DataFrame, is_meant: pl.Series) -> None:
        days = rows[self._day].filter(is_meant).unique().to_list() if self._day in rows.columns else [None]
        self._days.setdefault((str(code), because), set()).update(days)

    def _names(self, code: str, known: Collection[str]) -> set[str]:
        """Return the columns by which the layout picks gaps of this kind, and refuse any that is not `known`."""
        names = {name for each in self._expected if each.code == code for name in each.values}
        for name in sorted(names):
            if name not in known:
                message = say("The gap `{code}` has no column `{name}`.", code=code, name=name)
                raise InputError(Problem("layout", message, name.place, suggest(name, known)))
        return set(map(str, names))

    def _sorted(self, code: str, size: int, columns: pl.DataFrame) -> dict[str, pl.Series]:
        """Mark the rows for each reason that the layout gives. The rows that nobody expected have an empty reason."""
        marks, is_open = dict[str, pl.Series](), pl.repeat(True, size, eager=True)
        for expected in self._expected:
            if expected.code == code and expected.values.keys() <= set(columns.columns):
                is_meant = is_open
                for name, text in expected.values.items():
                    is_meant &= self._holds(columns[name], text)
                marks[expected.because] = is_meant | marks.get(expected.because, is_meant)
                is_open &= ~is_meant
        return {because: mask for because, mask in {**marks, "": is_open}.items() if mask.any()}

    def _holds(self, column: pl.Series, text: str) -> pl.Series:
        if column.dtype == pl.Date:
            text = str(read_value(text, DATE, self._zone, column.name))
        return (plain_column(column, self._zone).str.to_lowercase() == text.lower()).fill_null(False)


def declared_gaps_in(programs: Collection[Program], tables: Tables) -> list[str]:
    """Return the codes of the warnings among some results that the rules declare to be gaps."""
    declared = set[str]()
    for program in programs:
        declared.update(program.every_day, (each.note.name for each in program.warnings.values() if each.is_gap))
    return sorted(declared.intersection(tables["warnings"]["code"]))


def day_column(ruleset: RuleSet, programs: Collection[Program]) -> str:
    """Return the name of the column that tells a row's day. It is empty for rules that know no days."""
    return _period_columns(programs)[0] if ruleset.judged_by == "now" else ruleset.judged_by


def _period_columns(programs: Collection[Program]) -> tuple[str, str]:
    fields = (field for program in programs for spec in program.inputs.values() for field in spec.fields)
    return next(((field.periods.day, field.name) for field in fields if field.periods), ("", ""))


def days_and_periods(programs: Collection[Program], tables: Tables) -> tuple[set[date], int | None]:
    """Return the days of the result tables that are keyed by a day, and how many periods those tables have in all."""
    names = _period_columns(programs)
    days, periods = set[date](), set[tuple[date, int]]()
    keys = {name: program.keys[each.table] for program in programs for name, each in program.outputs.items()}
    for table, key in keys.items():
        columns = [name for name in names if name in key and name in tables.scan(table).collect_schema()]
        if names[0] in columns:
            rows = tables.scan(table).select(columns).drop_nulls().unique().collect()
            days.update(rows[names[0]])
            periods.update(rows.rows() if rows.width == 2 else ())
    return days, len(periods) or None


MOST_DAYS = 3660
"""Of a longer stretch with no data, as a mistyped year would give, only so many days are named."""


class DailyData:
    """Gathers, batch by batch, which names have rows on which days. No formula could see across the batches."""

    def __init__(self, day: str, days: Collection[date]) -> None:
        self._day, self._days = day, sorted(days)
        self._declared: dict[str, Daily] = {}
        self._present: dict[str, list[pl.DataFrame]] = {}
        self._excused: dict[str, list[pl.DataFrame]] = {}
        self._given_for_other_days: set[str] = set()

    def add(self, evaluation: Evaluation) -> None:
        for code, daily in evaluation.program.every_day.items() if self._days else ():
            if _has_other_days(evaluation, daily.expected.table):
                self._given_for_other_days.add(code)
            elif len(self._days) == 1:
                continue
            if self._declared.setdefault(code, daily).expected.columns.keys() == daily.expected.columns.keys():
                self._present.setdefault(code, []).append(_distinct(evaluation, daily.expected))
                if daily.excusing:
                    self._excused.setdefault(code, []).append(_distinct(evaluation, daily.excusing))

    def absences(self, zone: str, at: datetime | None) -> Iterator[tuple[Daily, list[pl.Series], pl.DataFrame]]:
        """Give each declaration that is not met, with the figures of its message and the names for each absence.

        A day that is not over at the instant judged may still get its data.
        """
        today = at.astimezone(time_zone(zone)).date() if at else date.max
        for code, daily in self._declared.items():
            present = pl.concat(self._present[code], how="vertical_relaxed")
            absent = self._wanted(code, present).filter(pl.col(self._day) < today)
            for rows in (present, *self._excused.get(code, ())):
                absent = absent.join(rows, present.columns, how="anti", maintain_order="left")
            if len(absent):
                absent = absent.head(MOST_DAYS) if absent.width == 1 else absent
                names = (str(part.span) for part in daily.message if not isinstance(part, str))
                yield daily, [plain_column(absent[name], zone) for name in names], absent

    def _wanted(self, code: str, present: pl.DataFrame) -> pl.DataFrame:
        """Return the rows that should be there: every day of the span, or every day for each name that has most."""
        names = [name for name in present.columns if name != self._day]
        if not names:
            span = pl.date_range(self._days[0], self._days[-1], eager=True).to_frame(self._day)
            return span if len(present) or code in self._given_for_other_days else span.clear()
        usual = present.group_by(names).len(" days").filter(2 * pl.col(" days") > len(self._days))
        days = pl.DataFrame({self._day: self._days})
        return days.join(usual.select(names).sort(names), how="cross", maintain_order="left_right")


def _has_other_days(evaluation: Evaluation, table: str) -> bool:
    """Whether an input behind a table was given with rows for days that are not judged."""
    origin = evaluation.program.tables[table].origin
    if isinstance(origin, Input):
        return evaluation.loaded(origin).rows_of_other_days > 0
    return any(_has_other_days(evaluation, source) for source in origin.sources)


def _distinct(evaluation: Evaluation, named: NamedDays) -> pl.DataFrame:
    rows = evaluation.rows(named.table)
    return pl.DataFrame({name: rows.read(ref) for name, ref in named.columns.items()}).unique().drop_nulls()
