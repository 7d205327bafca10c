"""What is asked, checked against a run: the input cells to vary, and the outcome that must hold."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from congruo.audit.seek.search import KINDS
from congruo.errors import Problem, UsageError, suggest
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Ref
from congruo.language.values import Value, plain
from congruo.messages import Option, listed, say
from congruo.rulesets.model import Program
from congruo.snapshots.cells import read_value


class Selection(NamedTuple):
    """One column, in the rows that some keys pick. `name` is the table or output as the user wrote it."""

    name: str
    table: str
    column: str
    ref: Ref
    keys: dict[str, Value]

    def rows(self, evaluation: Evaluation) -> pl.Series:
        """The numbers of the rows that have the keys."""
        rows, columns = evaluation.rows(self.table), evaluation.program.visible(self.table)
        mask = pl.repeat(True, rows.size, eager=True)
        for key, value in self.keys.items():
            held = rows.read(columns[key])
            mask &= held.is_null() if value is None else held == value
        return mask.arg_true()

    def values(self, evaluation: Evaluation, rows: pl.Series) -> list[Value]:
        return evaluation.rows(self.table).read(self.ref).gather(rows).to_list()

    def described(self, zone: str) -> str:
        return " ".join(f"{key}={plain(value, zone)}" for key, value in self.keys.items())

    def __str__(self) -> str:
        return f"{self.name}.{self.column}"


@dataclass(frozen=True)
class Question:
    """Which value of `varied` gives `outcome` the value `wanted`, under one program."""

    varied: Selection
    outcome: Selection
    wanted: Value


def question_of(run: Run, program: Program, vary: str, until: str, keys: Mapping[str, str]) -> Question:
    target, sign, text = until.partition("=")
    if not sign:
        message = say("`{until}` does not say which value is wanted.", until=until)
        raise _usage(message, say("Write {until}.", until=Option("until", "TABLE.COLUMN=VALUE")))
    inputs = {name: name for name in program.inputs}
    tables = {name: name for name in program.tables} | {name: each.table for name, each in program.outputs.items()}
    varied = _selection(program, vary, inputs, "There is no input `{name}`.")
    outcome = _selection(program, target, tables, "There is no table `{name}`.")
    _check_varied(run, program, varied)
    roles = {"vary": varied, "until": outcome}
    for key, value in keys.items():
        role, _, column = key.partition(":")
        if role in roles:
            _add_key(program, [roles[role]], column, value)
        else:
            _add_key(program, [varied, outcome], key, value)
    return Question(varied, outcome, _read(text, outcome.ref, program.zone, say("{option}", option=Option("until"))))


def _selection(program: Program, written: str, tables: Mapping[str, str], absence: str) -> Selection:
    name, _, column = written.rpartition(".")
    if name not in tables:
        raise _unknown(say(absence, name=name or written), listed(["Write TABLE.COLUMN.", suggest(name, tables)], " "))
    columns = program.visible(tables[name])
    if column not in columns:
        raise _unknown(say("`{name}` has no column `{column}`.", name=name, column=column), suggest(column, columns))
    return Selection(name, tables[name], column, columns[column], {})


def _check_varied(run: Run, program: Program, varied: Selection) -> None:
    fields = program.inputs[varied.table].fields
    free = [field.name for field in fields if field.type.kind in KINDS and field.name != run.ruleset.judged_by]
    if varied.column not in free:
        message = say(
            "`{varied}` cannot be varied: only an input's numbers, dates, times and yes/no can.", varied=varied
        )
        if varied.column == run.ruleset.judged_by:
            message = say("`{varied}` cannot be varied: it picks the revision.", varied=varied)
        raise _usage(message, suggest("", free))


def _add_key(program: Program, selections: list[Selection], key: str, text: str) -> None:
    """A key goes to each table that has such a column and could hold the value, or with `TABLE.` to that one."""
    table, _, column = key.rpartition(".")
    named = [each for each in selections if table in ("", each.name)]
    having = [each for each in named if column in program.visible(each.table)]
    if not having:
        names = listed(dict.fromkeys(f"`{each.name}`" for each in selections), " or ")
        choices = {name for each in selections for name in program.visible(each.table)}
        raise _unknown(say("`{key}` is not a column of {names}.", key=key, names=names), suggest(column, choices))
    failures = []
    for each in having:
        try:
            each.keys[column] = _read(text, program.visible(each.table)[column], program.zone, key)
        except UsageError as failure:
            failures.append(failure)
    if len(failures) == len(having):
        raise failures[0]


def _read(text: str, ref: Ref, zone: str, name: str) -> Value:
    return read_value(text, ref.type, zone, name) if text else None


def no_rows(selection: Selection, zone: str) -> UsageError:
    if not selection.keys:
        return _unknown(
            say("`{selection}` has no rows.", selection=selection.name),
            say("Check the snapshot and {at}.", at=Option("at")),
        )
    hint = say(
        "Check the keys and {at}. A key that is meant for one table only is written TABLE.KEY=VALUE.", at=Option("at")
    )
    return _unknown(
        say("No row of `{selection}` has {keys}.", selection=selection.name, keys=selection.described(zone)),
        hint,
    )


def _unknown(message: str, hint: str) -> UsageError:
    return UsageError(Problem("unknown-row", message, hint=hint))


def _usage(message: str, hint: str) -> UsageError:
    return UsageError(Problem("usage", message, hint=hint))
