"""Rules with unsaved changes, which keep the compiled programs that the changes do not touch."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath, PureWindowsPath
from typing import NamedTuple

from congruo.errors import CongruoError, Problem, RuleError, UsageError
from congruo.language.source import Text
from congruo.language.tree import Call, Constant, Node
from congruo.messages import say
from congruo.rulesets.compiling.compiler import compile_parameter
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision, RuleSet
from congruo.rulesets.model import Parameter, Program


class _Refigured(NamedTuple):
    """An edited revision, and its parameters that were edited, each after its name and value in the saved file."""

    revision: Revision
    parameters: list[tuple[list[Text], Parameter]]


class EditedLibrary(Library):
    """A library with changes that exist only in memory. It shares with the `saved` one all that they do not touch.

    `texts` gives files by their paths under the rules folder, and a text of None leaves its file out.
    `revisions` replace those of the same ids, or are added. They are taken as they are, with no file behind them.
    """

    is_edited = True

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
                self._keep_programs_with_new_figures(saved, edited)

    @property
    def is_bundled(self) -> bool:
        return False

    def _keep_programs(self, saved: Library) -> None:
        digests = saved.revision_digests.copy()
        self.revision_digests = {revision: digests[revision] for revision in digests if self._has(revision)}
        for revisions, program in saved.programs.copy().items():
            if all(map(self._has, revisions)) and self._has_same_past(program):
                self.programs[revisions] = replace(program, library=self)

    def _keep_programs_with_new_figures(self, saved: Library, edited: Collection[str]) -> None:
        """Formulas know a parameter by its name and type alone, so a new figure leaves them as they are."""
        refigured = {
            old: each
            for name, ruleset in saved._rulesets.copy().items()
            for old in ruleset.revisions.values()
            if name in edited and name in self._rulesets and (each := self._refigured(ruleset, old))
        }
        for revisions, program in saved.programs.copy().items() if refigured else ():
            new = tuple(refigured[each].revision if each in refigured else each for each in revisions)
            if (
                new in self.programs
                or program.extended
                or not (all(map(self._has, new)) and self._has_same_past(program))
            ):
                continue
            parameters = _with_figures(program, [refigured[each] for each in revisions if each in refigured])
            if parameters is not None:
                self.programs[new] = replace(
                    program, library=self, revisions=list(new), text=new[0].text, parameters=parameters
                )

    def _refigured(self, ruleset: RuleSet, old: Revision) -> _Refigured | None:
        """Return what became of a revision, if it reads as before in the same places, but for parameters' values."""
        ours = self._rulesets[ruleset.name]
        new = ours.revisions.get(old.id)
        if not new or new is old or not _is_same(ours.manifest, ruleset.manifest) or not _has_same_heading(new, old):
            return None
        before, after = old.text.section("parameters"), new.text.section("parameters")
        if list(before) != list(after) or not _is_same(_but_parameters(new.text), _but_parameters(old.text)):
            return None
        edited = [name for name in after if not _is_same([name, after[name]], [before.key(name), before[name]])]
        try:
            checked = {name: compile_parameter(self, new, name) for name in edited}
        except RuleError:
            return None
        return _Refigured(
            new, [([before.key(name), before.section(name).get("value")], checked[name]) for name in edited]
        )

    def _has(self, revision: Revision) -> bool:
        try:
            return self.ruleset(revision.ruleset).revisions.get(revision.id) is revision
        except CongruoError:
            return False

    def _has_same_past(self, program: Program) -> bool:
        return all(self.ruleset(name).dated == past for name, past in program.histories.items())


def _with_figures(program: Program, edits: Iterable[_Refigured]) -> dict[str, Parameter] | None:
    """Return a program's parameters after some edits, or None if the rest of it would have to be checked again."""
    parameters = dict(program.parameters)
    for written, new in (each for edit in edits for each in edit.parameters):
        for name, old in program.parameters.items():
            if _is_same([old.note.name, old.node.span.formula], written):
                if name in program.built_in_figures or not _is_like(new.node, old.node):
                    return None
                parameters[name] = new
    return parameters


def _is_like(new: Node, old: Node) -> bool:
    """Whether two formulas give the same type, and read nothing."""
    is_stated = {bool(each.type.unit and each.type.unit.is_stated) for each in (new, old)}
    is_plain = all(isinstance(node, Constant | Call) for each in (new, old) for node in each.walk())
    return is_plain and new.type == old.type and len(is_stated) == 1


def _but_parameters(text: Map) -> dict[str, object]:
    return {name: section for name, section in text.items() if name != "parameters"}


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
    if not _is_same(new.manifest, old.manifest, exactly=True):
        return new
    revisions = dict(new.revisions)
    for id, ours in new.revisions.items():
        theirs = old.revisions.get(id)
        if theirs and _is_unchanged(ours, theirs):
            revisions[id] = theirs
    return replace(new, revisions=revisions)


def _is_unchanged(new: Revision, old: Revision) -> bool:
    return _has_same_heading(new, old) and _is_same(
        [new.header, new.text, new.own_text], [old.header, old.text, old.own_text], exactly=True
    )


def _has_same_heading(new: Revision, old: Revision) -> bool:
    is_same = (new.days, new.breaks, new.files, new.problems) == (old.days, old.breaks, old.files, old.problems)
    return is_same and _is_same(new.header, old.header)


def _is_same(one: object, other: object, *, exactly: bool = False) -> bool:
    """Equal texts are not enough, since each knows its place. `exactly` asks for one reading of one file."""
    if one is other:
        return True
    if isinstance(one, dict) and isinstance(other, dict):
        return _is_same([*one, *one.values()], [*other, *other.values()], exactly=exactly)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(partial(_is_same, exactly=exactly), one, other))
    return (
        not exactly and isinstance(one, Text) and isinstance(other, Text) and (one, one.place) == (other, other.place)
    )
