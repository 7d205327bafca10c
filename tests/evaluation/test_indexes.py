import polars as pl
import pytest
from polars.testing import assert_frame_equal

import congruo
from congruo.evaluation import columnwise
from congruo.evaluation.indexes import encode
from congruo.running.examples import example


@pytest.mark.parametrize("names", [["b", None, "a", "b"], [None, "a", None, "b"]])
def test_names_in_long_runs_get_ids_in_their_order(names):
    column = pl.Series([name for name in names for _ in range(4000)])
    [ids], size = encode([[column]], [len(column)])
    assert (ids.to_list(), size) == ([{"a": 0, "b": 1, None: None}[name] for name in column], 2)


def test_two_tables_share_the_ids_of_their_names():
    ours, theirs = pl.Series(["b"] * 6000 + ["a"] * 6000), pl.Series(["c"] * 9 + ["b"] * 9)
    ids, size = encode([[ours], [theirs], [ours.clear()]], [12_000, 18, 0])
    assert ([each.to_list() for each in ids], size) == ([[1] * 6000 + [0] * 6000, [2] * 9 + [1] * 9, []], 3)


@pytest.mark.parametrize("ruleset", ["dtf22", "pce-dtf4"])
def test_formulas_give_the_same_a_slice_at_a_time(ruleset, monkeypatch):
    rules, (snapshot, at) = congruo.Rules(), example(ruleset)
    whole = rules.run(ruleset, snapshot, at=at).tables
    monkeypatch.setattr(columnwise, "STREAMED_ROWS", 0)
    for name, table in rules.run(ruleset, snapshot, at=at).tables.items():
        assert_frame_equal(table, whole[name])
