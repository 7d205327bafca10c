"""The charts that a rule set declares: which pictures a page has room for, their figures and their coordinates.

Only coordinates are rounded. Every label is exact.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from math import ceil, floor
from typing import NamedTuple

import polars as pl

from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs.outputs import INDEX
from congruo.evaluation.runs.run import Run
from congruo.html.page import ON_A_PAGE
from congruo.html.sheets import texts
from congruo.language.values import EMPTY, exact_figure, for_people, naturally_sorted, plain, plain_column
from congruo.messages import AND, Notation, listed, say
from congruo.messages.languages import spoken_language
from congruo.output.findings import decimals
from congruo.output.terminal import clipped
from congruo.rulesets.model import Chart
from congruo.time_zones import time_zone

PANELS, TOTALS = 6, 2
PANEL, ALONG = "_panel", "_along"


class Panel(NamedTuple):
    """One of a chart's small pictures, as data.

    `points` has the column ALONG, then one for each series. `labels` stand for those columns' names.
    """

    title: str
    points: pl.DataFrame
    labels: Sequence[str] = ()


def by_day(title: str, series: Mapping[str, Mapping[date, Decimal | None]]) -> Panel:
    """Make a panel from figures by day. The first series has every day."""
    days = list(next(iter(series.values())))
    columns = {label: decimals(figures.get(day) for day in days) for label, figures in series.items()}
    return Panel(title, pl.DataFrame({ALONG: days, **columns}), list(series))


@dataclass
class Gallery:
    """One chart in one unit: batches in different units are never drawn or summed together."""

    run: Run
    chart: Chart
    unit: str
    _parts: list[pl.DataFrame] = field(default_factory=list)
    _totals: list[pl.DataFrame] = field(default_factory=list)
    _titles: set[str] = field(default_factory=set)
    _messages: dict[str, str] = field(default_factory=dict)
    _counts: dict[tuple[tuple[str, ...], bool], pl.DataFrame] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return len(self._titles)

    @property
    def labels(self) -> list[str]:
        return [ON_A_PAGE.text(self.run.ruleset.called(name)) for name in self.chart.series]

    @property
    def _day(self) -> list[str]:
        """A total is of one day, where the pictures are."""
        return [name for name in self.chart.for_each if name == self.run.ruleset.judged_by]

    def add(self, evaluation: Evaluation, chart: Chart) -> None:
        rows = evaluation.rows(chart.table)
        keys = pl.DataFrame({name: rows.evaluate(node) for name, node in chart.for_each.items()})
        series = {label: rows.evaluate(node) for label, node in chart.series.items()}
        points = pl.DataFrame({ALONG: rows.evaluate(chart.along), **series})
        parts = self._summed(points.with_columns(self._title(keys, list(chart.for_each), rows.size)))
        self._titles.update(parts[PANEL].unique())
        # No later batch adds to a picture of one day, so a long history keeps only its candidates.
        self._parts.append(parts.filter(pl.col(PANEL).is_in(self._ranked(parts, PANELS))) if self._day else parts)
        if chart.kind != "timeline" and self._day != list(chart.for_each):
            self._totals.append(self._summed(points.with_columns(self._title(keys, self._day, rows.size))))

    def panels(self) -> list[Panel]:
        totals = list(self._chosen(self._totals, TOTALS, self._day)) if self._totals and self.count > PANELS else []
        every = listed((self.run.ruleset.label(name) for name in self.chart.for_each if name not in self._day), AND)
        summed = [
            each._replace(title=listed([each.title, say("total of every {name}", name=every)])) for each in totals
        ]
        return summed + list(self._chosen(self._parts, PANELS - len(totals)))

    def _chosen(self, frames: list[pl.DataFrame], count: int, keys: list[str] | None = None) -> Iterator[Panel]:
        frame = self._summed(pl.concat(frames, how="vertical_relaxed"))
        for title in naturally_sorted(self._ranked(frame, count, keys)):
            yield Panel(self._messages.get(title, ""), frame.filter(pl.col(PANEL) == title).drop(PANEL), self.labels)

    def _title(self, table: pl.DataFrame, keys: Sequence[str], size: int) -> pl.Series:
        """Return the title of each row's picture in English, and keep the message behind it."""
        if not keys:
            return pl.repeat("", size, eager=True).alias(PANEL)
        ruleset, distinct = self.run.ruleset, table.select(keys).unique()
        pairs = []
        for values in distinct:
            label, type = ruleset.label(values.name), self.chart.for_each[values.name].type
            shown = (EMPTY if text is None else for_people(text, type) for text in plain_column(values, ruleset.zone))
            pairs.append([listed([label, text], " ") for text in shown])
        titles = [listed(each) for each in zip(*pairs, strict=True)]
        self._messages |= {title: title for title in titles}
        titled = distinct.with_columns(pl.Series(PANEL, titles, pl.String))
        return table.join(titled, keys, "left", nulls_equal=True, maintain_order="left")[PANEL]

    def _summed(self, points: pl.DataFrame) -> pl.DataFrame:
        """A point at which a series is missing in every row stays missing."""
        if self.chart.kind == "timeline":
            return points.unique(maintain_order=True)
        values = pl.exclude(PANEL, ALONG)
        return points.group_by(PANEL, ALONG).agg(pl.when(values.count() > 0).then(values.sum())).sort(PANEL, ALONG)

    def _ranked(self, points: pl.DataFrame, count: int, keys: list[str] | None = None) -> list[str]:
        """Those with the most exceptions, then with the most other findings, then with the largest figures."""
        keys = list(self.chart.for_each) if keys is None else keys
        size = pl.sum_horizontal(pl.lit(0), pl.selectors.numeric().exclude(ALONG).abs())
        scores = points.group_by(PANEL).agg(size=size.sum())
        for strict in (True, False):
            scores = scores.join(self._findings(tuple(keys), strict), on=PANEL, how="left")
        ranked = scores.sort("True", "False", "size", PANEL, descending=[True, True, True, False], nulls_last=True)
        return ranked[PANEL].head(count).to_list()

    def _findings(self, keys: tuple[str, ...], strict: bool) -> pl.DataFrame:
        """How many rows of the findings belong to each picture, where their outputs have the columns to tell."""
        if (keys, strict) not in self._counts:
            titles = [pl.Series(PANEL, [], pl.String)]
            for name, found in self.run.found.items():
                finding = self.run.findings[name]
                columns = self.run.tables.scan(finding.output).collect_schema()
                if keys and finding.strict == strict and set(keys) <= set(columns):
                    titles.append(
                        self._title(self.run.tables.take(finding.output, found[INDEX], keys), keys, len(found))
                    )
            self._counts[keys, strict] = pl.concat(titles).value_counts(name=str(strict))
        return self._counts[keys, strict]


