"""`admit`: a queue, whose items are admitted in turn, each judged on the state that the earlier admitted ones left."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from threading import Lock
from typing import NamedTuple

import polars as pl

from congruo.authoring.coverage.sites import KEEPS, Site, Turnout, all_rows, kept_rows, order_sites
from congruo.constructs.queues.grounds import GroundFunctions, GroundState
from congruo.constructs.queues.state import State, StateFunctions
from congruo.evaluation.columnwise import series
from congruo.evaluation.indexes import filled, inverse, rows_where
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.partition import Partition
from congruo.evaluation.rowwise import Function, Row, reason
from congruo.evaluation.runs.deciding import NONE, Finder, Found, is_limited
from congruo.fixed import fixed
from congruo.language.source import error
from congruo.language.tree import NOTHING, FaultError, Node, Turn, proven
from congruo.language.values import FormulaText, Value
from congruo.messages import listed, say
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.constructs import AMONG, ORDER, Address, Kind, Queue, Rule, TurnValues, holding
from congruo.rulesets.dependencies import Component, Dependencies, on_rows
from congruo.rulesets.model import Cases, Column, Key, Program
from congruo.system.threads import with_stack_room
from congruo.trace.tracer import Tracer, in_one_line
from congruo.trace.tree import Trace, altered
from congruo.trace.working import Assumed


class Capture(NamedTuple):
    """Where the values or the grounds of a `before` or `after` are kept, what gives them, and each item's rows."""

    turn: Turn
    values: list[Value]
    function: Function
    rows: list[list[int]] | None


class Admissions(NamedTuple):
    """What a queue decided. `order` lists the items by turn, and those that are not `eligible` change nothing."""

    admitted: pl.Series
    eligible: pl.Series
    order: pl.Series
    turns: dict[Turn, TurnValues]


class _Announced(Rule):
    """A queue whose formulas are not checked yet. They read its column, so that must exist first."""

    def completed(self, scope: Scope, column: Column) -> Rule:
        entry = scope.table.rules[column.name]
        among = scope.condition(entry["among"]) if "among" in entry else None
        order = scope.order(entry.texts("order"))
        admit = scope.condition(entry["admit"], proven(among, True) if among else NOTHING)
        return Admission((column.table, column.name), admit, among, order)


