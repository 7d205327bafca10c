"""The first text of an amendment, and its move onto another base when it no longer follows the right one."""

import re
from collections.abc import Collection, Iterator
from datetime import date
from pathlib import Path

from congruo.authoring.editing.amending import Setting, amended_files
from congruo.authoring.editing.splicing import value_at, with_entry
from congruo.authoring.project.folder import SCHEMA
from congruo.errors import Problem, UsageError, suggest
from congruo.messages import Option, listed, say
from congruo.rulesets.constructs import Address
from congruo.rulesets.identity.changes import changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.identity.seal_files import recorded
from congruo.rulesets.loading.library import Library, Revision, RuleSet
from congruo.rulesets.loading.tenures import DAY, Days, stated_days
from congruo.snapshots.cells import read_day
from congruo.system.files import decoded, is_device_name

_AMENDMENT = """\
format: 1
revision: "{id}"
amends: "{before}"
{corrects}in_force: {days}
sourced: {sourced}  # published, reconstructed, proposal or internal
# says: Which text this is, and what it changes.

# Write only what changes, under the same names as in `congruo show {ruleset} --revision {before}`.
# `NAME: removed` deletes an entry. New clauses go in a file of your own in ../clauses/. For example:
#
# parameters:
#   NAME: {{value: NEW FIGURE, cites: CLAUSE}}
"""


def first_text(
    library: Library, ruleset: str, id: str, first: str, last: str | None = None, *, sourced: str | None = None
) -> tuple[str, str]:
    """Return the path of a new amendment under the rules folder, and its text, which changes nothing yet."""
    known = library.ruleset(ruleset)
    check_id(library, known, id)
    days = Days(day_of(first, known), day_of(last, known) if last else date.max)
    if days.last < days.first:
        message = say("It would end on {last}, before it starts.", last=days.last)
        raise UsageError(Problem("usage", message, hint=say("Correct a date.")))
    before = _to_amend(library.without_draft_errata.ruleset(ruleset), days)
    if days.last == date.max:
        days = Days(days.first, _last_day(known, before, days.first))
        _refuse_unasked_end(known, before, days)
    return _amendment(library, id, before, days, sourced)


def erratum_text(library: Library, ruleset: str, id: str, corrects: str, sourced: str | None = None) -> tuple[str, str]:
    """Return the path and the text of an empty amendment that is to take the place of a sealed revision."""
    known = library.ruleset(ruleset)
    check_id(library, known, id)
    old = known.revision(corrects)
    if not (days := stated_days(old.header["in_force"])):
        message = say("`{old}` is used only on request, so it has no days for an erratum to take.", old=old.id)
        raise UsageError(Problem("usage", message, hint=say("Correct a revision that has dates.")))
    if old.id not in recorded(library, ruleset):
        message = say("`{old}` is not sealed, so it needs no erratum.", old=old.id)
        raise UsageError(Problem("usage", message, hint=say("Make the correction in its own file.")))
    for erratum in (erratum for erratum, before in known.succession.follows.items() if before == old.id):
        message = say("`{old}` already has the erratum `{erratum}`.", old=old.id, erratum=erratum)
        hint = "Make the correction in `{erratum}`." if erratum in known.draft_errata else "Correct `{erratum}`."
        raise UsageError(Problem("duplicate", message, hint=say(hint, erratum=erratum)))
    return _amendment(library, id, old, days, sourced, is_erratum=True)


def _amendment(
    library: Library, id: str, before: Revision, days: Days, sourced: str | None, is_erratum: bool = False
) -> tuple[str, str]:
    ends = f"from: {days.first}" if days.last == date.max else f"from: {days.first}, to: {days.last}"
    text = _AMENDMENT.format(
        id=id,
        before=before.id,
        corrects=f'corrects: "{before.id}"\n' if is_erratum else "",
        ruleset=before.ruleset,
        days="always" if days == (date.min, date.max) else f"{{{ends}}}",
        sourced=before.sourced if before.extends else sourced or before.sourced,
    )
    if (Path(library.root).absolute().parent / SCHEMA).is_file():
        text = f"# yaml-language-server: $schema=../../../{SCHEMA}\n{text}"
    if b"\r\n" in library.files[library.relative(before.id.source.file)].replace(b"\0", b""):
        text = text.replace("\n", "\r\n")
    return f"{before.ruleset}/revisions/{id}.yaml", text


def check_id(library: Library, ruleset: RuleSet, id: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}", id):
        hint = say("Use up to 64 letters, digits, dots, hyphens and underscores, as in rev13.")
        raise UsageError(Problem("usage", say("`{id}` cannot be the id of a revision.", id=id), hint=hint))
    if is_device_name(id):
        message = say("`{id}` cannot be the id of a revision: Windows reserves that file name for a device.", id=id)
        raise UsageError(Problem("usage", message, hint=say("Choose another id.")))
    path = f"{ruleset.name}/revisions/{id}.yaml"
    if id.lower() in map(str.lower, ruleset.revisions) or path.lower() in map(str.lower, library.files):
        message = say("{ruleset} already has a revision or a file named `{id}`.", ruleset=ruleset.name, id=id)
        raise UsageError(Problem("duplicate", message, hint=say("Choose another id.")))


