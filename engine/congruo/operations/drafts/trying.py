"""Trying a draft while it is edited: what it changes in meaning, and which outcomes of a day it moves."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from typing_extensions import TypedDict

from congruo.authoring.editing.amending import NOTES
from congruo.authoring.editing.typed import as_shown
from congruo.authoring.revisions import ComparedRevision, Differences
from congruo.errors import CongruoError, InputError, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import prepare
from congruo.messages import say
from congruo.operations.browsing import labels_of
from congruo.operations.days import Day
from congruo.operations.drafts.draft import Draft
from congruo.operations.holding import HeldRun
from congruo.operations.impact import MovesByCause, moves_by_cause
from congruo.operations.workspace import Workspace
from congruo.rulesets.identity.changes import Change
from congruo.rulesets.identity.standing import standing_of
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.programs import usual_program
from congruo.running.request import request


@dataclass(frozen=True)
class Comparison:
    """A draft's revision, and what it is set against.

    The user's own amendment is set against the revision that it amends, and any other revision against itself as saved.
    """

    saved: Library
    old: ComparedRevision
    new: ComparedRevision

    @classmethod
    def of(cls, draft: Draft, workspace: Workspace) -> "Comparison":
        saved = workspace.library()
        library, revision = draft.opened(saved)
        on_disk = saved.ruleset(draft.ruleset).revisions if draft.ruleset in saved.names else {}
        as_saved, amends = on_disk.get(draft.revision), revision.header.get("amends")
        new = ComparedRevision(library, revision)
        if as_saved and (not amends or standing_of(saved, as_saved).shipped_in):
            return cls(saved, ComparedRevision(saved, as_saved), new)
        if amends in on_disk:
            return cls(saved, ComparedRevision(saved, on_disk[amends]), new)
        base = library.ruleset(draft.ruleset).revision(amends or draft.revision)
        return cls(saved, ComparedRevision(library, base), new)

    @property
    def amends(self) -> str | None:
        return self.old.revision.id if self.old.revision.id != self.new.revision.id else None


class ChangedField(TypedDict):
    """A field of an entry before and after. It is None where the entry lacks it."""

    name: str
    old: str | None
    new: str | None


class ChangedEntry(TypedDict):
    """An entry that is added, removed or changed."""

    path: str
    kind: str
    affects_results: bool
    fields: list[ChangedField]


class DraftChanges(TypedDict):
    """How a draft differs in meaning from the revision that it `amends`, or with none from the saved rules.

    The changes that can move a result come first. `is_untouched` says that there is nothing to try.
    """

    amends: str | None
    is_untouched: bool
    changes: list[ChangedEntry]
    settings: list[ChangedField]


def draft_changes(draft: Draft, workspace: Workspace) -> DraftChanges:
    """A draft that does not compile is refused here, once, and the page then tries nothing more."""
    comparison = Comparison.of(draft, workspace)
    usual_program(comparison.new.library, comparison.new.revision)
    differences = Differences(comparison.old, comparison.new)
    return {
        "amends": comparison.amends,
        "is_untouched": not comparison.amends and comparison.new.library is comparison.saved,
        "changes": changed_entries(differences.changes, comparison.old.library, comparison.new.library),
        "settings": [_changed_field(each.name, each.old, each.new) for each in differences.settings],
    }


def changed_entries(changes: Iterable[Change], old: Library, new: Library) -> list[ChangedEntry]:
    """The changes that can move a result come first."""
    return [_changed_entry(each, old, new) for each in sorted(changes, key=lambda each: not each.affects_results)]


def _changed_entry(change: Change, old: Library, new: Library) -> ChangedEntry:
    cited = (each.with_citations(old, new) for each in change.fields)
    fields = [_changed_field(each.name, each.old, each.new) for each in cited]
    return {"path": change.path, "kind": change.kind, "affects_results": change.affects_results, "fields": fields}


def _changed_field(name: str, old: str | None, new: str | None) -> ChangedField:
    if name not in NOTES:
        old, new = old and as_shown(old), new and as_shown(new)
    return {"name": name, "old": old, "new": new}


class DraftImpact(MovesByCause):
    """The outcomes that a draft moves. `result` names the run under the draft, and `base` that under the old rules.

    `is_loaded` says that the data is the loaded day, and not the example. The revision judges it whatever its dates.
    """

    result: str
    base: str
    is_loaded: bool
    labels: dict[str, str]


def run_draft(draft: Draft, workspace: Workspace, progress: Progress, day: Day | None = None) -> str:
    """Judge the loaded day, or else the example, by the draft, and name the held result."""
    new = ComparedRevision(*draft.opened(workspace.library()))
    return _hold(*_judged_by(_day_for(new, day, workspace), *new), workspace, progress).id


def draft_impact(
    draft: Draft, workspace: Workspace, progress: Progress, day: Day | None = None, base: str | None = None
) -> DraftImpact:
    """`base` is the earlier answer's result under the old rules, which is kept if it still holds."""
    comparison = Comparison.of(draft, workspace)
    tried, amends = _day_for(comparison.new, day, workspace), comparison.amends
    after = _hold(*_judged_by(tried, *comparison.new), workspace, progress)
    try:
        library, old_day = _judged_by(tried, *comparison.old)
        before = workspace.results.find(base)
        if not (before and _still_holds(before, library, old_day, comparison.old.revision, after)):
            before = _hold(library, old_day, workspace, progress)
        progress(say("comparing"), 0, 1)
        against = say("revision {revision}", revision=amends) if amends else say("the saved rules")
        with before.using(progress) as was, after.using(progress) as now:
            moved = moves_by_cause(was, now, (against, say("this one")))
            labels = labels_of(now)
    except CongruoError as failure:
        message = say("There is no comparison with the saved rules.")
        if amends:
            message = say("There is no comparison with revision {revision}.", revision=amends)
        raise UsageError(Problem("incomparable", message), *failure.problems, omitted=failure.omitted) from None
    return {**moved, "result": after.id, "base": before.id, "is_loaded": tried is day, "labels": labels}


