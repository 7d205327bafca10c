"""The account of a run's input rows and the doubts about them, gathered batch by batch."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import NamedTuple

from congruo.errors import InputError, Problem, suggest
from congruo.evaluation.accounting.idle import LATER, NOT_IN_FORCE, REPLACED, IdleRows, Tie, Timing
from congruo.evaluation.accounting.scope import (
    ALL_LATER,
    NOT_JUDGED,
    NOT_READ,
    NOTHING_JUDGED,
    RunScope,
    Survey,
    days_and_periods,
)
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs.outputs import Tables
from congruo.language.values import plain
from congruo.messages import Notation, Option, listed, plural, say
from congruo.rulesets.compiling.module import with_extended
from congruo.rulesets.loading.library import Library
from congruo.rulesets.model import Input, Program
from congruo.rulesets.programs import declared_inputs
from congruo.snapshots.faults import quoted
from congruo.snapshots.loaded import LoadedTable
from congruo.snapshots.readers.grid import Doubt, IgnoredColumn
from congruo.snapshots.snapshot import Snapshot
from congruo.snapshots.table import Account
from congruo.snapshots.unused import Unused


class RowCount(NamedTuple):
    """How many rows of a table were read, and how many of them played no part, by reason."""

    read: int
    left_out: dict[str, int]

    @property
    def reasons(self) -> str:
        return listed(_left_out_text(reason, count) for reason, count in self.left_out.items())


def _left_out_text(reason: str, count: int) -> str:
    if reason == LATER:
        return plural(count, "{count:,} later than {at}", "{count:,} later than {at}", at=Option("at"))
    if reason == REPLACED:
        return plural(count, "{count:,} replaced", "{count:,} replaced")
    if reason == NOT_IN_FORCE:
        return say("{count:,} not in force", count=count)
    return say("{count:,} {reason}", count=count, reason=reason)


class Reckoning:
    """The account of a snapshot's rows, and the doubts about them, gathered batch by batch.

    A table without the column by which the snapshot is cut into batches comes whole with each.
    """

    def __init__(self, snapshot: Snapshot, library: Library, name: str) -> None:
        self._library, ruleset = library, library.ruleset(name)
        self._snapshot, self._ruleset, self._day = snapshot, ruleset, ruleset.judged_by
        self.survey = Survey(snapshot.layout.expected_gaps, ruleset.zone, self._day)
        self.accounts: dict[tuple[str, str], Account] = {}
        self._specs: dict[str, Input] = {}
        self._idle: dict[str, Counter[str]] = {}
        self._first_later: dict[str, str] = {}
        self._essential: set[str] = set()
        self._doubts: list[Doubt] = []

    def add(self, evaluation: Evaluation, warned_of: Collection[str]) -> None:
        """Take in a batch that the rules have accepted, and that raised the warnings with these codes."""
        self.survey.add_warnings(evaluation, warned_of)
        program = evaluation.program
        timing = program.analysed(Timing)
        for name, spec in program.inputs.items():
            is_cut = any(field.name == self._day for field in spec.fields)
            if is_cut or name not in self._idle:
                self._idle.setdefault(name, Counter()).update(self._snapshot.joins[name].left_out)
                with suppress(InputError):  # a formula that no result needs must not stop the run
                    self._add_table(evaluation, timing, name)
        self.add_files(program)

    def add_files(self, program: Program) -> None:
        """What the tables show by themselves, with no rule evaluated."""
        self._specs |= declared_inputs(program)
        self.accounts |= {(account.table, account.source): account for account in self._snapshot.accounts}
        self._doubts += [doubt for ledger in self._snapshot.joins.values() for doubt in ledger.doubts]

    @property
    def row_counts(self) -> dict[str, RowCount]:
        """Those of each table that the snapshot has."""
        counts = {}
        for name in (name for name in self._specs if name in self._snapshot.ledgers):
            ledger = self._snapshot.ledgers[name]
            left_out = ledger.left_out + self._idle.get(name, Counter())
            counts[name] = RowCount(ledger.rows + ledger.left_out.total(), dict(left_out))
        return counts

    @cached_property
    def unused(self) -> list[Unused]:
        """What was given and not read. Ask only once every batch is in."""
        return self._snapshot.unread(list(self._specs.values()), self.accounts.values())

    @property
    def doubts(self) -> list[Doubt]:
        unread = (Doubt(NOT_READ, each.message) for each in self.unused if each.is_gap)
        return list(dict.fromkeys([*unread, *self._all_later(self._first_later), *self._doubts]))

    def scope(self, programs: Collection[Program], tables: Tables, days: list[date]) -> RunScope:
        """Return the scope of the finished run that has these result tables. With no `programs`, nothing was run."""
        for doubt in (*(each for each in self.doubts if each.code == NOT_READ), *self._all_later(self._essential)):
            self.survey.add(doubt.code, doubt.message)
        self._refuse_unknown_gaps(programs)
        if programs:
            self.survey.add_results(programs, tables)
        rows = {self._ruleset.called(name): tables.height(name) for name in tables if name != "warnings"}
        keyed_days, periods = days_and_periods(programs, tables)
        unused_rows = {name: count.left_out for name, count in self.row_counts.items() if count.left_out}
        extent = RunScope(days or sorted(keyed_days), periods, rows, unused=self.unused, unused_rows=unused_rows)
        return self.survey.completed(extent)

    def _refuse_unknown_gaps(self, programs: Collection[Program]) -> None:
        """One layout serves every revision, so a gap of any of them is known."""
        used = (revision for program in programs for revision in program.revisions)
        known = {NOT_JUDGED, NOTHING_JUDGED, ALL_LATER}
        for text in (revision.text for revision in (*with_extended(self._library, self._ruleset), *used)):
            warnings = text.section("warnings")
            known.update(
                text.section("every_day"), (code for code in warnings if warnings.section(code).says_yes("gap"))
            )
        for code in (each.code for each in self._snapshot.layout.expected_gaps if each.code not in known):
            hint = say("List the file or sheet under `ignore`.") if code == NOT_READ else suggest(code, known)
            message = say("`{code}` is not a gap that can be expected.", code=code)
            raise InputError(Problem("layout", message, code.place, hint))

    def _add_table(self, evaluation: Evaluation, timing: Timing, name: str) -> None:
        idle, table = IdleRows(evaluation, timing, name), evaluation.inputs[name]
        counts = idle.counts()
        self._idle[name].update(counts)
        if LATER in counts and name not in self._first_later:
            column = timing.arrivals[name]
            time = Notation(plain(table.frame[column][0], evaluation.program.zone))
            self._first_later[name] = say("{cell} has {time}.", cell=table.cell(0, column), time=time)
            if not evaluation.program.inputs[name].optional or timing.is_judged(name):
                self._essential.add(name)
        if tie := idle.tie():
            self._doubts.append(_same_instant(table, tie, self._snapshot.ledgers[name].ignored))

    def _all_later(self, tables: Collection[str]) -> Iterator[Doubt]:
        for name, example in self._first_later.items():
            if name in tables and self._idle[name][LATER] >= self._snapshot.ledgers[name].rows:
                later = say(
                    "Every row of `{table}` is later than the instant judged, so none plays a part.", table=name
                )
                advice = say("Check that instant, and that the day and the month are not swapped.")
                yield Doubt(ALL_LATER, listed([later, example, advice], " "))


def _same_instant(table: LoadedTable, tie: Tie, ignored: list[IgnoredColumn]) -> Doubt:
    loser, winner = table.cell(tie.loser), table.cell(tie.winner)
    other = say("row {row}", row=winner.row) if winner.file == loser.file and isinstance(winner.row, int) else winner
    sentences: list[str] = [
        say(
            "{loser} is replaced by {other}, which has the same `{column}`.",
            loser=loser,
            other=other,
            column=tie.column,
        )
    ]
    if tie.rows > 1:
        sentences.append(say("So are {rows:,} rows in all.", rows=tie.rows))
    if ignored:
        sentences.append(
            say("The column {column} is not read, and may tell them apart.", column=quoted(ignored[0].place.column))
        )
    else:
        sentences.append(say("If both should count, add them up in one row."))
    return Doubt("same_instant", listed(sentences, " "))
