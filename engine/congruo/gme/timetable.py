"""One flow day of DTF 03's output tables, gathered into the windows that a desk thinks in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from string import digits
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import polars as pl

from congruo.errors import Problem, RuleError, UsageError, suggest
from congruo.evaluation.runs.run import Run
from congruo.messages import Message, listed, say
from congruo.time_zones import time_zone

RULESET = "dtf03"
NOMINATIONS = "PN"
"""The session that the checks belong to."""

_COLUMNS = {
    "periods": ("starts_at", "ends_at"),
    "gates": ("session", "period", "opens_at", "closes_at", "takes_bids", "clauses"),
    "events": ("session", "event", "bound", "at", "clauses"),
    "checks": ("at", "closes_period", "clauses"),
}
_EVENTS = {
    "preliminary": say("preliminary information"),
    "provisional": say("provisional results"),
    "final": say("final results"),
}
_BOUNDS = {"by": "by {clock}", "not_before": "not before {clock}", "at": "at {clock}"}


class Close(NamedTuple):
    """Consecutive periods whose gates close together."""

    at: datetime
    first: int
    last: int


class Window(NamedTuple):
    """Consecutive periods of a session that open together, and close together or one after another."""

    session: str
    opens_at: datetime | None
    closes: tuple[Close, ...]
    takes_bids: bool
    clauses: str

    @property
    def periods(self) -> str:
        return span(self.closes[0].first, self.closes[-1].last)

    @property
    def pace(self) -> timedelta | None:
        """The time from one close to the next, if it is always the same."""
        steps = {later.at - earlier.at for earlier, later in pairwise(self.closes)}
        return steps.pop() if len(steps) == 1 else None


class Event(NamedTuple):
    """A time at which a session gives information or results."""

    session: str
    event: str
    bound: str
    at: datetime
    clauses: str

    @property
    def what(self) -> str:
        return _EVENTS.get(self.event, self.event)


class Check(NamedTuple):
    """A time at which nominations are checked."""

    at: datetime
    closes_period: int | None
    clauses: str


@dataclass(frozen=True)
class Timetable:
    """One flow day's gates, events and checks. Times are in UTC, so that they compare rightly in a repeated hour."""

    run: Run
    day: date
    periods: list[tuple[datetime, datetime]]
    windows: list[Window]
    events: list[Event]
    checks: list[Check]

    @classmethod
    def of(cls, run: Run, day: date) -> "Timetable":
        rows = {name: _rows(run, name) for name in _COLUMNS}
        events, checks = [Event(*row) for row in rows["events"]], sorted(Check(*row) for row in rows["checks"])
        return cls(run, day, sorted(rows["periods"]), _windows(rows["gates"]), events, checks)

    @property
    def zone(self) -> ZoneInfo:
        return time_zone(self.run.ruleset.zone)

    @property
    def warnings(self) -> list[tuple[str, str]]:
        """The code and the message of each of the run's warnings."""
        rows = self.run.tables["warnings"].select("code", "message").rows()
        return [(code, self.run.said(message)) for code, message in rows]

    @property
    def sessions(self) -> list[str]:
        return list(dict.fromkeys(window.session for window in self.windows))

    def only(self, names: Sequence[str]) -> "Timetable":
        """Keep some sessions. A name that is no session's stands for all that start with it, as MI-XBID does."""
        wanted = {session for name in names for session in self._named(name)}
        return replace(
            self,
            windows=[window for window in self.windows if window.session in wanted],
            events=[event for event in self.events if event.session in wanted],
            checks=self.checks if NOMINATIONS in wanted else [],
        )

    def open_at(self, moment: datetime) -> list[Window]:
        """Return what is left of each window that takes offers at this moment, the next to close first."""
        begun = (w for w in self.windows if w.takes_bids and (w.opens_at is None or w.opens_at <= moment))
        left = (w._replace(closes=tuple(close for close in w.closes if close.at > moment)) for w in begun)
        return sorted((window for window in left if window.closes), key=lambda window: window.closes[0].at)

    def ahead_of(self, moment: datetime) -> list[Window]:
        """Return the windows that have yet to open, the next first."""
        ahead = (w for w in self.windows if w.takes_bids and w.opens_at and w.opens_at > moment)
        return sorted(ahead, key=lambda window: window.opens_at or moment)

    def clock(self, moment: datetime) -> str:
        """Write a time as DTF 03 does: `D-1 12:55`. One that occurs twice also gets its zone: `D 02:03 CEST`."""
        local = moment.astimezone(self.zone)
        days = (local.date() - self.day).days
        day = f"D{days:+}" if days else "D"
        time = f"{local:%H:%M:%S}".removesuffix(":00")
        occurs_twice = local.replace(fold=1 - local.fold).utcoffset() != local.utcoffset()
        return f"{day} {time} {local.tzname()}" if occurs_twice else f"{day} {time}"

    def due(self, event: Event) -> str:
        """Say when an event is due, as in `by D-1 12:58`."""
        clock = self.clock(event.at)
        return say(_BOUNDS[event.bound], clock=clock) if event.bound in _BOUNDS else f"{event.bound} {clock}"

    def _named(self, name: str) -> list[str]:
        exact = [session for session in self.sessions if session.lower() == name.lower()]
        if found := exact or [
            session for session in self.sessions if name and session.lower().startswith(name.lower())
        ]:
            return found
        message = say("{label} has no times for a session `{name}`.", label=self.run.labels[0], name=name)
        raise UsageError(Problem("unknown-session", message, hint=suggest(name, self.sessions)))


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def period_label(first: int, last: int) -> Message:
    return say("period {first}" if first == last else "periods {first}-{last}", first=first, last=last)


def _rows(run: Run, name: str) -> list[tuple[Any, ...]]:
    table = run.tables.get(name, pl.DataFrame())
    if absent := [column for column in _COLUMNS[name] if column not in table.columns]:
        message = say(
            "The timetable needs the output `{name}` of {ruleset} to have {absent}.",
            name=name,
            ruleset=RULESET,
            absent=listed(absent),
        )
        raise RuleError(Problem("unknown-name", message, hint="Restore that under `outputs`."))
    # Polars would hand over local times, and Python holds an hour's two passes equal.
    naive = table[list(_COLUMNS[name])].with_columns(
        pl.selectors.datetime().dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    )
    return [tuple(v.replace(tzinfo=UTC) if isinstance(v, datetime) else v for v in row) for row in naive.rows()]


def _windows(gates: Iterable[tuple[Any, ...]]) -> list[Window]:
    """Sessions that differ only in their number stay together, and otherwise the first to close comes first."""
    found: dict[str, list[Window]] = {}
    for session, period, opens_at, closes_at, takes_bids, clauses in sorted(gates, key=lambda gate: gate[1]):
        windows, close = found.setdefault(session, []), Close(closes_at, period, period)
        last = windows[-1].closes[-1] if windows and windows[-1].opens_at == opens_at else None
        if not last or last.last + 1 != period or closes_at < last.at:
            windows.append(Window(session, opens_at, (close,), takes_bids, clauses or ""))
        else:
            tail = (last._replace(last=period),) if closes_at == last.at else (last, close)
            windows[-1] = windows[-1]._replace(closes=(*windows[-1].closes[:-1], *tail))
    families: dict[str, list[Window]] = {}
    for session in sorted(found, key=lambda name: (found[name][0].closes[0].at, name)):
        families.setdefault(session.rstrip(digits), []).extend(found[session])
    return [window for family in families.values() for window in family]
