import io
from datetime import datetime

import pandas as pd
import polars as pl
import pytest

from tests.snapshots.tables import CLEAN, ROWS, refused, rows, saved

EXACT = pl.DataFrame(ROWS, ["unit", "flow_day", "period", "quantity", "sent_at"], orient="row")
FRAMES = {
    "exact": EXACT,
    "text": pl.read_csv(CLEAN.encode(), infer_schema=False),
    "floats": EXACT.with_columns(pl.col("period").cast(pl.Float32), quantity=pl.Series([1234.5000000000002, -0.125])),
    "local times": EXACT.with_columns(
        pl.col("flow_day").cast(pl.Datetime("ns")), sent_at=pl.Series([datetime(2025, 3, 11, 16, 30), None])
    ),
    "categories": EXACT.with_columns(pl.col("unit").cast(pl.Categorical), extra=pl.Series([[1], [2]])),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_a_frame_and_its_parquet_file_give_the_same_rows(tmp_path, kind):
    FRAMES[kind].write_parquet(tmp_path / "orders.parquet")
    assert rows({"orders": FRAMES[kind]}) == rows({"Ordini": FRAMES[kind].lazy()}) == rows(tmp_path) == ROWS


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype(object).set_index(["unit", "period"]),
        lambda frame: frame.astype({"unit": "category", "flow_day": "datetime64[s]", "sent_at": "datetime64[ns]"}),
        lambda frame: frame.assign(sent_at=pd.to_datetime(frame["sent_at"]).dt.tz_localize("Europe/Rome")),
    ],
)
def test_pandas_frames_are_read(change):
    assert rows({"orders": change(pd.read_csv(io.StringIO(CLEAN)))}) == ROWS


def test_a_float_with_too_many_places_is_not_rounded():
    assert "orders, row 2, column quantity: `0.0005` has more" in refused({"orders": EXACT.with_columns(quantity=5e-4)})


def test_what_is_not_a_frame_is_refused(tmp_path):
    assert "This is a list, not a table" in refused({"orders": []})
    assert "not a whole Parquet file" in refused(saved(tmp_path, "PAR1", "orders.parquet"))
