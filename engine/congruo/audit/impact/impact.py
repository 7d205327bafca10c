"""What a change of rules does to the outcomes of one snapshot, and what that comes to on balance."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Context, Decimal
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from congruo.audit.comparison import (
    COLUMN,
    NEW,
    OLD,
    Difference,
    compare,
    compare_tables,
    engine_warnings,
    keys_of,
    outcomes,
    shown_change,
    signed,
    types_of,
)
from congruo.audit.impact.causes import (
    Cause,
    Name,
    Share,
    causes_of,
    counterparts,
    needed,
    outcomes_with,
    portions,
    shares_of,
    title_of,
)
from congruo.errors import CongruoError
from congruo.evaluation.runs.outputs import SIZE, UNIT
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Aggregate, Node, Previous, Ref, Turn
from congruo.language.types import DIGITS
from congruo.language.values import plain
from congruo.messages import Message, listed, say
from congruo.output.terminal import Line
from congruo.rulesets.constructs import Rule
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.loading.library import Revision, RuleSet
from congruo.rulesets.model import Program


class LoneColumn(NamedTuple):
    """An output column that only the old rules or only the new ones give.

    `values` counts the cells that are not empty. Only numbers in one unit have a `total`.
    """

    side: str
    table: str
    column: str
    values: int
    total: str | None
    unit: str
    makers: list[Name]

    def to_dict(self) -> dict[str, Any]:
        fields = {name: value for name, value in self._asdict().items() if name != "makers"}
        return fields | {"causes": [title_of(name) for name in self.makers]}


def lone_columns(old: Run, new: Run, causes: list[Cause]) -> list[LoneColumn]:
    return [*_only_in(NEW, new, old, causes), *_only_in(OLD, old, new, causes)]


def _only_in(side: str, run: Run, other: Run, causes: list[Cause]) -> Iterator[LoneColumn]:
    tables, theirs = outcomes(run), outcomes(other)
    lone = []
    for table, frame in tables.items():
        passed_over = theirs[table].columns if table in theirs else keys_of(run, table)
        lone += [(table, column) for column in frame.columns if column not in passed_over]
    if not lone:
        return
    moved = {cause: _moved_by(cause, run, other) for cause in causes}
    for table, column in lone:
        makers = list(_own_entries(run, other, table, column))
        for cause in causes:
            if (table, column) in moved[cause]:
                makers += cause.names
        values, type = tables[table][column].drop_nulls(), types_of(run, table)[column]
        total = _total(values, run.ruleset.zone) if type.unit is not None else None
        yield LoneColumn(side, table, column, len(values), total, type.symbol, list(dict.fromkeys(makers)))


def _total(values: pl.Series, zone: str) -> str | None:
    if not values.dtype.is_numeric() or values.is_empty():
        return None
    return plain(_sum(values), zone)


def _own_entries(run: Run, other: Run, table: str, column: str) -> Iterator[Name]:
    """The entries behind a column that the other run's rules lack, and then the output that lists it."""
    for ours, theirs, _ in portions(run, other):
        if table in ours.outputs and column in ours.outputs[table].columns:
            declared = list(_declarations(ours, theirs, ours.outputs[table].columns[column]))
            yield from declared
            yield from sorted(needed(theirs, ours, declared))
    yield run.ruleset.name, f"outputs.{table}"


def _declarations(ours: Program, theirs: Program, shown: Node) -> Iterator[Name]:
    """The entry that declares an output's column, if only our program has it."""
    if not isinstance(shown, Ref) or (shown.table, shown.column) not in ours.columns:
        return
    name = ours.columns[shown.table, str(shown.column)].note.name
    for revision, counterpart in counterparts(ours, theirs):
        for path, entry in meaning(revision).items():
            if path not in meaning(counterpart) and entry.key == name and entry.key.place == name.place:
                yield revision.ruleset, path


def _moved_by(cause: Cause, run: Run, other: Run) -> set[tuple[str, str]]:
    """The tables and columns that have other values or other rows when a run takes a change from the other."""
    moved: set[tuple[str, str]] = set()
    with suppress(CongruoError):  # the change makes no sense alone
        for name, table in outcomes_with(run, other, cause.names).items():
            if name not in run.tables:
                continue
            difference = compare_tables(name, run.tables[name], table, keys_of(run, name), run.ruleset.zone, {})
            columns = table.columns if difference.gained or difference.lost else difference.cells[COLUMN].unique()
            moved.update((name, column) for column in columns)
    return moved


_EXACT = Context(prec=100)


