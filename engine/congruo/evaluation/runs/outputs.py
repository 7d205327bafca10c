"""A program's output tables, their `clauses` columns, and the rows that its findings pick out."""

import polars as pl

from congruo.evaluation.columns.indexes import Index, pick
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs.deciding import clauses_column
from congruo.rulesets.model import Finding, Output

INDEX, SIZE, UNIT = "_index", "_size", "_unit"


def output_table(evaluation: Evaluation, output: Output, order: Index) -> pl.DataFrame:
    rows = evaluation.rows(output.table)
    frame = pl.DataFrame({name: rows.evaluate(node) for name, node in output.columns.items()})
    if output.clauses:
        frame = frame.with_columns(clauses=clauses_column(rows, output.clauses))
    frame = frame.with_columns(pl.selectors.datetime().dt.convert_time_zone(evaluation.program.zone))
    return frame if order is None else frame[order]


def found(evaluation: Evaluation, finding: Finding, order: Index) -> pl.DataFrame:
    """The numbers of a finding's rows in its output, each with its size and the unit of that."""
    rows = evaluation.rows(evaluation.program.outputs[finding.output].table)
    index = pick(rows.evaluate(finding.when), order).arg_true()
    size = rows.take(index if order is None else order.gather(index)).evaluate(finding.size) if finding.size else None
    unit = finding.size.type.symbol if finding.size else ""
    return pl.DataFrame({INDEX: index}).with_columns(pl.lit(size).alias(SIZE), pl.lit(unit).alias(UNIT))
