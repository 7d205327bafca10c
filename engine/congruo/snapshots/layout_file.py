"""Reads a layout file into a `Layout`, and checks it against the tables and columns of a rule set."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any

from congruo.errors import Cell, InputError, RuleError, suggest
from congruo.language.rounding import DIRECTIONS
from congruo.language.source import Source, Text
from congruo.language.zones import zone_named
from congruo.messages import Option, listed, say
from congruo.rulesets.compiling.module import with_extended
from congruo.rulesets.loading.document import MAX_BYTES, Map, RuleFileWalker, decode, load
from congruo.rulesets.loading.library import Library, RuleSet
from congruo.snapshots.faults import Faults, refusal
from congruo.snapshots.layout import (
    BLANK,
    ENDS,
    EVERY_COLUMN,
    FILE_NAME,
    FILE_NAMES,
    KEEP,
    LISTS,
    MARKS,
    NO_LAYOUT,
    NUMBERS,
    REVERSE,
    SKIP,
    STARTS,
    AcrossNames,
    ColumnSource,
    Conversion,
    ExpectedGap,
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
    "day_from_name",
    "period_times",
    "period_minutes",
    "stops_early",
    "month_first",
    "day_first",
    "time_zone",
    "time_of_day",
    "decimal",
    "values",
    "rows",
    "repeats",
    "letter_case",
    "totals",
    "may_be_absent",
    "reverse_sign",
    "scale",
    "round",
    "ignore",
    "what_if",
)
_NUMBERS = ("number", "integer", "fraction")
_ROUNDINGS = [name for name in DIRECTIONS if name != "exact"]


def layout_for(library: Library, name: str, snapshot: object, given: LayoutSource | None) -> Layout:
    """Return the layout that is given, or else the one in the snapshot's folder, or else an empty one."""
    ruleset = library.ruleset(name)
    source = layout_in(snapshot) if given is None else given
    layout = NO_LAYOUT if source is None else read_layout(source, declared_columns(library, ruleset))
    for column in (each.column for table in layout.tables.values() for each in table.what_if):
        if column == ruleset.judged_by:
            message = say("`{column}` picks the revision, so it takes no what-if.", column=column)
            raise mistake(column, message, say("Change it in the file."))
    return layout


def layout_in(snapshot: object) -> Path | None:
    if not isinstance(snapshot, str | PathLike):
        return None
    try:
        found = sorted(path for path in Path(snapshot).iterdir() if FILE_NAMES.fullmatch(path.name))
    except OSError:
        return None  # it is no folder, or reading the snapshot says what is wrong with it
    if len(found) > 1:
        message = say("This and `{file}` could each be the layout.", file=found[0].name)
        hint = say("Keep one, or name one with {option}.", option=Option("layout"))
        raise refusal("layout", message, Cell(found[1].name), hint)
    return next(iter(found), None)


def declared_columns(library: Library, ruleset: RuleSet) -> dict[str, dict[str, str]]:
    """Return the inputs of all the revisions, since one layout serves whichever is in force."""
    tables: dict[str, dict[str, str]] = {}
    for revision in with_extended(library, ruleset):
        inputs = revision.text.section("inputs")
        for table in inputs:
            columns = inputs.section(table).section("columns")
            types = {str(name): str(columns.section(name).get("type", columns[name])) for name in columns}
            tables.setdefault(str(table), {}).update(types)
    return tables


def read_layout(source: LayoutSource, tables: Mapping[str, ColumnTypes]) -> Layout:
    """Read a layout that may speak of these input `tables`."""
    if isinstance(source, Mapping):
        import yaml

        text = yaml.safe_dump(_as_text({"format": FORMAT, **source}), allow_unicode=True, sort_keys=False)
        file = Layout(FILE_NAME, text.encode())
    else:
        file = Layout(Path(source).name, _content(Path(source)), Path(source))
    document, faults, found = _document(file), Faults(), {}
    for name in document:
        with faults.gathering():
            if name not in ("format", "ignore", "expected_gaps"):
                _expect_among(name, tables, say("`{name}` is not a table of these rules.", name=name))
                found[str(name)] = _TableReader(_entries(document, name), tables[name]).table()
    faults.refuse()
    gaps = tuple(_expected_gaps(_entries(document, "expected_gaps")))
    return replace(file, entries=document, tables=found, ignore=_texts(document, "ignore"), expected_gaps=gaps)


