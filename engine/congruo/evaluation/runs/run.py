"""A whole run: each batch of days evaluated, the results put together, and the engine's own warnings."""

import gc
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

import polars as pl

from congruo.errors import InputError, Problem, UsageError, suggest
from congruo.evaluation.accounting.reading import inputs_of
from congruo.evaluation.accounting.reckoning import Reckoning, RowCount
from congruo.evaluation.accounting.scope import DailyData, RunScope
from congruo.evaluation.indexes import Index, pick
from congruo.evaluation.interpreter import Evaluation, Options
from congruo.evaluation.runs import alerts, planning
from congruo.evaluation.runs.deciding import finder_of
from congruo.evaluation.runs.outputs import (
    INDEX,
    Tables,
    Tally,
    added,
    found,
    in_order,
    output_order,
    output_table,
    sort_keys,
    tally_of,
)
from congruo.evaluation.runs.planning import Batch, plan
from congruo.language.types import TIME
from congruo.messages import OR, Option, listed, say
from congruo.rulesets.identity.seal_files import recorded
from congruo.rulesets.identity.seals import seal_warnings
from congruo.rulesets.identity.standing import is_draft, label_of, standing_of
from congruo.rulesets.loading.library import Library, Revision, RuleSet
from congruo.rulesets.model import Finding, Output
from congruo.rulesets.sources import stale_notes
from congruo.snapshots.cells import read_value
from congruo.snapshots.faults import Faults
from congruo.snapshots.joining import refuse_duplicates
from congruo.snapshots.readers.grid import Doubt
from congruo.snapshots.snapshot import Snapshot
from congruo.snapshots.table import Account
from congruo.time_zones import time_zone

T = TypeVar("T")
_Parts = dict[str, list[pl.DataFrame]]


