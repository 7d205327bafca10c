"""A program's input tables, once all that could be read in two ways has been settled.

That concerns names that differ only in case, and ignored columns that look like an absent optional one.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import polars as pl

from congruo.language.tree import Aggregate, Call, Choice, Constant, Node, Ref, Shortcut
from congruo.language.values import runs
from congruo.messages import OR, listed, say
from congruo.rulesets.model import Cases, Cells, Field, Program
from congruo.rulesets.programs import declared_inputs
from congruo.snapshots.cells import typed
from congruo.snapshots.faults import Meaning, Question, question, quoted
from congruo.snapshots.joining import refuse_duplicates
from congruo.snapshots.layout import MARKS, Layout
from congruo.snapshots.loaded import WRITTEN, LoadedTable
from congruo.snapshots.names import by_spelling, folded, is_remark
from congruo.snapshots.readers.grid import NATIVE, IgnoredColumn, Ledger
from congruo.snapshots.snapshot import Snapshot
from congruo.snapshots.table import Only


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
        self.counterparts = program.analysed(_counterparts)
        self._distinct: dict[InputColumn, list[str]] = {}

    def distinct(self, origin: Origin) -> list[str]:
        if isinstance(origin, str):
            return [origin]
        if origin not in self._distinct:
            names = runs(pl.col(origin.name)).drop_nulls().unique(maintain_order=True)
            self._distinct[origin] = self.inputs[origin.table].frame.select(names).to_series().to_list()
        return self._distinct[origin]

    def respell(self, column: InputColumn, spellings: Mapping[str, str]) -> None:
        """Replace some names in a column. Its trace says what was written."""
        table = self.inputs[column.table]
        written = table.frame[column.name]
        meant = written.replace(spellings)
        changed = pl.when(meant != written).then(written).alias(WRITTEN + column.name)
        step = {column.name: say("taken for the name that differs only in case")}
        parts = tuple(replace(part, steps={**part.steps, **step}) for part in table.parts)
        self.inputs[column.table] = replace(table, frame=table.frame.with_columns(meant, changed), parts=parts)
        self._distinct.pop(column, None)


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


def inputs_of(
    program: Program, snapshot: Snapshot, only: Only = None, run_by: Sequence[Program] = ()
) -> dict[str, LoadedTable]:
    """Refuses a snapshot that raises a question.

    With the programs that the snapshot is `run_by`, the files that none of them reads are looked into as well.
    """
    names = NameMatching(program, snapshot.load(program.inputs.values(), program.zone, only))
    questions = settle_case(program, names, snapshot.layout)
    questions += Lookalikes(program, names).questions(snapshot.ledgers)
    if specs := {name: spec for each in run_by for name, spec in declared_inputs(each).items()}:
        questions += snapshot.strays(list(specs.values()))
    snapshot.ask(questions)
    return names.inputs


def settle_case(program: Program, names: NameMatching, layout: Layout) -> list[Question]:
    """Gives each such name the known spelling, and returns the questions about those that have no single one.

    The rules' own words are known first, then keys, and then the other columns in the order of their tables.
    """

    def rank(origin: Origin) -> tuple[int, int]:
        if isinstance(origin, str):
            return 0, 0
        is_key = program.inputs[origin.table].key == (origin.name,)
        return 1 if is_key else 2, list(program.inputs).index(origin.table)

    questions = []
    for column in sorted(names.counterparts, key=rank):
        stated, spec = layout.of(column.table).letter_case, program.inputs[column.table]
        every = set(names.distinct(column)).union(*map(names.distinct, names.counterparts[column]))
        if stated == "matters" or len(set(map(str.casefold, every))) == len(every):
            continue
        known: dict[str, list[str]] = {}
        for level in sorted(
            {rank(each) for each in names.counterparts[column] if rank(each) < rank(column)}, reverse=True
        ):
            known |= _by_case(
                name for each in names.counterparts[column] if rank(each) == level for name in names.distinct(each)
            )
        spellings: dict[str, str] = {}
        for lowered, own in _by_case(names.distinct(column)).items():
            if spec.key == (column.name,) and len(own) > 1:  # two spellings that are both keys are meant to differ
                continue
            usual = known.get(lowered) or own[:1]
            if odd := [name for name in own if name not in usual]:
                if len(usual) == 1 and (lowered in known or stated):
                    spellings |= dict.fromkeys(odd, usual[0])
                else:
                    questions.append(_question(names, column, odd[0], usual))
        if spellings:
            names.respell(column, spellings)
            refuse_duplicates(names.inputs[column.table], spec.key, program.zone)
    return questions


def _by_case(names: Iterable[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        found.setdefault(name.casefold(), []).append(name)
    return found


def _question(names: NameMatching, column: InputColumn, odd: str, usual: list[str]) -> Question:
    table = names.inputs[column.table]
    place = table.cell((table.frame[column.name] == odd).arg_true()[0], column.name)
    meanings = [
        Meaning(
            say("If it is {name}", name=quoted(name)),
            {column.table: {"values": {column.name: {odd: name}}} if usual[1:] else {"letter_case": "ignored"}},
        )
        for name in usual
    ]
    meanings.append(Meaning(say("If it is another name"), {column.table: {"letter_case": "matters"}}))
    message = say(
        "{odd} differs only in case from {names}.", odd=quoted(odd), names=listed(map(quoted, usual), say(" and from "))
    )
    return question("case_mismatch", message, place, *meanings)


_PLACEHOLDERS = {"", "na", "nd"}
"""What people write for no value, once folded. A dash folds to nothing."""
_SHORT_YEAR = r"^([0-9]{1,2}[-/.](?:[0-9]{1,2}|[A-Za-z]{3})[-/.])([0-9]{2}(?: .*)?)$"
"""A date that would be refused for its year is a date all the same."""
_SERIAL = re.compile(NATIVE + r"([0-9]{5})(?:\.0*|(\.[0-9]+))?")
_PLAUSIBLE_SERIALS = range(42005, 53328)
"""The numbers that Excel stores for the days of 2015 to 2045. They show in a cell that has lost its format."""


class Lookalikes:
    """Compares the ignored columns of a snapshot with the optional ones of a program."""

    def __init__(self, program: Program, names: NameMatching) -> None:
        self._inputs, self._zone, self._names = program.inputs, program.zone, names

    def questions(self, ledgers: Mapping[str, Ledger]) -> Iterator[Question]:
        for name, spec in self._inputs.items():
            for column in ledgers[name].ignored if name in ledgers else ():
                absent = [field for field in spec.fields if field.name in column.absent and field.may_be_absent]
                if like := [field.name for field in absent if self._resembles(name, column, field)]:
                    header, names = column.place.column, listed((f"`{each}`" for each in like), OR)
                    meanings = [
                        Meaning(say("If it is `{name}`", name=each), {name: {"columns": {each: header}}})
                        for each in like
                    ]
                    meanings.append(Meaning(say("If it plays no part"), {name: {"ignore": [header]}}))
                    message = say("This column is not read, and its values could be those of {names}.", names=names)
                    yield question("ignored_column", message, column.place, *meanings)

    def _resembles(self, table: str, column: IgnoredColumn, field: Field) -> bool:
        header = column.place.column or ""
        values = [value for value in column.values if folded(value) not in _PLACEHOLDERS]
        if not values or (is_remark(header) and field.type.kind != "text"):
            return False
        if field.type.kind == "text" and field.type.codes is None:
            return self._has_known_names(values, InputColumn(table, field.name))
        if field.type.kind == "number" and not self._may_measure(header, values, field):
            return False
        if field.type.kind in ("date", "time") and all(_is_serial(value, field) for value in values):
            return self._may_measure(header, values, field)
        cells = pl.Series(values, dtype=pl.String).str.replace(_SHORT_YEAR, "${1}20${2}")
        readable = max((typed(cells, field, self._zone, mark).drop_nulls() for mark in MARKS), key=len)
        if field.kind == "fraction":
            readable = readable.filter(readable.is_between(0, 1))
        if field.type.kind in ("number", "yes/no"):
            return len(readable) == len(values)
        return len(readable) > 0

    def _has_known_names(self, values: list[str], column: InputColumn) -> bool:
        """Whether one is a word that the rules look for there, or a name that they would match it with."""
        ours = {value.lstrip(NATIVE).casefold() for value in values}
        origins = self._names.counterparts.get(column, ())
        return any(name.casefold() in ours for origin in origins for name in self._names.distinct(origin))

    def _may_measure(self, header: str, values: list[str], field: Field) -> bool:
        """Not if it counts the rows, is named after another column of the rules, or states another unit."""
        name, _, unit = header.replace("[", "(").partition("(")
        others = by_spelling(each for spec in self._inputs.values() for each in spec.fields)
        if others.get(folded(name), field.name) != field.name:
            return False
        if unit and field.kind != "fraction" and folded(unit.replace("€", "EUR")) != folded(field.type.symbol):
            return False
        return len(values) < 5 or [value.lstrip(NATIVE) for value in values] != [str(n + 1) for n in range(len(values))]


def _is_serial(value: str, field: Field) -> bool:
    """Whether it is a stored number that Excel could show as a value of the field. Only a time has a fraction."""
    if not (found := _SERIAL.fullmatch(value)):
        return False
    day, fraction = found.groups()
    return int(day) in _PLAUSIBLE_SERIALS and (not fraction or field.type.kind == "time")
