"""Whether a program judges each day apart from the others, so that cutting a snapshot by days changes no result."""

from collections.abc import Iterator
from typing import NamedTuple

from congruo.evaluation.proofs.dependencies import Component, Dependencies, Formula, link_component
from congruo.evaluation.proofs.partition import Partition
from congruo.language.source import Text
from congruo.rulesets.model import Input, Program

_NOUNS = {"column": "rule"}


class Obstacle(NamedTuple):
    """Why a snapshot cannot be cut by days, and the entry of the rule file that is the cause."""

    entry: Text
    reason: str


def obstacle_to_cutting(program: Program, day: str) -> Obstacle | None:
    """`day` names the column of days. What cannot be proved independent counts as an obstacle."""
    return next(_obstacles(program, day), None)


def _obstacles(program: Program, day: str) -> Iterator[Obstacle]:
    dated = []
    for name, table in program.tables.items():
        fields = table.origin.fields if isinstance(table.origin, Input) else ()
        for field in (field for field in fields if field.name == day):
            dated.append(name)
            if name in program.inputs and (field.type.optional or field.may_be_absent):
                yield Obstacle(table.note.name, f"a row of `{name}` may have no `{day}`")
    partition = Partition(program, {name: [program.visible(name)[day]] for name in dated})
    dependencies = Dependencies(program)
    readers = dependencies.behind(_results(dependencies))
    for component in filter(partition.crosses, readers):
        rule = component
        while rule.kind != "column" and (reader := readers[rule]):
            rule = reader
        reason = f"{_named(rule)} looks across days"
        if rule != component:
            reason += f" through {_named(component)}"
        yield Obstacle(dependencies.declaration(rule), reason)
    for name, output in program.outputs.items():
        if not partition.is_cut(output.table):
            yield Obstacle(output.note.name, f"the rows of the output `{name}` belong to no single day")


def _named(component: Component) -> str:
    return f"the {_NOUNS.get(component.kind, component.kind)} `{component}`"


def _results(dependencies: Dependencies) -> Iterator[Component]:
    """What all that a run shows, or refuses, reads directly."""
    program = dependencies.program
    formulas = []
    for output in program.outputs.values():
        formulas += [Formula(output.table, node) for node in (*output.columns.values(), *output.clauses)]
    for finding in program.findings.values():
        table = program.outputs[finding.output].table
        formulas += [Formula(table, node) for node in (finding.when, finding.size) if node]
        for sentence in finding.because:
            yield from map(link_component, sentence.members)
            read = dependencies.reads(Formula(table, node) for node in sentence.formulas)
            stand_in = link_component(sentence.member) if sentence.member else None
            yield from (component for component in read if component != stand_in)
    for chart in program.charts.values():
        nodes = (chart.along, *chart.for_each.values(), *chart.series.values())
        formulas += [Formula(chart.table, node) for node in nodes]
    if program.replay:
        formulas.append(Formula(program.replay.checks.table, program.replay.checks.time))
    yield from dependencies.reads(formulas)
    for alerts in (program.refusals, program.warnings, program.notes):
        for alert in alerts.values():
            yield from dependencies.of_alert(alert)
    yield from (link_component(link.step) for link in program.links.values() if link.required is not None)