def _expected_gaps(entries: Map) -> Iterator[ExpectedGap]:
    """Under a gap's code stands a reason, or entries that each give a reason and the values of the gaps meant."""
    for code in entries:
        for entry in entries.texts(code):
            if isinstance(entry, Map) and entry.get("because"):
                values = {name: _text(entry, name) for name in entry if name != "because"}
                yield ExpectedGap(code, str(_text(entry, "because")), values)
            elif isinstance(entry, Text) and entry not in ("", "yes", "true"):
                yield ExpectedGap(code, str(entry), {})
            else:
                hint = say("Write it after the colon, or under `because` beside the day or name that is meant.")
                raise mistake(code, say("An expected gap needs a reason."), hint)


def _as_text(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _as_text(each) for key, each in value.items()}
    return [_as_text(each) for each in value] if isinstance(value, list | tuple) else str(value)


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as cause:
        message = say("This layout cannot be opened: {reason}.", reason=reason(cause))
        raise refusal("unreadable", message, Cell(str(path)), say("Check the path.")) from None


def _document(file: Layout) -> Map:
    try:
        document, problems = load(Source(file.name, decode(file.content, file.name)), _LayoutWalker)
    except RuleError as failure:
        document, problems = Map(), list(failure.problems)
    if problems and file.content.strip():
        raise InputError(*problems)
    if document.get("format", FORMAT) != FORMAT:
        message = say("This release reads layouts of format {format}.", format=FORMAT)
        hint = say("Start the file with the line `format: {format}`.", format=FORMAT)
        raise refusal("layout", message, Cell(file.name), hint)
    return document


class _LayoutWalker(RuleFileWalker):
    """A name may be given twice where the two agree, so that each answer to a question can be a line of its own."""

    def mapping(self, pairs: list[tuple[Any, Any]], event: Any) -> Map:
        joined, clashing = Map(), []
        for key, value in pairs:
            if not isinstance(key, Text):
                clashing.append((key, value))
            elif isinstance(earlier := joined.get(key), Map) and isinstance(value, Map):
                joined[key] = self.mapping([*earlier.items(), *value.items()], event)
            elif key in joined and key in LISTS:
                joined[key] = [*joined.texts(key), *(value if isinstance(value, list) else [value])]
            elif joined.setdefault(key, value) != value:
                clashing.append((key, value))
        return super().mapping([*joined.items(), *clashing], event)


