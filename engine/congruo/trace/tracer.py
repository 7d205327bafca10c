"""Builds the tree behind a value from an evaluation's kept columns."""

import re
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from functools import cache, partial
from itertools import compress, repeat
from math import inf
from typing import Any, NamedTuple

import polars as pl

from congruo.errors import Cell
from congruo.evaluation.columnwise import Rows
from congruo.evaluation.indexes import filled
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import Row
from congruo.evaluation.runs.deciding import finder_of, own_clauses
from congruo.language.source import Span, Text
from congruo.language.tree import Aggregate, Global, Node, Path, Ref, Turn
from congruo.language.values import NO, YES, FormulaText, Value, for_people, written
from congruo.messages import Message, Notation, listed, say
from congruo.rulesets.constructs import Link, Ordering, Queue, Rule
from congruo.rulesets.dependencies import Component, link_component, table_component
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.loading.library import Clause
from congruo.rulesets.model import Cases, Cells, Column, Input, Note, Written
from congruo.system.threads import with_stack_room
from congruo.trace.tree import Kind, Trace
from congruo.trace.working import Working, Worksheet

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


class _Told(NamedTuple):
    """Steps that were built once. They serve again wherever the same steps under them have been shown, and no others.

    They found the identities of `new` not yet shown and those of `met` shown, and they left those of `added` as shown.
    """

    steps: list[Trace]
    new: tuple[object, ...]
    met: tuple[object, ...]
    added: tuple[object, ...]


