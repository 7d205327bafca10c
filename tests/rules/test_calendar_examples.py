"""Two rule sets that lean on the calendar: their features hold, reach every branch and notice wrong edits."""

from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl
import pytest

import congruo

RULES = Path(__file__).with_name("examples") / "rules"
HOLIDAYS_OF_2025 = "01-01 01-06 04-21 04-25 05-01 06-02 08-15 11-01 12-08 12-25 12-26"
# A letter for each hour of the day: Monday to Friday, Saturday, then Sunday or a holiday.
WEEKDAY, SATURDAY, SUNDAY = "333333321111111111122223", "333333322222222222222223", "3" * 24


@pytest.mark.parametrize("name", ["time-bands", "lapsing-guarantee"])
@pytest.mark.parametrize("command", ["coverage", "mutate"])
def test_the_features_prove_the_rules(cli, command, name):
    outcome = cli(command, name, "--strict", "--rules", RULES)
    assert outcome.code == 0, outcome.out + outcome.err


def test_a_year_of_hours_gives_the_means_worked_out_by_hand():
    hours = [datetime(2024, 12, 31, 23, tzinfo=UTC) + timedelta(hours=n) for n in range(8760)]
    prices = [Decimal(n * 7919 % 200_003 - 5000).scaleb(-3) for n in range(8760)]
    groups = defaultdict(list)
    for hour, price in zip(hours, prices, strict=True):
        local = hour.astimezone(ZoneInfo("Europe/Rome"))
        bands = SUNDAY if f"{local:%m-%d}" in HOLIDAYS_OF_2025 else [*[WEEKDAY] * 5, SATURDAY, SUNDAY][local.weekday()]
        groups[date(2025, local.month, 1), f"F{bands[local.hour]}"].append(price)
    expected = [
        (*key, len(group), (sum(group) / len(group)).quantize(Decimal("0.01"), ROUND_HALF_UP))
        for key, group in sorted(groups.items())
    ]
    tables = {"prices": pl.DataFrame({"starts_at": hours, "price": prices})}
    assert congruo.run("time-bands", tables, rules=RULES).tables["means"].rows() == expected
