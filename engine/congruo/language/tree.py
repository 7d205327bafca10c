"""The typed tree of a checked formula, and what a condition proves about missing values."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import polars as pl

from congruo.fixed import fixed
from congruo.language.source import Span
from congruo.language.types import Type, Unit
from congruo.language.values import Value
from congruo.messages import say


class Step(NamedTuple):
    """A link, followed from a row of `table` to one row or `many` rows of `target`.

    The link from a group of one table to its members is `never_empty`.
    """

    table: str
    name: str
    target: str
    many: bool = False
    optional: bool = False
    never_empty: bool = False


Path = tuple[Step, ...]
Fact = tuple[Step | str, ...]
"""That a linked row exists (a path), or that a value is known (a path and a column)."""
Facts = frozenset[Fact]


class Form(NamedTuple):
    """An operation bound to its operands' types: the result's type, the row form and the column form.

    `fault` marks the rows where the row form raises. An operation with no column form is worked out
    by its row form, once for each distinct set of operands.
    """

    type: Type
    row: Callable[..., Value]
    column: Callable[..., pl.Expr] | None = None
    fault: Callable[..., pl.Expr] | None = None


class FaultError(ArithmeticError):
    """Raised by a row form for operands that have no result, with the clause that says why."""


TOO_LARGE, OUT_OF_RANGE = say("the result is too large"), say("the date is out of range")


@fixed(eq=False)
class Node:
    type: Type
    span: Span

    @property
    def children(self) -> tuple["Node", ...]:
        return ()

    def walk(self, *, skip: Any = ()) -> Iterator["Node"]:
        """This node and all below it, without looking inside nodes of the class `skip`."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            if (children := node.children) and not isinstance(node, skip):
                waiting += children[::-1]


@fixed(eq=False)
class Constant(Node):
    value: Value


@fixed(eq=False)
class Global(Node):
    """A value that is the same for every row. `forced` is whether the run names the revision to use."""

    kind: Literal["parameter", "reading", "calendar", "now", "given", "forced"]
    name: str


@fixed(eq=False)
class Ref(Node):
    """A column of `table`, reached along `path`. With no column, whether the linked row exists.

    `implies` is what follows when the column is yes or, for a `first` rule, missing.
    """

    path: Path
    table: str
    column: str | None
    implies: Facts = frozenset()

    @property
    def fact(self) -> Fact:
        return self.path if self.column is None else (*self.path, self.column)


@fixed(eq=False)
class Call(Node):
    """An operator or function, all of whose operands are evaluated."""

    name: str
    form: Form
    operands: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.operands


class UnitChange(NamedTuple):
    """A change of unit. `is_rounded` is off where the formula has no `round`, so that no digit may be dropped."""

    source: Unit
    target: Unit
    factor: Fraction
    is_rounded: bool


class Rounding(NamedTuple):
    """How a quotient becomes a decimal. An average's operands are a sum and a count, and with no rows it is missing."""

    places: int
    direction: str
    is_average: bool = False
    conversion: UnitChange | None = None


@fixed(eq=False)
class Quotient(Call):
    """One operand divided by the other, then converted, then rounded."""

    rounding: Rounding


@fixed(eq=False)
class Choice(Node):
    condition: Node
    then: Node
    otherwise: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.condition, self.then, self.otherwise)


class Dated(Choice):
    """A choice that `value_on` makes between a parameter's earlier value and a later one. No author wrote its sides."""


@fixed(eq=False)
class Shortcut(Node):
    """An operator whose right side is evaluated only where the left side does not settle it."""

    operator: Literal["and", "or", "otherwise"]
    left: Node
    right: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.left, self.right)


@fixed(eq=False)
class Aggregate(Node):
    """A sum, a count or the like over the rows of a link.

    `term` over the rows that `path` links to, where `where` holds. `empty` is the value of no rows.
    """

    name: str
    form: Form
    empty: Value
    path: Path
    term: Node
    where: Node | None
    is_in_average: bool = False

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.term, self.where) if self.where else (self.term,)


@fixed(eq=False)
class Turn(Node):
    """A value at an item's turn in a queue: before the item, or after it as if it were admitted."""

    moment: Literal["before", "after"]
    body: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.body,)


@fixed(eq=False)
class Previous(Node):
    """What the carry `column` of `table` gave in the row before. In a group's first row it is the carry's start."""

    table: str
    column: str

    @property
    def fact(self) -> Fact:
        return ("previous", self.column)


NOTHING: Facts = frozenset()


def proven(condition: Node, holds: bool) -> Facts:
    """Return the facts that follow when `condition` is yes (`holds`) or no."""
    match condition:
        case Ref():
            return _prefixes(condition.fact) | condition.implies if holds else NOTHING
        case Call(name="not", operands=(inner,)):
            return proven(inner, not holds)
        case Call(name="is known" | "is missing" as name, operands=(Ref(column=str()) as ref,)):
            if holds == (name == "is known"):
                return _prefixes(ref.fact)
            # A `first` rule is missing when none of its cases applies, if its row is there at all.
            certain = not any(step.optional for step in ref.path)
            return ref.implies if ref.type.kind == "text" and certain else NOTHING
        case Call(name="is known" | "is missing" as name, operands=(Global() as value,)):
            return frozenset([(value.kind, value.name)]) if holds == (name == "is known") else NOTHING
        case Call(name="is known" | "is missing" as name, operands=(Previous() as previous,)):
            return frozenset([previous.fact]) if holds == (name == "is known") else NOTHING
        case Shortcut(operator="and" | "or"):
            left, right = proven(condition.left, holds), proven(condition.right, holds)
            return left | right if holds == (condition.operator == "and") else left & right
    return NOTHING


def _prefixes(fact: Fact) -> Facts:
    return frozenset(fact[: n + 1] for n in range(len(fact)))
