"""What really happened, against what a run says."""

from pathlib import Path
from typing import Annotated, Required, Unpack

from typing_extensions import TypedDict

from congruo.audit.comparison import ShownChange, shown_change
from congruo.audit.reconcile.actuals import actual_snapshot
from congruo.audit.reconcile.reconciliation import (
    Mismatch,
    Reconciliation,
    candidate_text,
    compared_texts,
    missing_texts,
    reconciliation_lines,
    reconciliation_of,
    verdict_text,
)
from congruo.errors import Cell, Problem, UsageError
from congruo.evaluation.runs.run import Run
from congruo.messages import OR, listed, say
from congruo.operations import Assessment
from congruo.output.files import table_writers
from congruo.output.publishing import publish_file
from congruo.parameters import Parameter
from congruo.snapshots.layout_file import LayoutSource
from congruo.snapshots.sources import Sources

SHOWN = 50
"""The most differences that are listed in a table."""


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


def _reconciled(run: Run, **request: Unpack[ReconcileRequest]) -> Reconciliation:
    source = actual_snapshot(run, request["against"], request.get("against_layout"))
    found = reconciliation_of(run, source, complete=request.get("complete", False))
    if out := request.get("out"):
        if (format := out.suffix.lower().removeprefix(".")) not in ("csv", "xlsx"):
            raise UsageError(
                Problem("unknown-format", say("Differences are written as .csv or .xlsx."), Cell(str(out)))
            )
        [write] = table_writers({"differences": found.every_difference()}, run.ruleset.zone, format).values()
        publish_file(out, write, [*run.files, *source.files], request.get("overwrite", False))
    return found


def reconcile(run: Run, **request: Unpack[ReconcileRequest]) -> Assessment:
    """The answer has `passed` if nothing differs and nothing is missing. It lists and traces `limit` differences."""
    found, limit = _reconciled(run, **request), request.get("limit")
    in_data, in_words = (100, 10) if limit is None else (limit, limit)
    return Assessment(found.passed, lambda: found.to_dict(in_data), lambda: reconciliation_lines(found, in_words))


class ShownMismatch(ShownChange):
    """A difference, in which ours is `old`. `number` is that of our row, and `source` is the actual one's place."""

    table: str
    number: int | None
    source: str
    explained_by: str


class ShownReconciliation(TypedDict):
    """A reconciliation in words. `download` names the file of all its differences, if it has any."""

    passed: bool
    count: int
    heading: str
    verdict: str
    gaps: list[str]
    differences: list[ShownMismatch]
    alternatives: list[str]
    compared: list[str]
    notes: list[str]
    download: str | None


def shown_reconciliation(run: Run, **request: Unpack[ReconcileRequest]) -> ShownReconciliation:
    """Give `reconcile`'s answer as a table, in which each difference leads to its trace."""
    found, out = _reconciled(run, **request), request.get("out")
    agreement = say("What was compared agrees") if found.passed else say("Incomplete")
    return {
        "passed": found.passed,
        "count": found.count,
        "heading": say("The outcomes differ") if found.count else agreement,
        "verdict": verdict_text(found),
        "gaps": missing_texts(found),
        "differences": [_mismatch(each) for each in found.mismatches(SHOWN)],
        "alternatives": [candidate_text(each, found.count) for each in found.candidates],
        "compared": compared_texts(found),
        "notes": found.notes,
        "download": out.name if out and found.count else None,
    }


def _mismatch(mismatch: Mismatch) -> ShownMismatch:
    return {
        **shown_change(mismatch.change),
        "table": mismatch.change.table,
        "number": mismatch.number,
        "source": mismatch.source,
        "explained_by": listed((each.option for each in mismatch.explained_by), OR),
    }
