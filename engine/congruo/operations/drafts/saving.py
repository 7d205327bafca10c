"""Bringing a draft to the disk: saving it, catching up with a colleague, and renaming, deleting, rebasing or signing.

All but the catching up write at once. Those on a whole revision leave the user's other edits unsaved.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Annotated

from pydantic import BaseModel, Field
from typing_extensions import TypedDict
from yaml import YAMLError

from congruo.authoring.editing.amending import refuse_closed, retirements_path
from congruo.authoring.editing.mistakes import as_mistake, briefly_placed, for_forms
from congruo.authoring.editing.renaming import Texts, deleted, renamed
from congruo.authoring.editing.saving import CATCH_UP, Clash, EditedFile, Merged, Side, merged, save
from congruo.authoring.editing.splicing import data_of
from congruo.authoring.project.folder import changing
from congruo.errors import CongruoError, Problem, RuleError, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.messages import InEnglish, Message, Option, say
from congruo.operations.drafts.draft import Draft, UnsavedFile, file_on_disk, over_the_disk, savable_path
from congruo.operations.drafts.trying import ChangedEntry, changed_entries
from congruo.operations.projects import rebase
from congruo.operations.sealing import SealRequest, seal
from congruo.operations.workspace import Workspace
from congruo.rulesets.constructs import Address
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity.seal_files import recorded
from congruo.rulesets.loading.library import Library, Revision

Rearrangement = Callable[[Library, Revision, Mapping[str, str]], Texts]


class SavedDraft(TypedDict):
    """The files that were written, and what the page has now `seen` of the disk."""

    saved: list[str]
    seen: str | None


def save_draft(draft: Draft, workspace: Workspace) -> SavedDraft:
    """Write all of a draft's files, or none if any of them is out of date or sealed."""
    with changing(workspace.path("rules")):
        saved = workspace.library()
        draft.refuse_if_outdated(saved)
        for name in draft.files:
            savable_path(workspace, name)
        for path in draft.texts("rules"):
            _refuse_sealed_meanwhile(saved, path)
        files = {name: EditedFile(file.text, file.base) for name, file in draft.files.items()}
        save(workspace.path("."), files, _line_end(saved))
        return {"saved": list(draft.files), "seen": draft.seen and draft.on_disk(workspace.library())}


def _line_end(saved: Library) -> str:
    """A new file takes the line ends of the rule sets' own."""
    return "\r\n" if b"\r\n" in saved.files[f"{saved.names[0]}/ruleset.yaml"] else "\n"


def _refuse_sealed_meanwhile(saved: Library, path: str) -> None:
    for revision in saved.ruleset(path.partition("/")[0]).revisions.values():
        if path in map(saved.relative, revision.files):
            refuse_closed(saved, revision)


class ClashChoice(BaseModel):
    """Whose version of an entry is kept. It holds only while the file on disk has the fingerprint `base`."""

    path: str
    base: str | None
    address: Address
    side: Side


class ClashingFile(TypedDict):
    """A file with entries that both have changed. A clash with no address is about the whole file."""

    path: str
    base: str | None
    clashes: list[Clash]


class CaughtUp(TypedDict):
    """All the draft's files, as edits of what is on disk now. They are of no use while any file is `clashing`.

    `taken` names the entries that were brought into them.
    """

    files: dict[str, UnsavedFile]
    taken: list[str]
    clashing: list[ClashingFile]


def is_behind(draft: Draft, workspace: Workspace) -> bool:
    """Whether the disk no longer holds what the page shows, or what it has edited."""
    try:
        draft.refuse_if_outdated(workspace.library())
        on_disk = {path: file_on_disk(workspace, path) for path in draft.files}
    except CongruoError:
        return True
    return any(draft.files[path].base != (file.base if file else None) for path, file in on_disk.items())


def catch_up(draft: Draft, choices: list[ClashChoice], workspace: Workspace) -> CaughtUp:
    """Carry the draft's edits over to the files that are on disk now."""
    answer: CaughtUp = {"files": {}, "taken": [], "clashing": []}
    for path, mine in draft.files.items():
        theirs = file_on_disk(workspace, path)
        base = theirs.base if theirs else None
        if mine.base == base:
            answer["files"][path] = mine
            continue
        chosen = {each.address: each.side for each in choices if (each.path, each.base) == (path, base)}
        found = _merged_file(mine, theirs.text if theirs else None, chosen, has_entries=path.startswith("rules/"))
        if file := over_the_disk(found.text, theirs):
            answer["files"][path] = file
        answer["taken"] += [".".join(address) for address in found.taken]
        if found.clashes:
            answer["clashing"].append({"path": path, "base": base, "clashes": found.clashes})
    return answer


def _merged_file(mine: UnsavedFile, theirs: str | None, choices: dict[Address, Side], has_entries: bool) -> Merged:
    """Scenarios, and a file that is gone or is no longer YAML, are kept or given up whole."""
    original = mine.original if mine.base else ""
    if theirs is not None and theirs in (original, mine.text):  # only its line ends or its encoding are new
        return Merged(mine.text)
    with suppress(YAMLError):
        if has_entries and theirs and original is not None and isinstance(data_of(theirs), dict):
            return merged(original, mine.text, theirs, choices)
    clashes = [] if () in choices else [Clash((), mine.text, theirs)]
    return Merged(mine.text if choices.get(()) == "mine" else theirs, clashes=clashes)


def rename_revision(draft: Draft, id: str, workspace: Workspace) -> dict[str, UnsavedFile]:
    return _rearrange(draft, workspace, partial(renamed, id=id))


