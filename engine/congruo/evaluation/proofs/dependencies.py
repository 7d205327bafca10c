"""What each table, link and column of a program is worked out from."""

from collections.abc import Collection, Iterable, Iterator
from typing import Literal, NamedTuple, assert_never

from congruo.language.source import Text
from congruo.language.tree import Global, Node, Ref, Step, Turn
from congruo.rulesets.constructs import Construct
from congruo.rulesets.model import (
    Admission,
    Alert,
    Cases,
    Cells,
    Filter,
    Group,
    Input,
    Pair,
    Program,
    Series,
    Written,
)


class Component(NamedTuple):
    """Something that an evaluation works out once. Only links, columns and queues have a `table`.

    A queue is the record of its turns. In the graph, its column stands for it.
    """

    kind: Literal["table", "link", "column", "queue", "parameter", "calendar", "now"]
    table: str
    name: str

    def __str__(self) -> str:
        return f"{self.table}.{self.name}" if self.table else self.name


class Formula(NamedTuple):
    """A formula, and the table on whose rows it is evaluated. That is empty for a formula on no row."""

    table: str
    node: Node


NOW = Component("now", "", "now")


def table_component(table: str) -> Component:
    return Component("table", "", table)


def link_component(step: Step) -> Component:
    return Component("link", step.table, step.name)


class Dependencies:
    """The graph of a program's components."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._needs: dict[Component, list[Component]] = {}

    def formulas(self, component: Component) -> list[Formula]:
        """All the formulas that are evaluated to work a component out."""
        program = self.program
        match component.kind:
            case "table":
                return self._table_formulas(component.name)
            case "link":
                link = program.links[component.table, component.name]
                choosing = [link.where, *(each.node for each in link.order)]
                ours = _on(component.table, *(pair[0] for pair in link.match), *choosing)
                return ours + _on(link.step.target, *(pair[1] for pair in link.match))
            case "column":
                return self._column_formulas(component.table, component.name)
            case "parameter":
                return _on("", program.parameters[component.name].node)
            case "calendar":
                closed = program.calendars[component.name].closed
                return _on(*closed) if closed else []
        return []

    def needs(self, component: Component) -> list[Component]:
        """The components that this one reads directly."""
        if component not in self._needs:
            tables = [table_component(name) for name in self._tables_under(component)]
            self._needs[component] = [*tables, *self.reads(self.formulas(component))]
        return self._needs[component]

    def reads(self, formulas: Iterable[Formula]) -> Iterator[Component]:
        """The components that some formulas read directly."""
        for table, root in formulas:
            if table:
                yield table_component(table)
            for node in root.walk():
                yield from self._named_by(node)

    def of_alert(self, alert: Alert) -> list[Component]:
        """What a refusal, a warning or a note reads."""
        quoted = (part for part in alert.message if isinstance(part, Node))
        among = [alert.throughout.among] if alert.throughout else []
        return list(self.reads(_on(alert.table, alert.when, *among, *quoted)))

    def behind(
        self, roots: Iterable[Component], skipping: Collection[Component] = ()
    ) -> dict[Component, Component | None]:
        """The roots and all that they need, nearest first, each with the component that first needed it."""
        found: dict[Component, Component | None] = {root: None for root in roots if root not in skipping}
        waiting = list(found)
        for component in waiting:
            for need in self.needs(component):
                if need not in found and need not in skipping:
                    found[need] = component
                    waiting.append(need)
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

    def built_on(self, sources: Iterable[Component]) -> set[Component]:
        """The sources, and every component that needs one of them, directly or not."""
        readers: dict[Component, list[Component]] = {}
        for component in self.everything():
            for need in self.needs(component):
                readers.setdefault(need, []).append(component)
        found = set(sources)
        waiting = list(found)
        while waiting:
            new = set(readers.get(waiting.pop(), ())) - found
            found |= new
            waiting += new
        return found

    def declaration(self, component: Component) -> Text:
        """A table's, link's, column's or calendar's name, where it stands in its rule file."""
        match component.kind:
            case "table":
                return self.program.tables[component.name].note.name
            case "link":
                return self.program.links[component.table, component.name].note.name
            case "column":
                return self.program.columns[component.table, component.name].note.name
        return self.program.calendars[component.name].note.name

    def _named_by(self, node: Node) -> Iterator[Component]:
        match node:
            case Ref():
                yield from map(link_component, node.path)
                if node.column:
                    yield Component("column", node.table, node.column)
            case Global(kind="now" | "parameter" | "calendar" as kind):
                yield Component(kind, "", node.name)
            case Turn() if site := self.program.turns.get(node):
                yield Component("column", *site.queue)
                yield from map(link_component, site.path)

    def _tables_under(self, component: Component) -> list[str]:
        if component.kind == "link":
            return [component.table, self.program.links[component.table, component.name].step.target]
        if component.kind == "column":
            return [component.table]
        if component.kind != "table":
            return []
        match origin := self.program.tables[component.name].origin:
            case Filter() | Series():
                return [origin.parent.target]
            case Pair():
                return [origin.left.target, origin.right.target]
            case Group():
                return list(origin.members)
        return []

    def _table_formulas(self, table: str) -> list[Formula]:
        match origin := self.program.tables[table].origin:
            case Input() | Written():
                return []
            case Filter():
                return _on(origin.parent.target, origin.where)
            case Series():
                return _on(origin.parent.target, origin.repeats)
            case Pair():
                left = _on(origin.left.target, *(pair[0] for pair in origin.match))
                right = _on(origin.right.target, *(pair[1] for pair in origin.match))
                return left + right + _on(table, origin.where)
            case Group():
                return [Formula(member, node) for member, nodes in origin.members.items() for node in nodes]
        assert_never(origin)

    def _column_formulas(self, table: str, name: str) -> list[Formula]:
        match body := self.program.columns[table, name].body:
            case None | Node():
                return _on(table, body)
            case Cells():
                return _on("", *body.nodes)
            case Cases():
                return _on(table, *(case.when for case in body.cases))
            case Construct():
                return _on(table, *body.formulas)
            case Admission():
                queue = self.program.queues[table, name]
                return _on(table, queue.admit, queue.among, *(each.node for each in queue.order))
        assert_never(body)


def _on(table: str, *nodes: Node | None) -> list[Formula]:
    return [Formula(table, node) for node in nodes if node]
