"""Numbers stored as Float32, which keeps about seven digits. One that may stand for several values is refused."""

import math

import polars as pl

from congruo.rulesets.model import Field
from congruo.snapshots.readers.grid import NATIVE

MARK = "#Float32 "
"""Starts a cell that is safe only in a column with few enough decimal places."""

_BITS, _SAFE_DIGITS = 24, 6


def single_texts(column: pl.Series) -> pl.Series:
    """Each number as the shortest text that stands for it."""
    texts = column.cast(pl.String).str.strip_suffix(".0")
    digits = texts.str.replace_all(r"e.*|[-.]", "").str.strip_chars("0").str.len_bytes()
    is_exact = texts.cast(pl.Float64) == column.cast(pl.Float64)
    is_safe = ((digits <= _SAFE_DIGITS) | is_exact) & (column.abs() < 2**_BITS)
    return (NATIVE + texts).zip_with(is_safe.fill_null(True), MARK + texts)


def is_too_coarse(text: str, field: Field) -> bool:
    """Whether two values that the column tells apart could both have become this Float32."""
    if not text.startswith(MARK):
        return False
    _, exponent = math.frexp(float(text.removeprefix(MARK)))
    return field.type.kind != "number" or bool(2.0 ** (exponent - _BITS) > 10.0**-field.type.places)
