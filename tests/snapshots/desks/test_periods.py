"""Periods given by their times, down the rows and across the columns."""

from datetime import date, datetime, time, timedelta

import polars as pl
import pytest

from tests.snapshots.desks.books import (
    HEADER,
    HOURLY,
    ORDERS,
    asked,
    load,
    refused,
    saved,
    values,
    workbook,
)

USUAL, SPRING, AUTUMN = "2025-03-12", "2025-03-30", "2025-10-26"
REPEATED = ["02:00", "02:15", "02:30", "02:45"]
QUARTERS = [f"{hour:02}:{minute:02}" for hour in range(24) for minute in (0, 15, 30, 45)]


def down(folder, day, *starts):
    return saved(folder, HEADER + "".join(f"A,{day},{start},1\n" for start in starts))


def across(folder, day, headers, cells=None):
    cells = cells or ["1"] * len(headers)
    return saved(folder, f"unit,flow_day,{','.join(headers)}\nA,{day},{','.join(cells)}\n")


@pytest.mark.parametrize(
    ("day", "start", "period"),
    [
        (USUAL, "00:00", 1),
        (USUAL, "0:15", 2),
        (USUAL, "00.15", 2),
        (USUAL, "03:00:00", 13),
        (USUAL, "00:00-00:15", 1),
        (USUAL, "23:45 - 24:00", 96),
        (USUAL, "23:45-00:00", 96),
        (USUAL, "12/03/2025 12:00", 49),
        (USUAL, "2025-03-12 00:15-00:30", 2),
        (USUAL, "2025-03-11T23:15:00Z", 2),
        (SPRING, "01:45-03:00", 8),
        (SPRING, "03:00", 9),
        (SPRING, "23:45", 92),
        (AUTUMN, "01:45", 8),
        (AUTUMN, "02:15A", 10),
        (AUTUMN, "02:15 B", 14),
        (AUTUMN, "02:15+02:00", 10),
        (AUTUMN, "2025-10-26T02:15:00+01:00", 14),
        (AUTUMN, "02:45-02:00", 12),
        (AUTUMN, "03:00", 17),
        (AUTUMN, "23:45", 100),
    ],
)
def test_a_start_gives_its_period(tmp_path, day, start, period):
    layout = {"orders": {"period_times": "starts", "day_first": ["period"]}}
    assert values(down(tmp_path, day, start), "period", layout=layout) == [period]


@pytest.mark.parametrize(
    ("day", "starts", "words"),
    [
        (USUAL, ["00:10"], "row 2, column period: `00:10` is not the start of a period of 15 minutes"),
        (USUAL, ["00:00-00:30"], "is not one period, which here lasts 15 minutes"),
        (USUAL, ["00:00", "24:00"], "row 3, column period: `24:00` is the end of the day"),
        (USUAL, [*QUARTERS[1:], "00:00"], "row 97, column period: `00:00` could be the start of a period or its end"),
        (USUAL, ["2025-03-13 00:00"], "does not fall on 2025-03-12"),
        (USUAL, ["02:15B"], "has only one"),
        (USUAL, ["00:30", "soon"], "`soon` is neither"),
        (USUAL, ["00:30", ""], "row 3, column period: This cell is empty"),
        (SPRING, ["02:15"], "does not exist on 2025-03-30"),
        (AUTUMN, ["02:15"], "`02:15` occurs twice on 2025-10-26"),
        (AUTUMN, QUARTERS, "row 10, column period: `02:00` occurs twice"),
        (AUTUMN, sorted(REPEATED * 2), "occurs twice"),
        (AUTUMN, ["03:00", *REPEATED, *REPEATED, "01:45"], "occurs twice"),
    ],
)
def test_a_time_that_is_not_one_period_is_refused(tmp_path, day, starts, words):
    assert words in refused(down(tmp_path, day, *starts))


def test_order_settles_the_repeated_hour_for_each_series(tmp_path):
    starts = ["01:45", *REPEATED, *REPEATED, "03:00"]
    text = HEADER + "".join(f"{unit},{AUTUMN},{start},{n}\n" for n, start in enumerate(starts) for unit in "AB")
    assert values(saved(tmp_path, text), "period") == [period for period in range(8, 18) for _ in "AB"]


