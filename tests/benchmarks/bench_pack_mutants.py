"""Of the mutants that a rule set's scenarios notice, the share that its pack misses, on a seeded sample.

`python -m tests.benchmarks.bench_pack_mutants RULESET [SAMPLE]` tries every mutant, or so many, and lists the misses.
The scenarios notice each mutant that compiles and is not listed as equivalent, which `congruo mutate --strict` checks.
"""

import sys
from collections import Counter
from functools import cache

from congruo.audit.packs.making import has_same_outcomes, why_left_out
from congruo.authoring.mutation.mutants import mutants, mutated
from congruo.authoring.mutation.mutating import sampled
from congruo.authoring.mutation.trials import MutantBench, affected_by, telling_part
from congruo.authoring.scenarios.features import EQUIVALENT_MUTANTS, examples, features_folder
from congruo.errors import CongruoError, RuleError
from congruo.rulesets.dependencies import on_rows
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library
from congruo.rulesets.programs import usual_program
from tests.benchmarks.harness import Figure

SAMPLE, SEED = 60, 1

NOTICED, MISSED = "noticed", "missed"
NEVER_IN_FORCE, REFUSALS, READINGS = "never in force", "only refusals", "only another reading"
NO_TABLE, WORDING = "in no public table", "only clauses or messages"
LEFT_OUT = (NEVER_IN_FORCE, REFUSALS, READINGS, NO_TABLE)
"""What no pack can see, since it holds public tables alone, and no refusal, switched reading or forced revision."""


class PackBench(MutantBench):
    """A mutant is noticed only if some case of the pack gets other public tables, or none."""

    def __init__(self, library, name):
        super().__init__(library, name, examples(library, name))
        self._left_out = cache(lambda played, run: why_left_out(library, played, run))
        self._switching = MutantBench(library, name, [each for each in self.examples if _switches_a_reading(each)])
        self._switching.played = self.played

    def fate(self, mutant):
        """Return NOTICED, or why the pack misses the mutant, or None if it does not compile."""
        revisions = [self._library.ruleset(self._name).revisions[id] for id in mutant.changes]
        reached = {_reach(usual_program(self._library, each), mutant.address) for each in revisions if each.days}
        if not reached & {MISSED, REFUSALS}:
            return min(reached, default=NEVER_IN_FORCE) if self._compiles(mutant) else None
        status = self.verdict(mutant).status
        if status != "survived":
            return NOTICED if status == "noticed" else None
        if MISSED not in reached:
            return REFUSALS
        return READINGS if self._switching.verdict(mutant).status == "noticed" else MISSED

    def _compiles(self, mutant):
        library = mutated(self._library, self._name, mutant)
        try:
            return all(usual_program(library, library.ruleset(self._name).revisions[id]) for id in mutant.changes)
        except RuleError:
            return False

    def _may_notice(self, played, mutant, programs):
        has_a_case = any(not self._left_out(played, run) for run in played.scenario.runs)
        return has_a_case and super()._may_notice(played, mutant, programs)

    def notices(self, library, played, rerun):
        for ruleset, snapshot, options, true in played.scenario.attempts:
            try:
                edited = rerun(library, ruleset, snapshot, options)
            except CongruoError:
                edited = None
            if not self._left_out(played, true) and not (edited and has_same_outcomes(true, edited)):
                return True
        return False


def _switches_a_reading(example):
    return any(step.text.startswith("the reading ") for step in example.steps)


def _reach(program, address):
    """Return the most that an edit can change, by the graph of dependencies. MISSED stands for a public table."""
    if address[0] == "refusals" or address[-1] == "required":
        return REFUSALS
    if address[0] == "applies" or (address[0], address[-1]) == ("warnings", "message"):
        return WORDING
    if address[0] in ("findings", "notes", "left_out") or telling_part(address):
        return NO_TABLE
    affected = affected_by(program, address)
    if not affected:
        return MISSED
    return next((reach for reach, read in _read_by(program).items() if affected & read), NO_TABLE)


@cache
def _read_by(program):
    graph, outputs = program.dependencies, program.outputs.values()
    public = [formula for each in outputs for formula in on_rows(each.table, *each.columns.values())]
    for each in program.warnings.values():
        public += on_rows(each.table, each.when, *(each.throughout or ()))
    for each in program.every_day.values():
        for table, columns in filter(None, (each.expected, each.excusing)):
            public += on_rows(table, *columns.values())
    refusing = {read for each in program.refusals.values() for read in graph.read_by_alert(each)}
    refusing |= {("link", *key) for key, link in program.links.items() if link.required is not None}
    cited = [formula for each in outputs for formula in on_rows(each.table, *each.clauses)]
    return {MISSED: set(graph.reads(public)), REFUSALS: refusing, WORDING: set(graph.reads(cited))}


def fates(library, name, size=None):
    """Return the fate of each sampled mutant that the scenarios notice."""
    every = {mutant.name: mutant for mutant in mutants(library, name)}
    equivalent, pack = EQUIVALENT_MUTANTS.read(features_folder(library) / name), PackBench(library, name)
    drawn = [every[each] for each in sampled(list(every), size or len(every), SEED) if each not in equivalent]
    return {mutant: fate for mutant in drawn if (fate := pack.fate(mutant))}


def figures(name, counts):
    visible = counts.total() - sum(counts[each] for each in LEFT_OUT)
    for what, among in {"mutants": counts.total(), "mutants that a pack could see and": visible}.items():
        lost = among - counts[NOTICED]
        yield Figure(f"{what} that {name}'s pack misses", lost / among, 0.1, f"{lost} of {among}")


def measure(folder):
    library = Library.open(bundled("rules"))
    for name in library.names:
        yield from figures(name, Counter(fates(library, name, SAMPLE).values()))


if __name__ == "__main__":
    found = fates(Library.open(bundled("rules")), sys.argv[1], *map(int, sys.argv[2:]))
    for mutant, fate in found.items():
        if fate != NOTICED:
            print(f"{fate}: {mutant.entry} ({', '.join(mutant.changes)}): {mutant.edit}")
    print(dict(Counter(found.values())))
