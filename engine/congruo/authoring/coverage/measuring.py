"""What a rule set's scenarios reach: clause to rules to scenarios, and the branches of its formulas."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from congruo.authoring.coverage.branches import Branch, Probe, branches
from congruo.authoring.coverage.sites import sites
from congruo.authoring.scenarios.features import Example
from congruo.authoring.scenarios.playing import play
from congruo.errors import Place
from congruo.evaluation.interpreter import Progress
from congruo.rulesets.loading.library import Clause, Library
from congruo.rulesets.programs import program_for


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
    """The clauses and branches of one rule set that its scenarios reach.

    `branches` gives the entry that each branch stands in. A `failing` scenario reaches nothing.
    """

    ruleset: str
    scenarios: int
    clauses: dict[str, ClauseCoverage]
    branches: dict[Branch, str]
    taken: set[Branch] = field(default_factory=set)
    failing: list[Example] = field(default_factory=list)

    @property
    def missed_clauses(self) -> list[ClauseCoverage]:
        return [each for each in self.clauses.values() if not each.scenarios]

    @property
    def missed_branches(self) -> list[Branch]:
        missed = (branch for branch in self.branches if branch not in self.taken)
        return sorted(missed, key=lambda branch: (branch.place.file, branch.place.line, branch.place.column))

    @property
    def complete(self) -> bool:
        return not (self.missed_clauses or self.missed_branches or self.failing)


def measure(library: Library, name: str, examples: Sequence[Example], progress: Progress | None = None) -> Coverage:
    folder = f"{library.root}/{name}/"
    coverage = _unreached(library, name, folder, len(examples))
    for done, example in enumerate(examples, 1):
        played = play(library, example)
        if played.passed:
            replayed = played.scenario.replayed
            probes = [
                Probe(evaluation, folder, refused=refused, replayed=replayed) for evaluation, refused in played.batches
            ]
            coverage.taken.update(*(probe.taken for probe in probes))
            cited = {id for probe in probes for site in probe.evaluated.values() for id in site.note.cites}
            for each in filter(None, map(coverage.clauses.get, example.clauses)):
                (each.scenarios if each.clause.id in cited else each.idle).append(example)
        else:
            coverage.failing.append(example)
        if progress:
            progress(name, done, len(examples))
    return coverage


def _unreached(library: Library, name: str, folder: str, scenarios: int) -> Coverage:
    """A clause of this register that only another rule set cites is that one's to cover."""
    rules: dict[str, dict[str, Place]] = {}
    forks: dict[Branch, str] = {}
    for revision in library.ruleset(name).revisions.values():
        program = program_for(library, revision)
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
    return Coverage(name, scenarios, clauses, forks)
