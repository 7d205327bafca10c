"""What each part of a program reads. Queues, proofs, citations, lint, seek and mutation all ask this one graph."""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from congruo.language.source import Text
from congruo.language.tree import Global, Node, Ref, Step, Turn

if TYPE_CHECKING:
    from congruo.rulesets.model import Alert, Key, Program


class Component(NamedTuple):
    """A part of a program, which an evaluation works out once. Only links, columns and queues have a `table`.

    A `queue` is the record of a queue's turns. Once the queue has run, its column stands for it in the graph.
    """

    kind: Literal["table", "link", "column", "queue", "parameter", "reading", "calendar", "now"]
    table: str
    name: str

    def __str__(self) -> str:
        return f"{self.table}.{self.name}" if self.table else self.name


class Formula(NamedTuple):
    """A formula, and the table on whose rows it is evaluated. The table is empty for a formula on no row."""

    table: str
    node: Node


NOW = Component("now", "", "now")


def table_component(table: str) -> Component:
    return Component("table", "", table)


def link_component(step: Step) -> Component:
    return Component("link", step.table, step.name)


def on_rows(table: str, *parts: object) -> list[Formula]:
    """Return the formulas among `parts`, each on the rows of `table`. A message's plain text is passed over."""
    return [Formula(table, part) for part in parts if isinstance(part, Node)]


