"""Reading a snapshot, and trying the rules' refusals and warnings on it, without giving any result."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, Unpack

from congruo.evaluation.accounting.reading import inputs_of
from congruo.evaluation.accounting.reckoning import Reckoning, RowCount
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.execution import drafts_asked_for
from congruo.evaluation.runs.run import accepted, prepare
from congruo.messages import counted
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.programs import program_for
from congruo.running.request import RunOptions, request
from congruo.snapshots.sources import Sources
from congruo.snapshots.table import Account


@dataclass(frozen=True)
class CheckedSnapshot:
    """A snapshot that a run would accept.

    `absent` names the optional tables that it lacks. `warnings` holds each doubt about the snapshot,
    and the first of each code that the rules raise.
    """

    ruleset: str
    revisions: tuple[str, ...]
    tables: tuple[Account, ...]
    absent: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    row_counts: dict[str, RowCount] = field(default_factory=dict, hash=False)

    def as_json(self) -> dict[str, Any]:
        tables = [account._asdict() for account in self.tables]
        counts = {name: count._asdict() for name, count in self.row_counts.items()}
        return {"format": 1, **vars(self), "tables": tables, "row_counts": counts}

    def __str__(self) -> str:
        lines = []
        for table, parts in groupby(self.tables, lambda account: account.table):
            for account in parts:
                lines += _how_read(account)
            if (count := self.row_counts.get(table)) and count.left_out:
                lines.append(f"  of {count.read:,} read, these play no part: {count.reasons}")
        if self.absent:
            lines.append(f"Optional, and not given: {', '.join(self.absent)}.")
        lines += [f"WARNING {warning}" for warning in self.warnings]
        lines += [f"Note: {note}" for note in self.notes]
        caveat = f", with {counted(len(self.warnings), 'warning')}" if self.warnings else ""
        return "\n".join([*lines, f"No faults for {', '.join(self.revisions)}{caveat}."])


def _how_read(account: Account) -> list[str]:
    lines = [f"{account.table}: {counted(account.rows, 'row')} from {account.source}", f"  {'; '.join(account.how)}"]
    if renamed := [f"`{header}` as {name}" for name, header in account.headers.items() if header != name]:
        lines.append(f"  read {', '.join(renamed)}")
    return lines


def check(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> CheckedSnapshot:
    """Say how each table is read, or raise InputError with the faults for which a run would be refused."""
    library, tables, chosen = request(ruleset, snapshot, **options)
    rules, notes, accounts = library.ruleset(ruleset), [], dict[tuple[str, str], Account]()
    reckoning = Reckoning(tables, rules.judged_by)
    declared: dict[str, str] = {}
    if rules.judged_by == "now" and chosen.at is None:
        programs = [program_for(library, rules.revision(chosen.revision) if chosen.revision else rules.latest)]
        inputs_of(programs[0], tables, run_by=programs)
        reckoning.add_files(programs[0])
        accounts = {(account.table, account.source): account for account in tables.accounts}
        notes = ["Without --at, only the files were checked, not what the rules refuse."]
    else:
        programs, run = [], prepare(library, ruleset, tables, chosen)
        drafts_asked_for(run)
        for batch in accepted(run):
            raised = alerts.raised(run.evaluation(batch), batch.program.warnings)
            for code, message, _ in raised.unique("code", keep="first", maintain_order=True).rows():
                declared.setdefault(code, message)
            reckoning.add(run.evaluation(batch))
            programs.append(batch.program)
            accounts |= {(account.table, account.source): account for account in tables.accounts}
    given = {account.table for account in accounts.values()}
    return CheckedSnapshot(
        ruleset,
        tuple(dict.fromkeys(label_of(library, program.revisions[0]) for program in programs)),
        tuple(accounts.values()),
        tuple(dict.fromkeys(name for program in programs for name in program.inputs if name not in given)),
        (*tables.notes, *notes),
        tuple(f"{code}: {message}" for code, message in [*reckoning.doubts, *declared.items()]),
        reckoning.row_counts,
    )
