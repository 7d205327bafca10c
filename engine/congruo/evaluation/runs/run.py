"""A whole run: each batch of days evaluated, and the results put together."""

import gc
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from congruo.errors import Problem, UsageError, suggest
from congruo.evaluation.accounting.reckoning import Reckoning, RowCount
from congruo.evaluation.interpreter import Evaluation, Options
from congruo.evaluation.runs import alerts, planning
from congruo.evaluation.runs.outputs import INDEX, found, output_order, output_table
from congruo.evaluation.runs.planning import Batch, plan
from congruo.evaluation.runs.results import Tables
from congruo.rulesets.loading.library import Library, Revision, RuleSet
from congruo.rulesets.model import Finding
from congruo.snapshots import Snapshot
from congruo.snapshots.faults import Faults
from congruo.snapshots.joining import refuse_duplicates


@dataclass(eq=False)
class Run:
    """`tables` ends with `warnings`. `found` holds each finding's rows, as `outputs.found` gives them."""

    library: Library
    ruleset: RuleSet
    snapshot: Snapshot
    options: Options
    batches: list[Batch]
    tables: Tables = field(default_factory=Tables)
    found: dict[str, pl.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    calendars: dict[str, dict[str, str]] = field(default_factory=dict)
    passed: bool = True
    row_counts: dict[str, RowCount] = field(default_factory=dict)
    _last: tuple[Batch, Evaluation] | None = None

    @property
    def revisions(self) -> list[Revision]:
        """The rule set's own, then those that they use."""
        every = dict.fromkeys(revision for batch in self.batches for revision in batch.program.revisions)
        return sorted(every, key=lambda revision: revision.ruleset != self.ruleset.name)

    @property
    def has_warnings(self) -> bool:
        return self.tables.height("warnings") > 0

    @property
    def readings(self) -> dict[str, str]:
        declared = {name: reading for batch in self.batches for name, reading in batch.program.readings.items()}
        return {name: self.options.readings.get(name, reading.default) for name, reading in declared.items()}

    @property
    def findings(self) -> dict[str, Finding]:
        return {name: finding for batch in self.batches for name, finding in batch.program.findings.items()}

    @property
    def files(self) -> list[Path]:
        """The snapshot's and the rules' files, which no output may replace."""
        return [*self.snapshot.files, *(Path(self.library.root, name) for name in self.library.files)]

    def evaluation(self, batch: Batch) -> Evaluation:
        """Only one batch's columns are kept at a time; another's are computed again when asked for."""
        if not self._last or self._last[0] is not batch:
            was_large, self._last = self._last and self._last[0].rows > 100_000, None
            if was_large:
                gc.collect()  # an evaluation's parts refer to one another
            only = (self.ruleset.judged_by, list(batch.days)) if len(self.batches) > 1 else None
            inputs = self.snapshot.load(batch.program.inputs.values(), self.ruleset.zone, only)
            self._last = (batch, Evaluation(batch.program, inputs, self.options))
        return self._last[1]

    def start_from(self, batch: Batch, evaluation: Evaluation) -> None:
        """Judge a batch with this evaluation, which may know some of its columns already."""
        self._last = (batch, evaluation)


def prepare(library: Library, name: str, snapshot: Snapshot, options: Options) -> Run:
    """A run that is planned, with nothing evaluated yet."""
    ruleset = library.ruleset(name)
    batches = plan(library, ruleset, snapshot, options)
    for batch in batches:
        for reading, declared in batch.program.readings.items():
            if (choice := options.readings.get(reading, declared.default)) not in declared.choices:
                message = f"Revision `{batch.program.revisions[0].id}` has no choice `{choice}` for `{reading}`."
                raise UsageError(Problem("unknown-reading", message, hint=suggest(choice, declared.choices)))
    return Run(library, ruleset, snapshot, options, batches)


def run(library: Library, name: str, snapshot: Snapshot, options: Options) -> Run:
    return complete(prepare(library, name, snapshot, options))


def complete(result: Run, reckoning: Reckoning | None = None) -> Run:
    """Evaluate a prepared run. A `reckoning` is shown each batch while its columns are at hand."""
    hits: dict[str, list[pl.DataFrame]] = {}
    warnings, notes = [], []
    on_disk = len(result.batches) > 1 and sum(batch.rows for batch in result.batches) > planning.BATCH_ROWS
    for batch in accepted(result):
        _add_outputs(result, batch, hits, on_disk)
        warnings.append(alerts.raised(result.evaluation(batch), batch.program.warnings))
        notes += alerts.raised(result.evaluation(batch), batch.program.notes)["message"].to_list()
        if reckoning:
            reckoning.add(result.evaluation(batch))
        for title, calendar in result.evaluation(batch).calendars.items():
            result.calendars[title] = dict(sorted((result.calendars.get(title, {}) | calendar.used).items()))
    result.tables.add("warnings", pl.concat(warnings).unique(maintain_order=True))
    result.found = {name: pl.concat(parts, how="vertical_relaxed") for name, parts in hits.items()}
    result.passed = not any(result.findings[name].strict and len(rows) for name, rows in result.found.items())
    unused = [
        f"The reading `{name}` plays no part in the revisions used."
        for name in result.options.readings
        if name not in result.readings
    ]
    result.notes = list(dict.fromkeys([*notes, *unused, *result.snapshot.notes]))
    return result


def accepted(run: Run) -> Iterator[Batch]:
    """Each batch, once it is read and not refused. After a fault, the rest are only searched for more."""
    faults, done, total = Faults(), 0, sum(len(batch.days) for batch in run.batches)
    keys: dict[str, pl.DataFrame] = {}
    for batch in run.batches:
        if run.options.progress and len(run.batches) > 1:
            run.options.progress("Days", done, total)
        with faults.gathering():
            alerts.refuse(run.evaluation(batch))
            if len(run.batches) > 1:
                _refuse_keys_of_earlier_days(run, batch, keys)
        if not faults.problems:
            yield batch
        done += len(batch.days)
    faults.refuse()
    if run.options.progress and len(run.batches) > 1:
        run.options.progress("Days", done, total)


def _refuse_keys_of_earlier_days(run: Run, batch: Batch, earlier: dict[str, pl.DataFrame]) -> None:
    """A key that does not hold the day can repeat between batches. `earlier` gathers each table's keys."""
    for name, spec in batch.program.inputs.items():
        is_dated = any(field.name == run.ruleset.judged_by for field in spec.fields)
        if is_dated and spec.key and run.ruleset.judged_by not in spec.key:
            table = run.evaluation(batch).loaded(spec)
            keys = table.frame.drop(field.name for field in spec.fields if field.name not in spec.key)
            earlier[name] = pl.concat([earlier.get(name, keys.clear()), keys], how="diagonal_relaxed")
            refuse_duplicates(replace(table, frame=earlier[name]), spec.key, run.ruleset.zone)


def _add_outputs(run: Run, batch: Batch, hits: dict[str, list[pl.DataFrame]], on_disk: bool) -> None:
    evaluation, program = run.evaluation(batch), batch.program
    orders = {name: output_order(evaluation, output) for name, output in program.outputs.items()}
    for name, finding in program.findings.items():
        earlier = run.tables.height(finding.output) if finding.output in run.tables else 0
        rows = found(evaluation, finding, orders[finding.output])
        hits.setdefault(name, []).append(rows.with_columns(pl.col(INDEX) + earlier))
    for name, output in program.outputs.items():
        run.tables.add(name, output_table(evaluation, output, orders[name]), on_disk)
