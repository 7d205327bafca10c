"""Of the mutants that a rule set's scenarios notice, the share that its pack misses, on a seeded sample.

`python -m tests.benchmarks.bench_pack_mutants RULESET SAMPLE` takes another size, and lists the missed mutants.
"""

import sys

from congruo.audit.packs.making import has_same_outcomes, why_left_out
from congruo.authoring.mutation.mutants import mutants
from congruo.authoring.mutation.rounds import sampled
from congruo.authoring.mutation.trials import MutantBench, MutantVerdict
from congruo.authoring.scenarios.features import examples
from congruo.errors import CongruoError
from congruo.rulesets.loading.library import Library, bundled
from tests.benchmarks.harness import Figure

SAMPLE, SEED = 40, 1
ALERTS = ("refusals", "warnings", "notes", "left_out", "findings")


class PackBench(MutantBench):
    """A mutant is noticed only if some case of the pack gets other public tables, or none."""

    def __init__(self, library, name, scenarios):
        super().__init__(library, name, scenarios.examples)
        self.played = scenarios.played

    def verdict(self, mutant):
        if mutant.address[0] in ALERTS and mutant.address[0] != "refusals":  # no public table can change
            return MutantVerdict("survived")
        return super().verdict(mutant)

    def notices(self, library, played, rerun):
        for ruleset, snapshot, options, true in played.scenario.attempts:
            try:
                edited = rerun(library, ruleset, snapshot, options)
            except CongruoError:
                edited = None
            is_a_case = not why_left_out(self._library, played, true)
            if is_a_case and not (edited and has_same_outcomes(true, edited)):
                return True
        return False


def trial(library, name, size):
    """The sampled mutants that the scenarios notice, and those of them that the pack misses.

    The scenarios notice every mutant that is not equivalent, so those that the pack notices are not tried again.
    """
    every = {mutant.name: mutant for mutant in mutants(library, name)}
    scenarios = MutantBench(library, name, examples(library, name))
    pack = PackBench(library, name, scenarios)
    verdicts = {every[each]: pack.verdict(every[each]).status for each in sampled(list(every), size, SEED)}
    survivors = (mutant for mutant, status in verdicts.items() if status == "survived")
    missed = [mutant for mutant in survivors if scenarios.verdict(mutant).status == "noticed"]
    return [*(mutant for mutant, status in verdicts.items() if status == "noticed"), *missed], missed


def can_be_packed(library, name, mutant):
    """A pack holds no alert or finding, and no run of a revision that is never in force."""
    revisions = library.ruleset(name).revisions
    return mutant.address[0] not in ALERTS and any(revisions[id].days for id in mutant.changes)


def figures(library, name, noticed, missed):
    packable = [[each for each in some if can_be_packed(library, name, each)] for some in (noticed, missed)]
    for what, (seen, lost) in {"sampled mutants": (noticed, missed), "sampled mutants of outcomes": packable}.items():
        yield Figure(f"{what} that {name}'s pack misses", len(lost) / len(seen), 0.1, f"{len(lost)} of {len(seen)}")


def measure(folder):
    library = Library.open(bundled("rules"))
    for name in library.names:
        yield from figures(library, name, *trial(library, name, SAMPLE))


if __name__ == "__main__":
    library, name = Library.open(bundled("rules")), sys.argv[1]
    noticed, missed = trial(library, name, int(sys.argv[2]))
    for mutant in missed:
        print(f"{mutant.entry} ({', '.join(mutant.changes)}): {mutant.edit}")
    for figure in figures(library, name, noticed, missed):
        print(f"{figure.what}: {figure.detail}")
