"""Rules with unsaved changes, which keep the compiled programs that the changes do not touch."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath, PureWindowsPath

from congruo.errors import CongruoError, Problem, RuleError, UsageError
from congruo.messages import say
from congruo.rulesets.loading.library import Library, Revision, RuleSet
from congruo.rulesets.model import Program


class EditedLibrary(Library):
    """A library with changes that exist only in memory. It shares with the `saved` one all that they do not touch.

    `texts` gives files by their paths under the rules folder, and a text of None leaves its file out.
    `revisions` replace those of the same ids, or are added. They are taken as they are, with no file behind them.
    """

    def __init__(
        self, saved: Library, texts: Mapping[str, str | None] | None = None, revisions: Iterable[Revision] = ()
    ) -> None:
        super().__init__(_edited_files(saved, texts or {}), saved.root)
        edited = {_rule_file(name).partition("/")[0] for name in texts or {}}
        self._rulesets = {name: each for name, each in saved._rulesets.copy().items() if name not in edited}
        for name in edited.intersection(self.names, saved.names):
            with suppress(RuleError):
                self._rulesets[name] = _sharing_revisions(self.ruleset(name), saved.ruleset(name))
        for revision in revisions:
            ruleset = self.ruleset(revision.ruleset)
            self._rulesets[ruleset.name] = replace(ruleset, revisions=ruleset.revisions | {str(revision.id): revision})
        with suppress(RuleError):  # the mistake is raised again by whatever needs the faulty file
            if not texts:
                self.clauses = saved.clauses
            if self.clauses == saved.clauses:
                self._keep_programs(saved)

    @property
    def is_bundled(self) -> bool:
        return False

    def _keep_programs(self, saved: Library) -> None:
        digests = saved.revision_digests.copy()
        self.revision_digests = {revision: digests[revision] for revision in digests if self._has(revision)}
        for revisions, program in saved.programs.copy().items():
            if all(map(self._has, revisions)) and self._has_same_past(program):
                self.programs[revisions] = replace(program, library=self)

    def _has(self, revision: Revision) -> bool:
        try:
            return self.ruleset(revision.ruleset).revisions.get(revision.id) is revision
        except CongruoError:
            return False

    def _has_same_past(self, program: Program) -> bool:
        return all(self.ruleset(name).dated == past for name, past in program.histories.items())


def _edited_files(saved: Library, texts: Mapping[str, str | None]) -> dict[str, bytes]:
    files = dict(saved.files)
    for name, text in texts.items():
        path = _rule_file(name)
        if text is not None:
            files[path] = text.encode(errors="surrogatepass")
        elif files.pop(path, None) is None:
            raise UsageError(Problem("usage", say("There is no rule file `{name}` to leave out.", name=name)))
    return files


def _rule_file(name: str) -> str:
    path = PureWindowsPath(name)  # takes both kinds of slash
    if path.anchor or ".." in path.parts or len(path.parts) < 2 or path.suffix not in (".yaml", ".yml"):
        hint = say("Give its path under the rules folder, as NAME/revisions/ID.yaml.")
        raise UsageError(Problem("usage", say("`{name}` is not the path of a rule file.", name=name), hint=hint))
    return str(PurePosixPath(*path.parts))


def _sharing_revisions(new: RuleSet, old: RuleSet) -> RuleSet:
    """Return `new` with each unchanged revision replaced by `old`'s own object, which the compiled programs know."""
    if not _is_same(new.manifest, old.manifest):
        return new
    revisions = dict(new.revisions)
    for id, ours in new.revisions.items():
        theirs = old.revisions.get(id)
        if theirs and _is_unchanged(ours, theirs):
            revisions[id] = theirs
    return replace(new, revisions=revisions)


def _is_unchanged(new: Revision, old: Revision) -> bool:
    if (new.days, new.breaks, new.files, new.problems) != (old.days, old.breaks, old.files, old.problems):
        return False
    return _is_same([new.header, new.text, new.own_text], [old.header, old.text, old.own_text])


def _is_same(one: object, other: object) -> bool:
    """Equal texts are not enough, since each knows its place: they must come from one reading of one file."""
    if one is other:
        return True
    if isinstance(one, dict) and isinstance(other, dict):
        return _is_same([*one, *one.values()], [*other, *other.values()])
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_is_same, one, other))
    return False
