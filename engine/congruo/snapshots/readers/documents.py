"""Reads YAML and JSON documents. Scalars stay text, so `4.10`, `17:00` and `NO` mean what they say."""

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

import polars as pl

from congruo.errors import Cell, InputError
from congruo.messages import say
from congruo.rulesets.loading.document import MAX_DEPTH, YamlWalker
from congruo.snapshots.cells import NESTED
from congruo.snapshots.faults import Faults, on_line, quoted, refusal
from congruo.snapshots.headers import too_wide
from congruo.snapshots.loaded import LINE, ROW, row_on_line
from congruo.snapshots.readers.grid import MAX_COLUMNS, NATIVE, Grid, read_text, trimmed

FORMAT = "1"
MAX_JSON_DEPTH = 200
MAX_VALUES = 20_000_000
"""Counted with each alias written out in full."""

_JSON_TEXT = r'"[^"\\]*+(?:\\.?[^"\\]*+)*+"?'
_SHAPE = say("Write each table's name, and under it a list of rows, each of `column: value` entries.")


class _Entries(dict[str, Any]):
    """A mapping, with the line where it starts and a name that it gives twice."""

    line: int | None = None
    twice: str | None = None

    @classmethod
    def of(cls, pairs: list[tuple[str, Any]]) -> "_Entries":
        entries = cls(pairs)
        if len(entries) < len(pairs):
            [(entries.twice, _)] = Counter(name for name, _ in pairs).most_common(1)
        return entries


def read_document(path: Path, stated_encoding: str | None) -> Any:
    text = read_text(path, stated_encoding)
    return _json(text, path.name) if path.suffix.lower() == ".json" else _DocumentWalker(text, path.name).document()


def tables_of(document: Any, file: str) -> dict[str, Any]:
    if not isinstance(document, _Entries):
        raise refusal("unreadable", say("This document does not name its tables."), Cell(file), _SHAPE)
    if document.twice is not None:
        message = say("{name} is given twice.", name=quoted(document.twice))
        raise refusal("duplicate-table", message, Cell(file), say("Keep one."))
    if (format := str(document.get("format", FORMAT)).lstrip(NATIVE)) != FORMAT:
        message = say(
            "This document has format {format}, and only format {known} is known.", format=quoted(format), known=FORMAT
        )
        raise refusal("unreadable", message, Cell(file), say("Use a later congruo, or correct it."))
    return {name: rows for name, rows in document.items() if name != "format"}


def document_grid(rows: Any, label: str) -> Grid:
    """Make a grid of a list of rows. They are numbered as they would be under a header, so the first is 2."""
    if not isinstance(rows := [] if rows is None else rows, list):
        raise refusal("unreadable", say("This is not a list of rows."), Cell(label), _SHAPE)
    faults = Faults()
    for number, row in enumerate(rows, 2):
        if not isinstance(row, _Entries):
            faults.add("unreadable", say("This row does not name its columns."), Cell(label, number), _SHAPE)
        elif row.twice is not None:
            place = Cell(label, row_on_line(number, row.line or 0), row.twice)
            faults.add("duplicate-column", say("This is given twice."), place, say("Keep one."))
    faults.refuse()
    headers = list(dict.fromkeys(name for row in rows for name in row))
    if len(headers) > MAX_COLUMNS or len(headers) * len(rows) > MAX_VALUES:
        raise too_wide(label)
    try:
        columns = [
            pl.Series(str(n), [_cell(row.get(name)) for row in rows], pl.String) for n, name in enumerate(headers)
        ]
        "".join(headers).encode()
    except (UnicodeError, TypeError):
        raise refusal(
            "encoding", say("This table holds half of a character."), Cell(label), say("Export it again.")
        ) from None
    frame = trimmed(pl.DataFrame([*columns, pl.Series(LINE, [row.line or 0 for row in rows], pl.Int64)]))
    frame = frame.with_columns((pl.int_range(pl.len()) + 2).alias(ROW))
    return Grid(label, say("a list of rows"), headers, [frame], sparse=True)


def _cell(value: Any) -> str | None:
    if isinstance(value, list | dict):
        return NESTED
    return str(value).lower() if isinstance(value, bool) else value


def _too_deep(levels: int, place: Cell) -> InputError:
    return refusal("limit", say("This document may nest {levels} levels deep.", levels=levels), place, _SHAPE)


