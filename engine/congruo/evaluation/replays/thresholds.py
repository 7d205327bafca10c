"""The times at which a value can change as `now` moves on, and the proof that a replay may skip the other times.

A value *follows the clock* if at each instant it is either `now` or a time that stands still, as in
`min(now, closes_at)`. Comparing such a value with a time that stands still gives an answer that changes only when
`now` reaches that time: a threshold. Any other use of the clock may change at any instant.
"""

from collections.abc import Collection
from typing import NamedTuple

from congruo.evaluation.partition import Partition
from congruo.language.tree import Aggregate, Call, Choice, Global, Node, Path, Previous, Ref, Shortcut, Step
from congruo.rulesets.constructs import Queue
from congruo.rulesets.dependencies import (
    NOW,
    Component,
    Dependencies,
    Formula,
    link_component,
    on_rows,
    table_component,
)
from congruo.rulesets.model import Alert, Cases, Program, Replay
from congruo.system.threads import with_stack_room

_AT, _JUST_AFTER = 0, 1

# When `clock <symbol> time` changes, in microseconds after that time.
_CHANGES = {
    "<": (_AT,),
    ">=": (_AT,),
    "<=": (_JUST_AFTER,),
    ">": (_JUST_AFTER,),
    "=": (_AT, _JUST_AFTER),
    "!=": (_AT, _JUST_AFTER),
}
_MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<="}
_PICKS_AN_OPERAND = ("min", "max", "certain")


class UnprovedError(Exception):
    """The rules do not show when a part can change."""


class Standpoint(NamedTuple):
    """Where a formula is evaluated: on the row that `path` leads to from each row of `table`.

    Each of `branches` is a path that stands for many rows there: an aggregate's, a `latest` link's, or a pair's side.
    """

    table: str
    path: Path = ()
    branches: tuple[Path, ...] = ()


class Threshold(NamedTuple):
    """A time that a formula compares with `now`. Each row of `table` has one, which concerns only its own part.

    `node` is evaluated on the row that `path` leads to, and knows that row as `root`. With no `table`, the time is the
    same for all parts.
    """

    table: str
    path: Path
    root: Path
    node: Node
    delays: tuple[int, ...]