class Tracer:
    """Builds trees. A step that has been `shown` stands in short when it is met again, until the tracer `forget`s.

    With `full`, nothing is folded. `queue` is set while the tracer looks at the state of an item's turn.
    `levels` is how many more levels of steps will be read. Below them, only the input cells are, so a step is bare.
    `_choosing` has the links, tables and rules through which other rows bear on the value.
    Trees share their steps, so a step is never changed once it has been returned.
    """

    def __init__(self, evaluation: Evaluation, *, full: bool = False) -> None:
        self.program, self.full, self.sheet = evaluation.program, full, Worksheet(evaluation)
        self.working, self.key = self.sheet.working, cache(self._key)
        self.limit = MANY_IN_FULL if full else MANY
        self.shown: set[Any] = set()
        self.queue: Queue | None = None
        self.levels = inf
        self._met: dict[InputCell, Cell | None] = {}
        self._finder = finder_of(evaluation)
        self._choosing: dict[Component, None] = {}
        self._asked: list[tuple[object, bool]] = []
        self._told: dict[object, list[_Told]] = {}
        self._told_at_turn, self._moving = self._told, set[Component]()
        self._told_in: dict[Evaluation, dict[object, list[_Told]]] = {}
        self._built_on = cache(lambda key: self.program.dependencies.built_on([Component("column", *key)]))
        self._labels = [label_of(self.program.library, revision) for revision in self.program.revisions]
        self._input, self._links = cache(self._input_step), cache(self._links_along)
        self.source = cache(lambda table, row: _named(self.sheet.cell(table, row)))
        self._excluded = cache(lambda *key: self._finder.excluded(self.program.columns[key]))

    @property
    def evaluation(self) -> Evaluation:
        return self.sheet.evaluation

    @property
    def cells(self) -> dict[str, set[InputCell]]:
        """The input cells that were met, by the `source` of their steps."""
        found: dict[str, set[InputCell]] = {}
        for met, cell in self._met.items():
            found.setdefault(_named(cell), set()).add(met)
        return found

    def _key(self, table: str, row: int) -> dict[str, str]:
        nodes = self.program.keys[table]
        return {name: for_people(text, nodes[name].type) for name, text in self.sheet.key(table, row).items()}

    def forget(self) -> None:
        self.shown, self._choosing, self._asked, self.levels = set(), {}, [], inf
        self._told_in.clear()
        self.sheet.forget()

    @contextmanager
    def at_turn(self, queue: Queue, state: Evaluation) -> Iterator[None]:
        outer = self.queue, self._told_at_turn, self._moving
        self.queue, self._moving = queue, self._moving | self._built_on(queue.key)
        self._told_at_turn = self._told_in.setdefault(state, {})
        try:
            with self.sheet.in_state(state):
                yield
        finally:
            self.queue, self._told_at_turn, self._moving = outer

    def trace(self, ref: Ref, row: int) -> Trace:
        """Return the tree behind `ref`, as read from this row of its scope's table."""
        *links, step = self.read(ref, {(): row}, opened=True)
        clauses = list(dict.fromkeys([*self._revised_figures(ref, row), *step.clauses]))
        root = replace(step, children=step.children + links, clauses=clauses, revisions=list(self._labels))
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
        steps = [replace(self.step("parameter", n, self.program.parameters[n].note), folded=True) for n in names]
        title = say("figures that may bear on which rows are read, or on other rows")
        return [Trace("more", title, folded=True, children=steps)] if steps else []

    def step(self, kind: Kind, name: str, note: Note, cites: tuple[str, ...] | None = None) -> Trace:
        clauses = [self.program.library.clauses[id] for id in (note.cites if cites is None else cites)]
        return Trace(kind, name, says=note.says, reading=note.reading, clauses=clauses, source=self._place(note.name))

    def _place(self, where: Text | Span) -> str:
        return self.program.library.relative(where.place)

    def is_new(self, *identity: Any) -> bool:
        new = identity not in self.shown
        self.shown.add(identity)
        self._asked.append((identity, new))
        return new

    def once(self, key: object, build: Callable[[], list[Trace]], *, is_fixed: bool = False) -> list[Trace]:
        """Build steps, or give those that an earlier tree had. With `is_fixed`, a queue's turn cannot change them."""
        if self.full or not self.levels:
            return build()
        earlier = (self._told if is_fixed else self._told_at_turn).setdefault(key, [])
        for told in earlier:
            if self.shown.isdisjoint(told.new) and self.shown.issuperset(told.met):
                self.shown.update(told.added)
                self._asked += [*zip(told.new, repeat(True)), *zip(told.met, repeat(False))]
                return told.steps
        start = len(self._asked)
        steps = build()
        asked = dict(reversed(self._asked[start:]))
        new = tuple(compress(asked, asked.values()))
        earlier.append(_Told(steps, new, tuple(asked.keys() - new), tuple(self.shown.intersection(new))))
        return steps

    def reads(self, *workings: Working) -> list[Trace]:
        """Return a step for each value that was read. Only their cells tell apart the rows of an input with no key."""
        found: dict[object, Trace] = {}
        for working in workings:
            for node in working.reads:
                if isinstance(node, Global) and node.kind == "calendar":
                    steps = [self._calendar(node, working)]
                else:
                    steps = self.read(node, working.row)
                for step in steps:
                    seen_as = (step.name, step.value, step.cell, *step.key.values()) if self.levels else len(found)
                    found.setdefault(seen_as, step)
        return list(found.values())

    def read(self, node: Node, row: Row, *, opened: bool = False) -> list[Trace]:
        if self.full and isinstance(node, Ref | Aggregate):
            self._choosing |= dict.fromkeys(map(link_component, node.path))
        match node:
            case Ref():
                return self._reference(node, row, opened)
            case Global():
                return [self._global(node)]
            case Aggregate():
                return _terms(self, node, row)
            case Turn():
                self._choosing[Component("column", *self.program.turns[node].queue)] = None
                return [self.program.queue_of(node).trace_turn(self, node, row)]
        return []  # a carry adds the step of its own `previous`

    def _reference(self, node: Ref, row: Row, opened: bool) -> list[Trace]:
        found = []
        for path, link in self._links(node, *row):
            missing = self.sheet.follow(row, path) is None
            if step := link.trace(self, path, row, missing or (node.column is None and path == node.path)):
                found.append(step)
            if missing:
                return found
        target = self.sheet.follow(row, node.path)
        assert target is not None
        if node.column is not None:
            return [*found, self.column(self.program.columns[node.table, node.column], target, opened)]
        return found or [self._row(node.table, target)]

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
            return replace(step, remark=say("days not worked: none met"))
        return replace(step, remark=say("days not worked: {days}", days=listed(skipped[: self.limit])))

    def _global(self, node: Global) -> Trace:
        value = self.evaluation.global_value(node)
        shown = written(value, node.type, self.program.zone)
        if node.kind == "reading":
            reading = self.program.readings[node.name]
            step = self.step("reading", node.name, reading.note)
            step.value, step.remark, step.folded = shown, say("a switchable reading"), not self.full
            return replace(step, reading=reading.choices[value])
        if node.kind != "parameter":
            remark = say("the time of the run") if node.kind == "now" else say("the snapshot")
            return Trace("option", str(node.span), shown, remark=remark)
        note, formula = self.program.parameters[node.name]
        step = replace(self.step("parameter", node.name, note), value=shown, folded=not self.full)
        return replace(step, children=self.reads(self.working(formula, {})))

    def column(self, column: Column, row: int, opened: bool = False) -> Trace:
        if column.body is None and isinstance(self.program.tables[column.table].origin, Input):
            met = InputCell(column.table, row, column.name)
            if met not in self._met:
                self._met[met] = self.sheet.cell(column.table, row, column.name)
            return self._input(met) if self.levels else Trace("input", column.name, cell=self._met[met])
        build = partial(self._cited_column, column, row, opened)
        is_fixed = not self._moving or column.component not in self._moving
        return self.once((column.table, column.name, row, opened, self.levels), build, is_fixed=is_fixed)[0]

    def _cited_column(self, column: Column, row: int, opened: bool) -> list[Trace]:
        """Return a rule's step, without the clauses that do not apply to its row."""
        step = with_stack_room(lambda: self._column(column, row, opened))
        if self.full and isinstance(column.body, Rule):
            self._choosing[column.component] = None
        if self.levels and (excluded := self._excluded(column.table, column.name)) is not None:
            ids = self._finder.sets.clauses(excluded.item(row))
            children = [_without(ids, child) if child.kind == "case" else child for child in step.children]
            step = replace(_without(ids, step), children=children)
        return [step]

    def _input_step(self, met: InputCell) -> Trace:
        table, row, name = met
        origin = self.program.tables[table].origin
        assert isinstance(origin, Input)
        value = written(self.sheet.column(table, name)(row), self.program.columns[table, name].type, self.program.zone)
        key = {column: each for column, each in self.key(table, row).items() if column != "row"}
        cell, treatment = self._met[met], self.evaluation.loaded(origin).treatment(row, name)
        return Trace("input", f"{table}.{name}", value, key, remark=treatment, source=_named(cell), cell=cell)

    def _column(self, column: Column, row: int, opened: bool) -> Trace:
        table, value = self.program.tables[column.table], self.sheet.column(column.table, column.name)(row)
        if isinstance(column.body, Ref) and "." in table.name and not column.note.cites:  # a used rule set's input
            return self.read(column.body, {(): row})[-1]
        name = f"{column.table}.{column.name}"
        is_repeated = column.body is not None and not self.is_new(name, row, value)
        if is_repeated or not self.levels:
            step = Trace("rule", name, folded=is_repeated, repeated=is_repeated)
        else:
            cites = own_clauses(self.program, column, row if isinstance(column.body, Cells) else value)
            step = self.step("rule", name, column.note, cites)
        if self.levels:
            step.value, step.key = written(value, column.type, self.program.zone), self.key(column.table, row)
        if is_repeated:
            return step
        match column.body:
            case None:
                return table.origin.trace(self, step, column, row)
            case Cells(nodes):
                assert isinstance(table.origin, Written)
                note = table.origin.rows[row]
                step.kind, step.source, step.reading = "written", self._place(nodes[row].span), note.reading
                step.children = self.reads(self.working(nodes[row], {}))
            case Cases():
                _cases(self, step, column.body, row, value)
            case _ if column.construct:
                column.construct.trace(self, step, column, row, opened)
            case Node():
                self._formula(step, column, column.body, row)
        return step

    def _formula(self, step: Trace, column: Column, body: Node, row: int) -> None:
        working = self.working(body, {(): row})
        if self.levels:
            step.formula, step.worked, step.remark = working.formula, working.worked, working.conversion
        if column.adjusts and not self.full:
            earlier = self.working(column.adjusts, {(): row})
            if earlier.value == working.value:
                step.remark, step.folded = say("leaves {formula} as it is", formula=earlier.formula), True
                working = earlier
        levels, self.levels = self.levels, max(self.levels - 1, 0)
        step.children = self.reads(working)
        self.levels = levels
        if isinstance(body, Turn) and not step.folded:
            step.remark, step.children = step.children[0].remark, step.children[0].children


