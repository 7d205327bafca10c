"""What a clause bears on: rows whose `clauses` cite it, rows that only a trace ties to it, or no row at all."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import polars as pl

from congruo.evaluation.columnwise import Rows
from congruo.evaluation.indexes import filled, mapped
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs.deciding import Finder, Found
from congruo.language.tree import Aggregate, Global, Node, Ref, Turn
from congruo.rulesets.constructs import Queue, Rule
from congruo.rulesets.dependencies import Component, link_component, on_rows, table_component
from congruo.rulesets.model import Cases, Column, Note, Output, Program, Written


@dataclass
class Reach:
    """What the entries that cite one clause bear on.

    `cited_in` are the outputs whose `clauses` can hold it. `missed_in` are those on which it bears through an entry
    that their `clauses` do not follow. The other fields name the alerts and totals that cite it, or rest on it.
    """

    cited_in: list[str] = field(default_factory=list)
    missed_in: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    totals: list[str] = field(default_factory=list)

    @property
    def decides_rows(self) -> bool:
        return bool(self.cited_in or self.missed_in)

    @property
    def needs_tracing(self) -> bool:
        """Whether it bears on rows though none can cite it. Where some can, the rules have said when it counts."""
        return bool(self.missed_in) and not self.cited_in


@lru_cache(maxsize=256)
def reach_of(program: Program, clause: str) -> Reach:
    graph, reach = program.dependencies, Reach()
    citing = _citing(program).get(clause, {})
    resting = graph.built_on(citing)
    for name, output in program.outputs.items():
        behind = graph.behind(graph.reads(on_rows(output.table, *output.columns.values(), *output.clauses)))
        named, on_the_way = {_column(ref) for ref in output.clauses}, _on_the_way(program, output.clauses)
        followed = {
            each in named
            or (each in on_the_way and (program.cites_what_decided if is_figure else program.cites_every_rule))
            for each, is_figure in citing.items()
            if each in behind
        }
        reach.cited_in += [name] if True in followed else []
        reach.missed_in += [name] if False in followed else []
    sections = (reach.warnings, program.warnings), (reach.refusals, program.refusals), (reach.notes, program.notes)
    for found, alerts in sections:
        for name, alert in alerts.items():
            if clause in alert.note.cites or not resting.isdisjoint(graph.read_by_alert(alert)):
                found.append(name)
    reach.warnings += [name for name, daily in program.every_day.items() if clause in daily.note.cites]
    for name, total in program.totals.items():
        read = graph.reads(on_rows(program.table_of(total.finding), total.term))
        if clause in total.note.cites or not resting.isdisjoint(read):
            reach.totals.append(name)
    return reach


def _column(ref: Ref) -> Component:
    return Component("column", ref.table, str(ref.column))


@lru_cache(maxsize=1024)
def leads_to(program: Program, output: str, column: str, clause: str) -> bool:
    """Whether the trace of an output's column can come to a rule or a figure that cites the clause."""
    ref = program.visible(program.outputs[output].table).get(column)
    return ref is not None and not _on_the_way(program, [ref]).isdisjoint(_citing(program).get(clause, ()))


def _on_the_way(program: Program, named: Collection[Ref]) -> set[Component]:
    """Return the rules and parameters that decide some columns. A queue is followed only if it is named."""
    found: set[Component] = set()
    waiting: list[Node] = list(named)
    while waiting:
        for node in waiting.pop().walk():
            if isinstance(node, Global) and node.kind == "parameter":
                found.add(Component("parameter", "", node.name))
                waiting.append(program.parameters[node.name].node)
            elif isinstance(node, Ref) and node.column and _column(node) not in found:
                column = program.columns[node.table, node.column]
                if column.body is not None and (node in named or not isinstance(column.body, Queue)):
                    found.add(column.component)
                    waiting += column.deciding
    return found


@lru_cache(maxsize=16)
def _citing(program: Program) -> dict[str, dict[Component, bool]]:
    """Return the components that cite each clause, each with whether it is a figure."""
    found: dict[str, dict[Component, bool]] = {}
    readings = [Component("reading", "", name) for name in program.readings]
    for component in [*program.dependencies.everything(), *readings]:
        for note, is_figure in _notes(program, component):
            for clause in note.cites:
                found.setdefault(clause, {})[component] = is_figure
    return found


