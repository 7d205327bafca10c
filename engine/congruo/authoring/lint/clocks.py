"""Slips in clock times: a day left out or of the wrong sign, and two times of a row in the wrong order."""

import re
from collections.abc import Iterator
from itertools import permutations

from congruo.authoring.lint.draft import BY_A_READING, LintedRevision, Slip
from congruo.errors import Problem
from congruo.language.tree import Constant, Global, Node
from congruo.language.values import plain
from congruo.rulesets.constructs import Address
from congruo.rulesets.model import Cells, Program, Written

_OTHER_DAY = re.compile(r"D\s*(?P<sign>[-+])\s*0*[1-9]\d*")
_PATTERN_ROWS = 3
"""How many inherited rows must have two times in one order before that order is expected."""

Times = dict[str, Constant]
"""The clock times and dates of a written row, by column."""


def missing_days(draft: LintedRevision) -> Iterator[Slip]:
    """`12:30` in place of `D-1 12:00` moves a time by a day, and not by half an hour."""
    reported: set[Constant] = set()
    for address, formula in draft.formulas.items():
        for clock in _clocks(draft.program, formula):
            if clock in reported or str(clock.span).startswith("D") or not draft.wrote(clock.span.formula):
                continue
            whose, models = _models(draft, address)
            for model in models:
                if day := _OTHER_DAY.match(str(model.span)):
                    message = f"`{clock.span}` has no day, so it is on day D, and {whose} `{model.span}`."
                    hint = f"Write `{day[0]} {clock.span}`, or `D {clock.span}` if day D is meant."
                    reported.add(clock)
                    yield Slip(_entry_of(draft, clock, address), Problem("no-day", message, clock.span.place, hint))
                    break


def flipped_days(draft: LintedRevision) -> Iterator[Slip]:
    """`D+1` in place of `D-1`."""
    for address, new in draft.formulas.items():
        old = draft.earlier_formulas.get(address)
        if not old or not draft.wrote(new.span.formula) or draft.explains(address[:-1]):
            continue
        before, after = _OTHER_DAY.match(str(old.span)), _OTHER_DAY.match(str(new.span))
        if new.type.kind == "clock" and before and after and before["sign"] != after["sign"]:
            message = f"`{new.span}` replaces `{old.span}`, which is on the other side of day D."
            yield Slip(address, Problem("leap", message, new.span.place, f"Check the sign. {BY_A_READING}"))


def reversed_times(draft: LintedRevision) -> Iterator[Slip]:
    """A row that ends before it starts. Which column comes first is learnt from the inherited rows."""
    for table in draft.revision.text.section("tables"):
        if not draft.earlier or table not in draft.earlier.tables:
            continue
        inherited = list(_rows(draft.earlier, table).values())
        for name, row in _rows(draft.program, table).items():
            address = ("tables", table, "rows", name)
            for first, second in permutations(row, 2):
                early, late = row[first], row[second]
                written = [time for time in (late, early) if draft.wrote(time.span.formula)]
                if not written or early.type.kind != late.type.kind or early.value <= late.value:
                    continue
                entry = _entry_of(draft, written[0], address)
                if _always_precedes(inherited, first, second) and not draft.explains(entry):
                    zone = draft.program.zone
                    message = (
                        f"In `{name}`, `{second}` ({plain(late.value, zone)}) is before `{first}` "
                        f"({plain(early.value, zone)}). In every inherited row it is after."
                    )
                    hint = f"Check both times and their days. {BY_A_READING}"
                    yield Slip(entry, Problem("reversed-times", message, written[0].span.place, hint))


def _clocks(program: Program, formula: Node) -> list[Constant]:
    """The clock times that are written in a formula, or as the value of a parameter that it names."""
    nodes = (_resolved(program, node) for node in formula.walk())
    return [node for node in nodes if isinstance(node, Constant) and node.type.kind == "clock" and str(node.span)]


def _resolved(program: Program, node: Node) -> Node:
    while isinstance(node, Global) and node.kind == "parameter":
        node = program.parameters[node.name].node
    return node


def _models(draft: LintedRevision, address: Address) -> tuple[str, list[Constant]]:
    """The times that a formula's own should be like, after words for them."""
    if draft.earlier and address in draft.earlier_formulas:
        before = _clocks(draft.earlier, draft.earlier_formulas[address])
        kept = {clock.value for clock in _clocks(draft.program, draft.formulas[address])}
        if before:
            return "it replaces", [clock for clock in before if clock.value not in kept]
    match address:
        case ("tables", table, "rows", _, column):
            cells = draft.program.columns[table, column].body
            assert isinstance(cells, Cells)
            return "its column also has", [clock for cell in cells.nodes for clock in _clocks(draft.program, cell)]
    return "", []


def _entry_of(draft: LintedRevision, time: Constant, user: Address) -> Address:
    """Where a time is written: in a parameter, or else in its `user`."""
    names = (name for name, parameter in draft.program.parameters.items() if parameter.node is time)
    return next((("parameters", name) for name in names), user)


def _rows(program: Program, table: str) -> dict[str, Times]:
    origin = program.tables[table].origin
    if not isinstance(origin, Written):
        return {}
    rows: dict[str, Times] = {row.name: {} for row in origin.rows}
    for column in program.columns.values():
        if column.table == table and column.type.kind in ("clock", "date") and isinstance(column.body, Cells):
            for times, cell in zip(rows.values(), column.body.nodes, strict=True):
                time = _resolved(program, cell)
                if isinstance(time, Constant) and time.value is not None:
                    times[column.name] = time
    return rows


def _always_precedes(rows: list[Times], first: str, second: str) -> bool:
    pairs = [(row[first], row[second]) for row in rows if first in row and second in row]
    in_order = (early.type.kind == late.type.kind and early.value < late.value for early, late in pairs)
    return len(pairs) >= _PATTERN_ROWS and all(in_order)
