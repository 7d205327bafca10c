"""What verifying a record found: its digests and its recomputation, each apart."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any, Self

from congruo.evaluation.calendars import WorkingDays
from congruo.evaluation.run import Run
from congruo.language.tree import FaultError
from congruo.review.outcomes.comparison import Difference, engine_warnings
from congruo.review.records import record
from congruo.review.records.archive import Archive


@dataclass(frozen=True)
class Verification:
    """`alterations` are members whose digests fail. `differences` and `faults` come from recomputing."""

    digest: str
    description: dict[str, Any]
    members: int
    alterations: dict[str, str]
    differences: list[Difference] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    rows: int = 0
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, archive: Archive, description: dict[str, Any], run: Run) -> Self:
        differences, faults = record.check_results(run, archive.under("results"))
        faults += [
            f"{record.DESCRIPTION} gives its {name} as {_listed(description[name])}; they come out as {_listed(value)}."
            for name, value in record.claims(run).items()
            if description[name] != value
        ]
        rows, notes = sum(map(len, run.tables.values())), engine_warnings(run) + _calendar_notes(run)
        return cls(
            archive.digest, description, len(archive.listed), archive.alterations, differences, faults, rows, notes
        )

    @classmethod
    def refused(cls, archive: Archive, description: dict[str, Any], why: str) -> Self:
        faults = [f"The run gives no result: {why}"]
        return cls(archive.digest, description, len(archive.listed), archive.alterations, faults=faults)

    @property
    def reproduced(self) -> bool:
        return not (self.differences or self.faults)

    @property
    def passed(self) -> bool:
        return self.reproduced and not self.alterations

    def to_dict(self, shown: int = 20) -> dict[str, Any]:
        return {
            "format": 1,
            "passed": self.passed,
            "digest": self.digest,
            "record": {name: value for name, value in self.description.items() if name != "calendars"},
            "digests": {"passed": not self.alterations, "members": self.members, "altered": self.alterations},
            "recomputation": {
                "passed": self.reproduced,
                "rows": self.rows,
                "faults": self.faults,
                "tables": {each.name: each.to_dict(shown) for each in self.differences},
            },
            "notes": self.notes,
        }


def _listed(claim: list[str] | dict[str, object]) -> str:
    return ", ".join(claim if isinstance(claim, list) else (f"{k}={v}" for k, v in claim.items())) or "none"


def _calendar_notes(run: Run) -> list[str]:
    """The recorded days prevail, so say where today's holidays library disagrees with them."""
    notes = []
    declared = {name: each for batch in run.batches for name, each in batch.program.calendars.items()}
    for name, used in run.calendars.items():
        today = WorkingDays(declared[name].country, set(), {})
        odd = [day for day, kind in used.items() if kind != "closed" and _is_worked(today, day) != (kind == "working")]
        if odd:
            days = ", ".join(f"{day} ({used[day]})" for day in odd[:10]) + ", ..." * (len(odd) > 10)
            notes.append(f"The record's calendar `{name}` was used. Today's list of holidays disagrees on {days}.")
    return notes


def _is_worked(calendar: WorkingDays, day: str) -> bool | None:
    try:
        return calendar.add(date.fromisoformat(day) - timedelta(days=1), 1).isoformat() == day
    except FaultError:
        return None