class _TableReader:
    """Reads what a layout says under one table's name."""

    def __init__(self, entry: Map, types: ColumnTypes) -> None:
        self.entry, self.types = entry, types

    def table(self) -> TableLayout:
        for key in self.entry:
            _expect_among(key, _ENTRIES, say("`{name}` is not an entry of a layout.", name=key))
        columns, fixed = _entries(self.entry, "columns"), _entries(self.entry, "fixed")
        across = self._across() if "across" in self.entry else None
        day = self._column(_text(self.entry, "day_from_name"), "date") if "day_from_name" in self.entry else None
        given = [*columns, *fixed, *(across or ()), *([day] if day else ())]
        for number, name in enumerate(given):
            self._column(name)
            if name in given[:number]:
                raise mistake(name, say("The layout gives `{name}` twice.", name=name), say("Keep one."))
        return TableLayout(
            files=_texts(self.entry, "from"),
            sheet=_text(self.entry, "sheet") if "sheet" in self.entry else None,
            columns={str(name): self._source(columns, name) for name in columns},
            across=across,
            fixed={str(name): self._fixed(fixed, name) for name in fixed},
            day_from_name=day,
            period_times=_choice(self.entry, "period_times", STARTS, ENDS, NUMBERS),
            period_minutes=self._period_minutes(),
            stops_early=_choice(self.entry, "stops_early", "yes", "no") == "yes",
            month_first=self._dated("month_first"),
            day_first=self._dated("day_first"),
            zones=self._zones(),
            times_of_day=self._times_of_day(),
            decimal=_choice(self.entry, "decimal", *MARKS),
            values=self._values(),
            rows=self._rows(),
            repeats=_choice(self.entry, "repeats", "once", "each"),
            letter_case=_choice(self.entry, "letter_case", "ignored", "matters"),
            checks_totals=_choice(self.entry, "totals", "checked", "unchecked") != "unchecked",
            may_be_absent=_choice(self.entry, "may_be_absent", "yes", "no") == "yes",
            conversions=self._conversions(),
            ignore=_texts(self.entry, "ignore"),
            what_if=tuple(self._substitutes()),
        )

    def _period_minutes(self) -> int | None:
        if "period_minutes" not in self.entry:
            return None
        if not re.fullmatch("[1-9][0-9]{0,2}", text := _text(self.entry, "period_minutes")):
            raise mistake(
                text, say("`{text}` is not a number of minutes.", text=text), say("For hourly rows, write 60.")
            )
        return int(text)

    def _dated(self, key: str) -> tuple[Text, ...]:
        """Read a list of columns of dates. Columns of periods count, since a date and a time may give a period."""
        names = tuple(self._column(name, "date", "time", "integer") for name in _texts(self.entry, key))
        for name in (each for each in names if key == "day_first" and each in self.entry.texts("month_first")):
            raise mistake(name, say("`{name}` is under `month_first` too.", name=name), say("Keep one."))
        return names

    def _zones(self) -> dict[str, str]:
        if "time_zone" not in self.entry:
            return {}
        if not (zone := zone_named(text := _text(self.entry, "time_zone"))):
            message = say("`{text}` is not a time zone.", text=text)
            raise mistake(text, message, say("Write UTC, UTC+1 or a name such as Europe/London."))
        return {EVERY_COLUMN: zone}

    def _times_of_day(self) -> dict[str, str]:
        times = _entries(self.entry, "time_of_day")
        for text in (_text(times, self._column(name, "time")) for name in times):
            if not re.fullmatch("(?:[01]?[0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9])?", text):
                raise mistake(text, say("`{text}` is not a time of day.", text=text), say("Write it as 16:30."))
        return {str(name): str(text) for name, text in times.items()}

    def _values(self) -> dict[str, dict[str, str]]:
        columns = _entries(self.entry, "values")
        words = {str(self._column(name, "text")): _entries(columns, name) for name in columns}
        return {name: {str(word): str(_text(each, word)) for word in each} for name, each in words.items()}

    def _rows(self) -> dict[str, dict[str, str]]:
        headers = _entries(self.entry, "rows")
        marks = {str(header): _entries(headers, header) for header in headers}
        return {
            header: {str(mark): str(_choice(each, mark, KEEP, SKIP, REVERSE)) for mark in each}
            for header, each in marks.items()
        }

    def _substitutes(self) -> Iterator[Substitute]:
        for row in (rows := _entries(self.entry, "what_if")):
            if not re.fullmatch("[1-9][0-9]{0,11}", row):
                message = say("`{row}` is not the number of a row.", row=row)
                raise mistake(row, message, say("Write it as `12: {{amount: 5}}`."))
            for name, value in _entries(rows, row).items():
                if not isinstance(value, Text):
                    raise mistake(
                        name, say("`{name}` takes one value.", name=name), say('For an empty cell, write "".')
                    )
                yield Substitute(int(row), self._column(name), value)

    def _column(self, name: Text, *types: str) -> Text:
        _expect_among(name, self.types, say("`{name}` is not a column of this table.", name=name))
        if types and self.types[name] not in types:
            fitting = [each for each, type in self.types.items() if type in types]
            hint = say("It suits: {columns}.", columns=listed(fitting)) if fitting else say("Remove it.")
            message = say("This does not suit `{name}`, whose type is {type}.", name=name, type=self.types[name])
            raise mistake(name, message, hint)
        return name

    def _source(self, columns: Map, name: Text) -> ColumnSource:
        parts = columns[name]
        if not isinstance(parts, Map):
            return ColumnSource(_text(columns, name))
        if set(parts) == {"date", "time"} and self.types[name] == "time":
            return ColumnSource(_text(parts, "date"), clock=_text(parts, "time"))
        if set(parts) == {"hour", "quarter"} and self.types[name] == "integer":
            return ColumnSource(_text(parts, "quarter"), hour=_text(parts, "hour"))
        hint = say("Write one header; for a time, {{date: A, time: B}}; or for a period, {{hour: A, quarter: B}}.")
        raise mistake(name, say("`{name}` cannot be put together from these.", name=name), hint)

    def _across(self) -> AcrossNames:
        across = _entries(self.entry, "across")
        if set(across) != {"headers", "cells"}:
            hint = say("Name the column that each stands for, as in {{headers: name, cells: amount}}.")
            raise mistake(self.entry.key("across"), say("`across` takes `headers` and `cells`."), hint)
        return AcrossNames(_text(across, "headers"), _text(across, "cells"))

    def _fixed(self, fixed: Map, name: Text) -> Text:
        value = _text(fixed, name)
        if self.types[name] in _NUMBERS and "," in value:
            raise mistake(value, say("A number in a layout has no comma."), say("Write it as 1234.5."))
        return value

    def _conversions(self) -> dict[str, Conversion]:
        reversed_signs = _texts(self.entry, "reverse_sign")
        scales, roundings = _entries(self.entry, "scale"), _entries(self.entry, "round")
        for text in (_text(roundings, name) for name in roundings):
            _expect_among(text, _ROUNDINGS, say("`{text}` is not a direction of rounding.", text=text))
        return {
            str(self._column(name, *_NUMBERS)): Conversion(
                name in reversed_signs, _scale(_text(scales, name)) if name in scales else None, roundings.get(name)
            )
            for name in (*reversed_signs, *scales, *roundings)
        }


