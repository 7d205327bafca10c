"""Whether a program judges each day apart from the others, so that cutting a snapshot by days changes no result."""

from collections.abc import Iterator
from typing import NamedTuple

from congruo.evaluation.proofs.partition import Partition
from congruo.language.source import Text
from congruo.messages import say
from congruo.rulesets.dependencies import Component
from congruo.rulesets.model import Input, Program

_NAMED = {
    "table": "the table `{name}`",
    "link": "the link `{name}`",
    "column": "the rule `{name}`",
    "calendar": "the calendar `{name}`",
}


class Obstacle(NamedTuple):
    """Why a snapshot cannot be cut by days, and the entry of the rule file that is the cause."""

    entry: Text
    reason: str


def obstacle_to_cutting(program: Program, day: str) -> Obstacle | None:
    """Return the first obstacle to cutting by the column `day`. What cannot be proved independent counts as one."""
    return next(_obstacles(program, day), None)


def _obstacles(program: Program, day: str) -> Iterator[Obstacle]:
    dated = []
    for name, table in program.tables.items():
        fields = table.origin.fields if isinstance(table.origin, Input) else ()
        for field in (field for field in fields if field.name == day):
            dated.append(name)
            if name in program.inputs and (field.type.optional or field.may_be_absent):
                yield Obstacle(table.note.name, say("a row of `{name}` may have no `{day}`", name=name, day=day))
    partition = Partition(program, {name: [program.visible(name)[day]] for name in dated})
    dependencies = program.dependencies
    readers = dependencies.behind(dependencies.read_by_results())
    for component in filter(partition.crosses, readers):
        rule = component
        while rule.kind != "column" and (reader := readers[rule]):
            rule = reader
        if rule == component:
            reason = say("{entry} looks across days", entry=_named(rule))
        else:
            reason = say("{entry} looks across days through {cause}", entry=_named(rule), cause=_named(component))
        yield Obstacle(dependencies.declaration(rule), reason)
    for name, output in program.outputs.items():
        if not partition.is_cut(output.table):
            yield Obstacle(output.note.name, say("the rows of the output `{name}` belong to no single day", name=name))


def _named(component: Component) -> str:
    return say(_NAMED[component.kind], name=component)
