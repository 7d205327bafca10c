"""When each revision is in force, and whether it builds on the one that it follows."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import combinations
from typing import NamedTuple

from congruo.errors import Problem, suggest
from congruo.language.source import Text, error
from congruo.messages import say
from congruo.rulesets.loading.document import Map

DAY = timedelta(days=1)


class Days(NamedTuple):
    """A stretch of days, both ends included. An open end is `date.min` or `date.max`."""

    first: date
    last: date

    def __str__(self) -> str:
        if self.first == date.min:
            return "any day" if self.last == date.max else say("until {last}", last=self.last)
        if self.first == self.last:
            return str(self.first)
        return (
            say("from {first}", first=self.first)
            if self.last == date.max
            else say("{first} to {last}", first=self.first, last=self.last)
        )

    def holds(self, day: date) -> bool:
        return self.first <= day <= self.last

    def surrounds(self, other: "Days") -> bool:
        return self != other and self.first <= other.first and other.last <= self.last


class Tenure(NamedTuple):
    """When a revision is in force: on its `days`, but for the `breaks` in which others interrupt it."""

    days: Days
    breaks: tuple[Days, ...]


def tenures(headers: Mapping[str, Map]) -> dict[str, Tenure]:
    """Return the tenures of the dated revisions, by id and in order of their first days."""
    stated = {id: days for id, header in headers.items() if (days := stated_days(header["in_force"]))}
    starts = [days.first for days in stated.values() if days.last == date.max]
    ended = {id: _until_next(days, starts) for id, days in stated.items()}
    in_order = sorted(ended, key=lambda id: (ended[id].first, date.max - ended[id].last))
    for one, other in combinations(in_order, 2):
        if ended[one].holds(ended[other].first) and not ended[one].surrounds(ended[other]):
            message = say(
                "Revisions `{one}` and `{other}` are both in force on {day}.",
                one=one,
                other=other,
                day=ended[other].first,
            )
            hint = "One must end before the other starts, or lie wholly within it."
            raise error(headers[other].key("in_force"), "overlap", message, hint)
    return {id: _tenure(ended[id], [ended[other] for other in in_order]) for id in in_order}


def stated_days(in_force: Map | Text) -> Days | None:
    """Return the days that a revision states, or None if it is used only on request."""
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
        raise error(text, "literal", say("{text} is not a date.", text=text), "Write it as 2025-03-12.") from None


def wrong_bases(id: str, headers: Mapping[str, Map]) -> Iterator[Problem]:
    """Yield the faults in what one revision amends and repeals. `headers` has every revision's, in order of dates."""
    header = headers[id]
    repealed = header.get("repeals")
    if repealed and repealed not in headers:
        message = say("There is no revision `{repealed}`.", repealed=repealed)
        yield Problem("unknown-name", message, repealed.place, suggest(repealed, headers))
    if (followed := passed_over(id, headers)) and followed != repealed:
        base = dated_base(id, headers)
        message = say(
            "`{id}` follows `{followed}` and builds on `{base}`, so it would undo `{followed}`.",
            id=id,
            followed=followed,
            base=base,
        )
        hint = say(
            "Write `amends: {followed}`, or check the dates. If it is meant, add the line `repeals: {followed}`.",
            followed=followed,
        )
        yield Problem("wrong-base", message, header["amends"].place, hint)


def passed_over(id: str, headers: Mapping[str, Map]) -> str | None:
    """Return the revision that an amendment follows in time, if that is not the one that it builds on."""
    days, base = stated_days(headers[id]["in_force"]), dated_base(id, headers)
    if not days or not base:
        return None
    predecessors = _predecessors(id, days, headers)
    return predecessors[0] if predecessors and base not in predecessors else None


def dated_base(id: str, headers: Mapping[str, Map]) -> str | None:
    """Return the dated revision that a revision amends, looking through any that are used only on request."""
    base = headers[id].get("amends")
    while base and not stated_days(headers[base]["in_force"]):
        base = headers[base].get("amends")
    return str(base) if base else None


def _predecessors(id: str, days: Days, headers: Mapping[str, Map]) -> list[str]:
    """Return the revision that would otherwise be in force on the first of these days, then the last to end."""
    running: list[str] = []
    ended: dict[str, Days] = {}
    for other, header in headers.items():
        stated = stated_days(header["in_force"])
        if other == id or not stated or stated.first > days.first or days.surrounds(stated):
            continue
        if stated.holds(days.first):
            running.append(other)
        else:
            ended[other] = stated
    if running:
        return [running[-1], *(other for other, stated in ended.items() if (days.first - stated.last).days == 1)]
    last_day = max((stated.last for stated in ended.values()), default=None)
    return [other for other, stated in ended.items() if stated.last == last_day]