class Galleries(dict[tuple[object, ...], Gallery]):
    def add(self, run: Run, evaluation: Evaluation) -> None:
        for name, chart in evaluation.program.charts.items():
            if evaluation.size(chart.table):
                unit = next(filter(None, (node.type.symbol for node in chart.series.values())), "")
                key = (name, chart.kind, unit, chart.along.type.kind, *chart.for_each, *chart.series)
                self.setdefault(key, Gallery(run, chart, unit)).add(evaluation, chart)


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
    cells, labels = texts(shown, zone, dict.fromkeys(series, unit)), [*map(ON_A_PAGE.text, panel.labels or series)]
    rows = [[_along(along, shown), *map(_noted, figures)] for along, *figures in cells]
    picture = Picture(clipped(ON_A_PAGE.text(panel.title), TEXT), 500, 230, rows, len(points) - len(shown))
    values = [Decimal(value) for name in series for value in shown[name].drop_nulls()] or [Decimal(0)]
    marks = ticks(min(values), max(values))
    scale = {mark: _noted(exact_figure(plain(mark, zone), unit)) for mark in marks}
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
        lines = (f"{name}: {text} {_noted(unit)}".rstrip() for name, text in zip(labels, figures, strict=True) if text)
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


def _noted(text: str) -> str:
    return spoken_language().notation(text)


def _along(text: str, points: pl.DataFrame) -> str:
    return clipped(text, TEXT) if points[ALONG].dtype == pl.String else _noted(text)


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
    shown = [(_along(lane, panel.points), spans) for lane, spans in list(lanes.items())[: POINTS["timeline"]]]
    top, pitch, right = 42, 22, 965
    title, not_given = clipped(ON_A_PAGE.text(panel.title), TEXT), ON_A_PAGE.text(say("not given"))
    picture = Picture(title, 1000, top + pitch * len(shown) + 6, [], len(lanes) - len(shown))
    times = [time for _, spans in shown for span in spans for time in span if time]
    left = 24 + LETTER * 1.15 * min(max(len(lane) for lane, _ in shown), 25)
    first = _first(times, [end for _, spans in shown for _, end in spans if end])
    length = max(times, default=first) + timedelta(hours=1) - first

    def x(time: datetime) -> float:
        return round(left + (max(time, first) - first) / length * (right - left), 1)

    for time, clock, day in _hours(first, first + length, zone) if times else []:
        picture.paths.append(("axis" if clock == "00:00" else "grid", f"M{x(time)} {top - 6}V{picture.height}"))
        picture.labels += [Label(x(time), top - 12, clock), Label(x(time), top - 28, _noted(day))]
    for n, (lane, spans) in enumerate(shown):
        y = top + pitch * n
        picture.labels.append(Label(left - 10, y + 15, clipped(lane, 25), "end"))
        for start, end in (merged := windows(spans)):
            begin, finish = x(start) if start else left, x(end) if end else right
            bar = f"M{begin:.1f} {y + 5}H{max(finish, begin + 1):.1f}v12H{begin:.1f}z"
            picture.paths.append(("window", bar) if start and end else ("unbounded", f"M{begin} {y + 11}H{finish}"))
            if start and start < first:
                since = say("← from {time}", time=Notation(f"{start.astimezone(time_zone(zone)):%Y-%m-%d %H:%M}"))
                picture.labels.append(Label(left + 3, y + 15, since, "start"))
        closings = sorted({x(end) for _, end in spans if end})
        picture.paths.append(("closing", "".join(f"M{each} {y + 4}v14" for each in closings)))
        rows = [[lane, *(_noted(plain(time, zone).replace("T", " ")) or not_given for time in span)] for span in merged]
        picture.rows += rows[: POINTS["timeline"]] or [[lane, not_given, not_given]]
        text = listed([lane, *(say("{start} to {end}", start=start, end=end) for _, start, end in rows[:10])], "\n")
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
