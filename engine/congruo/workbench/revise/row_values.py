"""The rows of a day for which a formula is worked out, and the value of a name in one of them."""

from typing import Any

import polars as pl

from congruo.authoring.editing.names import column_at
from congruo.errors import Problem, UsageError
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rows.rowwise import RowEvaluator
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Node, Ref
from congruo.language.values import plain_column, written

LISTED = 100


def listed_rows(run: Run, table: str | None, search: str) -> dict[str, Any]:
    """The first rows whose keys hold every word of `search`, and the `total` of them."""
    rows: list[dict[str, Any]] = []
    total = 0
    for number, batch in enumerate(run.batches):
        if table is None or table not in batch.program.tables:
            continue
        labels = _labels(run.evaluation(batch), table).to_frame("label").with_row_index("position")
        for word in search.lower().split():
            labels = labels.filter(pl.col("label").str.to_lowercase().str.contains(word, literal=True))
        rows += [row | {"batch": number} for row in labels.head(LISTED - len(rows)).to_dicts()]
        total += len(labels)
    return {"rows": rows, "total": total}


def value_in_row(run: Run, name: str, table: str | None, batch: int, position: int | None) -> str | None:
    """None for a name with no one value there, such as a column of many linked rows."""
    if batch >= len(run.batches):
        raise UsageError(Problem("unknown-row", "The day has no such row."))
    evaluation = run.evaluation(run.batches[batch])
    program = evaluation.program
    node: Node | None = None
    if table and table in program.tables and (ref := column_at(program, table, name)):
        is_there = position is not None and position < evaluation.size(table)
        node = ref if is_there and not any(step.many for step in ref.path) else None
    elif name in program.parameters:
        node = program.parameters[name].node
    elif name in program.readings:
        return f'"{evaluation.reading(name)}"'
    if node is None:
        return None
    return written(RowEvaluator(evaluation).function(node)({(): position or 0}), node.type, program.zone)


def _labels(evaluation: Evaluation, table: str) -> pl.Series:
    """A table with no key has its rows numbered."""
    rows, zone = evaluation.rows(table), evaluation.program.zone
    keys = {name: node for name, node in evaluation.program.keys[table].items() if isinstance(node, Ref)}
    parts = [f"{name} " + plain_column(rows.read(ref), zone).fill_null("missing") for name, ref in keys.items()]
    numbers = "row " + pl.int_range(1, rows.size + 1, eager=True).cast(pl.String)
    return pl.select(pl.concat_str([pl.lit(part) for part in parts or [numbers]], separator=", ")).to_series()