def _day_for(new: ComparedRevision, loaded: Day | None, workspace: Workspace) -> Day:
    """Return the loaded day if it is of the revision's rule set, or would use the revision, and else the example."""
    library, revision = new
    if loaded and loaded.ruleset == revision.ruleset:
        return loaded
    if loaded:
        library = library.as_if([revision])
        with suppress(CongruoError):
            source, options = loaded.arguments(library, workspace.uploads)
            _, snapshot, chosen = request(loaded.ruleset, source, **options)
            if revision in prepare(library, loaded.ruleset, snapshot, chosen).revisions:
                return loaded
    return Day(ruleset=revision.ruleset)


def _judged_by(day: Day, library: Library, revision: Revision) -> tuple[Library, Day]:
    """Have a revision judge a day whatever its dates, also where the day's rule set only uses it."""
    if day.ruleset == revision.ruleset:
        return library, day.model_copy(update={"drafts": True, "revision": str(revision.id)})
    return library.as_if([revision]), day.model_copy(update={"drafts": True})


def _still_holds(held: HeldRun, library: Library, day: Day, revision: Revision, after: HeldRun) -> bool:
    """The example's files may have changed on disk since the held run was made."""
    if held.origin != day or held.library.files != library.files:
        return False
    with held.using() as was, after.using() as now:
        return was.snapshot.digests() == now.snapshot.digests() and revision.id in (each.id for each in was.revisions)


def _hold(library: Library, day: Day, workspace: Workspace, progress: Progress) -> HeldRun:
    progress(say("running the rules"), 0, 1)
    try:
        return day.hold(library, workspace, progress)
    except InputError as failure:
        context, plain = Problem("incomparable", say("These rules refuse the day's files.")), day.reworded(failure)
        raise InputError(context, *plain.problems, omitted=plain.omitted) from None
