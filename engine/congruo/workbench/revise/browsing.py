"""The rule sets, and one revision with its clauses, entries and grids, as the page shows them."""

from typing import Any

from congruo.authoring.editing.amending import inherited_text, register_path, why_closed
from congruo.authoring.editing.mistakes import mistakes
from congruo.authoring.editing.outline import Outline
from congruo.errors import RuleError
from congruo.rulesets.identity.seals import version_of
from congruo.rulesets.identity.standing import standing_of
from congruo.rulesets.loading.library import Clause, Library, Revision, RuleSet
from congruo.workbench.problems import error_data
from congruo.workbench.revise.drafts import Draft, paths_behind
from congruo.workbench.revise.edits import saved_revision, stated_ends
from congruo.workbench.workspace import Workspace


def rulesets_data(draft: Draft, workspace: Workspace) -> list[dict[str, Any]]:
    """A rule set that cannot be read has `refused`, and does not hide the others."""
    saved, library = workspace.library(), draft.library(workspace)
    found: list[dict[str, Any]] = []
    for name in library.names:
        try:
            ruleset = library.ruleset(name)
            revisions = [_heading(saved, library, revision) for revision in reversed(ruleset.revisions.values())]
            found.append({"name": name, "title": ruleset.manifest["title"], "revisions": revisions})
        except RuleError as failure:
            found.append({"name": name, "title": name, "revisions": [], "refused": error_data(failure)})
    return found


def revision_data(draft: Draft, workspace: Workspace) -> dict[str, Any]:
    """`closed` says why the revision is not to be edited in place."""
    saved = workspace.library()
    library = draft.over(saved)
    revision = library.ruleset(draft.ruleset).revision(draft.revision)
    as_saved, outline = saved_revision(saved, draft), Outline(revision, inherited_text(library, revision))
    return _heading(saved, library, revision) | {
        "seen": draft.on_disk(saved),
        "version": version_of(library, revision),
        "paths": [f"rules/{path}" for path in paths_behind(library, revision)],
        "ruleset": revision.ruleset,
        "title": library.ruleset(revision.ruleset).manifest["title"],
        "closed": as_saved and why_closed(saved, as_saved),
        "ends": stated_ends(revision),
        "later": _later_apart(library.ruleset(revision.ruleset), revision),
        "clauses": [_clause(library, revision, clause) for clause in library.clauses.values()],
        "entries": list(outline.entries()),
        "grids": list(outline.grids()),
        "mistakes": mistakes(library, revision),
    }


def _heading(saved: Library, library: Library, revision: Revision) -> dict[str, Any]:
    """Only the saved text has a standing. No unsaved change is shown under anyone's signature."""
    as_saved = saved.ruleset(revision.ruleset).revisions.get(revision.id)
    is_as_saved = as_saved and (library is saved or version_of(saved, as_saved) == version_of(library, revision))
    standing = standing_of(saved, as_saved) if as_saved and is_as_saved else None
    return {
        "id": revision.id,
        "amends": revision.header.get("amends"),
        "days": revision.in_force,
        "sourced": revision.sourced,
        "says": revision.header.get("says", ""),
        "standing": str(standing or "draft, not yet saved"),
        "kind": "draft" if not standing else "broken" if standing.is_alarming else standing.kind,
    }


def _later_apart(ruleset: RuleSet, revision: Revision) -> list[str]:
    """The revisions that start after this one and do not inherit from it. A change for a few days needs no heirs."""
    days = revision.days
    if not days or any(days in each.breaks for each in ruleset.revisions.values()):
        return []
    later = (each for each in ruleset.revisions.values() if each.days and each.days.first > days.first)
    return [each.id for each in later if revision not in ruleset.lineage(each)]


def _clause(library: Library, revision: Revision, clause: Clause) -> dict[str, Any]:
    """`is_local` is for a clause of this rule set's registers, and `is_own` for one that the revision brought."""
    path = library.relative(clause.id.source.file)
    fields = {name: getattr(clause, name) for name in ("id", "document", "place", "says", "sourced", "not_encoded")}
    return fields | {"is_local": path.startswith(f"{revision.ruleset}/"), "is_own": path == register_path(revision)}