def _notes(program: Program, component: Component) -> Iterator[tuple[Note, bool]]:
    """Yield what stands beside a component, and whether it is a figure: a parameter, a written row or a band."""
    match component.kind:
        case "parameter":
            yield program.parameters[component.name].note, True
        case "reading":
            yield program.readings[component.name].note, False
        case "calendar":
            yield program.calendars[component.name].note, False
        case "table":
            yield program.tables[component.name].note, False
        case "link":
            yield program.links[component.table, component.name].note, False
        case "column":
            column, origin = program.columns[component.table, component.name], program.tables[component.table].origin
            if column.is_written and isinstance(origin, Written):
                yield from ((row, True) for row in origin.rows)
                return
            yield column.note, False
            yield from ((case.note, False) for case in (column.body.cases if isinstance(column.body, Cases) else ()))
            yield from ((band.note, True) for band in (column.bands.ascending if column.bands else ()))


class Follower(Finder):
    """Finds the values that rest on some clauses, whichever entry cites them, and whatever `citations` says.

    Rules are followed row by row, as under `citations: traced`. A table, a link, an order, a reading or a calendar
    counts, with all that lies behind it, for every row that uses it.
    """

    def __init__(self, evaluation: Evaluation, clauses: Collection[str]) -> None:
        super().__init__(evaluation)
        self.has_rules, self._sought, self._graph = True, set(clauses), self.program.dependencies
        citing = _citing(self.program)
        self._resting = self._graph.built_on(each for clause in clauses for each in citing.get(clause, ()))
        outputs, columns = self.program.outputs.values(), self.program.columns.values()
        self._shown = {_column(ref) for output in outputs for ref in output.columns.values() if isinstance(ref, Ref)}
        self._changing = {key for each in columns if isinstance(each.body, Queue) for key in each.body.state}

    def columns(self, output: Output, lead: str) -> pl.Series:
        """Return, for each row behind an output, a column that rests on the clauses: `lead` if it does, or none."""
        rows = self.evaluation.rows(output.table)
        if table_component(output.table) in self._resting:
            return filled(lead, rows.size, pl.String)
        nodes = {str(ref.column): ref for ref in output.clauses} | output.columns
        chosen = filled(None, rows.size, pl.String)
        for name in sorted(nodes, key=lambda name: name != lead):
            if (found := self.formula(nodes[name], rows)) is not None:
                rests = mapped(lambda number: bool(self._sought & self.sets.clauses(number)), found, dtype=pl.Boolean)
                chosen = chosen.set(rests & chosen.is_null(), name)
        return chosen

    def reaches(self, node: Node) -> bool:
        return not self._resting.isdisjoint(self._graph.reads(on_rows("", node)))

    def formula(self, node: Node, rows: Rows) -> Found:
        is_exists = isinstance(node, Ref) and not node.column
        found = None if is_exists else super().formula(node, rows)
        if rows.size and not self._resting.isdisjoint(self._choosing(node)):
            return self.union([found, filled(self.sets.of_rule(self._sought), rows.size, pl.UInt32)])
        return found

    def excluded(self, column: Column) -> Found:
        """A rule's own clauses do not count where it leaves a value as it is, or leaves an output's cell empty."""
        limited = super().excluded(column)
        if (column.table, column.name) in self._changing or not (column.adjusts or column.component in self._shown):
            return limited
        values = self.evaluation.column(column.table, column.name)
        is_idle = values.is_null()
        if column.adjusts:
            is_idle = values.eq_missing(self.evaluation.rows(column.table).evaluate(column.adjusts))
        return self.union([limited, is_idle.cast(pl.UInt32) * self.sets.of_rule(column.note.cites)])

    def _choosing(self, node: Node) -> Iterable[Component]:
        """Return what a node uses, and what a `Finder` does not follow."""
        match node:
            case Global(kind="reading" | "calendar" as kind):
                return [Component(kind, "", node.name)]
            case Aggregate():
                return map(link_component, node.path)
            case Turn():
                behind = self._graph.behind(self._graph.reads(on_rows("", node.body)))
                return (each for each in behind if each.kind in ("table", "link", "reading", "calendar"))
            case Ref():
                body = self.program.columns[node.table, node.column].body if node.column else None
                ordering = set(body.formulas) - set(body.deciding) if isinstance(body, Rule) else ()
                return [*map(link_component, node.path), *self._graph.reads(on_rows(node.table, *ordering))]
        return []
