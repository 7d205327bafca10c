"""Which text columns of the inputs a program compares, with one another and with its own words."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import polars as pl

from congruo.language.tree import Aggregate, Call, Choice, Constant, Node, Ref, Shortcut
from congruo.rulesets.model import Cases, Cells, Program
from congruo.snapshots.loaded import WRITTEN, LoadedTable


class InputColumn(NamedTuple):
    table: str
    name: str


Origin = InputColumn | str
"""Where a text comes from: a column of the snapshot, or the rules, which spell it out."""


class NameMatching:
    """Which of a program's columns of text are matched with one another, and the names that they hold.

    `counterparts` has what each column of free text is compared with: itself too, if rows are grouped by it.
    """

    def __init__(self, program: Program, inputs: Mapping[str, LoadedTable]) -> None:
        self.inputs = dict(inputs)
        self.counterparts = _counterparts(program)
        self._distinct: dict[InputColumn, list[str]] = {}

    def distinct(self, origin: Origin) -> list[str]:
        if isinstance(origin, str):
            return [origin]
        if origin not in self._distinct:
            values = self.inputs[origin.table].frame[origin.name]
            starts_of_runs = values.filter(values.ne_missing(values.shift()))  # far fewer to hash, in a sorted file
            self._distinct[origin] = starts_of_runs.drop_nulls().unique(maintain_order=True).to_list()
        return self._distinct[origin]

    def respell(self, column: InputColumn, spellings: Mapping[str, str]) -> None:
        """Replace some names in a column. Its trace says what was written."""
        table = self.inputs[column.table]
        written = table.frame[column.name]
        meant = written.replace(spellings)
        changed = pl.when(meant != written).then(written).alias(WRITTEN + column.name)
        step = {column.name: "taken for the name that differs only in case"}
        parts = tuple(replace(part, steps={**part.steps, **step}) for part in table.parts)
        self.inputs[column.table] = replace(table, frame=table.frame.with_columns(meant, changed), parts=parts)
        self._distinct.pop(column, None)


@lru_cache(maxsize=16)
def _counterparts(program: Program) -> dict[InputColumn, list[Origin]]:
    @cache
    def origins(node: Node) -> tuple[Origin, ...]:
        if node.type.kind != "text":
            return ()
        if isinstance(node, Constant):
            return (node.value,) if isinstance(node.value, str) else ()
        if isinstance(node, Ref) and node.table in program.inputs and program.columns[_key(node)].body is None:
            return (InputColumn(*_key(node)),) if node.type.codes is None else ()
        return tuple(dict.fromkeys(origin for source in _sources(program, node) for origin in origins(source)))

    found: dict[InputColumn, dict[Origin, None]] = {}
    compared = list(_compared(program))
    for ours, theirs in [*compared, *((theirs, ours) for ours, theirs in compared)]:
        for column in origins(ours):
            if isinstance(column, InputColumn):
                found.setdefault(column, {}).update(dict.fromkeys(origins(theirs)))
    return {column: list(others) for column, others in found.items()}


def _key(ref: Ref) -> tuple[str, str]:
    return ref.table, str(ref.column)


def _sources(program: Program, node: Node) -> tuple[Node, ...]:
    """The formulas whose value this one may pass on unchanged."""
    match node:
        case Choice():
            return node.then, node.otherwise
        case Aggregate():
            return (node.term,)
        case Shortcut() | Call(name="certain"):
            return node.children
        case Ref():
            body, origin = program.columns[_key(node)].body, program.tables[node.table].origin
            if isinstance(body, Node):
                return (body,)
            if isinstance(body, Cells):
                return body.nodes
            return tuple(origin.copied_from(str(node.column)))
    return ()


def _compared(program: Program) -> Iterator[tuple[Node, Node]]:
    """Links come first, and those that need not match before the rest, so that a name is blamed where it is used."""
    formulas: list[Node | None] = []
    for link in sorted(program.links.values(), key=lambda link: (link.kind != "one", link.required is not None)):
        yield from link.match
        formulas.append(link.where)
    for table in program.tables.values():
        yield from table.origin.match
        formulas.append(table.origin.where)
    for column in program.columns.values():
        if isinstance(column.body, Cases):
            formulas += [case.when for case in column.body.cases]
        elif isinstance(column.body, Node):
            formulas.append(column.body)
    for node in (node for formula in formulas if formula for node in formula.walk()):
        if isinstance(node, Call) and node.name in ("=", "!=", "in"):
            yield from ((node.operands[0], other) for other in node.operands[1:])
