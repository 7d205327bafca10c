"""Builds the tree behind a value from an evaluation's kept columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeGuard

import polars as pl

from congruo.evaluation.calendars import WorkingDays
from congruo.evaluation.columnwise import Rows
from congruo.evaluation.indexes import filled
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import Row, RowEvaluator, cell_of, key_of
from congruo.evaluation.runs.deciding import finder_of, own_clauses
from congruo.language.source import Span, Text
from congruo.language.tree import Aggregate, Call, Choice, Dated, Global, Node, Previous, Quotient, Ref, Turn
from congruo.language.values import Value, written
from congruo.messages import listed, say
from congruo.rulesets.constructs import Ordering, Queue, Rule
from congruo.rulesets.dependencies import Component, link_component, table_component
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.loading.library import Clause
from congruo.rulesets.model import Cases, Cells, Column, Input, Note, Written
from congruo.system.threads import with_stack_room
from congruo.trace.tree import Kind, Trace

_READS = (Ref, Global, Aggregate, Previous, Turn)


class Working:
    """A formula worked out on one row, with the value of each part that was reached."""

    def __init__(self, evaluation: Evaluation, node: Node, row: Row) -> None:
        self.evaluator = RowEvaluator(evaluation)
        self.node, self.row, self.zone = node, row, evaluation.program.zone
        self.value: Value = self.evaluator.function(node)(row)
        self._seen = dict(self.evaluator.seen)

    @property
    def formula(self) -> str:
        return str(_extent(self.node))

    @property
    def reads(self) -> list[Node]:
        """The values that the result depended on: not those of a branch that was not taken."""
        return [node for node in self._reached() if isinstance(node, _READS) and not _is_unwritten(node)]

    @property
    def conversion(self) -> str:
        """How the value was brought to its rule's unit, if it was."""
        for node in self._reached():
            if isinstance(node, Quotient) and (conversion := node.rounding.conversion):
                source, factor = str(conversion.source) or "no unit", _applied(conversion.factor)
                if conversion.is_rounded:
                    return say("converted from {unit}: {factor}, before rounding", unit=source, factor=factor)
                return say("converted from {unit}: {factor}", unit=source, factor=factor)
        return ""

    def days_looked_at(self, calendar: Global) -> dict[str, str]:
        """Return the days that this row asked a calendar about, each with its kind."""
        asked: WorkingDays = self.evaluator.evaluation.global_value(calendar).unused_copy()
        for node in self._reached():
            if isinstance(node, Call) and isinstance(last := node.operands[-1], Global) and last.name == calendar.name:
                node.form.row(*(self._seen[operand] for operand in node.operands[:-1]), asked)
        return dict(sorted(asked.used.items()))

    @property
    def worked(self) -> str:
        formula, done, end = _extent(self.node)
        parts = []
        for span, text in sorted(self._substitutions(self.node), key=lambda item: item[0].start):
            parts += [formula[done : span.start], text]
            done = span.end
        return " ".join("".join([*parts, formula[done:end]]).split())

    def _reached(self) -> list[Node]:
        return [node for node in self.node.walk(skip=_READS) if node in self._seen]

    def _substitutions(self, node: Node) -> Iterator[tuple[Span, str]]:
        if _is_average(node):
            total, count = (written(self._seen[each], each.type, self.zone) for each in node.operands)
            yield node.operands[0].span, f"{total} / {count}" if count != "0" else "missing"
            return
        if isinstance(node, (*_READS, Dated)):
            if node.type.kind != "calendar" and not _is_unwritten(node):
                text = written(self._seen[node], node.type, self.zone)
                signed = text.startswith("-") and node.span.formula[: node.span.start].rstrip()[-1:] in tuple("+-*/")
                yield node.span, f"({text})" if signed else text
            return
        for child in node.children:
            if child in self._seen:
                yield from self._substitutions(child)
            elif isinstance(node, Choice) or any(isinstance(each, _READS) for each in child.walk()):
                yield child.span, "…"


def _is_average(node: Node) -> TypeGuard[Quotient]:
    return isinstance(node, Quotient) and node.rounding.is_average


def _is_unwritten(node: Node) -> bool:
    """Whether the compiler added this value. An average's count is one: the sum beside it shows the same rows."""
    if isinstance(node, Global):
        return node.kind == "forced"
    return isinstance(node, Aggregate) and node.is_in_average and node.name == "count"


