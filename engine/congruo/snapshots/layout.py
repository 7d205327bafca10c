"""Holds what a user says about their files: a layout for each table, and conventions for all of them."""

import codecs
import re
from collections.abc import Iterable, Mapping
from dataclasses import field, replace
from decimal import Decimal
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from congruo.errors import Problem, UsageError
from congruo.fixed import fixed
from congruo.language.source import Text
from congruo.messages import Notation, say
from congruo.rulesets.model import Input

FILE_NAME = "layout.yaml"
FILE_NAMES = re.compile(r"(?i)layout(?:\.ya?ml){1,2}(?:\.txt)?|layout\.txt")
"""The names under which a layout gets saved, where Windows hides the extension."""
BLANK = "FILL IN"
"""What an offered layout has where only the user knows the answer."""
STARTS, ENDS, NUMBERS = "starts", "ends", "numbers"
"""What a layout may say that the times of periods are."""
KEEP, SKIP, REVERSE = "keep", "skip", "reverse"
"""What a layout may say of the rows that have some mark."""
EVERY_COLUMN = "*"
LISTS = ("from", "ignore", "month_first", "day_first", "reverse_sign")
"""The entries that take several values. Where one is given twice, all its values count."""
FROM_DAY = re.compile(r"D(?: ?(?P<days>[-+] ?[0-9]{1,3}))?(?P<clock> [0-9].*)?")
"""A fixed date or time that counts from its row's day, as `D-1 16:30`."""

MARKS = {"point": ".", "comma": ","}


class ColumnSource(NamedTuple):
    """The header of a column. A time may have its `clock` in a second one, and a quarter-hour its `hour`."""

    header: Text
    clock: Text | None = None
    hour: Text | None = None


class AcrossNames(NamedTuple):
    """The declared columns that the remaining headers, and the cells under them, stand for."""

    headers: Text
    cells: Text


class Conversion(NamedTuple):
    """The steps that a layout takes with a column of numbers, in this order.

    `rounding` is a direction of the rules' `round`.
    """

    reverses_sign: bool = False
    scale: Decimal | None = None
    rounding: str | None = None

    @property
    def described(self) -> str:
        """What the layout did to a value, in words."""
        template = {
            (True, False, False): "the layout reversed its sign",
            (True, True, False): "the layout reversed its sign and scaled it by {scale}",
            (True, True, True): "the layout reversed its sign and scaled it by {scale} and rounded it {direction}",
            (True, False, True): "the layout reversed its sign and rounded it {direction}",
            (False, True, False): "the layout scaled it by {scale}",
            (False, True, True): "the layout scaled it by {scale} and rounded it {direction}",
            (False, False, True): "the layout rounded it {direction}",
        }[self.reverses_sign, bool(self.scale), bool(self.rounding)]
        return say(template, scale=Notation(format(self.scale or 1, "f")), direction=self.rounding)


class Substitute(NamedTuple):
    """A value to take in place of one cell's. `row` is the table's own number for the row."""

    row: int
    column: Text
    value: Text


@fixed()
class TableLayout:
    """The part of a layout that is about one table. It goes by the names of the declared columns."""

    files: tuple[Text, ...] = ()
    sheet: Text | None = None
    columns: Mapping[str, ColumnSource] = field(default_factory=dict)
    across: AcrossNames | None = None
    fixed: Mapping[str, Text] = field(default_factory=dict)
    day_from_name: Text | None = None
    period_times: str | None = None
    period_minutes: int | None = None
    stops_early: bool = False
    month_first: tuple[str, ...] = ()
    day_first: tuple[str, ...] = ()
    zones: Mapping[str, str] = field(default_factory=dict)
    times_of_day: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    rows: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    repeats: str | None = None
    letter_case: str | None = None
    checks_totals: bool = True
    may_be_absent: bool = False
    conversions: Mapping[str, Conversion] = field(default_factory=dict)
    ignore: tuple[Text, ...] = ()
    what_if: tuple[Substitute, ...] = ()

    def zone_of(self, column: str) -> str | None:
        """Return the zone of a column's times, if it is stated."""
        return self.zones.get(EVERY_COLUMN) or self.zones.get(column)

    def as_written(self, spec: Input) -> Input:
        """Return the table under the user's names, by which a reader finds its sheet and its header."""
        if not self.columns and not self.sheet:
            return spec
        headers = {name: (str(source.header),) for name, source in self.columns.items()}
        fields = tuple(replace(each, aliases=headers.get(each.name, each.aliases)) for each in spec.fields)
        return replace(spec, fields=fields, aliases=(str(self.sheet),) if self.sheet else spec.aliases)


PLAIN_TABLE = TableLayout()


class ExpectedGap(NamedTuple):
    """A gap that the user vouches for, and why. With `values`, only the gaps that have those values are meant."""

    code: Text
    because: str
    values: Mapping[Text, Text]


@fixed()
class Layout:
    """A layout file, with the `content` that was read and its `entries`. `ignore` names files and sheets.

    `advice` says where to save a layout for files that are not the snapshot's.
    """

    name: str = ""
    content: bytes = b""
    path: Path | None = None
    entries: Mapping[Text, Any] = field(default_factory=dict)
    tables: Mapping[str, TableLayout] = field(default_factory=dict)
    ignore: tuple[Text, ...] = ()
    expected_gaps: tuple[ExpectedGap, ...] = ()
    advice: str = ""

    def of(self, table: str) -> TableLayout:
        return self.tables.get(table, PLAIN_TABLE)


NO_LAYOUT = Layout()


def matches(name: str, patterns: Iterable[str]) -> bool:
    """Whether a name fits a pattern, in any case. `*` stands for any run of characters, and `?` for one."""
    return any(fnmatchcase(_comparable(name), _comparable(pattern).replace("[", "[[]")) for pattern in patterns)


def _comparable(name: str) -> str:
    return re.sub(r"\s+", " ", normalize("NFC", name).strip()).casefold()


@fixed()
class Conventions:
    """The user's word on how all of a snapshot's files are written.

    `decimal` is `point` or `comma`, and `encoding` is a name such as `cp850`. None leaves it to each file's evidence.
    """

    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, *MARKS):
            hint = say("Write `point` for 1,234.5 or `comma` for 1.234,5.")
            message = say("`{decimal}` is not a decimal mark.", decimal=self.decimal)
            raise UsageError(Problem("usage", message, hint=hint))
        try:
            "".encode(codecs.lookup("utf-8" if self.encoding is None else self.encoding).name)
        except (LookupError, ValueError):
            hint = say("Name one such as utf-8, utf-16, cp1252, cp850 or mac-roman.")
            message = say("`{encoding}` is not an encoding.", encoding=self.encoding)
            raise UsageError(Problem("usage", message, hint=hint)) from None
