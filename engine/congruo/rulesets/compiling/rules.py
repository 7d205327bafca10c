"""Checks a rule and gives its column: a formula, a list of codes, or one of the constructs."""

from dataclasses import replace
from functools import partial
from typing import Literal, cast

from congruo.language.checker import each
from congruo.language.conversion import in_unit
from congruo.language.source import Text, error
from congruo.language.tree import NOTHING, Facts, Node, proven
from congruo.language.types import FLAG, TEXT, Type
from congruo.messages import say
from congruo.rulesets.compiling.module import require, shaped
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.constructs import fields_of, kinds
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Case, Cases, Column, Note


def column_of(scope: Scope, name: Text) -> Column:
    entry = scope.table.rules[name]
    kind = shaped(name, entry, fields_of("rule"))
    note, construct = Note(name), kinds("rule").get(kind)
    with scope.compiler.collecting():
        decides_or_interprets = "reading" in entry or (construct.needs_clause if construct else kind != "value")
        note = scope.module.note(name, entry, cited=decides_or_interprets)
    column = Column(scope.table.name, str(name), FLAG, note, None)
    match kind:
        case "value":
            node = scope.formula(entry["value"])
            if node.type.kind in ("missing", "calendar"):
                raise error(node.span, "type", say("A rule cannot be just {type}.", type=node.type), "Give it a value.")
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
    return cast(Column, kinds("rule")[kind].check(scope, entry, column))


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


def converted(scope: Scope, entry: Map, node: Node) -> Node:
    """Return one of a rule's formulas, in the rule's unit if it has one."""
    if "unit" not in entry or node.type.kind == "missing":
        return node
    node, type = in_unit(node, scope.units.parse(entry["unit"]), entry["unit"])
    return scope.placed(replace(node, type=type))
