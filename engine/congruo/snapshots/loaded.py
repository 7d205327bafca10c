"""A table whose rows know where they were read."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import field
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from congruo.errors import Cell
from congruo.fixed import fixed
from congruo.language.values import NO, YES, plain_column
from congruo.messages import Notation, listed, say

ROW = "row"
FILE, PLACE = "_file", "_place"
"""Columns by which a frame says where each of its rows was read: a file's name, and the place in it."""

OWN_ROW, HEADER = "_own_row", "_header"
"""Where a value stood that was one of many across a row: the file's own row, and the header above it."""

ROW_TOTAL = "_row_total"
"""The total that the file gives for the row across which a value stood."""

LINE = "_line"
"""The line of a YAML document on which a row starts. It is 0 in a JSON document."""

PLACES = (ROW, FILE, PLACE, OWN_ROW, HEADER, LINE)

AND_THEN = say(", and ")
"""Stands between the steps that were taken with a cell."""

WRITTEN = "_written "
"""Starts the name of a column that keeps another's cells as they were written."""

HOUR_AND_QUARTER = "\x1f"
"""Stands between an hour and its quarter, where two of a file's columns give one period."""

IN_PLACE = "\0"
"""Stands between the parts of a packed place. No file's name and no XML can hold it."""


def packed_place(kind: str, *values: object) -> str:
    """Make a value of `PLACE`. A column holds only plain text, so a place is kept as its kind and its values."""
    return IN_PLACE.join([kind, *map(str, values)])


def place_in_words(place: str) -> str:
    """Word a value of `PLACE`. A caller's frame may give a place in its own words, which stay as they are."""
    match str(place).split(IN_PLACE):
        case ["row", row]:
            return say("row {row}", row=row)
        case ["column", row, zone]:
            return say("row {row} ({zone})", row=row, zone=zone)
        case ["period", line, zone, period]:
            return say("line {line} ({zone}, period {period})", line=line, zone=zone, period=period)
        case ["hour", line, zone, hour]:
            return say("line {line} ({zone}, hour {hour})", line=line, zone=zone, hour=hour)
        case ["transaction", number]:
            return say("transaction {number}", number=number)
        case ["answer", number, file, asked, *reasons]:
            template = "transaction {number}, which answers {file}, transaction {asked}"
            return listed([say(template, number=number, file=file, asked=asked), *reasons], "  ·  ")
    return place


def row_on_line(row: int, line: int | None) -> int | str:
    """Name a row. A document shows no rows' numbers, so its place is in words, with the line if that is known."""
    if line is None:
        return row
    return say("row {row} (line {line})", row=row, line=line) if line else say("row {row}", row=row)


def value_text(column: pl.Series, index: int, zone: str) -> str:
    """Write a value that has been read, as it stands in a sentence."""
    text = plain_column(column.slice(index, 1), zone)[0]
    if not text:
        return say("empty")
    if column.dtype == pl.Boolean:
        return YES if column[index] else NO
    return str(text) if column.dtype == pl.String else Notation(text)


def key_text(column: pl.Series, index: int, zone: str) -> str:
    """Write one of the values that tell a row apart, after the name of its column."""
    return listed([f"{column.name}=", "" if column[index] is None else value_text(column, index, zone)], "")


@fixed()
class FileOrigin:
    """One file or sheet of a table. The table's number for a row is the file's own number plus `shift`.

    `headers` holds the user's own name for each column. `across` names the columns that come from a run of columns, and
    `fixed` has the place of each column that the layout gives. `steps` says what was done to a column's cells.
    """

    file: str
    headers: Mapping[str, str] = field(default_factory=dict)
    across: tuple[str, ...] = ()
    fixed: Mapping[str, Cell] = field(default_factory=dict)
    steps: Mapping[str, str] = field(default_factory=dict)
    shift: int = 0


