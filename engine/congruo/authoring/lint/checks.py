"""Every static check, over every revision of every rule set. One mistake is listed once."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date
from difflib import get_close_matches
from pathlib import Path

from congruo.authoring.lint.amendments import AMENDMENT_CHECKS
from congruo.authoring.lint.slips import FORMULA_CHECKS, LintedRevision
from congruo.authoring.places import LINTING
from congruo.authoring.scenarios.features import feature_files, features_folder, read_features
from congruo.errors import Place, Problem, RuleError, closest, suggest
from congruo.evaluation.interpreter import Progress, tracked
from congruo.language.source import Text
from congruo.messages import Option, listed, say
from congruo.rulesets import sources
from congruo.rulesets.constructs import Address
from congruo.rulesets.identity import seal_files, seals
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.loading import schema
from congruo.rulesets.loading.folders import HEAD, kind_of
from congruo.rulesets.loading.library import Clause, Library, Revision, RevisionNames, RuleSet, rules_folder
from congruo.rulesets.loading.tenures import DAY, Days
from congruo.rulesets.model import Program
from congruo.rulesets.programs import Checked, checks, used_by

_SEAL_AGAIN = "Look it over, and then run `congruo seal {name}`."
_SIGN_AGAIN = "Look it over, and then run `congruo seal {name}` with {by}."
_SINCE_SEALING = {
    "": "An entry was removed since the sealing of {revisions}.",
    seals.HEADING: "The heading or ruleset.yaml has changed since the sealing of {revisions}.",
}
_OWN_FILES = ("ruleset.yaml", "clauses.yaml", seal_files.FILE)


def lint(
    library: Library,
    tags: Iterable[tuple[str, Place]] = (),
    only: Collection[Revision] = (),
    progress: Progress | None = None,
) -> list[Problem]:
    """Return the findings in order of file and line. `tags` are the clause ids that scenarios carry.

    With `only`, just these revisions are compiled, with those that use them, and no seal is looked at.
    """
    return sorted(set(_Linter(library).findings(tags, only, progress)), key=schema.position)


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
    """Compile the revisions that use this one's rule set."""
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
    """One pass over a library, which goes on after each mistake so that all are listed together."""

    def __init__(self, library: Library) -> None:
        self.library = library
        self.problems: list[Problem] = []

    def findings(
        self, tags: Iterable[tuple[str, Place]], only: Collection[Revision], progress: Progress | None
    ) -> list[Problem]:
        self._files()
        self._registers()
        library = self.library
        rulesets = []
        for name in library.names:
            with self._collecting():
                rulesets.append(library.ruleset(name))
        revisions = [revision for ruleset in rulesets for revision in ruleset.revisions.values()]
        names = {(each.ruleset, each.id) for each in only}  # a faulty register has the rules read anew
        involving = [each for each in revisions if (each.ruleset, each.id) in names]
        checked: list[Checked] = []
        for revision in tracked(revisions, LINTING, progress):
            for each in checks(library, revision, involving):
                checked.append(each)
                self.problems += slips(each.program) if each.program else ()
        for ruleset in rulesets:
            self.problems += _gaps(ruleset)
            self.problems += () if only else _broken_seals(library, ruleset)
        cited = [id for revision in revisions for id in revision.cited]
        if len(rulesets) == len(library.names) and not any(revision.problems for revision in revisions):
            self.problems += _uncited(library.clauses, set(cited))
        idle = list(unused(checked, checked))
        if only and idle:  # a revision that was not compiled may use them
            idle = list(unused(checked, (each for revision in revisions for each in checks(library, revision))))
        return [
            *self.problems,
            *_mistakes(checked),
            *idle,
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
        """Check each file alone, since loading a rule set stops at the first file that cannot be read."""
        for path in self.library.files:
            name, _, rest = path.partition("/")
            if name not in self.library.names:
                self._stray(path, say("Its folder needs a {name}/ruleset.yaml.", name=name))
            elif rest.startswith("revisions/"):
                with self._collecting():
                    self.problems += schema.read(self.library.source(path), kind_of(path))[1]
            elif rest == sources.FILE:
                with self._collecting():
                    sources.last_checked(self.library, name)
            elif rest not in _OWN_FILES and not rest.startswith(("clauses/", f"{seal_files.FOLDER}/")):
                self._stray(
                    path, say("A revision goes in {name}/revisions, and your clauses in {name}/clauses.", name=name)
                )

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
    """Give each mistake once, as the revision whose file holds it sees it. If that one passes, name one that fails."""
    passing = {file for each in checked if each.program for file in each.revisions[0].files}
    found: dict[tuple[str, object], list[Checked]] = {}
    for each in checked:
        for problem in each.problems:
            found.setdefault((problem.code, problem.place), []).append(each)
    for (code, place), failing in found.items():
        file = getattr(place, "file", "")
        chosen = next((each for each in failing if file in each.revisions[0].files), failing[0])
        names = listed(map(RevisionNames.of, chosen.revisions), " with ")
        context = say("It shows in {revisions}.", revisions=names) if file in passing and code != "gap" else ""
        if context and chosen.revisions[0].extends:
            context = listed([context, _from_when(failing)], " ")
        for problem in chosen.problems:
            if (problem.code, problem.place) == (code, place):
                yield replace(problem, hint=listed([problem.hint, context], " "))


def _from_when(failing: list[Checked]) -> str:
    """Say from which day an extension cannot run, since that day comes with no edit of its own."""
    day = min(max((each.days.first for each in one.revisions if each.days), default=date.min) for one in failing)
    template = "{name} cannot run from {day}. Mend it in a revision that starts then."
    return say(template, name=failing[0].revisions[0].ruleset, day=day) if day > date.min else ""


def _gaps(ruleset: RuleSet) -> Iterator[Problem]:
    dated = ruleset.dated
    for count, other in enumerate(dated[1:], 1):
        one = max(dated[:count], key=lambda revision: revision.days.last if revision.days else date.min)
        if one.days and other.days and other.days.first - one.days.last > DAY:
            gap = Days(one.days.last + DAY, other.days.first - DAY)
            message = say(
                "No revision of {ruleset} is in force from {first} to {last}.",
                ruleset=ruleset.name,
                first=gap.first,
                last=gap.last,
            )
            hint = say(
                "End `{one}` on {last}, or start `{other}` on {first}.",
                one=one.id,
                last=gap.last,
                other=other.id,
                first=gap.first,
            )
            yield Problem("gap", message, other.header["in_force"]["from"].place, hint)


def _broken_seals(library: Library, ruleset: RuleSet) -> Iterator[Problem]:
    recorded = seal_files.recorded(library, ruleset.name)
    yield from (problem for problems in recorded.damage.values() for problem in problems)
    for id in recorded.written:
        if id not in ruleset.revisions:
            hint = "Restore its file, or delete this seal."
            yield Problem("broken-seal", say("Revision `{id}` was sealed, and is gone.", id=id), id.place, hint)
    edits: dict[str, dict[Revision, Text]] = {}
    for revision in ruleset.revisions.values():
        try:
            breach = seals.breach(library, revision)
        except RuleError:  # the damage is listed above
            continue
        if breach and breach.is_only_outdated:
            hint = say(
                _SIGN_AGAIN if breach.was_signed else _SEAL_AGAIN,
                name=RevisionNames.of(revision),
                by=Option("by", "NAME"),
            )
            yield Problem("broken-seal", breach.message, revision.id.place, hint)
        elif breach:
            for path, key in (breach.edited or {"": revision.id}).items():
                edits.setdefault(path, {})[revision] = key
    for path, keys in edits.items():
        first = next(each for each in keys if each.header.get("amends") not in [other.id for other in keys])
        template = _SINCE_SEALING.get(path, "`{path}` has changed since the sealing of {revisions}.")
        message = say(template, path=path, revisions=RevisionNames.of(*keys))
        hint = say(
            "Undo it, and make the change in a new revision. To keep it here, seal again with {reseal}.",
            reseal=Option("reseal"),
        )
        yield Problem("broken-seal", message, keys[first].place, hint)


def _uncited(clauses: Mapping[str, Clause], cited: set[Text]) -> Iterator[Problem]:
    for clause in clauses.values():
        if clause.id not in cited and not clause.not_encoded:
            hint = "Cite it from the rule that encodes it, or add `not_encoded:` with the reason."
            yield Problem("uncited-clause", say("Nothing cites `{clause}`.", clause=clause.id), clause.id.place, hint)


def _not_encoded(clauses: Mapping[str, Clause], cited: list[Text]) -> Iterator[Problem]:
    for id in cited:
        if (clause := clauses.get(id)) and clause.not_encoded:
            hint = "Cite another clause, or take `not_encoded` out of the register."
            yield Problem(
                "not-encoded", say("`{id}` is cited, yet its register says it is not encoded.", id=id), id.place, hint
            )


def _unknown_tags(clauses: Mapping[str, Clause], tags: Iterable[tuple[str, Place]]) -> Iterator[Problem]:
    """A tag is meant as a clause if it starts with the name of a document, or with nearly that."""
    documents = {id.partition("/")[0].lower() for id in clauses}
    for id, place in set(tags):
        if id not in clauses and get_close_matches(id.partition("/")[0].lower(), documents):
            yield Problem("unknown-clause", say("`{id}` is in no clause register.", id=id), place, suggest(id, clauses))


def lint_folder(library: Library, progress: Progress | None = None) -> list[Problem]:
    """Return the findings in the rules, then those in the features and the unread files beside them."""
    features = features_folder(library)
    problems: list[Problem] = []
    tags: list[tuple[str, Place]] = []
    for file in feature_files([features]) if features.is_dir() else ():
        try:
            tags += [(id, example.tags[id]) for example in read_features([file]) for id in example.clauses]
        except RuleError as failure:
            problems += failure.problems
    problems += _never_read(rules_folder(library))
    return [*lint(library, tags, progress=progress), *sorted(problems, key=schema.position)]


def _never_read(folder: Path) -> Iterator[Problem]:
    """Report the files among the revisions that look like rules, and that loading passes over."""
    for revisions in folder.glob("*/revisions"):
        for file in revisions.rglob("*.*"):
            depth = len(file.relative_to(revisions).parts)
            if file.suffix == ".txt":
                hint = "Its name must end in .yaml. Notepad adds .txt unless told otherwise."
            elif file.suffix not in (".yaml", ".yml") or depth == 1:
                continue
            elif depth > 2:
                hint = "A revision's folder has no folders inside it. Move the file up."
            elif not file.with_name(HEAD).is_file():
                hint = say("A revision's folder needs a {head}, with its heading.", head=HEAD)
            else:
                continue
            yield Problem("stray-file", "This file is never read.", Place(str(file), 1, 1), hint)


def slips(program: Program) -> list[Problem]:
    """Find text that is sound, and yet is unlikely to be meant. Text that was sealed is taken as meant."""
    if _is_sealed(program):
        return []
    draft = LintedRevision(program)
    found = [slip for check in (*FORMULA_CHECKS, *AMENDMENT_CHECKS) for slip in check(draft)]
    if program.extended:  # a slip in the extended rule set is found when that one is linted
        found = [slip for slip in found if draft.is_in_own_folder(slip.problem)]
    doubted = unsealed(program, [slip.address for slip in found])
    return [slip.problem for slip in found if slip.address in doubted]


def unsealed(program: Program, addresses: Collection[Address]) -> list[Address]:
    """Return the addresses that no seal covers: all of a draft's, and under a broken seal those in edited entries."""
    if not addresses or _is_sealed(program):
        return []
    revision = program.revisions[0]
    breach = seals.breach(program.library, revision)
    if not breach:
        return list(addresses)
    paths = {seals.HEADING, *meaning(revision)}
    as_sealed = paths.difference(breach.edited)
    return [address for address in addresses if _entry(address, paths) not in as_sealed]


def _is_sealed(program: Program) -> bool:
    """Seals that cannot be read are a finding of their own, and are taken to hold."""
    try:
        return seals.state(program.library, program.revisions[0]) == "sealed"
    except RuleError:
        return True


def _entry(address: Address, paths: set[str]) -> str | None:
    """Return the path of the innermost entry that holds an address."""
    holders = (".".join(address[:length]) for length in range(len(address), 0, -1))
    return next((path for path in holders if path in paths), None)


def unused(checked: list[Checked], users: Iterable[Checked]) -> Iterator[Problem]:
    """Report the entries that no result depends on, in their own rule set or in one that uses it.

    `users` hold every revision that uses those checked. They are compiled only if something seems unused.
    """
    found: dict[Place, tuple[Text, dict[Revision, None]]] = {}
    for program in (each.program for each in checked if each.program):
        for name in [*program.unused, *_unused_tables(program)]:
            _, revisions = found.setdefault(name.place, (name, {}))
            revisions[program.revisions[0]] = None
    if not found:
        return
    borrowed: set[Place] = set()
    unknown: set[Revision] = set()  # a revision that uses them does not compile, so its needs are not known
    for user in users:
        if user.program:
            borrowed.update(_borrowed(user.program))
        else:
            unknown.update(user.revisions[1:])
    for place, (name, revisions) in found.items():
        known = [revision for revision in revisions if revision not in unknown]
        if known and place not in borrowed:
            yield Problem(
                "unused",
                say("No result of {revisions} depends on `{name}`.", revisions=RevisionNames.of(*known), name=name),
                place,
                _hint(name, known),
            )


def _unused_tables(program: Program) -> list[Text]:
    """Return the unused tables and links, except those that are sealed or were unused in the amended revision."""
    addresses = unsealed(program, program.unused_tables)
    if not addresses:
        return []
    earlier = LintedRevision(program).earlier
    inherited = {name.place for name in earlier.unused_tables.values()} if earlier else set()
    names = (program.unused_tables[address] for address in addresses)
    return [name for name in names if name.place not in inherited]


def _borrowed(program: Program) -> Iterator[Place]:
    """Yield the places of the entries that a program needs from the rule sets that it uses."""
    yield from (table.note.name.place for name, table in program.tables.items() if "." in name)
    for parts in (program.columns, program.links):
        yield from (part.note.name.place for (table, _), part in parts.items() if "." in table)
    for section in (program.parameters, program.readings, program.calendars):
        yield from (entry.note.name.place for name, entry in section.items() if "." in name)


def _hint(name: Text, revisions: list[Revision]) -> str:
    if not any(name.place.file in revision.files for revision in revisions):
        return say("Use it, or write `{name}: removed` in the amendment.", name=name)
    hint = "Use it in a rule or an output, or delete it."
    text = revisions[0].text
    names = list(text.section("parameters"))
    for table, rules in text.section("rules").items():
        if name in rules and rules.key(name) is not name:
            return say(
                "`{table}` has a rule of this name. To change that, write this under `{table}`. {hint}",
                table=table,
                hint=hint,
            )
        if name in rules:
            names += rules
    if name in text.section("parameters") and text.section("parameters").key(name) is not name:
        return say("To change the parameter of this name, write this under `parameters`. {hint}", hint=hint)
    meant = closest(name, [other for other in names if other != name])
    return say("Did you mean `{name}`? {hint}", name=meant, hint=hint) if meant else hint
