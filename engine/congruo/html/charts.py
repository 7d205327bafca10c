"""The figures behind the charts that a rule set declares, and which of its pictures a page has room for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs.outputs import INDEX
from congruo.evaluation.runs.run import Run
from congruo.language.values import naturally_sorted, plain_column
from congruo.output.findings import decimals
from congruo.rulesets.model import Chart

PANELS, TOTALS = 6, 2
PANEL, ALONG = "_panel", "_along"


class Panel(NamedTuple):
    """One of a chart's small pictures, as data.

    `points` has the column ALONG, then one for each series.
    """

    title: str
    points: pl.DataFrame


def by_day(title: str, series: Mapping[str, Mapping[date, Decimal | None]]) -> Panel:
    """Make a panel from figures by day. The first series has every day."""
    days = list(next(iter(series.values())))
    columns = {label: decimals(figures.get(day) for day in days) for label, figures in series.items()}
    return Panel(title, pl.DataFrame({ALONG: days, **columns}))


@dataclass
class Gallery:
    """One chart in one unit: batches in different units are never drawn or summed together."""

    run: Run
    chart: Chart
    unit: str
    _parts: list[pl.DataFrame] = field(default_factory=list)
    _totals: list[pl.DataFrame] = field(default_factory=list)
    _titles: set[str] = field(default_factory=set)
    _counts: dict[tuple[tuple[str, ...], bool], pl.DataFrame] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return len(self._titles)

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
        every = " and ".join(name for name in self.chart.for_each if name not in self._day).replace("_", " ")
        summed = [Panel(", ".join(filter(None, [title, f"total of every {every}"])), each) for title, each in totals]
        return summed + list(self._chosen(self._parts, PANELS - len(totals)))

    def _chosen(self, frames: list[pl.DataFrame], count: int, keys: list[str] | None = None) -> Iterator[Panel]:
        frame = self._summed(pl.concat(frames, how="vertical_relaxed"))
        for title in naturally_sorted(self._ranked(frame, count, keys)):
            yield Panel(title, frame.filter(pl.col(PANEL) == title).drop(PANEL))

    def _title(self, table: pl.DataFrame, keys: Sequence[str], size: int) -> pl.Series:
        title = pl.repeat("", size, eager=True)
        for n, name in enumerate(keys):
            value = plain_column(table[name], self.run.ruleset.zone).fill_null("(empty)")
            title = title + f"{', ' * bool(n)}{name.replace('_', ' ')} " + value
        return title.alias(PANEL)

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
