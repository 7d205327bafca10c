"""The rule files that a record holds: those on which its run rests, and no other rule set or draft."""

from congruo.evaluation.runs.run import Run
from congruo.language.source import Text
from congruo.rulesets.identity.standing import is_draft
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision


def rule_files(run: Run) -> dict[str, bytes]:
    """A rule set's sealed revisions stay, since they settle one another's days and earlier figures.

    A rule set that is only cited keeps its heading and its clauses.
    """
    library = run.library
    revisions = _revisions(run)
    cited = {str(id) for revision in revisions for id in revision.cited}
    used = {revision.ruleset for revision in revisions}
    own_files = {library.relative(file) for revision in revisions for file in revision.files}
    registers = {library.relative(clause.id.place.file) for id, clause in library.clauses.items() if id in cited}
    citing = {path.partition("/")[0] for path in registers}

    def is_needed(path: str) -> bool:
        name, part, *_ = path.split("/")
        if part == "revisions":
            return path in own_files
        if part == "clauses":
            return path in registers
        return name in used or (name in citing and part in ("ruleset.yaml", "clauses.yaml"))

    return {path: data for path, data in library.files.items() if is_needed(path)}


def _revisions(run: Run) -> list[Revision]:
    """Those that judged, the sealed ones beside them, and all that these name."""
    found = [*run.revisions, *run.past_revisions]
    for revision in found:
        found += [each for each in _named_by(run.library, revision) if each not in found]
    return found


def _named_by(library: Library, revision: Revision) -> set[Revision]:
    own, uses = library.ruleset(revision.ruleset).revisions, revision.text.section("uses")
    named = {own[id] for key in ("amends", "repeals") for id in revision.header.texts(key) if id in own}
    named.update(each for each in own.values() if not is_draft(library, each))
    entries = [*map(uses.section, uses), Map({Text.loose("ruleset"): revision.extends})]
    for entry in (entry for entry in entries if entry.get("ruleset") in library.names):
        theirs = library.ruleset(entry["ruleset"]).revisions
        sealed = [each for each in theirs.values() if not is_draft(library, each)]
        named.update([theirs[entry["revision"]]] if entry.get("revision") in theirs else [], sealed or theirs.values())
    return named
