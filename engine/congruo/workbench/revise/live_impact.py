"""Which outcomes a draft moves on the loaded day, and which of its changes moves each."""

from typing_extensions import TypedDict

from congruo.audit.comparison import obstacles
from congruo.audit.impact.causes import Share
from congruo.audit.impact.impact import Impact, impact
from congruo.audit.impact.wording import lone_text
from congruo.errors import CongruoError, InputError, Problem, RuleError, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run, prepare
from congruo.messages import listed, say
from congruo.rulesets.loading.library import Library, Revision
from congruo.running.request import request
from congruo.workbench.day.days import Day
from congruo.workbench.day.moves import MovedHeadline, MovedTable, finding_moves, moved_table
from congruo.workbench.day.reading import as_the_user_knows
from congruo.workbench.day.results import HeldRun, Results
from congruo.workbench.day.uploads import Uploads
from congruo.workbench.revise.live_changes import Comparison

SHOWN = 20
"""The most outcomes that are listed for one cause and table."""


class CausedMoves(TypedDict):
    """One change of the rules, or several together, and the outcomes that no other change moves."""

    title: str
    tables: list[MovedTable]


class DraftImpact(TypedDict):
    """The outcomes that a draft moves. `result` names the run under the draft, and `base` that under the old rules.

    `is_loaded` says that the data is the loaded day, and not the example. The revision judges it
    whatever its dates. `idle` names the changes that move nothing.
    """

    result: str
    base: str
    is_loaded: bool
    rows: int
    findings: list[MovedHeadline]
    causes: list[CausedMoves]
    idle: list[str]
    notes: list[str]
    gaps: list[str]


class DraftTrial:
    """One call's work on a draft and a day."""

    def __init__(self, comparison: Comparison, uploads: Uploads, results: Results, progress: Progress) -> None:
        self._comparison, self._uploads, self._results, self._progress = comparison, uploads, results, progress

    def run(self, loaded: Day | None) -> str:
        """Judge the loaded day, or else the example, by the draft, and name the held result."""
        return self._under_the_draft(self._day(loaded)).id

    def impact(self, loaded: Day | None, base: str | None) -> DraftImpact:
        """`base` is the earlier answer's result under the old rules, which is kept if it still holds."""
        old, day = self._comparison.old, self._day(loaded)
        after = self._under_the_draft(day)
        try:
            before = self._earlier(base, *_judged_by(day, *old), after)
            with before.using(self._progress) as was, after.using(self._progress) as now:
                found = self._compared(was, now)
                return {
                    "result": after.id,
                    "base": before.id,
                    "is_loaded": day is loaded,
                    "rows": sum(each.rows for each in found.differences),
                    "findings": finding_moves(was, now),
                    "causes": [_share(found, share) for share in found.shares],
                    "gaps": [text for gap in now.scope.gaps for text in gap.messages[:1]],
                    "idle": [cause.title for cause in found.idle],
                    "notes": [
                        *_balance(found),
                        *found.notes,
                        *(say("{note}.", note=lone_text(column)) for column in found.lone),
                    ],
                }
        except CongruoError as failure:
            message = "There is no comparison with the saved rules."
            if amends := self._comparison.amends:
                message = say("There is no comparison with revision {revision}.", revision=amends)
            raise UsageError(Problem("incomparable", message), *failure.problems, omitted=failure.omitted) from None

    def _day(self, loaded: Day | None) -> Day:
        return loaded if loaded and self._bears_on(loaded) else Day(ruleset=self._comparison.new.revision.ruleset)

    def _under_the_draft(self, day: Day) -> HeldRun:
        return self._hold(*_judged_by(day, *self._comparison.new))

    def _bears_on(self, day: Day) -> bool:
        """Whether the day is of the revision's rule set, or of one that would use the revision."""
        library, revision = self._comparison.new
        if day.ruleset == revision.ruleset:
            return True
        library = library.as_if([revision])
        try:
            source, options = day.arguments(library, self._uploads)
            _, snapshot, chosen = request(day.ruleset, source, **options)
            return revision in prepare(library, day.ruleset, snapshot, chosen).revisions
        except (InputError, UsageError, RuleError):
            return False

    def _earlier(self, base: str | None, library: Library, day: Day, after: HeldRun) -> HeldRun:
        """The example's files may have changed on disk since `base` was run."""
        held, old = self._results.find(base), self._comparison.old.revision
        if held and held.origin == day and held.library.files == library.files:
            with held.using() as was, after.using() as now:
                if was.snapshot.digests() == now.snapshot.digests() and old.id in (each.id for each in was.revisions):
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

    def _compared(self, old: Run, new: Run) -> Impact:
        self._progress("comparing", 0, 1)
        amends = self._comparison.amends
        against = say("revision {revision}", revision=amends) if amends else "the saved rules"
        if reasons := obstacles(old, new, (against, "this one")):
            raise UsageError(*(Problem("incomparable", reason) for reason in reasons))
        return impact(old, new)


def _judged_by(day: Day, library: Library, revision: Revision) -> tuple[Library, Day]:
    """Have a revision judge a day whatever its dates, also where the day's rule set only uses it."""
    if day.ruleset == revision.ruleset:
        return library, day.model_copy(update={"revision": str(revision.id)})
    return library.as_if([revision]), day


def _balance(found: Impact) -> list[str]:
    template = "On balance: {totals}." if found.new.scope.is_complete else "On balance, in what was judged: {totals}."
    return [say(template, totals=listed((each.text for each in found.totals), "; "))] if found.totals else []


def _share(found: Impact, share: Share) -> CausedMoves:
    """The tables that the verdict is drawn from come first."""
    judged = {finding.output for finding in found.new.findings.values() if finding.strict}
    effects = sorted(found.effects(share), key=lambda each: each.name not in judged)
    tables = [moved_table(each, SHOWN) for each in effects]
    for effect, table in zip(effects, tables, strict=True):
        for line, move in zip(effect.foremost(SHOWN), table["changes"], strict=True):
            move["parts"] = found.parts(share, effect, line)
    return {"title": share.title, "tables": tables}