@fixed(eq=False)
class Admission(Queue):
    """A checked queue. Its column says whether each item was admitted.

    With `cites_as_it_goes`, the clauses behind its turns are wanted, and can be found while it decides.
    """

    cites_as_it_goes: bool = False

    def analysed(self, program: Program, column: Column) -> Rule:
        """Find the columns that change as items are admitted, and refuse a queue that depends on its own outcome."""
        graph, admitted, turns = Dependencies(program, self.key), column.component, Component("queue", *self.key)
        changing, at_turns = graph.built_on([admitted]), graph.built_on([turns])
        line = graph.behind(graph.reads(on_rows(column.table, self.among, *(each.node for each in self.order))))
        condition = graph.behind(graph.reads(on_rows(column.table, self.admit)))
        state = graph.behind(graph.read_at_turns(self.key))
        for behind, forbidden, hint in [
            (line, admitted, "Its `order` and `among` cannot depend on what it admits."),
            (line, turns, "Its `order` and `among` cannot use `before` or `after`."),
            (
                condition,
                admitted,
                "Its condition reads a value that the queue changes; put that in before() or after().",
            ),
            (state, turns, "A `before` or `after` cannot be built on another."),
        ]:
            if forbidden in behind:
                message = say("The queue `{queue}` depends on itself.", queue=column.name)
                raise error(column.note.name, "cycle", message, hint)
        return replace(
            self,
            state=_formula_columns(program, column, changing.intersection(state) - {admitted}) | {self.key},
            judged=_formula_columns(program, column, at_turns.intersection(condition) - {turns}),
            cites_as_it_goes=_cites_as_it_goes(program, graph, state.keys() - {admitted}, changing | at_turns),
        )

    def compute(self, evaluation: Evaluation, column: Column) -> pl.Series:
        return self._outcome(evaluation).admitted

    def turn(self, evaluation: Evaluation, node: Turn) -> TurnValues:
        return self._outcome(evaluation).turns[node]

    def grounds(self, finder: Finder, column: Column) -> Found:
        rows, eligible = finder.evaluation.rows(column.table), self._outcome(finder.evaluation).eligible
        among = finder.formula(self.among, rows) if self.among else None
        return finder.union([among, finder.where(eligible, self.admit, rows)])

    def turn_grounds(self, finder: Finder, node: Turn) -> Found:
        """If the queue ran without this finder, its admissions are played again."""
        outcome = self._outcome(finder.evaluation)
        if node not in finder.turns:
            state = GroundState(self._start(finder.evaluation), self, finder)
            grounds = _ground_captures(state)
            passes = outcome.admitted.to_list().__getitem__
            _play(state, grounds, outcome.order, outcome.eligible, passes, finder.evaluation)
            _hand_over(state, grounds)
        return finder.turns[node]

    def _outcome(self, evaluation: Evaluation) -> Admissions:
        return evaluation.once(Component("queue", *self.key), self._run)

    def timeline(self, evaluation: Evaluation) -> "Timeline":
        queue = Component("queue", *self.key)
        return evaluation.once(queue, lambda own: Timeline(own, self, self._outcome(own)), "timeline")

    def _start(self, evaluation: Evaluation) -> Evaluation:
        return evaluation.assuming(self, filled(False, evaluation.size(self.key[0]), pl.Boolean))

    def _run(self, evaluation: Evaluation) -> Admissions:
        rows, finder = evaluation.rows(self.key[0]), evaluation.finder if self.cites_as_it_goes else None
        eligible = rows.evaluate(self.among) if self.among else filled(True, rows.size, pl.Boolean)
        order, start = rows.order(self.order), self._start(evaluation)
        state = GroundState(start, self, finder) if finder else State(start, self)
        values, passes = _value_captures(state), StateFunctions(state, self.key[0]).function(self.admit)
        grounds = _ground_captures(state) if isinstance(state, GroundState) else []
        _play(state, values + grounds, order, eligible, passes, evaluation)
        if isinstance(state, GroundState):
            _hand_over(state, grounds)
        turns = {each.turn: _turn_values(each.turn, each.values) for each in values}
        return Admissions(pl.Series(state.admitted, dtype=pl.Boolean), eligible, order, turns)

    def crosses(self, partition: Partition, column: Column) -> bool:
        """Items bear on one another only through links, and those are tested by themselves."""
        return False

    def moments(self, evaluation: Evaluation) -> Iterator[tuple[int, dict[str, Evaluation]]]:
        outcome = self._outcome(evaluation)
        admitted = [False] * len(outcome.order)
        state = evaluation.assuming(self, pl.Series(admitted, dtype=pl.Boolean))
        for item in outcome.order:
            admitted[item] = outcome.eligible[item]
            after = evaluation.assuming(self, pl.Series(admitted)) if admitted[item] else state
            yield item, {"before": state, "after": after}
            admitted[item] = outcome.admitted[item]
            state = after if admitted[item] else state

    def trace(self, tracer: Tracer, step: Trace, column: Column, row: int, opened: bool) -> None:
        if tracer.queue is self:
            step.remark, step.folded = say("at this turn"), True
            return
        outcome = self._outcome(tracer.evaluation)
        turn = self.timeline(tracer.evaluation).turn_of[row]
        step.remark = say("turn {number} of {count}", number=turn + 1, count=len(outcome.order))
        condition = self.admit if outcome.eligible[row] or not self.among else self.among
        working = tracer.working(condition, {(): row})
        step.formula, step.worked = working.formula, working.worked
        # Another item's own turn is a story of its own, and would bring in all the turns before it.
        step.folded = not (tracer.shown.is_new(self) or opened)
        step.children = [] if step.folded else tracer.reads(working)

    def trace_turn(self, tracer: Tracer, node: Turn, row: Row) -> Trace:
        """Unless in full, the state before an item is outlined, and the state after it opens only where it differs."""
        if tracer.full:
            return self._at_turn(tracer, node, node.moment, row)
        with tracer.shown.aside():
            before = self._at_turn(tracer, node, "before", row)
            step = _outlined(before, 3) if node.moment == "before" else self._at_turn(tracer, node, "after", row)
        return _with_unchanged(step, before) if node.moment == "after" else step

    def _at_turn(self, tracer: Tracer, node: Turn, moment: str, row: Row) -> Trace:
        item = tracer.sheet.follow(row, tracer.program.turns[node].path)
        assert item is not None
        with tracer.at_turn(self, self.timeline(tracer.evaluation).at(item, moment)):
            working = tracer.working(node.body, row)
            remark = say("before this item" if moment == "before" else "if this item is admitted")
            value = tracer.written(working.value, node.type)
            return Trace("turn", FormulaText(str(node.span)), value, remark=remark, children=tracer.reads(working))

    def sites(self, at: Address, column: Column, queue: Queue | None) -> Iterator[Site]:
        note, every = column.note, all_rows(column.table)
        yield Site((*at, "admit"), note, partial(kept_rows, column.table, self.among), self.admit, _ADMITS)
        if self.among:
            yield Site((*at, "among"), note, every, self.among, KEEPS)
        yield from order_sites(at, note, every, self.order)