def _without(ids: Container[str], step: Trace) -> Trace:
    return replace(step, clauses=[clause for clause in step.clauses if clause.id not in ids])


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
            found += tracer.once((node, *each.items()), partial(_term_in_short, tracer, node, each))
    found += more(say("and {count:,} more in {table}", count=len(terms) - limit, table=node.path[-1].target))
    return found + (_left_out(tracer, node, node.where, row) if tracer.full and node.where else [])


def _term_in_short(tracer: Tracer, node: Aggregate, row: Row) -> list[Trace]:
    """Give each value of a term one line. The steps under those lines do not count as shown."""
    kept, tracer.levels = (set(tracer.shown), tracer.levels), min(tracer.levels, 1)
    steps = [in_one_line(step) for step in tracer.reads(tracer.working(node.term, row))]
    tracer.shown, tracer.levels = kept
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
        steps.append(replace(step, formula=working.formula, worked=working.worked, children=tracer.reads(working)))
    unlisted = len(others) - tracer.limit
    return steps + more(say("and {count:,} more in {table} that do not count", count=unlisted, table=table))


def in_one_line(step: Trace) -> Trace:
    """Return a step that names the input rows behind it, in place of its own steps."""
    if not step.children:
        return step
    rows = list(dict.fromkeys((each.cell.file, each.cell.row) for each in step.walk() if each.cell))
    named = listed([Cell(*each) for each in rows[:2]], "; ")
    if rows[2:]:
        remark: str = say("from {rows} and {count:,} more rows", rows=named, count=len(rows) - 2)
    else:
        remark = say("from {rows}", rows=named) if rows else ""
    return replace(step, remark=remark, folded=True, children=[])


def more(words: Message) -> list[Trace]:
    """Return the step that stands for the rows that are not listed, if there are any. `words` name their `{count}`."""
    count = words.values["count"]
    return [Trace("more", words, folded=True, unlisted=count)] if count > 0 else []
