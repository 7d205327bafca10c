"""A panel's figures to the coordinates of a picture. Only coordinates are rounded; every label is exact."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from math import ceil, floor
from typing import NamedTuple

import polars as pl

from congruo.html.charts import ALONG, Panel
from congruo.html.sheets import texts
from congruo.language.values import exact_figure, plain
from congruo.language.zones import time_zone
from congruo.output.terminal import clipped

POINTS = {"lines": 400, "bars": 60, "timeline": 60}
TEXT = 150
LETTER = 6.6
"""About the width of a letter of a label."""
_COORDINATES = Context(prec=80, rounding=ROUND_HALF_EVEN, traps=[])
"""Our own arithmetic, since a program that calls us may have set its thread's."""


class Label(NamedTuple):
    x: float
    y: float
    text: str
    anchor: str = "middle"


class HoverArea(NamedTuple):
    """An area that shows its figures when pointed at."""

    x: float
    y: float
    width: float
    height: float
    text: str


@dataclass
class Picture:
    """A panel that has been laid out for drawing.

    `paths` pairs a CSS class with SVG path data. `rows` are the figures as a table.
    """

    title: str
    width: int
    height: int
    rows: list[list[str]]
    left_out: int
    paths: list[tuple[str, str]] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    bands: list[HoverArea] = field(default_factory=list)


def draw(kind: str, panel: Panel, unit: str, zone: str) -> Picture:
    with localcontext(_COORDINATES):
        return _timeline(panel, zone) if kind == "timeline" else _plot(kind, panel, unit, zone)


def ticks(low: Decimal, high: Decimal) -> list[Decimal]:
    """Round figures that take in both ends, and zero."""
    low, high = min(low, Decimal(0)), max(high, Decimal(0))
    rough = (high - low) / 5 or Decimal(1)
    step = next(step for n in (1, 2, 5, 10) if (step := Decimal(n).scaleb(rough.adjusted())) >= rough)
    first = floor(low / step)
    return [step * n for n in range(first, max(ceil(high / step), first + 1) + 1)]


def windows(spans: list[tuple[datetime | None, datetime | None]]) -> list[tuple[datetime | None, datetime | None]]:
    """Spans that touch or overlap as one. Those with no start make one more, as do those with no end."""
    merged: list[tuple[datetime, datetime]] = []
    for start, end in sorted((start, end) for start, end in spans if start and end and start <= end):
        if merged and start <= merged[-1][1]:
            start, end = merged[-1][0], max(end, merged.pop()[1])
        merged.append((start, end))
    ends = [end for start, end in spans if end and not start]
    starts = [start for start, end in spans if start and not end]
    return [*([(None, max(ends))] if ends else []), *merged, *([(min(starts), None)] if starts else [])]


def _plot(kind: str, panel: Panel, unit: str, zone: str) -> Picture:
    points = _with_gaps(panel.points) if kind == "lines" else panel.points
    shown, series = points.head(POINTS[kind]), points.columns[1:]
    rows = [[clipped(along, TEXT), *figures] for along, *figures in texts(shown, zone, dict.fromkeys(series, unit))]
    picture = Picture(clipped(panel.title, TEXT), 500, 230, rows, len(points) - len(shown))
    values = [Decimal(value) for name in series for value in shown[name].drop_nulls()] or [Decimal(0)]
    marks = ticks(min(values), max(values))
    scale = {mark: exact_figure(plain(mark, zone), unit) for mark in marks}
    left, right, top, bottom = 12 + LETTER * max(map(len, scale.values())), 492, 10, 206
    band = (right - left) / len(shown)

    def y(value: Decimal | int) -> float:
        return round(bottom - float((value - marks[0]) / (marks[-1] - marks[0])) * (bottom - top), 1)

    for mark in marks:
        picture.paths.append(("grid" if mark else "axis", f"M{left:.1f} {y(mark)}H{right}"))
        picture.labels.append(Label(left - 6, y(mark) + 4, scale[mark], "end"))
    names = [clipped(row[0], 25) for row in picture.rows]
    every = ceil((LETTER * max(map(len, names)) + 14) / band)
    for n, (along, *figures) in enumerate(picture.rows):
        if n % every == 0 and left + band * (n + 0.5) + LETTER * len(names[n]) / 2 <= picture.width:
            picture.labels.append(Label(left + band * (n + 0.5), bottom + 17, names[n]))
        lines = (f"{name}: {text} {unit}".rstrip() for name, text in zip(series, figures, strict=True) if text)
        picture.bands.append(HoverArea(left + band * n, top, band, bottom - top, "\n".join([along, *lines])))
    for s, name in enumerate(series):
        parts, joined, bar = [], False, min(band * 0.8 / len(series), 40)
        for n, value in enumerate(shown[name]):
            if value is not None and kind == "bars":
                x = left + band * (n + 0.5) + bar * (s - len(series) / 2)
                parts.append(f"M{x:.1f} {y(0)}V{y(value)}h{bar * 0.9:.1f}V{y(0)}z")
            elif value is not None:
                parts.append(f"{'L' if joined else 'M'}{left + band * n:.1f} {y(value)}H{left + band * (n + 1):.1f}")
            joined = value is not None
        picture.paths.append((f"{kind} series-{s % 6}", "".join(parts)))
    return picture


