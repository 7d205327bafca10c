"""A rule to a column: a formula, a list of codes, an allocation or a queue."""

from functools import partial
from typing import Literal

from congruo.language.checker import each
from congruo.language.conversion import in_unit
from congruo.language.facts import NOTHING, proven
from congruo.language.source import Text, error
from congruo.language.tree import Facts, Ref
from congruo.language.types import FLAG, TEXT, MismatchError, Type, common
from congruo.rulesets.compiling.module import require, shaped
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.shapes import Shape
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Admission, Allocation, Case, Cases, Column, Note

_KINDS = {
    "value": "unit? adjusts?",
    "first": "",
    "every": "",
    "allocate": "up_to order among?",
    "admit": "order among?",
}


def column_of(scope: Scope, shape: Shape, name: Text) -> Column:
    entry = shape.rules[name]
    kind = shaped(name, entry, _KINDS)
    note = Note(name)
    with scope.compiler.graph.collecting():
        decides_or_interprets = kind in ("first", "every", "allocate", "admit") or "reading" in entry
        note = shape.module.note(name, entry, cited=decides_or_interprets)
    column = Column(shape.name, str(name), FLAG, note, Admission())
    match kind:
        case "value":
            node = scope.formula(entry["value"])
            if node.type.kind in ("missing", "calendar"):
                raise error(node.span, "type", f"A rule cannot be just {node.type}.", "Give it a value.")
            type = node.type
            if "unit" in entry:
                node, type = in_unit(node, scope.units.parse(entry["unit"]), entry["unit"])
            adjusts = scope.column(entry["adjusts"]) if "adjusts" in entry else None
            implies = proven(node, True) if node.type == FLAG else NOTHING
            return column._replace(type=type, body=node, adjusts=adjusts, implies=implies)
        case "first" | "every":
            cases, implies = _cases(scope, kind, entry[kind], note)
            codes = frozenset(map(str, entry[kind]))
            type = Type("text", codes=codes) if kind == "first" else TEXT
            return column._replace(type=type.maybe(), body=cases, implies=implies)
        case "allocate":
            return _allocation(scope, entry, column)
    return column


def _cases(scope: Scope, mode: Literal["first", "every"], entries: Map, rule: Note) -> tuple[Cases, Facts]:
    """Each case of a `first` may rely on the earlier ones not applying."""
    excluded = NOTHING

    def case(code: Text) -> Case:
        nonlocal excluded
        require(code, entries[code], "when")
        when = scope.condition(entries[code]["when"], excluded if mode == "first" else NOTHING)
        excluded |= proven(when, False)
        note = scope.module.note(code, entries[code])
        return Case(note._replace(cites=note.cites or rule.cites), when)

    return Cases(mode, tuple(each(*(partial(case, code) for code in entries)))), excluded


def _allocation(scope: Scope, entry: Map, column: Column) -> Column:
    among = scope.condition(entry["among"]) if "among" in entry else None
    facts = proven(among, True) if among else NOTHING
    amount, up_to = each(*(partial(scope.known, entry[key], facts) for key in ("allocate", "up_to")))
    if not isinstance(amount, Ref) or not amount.path or amount.type.kind != "number":
        hint = "Write `link.column`: the rows that link to one row share its amount."
        raise error(amount.span, "type", "The amount to allocate must be a number on a linked row.", hint)
    try:
        type = common(amount.type, up_to.type)
    except MismatchError as mismatch:
        raise error(up_to.span, *mismatch.details) from None
    # The linked row may inherit the amount. Its siblings then inherit the same figure, but each has its own to share.
    pool = scope.written_links(amount.span) or amount.path
    return column._replace(type=type, body=Allocation(amount, among, up_to, scope.order(entry.texts("order")), pool))
