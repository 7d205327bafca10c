"""Rules that read their own result in the row before: a carry, and a running total."""

from dataclasses import dataclass, replace
from functools import partial

from congruo.language import operators
from congruo.language.checker import Checker, each
from congruo.language.source import Span, error
from congruo.language.syntax import parse, parse_list
from congruo.language.tree import Aggregate, Call, Choice, Constant, Facts, Global, Node, Previous, Ref, Shortcut, Turn
from congruo.language.types import MismatchError, Type, common
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.stated_units import converted
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Carry, Column

_ROUNDS = 4
"""A type that still changes after so many rounds never settles."""


@dataclass(kw_only=True)
class CarryScope(Scope):
    """The names in a carry's formula: those of its table, and `previous`, which has the type of `carried`."""

    carried: Column

    def value(self, name: Span, facts: Facts) -> Ref | Global | Previous:
        if str(name) == self.carried.name:
            hint = "Write `previous` for its value in the row before."
            raise error(name, "cycle", f"`{name}` depends on itself.", hint)
        if str(name) != "previous":
            return super().value(name, facts)
        if self.declares(name):
            hint = "Rename it: in a carry, `previous` is the result in the row before."
            raise error(name, "duplicate", "There is also a column or parameter named `previous`.", hint)
        node = Previous(self.carried.type, name, self.carried.table, self.carried.name)
        return replace(node, type=node.type.maybe(False)) if node.fact in facts else node


def carried_column(scope: Scope, entry: Map, column: Column) -> Column:
    start, text = converted(scope, entry, scope.formula(entry["start"])), entry["carry"]
    if start.type.kind in ("missing", "calendar"):
        hint = "Give what `previous` is in a group's first row. It may be a column of that row."
        raise error(start.span, "type", f"A carry cannot start from just {start.type}.", hint)
    column = column._replace(type=_settled_type(scope, column, entry, start))
    formula = converted(scope, entry, _inside(scope, column).formula(text))
    if not _reads_previous(formula):
        hint = "Use `previous` in it, or write `value` in place of `carry`."
        raise error(text, "carry", "This formula never reads the row before.", hint)
    for node in formula.walk():
        if isinstance(node, Aggregate | Turn) and _reads_previous(node):
            message = "`previous` cannot stand inside an aggregate, a `before` or an `after`."
            raise error(node.span, "carry", message, "Move it outside the brackets.")
    return column._replace(body=Carry(formula, start, _within(scope, entry), scope.order(entry.texts("order"))))


def running_total_column(scope: Scope, entry: Map, column: Column) -> Column:
    """A carry of `previous + term`, which starts from zero unless it says otherwise."""
    term = scope.known(entry["running_total"])
    start = scope.known(entry["start"]) if "start" in entry else Constant(Type("number", None), term.span, 0)
    term, start = converted(scope, entry, term), converted(scope, entry, start)
    for node in (term, start):
        try:
            type = common(term.type, operators.expect(node, "number"))
        except MismatchError as mismatch:
            raise error(node.span, *mismatch.details) from None
    previous = Previous(type, term.span, column.table, column.name)
    formula = Call(type, term.span, "+", operators.add(previous, term, 1), (previous, term))
    body = Carry(formula, start, _within(scope, entry), scope.order(entry.texts("order")), term)
    return column._replace(type=type, body=body)


def _inside(scope: Scope, column: Column) -> CarryScope:
    return CarryScope(scope.compiler, scope.module, scope.shape, carried=column)


def _settled_type(scope: Scope, column: Column, entry: Map, start: Node) -> Type:
    """The type of `previous` must hold both the start and what the formula makes of a `previous` of that type."""
    type, text = replace(start.type, codes=None), entry["carry"]
    for _ in range(_ROUNDS):
        formula = Checker(text, _inside(scope, column._replace(type=type))).check(parse(text))
        formula = converted(scope, entry, formula)
        try:
            wider = common(type, formula.type)
        except MismatchError as mismatch:
            raise error(start.span, *mismatch.details) from None
        if wider == type:
            return replace(type, codes=common(start.type, *_fresh_types(formula)).codes)
        type = wider
    hint = 'Round it: round(..., 3, "half_up").'
    raise error(text, "carry", "This value would gain decimal places with every row.", hint)


def _fresh_types(formula: Node) -> list[Type]:
    """The types of the results that a formula can give, other than `previous` itself."""
    match formula:
        case Previous():
            return []
        case Choice():
            return _fresh_types(formula.then) + _fresh_types(formula.otherwise)
        case Shortcut(operator="otherwise"):
            return _fresh_types(formula.left) + _fresh_types(formula.right)
    return [formula.type]


def _reads_previous(formula: Node) -> bool:
    return any(isinstance(node, Previous) for node in formula.walk())


def _within(scope: Scope, entry: Map) -> tuple[Node, ...]:
    items = [text.part(item.start, item.end) for text in entry.texts("within") for item in parse_list(text)]
    return tuple(each(*(partial(scope.known, item) for item in items)))
