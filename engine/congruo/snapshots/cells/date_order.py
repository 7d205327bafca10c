"""The evidence in a file for whether its dates start with the day or with the month."""

import re

import polars as pl

from congruo.snapshots.cells.moments import ENGLISH_MONTHS
from congruo.snapshots.cells.numbers import Sighting
from congruo.snapshots.faults import quoted
from congruo.snapshots.loaded import ROW, LoadedTable
from congruo.snapshots.questions import Meaning, Question, question

_DATE = r"^(?<first>[0-9]{1,2})(?<mark>[-/.])(?<second>[0-9]{1,2})[-/.][0-9]{4}"
_MONTHS = ENGLISH_MONTHS.title().split()


class DateOrder:
    """Gathers the `columns` that have dates in figures with the year last.

    A day above 12, or points between the figures, prove that the day comes first.
    """

    def __init__(self) -> None:
        self.columns: dict[str, None] = {}
        self.is_proved = False
        self._open: Sighting | None = None

    def gather(self, table: LoadedTable, column: str) -> None:
        cells = table.frame[column]
        if cells.dtype != pl.String or _start_with_one_year(cells):
            return
        if not (is_such := cells.str.contains("^[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{4}")).any():
            return
        self.columns[column] = None
        if self.is_proved:
            return
        where = is_such.arg_true()
        parts = cells.gather(where).str.extract_groups(_DATE).struct.unnest()
        first, second = parts["first"].cast(pl.Int64), parts["second"].cast(pl.Int64)
        self.is_proved = ((first > 12) | (parts["mark"] == ".")).any()
        for index in where.filter(first != second).head(0 if self._open else 1):
            self._open = Sighting(table.frame[ROW][index], cells[index], table.cell(index, column))

    def question(self, table: str) -> Question | None:
        if self.is_proved or not self._open:
            return None
        first, second, year = map(int, re.findall("[0-9]+", self._open.text)[:3])
        orders = {"day_first": (first, second), "month_first": (second, first)}
        dates = {key: f"{day} {_MONTHS[month - 1]} {year}" for key, (day, month) in orders.items() if 0 < month <= 12}
        meanings = [Meaning(f"If it is {date}", {table: {key: list(self.columns)}}) for key, date in dates.items()]
        message = (
            f"{quoted(self._open.text)} could be {' or '.join(dates.values())}, and nothing in the file tells which."
        )
        if len(dates) < 2:
            message = f"{quoted(self._open.text)} is not a date with the day before the month."
            meanings.append(Meaning("If it is a slip, correct it"))
        return question("day_or_month", message, self._open.cell, *meanings)


def _start_with_one_year(cells: pl.Series) -> bool:
    """If the lowest and the highest text start with the same year, so do all, and none needs to be looked at."""
    year = str(cells.min())[:4]
    return len(year) == 4 and year.isdigit() and str(cells.max()).startswith(year)
