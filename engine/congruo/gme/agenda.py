"""A day's timetable for a reader: drawn against the clock, and listed in full or as it stands at one instant."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil
from textwrap import wrap
from typing import Literal, NamedTuple, NotRequired

from typing_extensions import TypedDict

from congruo.gme.timetable import Timetable, Window, period_label, span
from congruo.language.values import plain
from congruo.messages import AND, Notation, Phrasing, listed, printable, say
from congruo.output.terminal import Line, clipped, origin
from congruo.rulesets.identity.standing import sourcing_code

_MINUTE = timedelta(minutes=1)
_EVENTS = {"preliminary": say("preliminary"), "provisional": say("provisional"), "final": say("final")}
_SESSION, _PERIODS, _OPENS, _CLOSES, _IN = say("session"), say("periods"), say("opens"), say("closes"), say("in")
"""The headings that several tables share."""


class TimeList(NamedTuple):
    """A table of times. One with no `rows` is not shown."""

    title: str
    header: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]


Part = list[TimeList | Line]


def agenda(timetable: Timetable, at: datetime | None, width: int, phrasing: Phrasing) -> list[Line]:
    """Draw and list the day. The lines are in words already, since their layout depends on the words' lengths."""
    parts: list[Sequence[TimeList | Line]] = [
        title(timetable),
        timeline(timetable, at, width, phrasing),
        *listings(timetable, at),
    ]
    parts.append([*warnings(timetable), Line(basis(timetable), "quiet")])
    written = [[line for each in part for line in _as_lines(each, phrasing)] for part in parts]
    lines = [line for part in written if part for line in (Line(""), *part)][1:]
    return [piece for line in lines for piece in _folded(line, width, phrasing)]


def listings(timetable: Timetable, at: datetime | None) -> list[Part]:
    """List all the day's times, or with `at` what is open then."""
    return _at(timetable, at) if at else [[_gates(timetable)], [_results(timetable)], [*_checks(timetable)]]


class Closing(TypedDict):
    """Consecutive periods whose gates close together."""

    at: str
    first_period: int
    last_period: int


class Opening(TypedDict):
    """Consecutive periods of a session that open together."""

    session: str
    opens_at: str | None
    closes: list[Closing]
    takes_bids: bool
    clauses: str


class TimetableAnswer(TypedDict):
    """A flow day's gates. `at` and `open` are there if an instant was asked about."""

    format: Literal[1]
    flow_day: str
    revision: str
    sourced: str
    periods: int
    windows: list[Opening]
    events: list[dict[str, str | int | None]]
    checks: list[dict[str, str | int | None]]
    at: NotRequired[str]
    open: NotRequired[list[Opening]]
    warnings: list[dict[str, str | None]]


def agenda_json(timetable: Timetable, at: datetime | None) -> TimetableAnswer:
    def time(moment: datetime | None) -> str:
        return plain(moment, timetable.run.ruleset.zone)

    def opening(window: Window) -> Opening:
        return {
            "session": window.session,
            "opens_at": time(window.opens_at) or None,
            "closes": [{"at": time(c.at), "first_period": c.first, "last_period": c.last} for c in window.closes],
            "takes_bids": window.takes_bids,
            "clauses": window.clauses,
        }

    revision = timetable.run.revisions[0]
    answer: TimetableAnswer = {
        "format": 1,
        "flow_day": str(timetable.day),
        "revision": str(revision.id),
        "sourced": sourcing_code(timetable.run.library, revision),
        "periods": len(timetable.periods),
        "windows": list(map(opening, timetable.windows)),
        "events": [event._asdict() | {"at": time(event.at)} for event in timetable.events],
        "checks": [check._asdict() | {"at": time(check.at)} for check in timetable.checks],
        "warnings": timetable.run.tables["warnings"].to_dicts(),
    }
    if at:
        answer["at"], answer["open"] = time(at), list(map(opening, timetable.open_at(at)))
    return answer


