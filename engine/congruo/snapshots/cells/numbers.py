"""Reads numbers as people write them. Nothing is rounded but the noise of floats."""

import math
import re
from decimal import Context, Decimal

import polars as pl

from congruo.language.types import DIGITS, WHOLE_DIGITS
from congruo.messages import say
from congruo.rulesets.model import Field
from congruo.snapshots.faults import CellError, quoted
from congruo.snapshots.layouts.layout import MARKS
from congruo.snapshots.readers.grid import NATIVE, only_where

WHOLE = WHOLE_DIGITS - 3
EXACT = Context(prec=120)
_DOUBLE = Context(prec=15)
_NOISE_BELOW = 10**12
"""In a larger number, the sixteenth digit may be one that matters."""

OTHER_MARK = {"point": "comma", "comma": "point"}
_SPACES = " \u00a0\u2009\u202f'\u2019"
_NEGATIVE = re.compile(r"(€?)\s?(?:\(\s?([^()]+?)\s?\)|([^-]+?)\s?-)\s?(€?)")
"""As accountants write it: `(20)` or `20-`."""

FLOAT32 = "#Float32 "
"""Starts a cell that was a Float32, which keeps about seven digits. It is safe only in a column with few places."""

_BITS, _SAFE_DIGITS = 24, 6


def digits_pattern(name: str) -> str:
    mark, group = re.escape(MARKS[name]), MARKS[OTHER_MARK[name]] + _SPACES
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+)"
    return rf"(?:{whole}(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?"


_NUMBER = {name: re.compile(rf"([-+]?)({digits_pattern(name)})( ?%)?") for name in MARKS}


def fit_as_they_are(cells: pl.Series, field: Field) -> bool:
    """Whether a column of integers or decimals has no more whole digits, and no more places, than a cell may."""
    places = cells.dtype.scale if isinstance(cells.dtype, pl.Decimal) else 0
    if not (cells.dtype.is_integer() or cells.dtype.is_decimal()) or places > field.type.places:
        return False
    return all(abs(Decimal(str(end or 0))) < 10**WHOLE for end in (cells.min(), cells.max()))


def plain_numbers(cells: pl.Series, field: Field, mark: str) -> pl.Series:
    """Read the plainly written cells of a whole column at once.

    The other cells become null, and are left to `number`.
    """
    places, point = field.type.places, re.escape(MARKS[mark])
    if not places and (whole := cells.cast(pl.Int64, strict=False)).null_count() == cells.null_count():
        return only_where(whole, whole.is_between(-(10**WHOLE), 10**WHOLE, closed="none"))
    grouped = rf"|[1-9][0-9]{{0,2}}(?:{re.escape(MARKS[OTHER_MARK[mark]])}[0-9]{{3}}){{1,4}}"
    decimals = rf"(?:{point}[0-9]{{0,{places}}}0{{0,9}})?$"
    fits = cells.str.contains(rf"^[-+]?[0-9]{{1,{WHOLE}}}{decimals}")
    if not fits.all():
        native = cells.str.contains(rf"^\x00-?[0-9]{{1,{WHOLE}}}(?:\.[0-9]{{0,{places}}})?$")
        fits = cells.str.contains(rf"^[-+]?(?:[0-9]{{1,{WHOLE}}}{grouped}){decimals}")
        bare = only_where(cells, fits).str.replace_all(MARKS[OTHER_MARK[mark]], "", literal=True)
        cells = cells.str.strip_prefix(NATIVE).zip_with(native, bare) if native.any() else bare
    if mark == "comma":
        cells = cells.str.replace(",", ".", literal=True)
    return cells.cast(pl.Decimal(DIGITS, places), strict=False).cast(field.type.dtype)


def number(text: str, field: Field, mark: str) -> Decimal | int:
    """Read one cell as a number for this column, or raise a CellError that says why it is none."""
    mark, text = "point" if text.startswith(NATIVE) else mark, text.lstrip(NATIVE)
    bare = text.replace("\u2212", "-")
    if len(bare) <= 100 and (negative := _NEGATIVE.fullmatch(bare)):
        bare = "-" + "".join(filter(None, negative.groups()))
    if field.type.symbol.startswith("EUR"):
        bare = re.sub(r"^([-+]?)€\s?|\s?€$", r"\1", bare, count=1)
    if len(bare) > 100 or not (parts := _NUMBER[mark].fullmatch(bare.replace("\u00a0", " "))):
        raise CellError(say("{text} is not a number.", text=quoted(text)))
    sign, digits, percent = parts.groups()
    if percent and field.kind != "fraction":
        raise CellError(say("{text} is a percentage, and this column takes none.", text=quoted(text)))
    digits = re.sub(f"[{MARKS[OTHER_MARK[mark]]}{_SPACES}]", "", digits).replace(",", ".")
    value = EXACT.scaleb(Decimal(sign + digits), -2 if percent else 0)
    if value.copy_abs() >= 10**WHOLE:
        raise CellError(say("{text} has more than {limit} whole digits.", text=quoted(text), limit=WHOLE))
    for each in with_and_without_noise(value):
        if (fitted := EXACT.quantize(each, Decimal((0, (1,), -field.type.places)))) == each:
            return fitted if field.type.places else int(fitted)
    if not field.type.places:
        raise CellError(say("{text} is not whole.", text=quoted(text)))
    raise CellError(say("{text} has more than {limit} decimal places.", text=quoted(text), limit=field.type.places))


def with_and_without_noise(value: Decimal) -> list[Decimal]:
    """Return a number, and then the same to 15 digits if the rest can only be the noise of a float."""
    return [value, _DOUBLE.plus(value)] if value.copy_abs() < _NOISE_BELOW else [value]


def single_texts(column: pl.Series) -> pl.Series:
    """Write each Float32 as the shortest text that stands for it, and mark those that may have lost digits."""
    texts = column.cast(pl.String).str.strip_suffix(".0")
    digits = texts.str.replace_all(r"e.*|[-.]", "").str.strip_chars("0").str.len_bytes()
    is_exact = texts.cast(pl.Float64) == column.cast(pl.Float64)
    is_safe = ((digits <= _SAFE_DIGITS) | is_exact) & (column.abs() < 2**_BITS)
    return (NATIVE + texts).zip_with(is_safe.fill_null(True), FLOAT32 + texts)


def is_too_coarse(text: str, field: Field) -> bool:
    """Whether two values that the column tells apart could both have become this Float32."""
    if not text.startswith(FLOAT32):
        return False
    _, exponent = math.frexp(float(text.removeprefix(FLOAT32)))
    return field.type.kind != "number" or bool(2.0 ** (exponent - _BITS) > 10.0**-field.type.places)
