"""A day's windows drawn against the clock, a row for each session."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil

from congruo.gme.timetable import Timetable, Window
from congruo.output.terminal import Line, clipped

OPEN, CLOSING, REUSED, EARLIER, UNKNOWN, RESULTS, CHECK, NOW = "█▒░◀?◆╵│"
_LEGEND = {
    OPEN: "open",
    CLOSING: "closing period by period",
    REUSED: "reuses earlier offers",
    EARLIER: "opened earlier",
    UNKNOWN: "opening unknown",
    RESULTS: "final results",
    CHECK: "nominations checked",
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


def timeline(timetable: Timetable, at: datetime | None, width: int) -> list[Line]:
    names = {session: clipped(session, 16) for session in timetable.sessions}
    margin = max(map(len, ["checks", *names.values()])) + 1
    axis = _axis(timetable, width - margin)
    rows = [(names[session], _bar(timetable, session, axis)) for session in timetable.sessions]
    if timetable.checks:
        checked = {axis.place(check.at) for check in timetable.checks}
        rows.append(("checks", [CHECK if place in checked else " " for place in range(axis.size)]))
    legend = [f"{sign} {meaning}" for sign, meaning in _LEGEND.items() if any(sign in cells for _, cells in rows)]
    if at and 0 <= (now := axis.place(at)) < axis.size:
        for _, cells in rows:
            cells[now] = NOW if cells[now] == " " else cells[now]
        rows.append(("", [" "] * now + ["▲"]))
        legend.append(f"▲ {timetable.clock(at)}")
    return [
        *(Line((" " * margin + scale).rstrip(), "quiet") for scale in _scales(timetable, axis)),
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


def _scales(timetable: Timetable, axis: _Axis) -> list[str]:
    """Draw the days, and under them the hours on the wall clock."""
    days, hours, every = "", "", 2 if axis.cell <= _HOUR / 2 else 4
    for hour in range(ceil(axis.cell * axis.size / _HOUR)):
        moment = axis.start + hour * _HOUR
        local, place = moment.astimezone(timetable.zone), axis.place(moment)
        if hour == 0 or local.hour == 0:
            days = _labelled(days, place, f"{timetable.clock(moment).split()[0]} {local.date()}", axis.size)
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
