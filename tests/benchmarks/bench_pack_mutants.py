"""Of the mutants that a rule set's scenarios notice, the share that its pack misses, on a seeded sample.

`python -m tests.benchmarks.bench_pack_mutants RULESET [SAMPLE]` tries every mutant, or so many, and lists the misses.
The scenarios notice each mutant that compiles and is not listed as equivalent, which `congruo mutate --strict` checks.
"""

import sys
from collections import Counter
from functools import cache

from congruo.audit.packs.making import has_other_outcomes, has_same_outcomes, why_left_out
from congruo.authoring.mutation.mutants import mutants, mutated
from congruo.authoring.mutation.mutating import sampled
from congruo.authoring.mutation.trials import MutantBench, Rerun, affected_by, changes_the_loading, telling_part
from congruo.authoring.scenarios.features import EQUIVALENT_MUTANTS, examples, features_folder
from congruo.errors import InputError, RuleError, UsageError
from congruo.evaluation.runs.run import complete
from congruo.rulesets.dependencies import on_rows
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library
from tests.benchmarks.harness import Figure

SAMPLE, SEED = 40, 1

PUBLIC, REFUSALS, WORDING = "a public table", "only refusals", "only clauses or messages"
NO_TABLE, NEVER_IN_FORCE = "no table", "no revision in force"
REACHES = (PUBLIC, REFUSALS, WORDING, NO_TABLE, NEVER_IN_FORCE)
"""The most that an edit can change. This follows from where it stands, whatever the pack makes of it."""


class PackBench(MutantBench):
    """A mutant is noticed only if some case of the pack gets other public tables, or is refused."""

    def __init__(self, library, name):
        super().__init__(library, name, examples(library, name))
        self._is_case = cache(lambda played, run: not why_left_out(library, played, run))

    def fate(self, mutant):
        """Return the mutant's reach and whether the pack notices it, or None if it does not compile."""
        library, revisions = mutated(self.library, self.name, mutant), self.library.ruleset(self.name).revisions
        in_force = [id for id in mutant.changes if revisions[id].days]
        reaches = (_reach(self.program(self.library, id), mutant.address) for id in in_force)
        reach = min(reaches, key=REACHES.index, default=NEVER_IN_FORCE)
        try:
            if reach in (PUBLIC, REFUSALS):
                return reach, bool(self.noticed_by(library, mutant))
            self.program(library, next(iter(mutant.changes)))
        except RuleError:
            return None
        return reach, False

    def may_notice(self, library, played, mutant):
        has_a_case = any(self._is_case(played, run) for run in played.scenario.runs)
        return has_a_case and super().may_notice(library, played, mutant)

    def notices(self, library, played, mutant):
        rerun = Rerun(played, self.name, mutant.address)
        for ruleset, snapshot, options, true in played.scenario.attempts:
            try:
                edited = rerun.prepared(library, ruleset, snapshot, options)
                if self._is_case(played, true) and _differs(true, edited, mutant.address):
                    return True
            except (InputError, UsageError):
                if self._is_case(played, true):
                    return True
        return False


def _differs(true, edited, address):
    """Most edits need no whole run. Several days do, for the warnings that compare them."""
    if len(true.days) > 1 or changes_the_loading(address):
        return not has_same_outcomes(true, complete(edited))
    return has_other_outcomes(true.evaluation(*true.batches), edited.evaluation(*edited.batches), address)


def _reach(program, address):
    """Return the most that an edit can change, by the graph of dependencies."""
    if address[0] == "refusals" or address[-1] == "required":
        return WORDING if "message" in address else REFUSALS
    if address[0] == "applies" or (address[0], address[-1]) == ("warnings", "message"):
        return WORDING
    if address[0] in ("findings", "notes", "left_out") or telling_part(address):
        return NO_TABLE
    affected = affected_by(program, address)
    if not affected:
        return PUBLIC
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
    return {PUBLIC: set(graph.reads(public)), REFUSALS: refusing, WORDING: set(graph.reads(cited))}


def fates(library, name, size=None):
    """Return the fate of each sampled mutant that the scenarios notice."""
    every = {mutant.name: mutant for mutant in mutants(library, name)}
    equivalent, pack = EQUIVALENT_MUTANTS.read(features_folder(library) / name), PackBench(library, name)
    drawn = [every[each] for each in sampled(list(every), size or len(every), SEED) if each not in equivalent]
    return {mutant: fate for mutant in drawn if (fate := pack.fate(mutant))}


def measure(folder):
    library = Library.open(bundled("rules"))
    for name in library.names:
        found = fates(library, name, SAMPLE).values()
        missed = [not is_noticed for reach, is_noticed in found if reach == PUBLIC]
        in_all = sum(not is_noticed for _, is_noticed in found)
        detail = f"{sum(missed)} of {len(missed)}; of all mutants, {in_all} of {len(found)}"
        yield Figure(f"mutants of public tables that {name}'s pack misses", sum(missed) / len(missed), 0.1, detail)


if __name__ == "__main__":
    found = fates(Library.open(bundled("rules")), sys.argv[1], *map(int, sys.argv[2:]))
    for mutant, fate in found.items():
        if fate == (PUBLIC, False):
            print(f"{mutant.entry} ({', '.join(mutant.changes)}): {mutant.edit}")
    counts = Counter(found.values())
    for reach in REACHES:
        print(f"Edits that reach {reach}: {counts[reach, True]} noticed, and {counts[reach, False]} missed.")
