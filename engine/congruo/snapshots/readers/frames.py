"""Reads tables that already have columns: Polars and pandas frames, and Parquet files."""

from collections.abc import Iterator
from datetime import date, time
from pathlib import Path
from typing import Any

import polars as pl

from congruo.errors import Cell, InputError
from congruo.messages import say
from congruo.snapshots.cells import NESTED, single_texts
from congruo.snapshots.faults import refusal
from congruo.snapshots.headers import too_wide
from congruo.snapshots.loaded import FILE, PLACE, ROW
from congruo.snapshots.readers.grid import MAX_COLUMNS, NATIVE, Grid, trimmed

MAX_PARQUET_CELLS = 2_000_000_000
_CHUNK_CELLS = 4_000_000


def frame_grid(frame: Any, label: str) -> Grid:
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    if isinstance(frame, pl.DataFrame):
        columns = frame.get_columns()
    elif hasattr(frame, "iloc") and hasattr(frame, "columns"):
        frame = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame
        columns = [_from_pandas(column).alias(str(name)) for name, column in frame.items()]
    else:
        message = say("This is a {type}, not a table.", type=type(frame).__name__)
        raise refusal("unreadable", message, Cell(label), say("Pass a Polars or pandas DataFrame."))
    title = label.rpartition(".")[0]  # a frame may be named after the file that it came from
    return Grid(label, say("a frame"), _headers([column.name for column in columns]), [_chunk(columns, 2)], title=title)


def read_parquet(path: Path) -> Grid:
    def chunks() -> Iterator[pl.DataFrame]:
        step = _CHUNK_CELLS // max(1, len(names))
        try:
            for start in range(0, height, step):
                yield _chunk(scan.slice(start, step).collect().get_columns(), start + 2)
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
            raise _damaged(path) from None

    try:
        scan = pl.scan_parquet(path.resolve(), glob=False, hive_partitioning=False)
        names, height = scan.collect_schema().names(), scan.select(pl.len()).collect().item()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise _damaged(path) from None
    if len(names) > MAX_COLUMNS:
        raise too_wide(path.name)
    if height * len(names) > MAX_PARQUET_CELLS:
        message = say("A Parquet file may hold {limit:,} cells.", limit=MAX_PARQUET_CELLS)
        raise refusal("limit", message, Cell(path.name), say("Split it."))
    return Grid(path.name, "Parquet", _headers(names), chunks(), title=path.stem)


def _damaged(path: Path) -> InputError:
    return refusal("unreadable", say("This is not a whole Parquet file."), Cell(path.name), say("Export it again."))


def _headers(names: list[str]) -> list[str]:
    return [name for name in names if name not in (FILE, PLACE)]


def _chunk(columns: list[pl.Series], first_row: int) -> pl.DataFrame:
    cells = [column for column in columns if column.name not in (FILE, PLACE)]
    frame = trimmed(pl.DataFrame([_usable(column).alias(str(n)) for n, column in enumerate(cells)]))
    places = [column for column in columns if column.name in (FILE, PLACE)]
    return frame.with_columns(*places, pl.int_range(first_row, first_row + len(frame), eager=True).alias(ROW))


def _usable(column: pl.Series) -> pl.Series:
    """Numbers, dates and times keep their types. All else becomes text."""
    if column.dtype == pl.Float32:
        return single_texts(column.fill_nan(None))
    if column.dtype.is_float():
        return column.cast(pl.Float64).fill_nan(None)
    if column.dtype.is_numeric() or column.dtype.is_temporal() or column.dtype == pl.String:
        return column
    if column.dtype.is_nested() or column.dtype == pl.Binary:
        return pl.select(pl.when(column.is_not_null()).then(pl.lit(NESTED))).to_series()
    if column.dtype == pl.Object:
        return pl.Series([None if value is None else _text(value) for value in column], dtype=pl.String)
    return column.cast(pl.String)


def _from_pandas(column: Any) -> pl.Series:
    """Convert a pandas column without pyarrow, which Polars' own conversion needs."""
    if getattr(column.dtype, "tz", None) is None and type(column.dtype).__module__.startswith("numpy"):
        if column.dtype.kind in "iufb":
            return pl.Series(column.to_numpy())
        if column.dtype.kind in "Mm":
            return pl.Series(column.to_numpy().astype(f"{column.dtype.kind}8[us]"))
    if str(column.dtype) in ("Float32", "float[pyarrow]"):
        return pl.Series(column.to_numpy("float32", na_value=float("nan")))
    values = zip(column.tolist(), column.isna().tolist(), strict=True)
    return pl.Series([None if is_missing else _text(value) for value, is_missing in values], dtype=pl.String)


def _text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if type(value).__name__ == "float32":
        return str(single_texts(pl.Series([float(value)], dtype=pl.Float32))[0])
    is_number = hasattr(value, "as_integer_ratio") and not isinstance(value, bool)
    return NATIVE + str(value).removesuffix(".0") if is_number else str(value)
