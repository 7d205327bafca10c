"""Builds the tree behind a value from an evaluation's kept columns."""

import re
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import cache, lru_cache, partial
from math import inf
from typing import NamedTuple, cast

import polars as pl

from congruo.errors import Cell
from congruo.evaluation.columnwise import Rows
from congruo.evaluation.indexes import filled
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import Lookup, Row
from congruo.evaluation.runs.deciding import finder_of, own_clauses
from congruo.language.source import Span, Text
from congruo.language.tree import Aggregate, Global, Node, Path, Ref, Turn
from congruo.language.types import Type
from congruo.language.values import NO, YES, FormulaText, Value, for_people, plain
from congruo.messages import Message, Notation, listed, say
from congruo.rulesets.constructs import Link, Ordering, Queue, Rule
from congruo.rulesets.dependencies import Component, link_component, table_component
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.loading.library import Clause
from congruo.rulesets.model import Cases, Cells, Column, Input, Note, Written
from congruo.system.threads import with_stack_room
from congruo.trace.shown import Built, Shown
from congruo.trace.tree import Kind, Trace, altered
from congruo.trace.working import Assumed, Working, Worksheet

MANY, MANY_IN_FULL = 8, 1000
"""How many of many rows are listed."""

_NOT_WORKED = {"weekend": "{day} (weekend)", "holiday": "{day} (holiday)", "closed": "{day} (closed)"}


class InputCell(NamedTuple):
    """One cell of an input table.

    `position` counts the rows of the table from 0.
    """

    table: str
    position: int
    column: str


class _Heading(NamedTuple):
    """What all the steps of one column have in common. One that `is_fed` is an input of a used rule set."""

    name: str
    component: Component
    source: str
    is_input: bool
    is_fed: bool


