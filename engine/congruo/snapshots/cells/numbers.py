"""Numbers as people write them, and the evidence for a file's decimal mark. Nothing is rounded but float noise."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Context, Decimal
from itertools import product
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell, InputError
from congruo.language.types import DIGITS, WHOLE_DIGITS
from congruo.rulesets.model import Field
from congruo.snapshots.conventions import MARKS
from congruo.snapshots.faults import quoted, refusal
from congruo.snapshots.ledger import Ledger
from congruo.snapshots.loaded import ROW, LoadedTable
from congruo.snapshots.questions import Meaning, Question, question
from congruo.snapshots.readers.grid import NATIVE, Habit

WHOLE = WHOLE_DIGITS - 3
_DOUBLE = Context(prec=15)
_NOISE_BELOW = 10**12
"""In a larger number, the sixteenth digit may be one that matters."""

_FIRST = 1000
_OTHER = {"point": "comma", "comma": "point"}
_SPACES = " \u00a0\u2009\u202f'\u2019"
_BEFORE, _AFTER = r"^[-+(\u2212€ \u00a0]*", r"[-)%\u2212€ \u00a0]*$"
_NEGATIVE = re.compile(r"(€?)\s?(?:\(\s?([^()]+?)\s?\)|([^-]+?)\s?-)\s?(€?)")
"""As accountants write it: `(20)` or `20-`."""


def _digits(name: str) -> str:
    mark, group = re.escape(MARKS[name]), MARKS[_OTHER[name]] + _SPACES
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+)"
    return rf"(?:{whole}(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?"


_NUMBER = {name: re.compile(rf"([-+]?)({_digits(name)})( ?%)?") for name in MARKS}


class Sighting(NamedTuple):
    row: int
    text: str
    cell: Cell


class Evidence:
    """For each mark, the first cell that is a number only with that mark, and the first like `1.234` that has it.

    `amount` is the first such cell in the columns of `amounts` of money, where three decimals are not usual.
    """

    def __init__(self, table: str, amounts: Collection[str] = ()) -> None:
        self._table, self._amounts = table, amounts
        self.amount: Sighting | None = None
        self.proofs: dict[str, Sighting] = {}
        self.doubts: dict[str, Sighting] = {}
        self.is_grouped = False

    def gather(self, table: LoadedTable, columns: Sequence[str]) -> None:
        """The first rows of every column come first, since they usually settle it."""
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
        fits = {each: cells.str.contains(_BEFORE + _digits(each) + _AFTER) for each in MARKS}
        sightings = [(self.proofs, each, fits[each] & ~fits[_OTHER[each]]) for each in MARKS]
        for found, key, mask in [*sightings, (self.doubts, name, fits["point"] & fits["comma"])]:
            if key not in found and mask.any():
                index = where[mask.arg_true()[0]]
                found[key] = Sighting(table.frame[ROW][index], table.frame[column][index], table.cell(index, column))
        if column in self._amounts and not self.amount:
            for index in where.filter(fits["point"] & fits["comma"]).head(1):
                self.amount = Sighting(table.frame[ROW][index], table.frame[column][index], table.cell(index, column))
        self.is_grouped |= bool((fits[_OTHER[name]] & ~fits[name]).any())

    def mark(self, habit: Habit, stated: str | None, laid_out: str | None, ledger: Ledger) -> tuple[str, str]:
        """The file's decimal mark, and why in words. The words are empty if no number depends on it.

        A mark may be `stated` for all files that cannot tell, or `laid_out` for this table, whatever its habit.
        """
        if laid_out:
            habit, stated = "none", laid_out
        authority = "the layout" if laid_out else "--decimal"
        if len(self.proofs) == 2:
            first, second = sorted(self.proofs.items(), key=lambda item: item[1].row)
            message = f"{quoted(second[1].text)} has a decimal {second[0]}, but {_seen(first[1])} has a {first[0]}."
            raise refusal("mixed-decimals", message, second[1].cell, "Write all of a file's numbers in one way.")
        for name, proof in self.proofs.items():
            # Reading `1.234` as a thousand and more, against the habit of such files, takes more than one odd cell.
            doubt = self.doubts.get(_OTHER[name])
            if doubt and habit == _OTHER[name] and stated != name and (habit == "point" or not self.is_grouped):
                message = f"{quoted(doubt.text)} seems to have a decimal {habit}, but {_seen(proof)} has a {name}."
                hint = f"Write all of a file's numbers in one way, or confirm the {name} with --decimal {name}."
                raise refusal("mixed-decimals", message, doubt.cell, hint)
            if self.doubts and stated == _OTHER[name] and not habit == name == "point":
                message = f"{quoted(proof.text)} has a decimal {name}, and {authority} says {stated}."
                raise refusal("mixed-decimals", message, proof.cell, "Correct the one that is wrong.")
            return name, f"decimal {name}, as in {_seen(proof)}"
        if not self.doubts:
            return "point", ""
        is_usual = list(self.doubts) == [habit]
        if stated and (self.amount or not (is_usual and habit == "point")):
            return stated, f"decimal {stated}, by {authority}"
        if is_usual:
            if self.amount:
                ledger.ask(self._question(self.amount))
            return habit, f"decimal {habit}, as is usual in such a file"
        raise InputError(self._question(next(doubt for name, doubt in self.doubts.items() if name != habit)))

    def _question(self, doubt: Sighting) -> Question:
        def meaning(name: str) -> Meaning:
            digits = doubt.text.replace(MARKS[_OTHER[name]], "")
            words = f"has a decimal {name}" if digits == doubt.text else f"is {digits}"
            return Meaning(f"If it {words}", {self._table: {"decimal": name}})

        message = f"{quoted(doubt.text)} may have decimals or thousands, and nothing else in the file tells which."
        asked = question("ambiguous-number", message, doubt.cell, *map(meaning, MARKS))
        return replace(
            asked, hint=f"{asked.hint}\n    --decimal point or --decimal comma says it for all files at once."
        )


def _seen(sighting: Sighting) -> str:
    return f"{quoted(sighting.text)} in row {sighting.row}"


def fit_as_they_are(cells: pl.Series, field: Field) -> bool:
    """Whether a column of integers or decimals has no more whole digits, and no more places, than a cell may."""
    places = cells.dtype.scale if isinstance(cells.dtype, pl.Decimal) else 0
    if not (cells.dtype.is_integer() or cells.dtype.is_decimal()) or places > field.type.places:
        return False
    return all(abs(Decimal(str(end or 0))) < 10**WHOLE for end in (cells.min(), cells.max()))


def plain_numbers(cells: pl.Series, field: Field, mark: str) -> pl.Series:
    """Whole columns at once, for the cells that need no thought. The rest are null."""
    places, point = field.type.places, re.escape(MARKS[mark])
    if not places and (whole := cells.cast(pl.Int64, strict=False)).null_count() == cells.null_count():
        return _kept(whole, whole.is_between(-(10**WHOLE), 10**WHOLE, closed="none"))
    grouped = rf"|[1-9][0-9]{{0,2}}(?:{re.escape(MARKS[_OTHER[mark]])}[0-9]{{3}}){{1,4}}"
    decimals = rf"(?:{point}[0-9]{{0,{places}}}0{{0,9}})?$"
    fits = cells.str.contains(rf"^[-+]?[0-9]{{1,{WHOLE}}}{decimals}")
    if not fits.all():
        native = cells.str.contains(rf"^\x00-?[0-9]{{1,{WHOLE}}}(?:\.[0-9]{{0,{places}}})?$")
        fits = cells.str.contains(rf"^[-+]?(?:[0-9]{{1,{WHOLE}}}{grouped}){decimals}")
        bare = _kept(cells, fits).str.replace_all(MARKS[_OTHER[mark]], "", literal=True)
        cells = cells.str.strip_prefix(NATIVE).zip_with(native, bare) if native.any() else bare
    if mark == "comma":
        cells = cells.str.replace(",", ".", literal=True)
    return cells.cast(pl.Decimal(DIGITS, places), strict=False).cast(field.type.dtype)


def _kept(cells: pl.Series, mask: pl.Series) -> pl.Series:
    return cells if mask.all() else pl.select(pl.when(mask).then(cells)).to_series()


def number(text: str, field: Field, mark: str) -> Decimal | int:
    """One cell. A ValueError says why it is not a number for this column."""
    mark, bare = "point" if text.startswith(NATIVE) else mark, text.lstrip(NATIVE).replace("\u2212", "-")
    if len(bare) <= 100 and (negative := _NEGATIVE.fullmatch(bare)):
        bare = "-" + "".join(filter(None, negative.groups()))
    if field.type.symbol.startswith("EUR"):
        bare = re.sub(r"^([-+]?)€\s?|\s?€$", r"\1", bare, count=1)
    if len(bare) > 100 or not (parts := _NUMBER[mark].fullmatch(bare.replace("\u00a0", " "))):
        raise ValueError("is not a number")
    sign, digits, percent = parts.groups()
    if percent and field.kind != "fraction":
        raise ValueError("is a percentage, and this column takes none")
    digits = re.sub(f"[{MARKS[_OTHER[mark]]}{_SPACES}]", "", digits).replace(",", ".")
    exact = Context(prec=120)
    value = exact.scaleb(Decimal(sign + digits), -2 if percent else 0)
    if value.copy_abs() >= 10**WHOLE:
        raise ValueError(f"has more than {WHOLE} whole digits")
    for each in (value, _DOUBLE.plus(value))[: 1 + (value.copy_abs() < _NOISE_BELOW)]:
        if (fitted := exact.quantize(each, Decimal((0, (1,), -field.type.places)))) == each:
            return fitted if field.type.places else int(fitted)
    raise ValueError(f"has more than {field.type.places} decimal places" if field.type.places else "is not whole")
