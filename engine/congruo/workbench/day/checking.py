"""Judging a loaded day, and a what-if on it."""

from typing import Any

from congruo.errors import CongruoError, RuleError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.execution import execute
from congruo.evaluation.runs.run import Run
from congruo.rulesets.loading.library import Library
from congruo.rulesets.model import Input
from congruo.rulesets.programs import program_for
from congruo.running.request import request
from congruo.snapshots.snapshot import Snapshot
from congruo.workbench.day.days import Day
from congruo.workbench.day.moves import moves
from congruo.workbench.day.reading import as_the_user_knows, reading_data
from congruo.workbench.day.results import HeldRun, Results
from congruo.workbench.day.uploads import Uploads
from congruo.workbench.problems import error_data


class DayChecker:
    """One call's work on a `Day`, by the rules as they are on disk."""

    def __init__(self, library: Library, uploads: Uploads, results: Results) -> None:
        self._library, self._uploads, self._results = library, uploads, results
        self._snapshot: Snapshot | None = None

    def check(self, day: Day, progress: Progress) -> dict[str, Any]:
        """The `result`, or a `refused` with its problems. Either way, `reading` says how far the files were read."""
        try:
            held = self._hold(day, progress)
        except RuleError:
            raise
        except CongruoError as failure:
            reading = self._snapshot and reading_data(self._snapshot, self._likely_inputs(day), failure)
            return {"refused": error_data(self._plain(failure, day)), "reading": reading}
        with held.using() as run:
            inputs = list(run.batches[-1].program.inputs.values())
            return {"result": held.id, "reading": reading_data(run.snapshot, inputs)}

    def try_out(self, day: Day, tried: Day, base: str | None, progress: Progress) -> dict[str, Any]:
        """`base` is the result of `day`. It is run again if it is gone, or if its rules or files may have changed."""
        before = self._results.find(base)
        try:
            if not (before and day.upload and before.origin == day and before.library is self._library):
                before = self._hold(day, progress)
            after = self._hold(tried, progress)
        except CongruoError as failure:
            raise self._plain(failure, tried) from None
        with before.using() as old, after.using() as new:
            return {"base": before.id, "result": after.id, "moves": moves(old, new)}

    def _hold(self, day: Day, progress: Progress) -> HeldRun:
        def make(report: Progress) -> Run:
            report("reading the files", 0, 1)
            source, options = day.arguments(self._library, self._uploads)
            options["progress"] = report
            library, self._snapshot, chosen = request(day.ruleset, source, **options)
            return execute(library, day.ruleset, self._snapshot, chosen)

        return self._results.hold(make, progress, day)

    def _likely_inputs(self, day: Day) -> list[Input]:
        """A refused run may not have come as far as choosing its revision."""
        ruleset = self._library.ruleset(day.ruleset)
        revision = ruleset.revisions.get(day.revision or "", ruleset.latest)
        return list(program_for(self._library, revision).inputs.values())

    @staticmethod
    def _plain(failure: CongruoError, day: Day) -> CongruoError:
        return as_the_user_knows(failure, has_own_layout=not (day.picks or day.changes))
