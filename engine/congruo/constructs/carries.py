"""`carry` and `running_total`: rules that read their own result in the row before.

They are worked out in one pass over the rows. In a trace, earlier rows stand side by side, so a long group makes no
deep tree.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import polars as pl

from congruo.authoring.coverage.sites import Site, all_rows, order_sites
from congruo.authoring.mutation.edits import Editor, Replacement, removed
from congruo.evaluation.columnwise import DoubtError, Rows, series
from congruo.evaluation.indexes import encode, inverse, numbers
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.partition import Partition
from congruo.evaluation.rowwise import Function, Functions, RowEvaluator, reason
from congruo.evaluation.runs.deciding import Finder, Found
from congruo.fixed import fixed
from congruo.language import operators
from congruo.language.checker import Checker, each
from congruo.language.source import Span, Text, error
from congruo.language.syntax import parse, parse_list
from congruo.language.tree import (
    Aggregate,
    Call,
    Choice,
    Constant,
    Facts,
    Global,
    Node,
    Previous,
    Ref,
    Shortcut,
    Turn,
)
from congruo.language.types import Type, common, mismatch_at
from congruo.language.values import Value, written
from congruo.messages import listed, say
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.tables import converted
from congruo.rulesets.constructs import ORDER, UNIT, Address, Kind, Ordering, Queue, Rule, holding
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Column
from congruo.trace.tracer import Tracer, more, order_in_words
from congruo.trace.tree import Trace
from congruo.trace.working import Working

_ROUNDS = 4
"""A type that still changes after so many rounds never settles."""

EARLIER = 3
"""How many earlier rows get a line each, unless the trace is in full."""


@fixed(eq=False)
class Carry(Rule):
    """A formula that reads its own result in the row before, among the rows that agree in `within`.

    A running total has a `term`, which its formula adds.
    """

    formula: Node
    start: Node
    within: tuple[Node, ...]
    order: tuple[Ordering, ...]
    term: Node | None = None

    def compute(self, evaluation: Evaluation, column: Column) -> pl.Series:
        return _steps(evaluation, column).values

    def grounds(self, finder: Finder, column: Column) -> Found:
        """Every row rests on the start of its group."""
        rows, first = finder.evaluation.rows(column.table), _steps(finder.evaluation, column).first_row
        return finder.union([finder.formula(self.formula, rows), finder.formula(self.start, rows.take(first))])

    def previous(self, evaluation: Evaluation, column: Column) -> pl.Series:
        return _steps(evaluation, column).previous

    def crosses(self, partition: Partition, column: Column) -> bool:
        return not partition.stays_in_part(column.table, column.table, tuple((node, node) for node in self.within))

    def trace(self, tracer: Tracer, step: Trace, column: Column, row: int, opened: bool) -> None:
        place = _steps(tracer.evaluation, column).place[row]
        order, within = order_in_words(self.order), listed(node.span for node in self.within)
        if within:
            position = say("number {number:,} by {order} within {group}", number=place + 1, order=order, group=within)
        else:
            position = say("number {number:,} by {order}", number=place + 1, order=order)
        working = _fill_in(tracer, step, column, self, row)
        step.remark = listed([position, working.conversion])
        step.children = tracer.reads(working)
        if self.term or any(isinstance(node, Previous) for node in working.reads):
            step.children.append(_previous(tracer, column, self, row))

    def sites(self, at: Address, column: Column, queue: Queue | None) -> Iterator[Site]:
        note, every = column.note, all_rows(column.table)
        yield Site((*at, "running_total" if self.term else "carry"), note, every, self.term or self.formula)
        yield Site((*at, "start"), note, partial(_first_rows, column), self.start)
        for n, node in enumerate(self.within):
            yield Site((*at, f"within {n + 1}"), note, every, node)
        yield from order_sites(at, note, every, self.order)

    def replacements(self, at: Address, entry: Map, editor: Callable[[Text], Editor]) -> Iterator[Replacement]:
        """Make one group of all the rows."""
        return removed(at, entry, "within")


@dataclass(kw_only=True)
class CarryScope(Scope):
    """The names in a carry's formula: those of its table, and `previous`, which has the type of `carried`."""

    carried: Column

    def value(self, name: Span, facts: Facts) -> Ref | Global | Previous:
        if str(name) == self.carried.name:
            hint = "Write `previous` for its value in the row before."
            raise error(name, "cycle", say("`{name}` depends on itself.", name=name), hint)
        if str(name) != "previous":
            return super().value(name, facts)
        if self.declares(name):
            hint = "Rename it: in a carry, `previous` is the result in the row before."
            raise error(name, "duplicate", "There is also a column or parameter named `previous`.", hint)
        node = Previous(self.carried.type, name, self.carried.table, self.carried.name)
        return replace(node, type=node.type.maybe(False)) if node.fact in facts else node


