"""What a draft is set against, and what it changes in meaning."""

from dataclasses import dataclass

from typing_extensions import TypedDict

from congruo.authoring.revisions import ComparedRevision, Differences
from congruo.rulesets.identity.changes import Change
from congruo.rulesets.identity.standing import standing_of
from congruo.rulesets.loading.library import Library
from congruo.rulesets.programs import usual_program
from congruo.workbench.revise.drafts import Draft
from congruo.workbench.workspace import Workspace


@dataclass(frozen=True)
class Comparison:
    """The user's own amendment is set against the revision that it amends. Any other, against itself as saved."""

    saved: Library
    old: ComparedRevision
    new: ComparedRevision

    @classmethod
    def of(cls, draft: Draft, workspace: Workspace) -> "Comparison":
        saved, library = workspace.library(), draft.library(workspace)
        revision = library.ruleset(draft.ruleset).revision(draft.revision)
        on_disk = saved.ruleset(draft.ruleset).revisions if draft.ruleset in saved.names else {}
        as_saved, amends = on_disk.get(draft.revision), revision.header.get("amends")
        new = ComparedRevision(library, revision)
        if as_saved and (not amends or standing_of(saved, as_saved).shipped_in):
            return cls(saved, ComparedRevision(saved, as_saved), new)
        if amends in on_disk:
            return cls(saved, ComparedRevision(saved, on_disk[amends]), new)
        return cls(
            saved, ComparedRevision(library, library.ruleset(draft.ruleset).revision(amends or draft.revision)), new
        )

    @property
    def amends(self) -> str | None:
        return self.old.revision.id if self.is_amendment else None

    @property
    def is_amendment(self) -> bool:
        return self.old.revision.id != self.new.revision.id


class ChangedField(TypedDict):
    name: str
    old: str | None
    new: str | None


class ChangedEntry(TypedDict):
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


def changes_data(comparison: Comparison) -> DraftChanges:
    """A draft that does not compile is refused here, once, and the page then tries nothing more."""
    usual_program(comparison.new.library, comparison.new.revision)
    differences = Differences(comparison.old, comparison.new)
    changes = sorted(differences.changes, key=lambda change: not change.affects_results)
    return {
        "amends": comparison.amends,
        "is_untouched": not comparison.is_amendment and comparison.new.library is comparison.saved,
        "changes": [changed_entry(change, comparison.old.library, comparison.new.library) for change in changes],
        "settings": [ChangedField(name=each.name, old=each.old, new=each.new) for each in differences.settings],
    }


def changed_entry(change: Change, old: Library, new: Library) -> ChangedEntry:
    cited = (each.with_citations(old, new) for each in change.fields)
    fields = [ChangedField(name=each.name, old=each.old, new=each.new) for each in cited]
    return {"path": change.path, "kind": change.kind, "affects_results": change.affects_results, "fields": fields}
