"""Trying the rules on a snapshot to say how it is read and what is wrong with it, without giving any result."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any, Unpack

import polars as pl

from congruo.evaluation.accounting.reading import inputs_of
from congruo.evaluation.accounting.reckoning import Reckoning, RowCount
from congruo.evaluation.accounting.scope import RunScope
from congruo.evaluation.runs.outputs import Tables
from congruo.evaluation.runs.run import execute
from congruo.messages import Option, counted, listed, say
from congruo.output.scope import extent_lines, gap_lines
from congruo.output.terminal import Line, as_plain_text
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.model import Program
from congruo.rulesets.programs import usual_program
from congruo.running.request import RunOptions, request
from congruo.snapshots.snapshot import Snapshot
from congruo.snapshots.sources import Sources
from congruo.snapshots.table import Account


@dataclass(frozen=True)
class CheckedSnapshot:
    """A snapshot that a run would accept.

    `absent` names the optional tables that it lacks. `warnings` holds each doubt about the snapshot,
    and the first of each code that the rules raise.
    """

    ruleset: str
    revisions: list[str]
    tables: list[Account]
    absent: list[str]
    notes: list[str]
    warnings: list[str]
    row_counts: dict[str, RowCount]
    scope: RunScope

    def to_dict(self) -> dict[str, Any]:
        tables = [account._asdict() for account in self.tables]
        counts = {name: count._asdict() for name, count in self.row_counts.items()}
        return {"format": 1, **vars(self), "tables": tables, "row_counts": counts, "scope": self.scope.to_dict()}

    def lines(self) -> list[Line]:
        lines = []
        for table, parts in groupby(self.tables, lambda account: account.table):
            lines += [line for account in parts for line in _how_read(account)]
            if (count := self.row_counts.get(table)) and count.left_out:
                text = say("of {count:,} read, these play no part: {reasons}", count=count.read, reasons=count.reasons)
                lines.append(Line(text, depth=1))
        if self.absent:
            lines.append(Line(say("Optional, and not given: {tables}.", tables=listed(self.absent))))
        lines += [Line(say("WARNING {warning}", warning=warning)) for warning in self.warnings]
        lines += [Line(say("Note: {note}", note=note)) for note in self.notes]
        template = "No faults for {revisions}, with {warnings}." if self.warnings else "No faults for {revisions}."
        verdict = say(template, revisions=listed(self.revisions), warnings=counted(len(self.warnings), "warning"))
        return [*lines, *extent_lines(self.scope), *(gap_lines(self.scope) or [Line(verdict)])]

    def __str__(self) -> str:
        return as_plain_text(self.lines())


def _how_read(account: Account) -> list[Line]:
    heading = say(
        "{table}: {rows} from {source}", table=account.table, rows=counted(account.rows, "row"), source=account.source
    )
    lines = [Line(heading), Line(listed(account.how, "; "), depth=1)]
    renamed = {name: header for name, header in account.headers.items() if header != name}
    if pairs := listed(say("`{header}` as {name}", header=header, name=name) for name, header in renamed.items()):
        lines.append(Line(say("read {headers}", headers=pairs), depth=1))
    return lines


def check(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> CheckedSnapshot:
    """Say how each table is read, or raise InputError with the faults for which a run would be refused."""
    library, tables, chosen = request(ruleset, snapshot, **options)
    rules = library.ruleset(ruleset)
    if rules.judged_by == "now" and chosen.at is None:
        return _files_alone(
            usual_program(library, rules.revision(chosen.revision) if chosen.revision else rules.latest), tables
        )
    run = execute(library, ruleset, tables, chosen)
    is_shown = pl.col("clauses").is_null() | pl.col("code").is_first_distinct()
    shown = run.tables["warnings"].filter(is_shown).rows()
    warnings: list[str] = [listed([code, run.said(message)], ": ") for code, message, _ in shown]
    programs = [batch.program for batch in run.batches]
    labels = list(dict.fromkeys(label for program in programs for label in _labels(program)))
    absent = _absent(programs, run.accounts)
    return CheckedSnapshot(ruleset, labels, run.accounts, absent, tables.notes, warnings, run.row_counts, run.scope)


def _files_alone(program: Program, tables: Snapshot) -> CheckedSnapshot:
    """Check the files of a rule set that cannot run without an instant."""
    library, revision = program.library, program.revisions[0]
    reckoning = Reckoning(tables, library, revision.ruleset)
    inputs_of(program, tables, run_by=[program])
    reckoning.add_files(program)
    note = say("Without {at}, only the files were checked, not what the rules refuse.", at=Option("at"))
    return CheckedSnapshot(
        revision.ruleset,
        _labels(program),
        tables.accounts,
        _absent([program], tables.accounts),
        [*tables.notes, note],
        [listed(doubt, ": ") for doubt in reckoning.doubts],
        reckoning.row_counts,
        reckoning.scope([], Tables(), []),
    )


def _labels(program: Program) -> list[str]:
    return [label_of(program.library, each) for each in (program.revisions[0], program.extended) if each]


def _absent(programs: list[Program], accounts: list[Account]) -> list[str]:
    given = {account.table for account in accounts}
    return list(dict.fromkeys(name for program in programs for name in program.inputs if name not in given))
