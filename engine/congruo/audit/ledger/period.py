"""Accounts for a stretch of a ledger's days: each day's status, the totals, and the rules that judged."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from congruo.audit.ledger.entries import Chain, Damage, Entry, FiledDay, FiledRevision
from congruo.errors import Problem, UsageError
from congruo.evaluation.runs.outputs import Tally, added
from congruo.messages import Option, say
from congruo.rulesets.loading.translations import label, sentence, stored

MOST_DAYS = 3660
PROVISIONAL, DAMAGED = "provisional", "damaged"

Status = Literal["clean", "exceptions", "incomplete", "missing"]
Daily = dict[date, Tally]


@dataclass
class AccountedDay:
    """One day of one rule set. `runs` are those that judged it, of which the last supersedes the others.

    If it `is_lost`, a later entry has superseded them all, and that entry is gone or unsound.
    """

    day: date
    runs: list[tuple[Entry, FiledDay]] = field(default_factory=list)
    is_damaged: bool = False
    is_lost: bool = False

    @property
    def current(self) -> tuple[Entry, FiledDay] | None:
        return self.runs[-1] if self.runs and not self.is_lost else None

    @property
    def entry(self) -> Entry | None:
        return self.current[0] if self.current else None

    @property
    def superseded(self) -> list[Entry]:
        return [entry for entry, _ in self.runs if entry is not self.entry]

    @property
    def exceptions(self) -> dict[str, int]:
        return self.current[1].exceptions if self.current else {}

    @property
    def doubts(self) -> list[str]:
        """The codes of all that makes it incomplete."""
        found = [DAMAGED] if self.is_damaged else []
        if self.current:
            entry, filed = self.current
            found += [*filed.doubts, PROVISIONAL] if entry.is_provisional(filed) else filed.doubts
        return found

    @property
    def status(self) -> Status:
        if self.doubts:
            return "incomplete"
        return "missing" if not self.runs else "exceptions" if self.exceptions else "clean"


@dataclass
class PeriodTotal:
    """A total on each day, and split `by` its columns. It is whole only if it has no `lacking` day."""

    name: str
    says: str
    unit: str
    days: Daily = field(default_factory=dict)
    by: dict[str, dict[str, Daily]] = field(default_factory=dict)
    lacking: list[date] = field(default_factory=list)
    coded: set[str] = field(default_factory=set)

    @property
    def tally(self) -> Tally:
        return added(self.days.values())

    def largest(self, column: str) -> list[tuple[str, Tally]]:
        """Return the names in a column with their sums, the largest first."""
        sums = [(name, added(days.values())) for name, days in self.by[column].items()]
        return sorted(sums, key=lambda item: (-item[1].known.copy_abs(), item[0]))


class Judging(NamedTuple):
    """Days that were judged by the same revisions, in the same standing and with the same readings."""

    revisions: dict[str, FiledRevision]
    readings: dict[str, str]
    days: list[date]


@dataclass
class RuleSetPeriod:
    """The days of one rule set. Those of different rule sets never supersede one another, and are never added up.

    An entry holds the rules' sentences as they are written. The catalogue in the rule set's `folder` translates them.
    """

    ruleset: str
    days: list[AccountedDay]
    folder: Path

    def said(self, text: str) -> str:
        return sentence(stored(text, self.folder))

    def label(self, name: str) -> str:
        return label(name, stored(name, self.folder), name)

    def with_status(self, status: Status) -> list[date]:
        return [each.day for each in self.days if each.status == status]

    @property
    def entries(self) -> dict[date, Entry]:
        """The entry that counts for each day that has one."""
        return {filed.day: entry for entry, filed in self._current()}

    @cached_property
    def totals(self) -> list[PeriodTotal]:
        """The figures of a damaged day count for nothing, since they may be altered or superseded."""
        found: dict[tuple[str, str], PeriodTotal] = {}
        splits: dict[tuple[str, str, date], set[str]] = {}
        for _, filed in (each.current for each in self.days if each.current and not each.is_damaged):
            for part in filed.totals:
                if not (total := found.get((part.name, part.unit))):
                    total = found[part.name, part.unit] = PeriodTotal(part.name, self.said(part.says), part.unit)
                total.days[filed.day], splits[part.name, part.unit, filed.day] = part.tally, set(part.by)
                total.coded.update(part.coded)
                for column, tallies in part.by.items():
                    names = total.by.setdefault(column, {})
                    for name, tally in tallies.items():
                        names.setdefault(name, {})[filed.day] = tally
        for total in found.values():
            total.lacking = [each.day for each in self.days if each.doubts or each.day not in total.days]
            for day, tally in total.days.items():  # rules that did not split it by a column leave its rows unnamed
                for column in total.by.keys() - splits[total.name, total.unit, day] if tally.rows else ():
                    total.by[column].setdefault("", {})[day] = tally
        return list(found.values())

    @cached_property
    def judgings(self) -> list[Judging]:
        found: dict[str, Judging] = {}
        for entry, filed in self._current():
            revisions = {name: each for name, each in entry.revisions.items() if name in filed.revisions}
            standings = [(name, each.sourced, each.standing.text) for name, each in revisions.items()]
            judging = found.setdefault(repr((standings, entry.readings)), Judging(revisions, entry.readings, []))
            judging.days.append(filed.day)
        return list(found.values())

    def _current(self) -> Iterable[tuple[Entry, FiledDay]]:
        return (each.current for each in self.days if each.current)


@dataclass
class Period:
    """What a ledger says about some days. It `is_verified` if its records were opened and checked too."""

    chain: Chain
    rulesets: list[RuleSetPeriod]
    damage: list[Damage]
    is_verified: bool

    @property
    def passed(self) -> bool:
        return not self.damage and all(day.status == "clean" for each in self.rulesets for day in each.days)


def account(
    chain: Chain, damage: list[Damage], first: date | None, last: date | None, rules: Path
) -> list[RuleSetPeriod]:
    """Account for each rule set, by default from the first day that it has in the ledger to the last.

    Nothing but translations is read from the folder of `rules`.
    """
    known: dict[str, dict[date, AccountedDay]] = {}
    for entry in chain.entries:
        for filed in entry.days:
            day = known.setdefault(entry.ruleset, {}).setdefault(filed.day, AccountedDay(filed.day))
            day.runs.append((entry, filed))
    for each in damage:
        _mark(known, each)
    periods = []
    for ruleset, days in known.items():
        start = first or min(*days, last or date.max)
        count = ((last or max(*days, start)) - start).days + 1
        if count > MOST_DAYS:
            message = say("This period has {count:,} days, and the most is {most:,}.", count=count, most=MOST_DAYS)
            hint = say("Choose fewer with {first} and {last}.", first=Option("from"), last=Option("to"))
            raise UsageError(Problem("limit", message, hint=hint))
        dates = (start + timedelta(days=number) for number in range(count))
        periods.append(RuleSetPeriod(ruleset, [days.get(day) or AccountedDay(day) for day in dates], rules / ruleset))
    return periods


def _mark(known: dict[str, dict[date, AccountedDay]], damage: Damage) -> None:
    """Damage puts in doubt the days that no later entry has judged. A lost entry may have superseded any day."""
    days = [known.setdefault(damage.ruleset, {}).setdefault(day, AccountedDay(day)) for day in damage.days]
    for day in days or [day for each in known.values() for day in each.values()]:
        latest = day.runs[-1][0].number if day.runs else 0
        day.is_damaged |= latest <= damage.number
        day.is_lost |= bool(days) and latest < damage.number
