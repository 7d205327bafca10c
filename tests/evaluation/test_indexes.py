import polars as pl
import pytest

from congruo.evaluation.indexes import encode


@pytest.mark.parametrize("names", [["b", None, "a", "b"], [None, "a", None, "b"]])
def test_names_in_long_runs_get_ids_in_their_order(names):
    column = pl.Series([name for name in names for _ in range(4000)])
    [ids], size = encode([[column]], [len(column)])
    assert (ids.to_list(), size) == ([{"a": 0, "b": 1, None: None}[name] for name in column], 2)
