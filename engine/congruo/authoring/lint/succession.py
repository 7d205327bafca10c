"""An amendment that starts before the revision that it builds on, which is most likely a slip in its date."""

import re
from collections.abc import Iterator

from congruo.authoring.lint.draft import LintedRevision, Slip
from congruo.errors import Problem
from congruo.rulesets.identity.seals import HEADING
from congruo.rulesets.loading.library import Revision


def early_start(draft: LintedRevision) -> Iterator[Slip]:
    revision = draft.revision
    ruleset = draft.program.library.ruleset(revision.ruleset)
    base = next((each for each in ruleset.lineage(revision)[1:] if each.days), None)
    if not revision.days or not base or not base.days or base.days.first <= revision.days.first:
        return
    if not says_the_name(revision, base.id):
        message = f"`{revision.id}` starts on {revision.days.first}, before `{base.id}`, which it builds on."
        hint = f"Check the dates. If it is meant, name `{base.id}` in this revision's `says`."
        yield Slip((HEADING,), Problem("wrong-base", message, revision.header["amends"].place, hint))


def says_the_name(revision: Revision, id: str) -> bool:
    return bool(re.search(rf"(?<![\w-]){re.escape(id)}(?![\w-])", revision.header.get("says", "")))
