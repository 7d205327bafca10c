"""What a goal seek asks, and the rules worked out again with one value in the varied cells."""

import gc
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import polars as pl

from congruo.audit.seek.search import KINDS
from congruo.errors import InputError, Problem, UsageError, suggest
from congruo.evaluation.interpreter import Evaluation, KnownValues
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.planning import Batch
from congruo.evaluation.runs.run import Run, complete
from congruo.language.tree import Constant, Global, Path, Ref
from congruo.language.values import Value, plain
from congruo.messages import OR, Option, listed, say
from congruo.rulesets.dependencies import Component, table_component
from congruo.rulesets.model import Cases, Program
from congruo.snapshots.cells import read_value
from congruo.snapshots.joining import refuse_duplicates
from congruo.snapshots.loaded import LoadedTable
from congruo.trace.lookup import unknown_row
from congruo.trace.reasons import Reasons

DEAD_ROWS = 20_000
"""Finished trials are freed whenever their inputs come to more rows than this."""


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
    varied, outcome = _selection(program, vary, inputs, is_input=True), _selection(program, target, tables)
    _check_varied(run, program, varied)
    roles = {"vary": varied, "until": outcome}
    for key, value in keys.items():
        role, _, column = key.partition(":")
        if role in roles:
            _add_key(program, [roles[role]], column, value)
        else:
            _add_key(program, [varied, outcome], key, value)
    return Question(varied, outcome, _read(text, outcome.ref, program.zone, listed([Option("until")])))


def _selection(program: Program, written: str, tables: Mapping[str, str], *, is_input: bool = False) -> Selection:
    name, _, column = written.rpartition(".")
    if name not in tables:
        template = "There is no input `{name}`." if is_input else "There is no table `{name}`."
        hint = listed([say("Write TABLE.COLUMN."), suggest(name, tables)], " ")
        raise unknown_row(say(template, name=name or written), hint)
    columns = program.visible(tables[name])
    if column not in columns:
        raise unknown_row(say("`{name}` has no column `{column}`.", name=name, column=column), suggest(column, columns))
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
        names = listed(dict.fromkeys(f"`{each.name}`" for each in selections), OR)
        choices = {name for each in selections for name in program.visible(each.table)}
        raise unknown_row(say("`{key}` is not a column of {names}.", key=key, names=names), suggest(column, choices))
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
        return unknown_row(
            say("`{selection}` has no rows.", selection=selection.name),
            say("Check the snapshot and {at}.", at=Option("at")),
        )
    hint = say(
        "Check the keys and {at}. A key that is meant for one table only is written TABLE.KEY=VALUE.", at=Option("at")
    )
    return unknown_row(
        say("No row of `{selection}` has {keys}.", selection=selection.name, keys=selection.described(zone)),
        hint,
    )


def _usage(message: str, hint: str) -> UsageError:
    return UsageError(Problem("usage", message, hint=hint))


class Trial(NamedTuple):
    """The outcome's values in the picked rows, and those rows' codes; or why the rules gave no result."""

    values: tuple[Value, ...] = ()
    codes: tuple[Hashable, ...] = ()
    refusal: InputError | None = None
    because: str = ""


