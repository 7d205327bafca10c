"""What really happened, against what a run says."""

from pathlib import Path
from typing import Annotated, Required, TypedDict, Unpack

from congruo.audit.reconcile.actuals import actual_snapshot
from congruo.audit.reconcile.reconciliation import Reconciliation, reconciliation_lines, reconciliation_of
from congruo.errors import Cell, Problem, UsageError
from congruo.evaluation.runs.run import Run
from congruo.operations import Assessment
from congruo.output.files import table_writers
from congruo.output.publishing import publish_file
from congruo.parameters import Parameter
from congruo.snapshots.layout_file import LayoutSource
from congruo.snapshots.sources import Sources


class ReconcileRequest(TypedDict, total=False):
    """The actual outcomes, and how to compare them."""

    against: Required[
        Annotated[
            Sources,
            Parameter("The actual outcomes: a folder of tables, or a workbook.", "PATH", "path", is_required=True),
        ]
    ]
    against_layout: Annotated[
        LayoutSource | None, Parameter("How the actual outcomes are laid out.", "FILE", "path", "against-layout")
    ]
    complete: Annotated[bool, Parameter("Count any row of ours that they leave out as a difference.", form="switch")]
    out: Annotated[Path | None, Parameter("Write every difference to this .csv or .xlsx file.", "FILE", "path")]
    overwrite: bool
    limit: int | None


def reconciled(run: Run, **request: Unpack[ReconcileRequest]) -> Reconciliation:
    source = actual_snapshot(run, request["against"], request.get("against_layout"))
    found = reconciliation_of(run, source, complete=request.get("complete", False))
    if out := request.get("out"):
        if (format := out.suffix.lower().removeprefix(".")) not in ("csv", "xlsx"):
            raise UsageError(Problem("unknown-format", "Differences are written as .csv or .xlsx.", Cell(str(out))))
        [write] = table_writers({"differences": found.every_difference()}, run.ruleset.zone, format).values()
        publish_file(out, write, [*run.files, *source.files], request.get("overwrite", False))
    return found


def reconcile(run: Run, **request: Unpack[ReconcileRequest]) -> Assessment:
    """The answer has `passed` if nothing differs and nothing is missing. It lists and traces `limit` differences."""
    found, limit = reconciled(run, **request), request.get("limit")
    in_data, in_words = (100, 10) if limit is None else (limit, limit)
    return Assessment(found.passed, lambda: found.to_dict(in_data), lambda: reconciliation_lines(found, in_words))
