"""What the engine asks of a kind of rule that has a module of its own in `congruo.constructs`.

Those modules use the compiler, the evaluator and the tracer, which in turn know them only through this interface.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from congruo.language.tree import Node

if TYPE_CHECKING:
    import polars as pl

    from congruo.authoring.coverage.sites import Site
    from congruo.authoring.mutation.edits import Editor, Replacement
    from congruo.evaluation.interpreter import Evaluation
    from congruo.evaluation.proofs.partition import Partition
    from congruo.language.source import Text
    from congruo.rulesets.compiling.scope import Scope
    from congruo.rulesets.loading.document import Map
    from congruo.rulesets.model import Column, Key
    from congruo.trace.tracer import Tracer
    from congruo.trace.tree import Trace

MODULES = ("allocation", "pro_rata", "bands", "carries")
"""Each has `KINDS`, which gives a `Kind` for each key that starts such a rule."""

CONDITION_FIELDS = ("when", "where", "among", "admit", "throughout")
_COMMON_FORMULA_FIELDS = ("value", "count", "size", *CONDITION_FIELDS)

Address = tuple[str, ...]
"""The names that lead to a field of a revision, as `("rules", table, rule, "value")`."""


class Kind(NamedTuple):
    """How a kind of rule is written and checked.

    `fields` are its other fields, the optional ones with a `?`. `formulas` are the fields that hold a formula.
    `check` turns an entry into its column, or raises its mistakes.
    """

    fields: str
    formulas: tuple[str, ...]
    check: Callable[["Scope", "Map", "Column"], "Column"]
    needs_clause: bool = True


class Ordering(NamedTuple):
    """One item of an `order`."""

    node: Node
    descending: bool


@dataclass(frozen=True)
class Construct:
    """A checked rule. Its formulas are its fields that hold a node, or a tuple of nodes or of orderings."""

    @property
    def deciding(self) -> list[Node]:
        """The formulas that give its value. Those that only group or order the rows are left out."""
        return [part for part in vars(self).values() if isinstance(part, Node)]

    @property
    def formulas(self) -> list[Node]:
        """All that it depends on."""
        items = (item for part in vars(self).values() if type(part) is tuple for item in part)
        nodes = (item.node if isinstance(item, Ordering) else item for item in items)
        return [*self.deciding, *(node for node in nodes if isinstance(node, Node))]

    def compute(self, evaluation: "Evaluation", column: "Column") -> "pl.Series":
        """Its value in every row of the column's table."""
        raise NotImplementedError

    def previous(self, evaluation: "Evaluation", column: "Column") -> "pl.Series":
        """What `previous` is in every row, if its formulas may use that word."""
        raise NotImplementedError

    def crosses(self, partition: "Partition", column: "Column") -> bool:
        """Whether it may bring together rows of different parts, such as days. That is assumed unless it can tell."""
        return True

    def trace(self, tracer: "Tracer", step: "Trace", column: "Column", row: int, opened: bool) -> None:
        """Fill in the step for one row. `opened` means that this is the value that was asked about."""
        raise NotImplementedError

    def sites(self, at: Address, column: "Column", queue: "Key | None") -> Iterator["Site"]:
        """Where each of its formulas stands, and the rows that it is worked out for."""
        raise NotImplementedError

    def replacements(self, at: Address, entry: "Map", editor: Callable[["Text"], "Editor"]) -> Iterator["Replacement"]:
        """Its own mutants. The edits of each formula and of each list are made for every kind."""
        return iter(())


@cache
def kinds() -> dict[str, Kind]:
    modules = (import_module(f"congruo.constructs.{name}") for name in MODULES)
    return {key: kind for module in modules for key, kind in module.KINDS.items()}


@cache
def rule_fields() -> dict[str, str]:
    """The key that starts each kind of rule, with that kind's other fields."""
    own = {key: kind.fields for key, kind in kinds().items()}
    return {"value": "unit? adjusts?", "first": "", "every": "", **own, "admit": "order among?"}


@cache
def formula_fields() -> frozenset[str]:
    """Every field of a revision that holds one formula. Seals have a list of their own, which must never change."""
    return frozenset(_COMMON_FORMULA_FIELDS).union(*(kind.formulas for kind in kinds().values()))