def day_of(text: str, ruleset: RuleSet) -> date:
    try:
        return read_day(text.strip(), ruleset.zone)
    except ValueError:
        hint = say("Write it as 2025-03-12 or 12/03/2025, with the day before the month.")
        raise UsageError(Problem("usage", say("`{text}` is not a date.", text=text), hint=hint)) from None


def _to_amend(ruleset: RuleSet, days: Days) -> Revision:
    """Return the revision that is in force on the first of these days, or else the one that ends the day before."""
    dated = {revision: revision.days for revision in ruleset.dated if revision.days}
    if not dated:
        return ruleset.latest
    for revision, theirs in dated.items():
        if theirs.first == days.first and (days.last == date.max or days == theirs):
            hint = say(
                "Choose a later day, edit that revision, or correct it with {option}.", option=Option("corrects")
            )
            message = say("Revision `{revision}` already starts on {first}.", revision=revision.id, first=days.first)
            raise UsageError(Problem("overlap", message, hint=hint))
        if days.last < date.max and days.first < theirs.first <= days.last:
            message = say(
                "Revision `{revision}` starts on {first}, within these days.", revision=revision.id, first=theirs.first
            )
            hint = say("End this one on {day}, and make another for the rest.", day=theirs.first - DAY)
            raise UsageError(Problem("overlap", message, hint=hint))
    if before := ruleset.on(days.first):
        ends = dated[before].last
        if ends < days.last < date.max:
            message = say("Revision `{before}` ends on {ends}, within these days.", before=before.id, ends=ends)
            raise UsageError(Problem("overlap", message, hint=say("End this one then, and make another for the rest.")))
        return before
    if before := ruleset.on(days.first - DAY):
        return before
    if ended := [revision for revision, theirs in dated.items() if theirs.last < days.first]:
        before = max(ended, key=lambda revision: dated[revision].last)
        ends = dated[before].last
        message = say(
            "Revision `{before}` ends on {ends}, so the days before {first} would have no revision.",
            before=before.id,
            ends=ends,
            first=days.first,
        )
        hint = say("Start on {day}, or extend `{before}` first.", day=ends + DAY, before=before.id)
        raise UsageError(Problem("gap", message, hint=hint))
    earliest = next(iter(dated))
    hint = say(
        "An amendment follows what it amends, and `{earliest}` starts on {first}.",
        earliest=earliest.id,
        first=dated[earliest].first,
    )
    message = say("{ruleset} has no revision before {first}.", ruleset=ruleset.name, first=days.first)
    raise UsageError(Problem("no-revision", message, hint=hint))


def _last_day(ruleset: RuleSet, before: Revision, first: date) -> date:
    """Return the last day that the new revision must state, where the start of the next would not end it in time."""
    stated = stated_days(before.header["in_force"])
    if stated and before.days and stated.last >= first:
        return date.max if stated.last == date.max else before.days.last
    starts = (each.days.first for each in ruleset.revisions.values() if each.days)
    return min((start - DAY for start in starts if start > first), default=date.max)


def _refuse_unasked_end(ruleset: RuleSet, before: Revision, days: Days) -> None:
    """A revision that was given no last day may end only because a later one takes over."""
    if days.last == date.max:
        return
    pauses = [pause for each in ruleset.revisions.values() for pause in each.breaks if pause.holds(days.first)]
    if pauses or not ruleset.on(days.last + DAY):
        message = say(
            "Revision `{before}` is in force on {first} and ends on {last}, so this one would end with it.",
            before=before.id,
            first=days.first,
            last=days.last,
        )
        hint = say(
            "For a lasting change, start on {next}. For the days before that, make one whose last day is {last}.",
            next=max(each.last for each in (days, *pauses)) + DAY,
            last=days.last,
        )
        raise UsageError(Problem("overlap", message, hint=hint))


def new_base(ruleset: RuleSet, revision: Revision) -> str | None:
    """Return the revision to move this one onto, or None if it stands where it should."""
    ancestors = ruleset.lineage(revision)[1:]
    proper = ruleset.succession.proper_base(revision.id)
    if proper and not ancestors[0].days:
        message = say(
            "`{id}` amends `{base}`, which is used only on request, and would lose its changes.",
            id=revision.id,
            base=ancestors[0].id,
        )
        hint = say("Write `amends: {proper}` in `{base}`, or in a copy of it.", proper=proper, base=ancestors[0].id)
        raise UsageError(Problem("wrong-base", message, revision.header["amends"].place, hint))
    for earlier in reversed(ruleset.lineage(ruleset.revision(proper)) if proper else ancestors):
        if earlier is not revision and ruleset.succession.proper_base(earlier.id):
            message = say(
                "`{earlier}` comes before `{id}`, and must be rebased first.", earlier=earlier.id, id=revision.id
            )
            raise UsageError(Problem("wrong-base", message), *ruleset.succession.faults(earlier.id))
    return proper


