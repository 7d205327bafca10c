"""Every static check, over every revision of every rule set. One mistake is listed once."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date, timedelta
from difflib import get_close_matches

from congruo.authoring.lint.slips import slips
from congruo.authoring.lint.unused import listed, unused
from congruo.errors import Place, Problem, RuleError, suggest
from congruo.language.source import Text
from congruo.rulesets.identity import seal_files, seals
from congruo.rulesets.identity.pairings import Checked, checks, used_by
from congruo.rulesets.loading import schema
from congruo.rulesets.loading.folders import kind_of
from congruo.rulesets.loading.library import Clause, Library, Revision, RuleSet
from congruo.rulesets.loading.tenures import Days

_OWN_FILES = ("ruleset.yaml", "clauses.yaml", seal_files.FILE)


def lint(library: Library, tags: Iterable[tuple[str, Place]] = ()) -> list[Problem]:
    """`tags` are the clause ids that scenarios carry. The findings are in order of file and line."""
    return sorted(set(_Linter(library).findings(tags)), key=schema.position)


def lint_revision(library: Library, ruleset: str, id: str) -> list[Problem]:
    """The mistakes, slips and unused entries of one revision, for an editor to show as its user types.

    A file that cannot be read is a finding. Features, seals, gaps between revisions and uncited clauses are left
    to `lint`. Rule sets that use this one are compiled only if one of its entries seems unused.
    """
    try:
        revision = library.ruleset(ruleset).revision(id)
        checked = list(checks(library, revision))
        problems = [
            *(problem for each in checked for problem in each.problems),
            *(slip for each in checked if each.program for slip in slips(each.program)),
            *unused(checked, _users(library, revision)),
            *_not_encoded(library.clauses, revision.cited),
        ]
    except RuleError as failure:
        problems = list(failure.problems)
    return sorted(set(problems), key=schema.position)


def _users(library: Library, revision: Revision) -> Iterator[Checked]:
    """The revisions that use this one's rule set."""
    for name in library.names:
        with suppress(RuleError):
            for other in library.ruleset(name).revisions.values():
                if any(used.ruleset == revision.ruleset for used in used_by(library, other)):
                    yield from checks(library, other)


class _SomeClauses(dict[str, Clause]):
    """The clauses of the sound registers. Any id of another document passes, so that checking can go on."""

    def __contains__(self, id: object) -> bool:
        document = str(id).partition("/")[0] + "/"
        return super().__contains__(id) or not any(known.startswith(document) for known in self)


class _Linter:
    def __init__(self, library: Library) -> None:
        self.library = library
        self.problems: list[Problem] = []

    def findings(self, tags: Iterable[tuple[str, Place]]) -> list[Problem]:
        self._files()
        self._registers()
        library = self.library
        rulesets = []
        for name in library.names:
            with self._collecting():
                rulesets.append(library.ruleset(name))
        revisions = [revision for ruleset in rulesets for revision in ruleset.revisions.values()]
        checked = [each for revision in revisions for each in checks(library, revision)]
        for ruleset in rulesets:
            self.problems += _gaps(ruleset)
            with self._collecting():
                self.problems += _broken_seals(library, ruleset)
        cited = [id for revision in revisions for id in revision.cited]
        if len(rulesets) == len(library.names) and not any(revision.problems for revision in revisions):
            self.problems += _uncited(library.clauses, set(cited))
        return [
            *self.problems,
            *_mistakes(checked),
            *unused(checked, checked),
            *(slip for each in checked if each.program for slip in slips(each.program)),
            *_not_encoded(library.clauses, cited),
            *_unknown_tags(library.clauses, tags),
        ]

    @contextmanager
    def _collecting(self) -> Iterator[None]:
        try:
            yield
        except RuleError as failure:
            self.problems += failure.problems

    def _files(self) -> None:
        """Each file alone, since loading a rule set stops at the first that cannot be read."""
        for path in self.library.files:
            name, _, rest = path.partition("/")
            if name not in self.library.names:
                self._stray(path, f"Its folder needs a {name}/ruleset.yaml.")
            elif rest.startswith("revisions/"):
                with self._collecting():
                    self.problems += schema.read(self.library.source(path), kind_of(path))[1]
            elif rest not in _OWN_FILES and not rest.startswith(("clauses/", f"{seal_files.FOLDER}/")):
                self._stray(path, f"A revision goes in {name}/revisions, and your clauses in {name}/clauses.")

    def _stray(self, path: str, hint: str) -> None:
        place = Place(f"{self.library.root}/{path}", 1, 1)
        self.problems.append(Problem("stray-file", "This file is never read.", place, hint))

    def _registers(self) -> None:
        """If a register is faulty, checking goes on with a copy of the library that has only the sound ones."""
        library, sound = self.library, _SomeClauses()
        with self._collecting():
            _ = library.clauses
            return
        for name in library.names:
            own = {path: data for path, data in library.files.items() if path.startswith(f"{name}/")}
            with self._collecting():
                sound.update(Library(own, library.root).clauses)
        self.library = Library(library.files, library.root)
        self.library.clauses = sound