class Total(NamedTuple):
    """The net change in a declared total, in a column, or in the sizes of a finding.

    Two totals are never added to each other. A declared total `is_partial` if some of its rows have no value.
    """

    name: str
    says: str
    unit: str
    net: Decimal
    is_partial: bool = False

    @property
    def text(self) -> Message:
        template = "{what}: {net}, in the rows that have a value" if self.is_partial else "{what}: {net}"
        return say(template, what=self.says or self.name, net=signed(plain(self.net, "UTC"), self.unit))

    def to_dict(self) -> dict[str, str | bool]:
        return {"of": self.name, "unit": self.unit, "net": plain(self.net, "UTC"), "partial": self.is_partial}


def totals(old: Run, new: Run, differences: list[Difference]) -> list[Total]:
    """An empty value counts as zero, and so does a row that one side lacks."""
    programs = list(dict.fromkeys(batch.program for run in (new, old) for batch in run.batches))
    sizes = [total for name in new.found if name in old.found for total in _sizes(old, new, name)]
    columns = [total for each in differences for total in _columns(each, programs, new.ruleset)]
    counted = {total.name.partition(".")[2] for total in columns}
    return added([*sizes, *columns, *_declared(old, new, programs, counted)])


def added(parts: Iterable[Total]) -> list[Total]:
    """Add up the parts of each sum, in order of units, and leave out the sums that do not move."""
    sums: dict[tuple[str, str], Total] = {}
    for part in parts:
        earlier = sums.get((part.name, part.unit), part._replace(net=Decimal(0)))
        net, is_partial = _EXACT.add(part.net, earlier.net), part.is_partial or earlier.is_partial
        sums[part.name, part.unit] = part._replace(net=net, is_partial=is_partial)
    return sorted((each for each in sums.values() if each.net), key=lambda each: each.unit)


def total_lines(found: list[Total], is_complete: bool) -> list[Line]:
    if not found:
        return []
    heading = "On balance:" if is_complete else "On balance, in what was judged:"
    return [Line(""), Line(say(heading), "heading"), *(Line(each.text, depth=1) for each in found)]


def _declared(old: Run, new: Run, programs: list[Program], counted: set[str]) -> Iterator[Total]:
    """Yield each total that is declared for every day of both sides, but for those of sizes or `counted` columns."""
    for (name, unit), tally in new.totals.items():
        declared = [program.totals.get(name) for program in programs]
        if all(each and each.column not in (None, *counted) and each.term.type.symbol == unit for each in declared):
            before = old.totals[name, unit]
            net, says = _EXACT.subtract(tally.known, before.known), programs[0].totals[name].note.says
            yield Total(f"totals.{name}", says, unit, net, bool(tally.unvalued or before.unvalued))


def _sizes(old: Run, new: Run, finding: str) -> Iterator[Total]:
    for run, sign in ((old, -1), (new, 1)):
        for (unit,), part in run.found[finding].drop_nulls().group_by(UNIT):
            if part[SIZE].dtype.is_numeric():
                yield Total(f"findings.{finding}", new.findings[finding].note.says, unit, _sum(part[SIZE], sign))


def _columns(difference: Difference, programs: list[Program], ruleset: RuleSet) -> Iterator[Total]:
    """Rates, shares and levels have no sum."""
    old, new = difference.old, difference.new
    levels = {
        column
        for program in programs
        if difference.name in program.outputs
        for column, formula in program.outputs[difference.name].columns.items()
        if _is_a_level(program, formula)
    }
    for column, type in difference.types.items():
        is_amount = type.unit is not None and type.symbol and not set("/%") & set(type.symbol) and column not in levels
        if is_amount and column in old.columns and old[column].dtype.is_numeric() and new[column].dtype.is_numeric():
            says = say("{table}.{column}", table=ruleset.called(difference.name), column=ruleset.called(column))
            for table, sign in ((old, -1), (new, 1)):
                yield Total(f"{difference.name}.{column}", says, type.symbol, _sum(table[column], sign))


def _is_a_level(program: Program, formula: Node) -> bool:
    """Whether an amount follows from a balance at its row's turn, in a queue or a carry.

    Each row then tells of the same balance, so their sum would count it many times over.
    """
    waiting, seen = [formula], set[Node]()
    while waiting:
        for node in waiting.pop().walk(skip=Aggregate):
            if isinstance(node, Turn | Previous):
                return True
            if isinstance(node, Ref) and node.column and node.type.unit is not None:
                column = program.columns.get((node.table, node.column))
                body = column.body if column else None
                parts = body.deciding if isinstance(body, Rule) else [body] if isinstance(body, Node) else []
                waiting += set(parts) - seen
                seen.update(parts)
    return False


def _sum(values: pl.Series, sign: int = 1) -> Decimal:
    wide = pl.Decimal(DIGITS, getattr(values.dtype, "scale", 0))
    return _EXACT.multiply(Decimal(values.cast(wide).sum()), sign)