class Timeline:
    """Gives the state at any turn of a queue that has run.

    One `State` moves from the turn that was last asked about to the next, so only the rows that differ are worked out.
    """

    def __init__(self, evaluation: Evaluation, queue: Queue, outcome: Admissions) -> None:
        self.turn_of = inverse(outcome.order, len(outcome.order))
        self.at = lru_cache(maxsize=2)(self._at)
        self._evaluation, self._queue, self._outcome = evaluation, queue, outcome
        self._last: tuple[State, pl.Series] | None = None
        self._lock = Lock()  # the workbench may trace one run for several requests at once

    def _at(self, item: int, moment: str) -> Assumed:
        """Return the state before an item, or the state after it as if it were admitted."""
        admitted = self._outcome.admitted & (self.turn_of < self.turn_of[item])
        if moment == "after" and self._outcome.eligible[item]:
            admitted = admitted.scatter(item, True)
        assumed = self._evaluation.assuming(self._queue, admitted)
        with self._lock:
            last, self._last = self._last, None  # a move that is interrupted leaves no state to go on from
            if last:
                state, earlier = last
                state.toggle(*rows_where(admitted != earlier))
            else:
                state = State(assumed, self._queue)
                _value_captures(state)  # so that the state keeps every column that a turn reads
            self._last = state, admitted
            return Assumed(assumed, {key: values.copy() for key, (values, _) in state.columns.items()})


def _formula_columns(program: Program, queue: Column, changing: set[Component]) -> frozenset[Key]:
    """Refuse all but plain formulas and codes. What comes with a table's rows changes only if the table does."""
    for component in sorted(changing):
        key = component.table, component.name
        if component.kind == "column" and isinstance(program.columns[key].body, Node | Cases | None):
            continue
        if component.kind != "link" or program.links[key].kind != "parent":
            message = say(
                "`{name}` changes as `{queue}` admits items, and only formulas may.", name=component, queue=queue.name
            )
            raise error(queue.note.name, "queue", message, "Move the condition into a sum's `where`.")
    return frozenset((component.table, component.name) for component in changing)


def _cites_as_it_goes(program: Program, graph: Dependencies, state: Iterable[Component], late: set[Component]) -> bool:
    """The clauses must wait for the outcome if it decides, through `applies`, which of the `state`'s clauses apply."""
    named = (each for output in program.outputs.values() for each in on_rows(output.table, *output.clauses))
    if not program.cites_what_decided or late.isdisjoint(graph.behind(graph.reads(named))):
        return False
    conditions = (each for limit in program.applies.values() for each in limit.conditions.items())
    waiting = {table for table, node in conditions if not late.isdisjoint(graph.reads(on_rows(table, node)))}
    columns = (program.columns[each.table, each.name] for each in state if each.kind == "column")
    return not any(column.table in waiting and is_limited(program, column) for column in columns)


