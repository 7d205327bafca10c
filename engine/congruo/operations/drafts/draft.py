"""What a user has changed and not yet saved, the rules that it stands for, and the files on disk under it."""

import re
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from pydantic import BaseModel

from congruo.authoring.editing.amending import register_path
from congruo.authoring.editing.saving import CATCH_UP, fingerprint
from congruo.errors import Cell, Problem, UsageError
from congruo.messages import say
from congruo.operations.workspace import Workspace
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.document import decode
from congruo.rulesets.loading.library import Library, Revision
from congruo.system.files import reason

_SAVABLE = re.compile(
    r"rules/[^/]+/(clauses|revisions(/[^/]+)?)/[^/]+\.ya?ml|features/.+\.feature|features/[^/]+/retired-by-[^/]+\.yaml"
)


class UnsavedFile(BaseModel):
    """A file that has been edited in the browser, and not yet saved.

    `text` has LF line ends. `base` is the SHA-256 of the file that was edited, or None for a new one.
    `original` is that file's text, by which the edits are told from those that a colleague makes meanwhile.
    """

    text: str
    base: str | None = None
    original: str | None = None

    @classmethod
    def of(cls, data: bytes, name: str) -> "UnsavedFile":
        """Open a file's bytes for editing."""
        text = decode(data, name)
        return cls(text=text, base=fingerprint(data), original=text)


class Draft(BaseModel):
    """A revision with all the unsaved `files`, by their paths in the project: `rules/…` or `features/…`.

    `seen` is what `on_disk` gave when the page drew the revision. It is None where no revision is on the screen.
    """

    ruleset: str
    revision: str
    files: dict[str, UnsavedFile] = {}
    seen: str | None = None

    def texts(self, folder: str) -> dict[str, str]:
        """The unsaved texts of `rules` or `features`, by their paths under that folder."""
        start = f"{folder}/"
        return {path.removeprefix(start): file.text for path, file in self.files.items() if path.startswith(start)}

    def opened(self, saved: Library) -> tuple[Library, Revision]:
        """Return the rules as they would be once saved, and the revision on the screen."""
        library = self.over(saved)
        return library, library.ruleset(self.ruleset).revision(self.revision)

    def as_saved(self, saved: Library) -> Revision | None:
        return saved.ruleset(self.ruleset).revisions.get(self.revision)

    def with_file(self, path: str, file: UnsavedFile | None) -> "Draft":
        """Return the draft with this unsaved file, or for None without it."""
        files = {name: each for name, each in {**self.files, path: file}.items() if each}
        return self.model_copy(update={"files": files})

    def with_rules(self, texts: Mapping[str, str], saved: Library) -> "Draft":
        """Return the draft with new texts, by their paths under the rules. A text that is as saved is left out."""
        draft = self
        for name, text in texts.items():
            path, data = f"rules/{name}", saved.files.get(name)
            on_disk = None if data is None else UnsavedFile.of(data, name)
            is_as_saved = on_disk and on_disk.text == text
            draft = draft.with_file(path, None if is_as_saved else as_edit_of(self.files.get(path, on_disk), text))
        return draft

    def on_disk(self, saved: Library) -> str:
        """A digest of the saved files behind the revision on the screen, and of the registers of clauses."""
        behind = paths_behind(*self.opened(saved))
        shown = [(path, data) for path, data in saved.files.items() if path in behind or "/clauses" in path]
        return fingerprint(repr(shown).encode())

    def refuse_if_outdated(self, saved: Library) -> None:
        if self.seen and self.seen != self.on_disk(saved):
            message = say(
                "{ruleset} {revision} has changed on disk since this page showed it.",
                ruleset=self.ruleset,
                revision=self.revision,
            )
            raise UsageError(Problem("overwrite", message, hint=CATCH_UP))

    def over(self, saved: Library) -> Library:
        texts = self.texts("rules")
        return _edited(saved, frozenset(texts.items())) if texts else saved


def paths_behind(library: Library, revision: Revision) -> list[str]:
    """The files that hold a revision, all that it inherits, and the clauses that these revisions bring."""
    lineage = library.ruleset(revision.ruleset).lineage(revision)
    return [*(library.relative(file) for each in lineage for file in each.files), *map(register_path, lineage)]


@lru_cache(maxsize=2)
def _edited(saved: Library, texts: frozenset[tuple[str, str]]) -> Library:
    """Several calls follow each keystroke, and they share what is compiled."""
    return EditedLibrary(saved, dict(texts))


def savable_path(workspace: Workspace, name: str) -> Path:
    path = workspace.path(name)
    if path.relative_to(workspace.path(".")).as_posix() != name or not _SAVABLE.fullmatch(name):
        message = say("{name!r} is not the file of a revision, of clauses or of scenarios.", name=name)
        raise UsageError(Problem("usage", message))
    return path


def file_on_disk(workspace: Workspace, name: str) -> UnsavedFile | None:
    """Open a file of the project for editing, or return None if there is no such file."""
    try:
        data = savable_path(workspace, name).read_bytes()
    except FileNotFoundError:
        return None
    except OSError as cause:
        message = say("Cannot read this: {reason}.", reason=reason(cause))
        raise UsageError(Problem("unreadable", message, Cell(name))) from None
    return UnsavedFile.of(data, name)


def as_edit_of(file: UnsavedFile | None, text: str) -> UnsavedFile:
    return file.model_copy(update={"text": text}) if file else UnsavedFile(text=text)


def over_the_disk(text: str | None, on_disk: UnsavedFile | None) -> UnsavedFile | None:
    """Return a text as an edit of the file that is on disk, or None if there is nothing to save."""
    if text is None or (on_disk and on_disk.text == text):
        return None
    return as_edit_of(on_disk, text)


def stated_ends(revision: Revision) -> tuple[str, str]:
    """Return a revision's first and last days as it writes them. Either may be empty."""
    days = revision.header.section("in_force")
    return str(days.get("from", "")), str(days.get("to", ""))
