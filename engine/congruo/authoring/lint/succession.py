"""An amendment of another revision than the one that it follows, which undoes or prolongs a change unseen."""

import re
from collections.abc import Iterator

from congruo.authoring.lint.draft import LintedRevision, Slip
from congruo.errors import Problem
from congruo.rulesets.identity.seals import HEADING
from congruo.rulesets.loading.library import Revision, RuleSet
from congruo.rulesets.loading.tenures import Days, stated_days


def wrong_base(draft: LintedRevision) -> Iterator[Slip]:
    """A revision that is used only on request is looked through, to the dated one that it amends."""
    revision = draft.revision
    ruleset = draft.program.library.ruleset(revision.ruleset)
    base = next((each for each in ruleset.lineage(revision)[1:] if each.days), None)
    if not revision.days or not base or not base.days:
        return
    predecessors = _predecessors(ruleset, revision, revision.days)
    if base in predecessors:
        return
    if predecessors:
        named = predecessors[0]
        message = f"`{revision.id}` follows `{named.id}`, and yet builds on `{base.id}`."
        advice = f"Write `amends: {named.id}`, or check the dates."
    elif base.days.first > revision.days.first:
        named = base
        message = f"`{revision.id}` starts on {revision.days.first}, before `{base.id}`, which it builds on."
        advice = "Check the dates."
    else:
        return
    if not re.search(rf"(?<![\w-]){re.escape(named.id)}(?![\w-])", revision.header.get("says", "")):
        hint = f"{advice} If it is meant, name `{named.id}` in this revision's `says`."
        yield Slip((HEADING,), Problem("wrong-base", message, revision.header["amends"].place, hint))


def _predecessors(ruleset: RuleSet, revision: Revision, days: Days) -> list[Revision]:
    """The revision that would be in force on the first of these days but for this one, then any that has just ended."""
    running, ended = [], []
    for other in ruleset.revisions.values():
        stated = stated_days(other.header["in_force"])
        if other is revision or not stated or stated.first > days.first or days.surrounds(stated):
            continue
        if stated.holds(days.first):
            running.append(other)
        elif (days.first - stated.last).days == 1:
            ended.append(other)
    return [*running[-1:], *ended]
