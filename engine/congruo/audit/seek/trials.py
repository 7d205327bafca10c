"""The rules worked out again with one value in the varied cells: quickly for the search, and whole to confirm it."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from congruo.audit.seek.question import Question
from congruo.errors import InputError
from congruo.evaluation.interpreter import Evaluation, KnownValues
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.planning import Batch
from congruo.evaluation.runs.run import Run, complete
from congruo.language.tree import Constant, Global, Path, Ref
from congruo.language.values import Value
from congruo.rulesets.dependencies import Component, table_component
from congruo.rulesets.model import Cases
from congruo.snapshots.joining import refuse_duplicates
from congruo.snapshots.loaded import LoadedTable
from congruo.trace.reasons import Reasons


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
        self._options = replace(run.options, progress=None)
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
            evaluation = Evaluation(self._batch.program, self._inputs(value), self._options, self._known())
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
            evaluation = Evaluation(self._batch.program, self._inputs(value), self._options)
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
