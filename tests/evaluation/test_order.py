"""The order of an output's rows, how figures are shown in them, and totals over empty values."""

import polars as pl
import pytest

import congruo
from congruo.audit.comparison import compare_tables, movement_text
from congruo.operations.paging import Query, Sort, page_of

UNITS = ["UP_10", "UP_2", "UP_1"]


@pytest.fixture(scope="module")
def result():
    """The later day, which has another revision, comes first in the file."""
    rows = [{"unit": unit, "flow_day": day, "period": 1} for day in ("2025-01-01", "2024-12-31") for unit in UNITS]
    frames = {
        "units": pl.DataFrame({"unit": UNITS, "portfolio": "P"}),
        "margins": pl.DataFrame(rows).with_columns(step_up=9, step_down=9),
        "nominations": pl.DataFrame(rows).with_columns(quantity=0, registered_at=pl.lit("2024-12-30T16:00")),
        "positions": pl.DataFrame(schema=["portfolio", "flow_day", "period", "position"]),
    }
    return congruo.run("dtf22", frames)


def test_digits_in_a_name_count_as_a_number(result):
    assert result.tables["schedules"]["unit"].unique(maintain_order=True).to_list() == ["UP_1", "UP_2", "UP_10"]
    page = page_of(result._run, [pl.DataFrame({"unit": UNITS})], {}, Query(sort=Sort(column=0, direction=1)))
    assert page.numbers.to_list() == [2, 1, 0]


def test_rows_of_two_revisions_come_in_the_order_of_one(result):
    assert result.tables["registrations"]["row"].to_list() == [2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize("typed", ["1134,37", "1.134,37", "1,134.37", "1134.365", "≈1,134.37"])
def test_a_figure_is_found_as_it_is_shown_and_as_an_italian_types_it(result, typed):
    table = pl.DataFrame({"amount": ["5", "1134.365"]}).cast(pl.Decimal(10, 3))
    for query in (Query(search=typed), Query(filters=[typed])):
        assert page_of(result._run, [table], {"amount": "EUR"}, query).numbers.to_list() == [1]


def test_a_total_holds_a_value_that_was_empty(result):
    old, new = (pl.DataFrame({"id": [1, 2], "due": due}) for due in ([10, None], [13, 100]))
    [movement] = compare_tables("t", old, new, ["id"], "UTC", {}).movements
    assert (
        movement_text(movement)
        == "due in 2 rows, by 103 in all (net +103, at most 100), counting 1 empty value as zero"
    )