def _choice(parent: Map, key: str, *choices: str) -> str | None:
    if key not in parent:
        return None
    choice = _text(parent, key)
    _expect_among(choice, choices, say("`{choice}` is not a choice for `{key}`.", choice=choice, key=key))
    return str(choice)


def _scale(text: Text) -> Decimal:
    """A scale of 1 is refused since it is most likely a thousand, written as `1.000`."""
    if not re.fullmatch(r"[0-9]{1,10}(\.[0-9]{1,12})?", text) or Decimal(text) in (0, 1):
        hint = say("Write the number to multiply by, with no separator of thousands: 1000, or 0.001.")
        raise mistake(text, say("`{text}` is not a scale.", text=text), hint)
    return Decimal(text)


def mistake(where: Text, message: str, hint: str) -> InputError:
    return refusal("layout", message, where.place, hint)


def _expect_among(name: Text, choices: Collection[str], message: str) -> None:
    if name not in choices:
        raise mistake(name, message, suggest(name, choices))


def _entries(parent: Map, key: str) -> Map:
    if key in parent and not isinstance(parent[key], Map):
        hint = say("Put them on indented lines below it, each as `name: value`.")
        raise mistake(parent.key(key), say("`{key}` needs named entries.", key=key), hint)
    return parent.section(key)


def _texts(parent: Map, key: str) -> tuple[Text, ...]:
    """Read an entry that has one value or a list of them."""
    for value in parent.texts(key):
        if not isinstance(value, Text) or not value:
            hint = say("Write one after the colon, in quotes if it starts with `[` or `{{`.")
            raise mistake(parent.key(key), say("`{key}` needs a plain value.", key=key), hint)
        if value == BLANK:
            message = say("`{key}` is still to be filled in.", key=key)
            raise mistake(value, message, say("Replace these words, or remove the line."))
    return tuple(parent.texts(key))


def _text(parent: Map, key: str) -> Text:
    if len(values := _texts(parent, key)) != 1:
        message = say("`{key}` takes one value.", key=key)
        raise mistake(parent.key(key), message, say("Put it in quotes if it starts with `[`."))
    return values[0]