class ThresholdFinder:
    """Collects the thresholds of formulas. `moving` holds the components that depend on `now`."""

    def __init__(self, dependencies: Dependencies, partition: Partition, moving: Collection[Component]) -> None:
        self._dependencies, self._partition, self._moving = dependencies, partition, moving
        self._program = dependencies.program
        self._follows: dict[tuple[Component, Standpoint], bool] = {}
        self.found: set[Threshold] = set()

    def add_component(self, component: Component) -> None:
        """Add a table, link or column whose rows are cut into parts. The rest are met through their readers."""
        if component.kind == "column":
            self._column(component, Standpoint(component.table))
            return
        branches: tuple[Path, ...] = ()
        if component.kind == "link" and (candidate := self._program.links[component.table, component.name].candidate):
            branches = ((candidate,),)
        if component.kind == "table" and len(parents := self._program.tables[component.name].origin.parents) > 1:
            branches = tuple((parent,) for parent in parents)
        for formula in self._dependencies.formulas(component):
            self.add_formula(formula, branches)

    def add_formula(self, formula: Formula, branches: tuple[Path, ...] = ()) -> None:
        """Add a formula whose value must stand still between its thresholds."""
        self._still(formula.node, Standpoint(formula.table, (), branches))

    def follows_clock(self, formula: Formula) -> bool:
        """Add a formula that may follow the clock, and say whether it does."""
        return self._visit(formula.node, Standpoint(formula.table))

    def _still(self, node: Node, site: Standpoint) -> None:
        if self._visit(node, site):
            raise UnprovedError

    def _visit(self, node: Node, site: Standpoint) -> bool:
        """Collect the thresholds under a node, and say whether it follows the clock."""
        match node:
            case Global(kind="now"):
                return True
            case Global(kind="parameter" | "calendar" as kind) if Component(kind, "", node.name) in self._moving:
                raise UnprovedError
            case Ref():
                return self._read(node, site)
            case Call(name="is known" | "is missing"):
                self._visit(node.operands[0], site)
                return False
            case Call() if node.name in _CHANGES:
                self._comparison(node, site)
                return False
            case Choice() | Shortcut():
                return self._any_follows(node, site)
            case Call() if node.name in _PICKS_AN_OPERAND:
                return self._any_follows(node, site)
            case Aggregate():
                site = site._replace(branches=(node.path, *site.branches))
        for child in node.children:
            self._still(child, site)
        return False

    def _any_follows(self, node: Node, site: Standpoint) -> bool:
        following = [self._visit(child, site) for child in node.children]
        return any(following)

    def _comparison(self, node: Call, site: Standpoint) -> None:
        left, right = node.operands
        left_follows, right_follows = self._visit(left, site), self._visit(right, site)
        if left_follows and right_follows:
            raise UnprovedError
        if left_follows:
            self._add(right, site, _CHANGES[node.name])
        if right_follows:
            self._add(left, site, _CHANGES[_MIRRORED.get(node.name, node.name)])

    def _add(self, time: Node, site: Standpoint, delays: tuple[int, ...]) -> None:
        if any(isinstance(each, Previous) for each in time.walk()):
            raise UnprovedError
        roots = {_branch(each.path, site) for each in time.walk() if isinstance(each, Ref)}
        if not roots:
            self.found.add(Threshold("", (), (), time, delays))
            return
        root = roots.pop()
        table, path = (root[-1].target, ()) if root else (site.table, site.path)
        if roots or not self._partition.is_cut(table):
            raise UnprovedError
        self.found.add(Threshold(table, path, root, time, delays))

    def _read(self, ref: Ref, site: Standpoint) -> bool:
        for step in ref.path:
            if link_component(step) in self._moving and not self._partition.is_cut(step.table):
                raise UnprovedError
        column = Component("column", ref.table, ref.column or "")
        if column not in self._moving:
            return False
        if self._partition.is_cut(ref.table):
            return self._column(column, Standpoint(ref.table))
        if root := _branch(ref.path, site):
            return self._column(column, Standpoint(root[-1].target, ref.path[len(root) :]))
        return self._column(column, Standpoint(site.table, site.path + ref.path))

    def _column(self, column: Component, site: Standpoint) -> bool:
        if (column, site) not in self._follows:
            self._follows[column, site] = with_stack_room(lambda: self._body(column, site))
        return self._follows[column, site]

    def _body(self, column: Component, site: Standpoint) -> bool:
        body = self._program.columns[column.table, column.name].body
        if isinstance(body, Node):
            return self._visit(body, site)
        reads_other_rows = not isinstance(body, Cases | None)
        if isinstance(body, Queue) or (reads_other_rows and not self._partition.is_cut(column.table)):
            raise UnprovedError
        for formula in self._dependencies.formulas(column):
            self._still(formula.node, site)
        return False


class _OnePart(Partition):
    """The whole snapshot as a single part."""

    def is_cut(self, table: str) -> bool:
        return True


class WholeSnapshotFinder(ThresholdFinder):
    """Collects the thresholds of a snapshot that is not cut into parts.

    Here the clock's date follows the clock too, so a threshold may be a date, whose delays are in days.
    """

    def __init__(self, dependencies: Dependencies, moving: Collection[Component]) -> None:
        super().__init__(dependencies, _OnePart(dependencies.program, {}), moving)

    def _visit(self, node: Node, site: Standpoint) -> bool:
        if isinstance(node, Call) and node.name == "date_of":
            return self._any_follows(node, site)
        return super()._visit(node, site)


def _branch(path: Path, site: Standpoint) -> Path:
    return next((branch for branch in site.branches if path[: len(branch)] == branch), ())


class MovingAlerts(NamedTuple):
    """The required links, refusals and warnings that depend on `now`. One whole run speaks for all the others."""

    links: list[Step]
    refusals: dict[str, Alert]
    warnings: dict[str, Alert]

    @property
    def tables(self) -> set[str]:
        declared = (*self.refusals.values(), *self.warnings.values())
        return {step.table for step in self.links} | {alert.table for alert in declared}


class Proof(NamedTuple):
    """The proof of when a part can change.

    A part changes only at its `thresholds`, or while a warning that quotes the clock stands. `ticking` has those
    warnings, each with a formula that it quotes.
    `constant` holds the components that are the same at every check, whichever parts are left out.
    """

    partition: Partition
    constant: set[Component]
    thresholds: set[Threshold]
    ticking: list[tuple[Alert, Node]]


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
            ticking += [(alert, each.node) for each in quoted if finder.follows_clock(each)]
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