def _carry_column(scope: Scope, entry: Map, column: Column) -> Column:
    start, text = converted(scope, entry, scope.formula(entry["start"])), entry["carry"]
    if start.type.kind in ("missing", "calendar"):
        hint = "Give what `previous` is in a group's first row. It may be a column of that row."
        raise error(start.span, "type", say("A carry cannot start from just {type}.", type=start.type), hint)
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


def _total_column(scope: Scope, entry: Map, column: Column) -> Column:
    """Check a running total as a carry of `previous + term`, which starts from zero unless it says otherwise."""
    term = scope.known(entry["running_total"])
    start = scope.known(entry["start"]) if "start" in entry else Constant(Type("number", None), term.span, 0)
    term, start = converted(scope, entry, term), converted(scope, entry, start)
    for node in (term, start):
        with mismatch_at(node.span):
            type = common(term.type, operators.expect(node, "number"))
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
        with mismatch_at(start.span):
            wider = common(type, formula.type)
        if wider == type:
            return replace(type, codes=common(start.type, *_fresh_types(formula)).codes)
        type = wider
    hint = 'Round it: round(..., 3, "half_up").'
    raise error(text, "carry", "This value would gain decimal places with every row.", hint)


def _fresh_types(formula: Node) -> list[Type]:
    """Return the types of the results that a formula can give, other than `previous` itself."""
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


class CarrySteps(NamedTuple):
    """What a carry worked out for each row of its table.

    `row_before` is null in the first row of a group, and `place` counts a group's rows from 0.
    """

    values: pl.Series
    previous: pl.Series
    row_before: pl.Series
    place: pl.Series
    first_row: pl.Series


class _Pass(Functions):
    """Functions of a row's number. What they read is held in lists, and `previous` is set between the calls."""

    def __init__(self, rows: Rows) -> None:
        super().__init__(rows.evaluation)
        self._rows = rows
        self.previous: Value = None

    def reader(self, node: Node) -> Function:
        if isinstance(node, Previous):
            return lambda row: self.previous
        with suppress(DoubtError):
            return self._rows.columnwise(node).to_list().__getitem__
        # The fault may lie in a row whose formula never gets to this node.
        by_row = RowEvaluator(self.evaluation).function(node)
        return lambda row: by_row({(): row})


def _steps(evaluation: Evaluation, column: Column) -> CarrySteps:
    def compute(own: Evaluation) -> CarrySteps:
        compiled = own.program.columns[column.table, column.name]
        assert isinstance(compiled.body, Carry)
        return _carried(own.rows(column.table), compiled.body, compiled.type)

    return evaluation.once(column.component, compute, "steps")


def _carried(rows: Rows, body: Carry, type: Type) -> CarrySteps:
    [groups], _ = encode([[rows.evaluate(node) for node in body.within]], [rows.size])
    order = rows.order(body.order, within=[groups])
    groups = groups.gather(order)
    is_first = groups.ne_missing(groups.shift())
    starts = iter(rows.take(order.filter(is_first)).evaluate(body.start).to_list())
    state = _Pass(rows)
    function = state.function(body.formula)
    values, previous = [], []
    for row, starts_a_group in zip(order.to_list(), is_first.to_list(), strict=True):
        if starts_a_group:
            state.previous = next(starts)
        previous.append(state.previous)
        try:
            state.previous = function(row)
        except ArithmeticError as fault:
            raise rows.evaluation.fault(body.formula.span, reason(fault), row) from None
        values.append(state.previous)
    turns = numbers(rows.size)
    place = turns - turns.set(~is_first, None).forward_fill()
    first_row = order.set(~is_first, None).forward_fill()
    in_order = (series(values, type), series(previous, type), order.shift().set(is_first, None), place, first_row)
    turn_of_row = inverse(order, rows.size)
    return CarrySteps(*(column.gather(turn_of_row) for column in in_order))


