"""A layout file to a `Layout`, checked against the tables and columns of a rule set."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from congruo.errors import Cell, InputError, Problem, RuleError, suggest
from congruo.language.rounding import DIRECTIONS
from congruo.language.source import Source, Text
from congruo.rulesets.loading.document import MAX_BYTES, Map, decode, load
from congruo.rulesets.loading.library import RuleSet
from congruo.snapshots.faults import Faults, refusal
from congruo.snapshots.layouts.layout import (
    BLANK,
    ENDS,
    FILE_NAME,
    NO_LAYOUT,
    STARTS,
    AcrossNames,
    ColumnSource,
    Conversion,
    Layout,
    Substitute,
    TableLayout,
)
from congruo.system.files import reason

FORMAT = "1"

LayoutSource = str | PathLike[str] | Mapping[str, Any]
"""A layout's path, or what the file would hold."""

ColumnTypes = Mapping[str, str]
"""A table's declared columns, each with its type as a rule file names it."""

_ENTRIES = (
    "from",
    "sheet",
    "columns",
    "across",
    "fixed",
    "period_times",
    "month_first",
    "reverse_sign",
    "scale",
    "round",
    "ignore",
    "what_if",
)
_NUMBERS = ("number", "integer", "fraction")
_ROUNDINGS = [name for name in DIRECTIONS if name != "exact"]


def layout_for(ruleset: RuleSet, snapshot: object, given: LayoutSource | None) -> Layout:
    """The layout that is given, or else the one in the snapshot's folder, or else none."""
    source = _layout_in(snapshot) if given is None else given
    layout = NO_LAYOUT if source is None else read_layout(source, _declared(ruleset))
    for column in (each.column for table in layout.tables.values() for each in table.what_if):
        if column == ruleset.judged_by:
            raise mistake(column, f"`{column}` picks the revision, so it takes no what-if.", "Change it in the file.")
    return layout


def _layout_in(snapshot: object) -> Path | None:
    if not isinstance(snapshot, str | PathLike):
        return None
    try:
        return next((path for path in Path(snapshot).iterdir() if path.name.lower() == FILE_NAME), None)
    except OSError:
        return None  # it is no folder, or reading the snapshot says what is wrong with it


def _declared(ruleset: RuleSet) -> dict[str, dict[str, str]]:
    """The inputs of all the revisions, since one layout serves whichever is in force."""
    tables: dict[str, dict[str, str]] = {}
    for revision in ruleset.revisions.values():
        inputs = revision.text.section("inputs")
        for table in inputs:
            columns = inputs.section(table).section("columns")
            types = {str(name): str(columns.section(name).get("type", columns[name])) for name in columns}
            tables.setdefault(str(table), {}).update(types)
    return tables


def read_layout(source: LayoutSource, tables: Mapping[str, ColumnTypes]) -> Layout:
    """`tables` are the inputs that the layout may speak of."""
    if isinstance(source, Mapping):
        text = yaml.safe_dump(_as_text({"format": FORMAT, **source}), allow_unicode=True, sort_keys=False)
        file = Layout(FILE_NAME, text.encode())
    else:
        file = Layout(Path(source).name, _content(Path(source)), Path(source))
    document, faults, found = _document(file), Faults(), {}
    for name in document:
        with faults.gathering():
            if name not in ("format", "ignore"):
                _expect_among(name, tables, "a table of these rules")
                found[str(name)] = _TableReader(_entries(document, name), tables[name]).table()
    faults.refuse()
    return replace(file, tables=found, ignore=_texts(document, "ignore"))


def _as_text(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _as_text(each) for key, each in value.items()}
    return [_as_text(each) for each in value] if isinstance(value, list | tuple) else str(value)


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as cause:
        message = f"This layout cannot be opened: {reason(cause)}."
        raise refusal("unreadable", message, Cell(str(path)), "Check the path.") from None


def _document(file: Layout) -> Map:
    try:
        document, problems = load(Source(file.name, decode(file.content, file.name)))
    except RuleError as failure:
        document, problems = Map(), list(failure.problems)
    if problems and file.content.strip():
        raise InputError(*(replace(each, message=each.message.replace("rule file", "layout")) for each in problems))
    if document.get("format") != FORMAT:
        message = f"This release reads layouts of format {FORMAT}."
        raise refusal("layout", message, Cell(file.name), f"Start the file with the line `format: {FORMAT}`.")
    return document


