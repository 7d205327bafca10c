"""A rebase as the page asks for it: the entries that stop it, or else what it has done."""

from typing_extensions import TypedDict

from congruo.errors import Problem, UsageError
from congruo.messages import Message, Option, say
from congruo.operations.projects import rebase
from congruo.workbench.revise.drafts import Draft
from congruo.workbench.revise.live_changes import ChangedEntry, changed_entry
from congruo.workbench.workspace import Workspace


class ContestedEntry(TypedDict):
    """An entry that the new base changes, and so does `revision`: the rebased one, or one that builds on it."""

    path: str
    revision: str
    message: str


class RebaseOutcome(TypedDict):
    """Nothing was written if any entry is `contested`. `to_sign` are the revisions that need a new signature."""

    contested: list[ContestedEntry]
    inherited: list[ChangedEntry]
    to_sign: list[str]


def rebase_data(draft: Draft, keep: list[str], inherit: list[str], workspace: Workspace) -> RebaseOutcome:
    if any(path.startswith(f"{draft.ruleset}/") for path in draft.texts("rules")):
        message = say("A rebase works on the saved rules, and you have unsaved changes to {name}.", name=draft.ruleset)
        raise UsageError(Problem("usage", message, hint="Save or discard them first."))
    workspace.library()  # refuses links that lead out of the project
    try:
        done = rebase(draft.ruleset, draft.revision, keep=keep, inherit=inherit, rules=workspace.path("rules"))
    except UsageError as refusal:
        if contested := [entry for problem in refusal.problems if (entry := _contested(problem))]:
            return {"contested": contested, "inherited": [], "to_sign": []}
        raise
    library = workspace.library()
    changes = sorted(done.inherited, key=lambda change: not change.affects_results)
    inherited = [changed_entry(change, library, library) for change in changes]
    return {"contested": [], "inherited": inherited, "to_sign": [each.id for each in done.to_sign]}


def _contested(problem: Problem) -> ContestedEntry | None:
    values = problem.hint.values if isinstance(problem.hint, Message) else {}
    if not isinstance(option := values.get("keep"), Option):
        return None
    return {"path": str(option.value), "revision": str(values["id"]), "message": problem.message}
