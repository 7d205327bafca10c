"""One snapshot under two revisions, two choices of a reading, or two folders of rules."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from congruo.audit.comparison.comparability import obstacles
from congruo.audit.impact import impact as impacts
from congruo.errors import CongruoError, Problem, UsageError, suggest
from congruo.evaluation.runs.run import Run, execute, prepare
from congruo.messages import listed, say
from congruo.rulesets.compiling.module import modules, revisions_in
from congruo.rulesets.identity.changes import changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.loading.library import Library, Revision, open_library
from congruo.running.request import RunOptions, request
from congruo.snapshots.sources import Sources


class Side(NamedTuple):
    """One of the two runs: what messages call it, and its options."""

    name: str
    options: RunOptions


def side_named(ruleset: str, word: str, options: RunOptions) -> Side:
    """`word` is a revision's id, `NAME=CHOICE` or a folder. The `options` hold for both sides."""
    return Side(f"`{word}`", _side(ruleset, word, options))


def impact_between(ruleset: str, snapshot: Sources, old: Side, new: Side, as_if: bool = False) -> impacts.Impact:
    """With `as_if`, the last revision of each rule set that the new rules bring or change judges every day."""
    (old_rules, tables, old_options), (new_rules, _, new_options) = (
        request(ruleset, snapshot, **(side.options | RunOptions(drafts=True))) for side in (old, new)
    )
    if old.options.get("at") == new.options.get("at"):  # `now` is one instant for both
        new_options = replace(new_options, at=old_options.at)
    after = prepare(new_rules, ruleset, tables, new_options)
    changed = list(_last_changed(old_rules, after))
    if as_if and changed:
        old_rules = old_rules.as_if(filter(None, (_namesake(old_rules, each) for each in changed)))
        new_rules = new_rules.as_if(changed)
        after = prepare(new_rules, ruleset, tables, new_options)
    pending = [each for each in changed if each not in after.revisions]
    before = prepare(old_rules, ruleset, tables, old_options)
    refuse_incomparable(before, after, old.name, new.name)
    del before, after  # each may hold a whole day's columns
    runs = []
    for side, library, chosen in ((old, old_rules, old_options), (new, new_rules, new_options)):
        try:
            runs.append(execute(library, ruleset, tables, chosen))
        except CongruoError as refusal:
            context = Problem("incomparable", say("There is no result under {side}:", side=side.name))
            raise type(refusal)(context, *refusal.problems, omitted=refusal.omitted) from None
    return impacts.impact(runs[0], runs[1], pending)


def refuse_incomparable(old: Run, new: Run, old_name: str, new_name: str) -> None:
    if reasons := obstacles(old, new, (old_name, new_name)):
        template = "The results under {old} and {new} cannot be compared on one snapshot."
        hint = listed([*reasons, "`congruo diff` shows how their rules differ."], "\n    ")
        raise UsageError(Problem("incomparable", say(template, old=old_name, new=new_name), hint=hint))


def _last_changed(old: Library, new: Run) -> Iterator[Revision]:
    """For each rule set whose revision goes by date, yield the last revision that the old rules lack as it stands."""
    if old.files == new.library.files:
        return
    for name in dict.fromkeys(each.ruleset for each in new.revisions):
        if name == new.ruleset.name and new.options.revision:
            continue
        for revision in reversed(new.library.ruleset(name).dated):
            was = _namesake(old, revision)
            if not was or changes(meaning(was), meaning(revision)):
                yield revision
                break


def _namesake(library: Library, revision: Revision) -> Revision | None:
    return library.ruleset(revision.ruleset).revisions.get(revision.id) if revision.ruleset in library.names else None


def _side(ruleset: str, word: str, options: RunOptions) -> RunOptions:
    """A revision's id goes before a folder of that name, which can be written `./NAME`.

    A revision of a rule set that this one uses or extends comes last, and can be written `RULESET:ID`.
    """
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
    library = open_library(options.get("rules"))
    drawn_on = revisions_in(modules(library, library.ruleset(ruleset).latest, None))
    for used in dict.fromkeys(each.ruleset for each in drawn_on):
        if revision := library.ruleset(used).revisions.get(word.removeprefix(f"{used}:")):
            return options | {"rules": library.as_if([revision])}
    message = say(
        "`{word}` is not a revision of {ruleset}, a NAME=CHOICE reading or a folder.", word=word, ruleset=ruleset
    )
    raise UsageError(Problem("unknown-revision", message, hint=suggest(word, revisions)))
