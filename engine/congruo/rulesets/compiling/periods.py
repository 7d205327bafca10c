"""How a time of day gives a period: an input column's `period_of` and `lasts`."""

import re
from collections.abc import Sequence
from dataclasses import replace

from congruo.errors import suggest
from congruo.language.source import Text, error
from congruo.language.tree import Constant, Global
from congruo.rulesets.compiling.module import require
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.shapes import Shape
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Field, LengthColumn, Periods

_LENGTHS = "Write a length such as `15 min`, a parameter, a column in `min`, or `link.column` of another input."


def with_periods(scope: Scope, shape: Shape, fields: Sequence[Field]) -> list[Field]:
    """An input's fields, each with what it declares about periods."""
    columns, found = shape.entry.section("columns"), []
    for field in fields:
        entry = columns.section(field.name)
        if "period_of" in entry or "lasts" in entry:
            require(columns.key(field.name), entry, "period_of", "lasts")
            day, days = entry["period_of"], [each.name for each in fields if each.kind == "date"]
            if day not in days:
                raise error(day, "unknown-name", f"There is no column of dates `{day}`.", suggest(day, days))
            lengths = tuple(_length(scope, shape, text) for text in _alternatives(entry["lasts"]))
            field = replace(field, periods=Periods(str(day), lengths))
        found.append(field)
    return found


def _alternatives(text: Text) -> list[Text]:
    """The parts of `a otherwise b`."""
    edges = [0, *(edge for word in re.finditer(r"\s+otherwise\s+", text) for edge in word.span()), len(text)]
    return [text.part(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _length(scope: Scope, shape: Shape, text: Text) -> int | LengthColumn:
    if text in shape.entry.section("columns"):
        _expect_minutes(text, shape.entry, str(text))
        return LengthColumn(str(text))
    link, _, column = text.partition(".")
    if link in shape.links:
        return _linked(shape, text, link, column)
    node = scope.formula(text)
    while isinstance(node, Global) and node.kind == "parameter":
        node = scope.compiler.figure(node.name)
    if not isinstance(node, Constant) or node.type.symbol != "min" or node.type.places or node.value < 1:
        raise error(text, "type", f"`{text}` is not a plain, whole number of minutes.", _LENGTHS)
    return int(node.value)


def _linked(shape: Shape, text: Text, link: str, column: str) -> LengthColumn:
    """Periods are worked out as the files are read, so the link may rest on no rule."""
    entry = shape.links.section(link)
    target = entry.get("one", "") if entry else shape.links[link]
    other = shape.module.section("inputs").section(target)
    key, own = tuple(map(str, other.names("key"))), shape.entry.section("columns")
    is_plain = all(name in own and "lasts" not in own.section(name) for name in key)
    if "match" in entry or not key or not is_plain or target == shape.title:
        message = f"`{link}` does not lead to another input by a key that this one has as plain columns."
        raise error(text, "type", message, _LENGTHS)
    _expect_minutes(text, other, column)
    return LengthColumn(column, str(target), key)


def _expect_minutes(text: Text, table: Map, column: str) -> None:
    declared = table.section("columns").section(column)
    if (declared.get("type"), declared.get("unit")) != ("integer", "min"):
        raise error(text, "type", f"`{text}` is not a column of whole minutes.", _LENGTHS)
