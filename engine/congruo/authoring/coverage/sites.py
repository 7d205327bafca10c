"""Each formula of a program: where it stands, what it cites, and the rows that it is worked out for."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import polars as pl

from congruo.evaluation.columns.columnwise import Rows
from congruo.evaluation.columns.indexes import pairs
from congruo.evaluation.columns.matching import MatchSide
from congruo.evaluation.interpreter import Evaluation
from congruo.language.tree import Node
from congruo.rulesets.constructs import Address
from congruo.rulesets.model import (
    Admission,
    Cases,
    Cells,
    Column,
    Filter,
    Input,
    Key,
    Link,
    Note,
    Pair,
    Program,
    Series,
    Table,
    Written,
)

KEEPS = ("keeps a row", "leaves out a row")
APPLIES = ("applies", "does not apply")
YES_NO = ("is yes", "is no")


class Site(NamedTuple):
    """An entry with no formula has no `node`. A condition has `sides`: words for when it holds, and when not.

    `queue` is the queue, if any, whose admissions change the formula's value.
    """

    address: Address
    note: Note
    rows: Callable[[Evaluation], Rows]
    node: Node | None = None
    sides: tuple[str, str] | None = None
    queue: Key | None = None

    @property
    def entry(self) -> str:
        return ".".join(self.address[:-1] if self.node else self.address)


@lru_cache(maxsize=16)
def sites(program: Program) -> dict[Address, Site]:
    return {site.address: site for site in _sites(program)}


def revisions(program: Program) -> Address:
    """What a program has in common with its mutants."""
    return tuple(f"{revision.ruleset} {revision.id}" for revision in program.revisions)


def turns(evaluation: Evaluation, queue: Key) -> Iterator[tuple[int, dict[str, Evaluation]]]:
    """Each item of a queue, with the state `before` it, and `after` it as if it were admitted."""
    outcome = evaluation.queue(queue)
    admitted = [False] * len(outcome.order)
    state = evaluation.assuming(queue, pl.Series(admitted, dtype=pl.Boolean))
    for item in outcome.order:
        admitted[item] = outcome.eligible[item]
        after = evaluation.assuming(queue, pl.Series(admitted)) if admitted[item] else state
        yield item, {"before": state, "after": after}
        admitted[item] = outcome.admitted[item]
        state = after if admitted[item] else state


def states(evaluation: Evaluation, queue: Key | None) -> list[Evaluation]:
    """The evaluation, and every state that the queue passed through on the way to it."""
    passed = [state for _, both in turns(evaluation, queue) for state in both.values()] if queue else []
    return list(dict.fromkeys([evaluation, *passed]))


def _sites(program: Program) -> Iterator[Site]:
    for name, parameter in program.parameters.items():
        yield Site(("parameters", name, "value"), parameter.note, _once, parameter.node)
    for name, reading in program.readings.items():
        yield Site(("readings", name), reading.note, _once)
    for name, calendar in program.calendars.items():
        yield Site(("calendars", name), calendar.note, _once)
    for table in program.tables.values():
        yield from _table(program, table)
    for link in program.links.values():
        if link.kind != "parent":
            yield from _link(program, link)
    for column in program.columns.values():
        yield from _column(program, column)
    for section in ("refusals", "warnings", "notes"):
        for name, alert in getattr(program, section).items():
            yield Site((section, name, "when"), alert.note, all_rows(alert.table), alert.when, APPLIES)
            if alert.throughout:
                yield Site((section, name, "throughout"), alert.note, all_rows(alert.table), alert.throughout.among)
    for name, output in program.outputs.items():
        yield Site(("outputs", name), output.note, all_rows(output.table))
    for name, finding in program.findings.items():
        rows = all_rows(program.outputs[finding.output].table)
        yield Site(("findings", name, "when"), finding.note, rows, finding.when, APPLIES)
        if finding.size:
            found = partial(kept_rows, program.outputs[finding.output].table, finding.when)
            yield Site(("findings", name, "size"), finding.note, found, finding.size)
    if program.replay:
        yield Site(("replay",), program.replay.note, all_rows(program.replay.checks.table))


def _address(program: Program, table: str) -> Address:
    return ("inputs" if isinstance(program.tables[table].origin, Input) else "tables", table)


def _table(program: Program, table: Table) -> Iterator[Site]:
    at, note = _address(program, table.name), table.note
    match origin := table.origin:
        case Filter(parent, Node() as where):
            yield Site((*at, "where"), note, all_rows(parent.target), where, KEEPS)
        case Pair(where=Node() as where):
            yield Site((*at, "where"), note, partial(_paired, origin), where, KEEPS)
        case Series(parent, _, repeats):
            yield Site((*at, "count"), note, all_rows(parent.target), repeats)
        case _:
            yield Site(at, note, all_rows(table.name))
    if isinstance(origin, Written):
        for row in origin.rows:
            yield Site((*at, "rows", row.name), row, _once)


def _link(program: Program, link: Link) -> Iterator[Site]:
    at = (*_address(program, link.step.table), "links", link.step.name)
    yield Site(at, link.note, all_rows(link.step.table))
    if link.where:
        yield Site((*at, "where"), link.note, partial(_on_offer, link), link.where, KEEPS)
    for n, ordering in enumerate(link.order):
        yield Site((*at, f"order {n + 1}"), link.note, partial(_on_offer, link, chosen=True), ordering.node)
    for n, (ours, theirs) in enumerate(link.match):
        yield Site((*at, f"our match {n + 1}"), link.note, all_rows(link.step.table), ours)
        yield Site((*at, f"their match {n + 1}"), link.note, all_rows(link.step.target), theirs)


def _column(program: Program, column: Column) -> Iterator[Site]:
    table, name, note, every = column.table, column.name, column.note, all_rows(column.table)
    at, queue = ("rules", table, name), next((k for k, q in program.queues.items() if (table, name) in q.state), None)
    origin = program.tables[table].origin
    match body := column.body:
        case _ if column.construct:
            yield from column.construct.sites(at, column, queue)
        case Node():
            yield Site((*at, "value"), note, every, body, YES_NO if body.type.kind == "yes/no" else None, queue)
        case Cells(nodes) if isinstance(origin, Written):
            for row, node in zip(origin.rows, nodes, strict=True):
                yield Site(("tables", table, "rows", row.name, name), row, _once, node)
        case Cases(mode, cases):
            yield Site(at, note, every)
            for n, case in enumerate(cases):
                earlier = [each.when for each in cases[:n] if mode == "first"]
                rows = partial(_undecided, table, earlier)
                yield Site((*at, mode, case.note.name, "when"), case.note, rows, case.when, APPLIES, queue)
        case Admission():
            line = program.queues[table, name]
            yield Site(
                (*at, "admit"), note, partial(kept_rows, table, line.among), line.admit, ("admits", "turns away")
            )
            if line.among:
                yield Site((*at, "among"), note, every, line.among, KEEPS)
            for n, ordering in enumerate(line.order):
                yield Site((*at, f"order {n + 1}"), note, every, ordering.node)


def _once(evaluation: Evaluation) -> Rows:
    return Rows(evaluation, 1, {})


def all_rows(table: str) -> Callable[[Evaluation], Rows]:
    return lambda evaluation: evaluation.rows(table)


def kept_rows(table: str, condition: Node | None, evaluation: Evaluation) -> Rows:
    rows = evaluation.rows(table)
    return rows.take(rows.keep(condition))


def _undecided(table: str, earlier: list[Node], evaluation: Evaluation) -> Rows:
    rows = evaluation.rows(table)
    for condition in earlier:
        rows = rows.take((~rows.evaluate(condition)).arg_true())
    return rows


def _paired(pair: Pair, evaluation: Evaluation) -> Rows:
    sides = (MatchSide(evaluation, step.target, [nodes[n] for nodes in pair.match]) for n, step in enumerate(pair[:2]))
    left, right = pairs(evaluation.matcher.match(*sides))
    return Rows(evaluation, len(left), {(pair.left,): left, (pair.right,): right})


def _on_offer(link: Link, evaluation: Evaluation, *, chosen: bool = False) -> Rows:
    assert link.candidate
    ours, theirs = pairs(evaluation.matching(link.step))
    rows = evaluation.rows(link.step.table).take(ours, {(link.candidate,): theirs})
    return rows.take(rows.keep(link.where)) if chosen else rows
