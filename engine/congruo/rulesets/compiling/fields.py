"""The declared columns of inputs and of written tables."""

from decimal import Decimal

from congruo.errors import suggest
from congruo.language.source import Span, Text, error
from congruo.language.tree import Call, Constant, Global, Node
from congruo.language.types import CLOCK, DATE, FLAG, TEXT, TIME, MismatchError, Type, common
from congruo.language.units import PLAIN
from congruo.rulesets.compiling.module import require
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.shapes import like
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Field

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
            raise error(key, "schema", f"`{key}` does not go with the type `{kind}`.", "Remove it.")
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
    """A value written in a rule file: plain text for a text column, else a formula on parameters."""
    if type.kind == "text":
        if type.codes is not None and text not in type.codes:
            raise error(text, "unknown-code", f"`{text}` is not one of the codes.", suggest(text, type.codes))
        return Constant(type, Span(text, 0, len(text)), str(text))
    node = scope.formula(text)
    if isinstance(node, Global) and node.kind == "parameter":  # a slip is then in its figure, not in the cell
        fitted(scope.compiler.program.parameters[node.name].node, type)
    return fitted(node, type)


def fitted(node: Node, type: Type) -> Node:
    try:
        both = common(type, node.type)
    except MismatchError as mismatch:
        message = f"`{node.span}` is {node.type}, and the column holds {type}."
        raise error(node.span, mismatch.details[0], message, f"Write {type}.") from None
    if both.places > type.places or both.optional > type.optional:
        message = f"`{node.span}` may be missing, or has more decimal places than its column."
        raise error(node.span, "type", message, f"Give it a value with at most {type.places}.")
    return node


def _constant(node: Node) -> object:
    if isinstance(node, Call) and node.name == "-":
        return node.form.row(*map(_constant, node.operands))
    if not isinstance(node, Constant):
        raise error(node.span, "type", "A default must be a plain value.", "Write it out.")
    return node.value