class SeekBench:
    """One batch of days, on which values are tried.

    `rows` are the numbers of its varied rows, and `present` the values of those among them that are in force.
    """

    def __init__(self, run: Run, batch: Batch, question: Question) -> None:
        self._run, self._batch, self._base = run, batch, run.evaluation(batch)
        self._options = replace(run.options, progress=None, clauses=False)
        self._rows_tried = 0
        self.question = question
        self.rows = question.varied.rows(self._base)
        self.outcomes = question.outcome.values(self._base, question.outcome.rows(self._base))
        self._dependencies = batch.program.dependencies
        varied = question.varied
        self._affected = self._dependencies.built_on([Component("column", varied.table, varied.column)])
        self._affected.add(table_component(varied.table))
        self.present = varied.values(self._base, self._in_force())

    def quick(self, value: Value) -> Trial:
        """Works out only what the outcome needs and the varied column affects. Refusals count only if it holds."""
        try:
            evaluation = self._with(value, self._known())
            trial = self._observed(evaluation)
            if all(each == self.question.wanted for each in trial.values):
                alerts.refuse(evaluation)
        except InputError as refusal:
            return Trial(refusal=refusal)
        return trial

    def whole(self, value: Value) -> Trial:
        """A run like any other, which takes nothing from an earlier one."""
        run = Run(self._run.library, self._run.ruleset, self._run.snapshot, self._options, [self._batch])
        try:
            evaluation = self._with(value)
            run.start_from(self._batch, evaluation)
            complete(run)
            trial, outcome = self._observed(evaluation), self.question.outcome
        except InputError as refusal:
            return Trial(refusal=refusal)
        rows = zip(outcome.rows(evaluation), trial.values, strict=True)
        failing = next((row for row, held in rows if held != self.question.wanted), None)
        reasons = Reasons(evaluation, outcome.table, outcome.name)
        return trial if failing is None else trial._replace(because=reasons.of(failing))

    def landmarks(self) -> Iterator[Value]:
        """The figures that the affected formulas name, in the varied column's unit."""
        varied = self.question.varied.ref.type
        for component in self._affected:
            for node in (node for formula in self._dependencies.formulas(component) for node in formula.node.walk()):
                if node.type.kind == varied.kind and node.type.unit in (None, varied.unit):
                    if isinstance(node, Constant):
                        yield node.value
                    elif isinstance(node, Global):
                        yield self._base.global_value(node)

    def _in_force(self) -> pl.Series:
        """The varied rows that the outcome reads: not one that a later row replaced, or that a filter left out."""
        links, routes = self._batch.program.links, set(self._routes_to_varied())
        choosing = {path for path in routes if any(links[step.table, step.name].kind == "latest" for step in path)}
        reached = [self._base.rows(path[0].table).follow(path) if path else None for path in choosing or routes]
        if not reached or any(index is None for index in reached):
            return self.rows
        read = self.rows.filter(self.rows.is_in(pl.concat(i for i in reached if i is not None).implode()))
        return read if len(read) else self.rows

    def _routes_to_varied(self) -> Iterator[Path]:
        """The links by which each formula behind the outcome comes to the varied column, from a single row."""
        varied, outcome, links = self.question.varied.ref, self.question.outcome.ref, self._batch.program.links
        for component in self._dependencies.behind([Component("column", outcome.table, str(outcome.column))]):
            for node in (node for formula in self._dependencies.formulas(component) for node in formula.node.walk()):
                if isinstance(node, Ref) and (node.table, node.column) == (varied.table, varied.column):
                    path = node.path[max((n + 1 for n, step in enumerate(node.path) if step.many), default=0) :]
                    if all((step.table, step.name) in links for step in path):
                        yield tuple(links[step.table, step.name].step for step in path)

    def _known(self) -> KnownValues:
        """A queue's record of its turns is in no graph, so it is always worked out again."""
        return KnownValues(self._base, lambda component: component.kind != "queue" and component not in self._affected)

    def _with(self, value: Value, known: KnownValues | None = None) -> Evaluation:
        """Start a trial. An evaluation's parts refer to one another, so only the collector frees the earlier ones."""
        self._rows_tried += sum(len(table.frame) for table in self._base.inputs.values())
        if self._rows_tried > DEAD_ROWS:
            self._rows_tried = 0
            gc.collect()
        return Evaluation(self._batch.program, self._inputs(value), self._options, known)

    def _inputs(self, value: Value) -> dict[str, LoadedTable]:
        varied, program = self.question.varied, self._batch.program
        table = self._base.inputs[varied.table]
        is_varied = pl.int_range(pl.len()).is_in(self.rows.implode())
        new = pl.lit(pl.Series([value], dtype=table.frame[varied.column].dtype)).first()
        column = pl.when(is_varied).then(new).otherwise(varied.column).alias(varied.column)
        table = replace(table, frame=table.frame.with_columns(column))
        if varied.column in (key := program.inputs[varied.table].key):
            refuse_duplicates(table, key, program.zone)
        return {**self._base.inputs, varied.table: table}

    def _observed(self, evaluation: Evaluation) -> Trial:
        outcome, program = self.question.outcome, evaluation.program
        index, rows = outcome.rows(evaluation), evaluation.rows(outcome.table)
        coded = (
            ref
            for ref in program.visible(outcome.table).values()
            if isinstance(program.columns[ref.table, str(ref.column)].body, Cases)
        )
        codes = tuple(tuple(rows.read(ref).gather(index)) for ref in coded)
        return Trial(tuple(outcome.values(evaluation, index)), codes)
