"""Gathers a file's own evidence of how it is written: its decimal mark, the order of its dates, and its units."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell, InputError
from congruo.messages import OR, Option, listed, say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells import OTHER_MARK, digits_pattern
from congruo.snapshots.faults import NEXT_LINE, Faults, Meaning, Question, question, quoted, refusal
from congruo.snapshots.layout import MARKS, TableLayout, matches
from congruo.snapshots.loaded import ROW, LoadedTable
from congruo.snapshots.readers.grid import Habit, IgnoredColumn, Ledger, Spot, Statement
from congruo.snapshots.shaping.edges import is_total

_FIRST = 1000
_BEFORE, _AFTER = r"^[-+(\u2212€ \u00a0]*", r"[-)%\u2212€ \u00a0]*$"
_DATE = r"^(?<first>[0-9]{1,2})(?<mark>[-/.])(?<second>[0-9]{1,2})[-/.][0-9]{4}"
_MONTH_NAMES = (
    say("January"),
    say("February"),
    say("March"),
    say("April"),
    say("May"),
    say("June"),
    say("July"),
    say("August"),
    say("September"),
    say("October"),
    say("November"),
    say("December"),
)

_CURRENCIES = {"€": "eur", "euro": "eur", "euros": "eur", "$": "usd", "£": "gbp"}
_MONEY = re.compile(r"(?:k|m|mln|mld|c)?(?:eur|usd|gbp|chf)")
_SPELLINGS = {
    r"(?:kilo|chilo)(?=watt)": "k",
    r"mega(?=watt)": "M",
    r"giga(?=watt)": "G",
    r"(?<=[kMG])watts?[- ]?(?:or[ae]|hours?)\b": "Wh",
    r"(?<=[kMG])watts?\b": "W",
    r"(€|euro?) ?(?:[/x*] ?(?:1?\.?000|migliaia)|['\u2019]000|\(?000\)|in migliaia)": r"k\1",
    r"(€|euro?) ?(?:/|in )?(?:mln|milioni|millions?)\b": r"M\1",
    r"(?:migliaia di|thousands? of|thousand|mila|000) ?(?=€|eur)": "k",
    r"(?:milioni di|millions? of|million|mln(?: di)?) ?(?=€|eur)": "M",
}
_BARE_MULTIPLE = r"(?i)\bin (?:migliaia|milioni|thousands|millions)\b(?! di| of)"
_AMOUNT = r"(?i)\b(?:da|di|of) (?!1\.?000 ?(?:€|eur))[0-9][0-9.,]* ?[^\s0-9]+"
"""As in `Plant of 500 kW`, which says nothing of the table's unit."""
_MOST_UNITS = 6
_TOKEN = r"(?:[^\W\d_]|[€$£])+(?: ?/ ?(?:[^\W\d_]|[€$£])+)?"


class Sighting(NamedTuple):
    """A cell that bears on how its file is written."""

    row: int
    text: str
    cell: Cell

    @classmethod
    def of(cls, table: LoadedTable, index: int, column: str) -> "Sighting":
        return cls(table.frame[ROW][index], table.frame[column][index], table.cell(index, column))

    def read_with(self, mark: str) -> str:
        """Return the number as it reads with this decimal mark, where the other mark only groups digits."""
        return self.text.replace(MARKS[OTHER_MARK[mark]], "")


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
            together = part.str.join().item() if len(part) else ""  # several times quicker than cell by cell
            # Once a mark is proved and doubted, only a cell with the other one can tell more.
            for name in (name for name in MARKS if name not in self.proofs or name not in self.doubts):
                if MARKS[name] in together:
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
            raise refusal("mixed-decimals", message, second.cell, say("Write all of a file's numbers in one way."))
        for name, proof in self.proofs.items():
            if self.doubts and stated == OTHER_MARK[name] and not habit == name == "point":
                raise _against_statement(proof, name, by_layout=bool(laid_out))
            # Reading `1.234` as a thousand and more, against the habit of such files, takes more than one odd cell.
            doubt = self.doubts.get(OTHER_MARK[name])
            if doubt and habit == OTHER_MARK[name] and stated != name and (habit == "point" or not self.is_grouped):
                raise _against_habit(doubt, proof, name)
            return _read_with(name, say("as in {text} in row {row}", text=quoted(proof.text), row=proof.row))
        if not self.doubts:
            return "point", ""
        is_usual = list(self.doubts) == [habit]
        if stated and (self.amount or not (is_usual and habit == "point")):
            ground = say("by the layout") if laid_out else say("by {option}", option=Option("decimal"))
            return _read_with(stated, ground)
        if is_usual:
            if self.amount:
                ledger.ask(self._question(self.amount))
            return _read_with(habit, say("as is usual in such a file"))
        raise InputError(self._question(next(doubt for name, doubt in self.doubts.items() if name != habit)))

    def _question(self, doubt: Sighting) -> Question:
        def meaning(name: str) -> Meaning:
            says = {"point": say("If it has a decimal point"), "comma": say("If it has a decimal comma")}[name]
            if (digits := doubt.read_with(name)) != doubt.text:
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
    template = "Correct {other} in row {row}. Only if {text} really is {number}, confirm the mark with {option}."
    hint = say(template, **values, number=doubt.read_with(proved), option=Option("decimal", proved))
    return refusal("mixed-decimals", message, doubt.cell, hint)


