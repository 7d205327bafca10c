"""Which clauses the column `clauses` can hold, and which stand only in traces."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from congruo.rulesets.dependencies import Component, on_rows
from congruo.rulesets.model import Cases, Note, Program, Written

_FOLLOWED = ("column", "parameter")


class Reach(NamedTuple):
    """The clauses of the entries behind a program's outputs, by whether the column `clauses` follows the entry."""

    followed: set[str]
    unfollowed: set[str]


@lru_cache(maxsize=16)
def reach_of(program: Program) -> Reach:
    """The column never follows a table's `where` or a link's choice of row. `citations` says what else it follows."""
    graph, outputs = program.dependencies, program.outputs.values()
    named = {Component("column", ref.table, str(ref.column)) for output in outputs for ref in output.clauses}
    on_the_way = graph.behind(named, {each for each in graph.everything() if each.kind in ("table", "link")})
    shown = [formula for output in outputs for formula in on_rows(output.table, *output.columns.values())]
    reach = Reach(set(), set())
    for component in graph.behind([*named, *graph.reads(shown)]):
        for note, is_figure in _notes(program, component):
            is_cited = program.cites_what_decided if is_figure else program.cites_every_rule
            is_followed = component in named or (is_cited and component in on_the_way and component.kind in _FOLLOWED)
            (reach.followed if is_followed else reach.unfollowed).update(note.cites)
    return reach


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