def test_a_range_that_settles_itself_counts_towards_the_repeated_hour(tmp_path):
    early = ["02:00-02:15", "02:15-02:30", "02:30-02:45"]
    folder = down(tmp_path, AUTUMN, *early, "02:45-02:00", *early, "02:45-03:00")
    assert values(folder, "period") == [*range(9, 17)]


def test_hours_need_a_neighbour_to_show_their_order(tmp_path):
    assert values(down(tmp_path, AUTUMN, "02:00", "02:00", "03:00"), "period", spec=HOURLY) == [3, 4, 5]
    assert "occurs twice" in refused(down(tmp_path, AUTUMN, "02:00", "02:00"), spec=HOURLY)


def test_hourly_starts_under_quarter_hours_are_asked_about(tmp_path):
    for starts, codes in [(["00:00", "01:00", "02:00"], ["longer_periods"]), (QUARTERS, []), (["00:00", "12:00"], [])]:
        assert asked(down(tmp_path, USUAL, *starts)) == codes


def test_24_numbered_columns_are_asked_about_unless_periods_are_hours(tmp_path):
    for count, spec, codes in [(24, ORDERS, ["longer_periods"]), (24, HOURLY, []), (96, ORDERS, [])]:
        assert asked(across(tmp_path, USUAL, [str(n + 1) for n in range(count)]), spec=spec) == codes


def test_times_stored_as_times(tmp_path):
    day, names = date(2025, 3, 12), HEADER.strip().split(",")
    rows = [names, ["A", day, time(0), 1], ["A", day, time(13, 15), 1], ["A", day, timedelta(hours=23), 1]]
    assert values(workbook(tmp_path / "long.xlsx", orders=rows), "period") == [1, 54, 93]
    rows = [["unit", "flow_day", time(0), time(0, 15), time(0, 30)], ["A", day, 1.5, None, 3]]
    wide = workbook(tmp_path / "wide.xlsx", orders=rows)
    assert values(wide, "period", "quantity") == [(1, "1.5"), (3, "3")]
    assert str(load(wide).cell(1, "quantity")) == "wide.xlsx, sheet orders, row 2, column 00:30"
    frame = pl.DataFrame([("A", day, time(13, 15), 1)], names, orient="row")
    assert values({"orders": frame}, "period") == [54]


def test_periods_across_give_a_row_for_each_value(tmp_path):
    text = f"unit;flow_day;1;2;3;Totale\nA;{USUAL};1,5;;0;1,5\nB;{USUAL};;;;\nC;{USUAL};;7;;7\nTotale;;1,5;7;0;8,5\n"
    folder = saved(tmp_path, text)
    assert values(folder, "row", "unit", "period", "quantity") == [
        (2, "A", 1, "1.5"),
        (3, "A", 3, "0"),
        (4, "C", 2, "7"),
    ]
    assert str(load(folder).cell(2, "quantity")) == "orders.csv, row 4, column 2"
    assert str(load(folder).cell(2, "unit")) == "orders.csv, row 4, column unit"


def test_a_frame_may_have_columns_of_several_types_across():
    frame = pl.DataFrame({"unit": ["A"], "flow_day": [USUAL], "1": [1], "2": [1.234], "3": [None], "4": ["0.5"]})
    assert values({"orders": frame}, "period", "quantity") == [(1, "1"), (2, "1.234"), (4, "0.5")]


def test_a_fault_across_names_its_own_cell(tmp_path):
    assert "orders.csv, row 2, column 2: `x` is not a number" in refused(across(tmp_path, USUAL, "123", "1x3"))


