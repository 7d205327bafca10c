"""Actual outcomes against a held run, for the page."""

from typing import Any

from congruo.audit.comparison.wording import amount, signed
from congruo.audit.reconcile import wording
from congruo.audit.reconcile.reconciliation import Mismatch, Reconciliation

SHOWN = 50


def reconciliation_data(found: Reconciliation) -> dict[str, Any]:
    return {
        "count": found.count,
        "verdict": wording.verdict_text(found),
        "differences": [_mismatch(each) for each in found.mismatches(SHOWN)],
        "alternatives": [_in_words(wording.candidate_text(each, found.count)) for each in found.candidates],
        "compared": [wording.compared_text(each, "the box above") for each in found.tables],
        "notes": found.notes,
    }


def _mismatch(mismatch: Mismatch) -> dict[str, Any]:
    change = mismatch.change
    return {
        "table": change.table,
        "number": mismatch.number,
        "key": change.key,
        "column": change.column,
        "ours": _value(change.old, change.column, change.unit),
        "actual": _value(change.new, change.column, change.unit),
        "by": signed(change.by, change.unit) if change.by else "",
        "source": mismatch.source,
        "explained_by": [_in_words(flag) for flag in mismatch.explained_by],
    }


def _value(text: str | None, column: str | None, unit: str) -> str:
    if column:
        return amount(text, unit)
    return "no such row" if text is None else "has this row"


def _in_words(text: str) -> str:
    """`--revision 2021` as `Revision 2021`."""
    return text.replace("--reading", "Reading", 1).replace("--revision", "Revision", 1)
