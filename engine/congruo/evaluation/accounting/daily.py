"""The days on which data is absent, where the rules declare under `every_day` that it should be there."""

from collections.abc import Collection, Iterator
from datetime import date, datetime

import polars as pl

from congruo.evaluation.interpreter import Evaluation
from congruo.language.values import plain_column
from congruo.language.zones import time_zone
from congruo.rulesets.model import Daily, Input, NamedDays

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

    def absences(self, zone: str, at: datetime | None) -> Iterator[tuple[Daily, pl.Series, pl.DataFrame]]:
        """Give each declaration that is not met, with a message and the names for each absence.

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
                messages = pl.repeat("", len(absent), eager=True)
                for part in daily.message:
                    messages += part if isinstance(part, str) else plain_column(absent[str(part.span)], zone)
                yield daily, messages, absent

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