@dataclass(eq=False)
class Run:
    """A rule set's run on one snapshot: its plan, and once it is complete, its results.

    `tables` ends with `warnings`. `found` holds each finding's rows, as `outputs.found` gives them.
    `totals` go by name and unit, since revisions may differ in a total's unit.

    `_spans` has the numbers that each batch's rows took when they were added to an output. If the output was sorted
    again afterwards, `_moved` has that earlier number for each of its rows.
    """

    library: Library
    ruleset: RuleSet
    snapshot: Snapshot
    options: Options
    batches: list[Batch]
    tables: Tables = field(default_factory=Tables)
    found: dict[str, pl.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    calendars: dict[str, dict[str, str]] = field(default_factory=dict)
    has_exceptions: bool = False
    scope: RunScope = field(default_factory=RunScope)
    totals: dict[tuple[str, str], Tally] = field(default_factory=dict)
    is_replay: bool = False
    row_counts: dict[str, RowCount] = field(default_factory=dict)
    accounts: list[Account] = field(default_factory=list)
    _spans: dict[tuple[str, Batch], range] = field(default_factory=dict)
    _moved: dict[str, pl.Series] = field(default_factory=dict)
    _last: tuple[Batch, Evaluation] | None = None

    @property
    def passed(self) -> bool:
        """Whether the answer is complete, and nothing in it was corrected, rejected or short."""
        return self.scope.is_complete and not self.has_exceptions

    @property
    def days(self) -> list[date]:
        """The days that picked its revisions."""
        return sorted(day for batch in self.batches for day in batch.days)

    @property
    def revisions(self) -> list[Revision]:
        """The rule set's own, then those that they use."""
        every = dict.fromkeys(revision for batch in self.batches for revision in batch.program.revisions)
        return sorted(every, key=lambda revision: revision.ruleset != self.ruleset.name)

    @property
    def past_revisions(self) -> list[Revision]:
        """The earlier revisions whose figures a formula may read with `value_on`, though they judge no day here."""
        last_day = max(self.days, default=date.min)
        if self.options.at:
            last_day = max(last_day, self.options.at.astimezone(time_zone(self.ruleset.zone)).date())
        histories = {name: past for batch in self.batches for name, past in batch.program.histories.items()}
        if self.options.revision:
            histories.pop(self.ruleset.name, None)
        earlier = (each for past in histories.values() for each in past if each.days and each.days.first <= last_day)
        return [each for each in earlier if each not in self.revisions]

    @property
    def labels(self) -> list[str]:
        """Each revision with its sourcing, as people are shown it."""
        return [label_of(self.library, revision) for revision in self.revisions]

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

    def said(self, text: str) -> str:
        """Return the message of a warning or a gap as a sentence that can be worded in any language."""
        return self.options.sayings.of(text)

    def coded_columns(self, output: str) -> set[str]:
        """Return the columns of an output that hold the rules' codes, which have labels, and not a user's texts."""
        programs = (batch.program for batch in self.batches if output in batch.program.outputs)
        return {name for each in programs for name, node in each.outputs[output].columns.items() if each.codes_of(node)}

    @property
    def as_if(self) -> list[Revision]:
        """The revisions that judged it as if they were in force."""
        return [each for each in self.revisions if self.library.ruleset(each.ruleset).forced == each.id]

    def evaluation(self, batch: Batch) -> Evaluation:
        """Only one batch's columns are kept at a time; another's are computed again when asked for."""
        if not self._last or self._last[0] is not batch:
            self.forget_evaluation()
            only = (self.ruleset.judged_by, list(batch.days)) if len(self.batches) > 1 else None
            programs = [each.program for each in self.batches] if batch is self.batches[0] else []
            inputs = inputs_of(batch.program, self.snapshot, only, list(dict.fromkeys(programs)))
            self._last = (batch, Evaluation(batch.program, inputs, self.options))
        return self._last[1]

    def forget_evaluation(self) -> None:
        was_large, self._last = self._last and self._last[0].rows > 100_000, None
        if was_large:
            gc.collect()  # its queues and row evaluators refer to themselves

    def rows_behind(self, batch: Batch, name: str, numbers: Iterable[int]) -> dict[int, int]:
        """For those of an output's rows that this batch gave, the rows of the table behind the output."""
        span, moved = self._spans.get((name, batch), range(0)), self._moved.get(name)
        shown = pl.Series(list(numbers), dtype=pl.UInt32)
        added = pick(moved, shown) if moved is not None else shown
        is_ours = added.is_between(span.start, span.stop, closed="left")
        if not is_ours.any():
            return {}
        order = output_order(self.evaluation(batch), batch.program.outputs[name])
        rows = added.filter(is_ours) - span.start
        return dict(zip(shown.filter(is_ours), rows if order is None else pick(order, rows), strict=True))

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
                message = say(
                    "Revision `{revision}` has no choice `{choice}` for `{reading}`.",
                    revision=batch.program.revisions[0].id,
                    choice=choice,
                    reading=reading,
                )
                raise UsageError(Problem("unknown-reading", message, hint=suggest(choice, declared.choices)))
    return Run(library, ruleset, snapshot, options, batches)


def run(library: Library, name: str, snapshot: Snapshot, options: Options) -> Run:
    return complete(prepare(library, name, snapshot, options))


def complete(result: Run, reckoning: Reckoning | None = None) -> Run:
    """Evaluate a prepared run. A `reckoning` is shown each batch while its columns are at hand."""
    hits: _Parts = {}
    keys, interleaved = Tables(), _interleaved_outputs(result)
    warnings, notes, daily = list[pl.DataFrame](), list[str](), DailyData(result.ruleset.judged_by, result.days)
    on_disk = len(result.batches) > 1 and sum(batch.rows for batch in result.batches) > planning.BATCH_ROWS
    for batch in accepted(result):
        frames, orders = dict[str, pl.DataFrame](), dict[str, Index]()
        steps: list[Callable[[], None]] = [
            partial(_for_each_output, result, batch, output_table, frames),
            partial(_for_each_output, result, batch, output_order, orders),
            partial(_add_warnings, result, batch, warnings),
            partial(_add_totals, result, batch),
        ]
        for step in result.evaluation(batch).together(steps):
            step()
        _place_outputs(result, batch, frames)
        steps = [
            partial(_add_outputs, result, frames, orders, on_disk),
            partial(_add_findings, result, batch, orders, hits),
        ]
        for step in result.evaluation(batch).together(steps):
            step()
        _add_sort_keys(result, batch, {name: orders[name] for name in interleaved & orders.keys()}, keys, on_disk)
        notes += map(result.said, alerts.raised(result.evaluation(batch), batch.program.notes)["message"])
        daily.add(result.evaluation(batch))
        if reckoning:
            reckoning.add(result.evaluation(batch), set(warnings[-1]["code"].unique()))
        for title, calendar in result.evaluation(batch).calendars.items():
            result.calendars[title] = dict(sorted((result.calendars.get(title, {}) | calendar.used).items()))
    for declared, figures, names in daily.absences(result.ruleset.zone, result.options.at):
        messages = partial(result.options.sayings.make, declared.message, figures, len(names))
        row = {"code": str(declared.note.name), "message": messages(declared.hint)}
        warnings.append(pl.DataFrame(row | {"clauses": ";".join(declared.note.cites)}, alerts.COLUMNS))
        if reckoning:
            reckoning.survey.add_all(declared.note.name, messages(), names, result.said)
    result.tables.add("warnings", pl.concat(warnings).unique(maintain_order=True))
    result.found = {name: pl.concat(parts, how="vertical_relaxed") for name, parts in hits.items()}
    if on_disk and keys:
        result.forget_evaluation()
    for name in keys:
        _sort_across_batches(result, name, keys.scan(name), on_disk)
    result.has_exceptions = any(result.findings[name].strict and len(rows) for name, rows in result.found.items())
    unused = [
        say("The reading `{name}` plays no part in the revisions used.", name=name)
        for name in result.options.readings
        if name not in result.readings
    ]
    stale = stale_notes(result.library, result.revisions, result.days) if reckoning else []
    result.notes = list(dict.fromkeys([*notes, *unused, *result.snapshot.notes, *stale]))
    return result


def accepted(run: Run) -> Iterator[Batch]:
    """Each batch, once it is read and not refused. After a fault, the rest are only searched for more."""
    faults, done, total = Faults(), 0, sum(len(batch.days) for batch in run.batches)
    keys: dict[str, pl.DataFrame] = {}
    for batch in run.batches:
        if run.options.progress and len(run.batches) > 1:
            run.options.progress(say("Days"), done, total)
        with faults.gathering():
            if run.options.clauses:
                finder_of(run.evaluation(batch))  # so that a queue finds its clauses while it decides
            alerts.refuse(run.evaluation(batch))
            if len(run.batches) > 1:
                _refuse_keys_of_earlier_days(run, batch, keys)
        if not faults.problems:
            yield batch
        done += len(batch.days)
    faults.refuse()
    if run.options.progress and len(run.batches) > 1:
        run.options.progress(say("Days"), done, total)


def _refuse_keys_of_earlier_days(run: Run, batch: Batch, earlier: dict[str, pl.DataFrame]) -> None:
    """A key that does not hold the day can repeat between batches. `earlier` gathers each table's keys."""
    for name, spec in batch.program.inputs.items():
        is_dated = any(field.name == run.ruleset.judged_by for field in spec.fields)
        if is_dated and spec.key and run.ruleset.judged_by not in spec.key:
            table = run.evaluation(batch).loaded(spec)
            keys = table.frame.drop(field.name for field in spec.fields if field.name not in spec.key)
            earlier[name] = pl.concat([earlier.get(name, keys.clear()), keys], how="diagonal_relaxed")
            refuse_duplicates(replace(table, frame=earlier[name]), spec.key, run.ruleset.zone)


def _for_each_output(run: Run, batch: Batch, work: Callable[[Evaluation, Output], T], results: dict[str, T]) -> None:
    for name, output in batch.program.outputs.items():
        results[name] = work(run.evaluation(batch), output)


def _place_outputs(run: Run, batch: Batch, frames: dict[str, pl.DataFrame]) -> None:
    for name, frame in frames.items():
        earlier = run.tables.height(name) if name in run.tables else 0
        run._spans[name, batch] = range(earlier, earlier + len(frame))


def _add_outputs(run: Run, frames: dict[str, pl.DataFrame], orders: dict[str, Index], on_disk: bool) -> None:
    """Move each of the `frames` into the run's tables."""
    for name, order in orders.items():
        frame = frames.pop(name)
        run.tables.add(name, frame if order is None else frame[order], on_disk)


def _add_findings(run: Run, batch: Batch, orders: dict[str, Index], hits: _Parts) -> None:
    for name, finding in batch.program.findings.items():
        rows = found(run.evaluation(batch), finding, orders[finding.output])
        hits.setdefault(name, []).append(rows.with_columns(rows[INDEX] + run._spans[finding.output, batch].start))


def _add_sort_keys(run: Run, batch: Batch, orders: dict[str, Index], keys: Tables, on_disk: bool) -> None:
    for name, order in orders.items():
        unsorted = sort_keys(run.evaluation(batch), batch.program.outputs[name])
        keys.add(name, unsorted if order is None else unsorted[order], on_disk)


def _add_warnings(run: Run, batch: Batch, warnings: list[pl.DataFrame]) -> None:
    warnings.append(alerts.raised(run.evaluation(batch), batch.program.warnings))


def _add_totals(run: Run, batch: Batch) -> None:
    for name, total in batch.program.totals.items():
        key, tally = (name, total.term.type.symbol), tally_of(run.evaluation(batch), total)
        run.totals[key] = added([run.totals[key], tally]) if key in run.totals else tally


def _interleaved_outputs(run: Run) -> set[str]:
    """The outputs in which a later batch's rows may belong before an earlier one's."""
    if len(run.batches) < 2:
        return set()
    days = [day for batch in run.batches for day in batch.days]
    follow_the_calendar = days == sorted(days)
    return {
        name
        for batch in run.batches
        for name, output in batch.program.outputs.items()
        if not (follow_the_calendar and output.order[:1] == (run.ruleset.judged_by,))
    }


def _sort_across_batches(run: Run, name: str, keys: pl.LazyFrame, on_disk: bool) -> None:
    if not run.tables.height(name):
        return
    order = in_order(keys.select(pl.nth(n)).collect().to_series() for n in range(len(keys.collect_schema())))
    if order.is_sorted():
        return
    run.tables.reorder(name, order, on_disk)
    run._moved[name], new_numbers = order, order.arg_sort()
    for finding, rows in run.found.items():
        if run.findings[finding].output == name:
            run.found[finding] = rows.with_columns(pick(new_numbers, rows[INDEX]).alias(INDEX)).sort(INDEX)


def execute(library: Library, ruleset: str, snapshot: Snapshot, options: Options) -> Run:
    reckoning = Reckoning(snapshot, library, ruleset)
    planned = prepare(library, ruleset, snapshot, options)
    drafts = drafts_asked_for(planned)
    done = complete(planned, reckoning)
    done.row_counts, done.accounts = reckoning.row_counts, list(reckoning.accounts.values())
    done.scope = reckoning.scope({batch.program: None for batch in done.batches}, done.tables, done.days)
    broken = [Doubt("broken_seal", message) for message in seal_warnings(library, done.revisions)]
    doubts = (*broken, *drafts, *reckoning.doubts)
    if rows := [(code, options.sayings.keep(message), None) for code, message in doubts]:
        done.tables["warnings"] = pl.concat([pl.DataFrame(rows, alerts.COLUMNS, orient="row"), done.tables["warnings"]])
    return done


def drafts_asked_for(run: Run) -> list[Doubt]:
    """Return a warning for each draft that judges a run's days, or that its formulas look back at.

    Once a rule set has any seal, a draft or an edit under a broken seal is refused unless it is asked for.
    """
    library, options, warnings = run.library, run.options, []
    for revision in (each for each in (*run.revisions, *run.past_revisions) if is_draft(library, each)):
        name, judges = f"{revision.ruleset} {revision.id}", revision in run.revisions
        if not standing_of(library, revision).is_alarming and not recorded(library, revision.ruleset):
            continue
        is_own = revision.ruleset == run.ruleset.name and judges
        if not options.drafts and not (is_own and options.revision):
            why = seal_warnings(library, [revision]) or [say("{name} is a draft: it has not been sealed.", name=name)]
            role = say("It would judge these days.") if judges else say("A formula looks back at its figures.")
            ways = listed([Option("drafts"), Option("revision", revision.id) if is_own else ""], OR)
            standing = standing_of(library, revision)
            is_edited = standing.seal == "broken" and not (standing.upgrade or standing.is_rebased)
            template = "Have it signed, with `congruo seal {words}`; or ask for it as it is, with {ways}."
            words = listed([name, Option("by", "NAME"), Option("reseal") if is_edited else ""], " ")
            hint = say(template, words=words, ways=ways)
            raise InputError(Problem("draft", listed([why[0], role], " "), revision.id.place, hint))
        if judges:
            warnings.append(Doubt("draft", say("{name} is a draft, and judged these days on request.", name=name)))
        else:
            warnings.append(
                Doubt("draft", say("{name} is a draft, and a formula looks back at its figures.", name=name))
            )
    return warnings


def instant(at: str | datetime | None, ruleset: RuleSet) -> datetime | None:
    """Read the instant to judge at, which is the rule set's local time if it has no offset. `now` reads the clock."""
    if at is None:
        return None
    text = at if isinstance(at, str) else at.isoformat()
    if text.strip().lower() in ("now", "adesso"):
        return datetime.now(UTC).replace(microsecond=0)
    moment: datetime = read_value(text, TIME, ruleset.zone, listed([Option("at")]))
    return moment
