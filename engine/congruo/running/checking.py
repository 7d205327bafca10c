"""Reading a snapshot, and trying the rules' refusals and warnings on it, without giving any result."""

from dataclasses import dataclass
from typing import Any, Unpack

from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.run import accepted, prepare
from congruo.output.terminal import counted
from congruo.rulesets.programs import program_for
from congruo.running.request import RunOptions, request
from congruo.snapshots import Account, Sources


@dataclass(frozen=True)
class Checked:
    """A snapshot that a run would accept.

    `absent` names the optional tables that it lacks. `warnings` holds the first of each code.
    """

    ruleset: str
    revisions: tuple[str, ...]
    tables: tuple[Account, ...]
    absent: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def as_json(self) -> dict[str, Any]:
        return {"format": 1, **vars(self), "tables": [account._asdict() for account in self.tables]}

    def __str__(self) -> str:
        lines = []
        for account in self.tables:
            rows = counted(account.rows, "row")
            renamed = [f"`{header}` as {name}" for name, header in account.headers.items() if header != name]
            lines += [f"{account.table}: {rows} from {account.source}", f"  {'; '.join(account.how)}"]
            lines += [f"  read {', '.join(renamed)}"] * bool(renamed)
        lines += [f"Optional, and not given: {', '.join(self.absent)}."] * bool(self.absent)
        lines += [f"WARNING {warning}" for warning in self.warnings]
        lines += [f"Note: {note}" for note in self.notes]
        return "\n".join([*lines, f"No faults for {', '.join(self.revisions)}."])


def check(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> Checked:
    """Say how each table is read, or raise InputError with the faults for which a run would be refused."""
    library, tables, chosen = request(ruleset, snapshot, **options)
    rules, notes, accounts = library.ruleset(ruleset), [], dict[tuple[str, str], Account]()
    warnings: dict[str, str] = {}
    if rules.judged_by == "now" and chosen.at is None:
        programs = [program_for(library, rules.revision(chosen.revision) if chosen.revision else rules.latest)]
        tables.load(programs[0].inputs.values(), rules.zone)
        accounts = {account[:2]: account for account in tables.accounts}
        notes = ["Without --at, only the files were checked, not what the rules refuse."]
    else:
        programs, run = [], prepare(library, ruleset, tables, chosen)
        for batch in accepted(run):
            raised = alerts.raised(run.evaluation(batch), batch.program.warnings)
            for code, message, _ in raised.unique("code", keep="first", maintain_order=True).rows():
                warnings.setdefault(code, f"{code}: {message}")
            programs.append(batch.program)
            accounts |= {account[:2]: account for account in tables.accounts}
    for doubt in tables.doubts:
        warnings.setdefault(doubt.code, f"{doubt.code}: {doubt.message}")
    given = {account.table for account in accounts.values()}
    return Checked(
        ruleset,
        tuple(dict.fromkeys(program.revisions[0].label for program in programs)),
        tuple(accounts.values()),
        tuple(dict.fromkeys(name for program in programs for name in program.inputs if name not in given)),
        (*tables.notes, *notes),
        tuple(warnings.values()),
    )
