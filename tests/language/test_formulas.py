from datetime import date
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_FLOOR, ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal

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
        "half_up": ROUND_HALF_UP,
        "half_even": ROUND_HALF_EVEN,
    }.items(),
)
def test_rounding_matches_the_decimal_module(direction, mode):
    xs = [Decimal(n).scaleb(-3) for n in range(-40, 41)]
    assert results(f'round(x, 2, "{direction}")', *xs) == [x.quantize(Decimal("0.01"), mode) for x in xs]
    assert results(f'round(x / -0.04, 1, "{direction}")', *xs) == [(x * -25).quantize(Decimal("0.1"), mode) for x in xs]


def test_4_october_is_a_holiday_from_2026():
    assert results("add_working_days(2027-10-01, 1 day, work)") == [date(2027, 10, 5)]
    assert results("add_working_days(2024-10-03, 1 day, work)") == [date(2024, 10, 4)]


@pytest.mark.parametrize(
    ("formula", "x", "why"),
    [
        ('round(1 / x, 2, "up")', 0, "it divides by zero"),
        ("x * x * x", 10**14, "the result is too large"),
        ('round(x, 1, "exact")', "0.25", "it has more than 1 decimal places"),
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
