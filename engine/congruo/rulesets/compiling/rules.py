"""A rule to a column: a formula, a list of codes, a queue, or one of the constructs."""

from functools import partial
from typing import Literal

from congruo.language.checker import each
from congruo.language.conversion import in_unit
from congruo.language.facts import NOTHING, proven
from congruo.language.source import Text, error
from congruo.language.tree import Facts
from congruo.language.types import FLAG, TEXT, Type
from congruo.rulesets.compiling.module import require, shaped
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.shapes import Shape
from congruo.rulesets.constructs import kinds, rule_fields
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Admission, Case, Cases, Column, Note


def column_of(scope: Scope, shape: Shape, name: Text) -> Column:
    entry = shape.rules[name]
    kind = shaped(name, entry, rule_fields())
    note, construct = Note(name), kinds().get(kind)
    with scope.compiler.graph.collecting():
        decides_or_interprets = "reading" in entry or (construct.needs_clause if construct else kind != "value")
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
    return construct.check(scope, entry, column) if construct else column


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
