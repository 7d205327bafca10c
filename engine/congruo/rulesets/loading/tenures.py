"""The days on which each revision of a rule set is in force, worked out from the dates that they state.

A revision with no last day runs until the next such revision starts. One whose days lie within another's interrupts
that one, which then resumes. So a new revision needs no edit to an earlier one.
"""

from collections.abc import Mapping
from datetime import date, timedelta
from itertools import combinations
from typing import NamedTuple

from congruo.language.source import Text, error
from congruo.rulesets.loading.document import Map

DAY = timedelta(days=1)


class Days(NamedTuple):
    """A stretch of days, both ends included. An open end is `date.min` or `date.max`."""

    first: date
    last: date

    def __str__(self) -> str:
        if self.first == date.min:
            return "any day" if self.last == date.max else f"until {self.last}"
        if self.first == self.last:
            return str(self.first)
        return f"from {self.first}" if self.last == date.max else f"{self.first} to {self.last}"

    def holds(self, day: date) -> bool:
        return self.first <= day <= self.last

    def surrounds(self, other: "Days") -> bool:
        return self != other and self.first <= other.first and other.last <= self.last


class Tenure(NamedTuple):
    """When a revision is in force: on its `days`, but for the `breaks` in which others interrupt it."""

    days: Days
    breaks: tuple[Days, ...]


def tenures(headers: Mapping[str, Map]) -> dict[str, Tenure]:
    """Those of the dated revisions, by id and in order of their first days."""
    stated = {id: days for id, header in headers.items() if (days := stated_days(header["in_force"]))}
    starts = [days.first for days in stated.values() if days.last == date.max]
    ended = {id: _until_next(days, starts) for id, days in stated.items()}
    in_order = sorted(ended, key=lambda id: (ended[id].first, date.max - ended[id].last))
    for one, other in combinations(in_order, 2):
        if ended[one].holds(ended[other].first) and not ended[one].surrounds(ended[other]):
            message = f"Revisions `{one}` and `{other}` are both in force on {ended[other].first}."
            hint = "One must end before the other starts, or lie wholly within it."
            raise error(headers[other].key("in_force"), "overlap", message, hint)
    return {id: _tenure(ended[id], [ended[other] for other in in_order]) for id in in_order}


def stated_days(in_force: Map | Text) -> Days | None:
    """None for a revision that is used only on request."""
    if not isinstance(in_force, Map):
        return Days(date.min, date.max) if in_force == "always" else None
    first, last = _date(in_force["from"]), _date(in_force["to"]) if "to" in in_force else date.max
    if last < first:
        raise error(in_force["to"], "literal", "This revision ends before it starts.", "Correct one of the dates.")
    return Days(first, last)


def _until_next(days: Days, starts: list[date]) -> Days:
    if days.last < date.max:
        return days
    return Days(days.first, min((start - DAY for start in starts if start > days.first), default=date.max))


def _tenure(days: Days, everyone: list[Days]) -> Tenure:
    """An interruption that lasts to the end is no break: the revision ends before it."""
    within = [each for each in everyone if days.surrounds(each)]
    breaks = [each for each in within if not any(other.surrounds(each) for other in within)]
    while breaks and breaks[-1].last == days.last and breaks[-1].first > days.first:
        days = Days(days.first, breaks.pop().first - DAY)
    return Tenure(days, tuple(breaks))


def _date(text: Text) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise error(text, "literal", f"{text} is not a date.", "Write it as 2025-03-12.") from None