def _with_gaps(points: pl.DataFrame) -> pl.DataFrame:
    """Whole numbers that have no row get an empty one, so that no line is drawn across them."""
    first, last = points[ALONG][0], points[ALONG][-1]
    if not isinstance(first, int) or isinstance(first, bool) or last - first >= POINTS["lines"]:
        return points
    return pl.DataFrame({ALONG: range(first, last + 1)}).join(points, on=ALONG, how="left", maintain_order="left")


def _timeline(panel: Panel, zone: str) -> Picture:
    lanes: dict[str, list[tuple[datetime | None, datetime | None]]] = {}
    for lane, start, end in panel.points.with_columns(pl.nth(1, 2).dt.convert_time_zone("UTC")).rows():
        lanes.setdefault(plain(lane, zone), []).append((start, end))
    shown = dict(list(lanes.items())[: POINTS["timeline"]])
    top, pitch, right = 42, 22, 965
    picture = Picture(clipped(panel.title, TEXT), 1000, top + pitch * len(shown) + 6, [], len(lanes) - len(shown))
    times = [time for spans in shown.values() for span in spans for time in span if time]
    left = 24 + LETTER * 1.15 * min(max(map(len, shown)), 25)
    first = _first(times, [end for spans in shown.values() for _, end in spans if end])
    length = max(times, default=first) + timedelta(hours=1) - first

    def x(time: datetime) -> float:
        return round(left + (max(time, first) - first) / length * (right - left), 1)

    for time, clock, day in _hours(first, first + length, zone) if times else []:
        picture.paths.append(("axis" if clock == "00:00" else "grid", f"M{x(time)} {top - 6}V{picture.height}"))
        picture.labels += [Label(x(time), top - 12, clock), Label(x(time), top - 28, day)]
    for n, (lane, spans) in enumerate(shown.items()):
        y = top + pitch * n
        picture.labels.append(Label(left - 10, y + 15, clipped(lane, 25), "end"))
        for start, end in (merged := windows(spans)):
            begin, finish = x(start) if start else left, x(end) if end else right
            bar = f"M{begin:.1f} {y + 5}H{max(finish, begin + 1):.1f}v12H{begin:.1f}z"
            picture.paths.append(("window", bar) if start and end else ("unbounded", f"M{begin} {y + 11}H{finish}"))
            if start and start < first:
                since = f"← from {start.astimezone(time_zone(zone)):%Y-%m-%d %H:%M}"
                picture.labels.append(Label(left + 3, y + 15, since, "start"))
        closings = sorted({x(end) for _, end in spans if end})
        picture.paths.append(("closing", "".join(f"M{each} {y + 4}v14" for each in closings)))
        rows = [
            [clipped(lane, TEXT), *(plain(time, zone).replace("T", " ") or "not given" for time in span)]
            for span in merged
        ]
        picture.rows += rows[: POINTS["timeline"]] or [[lane, "not given", "not given"]]
        text = "\n".join([lane, *(f"{start} to {end}" for _, start, end in rows[:10])])
        picture.bands.append(HoverArea(0, y, picture.width, pitch, text))
    return picture


def _first(times: list[datetime], ends: list[datetime]) -> datetime:
    """Where the axis starts. A start long before every end is cut off, or it would squeeze all else into a corner."""
    first = min(times, default=datetime(2000, 1, 1, tzinfo=UTC))
    if ends and min(ends) - first > (spread := max(ends) - min(ends)) > timedelta(0):
        first = min(ends) - spread / 4
    return first.replace(minute=0, second=0, microsecond=0) - timedelta(hours=1)


def _hours(first: datetime, last: datetime, zone: str) -> list[tuple[datetime, str, str]]:
    """Round local hours, each with its date if that is new. Stepping is in UTC, where every hour happens once."""
    hours = (last - first) // timedelta(hours=1)
    step = next((step for step in (1, 2, 3, 6, 12) if hours <= 16 * step), 24)
    found, seen = [], None
    for time in (first + timedelta(hours=n) for n in range(hours + 1)):
        local = time.astimezone(time_zone(zone))
        if local.hour % step == 0 and (step < 24 or local.toordinal() % ceil(hours / 240) == 0):
            found.append((time, f"{local:%H:%M}", "" if local.date() == seen else str(local.date())))
            seen = local.date()
    return found
