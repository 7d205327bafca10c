"""A file of scenarios opened to be mended, since one that fails by a slip of its own would bar signing."""

import re

from congruo.authoring.editing.saving import fingerprint
from congruo.authoring.editing.wording import briefly_placed
from congruo.authoring.scenarios.features import parse_feature
from congruo.errors import Cell, Problem, RuleError, UsageError
from congruo.language.source import Source
from congruo.rulesets.loading.document import decode
from congruo.system.files import reason
from congruo.workbench.revise.drafts import UnsavedFile
from congruo.workbench.workspace import Workspace


def opened_feature(path: str, workspace: Workspace) -> UnsavedFile:
    file = workspace.path(path)
    if not re.fullmatch(r"features/.+\.feature", file.relative_to(workspace.path(".")).as_posix()):
        raise UsageError(Problem("usage", f"{path!r} is not a file of scenarios."))
    try:
        data = file.read_bytes()
    except OSError as cause:
        raise UsageError(Problem("unreadable", f"Cannot read this: {reason(cause)}.", Cell(path))) from None
    return UnsavedFile(text=decode(data, path), base=fingerprint(data))


def refuse_faulty_feature(path: str, text: str) -> None:
    """A file that cannot be read lists no scenario, by which it could be opened again."""
    try:
        parse_feature(Source(path, text))
    except RuleError as failure:
        raise RuleError(*map(briefly_placed, failure.problems)) from None
