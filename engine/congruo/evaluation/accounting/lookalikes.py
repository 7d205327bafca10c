"""Columns that are not read, though their values are like those of an optional column that is absent."""

import re
from collections.abc import Iterator, Mapping

import polars as pl

from congruo.evaluation.accounting.names import InputColumn, NameMatching
from congruo.messages import listed, say
from congruo.rulesets.model import Field, Program
from congruo.snapshots.cells.parsing import typed
from congruo.snapshots.layouts.layout import MARKS
from congruo.snapshots.ledger import IgnoredColumn, Ledger
from congruo.snapshots.names import by_spelling, folded, is_remark
from congruo.snapshots.questions import Meaning, Question, question
from congruo.snapshots.readers.grid import NATIVE

_PLACEHOLDERS = {"", "na", "nd"}
"""What people write for no value, once folded. A dash folds to nothing."""
_SHORT_YEAR = r"^([0-9]{1,2}[-/.](?:[0-9]{1,2}|[A-Za-z]{3})[-/.])([0-9]{2}(?: .*)?)$"
"""A date that would be refused for its year is a date all the same."""
_SERIAL = re.compile(NATIVE + r"([0-9]{5})(?:\.0*|(\.[0-9]+))?")
_PLAUSIBLE_SERIALS = range(42005, 53328)
"""The numbers that Excel stores for the days of 2015 to 2045. They show in a cell that has lost its format."""


class Lookalikes:
    """Compares the ignored columns of a snapshot with the optional ones of a program."""

    def __init__(self, program: Program, names: NameMatching) -> None:
        self._inputs, self._zone, self._names = program.inputs, program.zone, names

    def questions(self, ledgers: Mapping[str, Ledger]) -> Iterator[Question]:
        for name, spec in self._inputs.items():
            for column in ledgers[name].ignored if name in ledgers else ():
                absent = [field for field in spec.fields if field.name in column.absent and field.may_be_absent]
                if like := [field.name for field in absent if self._resembles(name, column, field)]:
                    header, names = column.place.column, listed((f"`{each}`" for each in like), " or ")
                    meanings = [
                        Meaning(say("If it is `{name}`", name=each), {name: {"columns": {each: header}}})
                        for each in like
                    ]
                    meanings.append(Meaning("If it plays no part", {name: {"ignore": [header]}}))
                    message = say("This column is not read, and its values could be those of {names}.", names=names)
                    yield question("ignored_column", message, column.place, *meanings)

    def _resembles(self, table: str, column: IgnoredColumn, field: Field) -> bool:
        header = column.place.column or ""
        values = [value for value in column.values if folded(value) not in _PLACEHOLDERS]
        if not values or (is_remark(header) and field.type.kind != "text"):
            return False
        if field.type.kind == "text" and field.type.codes is None:
            return self._has_known_names(values, InputColumn(table, field.name))
        if field.type.kind == "number" and not self._may_measure(header, values, field):
            return False
        if field.type.kind in ("date", "time") and all(_is_serial(value, field) for value in values):
            return self._may_measure(header, values, field)
        cells = pl.Series(values, dtype=pl.String).str.replace(_SHORT_YEAR, "${1}20${2}")
        readable = max((typed(cells, field, self._zone, mark).drop_nulls() for mark in MARKS), key=len)
        if field.kind == "fraction":
            readable = readable.filter(readable.is_between(0, 1))
        if field.type.kind in ("number", "yes/no"):
            return len(readable) == len(values)
        return len(readable) > 0

    def _has_known_names(self, values: list[str], column: InputColumn) -> bool:
        """Whether one is a word that the rules look for there, or a name that they would match it with."""
        ours = {value.lstrip(NATIVE).casefold() for value in values}
        origins = self._names.counterparts.get(column, ())
        return any(name.casefold() in ours for origin in origins for name in self._names.distinct(origin))

    def _may_measure(self, header: str, values: list[str], field: Field) -> bool:
        """Not if it counts the rows, is named after another column of the rules, or states another unit."""
        name, _, unit = header.replace("[", "(").partition("(")
        others = by_spelling(each for spec in self._inputs.values() for each in spec.fields)
        if others.get(folded(name), field.name) != field.name:
            return False
        if unit and field.kind != "fraction" and folded(unit.replace("€", "EUR")) != folded(field.type.symbol):
            return False
        return len(values) < 5 or [value.lstrip(NATIVE) for value in values] != [str(n + 1) for n in range(len(values))]


def _is_serial(value: str, field: Field) -> bool:
    """Whether it is a stored number that Excel could show as a value of the field. Only a time has a fraction."""
    if not (found := _SERIAL.fullmatch(value)):
        return False
    day, fraction = found.groups()
    return int(day) in _PLAUSIBLE_SERIALS and (not fraction or field.type.kind == "time")