def files_to_delete(draft: Draft, workspace: Workspace) -> list[str]:
    on_disk, in_draft = _planned(draft, workspace, deleted)
    return list(on_disk | in_draft)


def delete_revision(draft: Draft, workspace: Workspace) -> dict[str, UnsavedFile]:
    return _rearrange(draft, workspace, deleted)


def _planned(draft: Draft, workspace: Workspace, change: Rearrangement) -> tuple[Texts, Texts]:
    """Return what a change does to the files on disk, and what it does to them as the page has them."""
    if is_behind(draft, workspace):
        raise UsageError(
            Problem("overwrite", say("The rules have changed on disk since this page showed them."), hint=CATCH_UP)
        )
    project, saved = workspace.path("."), workspace.library()
    paths = [*project.glob("features/**/*.feature"), *project.glob(retirements_path("*", "*"))]
    names = (path.relative_to(project).as_posix() for path in paths if path.is_file())
    features = {name: file.text for name in names if (file := file_on_disk(workspace, name))}
    on_disk: Texts = {}
    if as_saved := draft.as_saved(saved):
        refuse_closed(saved, as_saved)
        if as_saved.id in recorded(saved, draft.ruleset):
            raise UsageError(
                Problem("broken-seal", say("{id} was sealed once, so it keeps its name and its files.", id=as_saved.id))
            )
        on_disk = _checked(saved, as_saved, features, change)
    features |= {f"features/{name}": text for name, text in draft.texts("features").items()}
    return on_disk, _checked(*draft.opened(saved), features, change)


def _checked(library: Library, revision: Revision, features: Mapping[str, str], change: Rearrangement) -> Texts:
    """Refuse a change after which the rule set, or a register of clauses, could not be read."""
    texts = change(library, revision, features)
    rules = {path.removeprefix("rules/"): text for path, text in texts.items() if path.startswith("rules/")}
    after = EditedLibrary(library, rules)
    after.ruleset(revision.ruleset)
    after.registers(revision.ruleset)
    return texts


def _rearrange(draft: Draft, workspace: Workspace, change: Rearrangement) -> dict[str, UnsavedFile]:
    """Make the change, and return all the files that are unsaved afterwards."""
    with changing(workspace.path("rules")):
        on_disk, in_draft = _planned(draft, workspace, change)
        written = {}
        for path, text in on_disk.items():
            if text is not None:
                present = file_on_disk(workspace, path)
                written[path] = EditedFile(text, present.base if present else None)
        removed = [path for path in on_disk if path not in written]
        save(workspace.path("."), written, _line_end(workspace.library()), removed)
        wanted: Texts = {**{path: file.text for path, file in draft.files.items()}, **in_draft}
        files = {path: over_the_disk(text, file_on_disk(workspace, path)) for path, text in wanted.items()}
    return {path: file for path, file in files.items() if file}


class ContestedEntry(TypedDict):
    """An entry that the new base changes, and so does `revision`: the rebased one, or one that builds on it."""

    path: str
    revision: str
    message: str


class RebaseOutcome(TypedDict):
    """What came of rebasing a draft.

    Nothing was written if any entry is `contested`. `to_sign` are the revisions that need a new signature.
    """

    contested: list[ContestedEntry]
    inherited: list[ChangedEntry]
    to_sign: list[str]


def rebase_draft(draft: Draft, keep: list[str], inherit: list[str], workspace: Workspace) -> RebaseOutcome:
    if any(path.startswith(f"{draft.ruleset}/") for path in draft.texts("rules")):
        message = say("A rebase works on the saved rules, and you have unsaved changes to {name}.", name=draft.ruleset)
        raise UsageError(Problem("usage", message, hint=say("Save or discard them first.")))
    rules = workspace.writable_rules()
    try:
        done = rebase(draft.ruleset, draft.revision, keep=keep, inherit=inherit, rules=rules)
    except UsageError as refusal:
        if contested := [entry for problem in refusal.problems if (entry := _contested(problem))]:
            return {"contested": contested, "inherited": [], "to_sign": []}
        raise
    library = workspace.library()
    inherited = changed_entries(done.inherited, library, library)
    return {"contested": [], "inherited": inherited, "to_sign": [each.id for each in done.to_sign]}


def _contested(problem: Problem) -> ContestedEntry | None:
    values = problem.hint.values if isinstance(problem.hint, Message) else {}
    if not isinstance(option := values.get("keep"), Option):
        return None
    return {"path": str(option.value), "revision": str(values["id"]), "message": problem.message}


class Signature(TypedDict):
    """A signed revision's standing. `notes` say what is now amiss in the revisions around it."""

    standing: str
    scenarios: int
    notes: list[str]


def sign(
    ruleset: str,
    revision: str,
    version: Annotated[str, Field(min_length=1)],
    by: str,
    workspace: Workspace,
    progress: Progress,
    note: str = "",
    despite: str = "",
    reseal: bool = False,
) -> Signature:
    """Sign the `version` of a revision that the signer saw. A refusal is worded for somebody who works in forms."""
    rules = workspace.writable_rules()
    remarks = SealRequest(note=note.strip() or None, despite=despite.strip() or None)
    asked = SealRequest(by=by, reseal=reseal, version=version, rules=rules, progress=progress) | remarks
    try:
        sealed = seal(ruleset, revision, **asked)
    except CongruoError as refusal:
        problems = map(Problem.in_english, refusal.problems) if isinstance(refusal, RuleError) else refusal.problems
        reworded = (as_mistake(each) if isinstance(each.message, InEnglish) else for_forms(each) for each in problems)
        raise UsageError(*map(briefly_placed, reworded)) from None
    return {"standing": sealed.standing.text, "scenarios": sealed.scenarios or 0, "notes": sealed.notes}
