"""The proof that a replay may skip, at each check, the parts in which nothing can have changed."""

from typing import NamedTuple

from congruo.evaluation.partition import Partition
from congruo.evaluation.replays.thresholds import Threshold, ThresholdFinder, UnprovedError
from congruo.language.tree import Node, Step
from congruo.rulesets.dependencies import NOW, Component, Formula, link_component, on_rows, table_component
from congruo.rulesets.model import Alert, Program, Replay


class MovingAlerts(NamedTuple):
    """The required links, refusals and warnings that depend on `now`. One whole run speaks for all the others."""

    links: list[Step]
    refusals: dict[str, Alert]
    warnings: dict[str, Alert]


class Proof(NamedTuple):
    """The proof of when a part can change.

    A part changes only at its `thresholds`, or while one of the `ticking` warnings, which quote the clock, stands.
    `constant` holds the components that are the same at every check, whichever parts are left out.
    """

    partition: Partition
    constant: set[Component]
    thresholds: set[Threshold]
    ticking: list[Alert]


class ReplayAnalysis:
    """What a program's rules say about the effect of time on its replayed output."""

    def __init__(self, program: Program, replay: Replay) -> None:
        self._program, self._replay = program, replay
        self._dependencies = program.dependencies
        self._inputs = {name: list(nodes.values()) for name, nodes in replay.inputs.items()}
        self._moving = self._dependencies.built_on([NOW])
        required = (link.step for link in program.links.values() if link.required is not None)
        wide = self._wide_tables()
        self.alerts = MovingAlerts(
            [step for step in required if link_component(step) in self._moving and step.table not in wide],
            self._moving_alerts(program.refusals, wide),
            self._moving_alerts(program.warnings, wide),
        )

    def prove(self, shown: list[Node]) -> Proof | None:
        """Prove when the formulas `shown` can change. None means that each check must be evaluated whole."""
        replay, table = self._replay, self._program.outputs[self._replay.output].table
        if not replay.apart:
            return None
        partition = Partition(self._program, self._inputs)
        naming = [Formula(name, node) for name, nodes in self._inputs.items() for node in nodes]
        if not self._moving.isdisjoint(self._dependencies.reads(naming)):
            return None
        for position, column in enumerate(replay.apart):
            if not partition.names_the_part(table, position, replay.output_apart[column]):
                return None
        try:
            return self._proof(partition, [Formula(table, node) for node in shown])
        except UnprovedError:
            return None

    def _proof(self, partition: Partition, formulas: list[Formula]) -> Proof:
        dependencies = self._dependencies
        alerts = [*self.alerts.refusals.values(), *self.alerts.warnings.values()]
        constant = {each for each in dependencies.everything() if not self._varies(each, partition)}
        roots = [*dependencies.reads(formulas), *map(link_component, self.alerts.links)]
        roots += [component for alert in alerts for component in dependencies.read_by_alert(alert)]
        finder = ThresholdFinder(dependencies, partition, self._moving)
        for component in dependencies.behind(roots, constant):
            if partition.crosses(component):
                raise UnprovedError
            table = component.name if component.kind == "table" else component.table
            if table and component in self._moving:
                if partition.is_cut(table):
                    finder.add_component(component)
                elif table_component(table) in self._moving:
                    raise UnprovedError
        for formula in formulas:
            finder.add_formula(formula)
        ticking = []
        for alert in (alert for alert in alerts if partition.is_cut(alert.table)):
            finder.add_formula(Formula(alert.table, alert.when))
            quoted = on_rows(alert.table, *alert.message)
            if list(filter(finder.follows_clock, quoted)):
                ticking.append(alert)
        return Proof(partition, constant, finder.found, ticking)

    def _varies(self, component: Component, partition: Partition) -> bool:
        """Whether a component depends on the check, or holds or points at rows of a table that is cut."""
        tables = [component.name if component.kind == "table" else component.table]
        if component.kind == "link":
            tables.append(self._program.links[component.table, component.name].step.target)
        return component in self._moving or any(partition.is_cut(table) for table in tables if table)

    def _wide_tables(self) -> set[str]:
        """Return the tables that have a gap among several parts, such as a whole day's.

        A check may see only some rows, so whatever is said of these tables waits for the last check.
        """
        dependencies, partition = self._dependencies, Partition(self._program, self._inputs)
        gaps = (alert for alert in self._program.warnings.values() if alert.is_gap)
        behind = ((gap.table, dependencies.behind(dependencies.read_by_alert(gap))) for gap in gaps)
        return {table for table, read in behind if any(map(partition.crosses, self._moving.intersection(read)))}

    def _moving_alerts(self, alerts: dict[str, Alert], wide: set[str]) -> dict[str, Alert]:
        """Return those that depend on `now`. An alert about a pattern also waits for the last check."""
        reads = self._dependencies.read_by_alert
        single = {code: alert for code, alert in alerts.items() if not alert.throughout and alert.table not in wide}
        return {code: alert for code, alert in single.items() if not self._moving.isdisjoint(reads(alert))}
