"""One program on one set of tables. Each column is computed when first asked for, and kept."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import field
from datetime import datetime
from threading import RLock
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

import polars as pl

from congruo.errors import InputError, Problem
from congruo.evaluation.calendars import WorkingDays
from congruo.evaluation.columnwise import Rows, series
from congruo.evaluation.indexes import Index, Matcher, Matching, MatchSide, compose, finder, pick
from congruo.evaluation.rowwise import RowEvaluator, cell_of
from congruo.evaluation.sayings import Sayings
from congruo.fixed import fixed
from congruo.language.source import Span, Text
from congruo.language.tree import Global, Path, Previous, Step, Turn
from congruo.language.values import Value, for_people, plain
from congruo.messages import listed, say
from congruo.rulesets.constructs import Queue, Rule, TableRows, TurnValues
from congruo.rulesets.dependencies import Component, link_component, table_component
from congruo.rulesets.model import Cells, Column, Input, Program
from congruo.snapshots.loaded import LoadedTable
from congruo.system.threads import side_by_side, with_stack_room

if TYPE_CHECKING:
    from congruo.evaluation.runs.deciding import Finder

T = TypeVar("T")
Progress = Callable[[str, int, int], None]
"""Told what is under way, how much of it is done, and how much there is."""


def tracked(items: Collection[T], what: str, progress: Progress | None) -> Iterator[T]:
    """Yield each item, and report how many are done: before the first, and after each."""
    if progress and items:
        progress(what, 0, len(items))
    for done, item in enumerate(items, 1):
        yield item
        if progress:
            progress(what, done, len(items))


SHARED_ROWS = 100_000
"""With more input rows than this, work is shared between two cores."""

_AT_WORK: ContextVar[Mapping["Evaluation", tuple[str, str]]] = ContextVar("at_work", default=MappingProxyType({}))
"""For each evaluation, the table and the name of the part that this thread is computing."""


@fixed()
class Options:
    """All that a run depends on besides rules and tables. `calendars` are the days that a record holds.

    A run that nobody asks for its outputs' `clauses` columns is spared the search for them.
    `sayings` gathers the messages of all its evaluations.
    """

    at: datetime | None = None
    revision: str | None = None
    readings: Mapping[str, str] = field(default_factory=dict)
    calendars: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    progress: Progress | None = field(default=None, compare=False)
    drafts: bool = False
    clauses: bool = True
    sayings: Sayings = field(default_factory=Sayings, compare=False, repr=False)


class KnownValues(NamedTuple):
    """An earlier evaluation whose values can be used again. `holds` says whether a component is the same in it."""

    evaluation: "Evaluation"
    holds: Callable[[Component], bool]


class Evaluation:
    """The values of one program on one set of tables. `finder` keeps the clauses behind them."""

    def __init__(
        self, program: Program, inputs: Mapping[str, LoadedTable], options: Options, known: KnownValues | None = None
    ) -> None:
        self.program, self.inputs, self.options = program, inputs, options
        self.matcher = Matcher()
        self.calendars: dict[str, WorkingDays] = {}
        self.finder: Finder | None = None
        self._known = known
        self._kept: dict[tuple[Component, str], Any] = {}
        self._followed: dict[Path, Index] = {(): None}
        self._locks: dict[tuple[Component, str], RLock] = {}

    def loaded(self, spec: Input) -> LoadedTable:
        """A used rule set's optional input that nothing feeds is empty."""
        if spec.name in self.inputs:
            return self.inputs[spec.name]
        schema = {field.name: field.type.dtype for field in spec.fields} | {"row": pl.Int64()}
        return LoadedTable(spec.name, pl.DataFrame(schema=schema), given=False)

    def size(self, table: str) -> int:
        return self.made(table).size

    def made(self, table: str) -> TableRows:
        return self.once(table_component(table), lambda own: own.program.tables[table].origin.make(own, table))

    def rows(self, table: str, root: Path = ()) -> Rows:
        """Return all the rows of a table, for formulas that reach them along `root`."""
        return Rows(self, self.size(table), {root: None})

    def column(self, table: str, name: str) -> pl.Series:
        return self.once(Component("column", table, name), lambda own: own._compute(own.program.columns[table, name]))

    def gathered(self, path: Path, table: str, name: str) -> pl.Series:
        """Return a column of `table`, as the rows at the start of `path` see it.

        It is not kept, since gathering it again is quicker than taking fresh memory.
        """
        index = self.followed(path)
        return pick(self.column(table, name), index)

    def followed(self, path: Path) -> Index:
        """Return the row that a path leads to, for each row of the table at its start."""
        if path not in self._followed:
            self._followed[path] = compose(self.index(path[0]), self.followed(path[1:]))
        return self._followed[path]

    def index(self, step: Step) -> Index:
        return self.program.links[step.table, step.name].index(self)

    def matching(self, step: Step) -> Matching:
        return self.once(link_component(step), lambda own: own._match(step), "matching")

    def members(self, step: Step) -> Callable[[int], list[int]]:
        """Return a function that finds the target's rows that have an id of the link's matching."""
        return self.once(link_component(step), lambda own: finder(own.matching(step).theirs), "members")

    def previous(self, node: Previous) -> pl.Series:
        """Return what `previous` is in each row of the rule that it stands in."""
        column = self.program.columns[node.table, node.column]
        assert column.construct
        return column.construct.previous(self, column)

    def turn(self, node: Turn) -> TurnValues:
        return self.program.queue_of(node).turn(self, node)

    def assuming(self, queue: Queue, admitted: pl.Series) -> "Evaluation":
        """Return the state in which exactly these items of a queue have been admitted."""
        state = {Component("column", *key) for key in queue.state}
        assumed = Evaluation(self.program, self.inputs, self.options, KnownValues(self, lambda each: each not in state))
        assumed._kept[Component("column", *queue.key), ""] = admitted
        return assumed

    def global_value(self, node: Global) -> Value:
        match node.kind:
            case "now":
                return self.options.at
            case "forced":
                return self.options.revision is not None
            case "reading":
                return self.reading(node.name)
            case "given":
                origin = getattr(self.program.tables.get(node.name), "origin", None)
                return self.loaded(origin).given if isinstance(origin, Input) else origin is not None
            case "calendar":
                return self.once(Component("calendar", "", node.name), lambda own: own._calendar(node.name))
        formula = self.program.parameters[node.name].node
        return self.once(Component("parameter", "", node.name), lambda own: RowEvaluator(own).function(formula)({}))

    def reading(self, name: str) -> str:
        return self.options.readings.get(name, self.program.readings[name].default)

    def fault(self, where: Span | Text, why: str, row: int | tuple[str, int] | None) -> InputError:
        """Return an error that names the rule and the row. A bare row number is one of the table being computed."""
        table, name = _AT_WORK.get().get(self, ("", ""))
        table, row = row if isinstance(row, tuple) else (table, row)
        if table and row is not None:
            subject = self._row_in_words(table, row)
            message = say("`{name}` cannot be worked out for {row}: {why}.", name=name, row=subject, why=why)
        elif name:
            message = say("`{name}` cannot be worked out: {why}.", name=name, why=why)
        else:
            message = say("This formula cannot be worked out: {why}.", why=why)
        return InputError(Problem("arithmetic", message, where.place))

    def _row_in_words(self, table: str, row: int) -> str:
        evaluator, zone = RowEvaluator(self), self.program.zone
        keys = {name: node for name, node in self.program.keys[table].items() if self._is_stored(node)}
        texts = {name: plain(evaluator.function(node)({(): row}), zone) for name, node in keys.items()}
        values = [listed([f"{name}=", for_people(text, keys[name].type)], "") for name, text in texts.items()]
        named, cell = listed([table, *values], " "), cell_of(self, table, row)
        return say("{row} ({cell})", row=named, cell=cell) if cell else named

    def _is_stored(self, ref: Any) -> bool:
        """Say whether a column can be read with no risk of meeting the fault again."""
        body, column = self.program.columns[ref.table, ref.column].body, Component("column", ref.table, ref.column)
        return body is None or (not isinstance(body, Queue) and (column, "") in self._owner(column)._kept)

    def _owner(self, component: Component) -> "Evaluation":
        if self._known and self._known.holds(component):
            return self._known.evaluation._owner(component)
        return self

    def once(self, component: Component, compute: Callable[["Evaluation"], T], aspect: str = "") -> T:
        """Work a component out, or take it from an evaluation that knows it. `aspect` names a by-product of it."""
        key = component, aspect
        if key not in self._kept:
            owner = self._owner(component)
            with owner._locks.setdefault(key, RLock()):
                if key not in owner._kept:
                    outer = _AT_WORK.set({**_AT_WORK.get(), owner: (self._table_at_work(component), component.name)})
                    try:
                        owner._kept[key] = with_stack_room(lambda: compute(owner))
                    finally:
                        _AT_WORK.reset(outer)
            self._kept[key] = owner._kept[key]
        return cast(T, self._kept[key])

    def together(self, steps: Sequence[Callable[[], T]]) -> Sequence[Callable[[], T]]:
        """Return a function for each step that gives its result, or raises its error. Large steps run side by side.

        A queue's work is Python's own, so a second thread would only make Ctrl+C wait for it.
        """
        is_large = sum(len(table.frame) for table in self.inputs.values()) > SHARED_ROWS
        return side_by_side(steps) if is_large and not self.program.turns else steps

    def _table_at_work(self, component: Component) -> str:
        """Return the table on whose rows a component's formulas are evaluated."""
        if component.kind != "table":
            return component.table
        parents = self.program.tables[component.name].origin.parents
        return parents[0].target if len(parents) == 1 else ""

    def _match(self, step: Step) -> Matching:
        pairs = self.program.links[step.table, step.name].match
        ours = MatchSide(self, step.table, [pair[0] for pair in pairs])
        theirs = MatchSide(self, step.target, [pair[1] for pair in pairs])
        return self.matcher.match(ours, theirs)

    def _compute(self, column: Column) -> pl.Series:
        match column.body:
            case None:
                return self.made(column.table).stored[column.name]
            case Cells(nodes):
                return series([RowEvaluator(self).function(node)({}) for node in nodes], column.type)
            case Rule():
                return column.body.compute(self, column)
        return self.rows(column.table).evaluate(column.body).cast(column.type.dtype)

    def _calendar(self, name: str) -> WorkingDays:
        _, country, closed = self.program.calendars[name]
        days = set(self.rows(closed[0]).evaluate(closed[1])) if closed else set()
        return self.calendars.setdefault(name, WorkingDays(country, days, self.options.calendars.get(name, {})))
