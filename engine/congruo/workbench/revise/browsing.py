"""The rule sets, and one revision with its clauses, entries and grids, as the page shows them."""

from typing_extensions import TypedDict

from congruo.authoring.editing.amending import Telling, inherited_text, register_path, tellings, why_closed
from congruo.authoring.editing.mistakes import Mistake, for_forms, mistakes
from congruo.authoring.editing.outline import EditableTable, Outline, OutlineEntry
from congruo.errors import RuleError
from congruo.rulesets.identity.seals import version_of
from congruo.rulesets.identity.standing import standing_of
from congruo.rulesets.loading.library import Clause, Library, Revision, RuleSet
from congruo.workbench.answers import ProblemEntry, problem_entry, refusal_of
from congruo.workbench.revise.drafts import Draft, paths_behind
from congruo.workbench.revise.edits import saved_revision, stated_ends
from congruo.workbench.workspace import Workspace


class RevisionHeading(TypedDict):
    """A revision in one line. `kind` picks the look of its `standing`.

    `wrong_base` has the first thing to mend if the revision, or one under it, must be rebased.
    """

    id: str
    amends: str | None
    corrects: str | None
    corrected_by: str | None
    wrong_base: ProblemEntry | None
    days: str
    sourced: str
    says: str
    standing: str
    kind: str


class RevisableRuleSet(TypedDict):
    """A rule set in the list. One that cannot be read has `problems` and no revisions, and hides no other."""

    name: str
    title: str
    revisions: list[RevisionHeading]
    problems: list[ProblemEntry]


class ShownClause(TypedDict):
    """A clause. It `is_local` if this rule set's registers hold it, and `is_own` if the revision brought it."""

    id: str
    document: str
    place: str
    says: str
    sourced: str
    not_encoded: str
    is_local: bool
    is_own: bool


class ShownRevision(RevisionHeading):
    """A revision with all that the page shows of it.

    `seen` names the saved files behind it, and `version` its text with the unsaved changes. `closed` says why it is
    not edited in place. `ends` are its first and last days as it states them, and `later` names the revisions that
    follow it and do not inherit from it. `grids` holds the figures, each written table, and each rule's bands.
    """

    ruleset: str
    title: str
    seen: str
    version: str
    paths: list[str]
    closed: str | None
    ends: list[str]
    later: list[str]
    clauses: list[ShownClause]
    entries: list[OutlineEntry]
    grids: list[EditableTable]
    tellings: list[Telling]
    mistakes: list[Mistake]


def rulesets_data(draft: Draft, workspace: Workspace) -> list[RevisableRuleSet]:
    saved, library = workspace.library(), draft.library(workspace)
    found: list[RevisableRuleSet] = []
    for name in library.names:
        try:
            ruleset = library.ruleset(name)
            revisions = [_heading(saved, library, revision) for revision in reversed(ruleset.revisions.values())]
            found.append({"name": name, "title": ruleset.manifest["title"], "revisions": revisions, "problems": []})
        except RuleError as failure:
            found.append({"name": name, "title": name, "revisions": [], "problems": refusal_of(failure)["problems"]})
    return found


def revision_data(draft: Draft, workspace: Workspace) -> ShownRevision:
    saved = workspace.library()
    library = draft.over(saved)
    revision = library.ruleset(draft.ruleset).revision(draft.revision)
    as_saved, outline = saved_revision(saved, draft), Outline(revision, inherited_text(library, revision))
    return {
        **_heading(saved, library, revision),
        "seen": draft.on_disk(saved),
        "version": version_of(library, revision),
        "paths": [f"rules/{path}" for path in paths_behind(library, revision)],
        "ruleset": revision.ruleset,
        "title": library.ruleset(revision.ruleset).manifest["title"],
        "closed": why_closed(saved, as_saved) if as_saved else None,
        "ends": list(stated_ends(revision)),
        "later": _later_apart(library.ruleset(revision.ruleset), revision),
        "clauses": [_clause(library, revision, clause) for clause in library.clauses.values()],
        "entries": list(outline.entries()),
        "grids": list(outline.grids()),
        "tellings": tellings(library, revision),
        "mistakes": mistakes(library, revision),
    }


def _heading(saved: Library, library: Library, revision: Revision) -> RevisionHeading:
    """Only the saved text has a standing. No unsaved change is shown under anyone's signature."""
    as_saved = saved.ruleset(revision.ruleset).revisions.get(revision.id)
    is_as_saved = as_saved and (library is saved or version_of(saved, as_saved) == version_of(library, revision))
    standing = standing_of(saved, as_saved) if as_saved and is_as_saved else None
    erratum = library.ruleset(revision.ruleset).erratum_of(revision)
    faults = (problem_entry(for_forms(each)) for each in reversed(revision.problems))
    return {
        "id": revision.id,
        "amends": revision.header.get("amends"),
        "corrects": revision.header.get("corrects"),
        "corrected_by": erratum.id if erratum else None,
        "wrong_base": next((each for each in faults if "rebase" in each), None),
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
    later = (each for each in ruleset.dated if each.days and each.days.first > days.first)
    return [each.id for each in later if revision not in ruleset.lineage(each)]


def _clause(library: Library, revision: Revision, clause: Clause) -> ShownClause:
    path = library.relative(clause.id.source.file)
    return {
        "id": clause.id,
        "document": clause.document,
        "place": clause.place,
        "says": clause.says,
        "sourced": clause.sourced,
        "not_encoded": clause.not_encoded,
        "is_local": path.startswith(f"{revision.ruleset}/"),
        "is_own": path == register_path(revision),
    }