def _against_statement(proof: Sighting, proved: str, *, by_layout: bool) -> InputError:
    values = {"text": quoted(proof.text), "option": Option("decimal")}
    message = {
        ("point", False): say("{text} has a decimal point, and {option} says comma.", **values),
        ("comma", False): say("{text} has a decimal comma, and {option} says point.", **values),
        ("point", True): say("{text} has a decimal point, and the layout says comma.", **values),
        ("comma", True): say("{text} has a decimal comma, and the layout says point.", **values),
    }[proved, by_layout]
    return refusal("mixed-decimals", message, proof.cell, say("Correct the one that is wrong."))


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
        firsts = cells.str.head(len("31/12/2025")).arg_unique()  # a date fills many rows, and is looked at once
        if not len(where := firsts.filter(cells.gather(firsts).str.contains(_DATE))):
            return
        self.columns[column] = None
        if self.is_proved:
            return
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
        either = listed(dates.values(), OR)
        message = say("{text} could be {dates}, and nothing in the file tells which.", text=text, dates=either)
        if len(dates) < 2:
            message = say("{text} is not a date with the day before the month.", text=text)
            meanings.append(Meaning(say("If it is a slip, correct it.")))
        return question("day_or_month", message, self._open.cell, *meanings)


def _date_in_words(day: int, month: int, year: int) -> str:
    """The figures may name a day that its month lacks, so they are not made a date."""
    return say("{day} {month} {year}", day=day, month=_MONTH_NAMES[month - 1], year=year)


def _start_with_one_year(cells: pl.Series) -> bool:
    """If the lowest and the highest text start with the same year, so do all, and none needs to be looked at."""
    year = str(cells.min())[:4]
    return len(year) == 4 and year.isdigit() and str(cells.max()).startswith(year)


def refuse_other_units(spec: Input, headers: Mapping[str, str], ledger: Ledger, layout: TableLayout) -> None:
    """Refuse a file's statement of another unit than the rules'. One that is over no quantity speaks for them all.

    `headers` has the user's name for each column that is read. A column that the layout scales is in another unit than
    the rules', so it may not state theirs. A column of figures that is not read, such as a total, may be in any unit.
    """
    faults, refused = Faults(), set[Cell]()
    quantities = [field for field in spec.fields if field.type.symbol and field.name in headers]
    scaled = [name for name, conversion in layout.conversions.items() if conversion.scale]
    figures = {column.place.column for column in ledger.ignored if any(map(str.isdigit, column.values[0]))}

    def is_unread(header: str | None) -> bool:
        return header is not None and (header in figures or is_total(header) or matches(header, layout.ignore))

    statements = [*(each for each in ledger.statements if not is_unread(each.header)), *_unit_columns(ledger.ignored)]
    for statement in statements:
        below = [field for field in quantities if headers[field.name] == statement.header]
        for field in below or quantities:
            units = _units_like(statement.text, field)
            states_own = _parts(field.type.symbol) in map(_parts, units)
            if not units or states_own != (field.name in scaled) or statement.place in refused:
                continue
            refused.add(statement.place)
            taken = say("The rules take `{column}` in {unit}.", column=field.name, unit=field.type.symbol)
            hint = say("Convert the values if need be, and correct the unit; or give a `scale` in a layout.")
            if states_own:
                hint = say("The layout scales it all the same. Remove the `scale`, or correct the unit.")
            faults.add("wrong-unit", listed([statement.source.says(units[0]), taken], " "), statement.place, hint)
    faults.refuse()


def _unit_columns(ignored: list[IgnoredColumn]) -> Iterator[Statement]:
    """Yield the values of each unread column that holds only a few single words, since they may be units."""
    for column in ignored:
        if (
            all(re.fullmatch(_TOKEN, value.strip("()[]")) for value in column.values)
            and len(column.values) <= _MOST_UNITS
        ):
            yield from (Statement(Spot.COLUMN, value, column.place) for value in column.values)


def _units_like(text: str, field: Field) -> list[str]:
    """Return the units in a text that are the field's, or could be taken for it."""
    for words, spelling in _SPELLINGS.items():
        text = re.sub(words, spelling, text, flags=re.IGNORECASE)
    if field.kind == "number" and (bare := re.search(_BARE_MULTIPLE, text)):
        return [bare[0]]
    own = _parts(field.type.symbol)
    tokens = re.findall(_TOKEN, re.sub(_AMOUNT, " ", text))
    tokens = [token for token in tokens if (len(token) > 1 and token.lower() != "in") or token in _CURRENCIES]
    return [token for token in tokens if _family(_parts(token)) == _family(own)]


def _parts(unit: str) -> list[str]:
    """Split a unit at its stroke, and spell each side in one way."""
    spelt = re.sub(r"euros?|[€$£]", lambda found: _CURRENCIES[found[0]], unit.casefold().replace(" ", ""))
    return spelt.split("/")


def _family(parts: list[str]) -> list[str]:
    """Units are of one family if they differ only by currency, by a multiple such as `k`, or by a last `h`."""
    return ["money" if _MONEY.fullmatch(part) else re.sub(r"^[kmgt]?(\w+?)h?$", r"\1", part) for part in parts]
