"""Which outcomes a draft moves on the loaded day, and which of its changes moves each."""

from typing import Any

from congruo.audit.comparison.comparability import obstacles
from congruo.audit.comparison.differences import Difference
from congruo.audit.impact.causes import Cause
from congruo.audit.impact.impact import Impact, impact
from congruo.audit.impact.wording import lone_text
from congruo.errors import CongruoError, InputError, Problem, RuleError, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run, prepare
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.library import Library
from congruo.running.request import request
from congruo.workbench.day.days import Day
from congruo.workbench.day.moves import change_data, finding_moves
from congruo.workbench.day.reading import as_the_user_knows
from congruo.workbench.day.results import HeldRun, Results
from congruo.workbench.day.uploads import Uploads
from congruo.workbench.problems import error_data
from congruo.workbench.revise.live_changes import Comparison

SHOWN = 20
"""The most outcomes that are listed for one cause and table."""


class DraftTrial:
    """One call's work on a draft and a day."""

    def __init__(self, comparison: Comparison, uploads: Uploads, results: Results, progress: Progress) -> None:
        self._comparison, self._uploads, self._results, self._progress = comparison, uploads, results, progress

    def data(self, loaded: Day | None, base: str | None) -> dict[str, Any]:
        """`base` is the earlier answer's result under the old rules, which is kept if it still holds.

        `result` is the run under the draft. It is given even if the two cannot be compared, which `refused` says.
        """
        old, new = self._comparison.old, self._comparison.new
        is_loaded = loaded is not None and self._bears_on(loaded)
        day = loaded if loaded and is_loaded else Day(ruleset=new.revision.ruleset)
        is_forced = day.ruleset == new.revision.ruleset
        after = self._hold(new.library, _judged_by(day, new.revision.id) if is_forced else day)
        answer = {"result": after.id, "is_loaded": is_loaded, "is_forced": is_forced}
        try:
            if is_forced:
                before = self._earlier(base, old.library, _judged_by(day, old.revision.id), after)
            else:
                before = self._earlier(base, self._without_the_draft(), day, after)
            with before.using(self._progress) as was, after.using(self._progress) as now:
                return answer | {"base": before.id} | _impact_data(self._impact(was, now))
        except CongruoError as failure:
            context = Problem("incomparable", f"There is no comparison with {self._comparison.against}.")
            return answer | {"refused": error_data(CongruoError(context, *failure.problems, omitted=failure.omitted))}

    def _bears_on(self, day: Day) -> bool:
        """A day of another rule set uses the revision only if it is in force then."""
        library, revision = self._comparison.new
        if day.ruleset == revision.ruleset:
            return True
        try:
            source, options = day.arguments(library, self._uploads)
            _, snapshot, chosen = request(day.ruleset, source, **options)
            return revision in prepare(library, day.ruleset, snapshot, chosen).revisions
        except (InputError, UsageError, RuleError):
            return False

    def _without_the_draft(self) -> Library:
        """The saved rules, without the amendment if it is among them, nor any revision that builds on it."""
        saved, revision = self._comparison.saved, self._comparison.new.revision
        if not self._comparison.is_amendment or revision.ruleset not in saved.names:
            return saved
        ruleset = saved.ruleset(revision.ruleset)
        heirs = [each for each in ruleset.revisions.values() if revision.id in (r.id for r in ruleset.lineage(each))]
        files = {saved.relative(file): None for each in heirs for file in each.files}
        return EditedLibrary(saved, files) if files else saved

    def _earlier(self, base: str | None, library: Library, day: Day, after: HeldRun) -> HeldRun:
        """The example's files may have changed on disk since `base` was run."""
        held = self._results.find(base)
        if held and held.origin == day and held.library.files == library.files:
            with held.using() as was, after.using() as now:
                if was.snapshot.digests() == now.snapshot.digests():
                    return held
        return self._hold(library, day)

    def _hold(self, library: Library, day: Day) -> HeldRun:
        self._progress("running the rules", 0, 1)
        try:
            return self._results.hold(
                lambda report: day.with_drafts().run(library, self._uploads, report), self._progress, day
            )
        except InputError as failure:
            context = Problem("incomparable", "These rules refuse the day's files.")
            plain = as_the_user_knows(failure, has_own_layout=not day.picks)
            raise InputError(context, *plain.problems, omitted=plain.omitted) from None

    def _impact(self, old: Run, new: Run) -> Impact:
        self._progress("comparing", 0, 1)
        if reasons := obstacles(old, new, (self._comparison.against, "this one")):
            raise UsageError(*(Problem("incomparable", reason) for reason in reasons))
        return impact(old, new)


def _judged_by(day: Day, revision: str) -> Day:
    return day.model_copy(update={"revision": str(revision)})


def _impact_data(found: Impact) -> dict[str, Any]:
    return {
        "rows": sum(each.rows for each in found.differences),
        "findings": finding_moves(found.old, found.new),
        "causes": [_cause(found, cause) for cause in found.causes if cause.count],
        "idle": [cause.title for cause in found.idle],
        "notes": [*found.notes, *(f"{lone_text(column)}." for column in found.lone)],
    }


def _cause(found: Impact, cause: Cause) -> dict[str, Any]:
    """The tables that the verdict is drawn from come first."""
    judged = {finding.output for finding in found.new.findings.values() if finding.strict}
    effects = sorted(found.effects(cause), key=lambda each: each.name not in judged)
    return {"title": cause.title, "count": cause.count, "tables": [_effect(each) for each in effects]}


def _effect(difference: Difference) -> dict[str, Any]:
    return {
        "name": difference.name,
        "keys": difference.keys,
        "total": len(difference.cells),
        "changes": [change_data(difference, line) for line in difference.foremost(SHOWN)],
    }
