"""What the page has changed and not yet saved, and the rules that it stands for."""

from functools import lru_cache

from pydantic import BaseModel

from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.library import Library, Revision
from congruo.workbench.workspace import Workspace


class UnsavedFile(BaseModel):
    """`text` has LF line ends. `base` is the SHA-256 of the file that was edited, or None for a new one."""

    text: str
    base: str | None = None


class Draft(BaseModel):
    """What `currentDraft()` gives in the page. `files` are by their paths in the project: `rules/…` or `features/…`."""

    ruleset: str
    revision: str
    files: dict[str, UnsavedFile] = {}

    def texts(self, folder: str) -> dict[str, str]:
        """The unsaved texts of `rules` or `features`, by their paths under that folder."""
        start = f"{folder}/"
        return {path.removeprefix(start): file.text for path, file in self.files.items() if path.startswith(start)}

    def library(self, workspace: Workspace) -> Library:
        """The rules as they would be once saved."""
        saved, texts = workspace.library(), self.texts("rules")
        return _edited(saved, frozenset(texts.items())) if texts else saved

    def opened(self, workspace: Workspace) -> tuple[Library, Revision]:
        library = self.library(workspace)
        return library, library.ruleset(self.ruleset).revision(self.revision)


@lru_cache(maxsize=2)
def _edited(saved: Library, texts: frozenset[tuple[str, str]]) -> Library:
    """Several calls follow each keystroke, and they share what is compiled."""
    return EditedLibrary(saved, dict(texts))
