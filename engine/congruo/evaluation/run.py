"""A whole run: each batch of days evaluated, and the results put together."""

from dataclasses import dataclass, field

import polars as pl

from congruo.errors import Problem, UsageError, suggest
from congruo.evaluation import alerts
from congruo.evaluation.interpreter import Evaluation, Options
from congruo.evaluation.outputs import INDEX, found, output_order, output_table
from congruo.evaluation.planning import Batch, plan
from congruo.rulesets.library import Library, Revision, RuleSet
from congruo.rulesets.model import Finding
from congruo.snapshots import Snapshot


@dataclass(eq=False)
class Run:
    """`tables` ends with `warnings`. `found` holds each finding's rows, as `outputs.found` gives them."""

    library: Library
    ruleset: RuleSet
    snapshot: Snapshot
    options: Options
    batches: list[Batch]
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    found: dict[str, pl.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    calendars: dict[str, dict[str, str]] = field(default_factory=dict)
    _last: tuple[Batch, Evaluation] | None = None

    @property
    def revisions(self) -> list[Revision]:
        """The rule set's own, then those that they use."""
        every = dict.fromkeys(revision for batch in self.batches for revision in batch.program.revisions)
        return sorted(every, key=lambda revision: revision.ruleset != self.ruleset.name)

    @property
    def readings(self) -> dict[str, str]:
        declared = {name: reading for batch in self.batches for name, reading in batch.program.readings.items()}
        return {name: self.options.readings.get(name, reading.default) for name, reading in declared.items()}

    @property
    def findings(self) -> dict[str, Finding]:
        return {name: finding for batch in self.batches for name, finding in batch.program.findings.items()}

    def evaluation(self, batch: Batch) -> Evaluation:
        """Only one batch's columns are kept at a time; another's are computed again when asked for."""
        if not self._last or self._last[0] is not batch:
            self._last = None
            only = (self.ruleset.judged_by, list(batch.days)) if len(self.batches) > 1 else None
            inputs = self.snapshot.load(batch.program.inputs.values(), self.ruleset.zone, only)
            self._last = (batch, Evaluation(batch.program, inputs, self.options))
        return self._last[1]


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
    result = prepare(library, name, snapshot, options)
    tables: dict[str, list[pl.DataFrame]] = {}
    hits: dict[str, list[pl.DataFrame]] = {}
    warnings, notes = [], []
    for batch in result.batches:
        evaluation, program = result.evaluation(batch), batch.program
        alerts.refuse(evaluation)
        orders = {name: output_order(evaluation, output) for name, output in program.outputs.items()}
        for name, finding in program.findings.items():
            earlier = sum(map(len, tables.get(finding.output, [])))
            rows = found(evaluation, finding, orders[finding.output])
            hits.setdefault(name, []).append(rows.with_columns(pl.col(INDEX) + earlier))
        for name, output in program.outputs.items():
            tables.setdefault(name, []).append(output_table(evaluation, output, orders[name]))
        warnings.append(alerts.raised(evaluation, program.warnings))
        notes += alerts.raised(evaluation, program.notes)["message"].to_list()
        for name, calendar in evaluation.calendars.items():
            result.calendars[name] = dict(sorted((result.calendars.get(name, {}) | calendar.used).items()))
    result.tables = {name: pl.concat(parts, how="diagonal_relaxed") for name, parts in tables.items()}
    result.tables["warnings"] = pl.concat(warnings).unique(maintain_order=True)
    result.found = {name: pl.concat(parts, how="vertical_relaxed") for name, parts in hits.items()}
    unused = [
        f"The reading `{name}` plays no part in the revisions used."
        for name in options.readings
        if name not in result.readings
    ]
    result.notes = list(dict.fromkeys([*notes, *unused, *snapshot.notes]))
    return result