class Replacement(NamedTuple):
    """A row of the `old` table, and the row of an amending file that took its place."""

    old: "LoadedTable"
    old_index: int
    new: "LoadedTable"
    new_index: int
    zone: str

    def treatment(self, column: str) -> str:
        """Say how the new value was read, and which values it replaces, the latest first."""
        value = value_text(self.old.frame[column], self.old_index, self.zone)
        own = say("amends {value} in {cell}", value=value, cell=self.old.cell(self.old_index, column))
        earlier = self.old.replacement(self.old_index)
        return listed(
            [self.new.treatment(self.new_index, column), own, earlier.treatment(column) if earlier else ""], "; "
        )


@fixed()
class LoadedTable:
    """A typed table with a `row` column. `given` is False for an optional table that the snapshot lacks.

    `headers` holds the user's own name for each column, and `parts` holds the files or sheets that were read. Where a
    what-if replaced a value, `originals` has the value that was read, by row number and column. `amended` numbers the
    rows that come from amending files, and `replacements` has those among them that took another's place.
    `rows_of_other_days` counts the rows that were left out since no other table has their day.
    """

    file: str
    frame: pl.DataFrame
    given: bool = True
    headers: Mapping[str, str] = field(default_factory=dict)
    parts: tuple[FileOrigin, ...] = ()
    originals: Mapping[tuple[int, str], str] = field(default_factory=dict)
    replacements: Mapping[int, Replacement] = field(default_factory=dict)
    amended: tuple[int, ...] = ()
    rows_of_other_days: int = 0

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The declared columns that the user's table really has, or that its layout fixes."""
        return tuple(dict.fromkeys([*self.headers, *(name for part in self.parts for name in part.fixed)]))

    def cell(self, index: int, column: str | None = None) -> Cell:
        if replacement := self.replacement(index):
            return replacement.new.cell(replacement.new_index, column)
        part = self.part(index)
        header = column and part.headers.get(column, column)
        if file := self._at(index, FILE):
            return Cell(file, place_in_words(self._at(index, PLACE)), header if file == part.file else column)
        if column and column in part.fixed:
            return part.fixed[column]
        if part.across and column in (None, *part.across):
            header = self._at(index, HEADER)
        row = self._at(index, OWN_ROW) or self._at(index, ROW) - part.shift
        return Cell(part.file, row_on_line(row, self._at(index, LINE)), header)

    def treatment(self, index: int, column: str) -> str:
        """Say how a value came from what was written. The text is empty if the value was read as it stood."""
        if self.originals and (original := self.originals.get((self._at(index, ROW), column))):
            return say("a what-if, in place of {original}", original=original)
        if replacement := self.replacement(index):
            return replacement.treatment(column)
        part = self.part(index)
        if column in part.fixed:
            return say("fixed by the layout")
        if self.headers and column not in self.columns and column not in (*part.across, "row"):
            return say("the table has no such column")
        written = self.written(index, column)
        return say("written as {text}; {steps}", text=written, steps=part.steps[column]) if written else ""

    def replacement(self, index: int) -> Replacement | None:
        return self.replacements.get(self._at(index, ROW)) if self.replacements else None

    def written(self, index: int, column: str) -> str:
        """Return a cell as it was written if it had to be rewritten, and otherwise an empty text."""
        text, is_pair, quarter = str(self._at(index, WRITTEN + column) or "").partition(HOUR_AND_QUARTER)
        return say("hour {hour}, quarter {quarter}", hour=text, quarter=quarter) if is_pair else text

    def part(self, index: int) -> FileOrigin:
        """Return the file or sheet that a row came from. A part's rows start at its `shift` plus 2."""
        if len(self.parts) < 2:
            return self.parts[0] if self.parts else FileOrigin(self.file, self.headers)
        after = bisect_left(self.parts, self._at(index, ROW) - 1, key=lambda part: part.shift)
        return self.parts[max(after - 1, 0)]

    def _at(self, index: int, column: str) -> Any:
        return self._by_name[column].item(index) if column in self._by_name else None

    @cached_property
    def _by_name(self) -> dict[str, pl.Series]:
        return self.frame.to_dict()