def moved_heading(library: Library, revision: Revision, base: str) -> tuple[str, str]:
    """Return the path of the file that holds a revision's heading, and its text with the new base."""
    path = library.relative(revision.id.source.file)
    text = library.source(path).content
    for key in (key for key in ("amends", "corrects") if key in revision.header):
        text = with_entry(text, (key,), base)
    return path, text


def without_entries(library: Library, revision: Revision, base: str, paths: Collection[str]) -> dict[str, str]:
    """Return the revision's files that change when it gives these entries up, to inherit them from its new base."""
    ruleset = library.ruleset(revision.ruleset)
    theirs = [change.path for change in changes(meaning(ruleset.lineage(revision)[1]), meaning(ruleset.revision(base)))]
    for path in (path for path in paths if path not in theirs):
        message = say("`{path}` is not an entry that both have changed.", path=path)
        raise UsageError(Problem("unknown-name", message, hint=suggest(path, theirs)))
    settings = [Setting(address, inherit=True) for path in paths for address in _own_addresses(revision, path)]
    texts = amended_files(library, revision, settings)
    return {file: text for file, text in texts.items() if text != library.source(file).content}


def _own_addresses(revision: Revision, path: str) -> list[Address]:
    """A table's columns, links and rows are entries of their own, and a row's key may be spaced in any way."""
    *parent, name = address = tuple(path.split(".", 3))
    if len(address) == 2 and address[0] in ("inputs", "tables") and (table := value_at(revision.own_text, address)):
        fields: list[Address] = [(*address, field) for field in table if field not in ("columns", "links", "rows")]
        return fields if isinstance(table, dict) else [address]
    written = value_at(revision.own_text, tuple(parent))
    keys = written if isinstance(written, dict) else ()
    return [(*parent, key) for key in keys if key.replace(",", " ").split() == name.replace(",", " ").split()]


def as_written(text: str, old: bytes) -> bytes:
    """Give a file's new text the encoding and the line ends that it had."""
    read = decoded(old)
    assert read
    return read.encode(text.replace("\n", "\r\n") if "\r\n" in read.text else text)


def refuse_clashes(before: RuleSet, after: RuleSet, moved: list[Revision], keep: Collection[str]) -> None:
    """Stop at each entry that a moved revision writes and its new base changes too, unless the user will `keep` it."""
    clashes = [clash for each in moved for clash in _clashes(before, after, before.revision(each.id))]
    paths = [path for path, _ in clashes]
    for path in (path for path in keep if path not in paths):
        message = say("`{path}` is not an entry that both have changed.", path=path)
        raise UsageError(Problem("unknown-name", message, hint=suggest(path, paths) if paths else say("Leave it out.")))
    if unsettled := [problem for path, problem in clashes if path not in keep]:
        refusal = say("Both revisions change one entry, so nothing was rebased.")
        raise UsageError(Problem("wrong-base", refusal, hint=say("Settle what follows, and rebase again.")), *unsettled)


def _clashes(before: RuleSet, after: RuleSet, revision: Revision) -> Iterator[tuple[str, Problem]]:
    """Writing an entry again as it was counts as a change, since it would hide the new base's."""
    old, new = before.lineage(revision)[1], after.lineage(after.revision(revision.id))[1]
    ours, theirs = meaning(revision), meaning(new)
    changed = {change.path for change in changes(meaning(old), ours)}
    for path in (change.path for change in changes(meaning(old), theirs)):
        keys = [field.key for field in ours[path].fields.values()] if path in ours else []
        own = [key for key in keys if key.source.file in revision.files]
        apart = changes(*({path: side[path]} if path in side else {} for side in (theirs, ours)))
        if not apart or not (own or path in changed):
            continue
        template = "`{id}` and `{base}` both change `{path}`. From `{base}` to `{id}`: {fields}."
        if apart[0].kind == "added":
            template = "`{id}` changes `{path}`, which `{base}` removes."
        elif apart[0].kind == "removed":
            template = "`{id}` removes `{path}`, which `{base}` changes."
        fields = listed((field.shown.text for field in apart[0].fields), "; ")
        hint = say(
            "To inherit it, take it out of `{id}`. To lay what `{id}` writes over it, add {keep}.",
            id=revision.id,
            keep=Option("keep", path),
        )
        message = say(template, id=revision.id, base=new.id, path=path, fields=fields)
        yield path, Problem("wrong-base", message, [*own, revision.id][0].place, hint)
