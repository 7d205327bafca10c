from decimal import Decimal

import polars as pl

from congruo.audit.comparison import Movement, ValueChange, compare_tables
from congruo.language.types import Type


def compared(old, new, keys=("id",)):
    return compare_tables("t", pl.DataFrame(old), pl.DataFrame(new), keys, "Europe/Rome", {"n": Type("number")})


def test_rows_are_matched_by_key_whatever_their_order():
    assert compared({"id": ["a", "b", None], "n": [1, 2, 3]}, {"id": [None, "b", "a"], "n": [3, 2, 1]}).rows == 0


def test_changed_gained_and_lost_rows_are_told_apart():
    found = compared({"id": ["a", "b", "c"], "n": [1, 2, 3]}, {"id": ["b", "c", "d"], "n": [7, 1, 4]})
    assert (found.changed, found.gained, found.lost) == (2, 1, 1)
    assert found.movements == [Movement("n", 2, total="7", net="3", largest="5")]
    assert found.changes(9) == [
        ValueChange("t", {"id": "b"}, "n", "2", "7", "5"),
        ValueChange("t", {"id": "a"}, None, "n=1", None),
        ValueChange("t", {"id": "d"}, None, None, "n=4"),
        ValueChange("t", {"id": "c"}, "n", "3", "1", "-2"),
    ]


def test_numbers_are_compared_by_value_with_nothing_rounded():
    old = {"id": [1, 2], "n": [Decimal("1.50"), Decimal("2.00")]}
    new = {"id": [1, 2], "n": [Decimal("1.5000"), Decimal("2.0001")]}
    assert compared(old, new).changes(9) == [ValueChange("t", {"id": "2"}, "n", "2", "2.0001", "0.0001")]


def test_a_missing_value_is_not_zero():
    found = compared({"id": [1, 2], "n": [None, None]}, {"id": [1, 2], "n": [0, None]})
    assert found.changes(9) == [ValueChange("t", {"id": "1"}, "n", "", "0")]


def test_rows_that_share_a_key_are_paired_in_order_and_never_multiplied():
    found = compared({"id": ["a", "a"], "n": [1, 2]}, {"id": ["a", "a", "a"], "n": [1, 5, 6]})
    assert (found.changed, found.gained, found.lost) == (1, 1, 0)


def test_with_no_key_among_the_columns_rows_are_paired_by_position():
    found = compared({"n": [1, 2, 3]}, {"n": [1, 9]})
    assert (found.changed, found.gained, found.lost) == (1, 0, 1)
