"""The output columns that only one of two runs gives: what they add up to, and which entries make them."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import polars as pl

from congruo.audit.comparison.differences import COLUMN, NEW, OLD, compare_tables, keys_of, outcomes, types_of
from congruo.audit.impact.causes import Cause, outcomes_with, portions, title_of
from congruo.audit.impact.hybrids import Name, counterparts, needed
from congruo.errors import CongruoError
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Node, Ref
from congruo.language.types import DIGITS
from congruo.language.values import plain
from congruo.rulesets.identity.meaning import meaning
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
    wide = pl.Decimal(DIGITS, getattr(values.dtype, "scale", 0))
    return plain(values.cast(wide).sum(), zone)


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
