"""Rules that share an amount out among rows: in order, or pro rata."""

from dataclasses import replace
from functools import partial

from congruo.language.checker import each
from congruo.language.facts import NOTHING, proven
from congruo.language.operators import expect
from congruo.language.source import Text, error
from congruo.language.tree import Facts, Node, Path, Ref
from congruo.language.types import MismatchError, Type, common
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.stated_units import type_of_shares
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Allocation, Column, ProRata


def allocated_column(scope: Scope, entry: Map, column: Column) -> Column:
    among, facts = _among(scope, entry)
    written, up_to = each(*(partial(scope.known, entry[key], facts) for key in ("allocate", "up_to")))
    amount = _amount(written)
    type = _type_with_limit(amount, up_to)
    body = Allocation(amount, among, up_to, scope.order(entry.texts("order")), _pool(scope, amount))
    return column._replace(type=type_of_shares(scope, entry, amount, type), body=body)


def pro_rata_column(scope: Scope, entry: Map, column: Column) -> Column:
    among, facts = _among(scope, entry)
    written, weight = each(*(partial(_number, scope, entry[key], facts) for key in ("pro_rata", "in_proportion_to")))
    amount, places = _amount(written), int(entry["places"])
    up_to = _number(scope, entry["up_to"], facts) if "up_to" in entry else None
    type = _type_with_limit(amount, up_to) if up_to else amount.type
    for node in (amount, up_to):
        if node and node.type.places > places:
            message = f"`{node.span}` has {node.type.places} decimal places, so shares with {places} may not add up."
            raise error(node.span, "type", message, "Round it first, or give the shares more `places`.")
    order = scope.order(entry.texts("order"))
    body = ProRata(amount, among, weight, up_to, order, _pool(scope, amount), str(entry["remainder"]))
    return column._replace(type=type_of_shares(scope, entry, amount, replace(type, places=places)), body=body)


def _among(scope: Scope, entry: Map) -> tuple[Node | None, Facts]:
    """The condition for taking part, and what it proves about the rows that do."""
    if "among" not in entry:
        return None, NOTHING
    among = scope.condition(entry["among"])
    return among, proven(among, True)


def _number(scope: Scope, text: Text, facts: Facts) -> Node:
    node = scope.known(text, facts)
    try:
        expect(node, "number")
    except MismatchError as mismatch:
        raise error(node.span, *mismatch.details) from None
    return node


def _amount(node: Node) -> Ref:
    if not isinstance(node, Ref) or not node.path or node.type.kind != "number":
        hint = "Write `link.column`: the rows that link to one row share its amount."
        raise error(node.span, "type", "The amount to allocate must be a number on a linked row.", hint)
    return node


def _type_with_limit(amount: Ref, up_to: Node) -> Type:
    try:
        return common(amount.type, up_to.type)
    except MismatchError as mismatch:
        raise error(up_to.span, *mismatch.details) from None


def _pool(scope: Scope, amount: Ref) -> Path:
    """The linked row may inherit the amount. Its siblings inherit the same figure, but each has its own to share."""
    return scope.written_links(amount.span) or amount.path