class Tracer:
    """Builds trees. A step that has been `shown` stands in short when it is met again, until the tracer `forget`s.

    With `full`, nothing is folded. `queue` is set while the tracer looks at the state of an item's turn.
    `levels` is how many more levels of steps will be read. Below them, only the input cells are, so a step is bare.
    `_choosing` has the links, tables and rules through which other rows bear on the value.
    Trees share their steps, so a step is never changed once it has been returned.
    """

    def __init__(self, evaluation: Evaluation, *, full: bool = False) -> None:
        self.program, self.full, self.sheet = evaluation.program, full, Worksheet(evaluation)
        self.working, self.written, self.key = self.sheet.working, self.sheet.written, cache(self._key)
        self.limit = MANY_IN_FULL if full else MANY
        self.shown = Shown()
        self.queue: Queue | None = None
        self.levels = inf
        self._met: dict[tuple[str, int, str], Trace] = {}
        self._finder = finder_of(evaluation)
        self._choosing: dict[Component, None] = {}
        self._built: dict[object, list[Built]] = {}
        self._built_at_turn, self._moving = self._built, set[Component]()
        self._built_in: dict[Assumed, dict[object, list[Built]]] = {}
        self._resting_on = cache(lambda key: self.program.dependencies.built_on([Component("column", *key)]))
        self._labels = [label_of(self.program.library, revision) for revision in self.program.revisions]
        self._input, self._links = cache(self._input_step), cache(self._links_along)
        self._key_columns = cache(self._columns_of_key)
        self._heading, self._global = cache(self._heading_of), cache(self._global_step)
        self._clauses = cache(lambda ids: [self.program.library.clauses[id] for id in ids])
        self.source = cache(lambda table, row: _named(self.sheet.cell(table, row)))
        self._excluded = cache(lambda *key: self._finder.excluded(self.program.columns[key]))

    @property
    def evaluation(self) -> Evaluation:
        return self.sheet.evaluation

    @property
    def cells(self) -> dict[str, set[InputCell]]:
        """The input cells that were met, by the `source` of their steps."""
        found: dict[str, set[InputCell]] = {}
        for met, step in self._met.items():
            found.setdefault(_named(step.cell), set()).add(InputCell(*met))
        return found

    def _key(self, table: str, row: int) -> dict[str, str]:
        return {name: text(value(row)) for name, value, text in self._key_columns(table)}

    def _columns_of_key(self, table: str) -> list[tuple[str, Lookup, Callable[[Value], str]]]:
        """Return each column of a table's key, with its values and how they are written."""

        def text(type: Type, value: Value) -> str:
            return for_people(plain(value, self.program.zone), type)

        rows, nodes = self.evaluation.rows(table), self.program.keys[table]
        return [(name, rows.evaluate(node).item, cache(partial(text, node.type))) for name, node in nodes.items()]

    def forget(self) -> None:
        self.shown, self._choosing, self.levels = Shown(), {}, inf
        self._built_in.clear()

    @contextmanager
    def at_turn(self, queue: Queue, state: Assumed) -> Iterator[None]:
        outer = self.queue, self._built_at_turn, self._moving
        self.queue, self._moving = queue, self._moving | self._resting_on(queue.key)
        self._built_at_turn = self._built_in.setdefault(state, {})
        try:
            with self.sheet.in_state(state, self._moving):
                yield
        finally:
            self.queue, self._built_at_turn, self._moving = outer

    def trace(self, ref: Ref, row: int) -> Trace:
        """Return the tree behind `ref`, as read from this row of its scope's table."""
        *links, step = self.read(ref, {(): row}, opened=True)
        clauses = list(dict.fromkeys([*self._revised_figures(ref, row), *step.clauses]))
        root = altered(step, children=step.children + links, clauses=clauses, revisions=list(self._labels))
        if self.full:
            root.children += self._other_figures(root, ref)
        return root

    def _revised_figures(self, ref: Ref, row: int) -> list[Clause]:
        """Return the clauses of the figures that decided a value, and that the judging revision has changed."""
        if not self._finder.has_rules or not self.program.amending_files:
            return []
        found = self._finder.behind_named(ref, Rows(self.evaluation, 1, {(): filled(row, 1, pl.UInt32)}))
        grounds = [] if found is None else self._finder.nearest_first(found[0])
        return [self.program.library.clauses[each.clause] for each in grounds if each.kind == "revised"]

    def _other_figures(self, root: Trace, ref: Ref) -> list[Trace]:
        """Return a step for the figures that no other step shows, and that may still bear on the value."""
        behind = self.program.dependencies.behind([table_component(ref.table), *self._choosing])
        shown = {step.name for step in root.walk() if step.kind == "parameter"}
        names = [each.name for each in behind if each.kind == "parameter" and each.name not in shown]
        steps = [altered(self.step("parameter", n, self.program.parameters[n].note), folded=True) for n in names]
        title = say("figures that may bear on which rows are read, or on other rows")
        return [Trace("more", title, folded=True, children=steps)] if steps else []

    def step(self, kind: Kind, name: str, note: Note) -> Trace:
        clauses = self._clauses(note.cites)
        return Trace(kind, name, says=note.says, reading=note.reading, clauses=clauses, source=self._place(note.name))

    def _place(self, where: Text | Span) -> str:
        return self.program.library.relative(where.place)

    def once(
        self, key: object, build: Callable[..., list[Trace]], *arguments: object, is_fixed: bool = False
    ) -> list[Trace]:
        """Call `build` with the `arguments`, unless the steps that it gave an earlier tree can stand here.

        With `is_fixed`, a queue's turn cannot change them.
        """
        if self.full or not self.levels:
            return build(*arguments)
        built = self._built if is_fixed else self._built_at_turn
        if (earlier := built.get(key)) and (steps := self.shown.again(earlier)) is not None:
            return steps
        mark = self.shown.mark()
        steps = build(*arguments)
        built.setdefault(key, []).append(self.shown.built_since(mark, steps))
        return steps

    def reads(self, *workings: Working) -> list[Trace]:
        """Return a step for each value that was read. Only their cells tell apart the rows of an input with no key."""
        steps: list[Trace] = []
        for working in workings:
            for node in working.reads:
                if isinstance(node, Ref):
                    steps += self._reference(node, working.row)
                elif isinstance(node, Global) and node.kind == "calendar":
                    steps.append(self._calendar(node, working))
                else:
                    steps += self.read(node, working.row)
        if len(steps) < 2 or not self.levels or len({step.name for step in steps}) == len(steps):
            return steps
        found: dict[object, Trace] = {}
        for step in steps:
            found.setdefault((step.name, step.value, step.cell, *step.key.values()), step)
        return list(found.values())

    def read(self, node: Node, row: Row, *, opened: bool = False) -> list[Trace]:
        match node:
            case Ref():
                return self._reference(node, row, opened)
            case Global():
                return [self._global(node, bool(self.levels))]
            case Aggregate():
                self._choose_along(node.path)
                return _terms(self, node, row)
            case Turn():
                self._choosing[Component("column", *self.program.turns[node].queue)] = None
                return [self.program.queue_of(node).trace_turn(self, node, row)]
        return []  # a carry adds the step of its own `previous`

    def _reference(self, node: Ref, row: Row, opened: bool = False) -> list[Trace]:
        found, target = [], self.sheet.follow(row, node.path) if node.path else row[()]
        if node.path:
            self._choose_along(node.path)
            for path, link in self._links(node, *row):
                missing = target is None and self.sheet.follow(row, path) is None
                if step := link.trace(self, path, row, missing or (node.column is None and path == node.path)):
                    found.append(step)
                if missing:
                    return found
        assert target is not None
        if node.column is None:
            return found or [self._row(node.table, target)]
        found.append(self.column(self.program.columns[node.table, node.column], target, opened))
        return found

    def _choose_along(self, path: Path) -> None:
        if self.full:
            self._choosing |= dict.fromkeys(map(link_component, path))

    def _links_along(self, node: Ref, *pinned: Path) -> list[tuple[Path, Link]]:
        """Return the links that had a row to find, each with the path up to it. A row's parent is always there."""
        paths = (node.path[: n + 1] for n in range(len(node.path)))
        links = [(path, self.program.links[path[-1][:2]]) for path in paths]
        unpinned = [(path, link) for path, link in links if not any(each[: len(path)] == path for each in pinned)]
        return [(path, link) for path, link in unpinned if link.kind != "parent"]

    def _row(self, table: str, row: int) -> Trace:
        return Trace("link", table, key=self.key(table, row), source=self.source(table, row))

    def _calendar(self, node: Global, working: Working) -> Trace:
        step = self.step("parameter", node.name, self.program.calendars[node.name].note)
        days = working.days_looked_at(node).items()
        skipped = [say(_NOT_WORKED[kind], day=Notation(day)) for day, kind in days if kind != "working"]
        if not skipped:
            return altered(step, remark=say("days not worked: none met"))
        return altered(step, remark=say("days not worked: {days}", days=listed(skipped[: self.limit])))

    def _global_step(self, node: Global, is_read: bool) -> Trace:
        """The cache keys on `is_read`, since a step that nobody will read may list the same child twice."""
        value = self.evaluation.global_value(node)
        shown = self.written(value, node.type)
        if node.kind == "reading":
            reading = self.program.readings[node.name]
            step = self.step("reading", node.name, reading.note)
            step.value, step.remark, step.folded = shown, say("a switchable reading"), not self.full
            return altered(step, reading=reading.choices[value])
        if node.kind != "parameter":
            remark = say("the time of the run") if node.kind == "now" else say("the snapshot")
            return Trace("option", str(node.span), shown, remark=remark)
        note, formula = self.program.parameters[node.name]
        step = altered(self.step("parameter", node.name, note), value=shown, folded=not self.full)
        return altered(step, children=self.reads(self.working(formula, {})))

    def column(self, column: Column, row: int, opened: bool = False) -> Trace:
        heading = self._heading(column.table, column.name)
        if heading.is_input:
            bare = self._met.get((column.table, row, column.name)) or self._bare_input(column, row)
            return self._input(column.table, row, column.name) if self.levels else bare
        if not self.levels:
            return with_stack_room(self._column, column, heading, row, opened)
        key = heading.name, row, opened, self.levels
        is_fixed = not self._moving or heading.component not in self._moving
        return self.once(key, self._cited_column, column, heading, row, opened, is_fixed=is_fixed)[0]

    def _heading_of(self, table: str, name: str) -> _Heading:
        column = self.program.columns[table, name]
        is_input = column.body is None and isinstance(self.program.tables[table].origin, Input)
        is_fed = isinstance(column.body, Ref) and "." in table and not column.note.cites
        source = "" if is_input else self._place(column.note.name)
        return _Heading(f"{table}.{name}", column.component, source, is_input, is_fed)

    def _cited_column(self, column: Column, heading: _Heading, row: int, opened: bool) -> list[Trace]:
        """Return a rule's step, without the clauses that do not apply to its row."""
        step = with_stack_room(self._column, column, heading, row, opened)
        if self.full and isinstance(column.body, Rule):
            self._choosing[column.component] = None
        if (excluded := self._excluded(column.table, column.name)) is not None:
            ids = self._finder.sets.clauses(excluded.item(row))
            children = [_without(ids, child) if child.kind == "case" else child for child in step.children]
            step = altered(_without(ids, step), children=children)
        return [step]

    def _bare_input(self, column: Column, row: int) -> Trace:
        step = Trace("input", column.name, cell=self.sheet.cell(column.table, row, column.name))
        return self._met.setdefault((column.table, row, column.name), step)

    def _input_step(self, table: str, row: int, name: str) -> Trace:
        origin = self.program.tables[table].origin
        assert isinstance(origin, Input)
        value = self.written(self.sheet.column(table, name)(row), self.program.columns[table, name].type)
        if "row" in (key := self.key(table, row)):
            key = {column: each for column, each in key.items() if column != "row"}
        cell, treatment = self._met[table, row, name].cell, self.evaluation.loaded(origin).treatment(row, name)
        return Trace("input", f"{table}.{name}", value, key, remark=treatment, source=_named(cell), cell=cell)

    def _column(self, column: Column, heading: _Heading, row: int, opened: bool) -> Trace:
        body, note = column.body, column.note
        if heading.is_fed:
            return self.read(cast(Ref, body), {(): row})[-1]
        value = self.sheet.column(column.table, column.name)(row)
        step = Trace("rule", heading.name)
        if self.levels:
            step.value, step.key = self.written(value, column.type), self.key(column.table, row)
        if body is not None and not self.shown.is_new(heading.name, row, value):
            step.folded = step.repeated = True
            return step
        if self.levels:
            step.says, step.reading, step.source = note.says, note.reading, heading.source
            step.clauses = self._clauses(own_clauses(self.program, column, row if column.is_written else value))
        if construct := column.construct:
            construct.trace(self, step, column, row, opened)
        elif isinstance(body, Node):
            self._formula(step, column, body, {(): row}, value)
        elif isinstance(body, Cases):
            _cases(self, step, body, row, value)
        elif isinstance(body, Cells):
            self._written_cell(step, column, body.nodes[row], row)
        else:
            return self.program.tables[column.table].origin.trace(self, step, column, row)
        return step

    def _written_cell(self, step: Trace, column: Column, formula: Node, row: int) -> None:
        origin = self.program.tables[column.table].origin
        assert isinstance(origin, Written)
        step.kind, step.source, step.reading = "written", self._place(formula.span), origin.rows[row].reading
        step.children = self.reads(self.working(formula, {}))

    def _formula(self, step: Trace, column: Column, body: Node, row: Row, value: Value) -> None:
        """A rule that leaves what it adjusts as it is has only that under it."""
        levels, adjusts = self.levels, column.adjusts
        if adjusts and (self.full or self.sheet.function(adjusts)(row) != value):
            adjusts = None
        working = self.working(body, row) if levels or not adjusts else None
        if working and levels:
            step.formula, step.worked, step.remark = working.formula, working.worked, working.conversion
        self.levels = levels and levels - 1
        if adjusts:
            step.remark, step.folded, step.children = _unchanged(adjusts), True, self._reference(adjusts, row)
        elif working:
            step.children = self.reads(working)
        self.levels = levels
        if isinstance(body, Turn) and not step.folded:
            step.remark, step.children = step.children[0].remark, step.children[0].children


