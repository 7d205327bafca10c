"""A day's timetable as an iCalendar file (RFC 5545)."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from math import ceil
from pathlib import Path
from typing import NamedTuple

import icalendar

from congruo.evaluation.runs.run import Run
from congruo.gme.timetable import Timetable, Window, period_label
from congruo.messages import FOR_PEOPLE, listed, say
from congruo.output.publishing import MARK, stamped
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.loading.library import Revision, RuleSet
from congruo.trace.tree import cited

_EPOCH, _EARLIEST_EDIT = datetime(2020, 1, 1, tzinfo=UTC), datetime(2024, 1, 1, tzinfo=UTC)
"""A sequence counts seconds from the epoch. From the earliest edit on, it is above any that release 0.2.0 wrote."""


class _Entry(NamedTuple):
    """One event of a calendar.

    `key` holds no time, so that importing a corrected timetable moves an entry and does not double it.
    """

    key: str
    title: str
    starts: datetime
    ends: datetime | None
    clauses: str
    details: tuple[str, ...] = ()


def calendar(timetable: Timetable, *, each_close: bool) -> bytes:
    """Write the calendar. Without `each_close`, a window lists its closes, which would be hundreds of entries a day."""
    revision, clauses = timetable.run.revisions[0], timetable.run.library.clauses
    cautions = [say("Warning: {message}", message=message) for _, message in timetable.warnings]
    cautions += [say("Note: {note}", note=note) for note in timetable.run.notes]
    summary = "{title}, flow day {day} (proposal)" if revision.sourced == "proposal" else "{title}, flow day {day}"
    rules = say("Rules: {label}", label=label_of(timetable.run.library, revision))
    result = icalendar.Calendar()
    result.add("prodid", "-//congruo//timetable format 1//EN")
    result.add("version", "2.0")
    result.add("x-congruo", MARK)
    edited = _last_edit(timetable.run)
    sequence = _sequence(timetable.run, edited)
    for entry in sorted(_entries(timetable, each_close), key=lambda entry: (entry.starts, entry.key)):
        source = cited([clauses[id] for id in entry.clauses.split(";") if id])
        event = icalendar.Event()
        event.add("uid", _uid(timetable.day, entry.key))
        event.add("sequence", sequence)
        event.add("dtstamp", edited)
        event.add("dtstart", entry.starts)
        if entry.ends:
            event.add("dtend", entry.ends)
        event.add("summary", FOR_PEOPLE.text(say(summary, title=entry.title, day=timetable.day)))
        event.add("description", FOR_PEOPLE.text(listed([*cautions, *entry.details, source, rules], "\n")))
        event.add("transp", "TRANSPARENT")
        result.add_component(event)
    return stamped(result.to_ical())


def _uid(day: date, key: str) -> str:
    """The same under every revision.

    The fixed word after the day is the one that release 0.1.0 wrote there with its bundled rules. Changing it would
    double every entry in the calendars that users have imported.
    """
    era = "2021" if day.year < 2025 else "rev12"
    return f"{day}-{era}-{key}@congruo".replace(" ", "-")


def _last_edit(run: Run) -> datetime:
    """Return when the revisions of the timetable last changed on disk, by an edit or by a deleted draft."""
    folder = Path(run.library.root, run.ruleset.name, "revisions")
    seconds = max(path.stat().st_mtime for path in (folder, *folder.rglob("*")))
    return max(datetime.fromtimestamp(ceil(seconds), UTC), _EARLIEST_EDIT)


def _sequence(run: Run, edited: datetime) -> int:
    """Return a number that rises with every edit of the rules, and within one folder with the dates of revisions."""
    ranked = sorted(run.ruleset.revisions.values(), key=lambda revision: _rank(revision, run.ruleset))
    return (edited - _EPOCH) // timedelta(seconds=1) + ranked.index(run.revisions[0])


def _rank(revision: Revision, ruleset: RuleSet) -> tuple[date, int]:
    """A revision with no dates comes after the dated one that it builds on."""
    lineage = ruleset.lineage(revision)
    return next((each.days.first for each in lineage if each.days), date.min), len(lineage)


def _entries(timetable: Timetable, each_close: bool) -> Iterator[_Entry]:
    for window in timetable.windows:
        if window.takes_bids:
            yield from _window(timetable, window, each_close)
    for event in timetable.events:
        title = say("{session} {event} {due}", session=event.session, event=event.what, due=timetable.due(event))
        yield _Entry(f"{event.session}-{event.event}", title, event.at, None, event.clauses)
    for number, check in enumerate((check for check in timetable.checks if check.closes_period is None), 1):
        yield _Entry(f"check-{number}", say("Nominations checked"), check.at, None, check.clauses)


def _window(timetable: Timetable, window: Window, each_close: bool) -> Iterator[_Entry]:
    """Yield the entries of a window: it is open up to its first close, and then closing until its last."""
    name, first, last = window.session, window.closes[0], window.closes[-1]
    key, rolling = f"{name}-{first.first}", first != last
    closes = {period_label(close.first, close.last): close for close in window.closes}
    periods = period_label(first.first, last.last)
    details = tuple(
        say("Closes at {time} for {periods}", time=timetable.clock(close.at), periods=which)
        for which, close in closes.items()
    )
    if window.opens_at and window.opens_at < first.at:
        title = say("{session} open for {periods}", session=name, periods=periods)
        yield _Entry(f"{key}-open", title, window.opens_at, first.at, window.clauses, details)
    if rolling and not each_close:
        title = say("{session} closing one by one for {periods}", session=name, periods=periods)
        yield _Entry(f"{key}-closing", title, first.at, last.at, window.clauses, details)
    elif rolling or not window.opens_at:
        for which, close in closes.items():
            title = say("{session} closes for {periods}", session=name, periods=which)
            yield _Entry(f"{name}-{close.first}-close", title, close.at, None, window.clauses)
