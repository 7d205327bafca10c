"""The declared columns of inputs and of written tables, and how a time of day gives an input's period."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from congruo.errors import suggest
from congruo.language.source import Span, Text, error, like
from congruo.language.tree import Call, Constant, Global, Node
from congruo.language.types import CLOCK, DATE, FLAG, TEXT, TIME, MismatchError, Type, common
from congruo.language.units import PLAIN
from congruo.messages import say
from congruo.rulesets.compiling.module import require
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.shapes import Shape
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Field, LengthColumn, Periods

_TYPES = {"text": TEXT, "yes/no": FLAG, "date": DATE, "time": TIME, "clock": CLOCK}
_FITS = {
    "unit": ("number", "integer"),
    "places": ("number", "fraction"),
    "codes": ("text",),
    "period_of": ("integer",),
    "lasts": ("integer",),
}


def field_of(scope: Scope, name: Text, declared: Map | Text) -> Field:
    entry = declared if isinstance(declared, Map) else Map({like(name, "type"): declared})
    require(name, entry, "type", *(["places"] if entry.get("type") in _FITS["places"] else []))
    kind = str(entry["type"])
    for key in entry:
        if kind not in _FITS.get(key, (kind,)):
            message = say("`{key}` does not go with the type `{kind}`.", key=key, kind=kind)
            raise error(key, "schema", message, "Remove it.")
    unit = scope.units.parse(entry["unit"]) if "unit" in entry else PLAIN
    type = _TYPES.get(kind) or Type("number", unit, int(entry.get("places", 0)))
    if "codes" in entry:
        type = Type("text", codes=frozenset(map(str, entry["codes"])))
    default = _constant(cell(scope, entry["default"], type)) if "default" in entry else None
    if isinstance(default, Decimal) and not type.places:
        default = int(default)
    codes = entry.section("codes")
    return Field(
        str(name),
        kind,
        type.maybe(default is None and (entry.says_yes("optional") or entry.says_yes("empty"))),
        default is not None or entry.says_yes("optional"),
        default,
        tuple(map(str, entry.texts("aliases"))),
        tuple((str(spelling), str(code)) for code in codes for spelling in codes.texts(code)),
        " ".join(entry.get("says", "").split()),
    )


def cell(scope: Scope, text: Text, type: Type) -> Node:
    """Check a value written in a rule file: plain text for a text column, else a formula on parameters."""
    if type.kind == "text":
        if type.codes is not None and text not in type.codes:
            message = say("`{text}` is not one of the codes.", text=text)
            raise error(text, "unknown-code", message, suggest(text, type.codes))
        return Constant(type, Span(text, 0, len(text)), str(text))
    node = scope.formula(text)
    if isinstance(node, Global) and node.kind == "parameter":  # a slip is then in its figure, not in the cell
        fitted(scope.compiler.program.parameters[node.name].node, type)
    return fitted(node, type)


def fitted(node: Node, type: Type) -> Node:
    try:
        both = common(type, node.type)
    except MismatchError as mismatch:
        message = say(
            "`{formula}` is {type}, and the column holds {wanted}.", formula=node.span, type=node.type, wanted=type
        )
        raise error(node.span, mismatch.details[0], message, say("Write {type}.", type=type)) from None
    if both.places > type.places or both.optional > type.optional:
        message = say("`{formula}` may be missing, or has more decimal places than its column.", formula=node.span)
        raise error(node.span, "type", message, say("Give it a value with at most {places}.", places=type.places))
    return node


def _constant(node: Node) -> object:
    if isinstance(node, Call) and node.name == "-":
        return node.form.row(*map(_constant, node.operands))
    if not isinstance(node, Constant):
        raise error(node.span, "type", "A default must be a plain value.", "Write it out.")
    return node.value


_LENGTHS = "Write a length such as `15 min`, a parameter, a column in `min`, or `link.column` of another input."


def with_periods(scope: Scope, shape: Shape, fields: Sequence[Field]) -> tuple[list[Field], list[Node]]:
    """Return an input's fields, each with what it declares about periods, and the formulas among their lengths."""
    columns, found, figures = shape.entry.section("columns"), [], []
    for field in fields:
        entry = columns.section(field.name)
        if "period_of" in entry or "lasts" in entry:
            require(columns.key(field.name), entry, "period_of", "lasts")
            day, days = entry["period_of"], [each.name for each in fields if each.kind == "date"]
            if day not in days:
                message = say("There is no column of dates `{day}`.", day=day)
                raise error(day, "unknown-name", message, suggest(day, days))
            stated = [_length(scope, shape, text) for text in alternatives(entry["lasts"])]
            figures += [length for length in stated if isinstance(length, Node)]
            lengths = tuple(_minutes(scope, length) if isinstance(length, Node) else length for length in stated)
            field = replace(field, periods=Periods(str(day), lengths))
        found.append(field)
    return found, figures


def alternatives(text: Text) -> list[Text]:
    """Return the parts of `a otherwise b`."""
    edges = [0, *(edge for word in re.finditer(r"\s+otherwise\s+", text) for edge in word.span()), len(text)]
    return [text.part(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _length(scope: Scope, shape: Shape, text: Text) -> Node | LengthColumn:
    if text in shape.entry.section("columns"):
        _expect_minutes(text, shape.entry, str(text))
        return LengthColumn(str(text))
    link, _, column = text.partition(".")
    if link in shape.links:
        return _linked(shape, text, link, column)
    return scope.formula(text)


def _minutes(scope: Scope, length: Node) -> int:
    node, text = length, length.span.formula
    while isinstance(node, Global) and node.kind == "parameter":
        node = scope.compiler.figure(node.name)
    if not isinstance(node, Constant) or node.type.symbol != "min" or node.type.places or node.value < 1:
        raise error(text, "type", say("`{text}` is not a plain, whole number of minutes.", text=text), _LENGTHS)
    return int(node.value)


def _linked(shape: Shape, text: Text, link: str, column: str) -> LengthColumn:
    """Periods are worked out as the files are read, so the link may rest on no rule."""
    entry = shape.links.section(link)
    target = entry.get("one", "") if entry else shape.links[link]
    other = shape.module.section("inputs").section(target)
    key, own = tuple(map(str, other.names("key"))), shape.entry.section("columns")
    is_plain = all(name in own and "lasts" not in own.section(name) for name in key)
    if "match" in entry or not key or not is_plain or target == shape.title:
        message = say("`{link}` does not lead to another input by a key that this one has as plain columns.", link=link)
        raise error(text, "type", message, _LENGTHS)
    _expect_minutes(text, other, column)
    return LengthColumn(column, str(target), key)


def _expect_minutes(text: Text, table: Map, column: str) -> None:
    declared = table.section("columns").section(column)
    if (declared.get("type"), declared.get("unit")) != ("integer", "min"):
        raise error(text, "type", say("`{text}` is not a column of whole minutes.", text=text), _LENGTHS)