def _applied(factor: Fraction) -> str:
    steps = {"times {number}": factor.numerator, "divided by {number}": factor.denominator}
    return listed(say(words, number=number) for words, number in steps.items() if number != 1)


def _extent(node: Node) -> Span:
    """Return the whole formula that a node is the root of. A term of an aggregate gives only its own part."""
    formula, start, end = node.span
    outside = formula[:start] + formula[end:]
    return node.span if outside.strip("() \n") else Span(formula, 0, len(formula))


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


class Tracer:
    """Builds one tree.

    With `full`, nothing is folded. `queue` is set while the tracer looks at the state of an item's turn.
    `cells` has the input cells that were met, by the `source` of their steps.
    `_choosing` has the links, tables and rules through which other rows bear on the value.
    """

    def __init__(self, evaluation: Evaluation, *, full: bool = False) -> None:
        self.evaluation, self.program, self.full = evaluation, evaluation.program, full
        self.limit = MANY_IN_FULL if full else MANY
        self.shown: set[Any] = set()
        self.queue: Queue | None = None
        self.cells: dict[str, set[InputCell]] = {}
        self._finder = finder_of(evaluation)
        self._choosing: dict[Component, None] = {}

    def trace(self, ref: Ref, row: int) -> Trace:
        """Return the tree behind `ref`, as read from this row of its scope's table."""
        *links, root = self.read(ref, {(): row}, opened=True)
        root.children += links
        if self.full:
            root.children += self._other_figures(root, ref)
        root.clauses = list(dict.fromkeys([*self._revised_figures(ref, row), *root.clauses]))
        root.revisions = [label_of(self.program.library, revision) for revision in self.program.revisions]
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
        title = "figures that may bear on which rows are read, or on other rows"
        return [Trace("more", title, folded=True, children=steps)] if steps else []

    def step(self, kind: Kind, name: str, note: Note, cites: tuple[str, ...] | None = None) -> Trace:
        clauses = [self.program.library.clauses[id] for id in (note.cites if cites is None else cites)]
        return Trace(kind, name, says=note.says, reading=note.reading, clauses=clauses, source=self._place(note.name))

    def _place(self, where: Text | Span) -> str:
        return self.program.library.relative(where.place)

    def is_new(self, *identity: Any) -> bool:
        new = identity not in self.shown
        self.shown.add(identity)
        return new

    def reads(self, *workings: Working) -> list[Trace]:
        found: list[Trace] = []
        read = [(each, node) for each in workings for node in each.reads]
        for working, node in read:
            if isinstance(node, Global) and node.kind == "calendar":
                children = [self._calendar(node, working)]
            else:
                children = self.read(node, working.row)
            for child in children:
                if not any(_same_value(child, earlier) for earlier in found):
                    found.append(child)
        return found

    def read(self, node: Node, row: Row, *, opened: bool = False) -> list[Trace]:
        if isinstance(node, Ref | Aggregate):
            self._choosing |= dict.fromkeys(map(link_component, node.path))
        match node:
            case Global():
                return [self._global(node)]
            case Aggregate():
                return _terms(self, node, row)
            case Previous():
                return []  # its carry adds the step
            case Turn():
                self._choosing[Component("column", *self.program.turns[node].queue)] = None
                return [self.program.queue_of(node).trace_turn(self, node, row)]
        assert isinstance(node, Ref)
        evaluator, found = RowEvaluator(self.evaluation), []
        for n, step in enumerate(node.path):
            path = node.path[: n + 1]
            if any(pinned[: n + 1] == path for pinned in row):
                continue
            missing = evaluator.follow(row, path) is None
            asked = missing or (node.column is None and path == node.path)
            if link := self.program.links[step[:2]].trace(self, path, row, asked):
                found.append(link)
            if missing:
                return found
        target = evaluator.follow(row, node.path)
        assert target is not None
        if node.column is not None:
            return [*found, self.column(self.program.columns[node.table, node.column], target, opened)]
        return found or [self._row(node.table, target)]

    def _row(self, table: str, row: int) -> Trace:
        source = str(cell_of(self.evaluation, table, row) or "")
        return Trace("link", table, key=key_of(self.evaluation, table, row), source=source)

    def _calendar(self, node: Global, working: Working) -> Trace:
        step = self.step("parameter", node.name, self.program.calendars[node.name].note)
        days = working.days_looked_at(node).items()
        skipped = [say(_NOT_WORKED[kind], day=day) for day, kind in days if kind != "working"]
        if not skipped:
            return replace(step, remark="days not worked: none met")
        return replace(step, remark=say("days not worked: {days}", days=listed(skipped[: self.limit])))

    def _global(self, node: Global) -> Trace:
        value = self.evaluation.global_value(node)
        shown = written(value, node.type, self.program.zone)
        if node.kind == "reading":
            reading = self.program.readings[node.name]
            step = self.step("reading", node.name, reading.note)
            return replace(
                step, value=shown, remark="a switchable reading", reading=reading.choices[value], folded=not self.full
            )
        if node.kind != "parameter":
            return Trace(
                "option", str(node.span), shown, remark="the time of the run" if node.kind == "now" else "the snapshot"
            )
        note, formula = self.program.parameters[node.name]
        step = replace(self.step("parameter", node.name, note), value=shown, folded=not self.full)
        return replace(step, children=self.reads(Working(self.evaluation, formula, {})))

    def column(self, column: Column, row: int, opened: bool = False) -> Trace:
        """Return a rule's step, without the clauses that do not apply to its row."""
        step = with_stack_room(lambda: self._column(column, row, opened))
        if isinstance(column.body, Rule):
            self._choosing[column.component] = None
        if (excluded := self._finder.excluded(column)) is not None:
            ids = self._finder.sets.clauses(excluded[row])
            for each in (step, *(child for child in step.children if child.kind == "case")):
                each.clauses = [clause for clause in each.clauses if clause.id not in ids]
        return step

    def _column(self, column: Column, row: int, opened: bool) -> Trace:
        evaluation, table = self.evaluation, self.program.tables[column.table]
        value = evaluation.column(column.table, column.name)[row]
        if isinstance(column.body, Ref) and "." in table.name and not column.note.cites:  # a used rule set's input
            return self.read(column.body, {(): row})[-1]
        cites = own_clauses(self.program, column, row if isinstance(column.body, Cells) else value)
        step = self.step("rule", f"{column.table}.{column.name}", column.note, cites)
        step.value, step.key = written(value, column.type, self.program.zone), key_of(evaluation, column.table, row)
        if isinstance(table.origin, Input) and column.body is None:
            cell = cell_of(evaluation, table.name, row, column.name)
            key = {name: each for name, each in step.key.items() if name != "row"}
            treatment = evaluation.loaded(table.origin).treatment(row, column.name)
            self.cells.setdefault(str(cell), set()).add(InputCell(table.name, row, column.name))
            return Trace("input", step.name, step.value, key, remark=treatment, source=str(cell), cell=cell)
        if column.body is None:
            return table.origin.trace(self, step, column, row)
        if repetition := self.repetition(step, column, row):
            return repetition
        match column.body:
            case Cells(nodes):
                assert isinstance(table.origin, Written)
                note = table.origin.rows[row]
                step.kind, step.source, step.reading = "written", self._place(nodes[row].span), note.reading
                step.children = self.reads(Working(evaluation, nodes[row], {}))
            case Cases():
                _cases(self, step, column.body, row, value)
            case _ if column.construct:
                column.construct.trace(self, step, column, row, opened)
            case Node():
                self._formula(step, column, column.body, row)
        return step

    def repetition(self, step: Trace, column: Column, row: int) -> Trace | None:
        """Return a short step in place of one that stands earlier in the tree. The first time, return None."""
        if self.is_new(column.table, column.name, row, self.evaluation.column(column.table, column.name)[row]):
            return None
        return Trace("rule", step.name, step.value, step.key, folded=True, repeated=True)

    def _formula(self, step: Trace, column: Column, body: Node, row: int) -> None:
        working = Working(self.evaluation, body, {(): row})
        step.formula, step.worked, step.remark = working.formula, working.worked, working.conversion
        if column.adjusts and not self.full:
            earlier = Working(self.evaluation, column.adjusts, {(): row})
            if earlier.value == working.value:
                step.remark, step.folded = say("leaves {formula} as it is", formula=earlier.formula), True
                step.children = self.reads(earlier)
                return
        step.children = self.reads(working)
        if isinstance(body, Turn):
            step.remark, step.children = step.children[0].remark, step.children[0].children


