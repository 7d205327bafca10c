from datetime import UTC, datetime
from decimal import Decimal

import polars as pl
import pytest

from congruo.html.charts import ALONG, Galleries, Panel, draw, ticks, windows
from tests.html.pages import DAY, SHOP, shop


def panels(result):
    run, galleries = result._run, Galleries()
    for batch in run.batches:
        galleries.add(run, run.evaluation(batch))
    [gallery] = galleries.values()
    return {panel.title: panel.points.rows() for panel in gallery.panels()}


def hour(n, day=12, month=3):
    return datetime(2025, month, day, n, tzinfo=UTC)


def test_series_are_summed_exactly_at_each_point():
    rules = SHOP.replace("for_each: [day, load], ", "")
    assert panels(shop(["0.1", "0.2", 7], rules, lane=[1, 1, 2])) == {"": [(1, Decimal("0.3")), (2, 7)]}


def test_a_point_with_no_figure_is_not_drawn_as_zero():
    rules = SHOP.replace("{weight: weight}", "{heavy: if weight > 10 kg then weight else missing}")
    assert panels(shop([4], rules)) == {f"day {DAY}, load L0": [(1, None)]}


def test_too_many_pictures_become_the_total_and_those_with_exceptions():
    drawn = panels(shop([-50, -40, -30, -20, -15, -14, 11, 12], lane=[1] * 8))
    assert drawn.pop(f"day {DAY}, total of every load") == [(1, -146)]
    assert [title[-2:] for title in drawn] == ["L0", "L1", "L2", "L6", "L7"]


def test_a_total_never_adds_one_day_to_another():
    drawn = panels(shop([1, 2, 3, 4] * 2, lane=[1] * 8, day=[DAY] * 5 + ["2025-03-13"] * 3))
    assert drawn[f"day {DAY}, total of every load"] == [(1, 11)]
    assert drawn["day 2025-03-13, total of every load"] == [(1, 9)]


def test_a_line_breaks_where_there_is_no_row_and_its_figures_keep_every_digit():
    points = pl.DataFrame({ALONG: [1, 2, 4], "a": [Decimal("9007199254740993.001"), Decimal(1), Decimal(2)]})
    picture = draw("lines", Panel("", points), "kg", "UTC")
    assert dict(picture.paths)["lines series-0"].count("M") == 2
    assert [band.text for band in picture.bands][::2] == ["1\na: 9007199254740993.001 kg", "3"]


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [("0", "0", "0 1"), ("15", "95", "0 20 40 60 80 100"), ("-0.25", "0.1", "-0.3 -0.2 -0.1 0 0.1")],
)
def test_an_axis_has_round_figures_and_takes_in_zero(low, high, expected):
    assert ticks(Decimal(low), Decimal(high)) == list(map(Decimal, expected.split()))


def test_windows_merge_where_they_touch_and_may_lack_a_start():
    spans = [(hour(5), hour(6)), (hour(1), hour(4)), (hour(2), hour(3)), (hour(6), hour(7)), (None, hour(9))]
    assert windows([*spans, (None, hour(8)), (None, None)]) == [(None, hour(9)), (hour(1), hour(4)), (hour(5), hour(7))]


def test_a_timeline_shows_the_repeated_hour_twice():
    points = pl.DataFrame({ALONG: ["A"], "from": [hour(0, 26, 10)], "to": [hour(2, 26, 10)]})
    picture = draw("timeline", Panel("", points), "", "Europe/Rome")
    clocks = [label.text for label in picture.labels if ":" in label.text]
    assert clocks == ["01:00", "02:00", "02:00", "03:00", "04:00"]
    assert picture.rows == [["A", "2025-10-26 02:00:00+02:00", "2025-10-26 03:00:00+01:00"]]


def test_a_very_early_start_is_written_and_not_drawn_to_scale():
    points = pl.DataFrame({ALONG: ["A", "B"], "from": [hour(7, 1), hour(9)], "to": [hour(8), hour(20)]})
    labels = [label.text for label in draw("timeline", Panel("", points), "", "UTC").labels]
    assert "← from 2025-03-01 07:00" in labels
    assert "2025-03-05" not in labels


def test_long_names_that_start_alike_keep_their_own_lanes():
    names = ["x" * 400 + end for end in "AB"]
    points = pl.DataFrame({ALONG: names, "from": [hour(7), hour(8)], "to": [hour(9), hour(10)]})
    assert len(draw("timeline", Panel("", points), "", "UTC").bands) == 2
