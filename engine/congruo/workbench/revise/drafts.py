"""What the page has changed and not yet saved, and the rules that it stands for."""

from functools import lru_cache

from pydantic import BaseModel

from congruo.authoring.editing.amending import register_path
from congruo.authoring.editing.saving import CATCH_UP, fingerprint
from congruo.errors import Problem, UsageError
from congruo.messages import say
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.library import Library, Revision
from congruo.workbench.workspace import Workspace


class UnsavedFile(BaseModel):
    """A file that has been edited in the browser, and not yet saved.

    `text` has LF line ends. `base` is the SHA-256 of the file that was edited, or None for a new one.
    `original` is that file's text, by which the edits are told from those that a colleague makes meanwhile.
    """

    text: str
    base: str | None = None
    original: str | None = None


class Draft(BaseModel):
    """What `currentDraft()` gives in the page. `files` are by their paths in the project: `rules/…` or `features/…`.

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

    def library(self, workspace: Workspace) -> Library:
        """The rules as they would be once saved."""
        return self.over(workspace.library())

    def opened(self, workspace: Workspace) -> tuple[Library, Revision]:
        library = self.library(workspace)
        return library, library.ruleset(self.ruleset).revision(self.revision)

    def on_disk(self, saved: Library) -> str:
        """A digest of the saved files behind the revision on the screen, and of the registers of clauses."""
        library = self.over(saved)
        behind = paths_behind(library, library.ruleset(self.ruleset).revision(self.revision))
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