def _refuse_deep_json(text: str, file: str) -> None:
    """Python's parser recurses in C, where a small stack gives way before any limit is met."""
    depth = 0
    for found in re.finditer(rf'(?:[^][{{}}"]++|{_JSON_TEXT})*+([][{{}}]|\Z)', text, re.DOTALL):
        depth += 1 if found[1] in ("[", "{") else -1
        if depth > MAX_JSON_DEPTH:
            line = text.count("\n", 0, found.end()) + 1
            column = found.start(1) - text.rfind("\n", 0, found.end())
            raise _too_deep(MAX_JSON_DEPTH, on_line(file, line, column))


def _json(text: str, file: str) -> Any:
    def constant(name: str) -> str | None:
        return None if name == "NaN" else name

    _refuse_deep_json(text, file)
    native = NATIVE.__add__
    try:
        return json.loads(
            text, object_pairs_hook=_Entries.of, parse_float=native, parse_int=native, parse_constant=constant
        )
    except json.JSONDecodeError as cause:
        place = on_line(file, cause.lineno, cause.colno)
        hint = say("Look for a missing or extra comma, quote or bracket. JSON has no comments.")
        message = say("This is not JSON: {reason}.", reason=cause.msg.removesuffix(" at"))
        raise refusal("unreadable", message, place, hint) from None


class _DocumentWalker(YamlWalker):
    def __init__(self, text: str, file: str) -> None:
        super().__init__(text)
        self.file, self.values = file, 0
        self.anchors: dict[str, tuple[Any, int]] = {}

    def document(self) -> Any:
        try:
            roots = self.roots()
        except self.yaml.YAMLError as cause:
            mark = getattr(cause, "problem_mark", None)
            place = on_line(self.file, mark.line + 1, mark.column + 1) if mark else Cell(self.file)
            message = say("This is not YAML: it holds a control character.")
            if problem := getattr(cause, "problem", None):
                message = say("This is not YAML: {reason}.", reason=problem)
            hint = say("Indent with spaces, line up the entries of one level, and quote text that holds `: `.")
            raise refusal("unreadable", message, place, hint) from None
        if len(roots := [root for root in roots if root is not None]) > 1:
            raise refusal(
                "unreadable", say("This file holds several documents."), Cell(self.file), say("Remove the `---`.")
            )
        return roots[0] if roots else None

    def node(self, event: Any, depth: int) -> Any:
        before = self.values
        self.values += 1
        if isinstance(event, self.yaml.AliasEvent):
            if event.anchor not in self.anchors:
                message = say("Nothing complete before this is marked `&{anchor}`.", anchor=event.anchor)
                raise refusal("unreadable", message, self.place(event), say("Quote text that starts with `*`."))
            value, size = self.anchors[event.anchor or ""]
            self.values += size
            if self.values > MAX_VALUES:
                message = say("With its aliases written out, a document may hold {limit:,} values.", limit=MAX_VALUES)
                raise refusal("limit", message, self.place(event), say("Use fewer aliases, or CSV files."))
            return value
        if event.tag and not event.tag.startswith("tag:yaml.org,2002:"):
            hint = say("Quote text that starts with `!`.")
            raise refusal("unreadable", say("YAML's tags are not read."), self.place(event), hint)
        value = super().node(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.values - before)
        return value

    def too_deep(self, event: Any) -> InputError:
        return _too_deep(MAX_DEPTH, self.place(event))

    def scalar(self, event: Any) -> str | None:
        is_empty = not event.style and event.value in ("", "~", "null", "Null", "NULL")
        return None if is_empty else str(event.value)

    def mapping(self, pairs: list[tuple[Any, Any]], event: Any) -> _Entries:
        for name, value in pairs:
            if not isinstance(name, str):
                raise refusal("unreadable", say("A name is missing here."), self.place(event), _SHAPE)
            if event.flow_style and value is None and name[:1].isdigit():
                message = say(
                    "Between braces a comma ends a value, so {name} was cut off from its number.", name=quoted(name)
                )
                raise refusal(
                    "unreadable", message, self.place(event), say("Quote the number, or write it with a point.")
                )
        entries = _Entries.of(pairs)
        entries.line = event.start_mark.line + 1
        merged = entries.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, _Entries):
                raise refusal(
                    "unreadable", say("`<<` takes entries to copy."), self.place(event), say("Write `<<: *name`.")
                )
            entries.update({name: value for name, value in other.items() if name not in entries})
            entries.twice = entries.twice or other.twice
        return entries

    def place(self, event: Any) -> Cell:
        return on_line(self.file, event.start_mark.line + 1)
