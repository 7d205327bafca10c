"""One program on one set of tables. Each column is computed when first asked for, and kept."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeVar, cast

import polars as pl

from congruo.errors import InputError, Problem
from congruo.evaluation import links
from congruo.evaluation.allocation import allocate
from congruo.evaluation.calendars import WorkingDays
from congruo.evaluation.columnwise import Rows, series
from congruo.evaluation.indexes import Index, Matching, finder, pick
from congruo.evaluation.matching import Matcher, Side
from congruo.evaluation.origins import cell_of
from congruo.evaluation.queues import Outcome, run_queue
from congruo.evaluation.rowwise import RowEvaluator
from congruo.evaluation.tables import Made, make
from congruo.language.source import Span, Text
from congruo.language.tree import Global, Path, Step, Turn
from congruo.language.values import Value, plain
from congruo.rulesets.model import Admission, Allocation, Cells, Column, Filter, Input, Key, Program, Series
from congruo.snapshots import Loaded

T = TypeVar("T")
Progress = Callable[[str, int, int], None]
"""Told what is under way, how much of it is done, and how much there is."""


@dataclass(frozen=True)
class Options:
    """All that a run depends on besides rules and tables. `calendars` are the days that a record holds."""

    at: datetime | None = None
    revision: str | None = None
    readings: Mapping[str, str] = field(default_factory=dict)
    calendars: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    progress: Progress | None = field(default=None, compare=False)


class Evaluation:
    def __init__(self, program: Program, inputs: Mapping[str, Loaded], options: Options) -> None:
        self.program, self.inputs, self.options = program, inputs, options
        self.matcher = Matcher()
        self.calendars: dict[str, WorkingDays] = {}
        self._kept: dict[tuple[Any, ...], Any] = {}
        self._working: list[tuple[str, str]] = []  # the table and name of each part being computed

    def loaded(self, spec: Input) -> Loaded:
        """A used rule set's optional input that nothing feeds is empty."""
        if spec.name in self.inputs:
            return self.inputs[spec.name]
        schema = {field.name: field.type.dtype for field in spec.fields} | {"row": pl.Int64()}
        return Loaded(spec.name, pl.DataFrame(schema=schema), given=False)

    def size(self, table: str) -> int:
        return self.made(table).size

    def made(self, table: str) -> Made:
        origin = self.program.tables[table].origin
        about = origin.parent.target if isinstance(origin, Filter | Series) else ""
        return self._once(("table", about, table), lambda: make(self, self.program.tables[table]))

    def rows(self, table: str) -> Rows:
        return Rows(self, self.size(table), {(): None})

    def column(self, table: str, name: str) -> pl.Series:
        return self._once(("column", table, name), lambda: self._compute(self.program.columns[table, name]))

    def gathered(self, path: Path, table: str, name: str) -> pl.Series:
        """A column of `table`, as the rows at the start of `path` see it."""
        while path and self.index(path[0]) is None:
            path = path[1:]
        if not path:
            return self.column(table, name)
        if (path, name) not in self._kept:
            self._kept[path, name] = pick(self.column(table, name), self.rows(path[0].table).follow(path))
        return cast(pl.Series, self._kept[path, name])

    def index(self, step: Step) -> Index:
        link = self.program.links[step[:2]]
        if link.kind == "parent":
            return self.made(step.table).parents[step]
        return self._once(("link", *step[:2]), lambda: links.resolve(self, link))

    def matching(self, step: Step) -> Matching:
        def match() -> Matching:
            ours, theirs = ([pair[n] for pair in self.program.links[step[:2]].match] for n in (0, 1))
            return self.matcher.match(Side(self, step.table, ours), Side(self, step.target, theirs))

        return self._once(("matching", *step[:2]), match)

    def members(self, step: Step) -> Callable[[int], list[int]]:
        """The target's rows that have an id of the link's matching."""
        return self._once(("members", *step[:2]), lambda: finder(self.matching(step).theirs))

    def queue(self, key: Key) -> Outcome:
        return self._once(("queue", *key), lambda: run_queue(self, key))

    def turn(self, node: Turn) -> pl.Series:
        return self.queue(self.program.turns[node].queue).turns[node]

    def assuming(self, queue: Key, admitted: pl.Series) -> "Evaluation":
        """The state in which exactly these items of a queue have been admitted."""
        return _Assumption(self, queue, admitted)

    def global_value(self, node: Global) -> Value:
        match node.kind:
            case "now":
                return self.options.at
            case "reading":
                return self.reading(node.name)
            case "given":
                origin = getattr(self.program.tables.get(node.name), "origin", None)
                return self.loaded(origin).given if isinstance(origin, Input) else isinstance(origin, Filter)
            case "calendar":
                return self._once(("calendar", "", node.name), lambda: self._calendar(node.name))
        formula = self.program.parameters[node.name].node
        return self._once(("parameter", "", node.name), lambda: RowEvaluator(self).function(formula)({}))

    def reading(self, name: str) -> str:
        return self.options.readings.get(name, self.program.readings[name].default)

    def fault(self, where: Span | Text, why: str, row: int | tuple[str, int] | None) -> InputError:
        """An error that names the rule and the row. A bare row number is one of the table being computed."""
        table, name = self._working[-1] if self._working else ("", "this formula")
        table, row = row if isinstance(row, tuple) else (table, row)
        subject = ""
        if table and row is not None:
            keys = {n: k for n, k in self.program.keys[table].items() if self._is_stored(k)}
            values = {n: plain(RowEvaluator(self).function(k)({(): row}), self.program.zone) for n, k in keys.items()}
            cell = cell_of(self, table, row)
            subject = f" for {table} " + " ".join(f"{n}={v}" for n, v in values.items()) + f" ({cell})" * bool(cell)
        return InputError(Problem("arithmetic", f"`{name}` cannot be worked out{subject}: {why}.", where.place))

    def _is_stored(self, ref: Any) -> bool:
        return not isinstance(self.program.columns[ref.table, ref.column].body, Admission) and (
            self.program.columns[ref.table, ref.column].body is None or ("column", ref.table, ref.column) in self._kept
        )

    def _once(self, key: tuple[str, str, str], compute: Callable[[], T]) -> T:
        if key not in self._kept:
            self._working.append(key[1:])
            try:
                self._kept[key] = compute()
            finally:
                self._working.pop()
        return cast(T, self._kept[key])

    def _compute(self, column: Column) -> pl.Series:
        match column.body:
            case None:
                return self.made(column.table).stored[column.name]
            case Cells(nodes):
                return series([RowEvaluator(self).function(node)({}) for node in nodes], column.type)
            case Allocation():
                return allocate(self.rows(column.table), column.body, column.type)
            case Admission():
                return self.queue((column.table, column.name)).admitted
        return self.rows(column.table).evaluate(column.body).cast(column.type.dtype)

    def _calendar(self, name: str) -> WorkingDays:
        _, country, closed = self.program.calendars[name]
        days = set(self.rows(closed[0]).evaluate(closed[1])) if closed else set()
        return self.calendars.setdefault(name, WorkingDays(country, days, self.options.calendars.get(name, {})))


class _Assumption(Evaluation):
    """Computes a queue's state anew, and takes all else from the real evaluation."""

    def __init__(self, real: Evaluation, queue: Key, admitted: pl.Series) -> None:
        super().__init__(real.program, real.inputs, real.options)
        self._real, self._state = real, real.program.queues[queue].state
        self.matcher, self.calendars, self._working = real.matcher, real.calendars, real._working
        self._kept["column", *queue] = admitted

    def _once(self, key: tuple[str, str, str], compute: Callable[[], T]) -> T:
        if key[0] == "column" and key[1:] in self._state:
            return super()._once(key, compute)
        return self._real._once(key, compute)