def _mistakes(checked: list[Checked]) -> Iterator[Problem]:
    """A mistake in the words of the revision whose file holds it. If that passes, the one that fails is named."""
    passing = {file for each in checked if each.program for file in each.revisions[0].files}
    found: dict[tuple[str, object], list[Checked]] = {}
    for each in checked:
        for problem in each.problems:
            found.setdefault((problem.code, problem.place), []).append(each)
    for (code, place), failing in found.items():
        file = getattr(place, "file", "")
        chosen = next((each for each in failing if file in each.revisions[0].files), failing[0])
        names = " with ".join(f"{revision.ruleset} {revision.id}" for revision in chosen.revisions)
        context = f" It shows in {names}." if file in passing and code != "gap" else ""
        for problem in chosen.problems:
            if (problem.code, problem.place) == (code, place):
                yield replace(problem, hint=(problem.hint + context).strip())


def _gaps(ruleset: RuleSet) -> Iterator[Problem]:
    day = timedelta(days=1)
    dated = [revision for revision in ruleset.revisions.values() if revision.days]
    for count, other in enumerate(dated[1:], 1):
        one = max(dated[:count], key=lambda revision: revision.days.last if revision.days else date.min)
        if one.days and other.days and other.days.first - one.days.last > day:
            gap = Days(one.days.last + day, other.days.first - day)
            message = f"No revision of {ruleset.name} is in force from {gap.first} to {gap.last}."
            hint = f"End `{one.id}` on {gap.last}, or start `{other.id}` on {gap.first}."
            yield Problem("gap", message, other.header["in_force"]["from"].place, hint)


def _broken_seals(library: Library, ruleset: RuleSet) -> Iterator[Problem]:
    for id in seal_files.recorded(library, ruleset.name):
        if id not in ruleset.revisions:
            hint = "Restore its file, or delete this seal."
            yield Problem("broken-seal", f"Revision `{id}` was sealed, and is gone.", id.place, hint)
    edits: dict[str, dict[Revision, Text]] = {}
    for revision in ruleset.revisions.values():
        if (breach := seals.breach(library, revision)) and breach.upgrade:
            hint = f"Look it over, then: `congruo seal {ruleset.name} {revision.id} --by NAME`."
            yield Problem("broken-seal", breach.message, revision.id.place, hint)
        elif breach:
            for path, key in (breach.edited or {"": revision.id}).items():
                edits.setdefault(path, {})[revision] = key
    for path, keys in edits.items():
        first = next(each for each in keys if each.header.get("amends") not in [other.id for other in keys])
        what = {"": "An entry was removed", seals.HEADING: "The heading or ruleset.yaml has changed"}
        message = f"{what.get(path, f'`{path}` has changed')} since the sealing of {listed(keys)}."
        hint = "Undo it, and make the change in a new revision. To sign it off anew: `congruo seal --reseal`."
        yield Problem("broken-seal", message, keys[first].place, hint)


def _uncited(clauses: Mapping[str, Clause], cited: set[Text]) -> Iterator[Problem]:
    for clause in clauses.values():
        if clause.id not in cited and not clause.not_encoded:
            hint = "Cite it from the rule that encodes it, or add `not_encoded:` with the reason."
            yield Problem("uncited-clause", f"Nothing cites `{clause.id}`.", clause.id.place, hint)


def _not_encoded(clauses: Mapping[str, Clause], cited: list[Text]) -> Iterator[Problem]:
    for id in cited:
        if (clause := clauses.get(id)) and clause.not_encoded:
            hint = "Cite another clause, or take `not_encoded` out of the register."
            yield Problem("not-encoded", f"`{id}` is cited, yet its register says it is not encoded.", id.place, hint)


def _unknown_tags(clauses: Mapping[str, Clause], tags: Iterable[tuple[str, Place]]) -> Iterator[Problem]:
    """A tag is meant as a clause if it starts with the name of a document, or with nearly that."""
    documents = {id.partition("/")[0].lower() for id in clauses}
    for id, place in set(tags):
        if id not in clauses and get_close_matches(id.partition("/")[0].lower(), documents):
            yield Problem("unknown-clause", f"`{id}` is in no clause register.", place, suggest(id, clauses))