def _turns(state: State) -> Iterator[tuple[Turn, str, list[list[int]] | None]]:
    """Yield each `before` and `after` of a queue, with its table and that table's rows for each item."""
    for turn, site in state.start.program.turns.items():
        if site.queue == state.queue.key:
            yield turn, site.table, state.reverse(site.table, site.path)


def _value_captures(state: State) -> list[Capture]:
    captures = []
    for turn, table, rows in _turns(state):
        too_early = FaultError(say("it reads `{formula}` for an item whose turn has not come", formula=turn.span))
        state.turns[turn] = [too_early] * state.start.size(table)
        captures.append(Capture(turn, state.turns[turn], StateFunctions(state, table).function(turn.body), rows))
    return captures


def _ground_captures(state: GroundState) -> list[Capture]:
    return [
        Capture(turn, [NONE] * state.start.size(table), function, rows)
        for turn, table, rows in _turns(state)
        if (function := GroundFunctions(state, table).grounds(turn.body))
    ]


def _hand_over(state: GroundState, captures: list[Capture]) -> None:
    """Give the finder the grounds of each turn. A turn that has no value has no grounds."""
    state.finder.turns |= {turn: None for turn, _, _ in _turns(state)}
    for turn, values, _, _ in captures:
        numbers = [NONE if isinstance(each, ArithmeticError) else each for each in values]
        state.finder.turns[turn] = pl.Series(numbers, dtype=pl.UInt32)


def _play(
    state: State,
    captures: list[Capture],
    order: pl.Series,
    eligible: pl.Series,
    passes: Function,
    evaluation: Evaluation,
) -> None:
    """Give each item its turn. One that is eligible is admitted, and taken back unless it `passes`."""
    before, after = ([each[1:] for each in captures if each.turn.moment == now] for now in ("before", "after"))
    takes_part, progress, count, item = eligible.to_list(), evaluation.options.progress, len(order), 0
    try:
        for done, item in enumerate(order.to_list(), 1):
            _capture(before, item)
            if takes_part[item]:
                state.toggle(item)
            _capture(after, item)
            if takes_part[item] and not passes(item):
                state.take_back()
            if progress and (not done % 2000 or done == count):
                progress(state.queue.key[0], done, count)
    except ArithmeticError as fault:
        raise evaluation.fault(state.queue.admit.span, reason(fault), item) from None


def _capture(captures: list[tuple[list[Value], Function, list[list[int]] | None]], item: int) -> None:
    for values, function, rows in captures:
        for row in (item,) if rows is None else rows[item]:
            try:
                values[row] = function(row)
            except ArithmeticError as fault:
                values[row] = fault


def _turn_values(turn: Turn, values: list[Value]) -> TurnValues:
    faulty = [kind for kind in set(map(type, values)) if issubclass(kind, ArithmeticError)]
    faults = {row: reason(value) for row, value in enumerate(values) if type(value) in faulty} if faulty else {}
    for row in faults:
        values[row] = None
    return TurnValues(series(values, turn.type), faults)


def _outlined(step: Trace, depth: int) -> Trace:
    if not depth:
        return in_one_line(step)
    return altered(step, children=[_outlined(child, depth - 1) for child in step.children])


def _with_unchanged(after: Trace, before: Trace) -> Trace:
    """Say of each step that only repeats one of the state before that it is unchanged, and where it comes from."""
    unchanged = {(each.name, *each.key.values(), each.value): each for each in before.walk() if not each.repeated}

    def marked(step: Trace) -> Trace:
        if step.repeated and (same := unchanged.get((step.name, *step.key.values(), step.value))):
            remark = listed([say("unchanged"), in_one_line(same).remark])
            return altered(step, remark=remark, repeated=False, clauses=same.clauses)
        return altered(step, children=with_stack_room(lambda: [*map(marked, step.children)])) if step.children else step

    return marked(after)


_ADMITS = (
    Turnout("admits", "no scenario where `{formula}` admits"),
    Turnout("turns away", "no scenario where `{formula}` turns away"),
)
_FIELDS = {
    "admit": holding("condition", "Makes a queue: the condition on which an item is admitted at its turn."),
    "order": ORDER,
    "among?": AMONG,
}
KINDS = [Kind("rule", _FIELDS, lambda scope, entry, column: column._replace(body=_Announced()))]
