from datetime import date
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_FLOOR, ROUND_HALF_EVEN, ROUND_HALF_UP, ROUND_UP, Decimal

import pytest

from congruo import InputError
from congruo.language.values import plain
from tests import toy

RULES = """
    units: {{EUR: base, MW: base, MWh: MW*h}}
    calendars:
      work: {{cites: act/1, country: IT}}
    inputs:
      t:
        columns:
          x: {{type: number, places: 3}}
    rules:
      t:
        y: {{cites: act/1, value: '{formula}'}}
    outputs:
      t: {{columns: y}}
"""


def results(formula, *xs):
    return toy.run(RULES.format(formula=formula), t={"x": xs or [1]}).tables["t"]["y"].to_list()


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("1.005 * 0.333", "0.334665"),
        ("0.1 + 0.2 = 0.3", "yes"),
        ("2 + 3 * 4 - -1", "15"),
        ("10 - 4 - 3", "3"),
        ("not no and no or yes", "yes"),
        ("1 - 3%", "0.97"),
        ("3 / 8", "0.375"),
        ("2 MW * 0.25 h * 8 EUR/MWh + 1 EUR", "5"),
        ("x not in (2, 3)", "yes"),
        ('round(2 / 3, 2, "half_up")', "0.67"),
        ("minutes_between(time_on(2025-10-26, 00:00), time_on(2025-10-26, 24:00))", "1500"),
        ("minutes_between(time_on(2025-03-30, 00:00), time_on(2025-03-30, 24:00))", "1380"),
        ("time_on(2025-03-30, 02:00)", "2025-03-30T03:00:00+02:00"),
        ("time_on(2025-10-26, 02:00)", "2025-10-26T02:00:00+02:00"),
        ("time_on(2025-10-26, 02:00) + 1 h", "2025-10-26T02:00:00+01:00"),
        ("time_on(2025-04-01, D-9 08:00)", "2025-03-23T08:00:00+01:00"),
        ("2024-02-28 + 2 days", "2024-03-01"),
        ("year(2026-01-14) * 10000 + month(2026-01-14) * 100 + day_of_month(2026-01-14)", "20260114"),
        ("weekday(2026-01-12)", "1"),
        ("weekday(2026-01-18)", "7"),
        ("start_of_month(2024-02-29)", "2024-02-01"),
        ("end_of_month(2024-02-01)", "2024-02-29"),
        ("end_of_month(2100-02-01)", "2100-02-28"),
        ("end_of_month(9999-12-01)", "9999-12-31"),
        ("add_months(2025-12-31, 2)", "2026-02-28"),
        ("add_months(2024-03-31, -1)", "2024-02-29"),
        ("add_months(2025-02-28, -14)", "2023-12-28"),
        ("clock_of(time_on(2025-10-26, 00:00) + 4 h)", "03:00"),
        ("clock_of(time_on(2025-03-30, 00:00) + 4 h)", "05:00"),
        ("clock_of(time_on(1969-06-30, 24:00) + 30 s)", "00:00:30"),
        ("clock_of(time_on(2025-01-01, 19:00) + 1 s) > 19:00", "yes"),
        ("seconds_between(time_on(2025-01-01, 12:00), time_on(2025-01-01, 12:01) + 59.9 s)", "119"),
        ("minutes_between(time_on(2025-01-01, 12:00), time_on(2025-01-01, 12:01) + 59 s)", "1"),
        ("minutes_between(time_on(2025-01-01, 12:00), time_on(2025-01-01, 12:00) - 1 s)", "-1"),
        ("is_holiday(2025-11-01, work)", "yes"),  # All Saints', a Saturday
        ("is_holiday(2025-11-09, work)", "no"),  # a Sunday
        ("is_working_day(2025-11-08, work) or is_working_day(2025-12-08, work)", "no"),
        ("is_working_day(2025-12-09, work)", "yes"),
        ('starts_with("UP_1", "UP_") and ends_with("UP_1", "_1") and contains("UP_1", "P_")', "yes"),
        ('starts_with("UP_1", "up") or ends_with("UP_1", "UP") or contains("UP_1", "U.")', "no"),
        ('round(1250, -2, "half_even")', "1200"),
        ('round(-1 / 3, -1, "away_from_zero")', "-10"),
    ],
)
def test_a_formula_gives(formula, expected):
    assert [plain(value, "Europe/Rome") for value in results(formula)] == [expected]


@pytest.mark.parametrize(
    ("direction", "mode"),
    {
        "up": ROUND_CEILING,
        "down": ROUND_FLOOR,
        "toward_zero": ROUND_DOWN,
        "away_from_zero": ROUND_UP,
        "half_up": ROUND_HALF_UP,
        "half_even": ROUND_HALF_EVEN,
    }.items(),
)
def test_rounding_matches_the_decimal_module(direction, mode):
    xs = [Decimal(n).scaleb(-3) for n in range(-40, 41)]
    assert results(f'round(x, 2, "{direction}")', *xs) == [x.quantize(Decimal("0.01"), mode) for x in xs]
    assert results(f'round(x / -0.04, 1, "{direction}")', *xs) == [(x * -25).quantize(Decimal("0.1"), mode) for x in xs]
    large = [x * 125_000 for x in xs]
    assert results(f'round(x, -3, "{direction}")', *large) == [x.quantize(Decimal("1e3"), mode) for x in large]


def test_4_october_is_a_holiday_from_2026():
    assert results("add_working_days(2027-10-01, 1 day, work)") == [date(2027, 10, 5)]
    assert results("add_working_days(2024-10-03, 1 day, work)") == [date(2024, 10, 4)]


@pytest.mark.parametrize(
    ("formula", "x", "why"),
    [
        ('round(1 / x, 2, "up")', 0, "it divides by zero"),
        ("x * x * x", 10**14, "the result is too large"),
        ('round(x, 1, "exact")', "0.25", "it has more than 1 decimal places"),
        ('round(x * 10, -1, "exact")', "0.5", "it is not a multiple of 10"),
        ('add_months(2025-01-01, round(x, 0, "up"))', 10**5, "the date is out of range"),
        ("clamp(0, x, 2)", 3, "its lower limit is above its upper limit"),
    ],
)
def test_a_fault_names_the_rule_and_the_row(formula, x, why):
    with pytest.raises(InputError) as refusal:
        results(formula, 1, x)
    [problem] = refusal.value.problems
    assert problem.message == f"`y` cannot be worked out for t row=3 (t, row 3): {why}."
    assert problem.place.file == "rules/toy/revisions/one.yaml"


def test_a_fault_in_a_branch_that_is_not_taken_does_not_count():
    assert results('if x = 0 then 0 else round(1 / x, 2, "down")', 0, 3) == [0, Decimal("0.33")]
    assert results("if x > 2 then 0 else x * x * x", 10**14, 2) == [0, 8]