@lru_cache(maxsize=256)
def _unchanged(adjusted: Ref) -> str:
    return say("leaves {formula} as it is", formula=FormulaText(str(adjusted.span)))


def _without(ids: Container[str], step: Trace) -> Trace:
    return altered(step, clauses=[clause for clause in step.clauses if clause.id not in ids])


def _named(cell: Cell | None) -> str:
    return cell.described() if cell else ""


OPEN = 2
"""How many terms of an aggregate are opened. The rest get a line each."""


def _cases(tracer: Tracer, step: Trace, body: Cases, row: int, value: Value) -> None:
    applied = value.split(";") if value else []
    for case in body.cases:
        working = tracer.working(case.when, {(): row})
        child = tracer.step("case", str(case.note.name), case.note)
        child.value, child.formula, child.worked = YES if working.value else NO, working.formula, working.worked
        if working.value or tracer.full or (not applied and case is body.cases[-1]):
            child.children = tracer.reads(working)
        else:
            child.folded = True
            child.remark = working.worked if re.search(r"\d", working.worked) else working.formula
        step.children.append(child)
        if working.value and body.mode == "first":
            break


def order_in_words(order: Sequence[Ordering]) -> str:
    return FormulaText(
        ", ".join(f"{each.node.span} desc" if each.descending else str(each.node.span) for each in order)
    )


