"""Actual outcomes against a held run, for the page."""

from typing_extensions import TypedDict

from congruo.audit.comparison import ShownChange, shown_change
from congruo.audit.reconcile.reconciliation import (
    Mismatch,
    Reconciliation,
    candidate_text,
    compared_texts,
    missing_texts,
    verdict_text,
)
from congruo.messages import listed

SHOWN = 50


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


def reconciliation_data(found: Reconciliation, download: str) -> ShownReconciliation:
    return {
        "passed": found.passed,
        "count": found.count,
        "heading": "The outcomes differ"
        if found.count
        else "What was compared agrees"
        if found.passed
        else "Incomplete",
        "verdict": verdict_text(found),
        "gaps": missing_texts(found),
        "differences": [_mismatch(each) for each in found.mismatches(SHOWN)],
        "alternatives": [candidate_text(each, found.count) for each in found.candidates],
        "compared": compared_texts(found),
        "notes": found.notes,
        "download": download if found.count else None,
    }


def _mismatch(mismatch: Mismatch) -> ShownMismatch:
    return {
        **shown_change(mismatch.change),
        "table": mismatch.change.table,
        "number": mismatch.number,
        "source": mismatch.source,
        "explained_by": listed((each.option for each in mismatch.explained_by), " or "),
    }
