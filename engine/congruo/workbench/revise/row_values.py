"""The rows of a day for which a formula is worked out, and the value of a name in one of them."""

from itertools import islice

import polars as pl
from typing_extensions import TypedDict

from congruo.authoring.editing.names import column_at
from congruo.errors import Problem, UsageError
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import Row, RowEvaluator
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Ref
from congruo.language.values import plain, plain_column, written
from congruo.messages import listed, plural

LISTED, _FEW = 100, 5


class LabelledRow(TypedDict):
    batch: int
    position: int
    label: str


class ListedRows(TypedDict):
    """The first rows of `table` in a held `result`, out of the `total` that were found."""

    result: str
    table: str | None
    rows: list[LabelledRow]
    total: int


def listed_rows(run: Run, table: str | None, search: str) -> tuple[list[LabelledRow], int]:
    """Return the first rows whose keys hold every word of `search`, and the number of all such rows."""
    rows: list[LabelledRow] = []
    total = 0
    for number, batch in enumerate(run.batches):
        if table is None or table not in batch.program.tables:
            continue
        labels = _labels(run.evaluation(batch), table).to_frame("label").with_row_index("position")
        for word in search.lower().split():
            labels = labels.filter(pl.col("label").str.to_lowercase().str.contains(word, literal=True))
        first = labels.head(LISTED - len(rows)).rows()
        rows += [{"batch": number, "position": position, "label": label} for position, label in first]
        total += len(labels)
    return rows, total


def value_in_row(run: Run, name: str, table: str | None, batch: int, position: int | None) -> str | None:
    """None for a name with no value there, such as a link."""
    if batch >= len(run.batches):
        raise UsageError(Problem("unknown-row", "The day has no such row."))
    evaluation = run.evaluation(run.batches[batch])
    program, evaluator = evaluation.program, RowEvaluator(evaluation)
    if table and table in program.tables and (ref := column_at(program, table, name)):
        is_there = position is not None and position < evaluation.size(table)
        return _column_value(evaluator, ref, {(): position}) if is_there else None
    if name in program.parameters:
        node = program.parameters[name].node
        return written(evaluator.function(node)({}), node.type, program.zone)
    if name in program.readings:
        return f'"{evaluation.reading(name)}"'
    if name == "now":
        return plain(run.options.at, program.zone) or "missing"
    return None


def _column_value(evaluator: RowEvaluator, ref: Ref, row: Row) -> str | None:
    """Through a link to many rows, the first few values."""
    read, zone = evaluator.function(ref), evaluator.evaluation.program.zone
    to_many = [ref.path[:length] for length, step in enumerate(ref.path, 1) if step.many]
    if not to_many:
        return written(read(row), ref.type, zone)
    if len(to_many) > 1:
        return None
    members = evaluator.members(row, to_many[0])
    values = [written(read({**row, to_many[0]: member}), ref.type, zone) for member in members[:_FEW]]
    if len(members) > _FEW:
        values.append("…")
    if not members:
        return "nothing (0 linked rows)"
    return plural(len(members), "{values} (1 linked row)", "{values} ({count:,} linked rows)", values=listed(values))


def _labels(evaluation: Evaluation, table: str) -> pl.Series:
    """The key. Where that is only a row's number in its file, the first columns that no rule computes follow."""
    rows, program = evaluation.rows(table), evaluation.program
    shown = {name: node for name, node in program.keys[table].items() if isinstance(node, Ref)}
    if "row" in shown or not shown:
        columns = program.visible(table).items()
        given = ((name, ref) for name, ref in columns if program.columns[ref.table, name].body is None)
        shown |= dict(islice(given, _FEW))
    parts = [
        f"{name} " + plain_column(rows.read(ref), program.zone).fill_null("missing") for name, ref in shown.items()
    ]
    if not parts:
        return pl.int_range(1, rows.size + 1, eager=True).cast(pl.String)
    return pl.select(pl.concat_str([pl.lit(part) for part in parts], separator=", ")).to_series()
