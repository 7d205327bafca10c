"""A new scenario made from one outcome of a run, with only the input rows that the outcome needs.

A row is left out only once a run without it has given the same outcome.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from textwrap import indent

import polars as pl

from congruo.authoring.scenarios.features import parse_feature
from congruo.authoring.scenarios.playing import play
from congruo.errors import CongruoError, Problem, UsageError
from congruo.evaluation.interpreter import Evaluation, Options, Progress
from congruo.evaluation.runs.run import Run, run
from congruo.language.source import Source
from congruo.language.tree import Ref
from congruo.language.values import plain, plain_column
from congruo.messages import say
from congruo.rulesets.programs import declared_inputs
from congruo.snapshots.loaded import ROW
from congruo.snapshots.snapshot import Snapshot
from congruo.trace.tracer import Tracer

MOST_TRIALS, MOST_ROWS = 80, 1000

_FIRST_ROW = 2
"""The number of a scenario's first row, under its header."""

_IS_TRACED = "_is_traced"

Inputs = dict[str, pl.DataFrame]
"""Typed input tables. Each row keeps its `row` number, and says whether the outcome's traces read it."""
_ESCAPES = str.maketrans({"\\": "\\\\", "|": "\\|", "\n": "\\n"})


@dataclass(frozen=True)
class Excerpt:
    """The inputs of a scenario about one row of an output, as text.

    `picks` are the cells that find that row. `outcome` has its other values, which are for proofs and not for showing.
    `read` counts the input rows before any was left out. It `is_least` unless the search for more was cut short.
    """

    tables: dict[str, pl.DataFrame]
    output: str
    picks: dict[str, str]
    outcome: dict[str, str]
    read: int
    is_least: bool


def excerpt(
    whole: Run, evaluation: Evaluation, output: str, position: int, number: int, progress: Progress | None = None
) -> Excerpt:
    """Cut a run's inputs down to those that one row of an output needs.

    `number` is the row's in the output, and `position` that of the row behind it in the evaluation. The rows that its
    traces read always stay, so that the outcome is not merely the same by chance.
    """
    outcome = _Outcome(whole, evaluation, output, number)
    search = _Search(outcome, _inputs(evaluation, output, position, whole.ruleset.judged_by), progress)
    read = _size(search.kept)
    search.narrow()
    if _size(search.kept) > MOST_ROWS:
        message = say(
            "This row may need {count:,} input rows, and a scenario is made with {most:,} at most.",
            count=_size(search.kept),
            most=MOST_ROWS,
        )
        raise UsageError(Problem("limit", message, hint=say("Pick another row, or load fewer.")))
    if _size(search.kept) == read and not outcome.comes_from(search.kept):
        changed = say("These inputs give another row once they are written as a scenario.")
        raise UsageError(Problem("usage", changed, hint=say("Pick another row.")))
    cells = outcome.cells(search.kept)
    picks = {name: cells.pop(name) for name in outcome.picking_columns()}
    return Excerpt(outcome.as_text(search.kept), output, picks, cells, read, search.trials < MOST_TRIALS)


