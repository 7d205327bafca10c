"""The table of aggregates. A row form takes the list of terms; a column form reduces a group."""

from collections.abc import Callable
from decimal import Decimal
from functools import reduce

import polars as pl

from congruo.language.operators import expect, narrowed, ordered, widened
from congruo.language.tree import Form, Node
from congruo.language.types import DIGITS, TEXT, WHOLE, arithmetic
from congruo.language.values import Value


def _sum(term: Node) -> tuple[Form, Value]:
    result = expect(term, "number")
    context = arithmetic(result.places)
    # Polars lets a grouped sum of decimals wrap around, so terms that could do so go to the row form.
    too_large = pl.lit(Decimal(10) ** (DIGITS - result.places - 10))
    form = Form(
        result,
        lambda terms: reduce(context.add, terms),
        lambda t: narrowed(widened(t, result.places).sum(), result),
        (lambda t: t.abs() >= too_large) if result.places else None,
    )
    return form, 0


AGGREGATES: dict[str, Callable[[Node], tuple[Form, Value]]] = {
    "sum": _sum,
    "count": lambda exists: (Form(WHOLE, sum, pl.Expr.sum), 0),
    "count_distinct": lambda term: (Form(WHOLE, lambda terms: len(set(terms)), pl.Expr.n_unique), 0),
    "any": lambda term: (Form(expect(term, "yes/no"), any, pl.Expr.any), False),
    "all": lambda term: (Form(expect(term, "yes/no"), all, pl.Expr.all), True),
    "lowest": lambda term: (Form(ordered(term).maybe(), min, pl.Expr.min), None),
    "highest": lambda term: (Form(ordered(term).maybe(), max, pl.Expr.max), None),
    "listed": lambda term: (
        Form(
            expect(term, "text") and TEXT.maybe(),
            lambda terms: ";".join(sorted(set(terms))),
            lambda t: t.unique().sort().str.join(";"),
        ),
        None,
    ),
}
