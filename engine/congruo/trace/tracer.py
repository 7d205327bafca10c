"""Builds the tree behind a value from an evaluation's kept columns."""

import re
from dataclasses import replace
from typing import Any

import polars as pl

from congruo.evaluation.allocation import takers
from congruo.evaluation.indexes import inverse
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.origins import cell_of, key_of, sources
from congruo.evaluation.outputs import grounds
from congruo.evaluation.rowwise import Row, RowEvaluator
from congruo.language.source import Span, Text
from congruo.language.tree import Aggregate, Global, Node, Path, Ref, Turn
from congruo.language.values import Value, written
from congruo.rulesets.model import Admission, Allocation, Cases, Cells, Column, Group, Input, Key, Note
from congruo.trace.tree import Kind, Trace
from congruo.trace.working import Working

OPEN, MANY, MANY_IN_FULL = 2, 8, 1000
"""Of many rows, how many are opened, how many are listed, and how many with `full`."""


class Tracer:
    """One tree. With `full`, nothing is folded. `queue` is set while looking at the state of an item's turn."""

    def __init__(self, evaluation: Evaluation, *, full: bool = False) -> None:
        self.evaluation, self.program, self.full = evaluation, evaluation.program, full
        self.limit = MANY_IN_FULL if full else MANY
        self._shown: set[Any] = set()
        self._queue: Key | None = None

    def trace(self, ref: Ref, row: int) -> Trace:
        """The tree behind `ref`, as read from this row of its scope's table."""
        *links, root = self._read(ref, {(): row}, opened=True)
        root.children += links
        root.revisions = [revision.label for revision in self.program.revisions]
        return root

    def _step(self, kind: Kind, name: str, note: Note, cites: tuple[str, ...] | None = None) -> Trace:
        clauses = [self.program.library.clauses[id] for id in (note.cites if cites is None else cites)]
        return Trace(kind, name, says=note.says, reading=note.reading, clauses=clauses, source=self._place(note.name))

    def _place(self, where: Text | Span) -> str:
        return str(where.place).removeprefix(f"{self.program.library.root}/")

    def _is_new(self, *identity: Any) -> bool:
        new = identity not in self._shown
        self._shown.add(identity)
        return new

    def _reads(self, working: Working) -> list[Trace]:
        found: list[Trace] = []
        for node in working.reads:
            for child in self._read(node, working.row):
                if not any((child.name, child.key, child.value) == (c.name, c.key, c.value) for c in found):
                    found.append(child)
        return found

    def _read(self, node: Node, row: Row, *, opened: bool = False) -> list[Trace]:
        match node:
            case Global():
                return [self._global(node)]
            case Aggregate():
                return self._terms(node, row)
            case Turn():
                return [self._turn(node, row)]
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
            return [*found, self._column(self.program.columns[node.table, node.column], target, opened)]
        return found or [self._row(node.table, target)]

    def _row(self, table: str, row: int) -> Trace:
        source = str(cell_of(self.evaluation, table, row) or "")
        return Trace("link", table, key=key_of(self.evaluation, table, row), source=source)

    def _link(self, path: Path, row: Row, asked: bool) -> Trace | None:
        """Which row a link found. A `latest` with one row on offer is worth a step only when it took none."""
        link, evaluator = self.program.links[path[-1][:2]], RowEvaluator(self.evaluation)
        own, target = evaluator.follow(row, path[:-1]), evaluator.follow(row, path)
        offered = evaluator.members(row, path) if link.kind != "parent" else []
        if not (asked or self.full or len(offered) > 1) or (not self._is_new(path[-1], own) and not asked):
            return None
        step = self._step("link", link.step.name, link.note)
        on = {str(theirs.span): Working(self.evaluation, ours, {(): own}) for ours, theirs in link.match}
        match = ", ".join(f"{n}={written(w.value, w.node.type, self.program.zone)}" for n, w in on.items())
        step.source = "" if target is None else str(cell_of(self.evaluation, link.step.target, target) or "")
        step.remark = f"{'a' if offered else 'no'} row of {link.step.target} has {match}"
        step.folded = not self.full
        if link.candidate and offered:
            order = ", ".join(str(each.node.span) + " desc" * each.descending for each in link.order)
            step.remark = f"of {len(offered)} in {link.step.target}, " + (
                "none qualifies" if target is None else f"the last that qualifies by {order}"
            )
            if link.where and (self.full or target is None):
                working = Working(
                    self.evaluation, link.where, {(): own, (link.candidate,): offered[-1] if target is None else target}
                )
                step.formula, step.worked, step.folded = working.formula, working.worked, False
                step.children = self._reads(working)
        return step

    def _global(self, node: Global) -> Trace:
        value = self.evaluation.global_value(node)
        if node.kind == "calendar":
            step = self._step("parameter", node.name, self.program.calendars[node.name].note)
            skipped = [f"{day} ({kind})" for day, kind in sorted(value.used.items()) if kind != "working"]
            return replace(step, remark=f"days not worked: {', '.join(skipped[: self.limit]) or 'none met'}")
        shown = written(value, node.type, self.program.zone)
        if node.kind == "reading":
            reading = self.program.readings[node.name]
            step = self._step("reading", node.name, reading.note)
            return replace(
                step, value=shown, remark="a switchable reading", reading=reading.choices[value], folded=not self.full
            )
        if node.kind != "parameter":
            return Trace("option", str(node.span), shown, remark="--at" if node.kind == "now" else "the snapshot")
        note, formula = self.program.parameters[node.name]
        step = replace(self._step("parameter", node.name, note), value=shown, folded=not self.full)
        return replace(step, children=self._reads(Working(self.evaluation, formula, {})))

    def _column(self, column: Column, row: int, opened: bool = False) -> Trace:
        evaluation, table = self.evaluation, self.program.tables[column.table]
        value = evaluation.column(column.table, column.name)[row]
        if column.body is None and isinstance(table.origin, Group):
            path = next(p for p in sources(evaluation, table.name) if RowEvaluator(evaluation).members({(): row}, p))
            node = table.origin.members[path[0].target][table.origin.by.index(column.name)]
            return self._read(node, {(): RowEvaluator(evaluation).members({(): row}, path)[0]})[-1]
        if isinstance(column.body, Ref) and not column.note.cites:  # an input that another rule set feeds
            return self._read(column.body, {(): row})[-1]
        cites = grounds(self.program, column.table, column.name, row if isinstance(column.body, Cells) else value)
        step = self._step("rule", f"{column.table}.{column.name}", column.note, cites)
        step.value, step.key = written(value, column.type, self.program.zone), key_of(evaluation, column.table, row)
        if isinstance(table.origin, Input) and column.body is None:
            source = str(cell_of(evaluation, table.name, row, column.name))
            return Trace(
                "input", step.name, step.value, {n: v for n, v in step.key.items() if n != "row"}, source=source
            )
        if not self._is_new(column.table, column.name, row, value):
            return Trace("rule", step.name, step.value, step.key, folded=True, repeated=True)
        match column.body:
            case None:
                step.remark = "counted from 1"
            case Cells(nodes):
                note = table.origin.rows[row]  # type: ignore[union-attr]
                step.kind, step.source, step.reading = "written", self._place(nodes[row].span), note.reading
                step.children = self._reads(Working(evaluation, nodes[row], {}))
            case Cases():
                self._cases(step, column.body, row, value)
            case Allocation():
                self._allocation(step, column, column.body, row, opened)
            case Admission():
                self._admission(step, (column.table, column.name), row, opened)
            case Node():
                self._formula(step, column, column.body, row)
        return step

    def _formula(self, step: Trace, column: Column, body: Node, row: int) -> None:
        working = Working(self.evaluation, body, {(): row})
        step.formula, step.worked = working.formula, working.worked
        if column.adjusts and not self.full:
            earlier = Working(self.evaluation, column.adjusts, {(): row})
            if earlier.value == working.value:
                step.remark, step.folded = f"leaves {earlier.formula} as it is", True
                step.children = self._reads(earlier)
                return
        step.children = self._reads(working)

    def _cases(self, step: Trace, body: Cases, row: int, value: Value) -> None:
        applied = value.split(";") if value else []
        for case in body.cases:
            working = Working(self.evaluation, case.when, {(): row})
            child = self._step("case", str(case.note.name), case.note)
            child.value, child.formula, child.worked = "yes" if working.value else "no", working.formula, working.worked
            if working.value or self.full or (not applied and case is body.cases[-1]):
                child.children = self._reads(working)
            else:
                child.folded, child.remark = (
                    True,
                    working.worked if re.search(r"\d", working.worked) else working.formula,
                )
            step.children.append(child)
            if working.value and body.mode == "first":
                break

    def _allocation(self, step: Trace, column: Column, body: Allocation, row: int, opened: bool) -> None:
        here: Row = {(): row}
        amount, shares = Working(self.evaluation, body.amount, here), self.evaluation.column(column.table, column.name)
        among = Working(self.evaluation, body.among, here) if body.among else None
        if not amount.value or (among and not among.value):
            working = among if among and amount.value else amount
            step.remark = "takes no part" if working is among else "nothing to take"
            step.formula, step.worked, step.folded = working.formula, working.worked, not (self.full or opened)
            step.children = [] if step.folded else self._reads(working)
            return
        rows, groups = takers(self.evaluation.rows(column.table), body)
        line = rows.filter(groups == groups.filter(rows == row)[0]).to_list()
        ahead, limit = line[: line.index(row)], Working(self.evaluation, body.up_to, here)

        def shown(value: Value) -> str:
            return written(value, column.type, self.program.zone)

        order = ", ".join(str(each.node.span) + " desc" * each.descending for each in body.order)
        step.formula = f"min({limit.formula}, {amount.formula} - taken ahead)"
        step.worked = (
            f"min({limit.worked}, {amount.worked} - {shown(shares.gather(pl.Series(ahead, dtype=pl.UInt32)).sum())})"
        )
        step.remark = f"number {len(ahead) + 1} of {len(line)} by {order}"
        for other in ahead[: self.limit]:
            first = Working(self.evaluation, body.order[0].node, {(): other})
            key, remark = key_of(self.evaluation, column.table, other), f"ahead in the order: {first.worked}"
            taken = Trace(
                "rule", step.name, shown(shares[other]), key, remark=remark, folded=True, children=self._reads(first)
            )
            step.children.append(replace(self._column(column, other), remark=remark) if self.full else taken)
        step.children += _more(len(ahead) - self.limit, "ahead in the order")
        place = [
            Working(self.evaluation, each.node, here) for each in body.order[: None if self.full else bool(line[1:])]
        ]
        for working in [amount, limit, *([among] if among and self.full else []), *place]:
            step.children += self._reads(working)

    def _admission(self, step: Trace, key: Key, row: int, opened: bool) -> None:
        if self._queue == key:
            step.remark, step.folded = "at this turn", True
            return
        outcome = self.evaluation.queue(key)
        step.remark = f"turn {outcome.order.index_of(row) + 1} of {len(outcome.order)}"  # type: ignore[operator]
        queue = self.program.queues[key]
        working = Working(
            self.evaluation, queue.admit if outcome.eligible[row] or not queue.among else queue.among, {(): row}
        )
        step.formula, step.worked = working.formula, working.worked
        # Another item's own turn is a story of its own, and would bring in all the turns before it.
        step.folded = not (self._is_new("a turn of", key) or opened)
        step.children = [] if step.folded else self._reads(working)

    def _turn(self, node: Turn, row: Row) -> Trace:
        site, real = self.program.turns[node], self.evaluation
        outcome, item = real.queue(site.queue), RowEvaluator(real).follow(row, site.path)
        assert item is not None
        turns = inverse(outcome.order, len(outcome.order))
        admitted = outcome.admitted & (turns < turns[item])
        if node.moment == "after" and outcome.eligible[item]:
            admitted = admitted.scatter(item, True)
        outer, self._queue, self.evaluation = (
            self._queue,
            site.queue,
            real.assuming(site.queue, admitted),
        )
        try:
            working = Working(self.evaluation, node.body, row)
            remark = "before this item" if node.moment == "before" else "if this item is admitted"
            value = written(working.value, node.type, self.program.zone)
            return Trace("turn", str(node.span), value, remark=remark, children=self._reads(working))
        finally:
            self._queue, self.evaluation = outer, real

    def _terms(self, node: Aggregate, row: Row) -> list[Trace]:
        """The linked rows that made the result: those that add to a sum, settle an `any`, or are the lowest."""
        evaluator = RowEvaluator(self.evaluation)
        terms, result = evaluator.terms(node, row), evaluator.function(node)(row)
        if node.name == "sum" and not self.full:
            terms = sorted((term for term in terms if term[1]), key=lambda term: -abs(term[1]))
        elif node.name in ("any", "all", "lowest", "highest") and not self.full:
            terms = [term for term in terms if term[1] == result]
        limit = self.limit if self.full or node.name in ("sum", "count", "listed") else 1
        found = []
        for n, (each, _) in enumerate(terms[:limit]):
            shown = None if self.full or n < OPEN else set(self._shown)
            for part in (node.term, *([node.where] if node.where and self.full else [])):
                steps = self._reads(Working(self.evaluation, part, each))
                found += steps if shown is None else map(_in_one_line, steps)
            self._shown = self._shown if shown is None else shown
        return found + _more(len(terms) - limit, f"in {node.path[-1].target}")


def _in_one_line(step: Trace) -> Trace:
    """In place of its steps, the input rows behind it."""
    inputs = (each.source.rpartition(", column")[0] for each in step.walk() if each.kind == "input")
    rows = list(dict.fromkeys(inputs))
    if not step.children:
        return step
    remark = f"from {'; '.join(rows[:2])}" + f" and {len(rows) - 2:,} more rows" * (len(rows) > 2) if rows else ""
    return replace(step, remark=remark, folded=True, children=[])


def _more(count: int, where: str) -> list[Trace]:
    return [Trace("more", f"and {count:,} more {where}", folded=True)] if count > 0 else []
