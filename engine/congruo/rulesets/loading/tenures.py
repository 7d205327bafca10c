"""When each revision is in force, and whether it builds on the one that it follows."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date, timedelta
from itertools import combinations
from typing import NamedTuple

from congruo.errors import Problem, suggest
from congruo.language.source import Text, error
from congruo.messages import Described, Message, Notation, say
from congruo.rulesets.loading.document import Map

DAY = timedelta(days=1)
REBASE = "Run `congruo rebase {ruleset} {id}`, which moves it onto `{proper}`."
REBASE_OR_REPEAL = (
    "Check the dates, and run `congruo rebase {ruleset} {id}`, which moves it onto `{proper}`. "
    "If it is meant, add the line `repeals: {proper}`."
)


@Described.register
class Days(NamedTuple):
    """A stretch of days, both ends included. An open end is `date.min` or `date.max`."""

    first: date
    last: date

    def described(self) -> Message:
        if self.first == date.min:
            return say("any day") if self.last == date.max else say("until {last}", last=self.last)
        if self.last == date.max:
            return say("from {first}", first=self.first)
        if self.first == self.last:
            return Notation(str(self.first))
        return say("{first} to {last}", first=self.first, last=self.last)

    def __str__(self) -> str:
        return str(self.described())

    def holds(self, day: date) -> bool:
        return self.first <= day <= self.last

    def surrounds(self, other: "Days") -> bool:
        return self != other and self.first <= other.first and other.last <= self.last


class Tenure(NamedTuple):
    """When a revision is in force: on its `days`, but for the `breaks` in which others interrupt it."""

    days: Days
    breaks: tuple[Days, ...]


def tenures(headers: Mapping[str, Map]) -> dict[str, Tenure]:
    """Return the tenures of the dated revisions, by id and in order of their first days.

    An erratum has the tenure of the revision that it corrects.
    """
    originals = {id: original(id, headers) for id in headers}
    stated = {id: days for id in headers if originals[id] == id and (days := stated_days(headers[id]["in_force"]))}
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
    found = {id: _tenure(ended[id], [ended[other] for other in in_order]) for id in in_order}
    return {id: found[first] for first in in_order for id in (first, *headers) if originals[id] == first}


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


def original(id: str, headers: Mapping[str, Map]) -> str:
    """Return the revision that an erratum corrects, through any other errata. Any other revision is its own."""
    while corrected := headers[id].get("corrects"):
        if corrected != headers[id].get("amends"):
            hint = say("Write `amends: {corrected}`.", corrected=corrected)
            raise error(corrected, "schema", "An erratum amends the revision that it corrects.", hint)
        if stated_days(headers[id]["in_force"]) != stated_days(headers[corrected]["in_force"]):
            message = say("`{id}` corrects `{corrected}`, and is for other days.", id=id, corrected=corrected)
            raise error(headers[id].key("in_force"), "overlap", message, "Give both the same `in_force`.")
        id = str(corrected)
    return id


class Succession:
    """Which revision each one takes over from. `headers` has every revision's, in order of dates.

    The errata of one revision stand in a line, the sealed ones first. `follows` gives each the one before it.
    `errata` gives each corrected revision the sealed erratum that has taken its place.
    """

    def __init__(self, ruleset: str, headers: Mapping[str, Map], is_sealed: Callable[[str], bool]) -> None:
        self._ruleset, self._headers = ruleset, headers
        self.follows: dict[str, str] = {}
        last: dict[str, str] = {}
        errata = [id for id, header in headers.items() if "corrects" in header]
        for id in sorted(errata, key=lambda id: (not is_sealed(id), self._depth(id), id)):
            first = original(id, headers)
            self.follows[id], last[first] = last.get(first, first), id
        self.errata = {before: id for id, before in self.follows.items() if is_sealed(id)}

    def current(self, id: str) -> str:
        """Return a revision's last sealed erratum, or the revision itself if it has none."""
        return self.current(self.errata[id]) if id in self.errata else id

    def proper_base(self, id: str) -> str | None:
        """Return the revision that this one should build on, if that is not the one that it does build on."""
        base = dated_base(id, self._headers)
        if not base or not stated_days(self._headers[id]["in_force"]):
            return None
        proper = self.follows.get(id) or self.current(self._undone(id) or base)
        return None if proper == base else proper

    def faults(self, id: str) -> Iterator[Problem]:
        """Yield the faults in what one revision amends and repeals."""
        header = self._headers[id]
        if (repealed := header.get("repeals")) and repealed not in self._headers:
            message = say("There is no revision `{repealed}`.", repealed=repealed)
            yield Problem("unknown-name", message, repealed.place, suggest(repealed, self._headers))
        if not (proper := self.proper_base(id)):
            return
        template, hint = "`{id}` builds on `{base}`, which `{proper}` has corrected.", REBASE
        if id in self.follows:
            template = "`{id}` corrects `{base}`, and would undo `{proper}`, which corrects it too."
        elif self._undone(id):
            template = "`{id}` follows `{proper}` and builds on `{base}`, so it would undo `{proper}`."
            hint = REBASE_OR_REPEAL
        names = {"ruleset": self._ruleset, "id": id, "base": dated_base(id, self._headers), "proper": proper}
        yield Problem("wrong-base", say(template, **names), header["amends"].place, say(hint, **names))

    def _undone(self, id: str) -> str | None:
        """Return the revision that this one passes over, unless it repeals that one or an erratum of it."""
        followed, repealed = passed_over(id, self._headers), self._headers[id].get("repeals")
        return None if repealed in self._headers and original(repealed, self._headers) == followed else followed

    def _depth(self, id: str) -> int:
        corrected = self._headers[id].get("corrects")
        return self._depth(corrected) + 1 if corrected else 0


def passed_over(id: str, headers: Mapping[str, Map]) -> str | None:
    """Return the revision that an amendment follows in time, if that is not the one that it builds on."""
    days, base = stated_days(headers[id]["in_force"]), dated_base(id, headers)
    if not days or not base or "corrects" in headers[id]:
        return None
    predecessors = _predecessors(id, days, headers)
    return predecessors[0] if predecessors and original(base, headers) not in predecessors else None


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
        if other == id or "corrects" in header or not stated or stated.first > days.first or days.surrounds(stated):
            continue
        if stated.holds(days.first):
            running.append(other)
        else:
            ended[other] = stated
    if running:
        return [running[-1], *(other for other, stated in ended.items() if (days.first - stated.last).days == 1)]
    last_day = max((stated.last for stated in ended.values()), default=None)
    return [other for other, stated in ended.items() if stated.last == last_day]