def test_headers_by_time_on_the_days_that_the_clocks_change(tmp_path):
    assert values(across(tmp_path, AUTUMN, QUARTERS[:12] + QUARTERS[8:]), "period") == [*range(1, 101)]
    assert values(across(tmp_path, SPRING, QUARTERS[:8] + QUARTERS[12:]), "period") == [*range(1, 93)]
    skipping = ["" if start in REPEATED else "1" for start in QUARTERS]
    assert values(across(tmp_path, SPRING, QUARTERS, skipping), "period") == [*range(1, 93)]
    assert values(across(tmp_path, AUTUMN, QUARTERS[:12:4] + QUARTERS[8::4]), "period", spec=HOURLY) == [*range(1, 26)]
    assert "column 02:00: `02:00-02:15` occurs twice" in refused(across(tmp_path, AUTUMN, QUARTERS))


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        (QUARTERS[::4], "step by the hour"),
        ([*QUARTERS, "24:00"], "column 24:00: This time does not follow"),
        ([*QUARTERS[1:], "00:00"], "column 00:15: `00:15` could be the start of a period or its end"),
        (["0", "1", "2"], "missing-column"),
        (["2024", "2025"], "missing-column"),
    ],
)
def test_headers_that_may_mean_something_else_are_refused(tmp_path, headers, words):
    assert words in refused(across(tmp_path, USUAL, headers))


BY_ENDS = {"orders": {"period_times": "ends"}}
ENDS = [*QUARTERS[1:], "24:00"]


@pytest.mark.parametrize("form", [down, lambda folder, day, *ends: across(folder, day, ends)])
@pytest.mark.parametrize(
    ("day", "ends", "periods"),
    [
        (USUAL, ENDS, range(1, 97)),
        (USUAL, ["23:45", "00:00"], [95, 96]),
        (USUAL, ["08:15", "08:30"], [33, 34]),
        (USUAL, ["00:00-00:15", "00:15-00:30"], [1, 2]),
        (USUAL, ["2025-03-12 23:45", "2025-03-13 00:00"], [95, 96]),
        (SPRING, ENDS[:8] + ENDS[12:], range(1, 93)),
        (AUTUMN, ENDS[:12] + ENDS[8:], range(1, 101)),
        (AUTUMN, ["2025-10-26T02:00+02:00", "2025-10-26T02:00+01:00"], [8, 12]),
    ],
)
def test_a_layout_may_say_that_times_are_ends(tmp_path, form, day, ends, periods):
    assert values(form(tmp_path, day, *ends), "period", layout=BY_ENDS) == list(periods)
    assert asked(tmp_path, BY_ENDS) == []


def test_ends_in_a_workbook(tmp_path):
    rows = [["unit", "flow_day", time(23, 45), timedelta(hours=24)], ["A", date(2025, 3, 12), 1, 2]]
    book = workbook(tmp_path / "wide.xlsx", orders=rows)
    assert values(book, "period") == values(book, "period", layout=BY_ENDS) == [95, 96]
    rows = [["unit", "Fine", "quantity"], ["A", datetime(2025, 3, 13), 1], ["A", datetime(2025, 3, 13, 0, 15), 1]]
    layout = {"orders": {"period_times": "ends", "columns": {"flow_day": "Fine", "period": "Fine"}}}
    found = values(workbook(tmp_path / "long.xlsx", orders=rows), "flow_day", "period", layout=layout)
    assert found == [(date(2025, 3, 12), 96), (date(2025, 3, 13), 1)]


@pytest.mark.parametrize(
    ("times", "codes"),
    [
        (QUARTERS[1:], ["period_ends"]),
        (["23:30", "23:45", "00:00"], ["period_ends"]),
        (QUARTERS[::-1], []),
        (QUARTERS[32:80], []),
        (["00:15-00:30", "00:30-00:45"], []),
    ],
)
def test_starts_that_may_be_ends_are_asked_about(tmp_path, times, codes):
    assert asked(down(tmp_path, USUAL, *times)) == codes
    assert asked(tmp_path, {"orders": {"period_times": "starts"}}) == []


def test_headers_that_may_be_ends_are_asked_about(tmp_path):
    assert asked(across(tmp_path, USUAL, ["00:15", "00:30", "00:45"], ["", "", "1"])) == ["period_ends"]
    assert asked(across(tmp_path, USUAL, ["00:00", "00:15", "00:30"], ["", "1", "1"])) == []
