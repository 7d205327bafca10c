"""What a rule set's scenarios reach: clause to rules to scenarios, and the branches of its formulas."""

from dataclasses import dataclass, field

from congruo.authoring.coverage.branches import Branch, Probe, branches
from congruo.authoring.coverage.sites import sites
from congruo.authoring.scenarios.features import Example, Status, examples
from congruo.authoring.scenarios.inheritance import Inheritance, revisions_named
from congruo.authoring.scenarios.playing import Playthrough, play
from congruo.errors import Place
from congruo.evaluation.interpreter import Progress
from congruo.rulesets.identity.pairings import usual_program
from congruo.rulesets.loading.library import Clause, Library, Revision
from congruo.rulesets.loading.locations import RulesSource, open_library


@dataclass
class ClauseCoverage:
    """The rules that cite one clause, and the scenarios that exemplify it.

    `scenarios` carry the clause's tag and evaluate one of its `rules`. `idle` ones carry just the tag.
    """

    clause: Clause
    rules: dict[str, Place] = field(default_factory=dict)
    scenarios: list[Example] = field(default_factory=list)
    idle: list[Example] = field(default_factory=list)


@dataclass
class Coverage:
    """The clauses and branches of one rule set, or of one `revision` of it, that its scenarios reach.

    `branches` gives the entry that each branch stands in. Only a scenario that passes reaches anything.
    """

    ruleset: str
    revision: Revision | None
    clauses: dict[str, ClauseCoverage]
    branches: dict[Branch, str]
    taken: set[Branch] = field(default_factory=set)
    results: dict[Example, Status] = field(default_factory=dict)

    def having(self, status: Status) -> list[Example]:
        return [example for example, result in self.results.items() if result == status]

    @property
    def missed_clauses(self) -> list[ClauseCoverage]:
        return [each for each in self.clauses.values() if not each.scenarios]

    @property
    def missed_branches(self) -> list[Branch]:
        missed = (branch for branch in self.branches if branch not in self.taken)
        return sorted(missed, key=lambda branch: (branch.place.file, branch.place.line, branch.place.column))

    @property
    def complete(self) -> bool:
        return not (self.missed_clauses or self.missed_branches or self.having("failed"))


def coverage(
    ruleset: str | None = None,
    *,
    rules: RulesSource = None,
    revision: str | None = None,
    progress: Progress | None = None,
) -> list[Coverage]:
    """Measure the coverage of one rule set or of each, by the scenarios in its own folder of features."""
    library = open_library(rules)
    names = [library.ruleset(ruleset).name] if ruleset else library.names
    if revision is None:
        return [_measure(library, name, None, progress) for name in names]
    return [_measure(library, each.ruleset, each, progress) for each in revisions_named(library, names, revision)]


def _measure(library: Library, name: str, revision: Revision | None, progress: Progress | None) -> Coverage:
    folder, scenarios = f"{library.root}/{name}/", examples(library, name)
    coverage = _unreached(library, name, revision, folder)
    inheritance = Inheritance(library, revision, scenarios) if revision else None
    scenarios = list(inheritance.homes) if inheritance else scenarios
    for done, example in enumerate(scenarios, 1):
        played = inheritance.play(example) if inheritance else play(library, example)
        if played.passed:
            _add_reach(coverage, played, folder)
        else:
            coverage.results[example] = "retired" if inheritance and inheritance.why_retired(example) else "failed"
        if progress:
            progress(name, done, len(scenarios))
    return coverage


def _add_reach(coverage: Coverage, played: Playthrough, folder: str) -> None:
    """One revision's coverage takes nothing from the days of a scenario that another text judges."""
    probes = [
        Probe(evaluation, folder, refused=refused, replayed=played.scenario.replayed)
        for evaluation, refused in played.batches
        if not coverage.revision or evaluation.program.revisions[0].text is coverage.revision.text
    ]
    coverage.results[played.example] = "passed"
    coverage.taken.update(*(probe.taken for probe in probes))
    cited = {id for probe in probes for site in probe.evaluated.values() for id in site.note.cites}
    for each in filter(None, map(coverage.clauses.get, played.example.clauses)):
        (each.scenarios if each.clause.id in cited else each.idle).append(played.example)


def _unreached(library: Library, name: str, only: Revision | None, folder: str) -> Coverage:
    """A clause of this register that only another rule set or revision cites is that one's to cover."""
    rules: dict[str, dict[str, Place]] = {}
    forks: dict[Branch, str] = {}
    for revision in [only] if only else library.ruleset(name).revisions.values():
        program = usual_program(library, revision)
        forks |= {branch: site.entry for site, branch in branches(program) if branch.place.file.startswith(folder)}
        for site in sorted(sites(program).values(), key=lambda site: site.note.name.start):
            if site.note.name.source.file.startswith(folder):
                for id in site.note.cites:
                    rules.setdefault(id, {})[site.entry] = site.note.name.place
    uncited = {id for id in library.register(name).section("clauses") if not library.clauses[id].not_encoded}
    for other in library.names:
        if uncited - rules.keys():
            for revision in library.ruleset(other).revisions.values():
                uncited.difference_update(revision.cited)
    own = [id for id in library.clauses if id in rules or id in uncited]
    clauses = {str(id): ClauseCoverage(library.clauses[id], rules.get(id, {})) for id in own}
    return Coverage(name, only, clauses, forks)
