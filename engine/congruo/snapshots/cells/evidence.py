"""Gathers a file's evidence for its decimal mark, and for whether its dates start with the day or the month."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell, InputError
from congruo.messages import Option, listed, say
from congruo.snapshots.cells.moments import ENGLISH_MONTHS
from congruo.snapshots.cells.numbers import OTHER_MARK, digits_pattern
from congruo.snapshots.faults import quoted, refusal
from congruo.snapshots.layouts.layout import MARKS
from congruo.snapshots.ledger import Ledger
from congruo.snapshots.loaded import ROW, LoadedTable
from congruo.snapshots.questions import NEXT_LINE, Meaning, Question, question
from congruo.snapshots.readers.grid import Habit

_FIRST = 1000
_BEFORE, _AFTER = r"^[-+(\u2212€ \u00a0]*", r"[-)%\u2212€ \u00a0]*$"
_DATE = r"^(?<first>[0-9]{1,2})(?<mark>[-/.])(?<second>[0-9]{1,2})[-/.][0-9]{4}"
_MONTH_NAMES = [say(name) for name in ENGLISH_MONTHS.title().split()]


class Sighting(NamedTuple):
    """A cell that bears on how its file is written."""

    row: int
    text: str
    cell: Cell

    @classmethod
    def of(cls, table: LoadedTable, index: int, column: str) -> "Sighting":
        return cls(table.frame[ROW][index], table.frame[column][index], table.cell(index, column))


class DecimalEvidence:
    """Gathers the cells that show which decimal mark a file has.

    For each mark, `proofs` has the first cell that is a number only with that mark, and `doubts` has the first cell
    like `1.234`, which is a number with either. `amount` is the first doubtful cell in the columns of `amounts` of
    money, where three decimals are not usual.
    """

    def __init__(self, table: str, amounts: Collection[str] = ()) -> None:
        self._table, self._amounts = table, amounts
        self.amount: Sighting | None = None
        self.proofs: dict[str, Sighting] = {}
        self.doubts: dict[str, Sighting] = {}
        self.is_grouped = False

    def gather(self, table: LoadedTable, columns: Sequence[str]) -> None:
        """Look through some columns of numbers. Their first rows come first, since those usually settle the mark."""
        texts = [column for column in columns if table.frame[column].dtype == pl.String]
        for (start, length), column in product([(0, _FIRST), (_FIRST, None)], texts):
            part = table.frame[column].slice(start, length)
            # Once a mark is proved and doubted, only a cell with the other one can tell more.
            for name in (name for name in MARKS if name not in self.proofs or name not in self.doubts):
                if MARKS[name] in part.str.join().item():  # several times quicker than looking cell by cell
                    has_mark = part.str.contains(MARKS[name], literal=True)
                    self._look(table, column, has_mark.arg_true() + start, name)

    def _look(self, table: LoadedTable, column: str, where: pl.Series, name: str) -> None:
        cells = table.frame[column].gather(where)
        fits = {each: cells.str.contains(_BEFORE + digits_pattern(each) + _AFTER) for each in MARKS}
        sightings = [(self.proofs, each, fits[each] & ~fits[OTHER_MARK[each]]) for each in MARKS]
        for found, key, mask in [*sightings, (self.doubts, name, fits["point"] & fits["comma"])]:
            if key not in found and mask.any():
                found[key] = Sighting.of(table, where[mask.arg_true()[0]], column)
        if column in self._amounts and not self.amount:
            for index in where.filter(fits["point"] & fits["comma"]).head(1):
                self.amount = Sighting.of(table, index, column)
        self.is_grouped |= bool((fits[OTHER_MARK[name]] & ~fits[name]).any())

    def mark(self, habit: Habit, stated: str | None, laid_out: str | None, ledger: Ledger) -> tuple[str, str]:
        """Return the file's decimal mark, and words that say why. The words are empty if no number depends on it.

        A mark may be `stated` for all files that cannot tell, or `laid_out` for this table, whatever its habit.
        """
        if laid_out:
            habit, stated = "none", laid_out
        if len(self.proofs) == 2:
            (_, first), (name, second) = sorted(self.proofs.items(), key=lambda item: item[1].row)
            values = {"text": quoted(second.text), "other": quoted(first.text), "row": first.row}
            message = {
                "point": say("{text} has a decimal point, but {other} in row {row} has a comma.", **values),
                "comma": say("{text} has a decimal comma, but {other} in row {row} has a point.", **values),
            }[name]
            raise refusal("mixed-decimals", message, second.cell, "Write all of a file's numbers in one way.")
        for name, proof in self.proofs.items():
            # Reading `1.234` as a thousand and more, against the habit of such files, takes more than one odd cell.
            doubt = self.doubts.get(OTHER_MARK[name])
            if doubt and habit == OTHER_MARK[name] and stated != name and (habit == "point" or not self.is_grouped):
                raise _against_habit(doubt, proof, name)
            if self.doubts and stated == OTHER_MARK[name] and not habit == name == "point":
                raise _against_statement(proof, name, by_layout=bool(laid_out))
            return _read_with(name, say("as in {text} in row {row}", text=quoted(proof.text), row=proof.row))
        if not self.doubts:
            return "point", ""
        is_usual = list(self.doubts) == [habit]
        if stated and (self.amount or not (is_usual and habit == "point")):
            return _read_with(
                stated, say("by the layout") if laid_out else say("by {option}", option=Option("decimal"))
            )
        if is_usual:
            if self.amount:
                ledger.ask(self._question(self.amount))
            return _read_with(habit, say("as is usual in such a file"))
        raise InputError(self._question(next(doubt for name, doubt in self.doubts.items() if name != habit)))

    def _question(self, doubt: Sighting) -> Question:
        def meaning(name: str) -> Meaning:
            says = {"point": "If it has a decimal point", "comma": "If it has a decimal comma"}[name]
            if (digits := doubt.text.replace(MARKS[OTHER_MARK[name]], "")) != doubt.text:
                says = say("If it is {number}", number=digits)
            return Meaning(says, {self._table: {"decimal": name}})

        message = say(
            "{text} may have decimals or thousands, and nothing else in the file tells which.", text=quoted(doubt.text)
        )
        asked = question("ambiguous-number", message, doubt.cell, *map(meaning, MARKS))
        point, comma = (Option("decimal", name) for name in MARKS)
        for_all = say("{point} or {comma} says it for all of the snapshot's files at once.", point=point, comma=comma)
        return replace(asked, hint=listed([asked.hint, for_all], NEXT_LINE))


def _read_with(name: str, ground: str) -> tuple[str, str]:
    return name, listed([say("decimal point") if name == "point" else say("decimal comma"), ground])


def _against_habit(doubt: Sighting, proof: Sighting, proved: str) -> InputError:
    values = {"text": quoted(doubt.text), "other": quoted(proof.text), "row": proof.row}
    message = {
        "point": say("{text} seems to have a decimal comma, but {other} in row {row} has a point.", **values),
        "comma": say("{text} seems to have a decimal point, but {other} in row {row} has a comma.", **values),
    }[proved]
    hint = say(
        "Write all of a file's numbers in one way, or confirm the mark with {option}.", option=Option("decimal", proved)
    )
    return refusal("mixed-decimals", message, doubt.cell, hint)


def _against_statement(proof: Sighting, proved: str, *, by_layout: bool) -> InputError:
    values = {"text": quoted(proof.text), "option": Option("decimal")}
    message = {
        ("point", False): say("{text} has a decimal point, and {option} says comma.", **values),
        ("comma", False): say("{text} has a decimal comma, and {option} says point.", **values),
        ("point", True): say("{text} has a decimal point, and the layout says comma.", **values),
        ("comma", True): say("{text} has a decimal comma, and the layout says point.", **values),
    }[proved, by_layout]
    return refusal("mixed-decimals", message, proof.cell, "Correct the one that is wrong.")


class DateEvidence:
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
            self._open = Sighting.of(table, index, column)

    def question(self, table: str) -> Question | None:
        if self.is_proved or not self._open:
            return None
        first, second, year = map(int, re.findall("[0-9]+", self._open.text)[:3])
        orders = {"day_first": (first, second), "month_first": (second, first)}
        dates = {key: _date_in_words(day, month, year) for key, (day, month) in orders.items() if 0 < month <= 12}
        meanings = [
            Meaning(say("If it is {date}", date=date), {table: {key: list(self.columns)}})
            for key, date in dates.items()
        ]
        text = quoted(self._open.text)
        message = say(
            "{text} could be {dates}, and nothing in the file tells which.",
            text=text,
            dates=listed(dates.values(), " or "),
        )
        if len(dates) < 2:
            message = say("{text} is not a date with the day before the month.", text=text)
            meanings.append(Meaning("If it is a slip, correct it."))
        return question("day_or_month", message, self._open.cell, *meanings)


def _date_in_words(day: int, month: int, year: int) -> str:
    """The figures may name a day that its month lacks, so they are not made a date."""
    return say("{day} {month} {year}", day=day, month=_MONTH_NAMES[month - 1], year=year)


def _start_with_one_year(cells: pl.Series) -> bool:
    """If the lowest and the highest text start with the same year, so do all, and none needs to be looked at."""
    year = str(cells.min())[:4]
    return len(year) == 4 and year.isdigit() and str(cells.max()).startswith(year)