class Dependencies:
    """The graph of a program's components, which follows from their formulas.

    With `during`, it is the graph while that queue runs: the queue's column and its turns are then given, and read
    nothing.
    """

    def __init__(self, program: "Program", during: "Key | None" = None) -> None:
        self.program, self._during = program, during
        self._needs: dict[Component, list[Component]] = {}

    def formulas(self, component: Component) -> list[Formula]:
        """Return all the formulas of a component."""
        program = self.program
        match component.kind:
            case "table":
                return program.tables[component.name].origin.formulas(component.name)
            case "link":
                return program.links[component.table, component.name].formulas
            case "column":
                return program.columns[component.table, component.name].formulas
            case "parameter":
                return on_rows("", program.parameters[component.name].node)
            case "calendar" if closed := program.calendars[component.name].closed:
                return on_rows(*closed)
        return []

    def needs(self, component: Component) -> list[Component]:
        """Return the components that this one reads directly."""
        if component not in self._needs:
            self._needs[component] = list(dict.fromkeys(self._find_needs(component)))
        return self._needs[component]

    def reads(self, formulas: Iterable[Formula]) -> Iterator[Component]:
        """Yield the components that some formulas read directly."""
        for table, root in formulas:
            if table:
                yield table_component(table)
            for node in root.walk(skip=Turn if self._during else ()):
                yield from self._named_by(node)

    def read_at_turns(self, queue: "Key") -> Iterator[Component]:
        """Yield what every `before` and `after` of a queue reads. The queue works them all out as it runs."""
        for turn, site in self.program.turns.items():
            if site.queue == queue:
                yield from map(link_component, site.path)
                yield from self.reads(on_rows(site.table, turn.body))

    def read_by_alert(self, alert: "Alert") -> list[Component]:
        """Return what a refusal, a warning or a note reads."""
        return list(self.reads(on_rows(alert.table, alert.when, *(alert.throughout or ()), *alert.message)))

    def read_by_results(self) -> Iterator[Component]:
        """Yield what the outputs, findings, charts, alerts and required links of a run read directly."""
        program, formulas = self.program, []
        for output in program.outputs.values():
            formulas += on_rows(output.table, *output.columns.values(), *output.clauses)
        for limit in program.applies.values():
            formulas += [Formula(table, node) for table, node in limit.conditions.items()]
        for finding in program.findings.values():
            table = program.outputs[finding.output].table
            formulas += on_rows(table, finding.when, finding.size)
            for sentence in finding.because:
                yield from map(link_component, sentence.members)
                stand_in = link_component(sentence.member) if sentence.member else None
                yield from (each for each in self.reads(on_rows(table, *sentence.formulas)) if each != stand_in)
        for chart in program.charts.values():
            formulas += on_rows(chart.table, chart.along, *chart.for_each.values(), *chart.series.values())
        for total in program.totals.values():
            formulas += on_rows(program.table_of(total.finding), total.term, *total.by.values())
        if program.replay:
            formulas += on_rows(program.replay.checks.table, program.replay.checks.time)
        for daily in program.every_day.values():
            for table, columns in filter(None, (daily.expected, daily.excusing)):
                formulas += on_rows(table, *columns.values())
        yield from self.reads(formulas)
        for alerts in (program.refusals, program.warnings, program.notes):
            for alert in alerts.values():
                yield from self.read_by_alert(alert)
        yield from (link_component(link.step) for link in program.links.values() if link.required is not None)

    def behind(
        self, roots: Iterable[Component], skipping: Collection[Component] = ()
    ) -> dict[Component, Component | None]:
        """Return the roots and all that they need, nearest first, each with the component that first needed it."""
        found: dict[Component, Component | None] = {root: None for root in roots if root not in skipping}
        waiting = list(found)
        for component in waiting:
            for need in self.needs(component):
                if need not in found and need not in skipping:
                    found[need] = component
                    waiting.append(need)
        return found

    def built_on(self, sources: Iterable[Component], among: Iterable[Component] | None = None) -> set[Component]:
        """Return the sources, and every component that needs one of them. Only readers `among` these are followed."""
        readers: dict[Component, list[Component]] = {}
        for component in self.everything() if among is None else among:
            for need in self.needs(component):
                readers.setdefault(need, []).append(component)
        found = set(sources)
        waiting = list(found)
        while waiting:
            new = set(readers.get(waiting.pop(), ())) - found
            found |= new
            waiting += new
        return found

    def everything(self) -> list[Component]:
        program = self.program
        return [
            *map(table_component, program.tables),
            *(Component("link", *key) for key in program.links),
            *(Component("column", *key) for key in program.columns),
            *(Component("parameter", "", name) for name in program.parameters),
            *(Component("calendar", "", name) for name in program.calendars),
        ]

    def declaration(self, component: Component) -> Text:
        """Return the name of a table, link, column or calendar, where it stands in its rule file."""
        match component.kind:
            case "table":
                return self.program.tables[component.name].note.name
            case "link":
                return self.program.links[component.table, component.name].note.name
            case "column":
                return self.program.columns[component.table, component.name].note.name
        return self.program.calendars[component.name].note.name

    def unused(self) -> list[Text]:
        """Return the revision's own parameters, readings, calendars and rules that nothing depends on."""
        text, used = self.program.revisions[0].text, self._used
        declared = {
            Component(kind, "", name): name
            for kind in ("parameter", "reading", "calendar")
            for name in text.section(f"{kind}s")
        }
        for table, rules in text.section("rules").items():
            declared |= {Component("column", table, name): name for name in rules}
        return [name for component, name in declared.items() if component not in used]

    def unused_tables(self) -> dict[tuple[str, ...], Text]:
        """Return the revision's own tables and links that nothing depends on, by the names that lead to them."""
        text, asked, used = self.program.revisions[0].text, self._behind_asked, self._used
        found: dict[tuple[str, ...], Text] = {}
        for section in ("inputs", "tables"):
            for table in text.section(section):
                if table_component(table) not in asked:
                    found[section, table] = table
                    continue
                for link in text.section(section).section(table).section("links"):
                    if Component("link", table, link) not in used:
                        found[section, table, "links", link] = link
        return found

    def asked(self) -> Iterator[Component]:
        """Yield what the results read, with the account of the rows, the replay and the feeds of used rule sets."""
        program = self.program
        yield from self.read_by_results()
        for omission in program.left_out.values():
            yield from self.reads(on_rows(omission.table, omission.when))
        for name, spec in program.fed.items():
            yield from (Component("column", name, field.name) for field in spec.fields)
        for outlook in program.outlooks.values():
            followed = outlook.level, outlook.post, outlook.deadline, outlook.calendar
            yield from self.reads(on_rows(program.table_of(outlook.finding), *followed))
            yield from self.reads(Formula(*dates) for dates in outlook.until)
        if replay := program.replay:
            yield from self.reads(on_rows(program.outputs[replay.output].table, *replay.output_apart.values()))
            for moments in (replay.checks, *replay.changes):
                yield from self.reads(on_rows(moments.table, moments.time, *moments.apart.values()))

    @cached_property
    def _behind_asked(self) -> Collection[Component]:
        return self.behind(self.asked())

    @cached_property
    def _used(self) -> Collection[Component]:
        """Every table's key and cells are checked, and a replay looks at every input. That uses rules, but no table."""
        program = self.program
        formulas = [formula for column in program.columns.values() if column.is_written for formula in column.formulas]
        for table, nodes in [*program.keys.items(), *(program.replay.inputs.items() if program.replay else ())]:
            formulas += on_rows(table, *nodes.values())
        return {*self._behind_asked, *self.behind(self.reads(formulas), skipping=self._behind_asked)}

    def _find_needs(self, component: Component) -> Iterator[Component]:
        key = component.table, component.name
        match component.kind:
            case "column" if key == self._during:
                return
            case "column":
                yield table_component(component.table)
            case "link":
                yield from map(table_component, (component.table, self.program.links[key].step.target))
            case "table":
                yield from map(table_component, self.program.tables[component.name].origin.sources)
        yield from self.reads(self.formulas(component))
        if component.kind == "column":
            yield from self.read_at_turns(key)

    def _named_by(self, node: Node) -> Iterator[Component]:
        match node:
            case Ref():
                yield from map(link_component, node.path)
                if node.column:
                    yield Component("column", node.table, node.column)
            case Global(kind="now" | "parameter" | "reading" | "calendar" as kind):
                yield Component(kind, "", node.name)
            case Turn():
                site = self.program.turns[node]
                yield Component("queue" if site.queue == self._during else "column", *site.queue)
                yield from map(link_component, site.path)
