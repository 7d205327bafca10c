"""Renaming and deleting a revision. Both are done to the disk at once, and leave the page's other edits unsaved."""

from collections.abc import Callable, Mapping

from congruo.authoring.editing.amending import refuse_closed
from congruo.authoring.editing.renaming import Texts
from congruo.authoring.editing.saving import CATCH_UP, EditedFile, save
from congruo.authoring.project.folder import changing
from congruo.errors import Problem, UsageError
from congruo.messages import say
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity.seal_files import recorded
from congruo.rulesets.loading.library import Library, Revision
from congruo.workbench.revise.conflicts import is_behind
from congruo.workbench.revise.drafts import Draft, UnsavedFile
from congruo.workbench.revise.edits import file_on_disk, line_end_of, over_the_disk, saved_revision
from congruo.workbench.workspace import Workspace

Rearrangement = Callable[[Library, Revision, Mapping[str, str]], Texts]


def planned(draft: Draft, workspace: Workspace, change: Rearrangement) -> tuple[Texts, Texts]:
    """Return what a change does to the files on disk, and what it does to them as the page has them."""
    if is_behind(draft, workspace):
        raise UsageError(
            Problem("overwrite", "The rules have changed on disk since this page showed them.", hint=CATCH_UP)
        )
    project, saved = workspace.path("."), workspace.library()
    names = (path.relative_to(project).as_posix() for path in project.glob("features/**/*.feature") if path.is_file())
    features = {name: file.text for name in names if (file := file_on_disk(workspace, name))}
    on_disk: Texts = {}
    if as_saved := saved_revision(saved, draft):
        refuse_closed(saved, as_saved)
        if as_saved.id in recorded(saved, draft.ruleset):
            raise UsageError(
                Problem("broken-seal", say("{id} was sealed once, so it keeps its name and its files.", id=as_saved.id))
            )
        on_disk = _checked(saved, as_saved, features, change)
    features |= {f"features/{name}": text for name, text in draft.texts("features").items()}
    return on_disk, _checked(*draft.opened(workspace), features, change)


def _checked(library: Library, revision: Revision, features: Mapping[str, str], change: Rearrangement) -> Texts:
    """Refuse a change after which the rule set, or a register of clauses, could not be read."""
    texts = change(library, revision, features)
    rules = {path.removeprefix("rules/"): text for path, text in texts.items() if path.startswith("rules/")}
    after = EditedLibrary(library, rules)
    after.ruleset(revision.ruleset)
    after.registers(revision.ruleset)
    return texts


def rearrange(draft: Draft, workspace: Workspace, change: Rearrangement) -> dict[str, UnsavedFile]:
    """Make the change, and return all the files that are unsaved afterwards."""
    with changing(workspace.path("rules")):
        on_disk, in_draft = planned(draft, workspace, change)
        written = {}
        for path, text in on_disk.items():
            if text is not None:
                present = file_on_disk(workspace, path)
                written[path] = EditedFile(text, present.base if present else None)
        removed = [path for path in on_disk if path not in written]
        save(workspace.path("."), written, line_end_of(workspace.library()), removed)
        wanted: Texts = {**{path: file.text for path, file in draft.files.items()}, **in_draft}
        files = {path: over_the_disk(text, file_on_disk(workspace, path)) for path, text in wanted.items()}
    return {path: file for path, file in files.items() if file}
