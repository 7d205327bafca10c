"""The order of an output's rows: within one batch of days, and among all the batches of a run."""

from collections.abc import Iterable, Iterator

import polars as pl

from congruo.evaluation.columns.indexes import Index, numbers, pick, sorting
from congruo.evaluation.interpreter import Evaluation
from congruo.language.tree import Step
from congruo.language.values import naturally_ranked
from congruo.rulesets.model import Input, Output
from congruo.snapshots.loaded import ROW


def output_order(evaluation: Evaluation, output: Output) -> Index:
    """The rows of the output's table, in the order in which the output has them."""
    keys = sort_keys(evaluation, output)
    if keys.is_empty():
        return None
    order = in_order(keys)
    return None if order.is_sorted() else order


def sort_keys(evaluation: Evaluation, output: Output) -> pl.DataFrame:
    """The columns of the output's `order`, and then those that give each row its place in its table."""
    rows = evaluation.rows(output.table)
    keys = {name: rows.evaluate(output.columns[name]) for name in output.order}
    for name, column in _places(evaluation, output.table):
        if name not in keys or not keys[name].equals(column):
            keys[f"place {len(keys)} by {name}"] = column
    return pl.DataFrame(keys)


def in_order(keys: Iterable[pl.Series]) -> pl.Series:
    """Row numbers in the order of these keys, where `UP_2` comes before `UP_10`.

    Each key is made small before the next is taken, since a long history has millions of rows.
    """
    ranks = [naturally_ranked(column).shrink_dtype() for column in keys]
    return sorting(ranks, [False] * len(ranks))


def _places(evaluation: Evaluation, table: str) -> Iterator[tuple[str, pl.Series]]:
    """Named columns that sort a table's rows in the same way, whichever days are judged with them."""
    origin = evaluation.program.tables[table].origin
    if isinstance(origin, Input):
        yield ROW, evaluation.loaded(origin).frame[ROW]
    elif origin.parents:
        for parent in origin.parents:
            yield from _places_through(evaluation, parent)
    elif origin.by:
        yield from ((name, evaluation.column(table, name)) for name in origin.by)
    else:
        yield ROW, numbers(evaluation.size(table))


def _places_through(evaluation: Evaluation, parent: Step) -> Iterator[tuple[str, pl.Series]]:
    index = evaluation.index(parent)
    return ((name, pick(column, index)) for name, column in _places(evaluation, parent.target))
