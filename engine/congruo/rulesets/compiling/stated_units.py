"""A rule's `unit`, for the kinds of rule that have several formulas."""

from dataclasses import replace

from congruo.language.conversion import in_unit
from congruo.language.source import error
from congruo.language.tree import Node
from congruo.language.types import Type
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.loading.document import Map


def converted(scope: Scope, entry: Map, node: Node) -> Node:
    """One of a rule's formulas, in the rule's unit if it has one."""
    if "unit" not in entry or node.type.kind == "missing":
        return node
    node, type = in_unit(node, scope.units.parse(entry["unit"]), entry["unit"])
    return replace(node, type=type)


def type_of_shares(scope: Scope, entry: Map, amount: Node, type: Type) -> Type:
    """Shares add up to their amount, so they keep its unit, and a `unit` can only confirm that."""
    if "unit" not in entry:
        return type
    node, stated = in_unit(amount, scope.units.parse(entry["unit"]), entry["unit"])
    if node is not amount:
        message = f"Shares have the unit of their amount, and `{amount.span}` is {amount.type}."
        raise error(entry["unit"], "unit", message, "Give this `unit` to a rule that holds the amount.")
    return replace(type, unit=stated.unit)