def _terms(tracer: Tracer, node: Aggregate, row: Row) -> list[Trace]:
    """Trace the linked rows that made the result: those that add to a sum, settle an `any`, or are the lowest."""
    terms = tracer.sheet.terms(node, row)
    if node.name == "sum" and not (tracer.full or node.is_in_average):  # a zero counts in an average
        terms = [term for term in terms if term[1]]
        terms.sort(key=lambda term: Decimal(term[1]).copy_abs(), reverse=True)
    elif node.name in ("any", "all", "lowest", "highest") and not tracer.full:
        result = tracer.sheet.function(node)(row)
        terms = [term for term in terms if term[1] == result]
    limit = tracer.limit if tracer.full or node.name in ("sum", "count", "listed") else 1
    found: list[Trace] = []
    for n, (each, _) in enumerate(terms[:limit]):
        if tracer.full or n < OPEN:
            for part in (node.term, *([node.where] if node.where and tracer.full else [])):
                found += tracer.reads(tracer.working(part, each))
        else:
            found += tracer.once((node, *each.items()), _term_in_short, tracer, node, each)
    found += more(say("and {count:,} more in {table}", count=len(terms) - limit, table=node.path[-1].target))
    return found + (_left_out(tracer, node, node.where, row) if tracer.full and node.where else [])


