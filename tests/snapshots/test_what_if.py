from decimal import Decimal

import pytest

import congruo
from congruo.errors import InputError

TABLES = {
    "units": "unit,portfolio\nUP_A,PZ_1\n",
    "nominations": "unit,flow_day,period,quantity,registered_at\nUP_A,2025-03-12,1,50,2025-03-11 14:00\n",
    "margins": "unit,flow_day,period,step_up,step_down\nUP_A,2025-03-12,1,30,0\n",
    "positions": "portfolio,flow_day,period,position\nPZ_1,2025-03-12,1,-50\n",
}


@pytest.fixture
def day(tmp_path):
    (tmp_path / "day").mkdir()
    for name, text in TABLES.items():
        (tmp_path / "day" / f"{name}.csv").write_text(text)
    return tmp_path / "day"


def what_if(day, row, **cells):
    return congruo.run("dtf22", day, layout={"nominations": {"what_if": {row: cells}}})


def test_a_what_if_is_judged_and_owned_up_to(day, tmp_path):
    result = what_if(day, 2, quantity="20.5")
    assert result.tables["schedules"]["requested"].to_list() == [Decimal("20.5")]
    warning = "This is a what-if. nominations.csv, row 2, column quantity was read as 50, and is taken as 20.5."
    assert ("what_if", warning, None) in result.tables["warnings"].rows()
    assert "a what-if, in place of 50" in str(result.explain("nominations.quantity"))
    result.write_record(tmp_path / "record.zip")
    assert congruo.verify(tmp_path / "record.zip").passed


@pytest.mark.parametrize(
    ("row", "cells", "words"),
    [
        (3, {"quantity": "1"}, "no row 3"),
        ("first", {"quantity": "1"}, "not the number of a row"),
        (2, {"quantity": "1,500"}, "has a comma"),
        (2, {"quantity": "much"}, "`much`"),
        (2, {"period": ""}, "empty"),
        (2, {"quantity": ["1", "2"]}, "takes one value"),
        (2, {"quantiy": "1"}, "not a column"),
        (2, {"flow_day": "2025-03-13"}, "picks the revision"),
    ],
)
def test_a_what_if_that_cannot_be_taken_is_refused(day, row, cells, words):
    with pytest.raises(InputError, match=words):
        what_if(day, row, **cells)