def _same_value(one: Trace, other: Trace) -> bool:
    """Only their cells tell apart the rows of an input that has no key."""
    if one.kind == other.kind == "input" and one.source != other.source:
        return False
    return (one.name, one.key, one.value) == (other.name, other.key, other.value)


OPEN = 2
"""How many terms of an aggregate are opened. The rest get a line each."""


def _cases(tracer: Tracer, step: Trace, body: Cases, row: int, value: Value) -> None:
    applied = value.split(";") if value else []
    for case in body.cases:
        working = Working(tracer.evaluation, case.when, {(): row})
        child = tracer.step("case", str(case.note.name), case.note)
        child.value, child.formula, child.worked = "yes" if working.value else "no", working.formula, working.worked
        if working.value or tracer.full or (not applied and case is body.cases[-1]):
            child.children = tracer.reads(working)
        else:
            child.folded = True
            child.remark = working.worked if re.search(r"\d", working.worked) else working.formula
        step.children.append(child)
        if working.value and body.mode == "first":
            break


def order_in_words(order: Sequence[Ordering]) -> str:
    return ", ".join(f"{each.node.span} desc" if each.descending else str(each.node.span) for each in order)


def _terms(tracer: Tracer, node: Aggregate, row: Row) -> list[Trace]:
    """Trace the linked rows that made the result: those that add to a sum, settle an `any`, or are the lowest."""
    evaluator = RowEvaluator(tracer.evaluation)
    terms, result = evaluator.terms(node, row), evaluator.function(node)(row)
    if node.name == "sum" and not (tracer.full or node.is_in_average):  # a zero counts in an average
        terms = [term for term in terms if term[1]]
        terms.sort(key=lambda term: Decimal(term[1]).copy_abs(), reverse=True)
    elif node.name in ("any", "all", "lowest", "highest") and not tracer.full:
        terms = [term for term in terms if term[1] == result]
    limit = tracer.limit if tracer.full or node.name in ("sum", "count", "listed") else 1
    found: list[Trace] = []
    for n, (each, _) in enumerate(terms[:limit]):
        shown = None if tracer.full or n < OPEN else set(tracer.shown)
        for part in (node.term, *([node.where] if node.where and tracer.full else [])):
            steps = tracer.reads(Working(tracer.evaluation, part, each))
            found += steps if shown is None else map(in_one_line, steps)
        tracer.shown = tracer.shown if shown is None else shown
    found += more(len(terms) - limit, "and {count:,} more in {table}", table=node.path[-1].target)
    return found + (_left_out(tracer, node, node.where, row) if tracer.full and node.where else [])