def _term_in_short(tracer: Tracer, node: Aggregate, row: Row) -> list[Trace]:
    """Give each value of a term one line. The steps under those lines do not count as shown."""
    levels, tracer.levels = tracer.levels, min(tracer.levels, 1)
    with tracer.shown.aside():
        steps = [in_one_line(step) for step in tracer.reads(tracer.working(node.term, row))]
    tracer.levels = levels
    return steps


def _left_out(tracer: Tracer, node: Aggregate, where: Node, row: Row) -> list[Trace]:
    """Trace why each of the other linked rows does not count."""
    table = node.path[-1].target
    counts = tracer.sheet.function(where)
    others = [member for member in tracer.sheet.members(row, node.path) if not counts({**row, node.path: member})]
    steps = []
    for member in others[: tracer.limit]:
        working = tracer.working(where, {**row, node.path: member})
        step = Trace("link", table, key=tracer.key(table, member), remark=say("does not count"))
        steps.append(altered(step, formula=working.formula, worked=working.worked, children=tracer.reads(working)))
    unlisted = len(others) - tracer.limit
    return steps + more(say("and {count:,} more in {table} that do not count", count=unlisted, table=table))


def in_one_line(step: Trace) -> Trace:
    """Return a step that names the input rows behind it, in place of its own steps."""
    if not step.children:
        return step
    rows = list(dict.fromkeys([(each.cell.file, each.cell.row) for each in step.walk() if each.cell]))
    named = listed([Cell(*each) for each in rows[:2]], "; ")
    if rows[2:]:
        remark: str = say("from {rows} and {count:,} more rows", rows=named, count=len(rows) - 2)
    else:
        remark = say("from {rows}", rows=named) if rows else ""
    return altered(step, remark=remark, folded=True, children=[])


def more(words: Message) -> list[Trace]:
    """Return the step that stands for the rows that are not listed, if there are any. `words` name their `{count}`."""
    count = words.values["count"]
    return [Trace("more", words, folded=True, unlisted=count)] if count > 0 else []
