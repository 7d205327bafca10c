"""Each formula of a program: where it stands, what it cites, and the rows that it is worked out for."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from congruo.evaluation.columnwise import Rows
from congruo.evaluation.interpreter import Evaluation
from congruo.language.tree import Node
from congruo.rulesets.constructs import Address, Ordering, Queue
from congruo.rulesets.model import Cases, Cells, Column, Input, Note, Program, Written


class Turnout(NamedTuple):
    """One way that a condition can turn out. `unreached` says that no scenario has `{formula}` turn out so."""

    name: str
    unreached: str


Sides = tuple[Turnout, Turnout]

KEEPS = (
    Turnout("keeps a row", "no scenario where `{formula}` keeps a row"),
    Turnout("leaves out a row", "no scenario where `{formula}` leaves out a row"),
)
APPLIES = (
    Turnout("applies", "no scenario where `{formula}` applies"),
    Turnout("does not apply", "no scenario where `{formula}` does not apply"),
)
YES_NO = (
    Turnout("is yes", "no scenario where `{formula}` is yes"),
    Turnout("is no", "no scenario where `{formula}` is no"),
)


class Site(NamedTuple):
    """An entry of a revision or one of its formulas, with the rows that it is worked out for.

    An entry with no formula has no `node`. A condition has `sides`: one for when it holds, and one for when not.
    `queue` is the queue, if any, whose admissions change the formula's value.
    """

    address: Address
    note: Note
    rows: Callable[[Evaluation], Rows]
    node: Node | None = None
    sides: Sides | None = None
    queue: Queue | None = None

    @property
    def entry(self) -> str:
        return ".".join(self.address[:-1] if self.node else self.address)


@lru_cache(maxsize=16)
def sites(program: Program) -> dict[Address, Site]:
    return {site.address: site for site in _sites(program)}


def revisions(program: Program) -> Address:
    """Return the names of its revisions, which a program has in common with its mutants."""
    return tuple(f"{revision.ruleset} {revision.id}" for revision in program.revisions)


def states(evaluation: Evaluation, queue: Queue | None) -> list[Evaluation]:
    """Return the evaluation, and every state that the queue passed through on the way to it."""
    passed = [state for _, both in queue.moments(evaluation) for state in both.values()] if queue else []
    return list(dict.fromkeys([evaluation, *passed]))


def _sites(program: Program) -> Iterator[Site]:
    for name, parameter in program.parameters.items():
        yield Site(("parameters", name, "value"), parameter.note, _once, parameter.node)
    for name, reading in program.readings.items():
        yield Site(("readings", name), reading.note, _once)
    for name, calendar in program.calendars.items():
        yield Site(("calendars", name), calendar.note, _once)
    for table in program.tables.values():
        at = _address(program, table.name)
        yield from list(table.origin.sites(at, table)) or [Site(at, table.note, all_rows(table.name))]
        if isinstance(table.origin, Written):
            yield from (Site((*at, "rows", row.name), row, _once) for row in table.origin.rows)
    for link in program.links.values():
        yield from link.sites((*_address(program, link.step.table), "links", link.step.name))
    queues = [column.body for column in program.columns.values() if isinstance(column.body, Queue)]
    for key, column in program.columns.items():
        yield from _column(program, column, next((queue for queue in queues if key in queue.state), None))
    for section in ("refusals", "warnings", "notes"):
        for name, alert in getattr(program, section).items():
            yield Site((section, name, "when"), alert.note, all_rows(alert.table), alert.when, APPLIES)
            if alert.throughout:
                yield Site((section, name, "throughout"), alert.note, all_rows(alert.table), alert.throughout.among)
    for name, omission in program.left_out.items():
        yield Site(("left_out", name, "when"), omission.note, all_rows(omission.table), omission.when, APPLIES)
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


def _column(program: Program, column: Column, queue: Queue | None) -> Iterator[Site]:
    table, name, note, every = column.table, column.name, column.note, all_rows(column.table)
    at, origin = ("rules", table, name), program.tables[table].origin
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


def order_sites(
    at: Address, note: Note, rows: Callable[[Evaluation], Rows], order: Sequence[Ordering]
) -> Iterator[Site]:
    for number, ordering in enumerate(order, 1):
        yield Site((*at, f"order {number}"), note, rows, ordering.node)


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
