"""Which row this is: its key, and the input row that it comes from."""

from typing import TYPE_CHECKING

from congruo.errors import Cell
from congruo.evaluation.rows.rowwise import RowEvaluator
from congruo.language.values import plain
from congruo.rulesets.model import Input

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Evaluation


def key_of(evaluation: "Evaluation", table: str, row: int) -> dict[str, str]:
    evaluator, program = RowEvaluator(evaluation), evaluation.program
    return {name: plain(evaluator.function(n)({(): row}), program.zone) for name, n in program.keys[table].items()}


def cell_of(evaluation: "Evaluation", table: str, row: int, column: str | None = None) -> Cell | None:
    """Return the first input row behind a row: its parent's, or for a group its first member's."""
    origin, evaluator = evaluation.program.tables[table].origin, RowEvaluator(evaluation)
    if isinstance(origin, Input):
        known = any(field.name == column for field in origin.fields)
        return evaluation.loaded(origin).cell(row, column if known else None)
    for step in origin.to_sources(evaluation.program, table):
        rows = evaluator.members({(): row}, (step,)) if step.many else [evaluator.follow({(): row}, (step,))]
        if rows and rows[0] is not None and (cell := cell_of(evaluation, step.target, rows[0], column)):
            return cell
    return None