class _TableReader:
    """Reads what a layout says under one table's name."""

    def __init__(self, entry: Map, types: ColumnTypes) -> None:
        self.entry, self.types = entry, types

    def table(self) -> TableLayout:
        for key in self.entry:
            _expect_among(key, _ENTRIES, "an entry of a layout")
        columns, fixed = _entries(self.entry, "columns"), _entries(self.entry, "fixed")
        across = self._across() if "across" in self.entry else None
        given = [*columns, *fixed, *(across or ())]
        for number, name in enumerate(given):
            self._column(name)
            if name in given[:number]:
                raise mistake(name, f"The layout gives `{name}` twice.", "Keep one.")
        return TableLayout(
            files=_texts(self.entry, "from"),
            sheet=_text(self.entry, "sheet") if "sheet" in self.entry else None,
            columns={str(name): self._source(columns, name) for name in columns},
            across=across,
            fixed={str(name): self._fixed(fixed, name) for name in fixed},
            period_times=self._period_times(),
            month_first=tuple(self._column(name, "date", "time") for name in _texts(self.entry, "month_first")),
            conversions=self._conversions(),
            ignore=_texts(self.entry, "ignore"),
            what_if=tuple(self._substitutes()),
        )

    def _period_times(self) -> str | None:
        if "period_times" not in self.entry:
            return None
        _expect_among(choice := _text(self.entry, "period_times"), (STARTS, ENDS), "what a period's time can be")
        return str(choice)

    def _substitutes(self) -> Iterator[Substitute]:
        for row in (rows := _entries(self.entry, "what_if")):
            if not re.fullmatch("[1-9][0-9]{0,11}", row):
                raise mistake(row, f"`{row}` is not the number of a row.", "Write it as `12: {amount: 5}`.")
            for name, value in _entries(rows, row).items():
                if not isinstance(value, Text):
                    raise mistake(name, f"`{name}` takes one value.", 'For an empty cell, write "".')
                yield Substitute(int(row), self._column(name), value)

    def _column(self, name: Text, *types: str) -> Text:
        _expect_among(name, self.types, "a column of this table")
        if types and self.types[name] not in types:
            fitting = [each for each, type in self.types.items() if type in types]
            hint = f"It suits: {', '.join(fitting)}." if fitting else "Remove it."
            raise mistake(name, f"This does not suit `{name}`, whose type is {self.types[name]}.", hint)
        return name

    def _source(self, columns: Map, name: Text) -> ColumnSource:
        parts = columns[name]
        if not isinstance(parts, Map):
            return ColumnSource(_text(columns, name))
        if set(parts) == {"date", "time"} and self.types[name] == "time":
            return ColumnSource(_text(parts, "date"), clock=_text(parts, "time"))
        if set(parts) == {"hour", "quarter"} and self.types[name] == "integer":
            return ColumnSource(_text(parts, "quarter"), hour=_text(parts, "hour"))
        hint = "Write one header; for a time, {date: A, time: B}; or for a period, {hour: A, quarter: B}."
        raise mistake(name, f"`{name}` cannot be put together from these.", hint)

    def _across(self) -> AcrossNames:
        across = _entries(self.entry, "across")
        if set(across) != {"headers", "cells"}:
            hint = "Name the column that each stands for, as in {headers: name, cells: amount}."
            raise mistake(self.entry.key("across"), "`across` takes `headers` and `cells`.", hint)
        return AcrossNames(_text(across, "headers"), _text(across, "cells"))

    def _fixed(self, fixed: Map, name: Text) -> Text:
        value = _text(fixed, name)
        if self.types[name] in _NUMBERS and "," in value:
            raise mistake(value, "A number in a layout has no comma.", "Write it as 1234.5.")
        return value

    def _conversions(self) -> dict[str, Conversion]:
        reversed_signs = _texts(self.entry, "reverse_sign")
        scales, roundings = _entries(self.entry, "scale"), _entries(self.entry, "round")
        for name in roundings:
            _expect_among(_text(roundings, name), _ROUNDINGS, "a direction of rounding")
        return {
            str(self._column(name, *_NUMBERS)): Conversion(
                name in reversed_signs, _scale(_text(scales, name)) if name in scales else None, roundings.get(name)
            )
            for name in (*reversed_signs, *scales, *roundings)
        }


def _scale(text: Text) -> Decimal:
    """A scale of 1 is refused since it is most likely a thousand, written as `1.000`."""
    if not re.fullmatch(r"[0-9]{1,10}(\.[0-9]{1,12})?", text) or Decimal(text) in (0, 1):
        hint = "Write the number to multiply by, with no separator of thousands: 1000, or 0.001."
        raise mistake(text, f"`{text}` is not a scale.", hint)
    return Decimal(text)


def mistake(where: Text, message: str, hint: str) -> InputError:
    return InputError(Problem("layout", message, where.place, hint))


def _expect_among(name: Text, choices: Collection[str], what: str) -> None:
    if name not in choices:
        raise mistake(name, f"`{name}` is not {what}.", suggest(name, choices))


def _entries(parent: Map, key: str) -> Map:
    if key in parent and not isinstance(parent[key], Map):
        hint = "Put them on indented lines below it, each as `name: value`."
        raise mistake(parent.key(key), f"`{key}` needs named entries.", hint)
    return parent.section(key)


def _texts(parent: Map, key: str) -> tuple[Text, ...]:
    """One value, or a list of them."""
    for value in parent.texts(key):
        if not isinstance(value, Text) or not value:
            hint = "Write one after the colon, in quotes if it starts with `[` or `{`."
            raise mistake(parent.key(key), f"`{key}` needs a plain value.", hint)
        if value == BLANK:
            raise mistake(value, f"`{key}` is still to be filled in.", "Replace these words, or remove the line.")
    return tuple(parent.texts(key))


def _text(parent: Map, key: str) -> Text:
    if len(values := _texts(parent, key)) != 1:
        raise mistake(parent.key(key), f"`{key}` takes one value.", "Put it in quotes if it starts with `[`.")
    return values[0]
