"""Builds the tree behind a value from an evaluation's kept columns."""

from dataclasses import replace
from typing import Any, NamedTuple

from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rows.origins import cell_of, key_of, sources
from congruo.evaluation.rows.rowwise import Row, RowEvaluator
from congruo.evaluation.runs.outputs import grounds
from congruo.language.source import Span, Text
from congruo.language.tree import Aggregate, Global, Node, Path, Previous, Ref, Turn
from congruo.language.values import written
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.model import Admission, Cases, Cells, Column, Group, Input, Key, Note
from congruo.system.stack import with_stack_room
from congruo.trace import steps
from congruo.trace.tree import Kind, Trace
from congruo.trace.working import Working

MANY, MANY_IN_FULL = 8, 1000
"""How many of many rows are listed."""


class InputCell(NamedTuple):
    """One cell of an input table.

    `position` counts the rows of the table from 0.
    """

    table: str
    position: int
    column: str


class Tracer:
    """One tree. With `full`, nothing is folded. `queue` is set while looking at the state of an item's turn.

    `cells` has the input cells that were met, by the `source` of their steps.
    """

    def __init__(self, evaluation: Evaluation, *, full: bool = False) -> None:
        self.evaluation, self.program, self.full = evaluation, evaluation.program, full
        self.limit = MANY_IN_FULL if full else MANY
        self.shown: set[Any] = set()
        self.queue: Key | None = None
        self.cells: dict[str, set[InputCell]] = {}

    def trace(self, ref: Ref, row: int) -> Trace:
        """The tree behind `ref`, as read from this row of its scope's table."""
        *links, root = self._read(ref, {(): row}, opened=True)
        root.children += links
        root.revisions = [label_of(self.program.library, revision) for revision in self.program.revisions]
        return root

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
                children = self._read(node, working.row)
            for child in children:
                if not any(_same_value(child, earlier) for earlier in found):
                    found.append(child)
        return found

    def _read(self, node: Node, row: Row, *, opened: bool = False) -> list[Trace]:
        match node:
            case Global():
                return [self._global(node)]
            case Aggregate():
                return steps.terms(self, node, row)
            case Previous():
                return []  # its carry adds the step
            case Turn():
                return [steps.turn(self, node, row)]
        assert isinstance(node, Ref)
        evaluator, found = RowEvaluator(self.evaluation), []
        for n, step in enumerate(node.path):
            path = node.path[: n + 1]
            if any(pinned[: n + 1] == path for pinned in row):
                continue
            missing = evaluator.follow(row, path) is None
            asked = missing or (node.column is None and path == node.path)
            if (asked or self.program.links[step[:2]].kind == "latest") and (link := self._link(path, row, asked)):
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

    def _link(self, path: Path, row: Row, asked: bool) -> Trace | None:
        """Which row a link found. A `latest` with one row on offer is worth a step only when it took none."""
        link, evaluator = self.program.links[path[-1][:2]], RowEvaluator(self.evaluation)
        own, target = evaluator.follow(row, path[:-1]), evaluator.follow(row, path)
        offered = evaluator.members(row, path) if link.kind != "parent" else []
        if not (asked or self.full or len(offered) > 1) or (not self.is_new(path[-1], own) and not asked):
            return None
        step = self.step("link", link.step.name, link.note)
        on = {str(theirs.span): Working(self.evaluation, ours, {(): own}) for ours, theirs in link.match}
        match = ", ".join(f"{n}={written(w.value, w.node.type, self.program.zone)}" for n, w in on.items())
        step.source = "" if target is None else str(cell_of(self.evaluation, link.step.target, target) or "")
        step.remark = f"{'a' if offered else 'no'} row of {link.step.target} has {match}"
        step.folded = not self.full
        if link.candidate and offered:
            order = steps.order_in_words(link.order)
            end = "first" if link.takes_first else "last"
            step.remark = f"of {len(offered)} in {link.step.target}, " + (
                "none qualifies" if target is None else f"the {end} that qualifies by {order}"
            )
            if link.where and (self.full or target is None):
                working = Working(
                    self.evaluation, link.where, {(): own, (link.candidate,): offered[-1] if target is None else target}
                )
                step.formula, step.worked, step.folded = working.formula, working.worked, False
                step.children = self.reads(working)
        return step

    def _calendar(self, node: Global, working: Working) -> Trace:
        step = self.step("parameter", node.name, self.program.calendars[node.name].note)
        skipped = [f"{day} ({kind})" for day, kind in working.days_looked_at(node).items() if kind != "working"]
        return replace(step, remark=f"days not worked: {', '.join(skipped[: self.limit]) or 'none met'}")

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
            return Trace("option", str(node.span), shown, remark="--at" if node.kind == "now" else "the snapshot")
        note, formula = self.program.parameters[node.name]
        step = replace(self.step("parameter", node.name, note), value=shown, folded=not self.full)
        return replace(step, children=self.reads(Working(self.evaluation, formula, {})))

    def column(self, column: Column, row: int, opened: bool = False) -> Trace:
        return with_stack_room(lambda: self._column(column, row, opened))

    def _column(self, column: Column, row: int, opened: bool) -> Trace:
        evaluation, table = self.evaluation, self.program.tables[column.table]
        value = evaluation.column(column.table, column.name)[row]
        if column.body is None and isinstance(table.origin, Group):
            path = next(p for p in sources(evaluation, table.name) if RowEvaluator(evaluation).members({(): row}, p))
            node = table.origin.members[path[0].target][table.origin.by.index(column.name)]
            return self._read(node, {(): RowEvaluator(evaluation).members({(): row}, path)[0]})[-1]
        if isinstance(column.body, Ref) and "." in table.name and not column.note.cites:  # a used rule set's input
            return self._read(column.body, {(): row})[-1]
        cites = grounds(self.program, column.table, column.name, row if isinstance(column.body, Cells) else value)
        step = self.step("rule", f"{column.table}.{column.name}", column.note, cites)
        step.value, step.key = written(value, column.type, self.program.zone), key_of(evaluation, column.table, row)
        if isinstance(table.origin, Input) and column.body is None:
            source = str(cell_of(evaluation, table.name, row, column.name))
            key = {name: each for name, each in step.key.items() if name != "row"}
            treatment = evaluation.loaded(table.origin).treatment(row, column.name)
            self.cells.setdefault(source, set()).add(InputCell(table.name, row, column.name))
            return Trace("input", step.name, step.value, key, remark=treatment, source=source)
        if not self.is_new(column.table, column.name, row, value):
            return Trace("rule", step.name, step.value, step.key, folded=True, repeated=True)
        match column.body:
            case None:
                step.remark = "counted from 1"
            case Cells(nodes):
                note = table.origin.rows[row]  # type: ignore[union-attr]
                step.kind, step.source, step.reading = "written", self._place(nodes[row].span), note.reading
                step.children = self.reads(Working(evaluation, nodes[row], {}))
            case Cases():
                steps.cases(self, step, column.body, row, value)
            case _ if column.construct:
                column.construct.trace(self, step, column, row, opened)
            case Admission():
                steps.admission(self, step, (column.table, column.name), row, opened)
            case Node():
                self._formula(step, column, column.body, row)
        return step

    def _formula(self, step: Trace, column: Column, body: Node, row: int) -> None:
        working = Working(self.evaluation, body, {(): row})
        step.formula, step.worked, step.remark = working.formula, working.worked, working.conversion
        if column.adjusts and not self.full:
            earlier = Working(self.evaluation, column.adjusts, {(): row})
            if earlier.value == working.value:
                step.remark, step.folded = f"leaves {earlier.formula} as it is", True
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
