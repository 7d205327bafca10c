"""A day's timetable as an iCalendar file (RFC 5545)."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

import icalendar

from congruo.gme.timetable import Timetable, Window, periods, span
from congruo.rulesets.loading.library import Revision, RuleSet
from congruo.trace.tree import cited


class _Entry(NamedTuple):
    """`key` holds no time, so that importing a corrected timetable moves an entry and does not double it."""

    key: str
    title: str
    starts: datetime
    ends: datetime | None
    clauses: str
    details: tuple[str, ...] = ()


def calendar(timetable: Timetable, *, each_close: bool) -> bytes:
    """All the sessions' closes would be hundreds of entries a day, so without `each_close` a window lists its own."""
    revision, clauses = timetable.run.revisions[0], timetable.run.library.clauses
    cautions = [f"Warning: {message}" for message in timetable.run.tables["warnings"]["message"]]
    cautions += [f"Note: {note}" for note in timetable.run.notes]
    result = icalendar.Calendar()
    result.add("prodid", "-//congruo//timetable format 1//EN")
    result.add("version", "2.0")
    for entry in sorted(_entries(timetable, each_close), key=lambda entry: (entry.starts, entry.key)):
        source = cited([clauses[id] for id in entry.clauses.split(";") if id])
        event = icalendar.Event()
        event.add("uid", _uid(timetable.day, entry.key))
        event.add("sequence", _sequence(revision, timetable.run.ruleset))
        event.add("dtstamp", timetable.periods[0][0])  # required, and must not come from the machine's clock
        event.add("dtstart", entry.starts)
        if entry.ends:
            event.add("dtend", entry.ends)
        proposal = " (proposal)" if revision.sourced == "proposal" else ""
        event.add("summary", f"{entry.title}, flow day {timetable.day}{proposal}")
        event.add("description", "\n".join([*cautions, *entry.details, source, f"Rules: {revision.label}"]))
        event.add("transp", "TRANSPARENT")
        result.add_component(event)
    return bytes(result.to_ical())


def _uid(day: date, key: str) -> str:
    """The same under every revision.

    The fixed word after the day is the one that release 0.1.0 wrote there with its bundled rules. Changing it would
    double every entry in the calendars that users have imported.
    """
    era = "2021" if day.year < 2025 else "rev12"
    return f"{day}-{era}-{key}@congruo".replace(" ", "-")


def _sequence(revision: Revision, ruleset: RuleSet) -> int:
    """Higher for a revision that comes into force later, and for an undated one than for the one it amends.

    It comes from the date, so that adding or removing other revisions never lowers it. Each date leaves room for a
    chain of 99 undated amendments.
    """
    if revision.days:
        first_day, _ = revision.days
        return first_day.toordinal() * 100
    if amended := revision.header.get("amends"):
        return _sequence(ruleset.revision(amended), ruleset) + 1
    return 1


def _entries(timetable: Timetable, each_close: bool) -> Iterator[_Entry]:
    for window in timetable.windows:
        if window.takes_bids:
            yield from _window(timetable, window, each_close)
    for event in timetable.events:
        title = f"{event.session} {event.what} {event.bound.replace('_', ' ')} {timetable.clock(event.at)}"
        yield _Entry(f"{event.session}-{event.event}", title, event.at, None, event.clauses)
    for number, check in enumerate((check for check in timetable.checks if check.closes_period is None), 1):
        yield _Entry(f"check-{number}", "Nominations checked", check.at, None, check.clauses)


def _window(timetable: Timetable, window: Window, each_close: bool) -> Iterator[_Entry]:
    """As in the timeline: open for all its periods up to the first close, and then closing until the last."""
    name, first, last = window.session, window.closes[0], window.closes[-1]
    key, rolling = f"{name}-{first.first}", first != last
    closes = {periods(span(close.first, close.last)): close for close in window.closes}
    details = tuple(f"Closes at {timetable.clock(close.at)} for {which}" for which, close in closes.items())
    if window.opens_at and window.opens_at < first.at:
        title = f"{name} open for {periods(window.periods)}"
        yield _Entry(f"{key}-open", title, window.opens_at, first.at, window.clauses, details)
    if rolling and not each_close:
        title = f"{name} closing one by one for {periods(window.periods)}"
        yield _Entry(f"{key}-closing", title, first.at, last.at, window.clauses, details)
    elif rolling or not window.opens_at:
        for which, close in closes.items():
            yield _Entry(f"{name}-{close.first}-close", f"{name} closes for {which}", close.at, None, window.clauses)
