"""Functions of numbers, and those that pick one of their operands."""

import polars as pl

from congruo.language.functions.table import function
from congruo.language.operators import expect, ordered
from congruo.language.tree import FaultError, Form, Node
from congruo.language.types import WHOLE, arithmetic
from congruo.language.values import Value


@function("abs(x)")
def _abs(zone: str, x: Node) -> Form:
    return Form(expect(x, "number"), arithmetic(x.type.places).abs, pl.Expr.abs)


@function("sign(x)")
def _sign(zone: str, x: Node) -> Form:
    expect(x, "number")
    return Form(WHOLE, lambda a: (a > 0) - (a < 0), lambda a: a.to_physical().sign().cast(pl.Int64))


@function("min(a, b, ...)")
def _min(zone: str, *values: Node) -> Form:
    result = ordered(*values)
    return Form(result, min, lambda *columns: pl.min_horizontal(c.cast(result.dtype) for c in columns))


@function("max(a, b, ...)")
def _max(zone: str, *values: Node) -> Form:
    result = ordered(*values)
    return Form(result, max, lambda *columns: pl.max_horizontal(c.cast(result.dtype) for c in columns))


@function("clamp(x, low, high)")
def _clamp(zone: str, x: Node, low: Node, high: Node) -> Form:
    result = ordered(x, low, high)
    dtype = result.dtype

    def row(a: Value, least: Value, most: Value) -> Value:
        if least > most:
            raise FaultError("its lower limit is above its upper limit")
        return min(max(a, least), most)

    def column(a: pl.Expr, least: pl.Expr, most: pl.Expr) -> pl.Expr:
        return pl.min_horizontal(pl.max_horizontal(a.cast(dtype), least.cast(dtype)), most.cast(dtype))

    return Form(result, row, column, lambda _, least, most: least.cast(dtype) > most.cast(dtype))


@function("certain(x)", takes_missing=True)
def _certain(zone: str, x: Node) -> Form:
    def row(a: Value) -> Value:
        if a is None:
            raise FaultError(f"`{x.span}` is missing")
        return a

    return Form(x.type.maybe(False), row, lambda a: a, pl.Expr.is_null)