def warnings(timetable: Timetable) -> list[Line]:
    template = "WARNING {code}: {message}"
    return [Line(say(template, code=code, message=message), "warning") for code, message in timetable.warnings]


def basis(timetable: Timetable) -> str:
    run = timetable.run
    return say("{origin}: {revisions}.", origin=origin(run.library), revisions=listed(run.labels))


def title(timetable: Timetable) -> list[Line]:
    starts, ends = timetable.periods[0][0], timetable.periods[-1][1]
    length = (timetable.periods[0][1] - starts) // _MINUTE
    heading = say(
        "Flow day {day} (D): {count} periods of {length} min, {zone} time",
        day=timetable.day,
        count=len(timetable.periods),
        length=length,
        zone=timetable.zone,
    )
    hours = (ends - starts) / timedelta(hours=1)
    lines = [Line(heading, "heading")]
    if hours < 24:
        lines.append(Line(say("The clocks go forward, so the day has {hours:g} hours.", hours=hours), "warning"))
    elif hours > 24:
        lines.append(Line(say("The clocks go back, so the day has {hours:g} hours.", hours=hours), "warning"))
    return lines


def _gates(timetable: Timetable) -> TimeList:
    rows: list[tuple[str, ...]] = []
    for window in timetable.windows:
        opens = timetable.clock(window.opens_at) if window.opens_at else say("unknown")
        first, last = (timetable.clock(window.closes[end].at) for end in (0, -1))
        closes = [first]
        if window.pace:
            closes.append(say("then every {minutes} min until {last}", minutes=window.pace // _MINUTE, last=last))
        elif window.closes[1:]:
            closes.append(say("then period by period until {last}", last=last))
        if not window.takes_bids:
            closes.append(say("reusing offers"))
        rows.append((window.session, window.periods, opens, listed(closes)))
    return TimeList(say("Gates"), (_SESSION, _PERIODS, _OPENS, _CLOSES), rows)


def _results(timetable: Timetable) -> TimeList:
    due: dict[str, dict[str, str]] = {}
    for event in sorted(timetable.events, key=lambda event: event.at):
        due.setdefault(event.session, {})[event.event] = timetable.due(event)
    kinds = [kind for kind in _EVENTS if any(kind in times for times in due.values())]
    rows = [(session, *(times.get(kind, "") for kind in kinds)) for session, times in due.items()]
    return TimeList(say("Information and results"), (_SESSION, *(_EVENTS[kind] for kind in kinds)), rows)


def _checks(timetable: Timetable) -> list[Line]:
    times = [timetable.clock(check.at) for check in timetable.checks if check.closes_period is None]
    if len(times) < len(timetable.checks):
        times.append(say("each close of PN"))
    if not times:
        return []
    return [Line(say("Nominations are checked at {times}.", times=listed([listed(times[:-1]), times[-1]], AND)))]


def _at(timetable: Timetable, at: datetime) -> list[Part]:
    clock, open_now = timetable.clock, timetable.open_at(at)
    header, rows = (_SESSION, _PERIODS, say("next close"), _IN, say("of periods"), say("last close")), []
    for window in open_now:
        close = window.closes[0]
        name = window.session if window.opens_at else f"{window.session}*"
        last = clock(window.closes[-1].at) if window.closes[1:] else ""
        rows.append((name, window.periods, clock(close.at), _wait(close.at - at), span(close.first, close.last), last))
    when = listed([Notation(plain(at, timetable.run.ruleset.zone)), f"({clock(at)})"], " ")
    nothing = Line(say("Nothing is open for this flow day at {time}.", time=when), "heading")
    opened: Part = [TimeList(say("Open at {time}", time=when), header, rows) if open_now else nothing]
    if any(window.opens_at is None for window in open_now):
        opened.append(Line(say("* Its opening time is unknown, so it counts as open until it closes."), "quiet", 1))
    ahead = [
        (window.session, window.periods, clock(window.opens_at), _wait(window.opens_at - at))
        for window in timetable.ahead_of(at)
        if window.opens_at
    ]
    return [opened, [TimeList(say("Not yet open"), (_SESSION, _PERIODS, _OPENS, _IN), ahead)], [*_next(timetable, at)]]


def _next(timetable: Timetable, at: datetime) -> list[Line]:
    def due(moment: datetime) -> str:
        template = "{time}, in {wait}" if moment > at else "{time}, this instant"
        return say(template, time=timetable.clock(moment), wait=_wait(moment - at))

    lines = []
    if windows := timetable.open_at(at):
        first = windows[0].closes[0].at
        closing = [(window.session, window.closes[0]) for window in windows if window.closes[0].at == first]
        names = listed(listed([session, period_label(close.first, close.last)], " ") for session, close in closing)
        lines.append(Line(say("Closes next: {gates} at {time}.", gates=names, time=due(first)), "heading"))
    if check := next((check for check in timetable.checks if check.at >= at), None):
        lines.append(Line(say("Next check of nominations: {time}.", time=due(check.at))))
    return lines


def _wait(time: timedelta) -> str:
    """Write a length of time, rounded down so that nobody is promised time that they do not have."""
    hours, minutes = divmod(time.seconds // 60, 60)
    parts = {say("{days} d", days=time.days): time.days, f"{hours} h": hours, f"{minutes} min": minutes}
    return listed((part for part, count in parts.items() if count), " ") or f"{time.seconds} s"


def _as_lines(part: TimeList | Line, phrasing: Phrasing) -> list[Line]:
    if isinstance(part, Line):
        return [part]
    rows = [list(map(phrasing.text, row)) for row in (part.header, *part.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    header, *body = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return [Line(part.title, "heading"), Line(header, "quiet"), *map(Line, body)] if body else []


def _folded(line: Line, width: int, phrasing: Phrasing) -> list[Line]:
    """Wrap a sentence. A table's rows, which are indented, stay whole."""
    text = "  " * line.depth + printable(phrasing.text(line.text))
    if len(text) <= width or text.startswith(" "):
        return [Line(text, line.style)]
    pieces = wrap(text, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    return [Line(piece, line.style) for piece in pieces]


OPEN, CLOSING, REUSED, EARLIER, UNKNOWN, RESULTS, CHECK, NOW = "█▒░◀?◆╵│"
_LEGEND = {
    OPEN: say("open"),
    CLOSING: say("closing period by period"),
    REUSED: say("reuses earlier offers"),
    EARLIER: say("opened earlier"),
    UNKNOWN: say("opening unknown"),
    RESULTS: say("final results"),
    CHECK: say("nominations checked"),
}
_HOUR = timedelta(hours=1)
_CELLS = (15, 20, 30, 40, 60)
"""The minutes that one character may stand for."""


@dataclass(frozen=True)
class _Axis:
    """The time axis. Its cells are equal in elapsed time, so a day with a clock change is shorter or longer."""

    start: datetime
    cell: timedelta
    size: int

    def place(self, moment: datetime) -> int:
        return (moment - self.start) // self.cell

    def middle(self, place: int) -> datetime:
        return self.start + self.cell * (place + 0.5)


def timeline(timetable: Timetable, at: datetime | None, width: int, phrasing: Phrasing) -> list[Line]:
    checks = phrasing.text(say("checks"))
    names = {session: clipped(session, 16) for session in timetable.sessions}
    margin = max(map(len, [checks, *names.values()])) + 1
    axis = _axis(timetable, width - margin)
    rows = [(names[session], _bar(timetable, session, axis)) for session in timetable.sessions]
    if timetable.checks:
        checked = {axis.place(check.at) for check in timetable.checks}
        rows.append((checks, [CHECK if place in checked else " " for place in range(axis.size)]))
    drawn = {sign for _, cells in rows for sign in cells}
    legend = [f"{sign} {phrasing.text(meaning)}" for sign, meaning in _LEGEND.items() if sign in drawn]
    if at and 0 <= (now := axis.place(at)) < axis.size:
        for _, cells in rows:
            cells[now] = NOW if cells[now] == " " else cells[now]
        rows.append(("", [" "] * now + ["▲"]))
        legend.append(f"▲ {timetable.clock(at)}")
    return [
        *(Line((" " * margin + scale).rstrip(), "quiet") for scale in _scales(timetable, axis, phrasing)),
        *(Line((name.ljust(margin) + "".join(cells)).rstrip()) for name, cells in rows),
        *(Line(text, "quiet") for text in _packed(legend, width)),
    ]


def _axis(timetable: Timetable, room: int) -> _Axis:
    """Choose an axis that takes in every close, and the openings of the day before. Earlier ones would squash it."""
    midnight = timetable.periods[0][0]
    moments = [midnight, timetable.periods[-1][1] - _HOUR / 4, *(check.at for check in timetable.checks)]
    moments += [event.at for event in timetable.events]
    for window in timetable.windows:
        moments += [window.closes[0].at, window.closes[-1].at]
        moments += [window.opens_at] if window.opens_at and window.opens_at >= midnight - 24 * _HOUR else []
    start = midnight - 2 * _HOUR * ceil((midnight - min(moments) + _HOUR) / (2 * _HOUR))
    length = max(moments) - start
    fitting = (cell for minutes in _CELLS if length // (cell := timedelta(minutes=minutes)) < room)
    cell = next(fitting, _HOUR * (length // _HOUR // room + 1))
    return _Axis(start, cell, length // cell + 1)


def _bar(timetable: Timetable, session: str, axis: _Axis) -> list[str]:
    windows = [window for window in timetable.windows if window.session == session]
    cells = [_state(windows, axis.middle(place)) for place in range(axis.size)]
    if any(window.opens_at is None for window in windows):
        cells[0] = UNKNOWN
    elif any(window.opens_at and window.opens_at < axis.start for window in windows):
        cells[0] = EARLIER
    for event in timetable.events:
        if (event.session, event.event) == (session, "final"):
            cells[axis.place(event.at)] = RESULTS
    return cells


def _state(windows: list[Window], moment: datetime) -> str:
    begun = (window for window in windows if window.opens_at is None or window.opens_at <= moment)
    still_open = [close.at > moment for window in begun for close in window.closes]
    if not any(still_open):
        return " "
    return REUSED if not windows[0].takes_bids else OPEN if all(still_open) else CLOSING


def _scales(timetable: Timetable, axis: _Axis, phrasing: Phrasing) -> list[str]:
    """Draw the days, and under them the hours on the wall clock."""
    days, hours, every = "", "", 2 if axis.cell <= _HOUR / 2 else 4
    for hour in range(ceil(axis.cell * axis.size / _HOUR)):
        moment = axis.start + hour * _HOUR
        local, place = moment.astimezone(timetable.zone), axis.place(moment)
        if hour == 0 or local.hour == 0:
            days = _labelled(
                days, place, f"{timetable.clock(moment).split()[0]} {phrasing.value(local.date())}", axis.size
            )
        if local.hour % every == 0:
            hours = _labelled(hours, place, f"{local:%H}", axis.size)
    return [days, hours]


def _labelled(scale: str, place: int, label: str, size: int) -> str:
    """A label is left out where it would touch the one before, or overhang the end."""
    fits = (not scale or place > len(scale)) and place + len(label) <= size
    return scale.ljust(place) + label if fits else scale


def _packed(items: list[str], width: int) -> list[str]:
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + 3 + len(item) <= width:
            lines[-1] += f"   {item}"
        else:
            lines.append(item)
    return lines