def _left_out(tracer: Tracer, node: Aggregate, where: Node, row: Row) -> list[Trace]:
    """Trace why each of the other linked rows does not count."""
    evaluation, table = tracer.evaluation, node.path[-1].target
    evaluator = RowEvaluator(evaluation)
    counts = evaluator.function(where)
    others = [member for member in evaluator.members(row, node.path) if not counts({**row, node.path: member})]
    steps = []
    for member in others[: tracer.limit]:
        working = Working(evaluation, where, {**row, node.path: member})
        step = Trace("link", table, key=key_of(evaluation, table, member), remark="does not count")
        steps.append(replace(step, formula=working.formula, worked=working.worked, children=tracer.reads(working)))
    return steps + more(len(others) - tracer.limit, "and {count:,} more in {table} that do not count", table=table)


def in_one_line(step: Trace) -> Trace:
    """Return a step that names the input rows behind it, in place of its own steps."""
    if not step.children:
        return step
    rows = list(dict.fromkeys(replace(each.cell, column=None) for each in step.walk() if each.cell))
    remark = say("from {rows}", rows=listed(rows, "; ")) if rows else ""
    if len(rows) > 2:
        remark = say("from {rows} and {count:,} more rows", rows=listed(rows[:2], "; "), count=len(rows) - 2)
    return replace(step, remark=remark, folded=True, children=[])


def more(count: int, words: str, **values: object) -> list[Trace]:
    """Return the step that stands for the rows that are not listed, if there are any. `words` name their `{count}`."""
    return [Trace("more", say(words, count=count, **values), folded=True, unlisted=count)] if count > 0 else []