class _Outcome:
    """One row of a run's output, and whether fewer inputs still give it."""

    def __init__(self, whole: Run, evaluation: Evaluation, output: str, number: int) -> None:
        self._whole, self._program, self._output = whole, evaluation.program, output
        self._zone = whole.ruleset.zone
        columns = self._program.outputs[output].columns
        self._refs = {name: node for name, node in columns.items() if isinstance(node, Ref)}
        row = whole.tables.take(output, pl.Series([number], dtype=pl.UInt32)).row(0, named=True)
        self._values = {name: row[name] for name in columns}

    def picking_columns(self) -> list[str]:
        """Return the columns that find the row. A row number tells a reader little, so its inputs go with it."""
        keys = self._values.keys() & self._program.keys[self._program.outputs[self._output].table]
        if keys and ROW not in keys:
            return [name for name in self._values if name in keys]
        inputs = [name for name, ref in self._refs.items() if self._is_input(ref)]
        return [name for name in self._values if name in keys or name in inputs]

    def cells(self, inputs: Inputs) -> dict[str, str]:
        """Return the row as these inputs should give it, since leaving rows out renumbers the rest."""
        values = dict(self._values)
        for name, ref in self._refs.items():
            if ref.column == ROW and ref.table in inputs and values[name] is not None:
                position = inputs[ref.table][ROW].index_of(values[name])
                values[name] = 0 if position is None else position + _FIRST_ROW
        return {name: plain(value, self._zone) for name, value in values.items()}

    def as_text(self, inputs: Inputs) -> dict[str, pl.DataFrame]:
        frames = {name: frame.drop(ROW, _IS_TRACED) for name, frame in inputs.items()}
        return {name: pl.DataFrame([plain_column(each, self._zone) for each in frames[name]]) for name in frames}

    def comes_from(self, inputs: Inputs) -> bool:
        given = self._whole.options
        snapshot = Snapshot(self.as_text(inputs), is_scenario=True)
        try:
            trial = run(
                self._whole.library,
                self._whole.ruleset.name,
                snapshot,
                Options(given.at, given.revision, given.readings),
            )
        except CongruoError:
            return False
        if [batch.program.revisions for batch in trial.batches] != [self._program.revisions]:
            return False
        rows = trial.tables[self._output]
        for name, cell in self.cells(inputs).items():
            rows = rows.filter(plain_column(rows[name], self._zone).fill_null("") == cell)
        return not rows.is_empty()

    def _is_input(self, ref: Ref) -> bool:
        spec = self._program.inputs.get(ref.table)
        return spec is not None and any(field.name == ref.column for field in spec.fields)