def _first_rows(column: Column, evaluation: Evaluation) -> Rows:
    return evaluation.rows(column.table).take((_steps(evaluation, column).place == 0).arg_true())


def _fill_in(tracer: Tracer, step: Trace, column: Column, body: Carry, row: int) -> Working:
    """Give a step its formula, with and without the row's values."""
    working = tracer.working(body.term or body.formula, {(): row})
    step.formula, step.worked = working.formula, working.worked
    if body.term:
        plus, end = (" + (", ")") if _needs_brackets(working) else (" + ", "")
        step.formula = listed(["previous", plus, working.formula, end], "")
        step.worked = listed([_previous_value(tracer, column, row), plus, working.worked, end], "")
    return working


def _needs_brackets(term: Working) -> bool:
    is_sum = isinstance(term.layout.root, Call) and term.layout.root.name in ("+", "-")
    return is_sum or isinstance(term.layout.root, Choice | Shortcut) or term.worked.startswith("-")


def _previous_value(tracer: Tracer, column: Column, row: int) -> str:
    value = _steps(tracer.evaluation, column).previous[row]
    return written(value, column.type, tracer.program.zone)


def _previous(tracer: Tracer, column: Column, body: Carry, row: int) -> Trace:
    """Return the step that lists the rows before this one, nearest first, and the start if they reach back to it."""
    carried = _steps(tracer.evaluation, column)
    if not carried.place[row]:
        return _start(tracer, "previous", column, body, row)
    step = Trace("rule", "previous", _previous_value(tracer, column, row), remark=say("the result in the row before"))
    for _ in range(min(carried.place[row], tracer.limit if tracer.full else EARLIER)):
        row = carried.row_before[row]
        step.children.append(_earlier_row(tracer, column, body, row))
        if step.children[-1].repeated:
            return step
    if carried.place[row]:
        step.children += more(say("and {count:,} more before these", count=carried.place[row]))
    else:
        step.children.append(_start(tracer, "start", column, body, row))
    return step


def _earlier_row(tracer: Tracer, column: Column, body: Carry, row: int) -> Trace:
    value = tracer.evaluation.column(column.table, column.name)[row]
    shown, key = written(value, column.type, tracer.program.zone), tracer.key(column.table, row)
    step = Trace("rule", f"{column.table}.{column.name}", shown, key, folded=True)
    if tracer.full and not tracer.shown.is_new(step.name, row, value):
        step.repeated = True
        return step
    working = _fill_in(tracer, step, column, body, row)
    if tracer.full:
        step.folded, step.children = False, tracer.reads(working)
    else:
        step.remark = step.worked
    return step


def _start(tracer: Tracer, name: str, column: Column, body: Carry, row: int) -> Trace:
    step = Trace("rule", name, _previous_value(tracer, column, row), remark=say("before the first row"))
    working = tracer.working(body.start, {(): row})
    if working.reads:
        step.formula, step.worked, step.children = working.formula, working.worked, tracer.reads(working)
    step.remark = listed([step.remark, working.conversion])
    return step


_CARRY = holding("formula", "A formula in which `previous` is its own result in the row before.")
_TOTAL = holding("formula", "What each row adds to the total of the rows before it.")
_START = holding("formula", "The value that is carried into a group's first row.")
_WITHIN = holding("formulas", "The columns that make a group for a carry or a running total.")
_COMMON = {"order": ORDER, "within?": _WITHIN, "unit?": UNIT}
KINDS = [
    Kind("rule", {"carry": _CARRY, "start": _START, **_COMMON}, _carry_column),
    Kind("rule", {"running_total": _TOTAL, "start?": _START, **_COMMON}, _total_column, needs_clause=False),
]
