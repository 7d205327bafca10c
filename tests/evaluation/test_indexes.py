import polars as pl
import pytest

from congruo.evaluation.indexes import encode


@pytest.mark.parametrize("names", [["b", None, "a", "b"], [None, "a", None, "b"]])
def test_names_in_long_runs_get_ids_in_their_order(names):
    column = pl.Series([name for name in names for _ in range(4000)])
    [ids], size = encode([[column]], [len(column)])
    assert (ids.to_list(), size) == ([{"a": 0, "b": 1, None: None}[name] for name in column], 2)


def test_two_tables_share_the_ids_of_their_names():
    ours, theirs = pl.Series(["b"] * 6000 + ["a"] * 6000), pl.Series(["c"] * 9 + ["b"] * 9)
    ids, size = encode([[ours], [theirs], [ours.clear()]], [12_000, 18, 0])
    assert ([each.to_list() for each in ids], size) == ([[1] * 6000 + [0] * 6000, [2] * 9 + [1] * 9, []], 3)


@pytest.mark.parametrize("count", [5, 2000, 20_000])
def test_names_that_seldom_repeat_get_ids_in_their_order(count):
    names = [f"é{n:05}" if n % 2 else f"Z{n:05}" for n in range(count)]
    [ids], size = encode([[pl.Series([None, *names])]], [count + 1])
    places = {name: place for place, name in enumerate(sorted(names))}
    assert (ids.to_list(), size) == ([None, *map(places.get, names)], count)


@pytest.mark.parametrize("lowest", [-2, 2**32 - 1, 2**40, -(2**63), 2**63 - 4])
def test_whole_numbers_of_any_size_are_numbered_from_the_lowest(lowest):
    [ids], size = encode([[pl.Series([lowest + 3, None, lowest, lowest + 1])]], [4])
    assert (ids.to_list(), size) == ([3, None, 0, 1], 4)
