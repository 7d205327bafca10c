"""Moving a revision onto the one that it should follow, unless both have changed one entry."""

from collections.abc import Collection, Iterator

from congruo.authoring.editing.amending import Setting, amended_files
from congruo.authoring.editing.splicing import value_at, with_entry
from congruo.errors import Problem, UsageError, suggest
from congruo.messages import Option, listed, say
from congruo.rulesets.constructs import Address
from congruo.rulesets.identity.changes import changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.loading.library import Library, Revision, RuleSet
from congruo.system.text import decoded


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
        raise UsageError(Problem("unknown-name", message, hint=suggest(path, paths) if paths else "Leave it out."))
    if unsettled := [problem for path, problem in clashes if path not in keep]:
        refusal = "Both revisions change one entry, so nothing was rebased."
        raise UsageError(Problem("wrong-base", refusal, hint="Settle what follows, and rebase again."), *unsettled)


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
