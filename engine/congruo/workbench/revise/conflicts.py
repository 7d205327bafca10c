"""A draft whose files somebody else has changed on disk: how the page finds out, and how it catches up."""

from contextlib import suppress

from pydantic import BaseModel
from typing_extensions import TypedDict
from yaml import YAMLError

from congruo.authoring.editing.saving import Clash, Merged, Side, merged
from congruo.authoring.editing.splicing import data_of
from congruo.errors import CongruoError
from congruo.rulesets.constructs import Address
from congruo.workbench.revise.drafts import Draft, UnsavedFile
from congruo.workbench.revise.edits import file_on_disk, over_the_disk
from congruo.workbench.workspace import Workspace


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


def caught_up(draft: Draft, choices: list[ClashChoice], workspace: Workspace) -> CaughtUp:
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
