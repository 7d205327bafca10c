"""A layout's sign, scale and rounding. Every step is exact but the rounding that the user asks for."""

from dataclasses import replace
from decimal import Context, Decimal

import polars as pl

from congruo.language.rounding import DIRECTIONS
from congruo.rulesets.model import Field
from congruo.snapshots.cells.numbers import WHOLE
from congruo.snapshots.layouts.layout import Conversion

_WRITTEN_PLACES = 20
_EXACT = Context(prec=120)
_DOUBLE = Context(prec=15)
_NOISE_BELOW = 10**12


def as_written(field: Field, conversion: Conversion) -> Field:
    """The column before its conversion, when it may have more places than the rules take."""
    if not conversion.scale and not conversion.rounding:
        return field
    return replace(field, type=replace(field.type, places=_WRITTEN_PLACES))


def converted(values: pl.Series, field: Field, conversion: Conversion) -> pl.Series:
    """Null where the result does not fit the column."""
    values = -values if conversion.reverses_sign else values
    if not conversion.scale and not conversion.rounding:
        return values
    distinct = values.drop_nulls().unique()
    results = pl.Series([_fitted(value, field, conversion) for value in distinct.to_list()], dtype=field.type.dtype)
    pairs = pl.DataFrame({"value": distinct, "result": results})
    return values.alias("value").to_frame().join(pairs, "value", "left", maintain_order="left")["result"]


def _fitted(value: Decimal, field: Field, conversion: Conversion) -> Decimal | int | None:
    """A value that does not fit loses its float noise first: 2.0004999999999997 rounds as the 2.0005 that was shown."""
    places = field.type.places
    candidates = [value, _DOUBLE.plus(value)] if value.copy_abs() < _NOISE_BELOW else [value]
    for each in candidates:
        whole, divisor = _EXACT.scaleb(_EXACT.multiply(each, conversion.scale or 1), places).as_integer_ratio()
        steps, rest = divmod(whole, divisor)
        if not rest:
            break
    if conversion.rounding:
        steps += DIRECTIONS[conversion.rounding](steps, rest, divisor)
    elif rest:
        return None
    if abs(steps) >= 10 ** (WHOLE + places):
        return None
    return _EXACT.scaleb(steps, -places) if places else steps
