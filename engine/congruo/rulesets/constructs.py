"""What the engine asks of the kinds of rule, table and link that have a module in `congruo.constructs`.

Those modules use the compiler, the evaluator and the tracer, which in turn know them only through this interface.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from congruo.fixed import fixed
from congruo.language.tree import Node, Path, Step, Turn
from congruo.rulesets.dependencies import Formula, on_rows

if TYPE_CHECKING:
    import polars as pl

    from congruo.authoring.coverage.sites import Site
    from congruo.authoring.mutation.edits import Editor, Replacement
    from congruo.evaluation.indexes import Index
    from congruo.evaluation.interpreter import Evaluation
    from congruo.evaluation.partition import Partition, PartTerms, Term
    from congruo.evaluation.rowwise import Row
    from congruo.evaluation.runs.deciding import Finder, Found
    from congruo.language.source import Text
    from congruo.rulesets.compiling.scope import Scope, Shape
    from congruo.rulesets.loading.document import Map
    from congruo.rulesets.model import Column, Key, Note, Program, Table, Template
    from congruo.trace.tracer import Tracer
    from congruo.trace.tree import Trace

MODULES = ("allocation", "pro_rata", "bands", "carries", "queues.rule", "filters", "pairs", "groups", "links")
"""Each has `KINDS`, which lists the kinds of entry that it adds to the language."""

Family = Literal["rule", "table", "link"]
Address = tuple[str, ...]
"""The names that lead to a field of a revision, as `("rules", table, rule, "value")`."""
Schema = dict[str, Any]
Match = tuple[tuple[Node, Node], ...]
"""Pairs of formulas that must be equal: one on our row, one on theirs."""


class Kind(NamedTuple):
    """How a kind of rule, table or link is written and checked.

    `fields` has the JSON Schema of each field. The first field starts such an entry, and an optional one ends in `?`.
    `check` takes a scope, the entry, and its blank `Column`, `Table` or `Link`. It fills that in, or raises mistakes.
    `declare` gives a table's shape its parents and columns, before any formula is checked.
    """

    family: Family
    fields: dict[str, Schema]
    check: Callable[[Scope, Map, Any], Any]
    declare: Callable[[Shape], None] = lambda shape: None
    needs_clause: bool = True


def holding(definition: str, description: str) -> Schema:
    """Return the schema of a field that holds one of schema.json's definitions, such as a `formula` or a `list`."""
    return {"$ref": f"#/$defs/{definition}", "description": description}


def by_name(description: str, entry: Schema) -> Schema:
    """Return the schema of a field that holds named entries."""
    names = {"propertyNames": {"$ref": "#/$defs/name"}, "additionalProperties": entry}
    return {"description": description, "type": ["object", "string"], "pattern": "^removed$", **names}


UNIT = {"$ref": "#/$defs/unit"}
ORDER = holding("formulas", "The order in which rows take their turns.")
AMONG = holding("condition", "Which rows take part.")
WHERE = holding("condition", "Which rows are kept.")


@cache
def kinds(family: Family) -> dict[str, Kind]:
    """Return the kinds of rule, table or link, by the field that starts each."""
    every = (kind for name in MODULES for kind in import_module(f"congruo.constructs.{name}").KINDS)
    return {next(iter(kind.fields)): kind for kind in every if kind.family == family}


@cache
def fields_of(family: Family) -> dict[str, list[str]]:
    """Return the fields of every kind in a family, with those of the kinds that the compiler itself knows."""
    brought = {key: list(kind.fields) for key, kind in kinds(family).items()}
    if family == "rule":
        return {"value": ["unit?", "adjusts?"], "first": [], "every": [], **brought}
    return {**brought, "rows": ["columns", "key"]} if family == "table" else brought


class Ordering(NamedTuple):
    """One item of an `order`."""

    node: Node
    descending: bool


@fixed(eq=False)
class Rule:
    """A checked rule. Its formulas are its fields that hold a node, or a tuple of nodes or of orderings."""

    @property
    def deciding(self) -> list[Node]:
        """The formulas that give its value. Those that only group or order the rows are left out."""
        return [part for part in vars(self).values() if isinstance(part, Node)]

    @property
    def formulas(self) -> list[Node]:
        """All the formulas that it depends on."""
        items = (item for part in vars(self).values() if type(part) is tuple for item in part)
        nodes = (item.node if isinstance(item, Ordering) else item for item in items)
        return [*self.deciding, *(node for node in nodes if isinstance(node, Node))]

    def completed(self, scope: Scope, column: Column) -> Rule:
        """Return the rule with the formulas that may read its own column, which exists by now."""
        return self

    def analysed(self, program: Program, column: Column) -> Rule:
        """Return the rule with what it learns from the whole program, which has no other mistakes."""
        return self

    def compute(self, evaluation: Evaluation, column: Column) -> pl.Series:
        """Return its value in every row of the column's table."""
        raise NotImplementedError

    def previous(self, evaluation: Evaluation, column: Column) -> pl.Series:
        """Return what `previous` is in every row, if its formulas may use that word."""
        raise NotImplementedError

    def grounds(self, finder: Finder, column: Column) -> Found:
        """Find what decided its value in every row. By default, each of its formulas is worked out for them all."""
        rows = finder.evaluation.rows(column.table)
        return finder.union(finder.formula(node, rows) for node in self.deciding)

    def crosses(self, partition: Partition, column: Column) -> bool:
        """Say whether it may bring together rows of different parts, such as days. By default it may."""
        return True

    def trace(self, tracer: Tracer, step: Trace, column: Column, row: int, opened: bool) -> None:
        """Fill in the step for one row. `opened` means that this is the value that was asked about."""
        raise NotImplementedError

    def sites(self, at: Address, column: Column, queue: Queue | None) -> Iterator[Site]:
        """Yield where each of its formulas stands, and the rows that it is worked out for."""
        raise NotImplementedError

    def replacements(self, at: Address, entry: Map, editor: Callable[[Text], Editor]) -> Iterator[Replacement]:
        """Yield its own mutants. The edits of each field that holds formulas are made for every kind."""
        return iter(())


