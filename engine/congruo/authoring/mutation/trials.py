"""Trying mutants against scenarios, at the least cost."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from congruo.authoring.coverage.sites import revisions, sites
from congruo.authoring.mutation.mutants import Mutant, mutated
from congruo.authoring.mutation.reuse import Rerun, Witness
from congruo.authoring.scenarios.features import Example
from congruo.authoring.scenarios.playing import Playthrough, play
from congruo.errors import RuleError
from congruo.evaluation.interpreter import Evaluation
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.library import Library
from congruo.rulesets.model import Program
from congruo.rulesets.programs import program_for


class MutantVerdict(NamedTuple):
    """Whether the scenarios noticed one mutant.

    `by` is the title of the scenario that noticed the mutant, or why it does not compile.
    """

    status: Literal["noticed", "survived", "invalid"]
    by: str = ""


class MutantBench:
    """Holds each scenario as it ran on the true rules. One that fails there proves nothing, and is left out."""

    def __init__(self, library: Library, name: str, examples: Sequence[Example]) -> None:
        self._library, self._name, self._examples = library, name, examples
        self._played: dict[Example, Playthrough] = {}
        self._noticed: Counter[tuple[Address, Example]] = Counter()
        self._witnesses: dict[Evaluation, Witness] = {}

    def played(self, example: Example) -> Playthrough:
        if example not in self._played:
            self._played[example] = play(self._library, example)
        return self._played[example]

    def verdict(self, mutant: Mutant) -> MutantVerdict:
        library = mutated(self._library, self._name, mutant)
        try:
            programs = [program_for(library, library.ruleset(self._name).revisions[id]) for id in mutant.changes]
        except RuleError as failure:
            return MutantVerdict("invalid", failure.problems[0].message)
        near = [mutant.address[:n] for n in range(len(mutant.address), -1, -1)]
        cites = {id for at in near[:3] if (site := sites(programs[-1]).get(at)) for id in site.note.cites}

        def promise(example: Example) -> list[int]:
            """First those that noticed a neighbour, or carry the tag of a clause that the entry cites."""
            record = [self._noticed[at, example] for at in near]
            return [*record[:2], not cites.isdisjoint(example.tags), *record[2:], -len(example.steps)]

        for example in sorted(self._examples, key=promise, reverse=True):
            played = self.played(example)
            if not played.passed or not self._may_notice(played, mutant, programs):
                continue
            if not play(library, example, Rerun(played, self._name, mutant.address)).passed:
                self._noticed.update((at, example) for at in near)
                return MutantVerdict("noticed", example.title)
        return MutantVerdict("survived")

    def _may_notice(self, played: Playthrough, mutant: Mutant, programs: list[Program]) -> bool:
        if played.scenario.replayed or (played.was_refused and not sites(programs[0]).get(mutant.address)):
            return True
        for evaluation, refused in played.batches:
            if any(r.ruleset == self._name and r.id in mutant.changes for r in evaluation.program.revisions):
                program = next((p for p in programs if revisions(p) == revisions(evaluation.program)), None)
                witness = self._witnesses.setdefault(evaluation, Witness(evaluation, refused=refused))
                if not program or witness.is_changed(program, mutant.address):
                    return True
        return False