@dataclass(frozen=True)
class Impact:
    """How a change of rules alters the outcomes on one snapshot, and which changes cause that.

    `differences` holds the tables that differ. `lone` are the columns that only one side gives.
    `pending` are revisions that the new rules bring or change, and that are not in force on these days.
    """

    old: Run
    new: Run
    differences: list[Difference]
    causes: list[Cause]
    lone: list[LoneColumn]
    totals: list[Total]
    pending: Sequence[Revision] = ()

    @property
    def as_if(self) -> list[Revision]:
        """The revisions that judged the new side as if they were in force."""
        return self.new.as_if

    _trials: dict[Cause, dict[str, Difference]] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def shares(self) -> list[Share]:
        """An outcome can have several causes, but it is in one share. So the shares add up to the whole."""
        return shares_of(self.causes)

    @property
    def idle(self) -> list[Cause]:
        """The changes that do nothing on this snapshot."""
        makers = {name for column in self.lone for name in column.makers}
        return [cause for cause in self.causes if not cause.count and makers.isdisjoint(cause.names)]

    @property
    def notes(self) -> list[str]:
        """The outputs that only one side gives, and that are therefore not compared."""
        found: list[str] = []
        for side, one, other in ((OLD, self.old.tables, self.new.tables), (NEW, self.new.tables, self.old.tables)):
            template = "Only the old rules give {names}." if side == OLD else "Only the new rules give {names}."
            alone = [name for name in one if name not in other]
            for name, table in one.items():
                if name in other:
                    alone += [f"{name}.{column}" for column in table.columns if column not in other[name].columns]
            if alone:
                found.append(say(template, names=listed(alone)))
        return found

    def effects(self, cause: Cause | Share) -> list[Difference]:
        caused = (each for each in self.differences if len(cause.lines.get(each.name, ())))
        return [replace(each, cells=each.cells[cause.lines[each.name]]) for each in caused]

    def parts(self, share: Share, effect: Difference, line: int) -> list[str]:
        """Say what each change would do alone to a value that several move. `effect` is one of the share's."""
        row, _, column = effect.cells.row(line)
        parts: list[str] = []
        for cause in share.causes if column and len(share.causes) > 1 else ():
            if not (alone := self._alone(cause).get(effect.name)):
                continue
            is_its_move = (pl.col(OLD) == row) & pl.col(COLUMN).fill_null(column).eq(column)
            if found := alone.cells.select(pl.arg_where(is_its_move)).to_series().to_list():
                moved = shown_change(alone.change(found[0]))
                template = "{cause} alone gives {new} ({by})" if moved["by"] else "{cause} alone gives {new}"
                parts.append(say(template, cause=cause.title, new=moved["new"], by=moved["by"]))
            else:
                parts.append(say("{cause} alone does not move it", cause=cause.title))
        return parts

    def _alone(self, cause: Cause) -> dict[str, Difference]:
        """Return what one change does to the old rules' outcomes, or nothing if the rules then fail."""
        if cause not in self._trials:
            try:
                tables = outcomes_with(self.old, self.new, cause.names)
            except CongruoError:
                tables = {}
            self._trials[cause] = {
                each.name: compare_tables(
                    each.name, each.old, tables[each.name], each.keys, each.zone, each.types, each.vocabulary
                )
                for each in self.differences
                if each.name in tables
            }
        return self._trials[cause]

    def to_dict(self, shown: int = 1000) -> dict[str, Any]:
        tables = {}
        for each in self.differences:
            lines = {cause.title: set(cause.lines.get(each.name, ())) for cause in self.causes}
            listed = [
                each.change(line)._asdict() | {"causes": [title for title in lines if line in lines[title]]}
                for line in each.foremost(shown)
            ]
            tables[each.name] = each.to_dict(0) | {"changes": listed}
        return {
            "format": 1,
            "ruleset": self.new.ruleset.name,
            **{
                name: {
                    "rules_from": run.library.rules_from,
                    "revisions": run.labels,
                    "readings": run.readings,
                    "warnings": engine_warnings(run),
                }
                for name, run in (("old", self.old), ("new", self.new))
            },
            "as_if": [f"{each.ruleset} {each.id}" for each in self.as_if],
            "not_in_force": [f"{each.ruleset} {each.id}" for each in self.pending],
            "tables": tables,
            "totals": [total.to_dict() for total in self.totals],
            "causes": [
                {
                    "cause": cause.title,
                    "change": cause.kind,
                    "place": cause.place or None,
                    "edits": [{"field": name, "old": old, "new": new} for name, old, new in cause.edits],
                    "outcomes": cause.count,
                }
                for cause in self.causes
            ],
            "lone_columns": [column.to_dict() for column in self.lone],
            "notes": self.notes,
            "scope": self.new.scope.to_dict(),
        }


def impact(old: Run, new: Run, pending: Sequence[Revision] = ()) -> Impact:
    differences = [each for each in compare(old, new) if each.rows]
    causes = causes_of(differences, old, new)
    return Impact(old, new, differences, causes, lone_columns(old, new, causes), totals(old, new, differences), pending)