class TurnValues(NamedTuple):
    """The values of a `before` or an `after`. `faults` says why a row has none, which matters only if it is read."""

    values: pl.Series
    faults: dict[int, str]


@fixed(eq=False)
class Queue(Rule):
    """A rule that admits a table's rows one after another, and so gives `before` and `after` their values.

    `state` are the columns that change as items are admitted. `judged` are those that `admit` reads at each turn.
    """

    key: Key
    admit: Node
    among: Node | None
    order: tuple[Ordering, ...]
    state: frozenset[Key] = frozenset()
    judged: frozenset[Key] = frozenset()

    def turn(self, evaluation: Evaluation, node: Turn) -> TurnValues:
        raise NotImplementedError

    def turn_grounds(self, finder: Finder, node: Turn) -> Found:
        """Find what decided a `before` or an `after` in every row, on the state of that row's turn."""
        raise NotImplementedError

    def moments(self, evaluation: Evaluation) -> Iterator[tuple[int, dict[str, Evaluation]]]:
        """Yield each item, with the state `before` it, and the state `after` it as if it were admitted."""
        raise NotImplementedError

    def trace_turn(self, tracer: Tracer, node: Turn, row: Row) -> Trace:
        raise NotImplementedError


class TableRows(NamedTuple):
    """A table's size, its rows' parents, and the columns that come with them."""

    size: int
    parents: dict[Step, Index]
    stored: dict[str, pl.Series]


@fixed(kw_only=True)
class Origin:
    """How a table gets its rows.

    Each row inherits from one row of each of the `parents`. Those rows agree in `match`, and pass `where`.
    A table with no parents may have its rows in the order of the columns `by`.
    """

    parents: tuple[Step, ...] = ()
    match: Match = ()
    where: Node | None = None
    by: tuple[str, ...] = ()

    @property
    def sources(self) -> list[str]:
        """The tables that it is made from."""
        return [step.target for step in self.parents]

    @property
    def filtered(self) -> Step | None:
        """The link to its parent, if all that it does is keep some of the parent's rows."""
        return None

    def to_sources(self, program: Program, table: str) -> list[Step]:
        """Return the links from the table to those that it is made from."""
        return list(self.parents)

    def formulas(self, table: str) -> list[Formula]:
        return []

    def copied_from(self, column: str) -> list[Node]:
        """Return the formulas whose values one of its own columns holds unchanged."""
        return []

    def make(self, evaluation: Evaluation, table: str) -> TableRows:
        raise NotImplementedError

    def part(self, partition: Partition, table: str, row: Term) -> PartTerms | None:
        """Return the terms that say which part, such as a day, a row is in. None means that no single part is."""
        return None

    def trace(self, tracer: Tracer, step: Trace, column: Column, row: int) -> Trace:
        """Return the step of a column that comes with the rows."""
        raise NotImplementedError

    def sites(self, at: Address, table: Table) -> Iterator[Site]:
        return iter(())

    def replacements(self, at: Address, entry: Map) -> Iterator[Replacement]:
        return iter(())


@fixed(eq=False)
class Link:
    """A way from a row to rows of another table. This class itself is the link to a row's parent.

    `required` is the message for a row that finds none. A `latest` link's `where` and `order` reach each row on offer
    through `candidate`, and an `earliest` link is of that kind too.
    """

    step: Step
    note: Note
    kind: Literal["parent", "one", "all", "latest"] = "parent"
    match: Match = ()
    required: Template | None = None
    candidate: Step | None = None
    where: Node | None = None
    order: tuple[Ordering, ...] = ()

    @property
    def formulas(self) -> list[Formula]:
        choosing = [self.where, *(each.node for each in self.order)]
        ours = on_rows(self.step.table, *(pair[0] for pair in self.match), *choosing, *(self.required or ()))
        return ours + on_rows(self.step.target, *(pair[1] for pair in self.match))

    def index(self, evaluation: Evaluation) -> Index:
        """Return the one row that it leads to from each row."""
        return evaluation.made(self.step.table).parents[self.step]

    def crosses(self, partition: Partition) -> bool:
        """Say whether it may lead to a row of another part, such as another day."""
        return partition.is_cut(self.step.target) and not partition.is_cut(self.step.table)

    def trace(self, tracer: Tracer, path: Path, row: Row, asked: bool) -> Trace | None:
        """Return the step that says which row it found, if that is worth one. A missing row is always `asked` about."""
        return None

    def sites(self, at: Address) -> Iterator[Site]:
        return iter(())

    def replacements(self, at: Address, entry: Map) -> Iterator[Replacement]:
        return iter(())