class _Search:
    """A search for the fewest inputs, which leaves rows out in large sweeps and then in ever smaller stretches."""

    def __init__(self, outcome: _Outcome, inputs: Inputs, progress: Progress | None) -> None:
        self.kept, self.trials = inputs, 0
        self._outcome, self._progress = outcome, progress

    def narrow(self) -> None:
        if self._try({name: frame.filter(_IS_TRACED) for name, frame in self.kept.items()}):
            return
        for column in _shared_columns(self.kept):
            fewer = _like_the_traced(self.kept, column)
            if not self._try(_without_orphans(self.kept, fewer)):
                self._try(fewer)
        before = None
        while before != _size(self.kept):  # one row may be needed only by another that has gone since
            before = _size(self.kept)
            for table in list(self.kept):
                self._thin(table)

    def _thin(self, table: str) -> None:
        waiting = [self.kept[table].filter(~pl.col(_IS_TRACED))[ROW]]
        while waiting and self.trials < MOST_TRIALS:
            numbers = waiting.pop(0)
            rest = self.kept[table].filter(~pl.col(ROW).is_in(numbers.implode()))
            if not self._try(self.kept | {table: rest}) and len(numbers) > 1:
                waiting += [numbers[: len(numbers) // 2], numbers[len(numbers) // 2 :]]

    def _try(self, fewer: Inputs) -> bool:
        if _size(fewer) == _size(self.kept) or self.trials >= MOST_TRIALS:
            return False
        if self._progress:
            self._progress(say("{count:,} rows left", count=_size(self.kept)), self.trials, MOST_TRIALS)
        self.trials += 1
        if is_enough := self._outcome.comes_from(fewer):
            self.kept = fewer
        return is_enough


def _inputs(evaluation: Evaluation, output: str, position: int, day_column: str) -> Inputs:
    """The tables that were given, with the columns that were given.

    A day is traced to the first row that names it, which may have no other part in the outcome.
    """
    program, tracer = evaluation.program, Tracer(evaluation)
    for node in program.outputs[output].columns.values():
        if isinstance(node, Ref):
            tracer.trace(node, position)
    traced = [cell for cells in tracer.cells.values() for cell in cells if cell.column != day_column]
    inputs = {}
    for name, spec in declared_inputs(program).items():
        table = evaluation.loaded(spec)
        if table.given or len(table.frame):
            columns = [field.name for field in spec.fields if field.name in table.columns or not field.may_be_absent]
            is_traced = pl.int_range(pl.len()).is_in([cell.position for cell in traced if cell.table == name])
            inputs[name] = table.frame.select(ROW, *columns, is_traced.alias(_IS_TRACED))
    return inputs


def _shared_columns(inputs: Inputs) -> Iterator[str]:
    """Yield the columns that several tables have, by which rows most likely belong together."""
    names = [name for frame in inputs.values() for name in frame.columns if name not in (ROW, _IS_TRACED)]
    return (name for name in dict.fromkeys(names) if names.count(name) > 1)


def _like_the_traced(inputs: Inputs, column: str) -> Inputs:
    """Leave out the rows whose value in this column no traced row has."""
    having = {name: frame for name, frame in inputs.items() if column in frame.columns}
    values = pl.concat(frame.filter(_IS_TRACED)[column].cast(pl.String) for frame in having.values())
    is_alike = pl.col(column).cast(pl.String).is_in(values.implode()).fill_null(True)
    return inputs | {name: frame.filter(is_alike) for name, frame in having.items()}


def _without_orphans(before: Inputs, after: Inputs) -> Inputs:
    """Also leave out the rows that name something which has gone from another table."""
    kept = dict(after)
    for column in _shared_columns(before):
        having = [name for name in before if column in before[name].columns]
        values = pl.col(column).cast(pl.String)
        had, has = ({name: side[name].select(values.unique())[column] for name in having} for side in (before, after))
        gone = pl.concat(had[name].filter(~had[name].is_in(has[name].implode())) for name in having)
        stays = pl.col(_IS_TRACED) | ~values.is_in(gone.implode()).fill_null(False)
        kept |= {name: kept[name].filter(stays) for name in having}
    return kept


def _size(inputs: Mapping[str, pl.DataFrame]) -> int:
    return sum(map(len, inputs.values()))


def opening_steps(run: Run, part: Excerpt) -> str:
    """Write the Given and When steps, and play them to prove that no cell changed its meaning in a table."""
    lines = [f'Given the rule set "{run.ruleset.name}"']
    if run.options.revision:
        lines.append(f'And the revision "{run.options.revision}"')
    lines += [f'And the revision "{each.id}" of "{each.ruleset}"' for each in run.as_if]
    lines += [f'And the reading "{name}" is "{choice}"' for name, choice in run.options.readings.items()]
    for name, frame in part.tables.items():
        if frame.is_empty():
            lines.append(f'And the table "{name}" is empty')
        else:
            lines += [f'And the table "{name}":', *_table([frame.columns, *frame.fill_null("").rows()])]
    at = plain(run.options.at, run.ruleset.zone)
    lines.append(f'When the rules run at "{at}"' if at else "When the rules run")
    steps = "\n".join(lines)
    [proof] = parse_feature(Source("", feature_text("A proof", steps, part.output, part.picks | part.outcome)))
    if not play(run.library, proof).passed:
        hint = say("A scenario takes a cell such as `1..3` for a run of numbers. Pick another row.")
        raise UsageError(Problem("usage", say("These inputs change their meaning in a scenario's table."), hint=hint))
    return steps


def feature_text(title: str, steps: str, output: str, expected: Mapping[str, str]) -> str:
    """Write a whole file with one scenario. In `expected`, an empty text expects a missing value."""
    title = " ".join(title.split())
    then = [f'Then "{output}" includes:', *_table([list(expected), list(expected.values())])]
    body = indent("\n".join([steps, *then]), "    ")
    return f"Feature: {title}\n\n  Scenario: {title}\n{body}\n"


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    escaped = [[cell.translate(_ESCAPES) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*escaped, strict=True)]
    return [f"  | {' | '.join(map(str.ljust, row, widths))} |" for row in escaped]
