"""One snapshot under two revisions, two choices of a reading, or two folders of rules."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from congruo.audit.comparison.comparability import obstacles
from congruo.audit.impact import impact as impacts
from congruo.errors import CongruoError, Problem, UsageError, suggest
from congruo.evaluation.runs.execution import execute
from congruo.evaluation.runs.run import prepare
from congruo.messages import listed, say
from congruo.rulesets.loading.locations import open_library
from congruo.running.request import RunOptions, request
from congruo.snapshots.sources import Sources


class Side(NamedTuple):
    """One of the two runs: what messages call it, and its options."""

    name: str
    options: RunOptions


def side_named(ruleset: str, word: str, options: RunOptions) -> Side:
    """`word` is a revision's id, `NAME=CHOICE` or a folder. The `options` hold for both sides."""
    return Side(f"`{word}`", _side(ruleset, word, options))


def impact_between(ruleset: str, snapshot: Sources, old: Side, new: Side) -> impacts.Impact:
    requests = [request(ruleset, snapshot, **(side.options | RunOptions(drafts=True))) for side in (old, new)]
    _, tables, _ = requests[0]
    before, after = (prepare(library, ruleset, tables, chosen) for library, _, chosen in requests)
    if reasons := obstacles(before, after, (old.name, new.name)):
        message = say(
            "The results under {old} and {new} cannot be compared on one snapshot.", old=old.name, new=new.name
        )
        hint = listed([*reasons, "`congruo diff` shows how their rules differ."], "\n    ")
        raise UsageError(Problem("incomparable", message, hint=hint))
    del before, after  # each may hold a whole day's columns
    runs = []
    for side, (library, _, chosen) in zip((old, new), requests, strict=True):
        try:
            runs.append(execute(library, ruleset, tables, chosen))
        except CongruoError as refusal:
            context = Problem("incomparable", say("There is no result under {side}:", side=side.name))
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
    message = say(
        "`{word}` is not a revision of {ruleset}, a NAME=CHOICE reading or a folder.", word=word, ruleset=ruleset
    )
    raise UsageError(Problem("unknown-revision", message, hint=suggest(word, revisions)))
