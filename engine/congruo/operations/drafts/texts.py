"""The text behind a draft: the project's copy of it, and a revision that starts from a new edition.

The files are uploads. A copy, a pointer and a check are written at once. A revision's list of changes is part of its
draft.
"""

from typing_extensions import TypedDict

from congruo.authoring.project.folder import changing
from congruo.errors import InputError, Problem, UsageError
from congruo.html.book import notice
from congruo.messages import say
from congruo.operations.drafts.draft import Draft
from congruo.operations.drafts.editing import EditedDraft, NewRevision, editable, edited, started
from congruo.operations.editions import edited_entries, settled_text, with_edition
from congruo.operations.texts import Dependants, Sources, add_copy, sources, text_in, unread_text
from congruo.operations.workspace import Workspace
from congruo.rulesets.sources import last_checked
from congruo.texts.copies import QuotationData, quotations, trouble_text, unaccounted
from congruo.texts.editions import ListedChange, Settlement, change_list
from congruo.texts.reading import bytes_of


class ShownStretch(TypedDict):
    text: str
    is_changed: bool


class ShownTextChange(TypedDict):
    """A change of the text, with what it touches. `how` is the entry that encodes it, or the reason why none does."""

    number: str
    kind: str
    kind_text: str
    place: str
    old: list[ShownStretch]
    new: list[ShownStretch]
    clauses: list[str]
    rules: list[str]
    scenarios: list[str]
    settlement: Settlement | None
    how: str
    settled: str


class ShownPassage(TypedDict):
    number: int
    place: str
    text: str
    is_unaccounted: bool


class ShownText(TypedDict):
    """The text that a revision follows. `changes` is None unless the revision started from it.

    `found` has the numbers of each clause's passages, and `edited` the entries that may encode a change.
    """

    document: str
    file: str | None
    troubles: list[str]
    checked: str
    counts: str
    found: dict[str, list[int]]
    passages: list[ShownPassage]
    changes: list[ShownTextChange] | None
    progress: str
    edited: list[str]


def quoted_clauses(draft: Draft, workspace: Workspace) -> dict[str, QuotationData]:
    library, revision = draft.opened(workspace.library())
    return {id: each.to_dict() for id, each in quotations(library, [revision]).items()}


def shown_text(draft: Draft, workspace: Workspace) -> ShownText:
    library, revision = draft.opened(workspace.library())
    listed, has_edition = change_list(library, revision), "edition" in revision.header
    try:
        held = text_in(library, draft.ruleset, draft.revision)
        trouble = unread_text(held.edition) if held.edition else ""
    except InputError as failure:
        held = Sources(draft.ruleset, draft.ruleset, last_checked(library, draft.ruleset), None, {}, in_full=False)
        trouble = trouble_text(failure)
    passages = held.edition.passages if held.edition else []
    loose = set(unaccounted(held.edition, held.locations) if held.edition else [])
    dependants = Dependants(library, draft.ruleset) if listed.changes else None
    return {
        "document": held.document,
        "file": held.edition.name if held.edition else None,
        "troubles": list(dict.fromkeys(filter(None, [trouble, listed.trouble]))),
        "checked": held.check_text,
        "counts": held.count_text,
        "found": {id: [each.number for each in location.passages] for id, location in held.locations.items()},
        "passages": [
            {"number": each.number, "place": each.place, "text": each.in_full, "is_unaccounted": each in loose}
            for each in passages
        ],
        "changes": [_change(each, dependants) for each in listed.changes if dependants] if has_edition else None,
        "progress": listed.count_text,
        "edited": edited_entries(library, revision) if has_edition else [],
    }


def _change(change: ListedChange, dependants: Dependants) -> ShownTextChange:
    old, new = change.found.marked() if change.found else ([], [])
    return {
        "number": change.number,
        "kind": change.kind,
        "kind_text": change.kind_text,
        "place": change.place,
        "old": [{"text": each.text, "is_changed": each.is_changed} for each in old],
        "new": [{"text": each.text, "is_changed": each.is_changed} for each in new],
        "clauses": change.clauses,
        "rules": dependants.rules(change.clauses),
        "scenarios": list(dict.fromkeys(each.heading for each in dependants.scenarios(change.clauses))),
        "settlement": change.settlement,
        "how": change.how,
        "settled": change.settled_text,
    }


def keep_copy(ruleset: str, upload: str, name: str, workspace: Workspace) -> None:
    add_copy(ruleset, name, bytes_of(workspace.uploads.get(upload).file(name)), workspace.writable_rules())


def record_finding(
    ruleset: str,
    workspace: Workspace,
    revision: str | None = None,
    point: dict[str, str] | None = None,
    checked: str | None = None,
) -> None:
    """Record where a clause stands, or the day of a check."""
    if revision and revision not in workspace.library().ruleset(ruleset).revisions:
        raise UsageError(Problem("usage", say("This revision is not saved yet."), hint=say("Save the revision first.")))
    sources(ruleset, rules=workspace.path("rules"), revision=revision, point=point, checked=checked)


def start_from_text(draft: Draft, new: NewRevision, upload: str, name: str, workspace: Workspace) -> EditedDraft:
    saved, data = workspace.writable_library(), bytes_of(workspace.uploads.get(upload).file(name))
    begun = started(draft, new, saved)
    with changing(workspace.path("rules")):
        library, revision = begun.opened(saved)
        path = library.relative(revision.id.source.file)
        text = with_edition(library, revision, library.source(path).content, name, data)
    return edited(draft, begun.with_rules({path: text}, saved), saved)


def settle_changes(
    draft: Draft,
    numbers: list[str],
    workspace: Workspace,
    settlement: Settlement | None = None,
    how: str = "",
) -> EditedDraft:
    saved = workspace.writable_library()
    library, revision = editable(draft, saved)
    path, text = library.relative(revision.id.source.file), settled_text(library, revision, numbers, settlement, how)
    return edited(draft, draft.with_rules({path: text}, saved), saved)


def notice_page(draft: Draft, workspace: Workspace) -> str:
    return notice(*draft.opened(workspace.library()))
