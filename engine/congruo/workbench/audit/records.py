"""An uploaded record: whether it verifies, whose rules it holds, and its run if that can be shown."""

from dataclasses import replace
from pathlib import Path

from typing_extensions import TypedDict

from congruo.audit.comparison import NEW, change_text
from congruo.audit.records.keeping import examine
from congruo.audit.records.verification import Verification
from congruo.errors import Cell, InputError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.html.report import verification_fragment
from congruo.rulesets.loading.library import Library
from congruo.workbench.day.results import Results

SHOWN = 200
"""The most differences of one table that lead to their traces."""


class RecordedDifference(TypedDict):
    """A value that comes out otherwise than it was recorded. `number` is that of its row in our result."""

    table: str
    number: int | None
    says: str


class CheckedRecord(TypedDict):
    """The verdict on a record. An altered one has no `result`, whose tables would look like the recorded ones."""

    verdict: str
    passed: bool
    html: str
    made_by: str
    result: str | None
    differences: list[RecordedDifference]


def checked_record(
    path: Path, digest: str | None, library: Library, results: Results, progress: Progress
) -> CheckedRecord:
    progress("computing its results again", 0, 1)
    try:
        opened = examine(path, digest=digest, progress=progress)
    except InputError as refusal:
        raise InputError(*(replace(each, place=Cell(path.name)) for each in refusal.problems)) from None
    check, run = opened.check.beside(library), opened.result
    answer: CheckedRecord = {
        "verdict": check.verdict,
        "passed": check.passed,
        "html": verification_fragment(check),
        "made_by": check.made_by,
        "result": None,
        "differences": [],
    }
    if not run or check.verdict not in ("verified", "other_release"):
        return answer

    def reporting(report: Progress) -> Run:
        run.options = replace(run.options, progress=report)
        return run

    return answer | {"result": results.hold(reporting).id, "differences": _differences(check)}


def _differences(check: Verification) -> list[RecordedDifference]:
    return [
        {"table": each.name, "number": each.cells[NEW][line], "says": change_text(each.change(line))}
        for each in check.differences
        for line in each.foremost(SHOWN)
    ]
