"""One snapshot under two revisions, two choices of a reading, or two folders of rules."""

from contextlib import suppress
from pathlib import Path
from typing import Unpack

from congruo.audit.comparison.comparability import obstacles
from congruo.audit.impact import impact as impacts
from congruo.errors import CongruoError, Problem, UsageError, suggest
from congruo.evaluation.runs.execution import execute
from congruo.evaluation.runs.run import prepare
from congruo.rulesets.loading.locations import open_library
from congruo.running.request import RunOptions, request
from congruo.snapshots import Sources


def impact(ruleset: str, snapshot: Sources, old: str, new: str, **options: Unpack[RunOptions]) -> impacts.Impact:
    """`old` and `new` are each a revision's id, `NAME=CHOICE` or a folder. `options` hold for both."""
    sides = [request(ruleset, snapshot, **_side(ruleset, word, options)) for word in (old, new)]
    tables = sides[0][1]
    planned = [prepare(library, ruleset, tables, chosen) for library, _, chosen in sides]
    if reasons := obstacles(planned[0], planned[1], (f"`{old}`", f"`{new}`")):
        hint = "\n    ".join([*reasons, "`congruo diff` shows how their rules differ."])
        raise UsageError(Problem("incomparable", f"`{old}` and `{new}` cannot be compared on one snapshot.", hint=hint))
    planned.clear()
    runs = []
    for word, (library, _, chosen) in zip((old, new), sides, strict=True):
        try:
            runs.append(execute(library, ruleset, tables, chosen))
        except CongruoError as refusal:
            context = Problem("incomparable", f"There is no result under `{word}`:")
            raise type(refusal)(context, *refusal.problems, omitted=refusal.omitted) from None
    return impacts.impact(*runs)


def _side(ruleset: str, word: str, options: RunOptions) -> RunOptions:
    """A revision's id goes before a folder of that name, which can be written `./NAME`."""
    revisions: list[str] = []
    with suppress(CongruoError):  # the rule set may be in the named folders only
        revisions += open_library(options.get("rules")).ruleset(ruleset).revisions
    name, sign, choice = word.partition("=")
    if word in revisions:
        return options | {"revision": word}
    if word and Path(word).is_dir():
        return options | {"rules": word}
    if sign:
        return options | {"readings": {**(options.get("readings") or {}), name: choice}}
    open_library(options.get("rules")).ruleset(ruleset)
    message = f"`{word}` is not a revision of {ruleset}, a NAME=CHOICE reading or a folder."
    raise UsageError(Problem("unknown-revision", message, hint=suggest(word, revisions)))
