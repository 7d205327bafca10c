"""Trying mutants against scenarios, at the least cost."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from congruo.errors import InputError, RuleError
from congruo.evaluation.columnwise import Rows
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.planning import program_for
from congruo.language.tree import Node, Turn
from congruo.language.values import Value
from congruo.review.features import Example
from congruo.review.mutants import Mutant, Mutated
from congruo.review.playing import Played, play
from congruo.review.reuse import Rerun
from congruo.review.sites import Address, Site, revisions, sites, states
from congruo.rulesets.library import Library


class Verdict(NamedTuple):
    """`by` is the title of the scenario that noticed the mutant, or why it does not compile."""

    status: Literal["noticed", "survived", "invalid"]
    by: str = ""


class Bench:
    """Holds each scenario as it ran on the true rules. One that fails there proves nothing, and is left out."""

    def __init__(self, library: Library, name: str, examples: Sequence[Example]) -> None:
        self._library, self._name, self._examples = library, name, examples
        self._played: dict[Example, Played] = {}
        self._noticed: Counter[tuple[Address, Example]] = Counter()
        self._truth: dict[tuple[Evaluation, Address], list[tuple[Rows, list[Value]]]] = {}

    def played(self, example: Example) -> Played:
        if example not in self._played:
            self._played[example] = play(self._library, example)
        return self._played[example]

    def verdict(self, mutant: Mutant) -> Verdict:
        library = Mutated(self._library, self._name, mutant)
        try:
            programs = [program_for(library, library.ruleset(self._name).revisions[id]) for id in mutant.changes]
        except RuleError as failure:
            return Verdict("invalid", failure.problems[0].message)
        address = next(iter(mutant.changes.values())).address
        edited = {revisions(program): sites(program).get(address) for program in programs}
        near = [address[:n] for n in range(len(address), -1, -1)]
        cites = {id for at in near[:3] if (site := sites(programs[-1]).get(at)) for id in site.note.cites}

        def promise(example: Example) -> list[int]:
            """First those that noticed a neighbour, or carry the tag of a clause that the entry cites."""
            record = [self._noticed[at, example] for at in near]
            return [*record[:2], not cites.isdisjoint(example.tags), *record[2:], -len(example.steps)]

        for example in sorted(self._examples, key=promise, reverse=True):
            played = self.played(example)
            if not played.passed or not self._may_notice(played, mutant, edited):
                continue
            if not play(library, example, Rerun(played, self._name, address)).passed:
                self._noticed.update((at, example) for at in near)
                return Verdict("noticed", example.title)
        return Verdict("survived")

    def _may_notice(self, played: Played, mutant: Mutant, edited: dict[Address, Site | None]) -> bool:
        """A scenario need not run again if the edited formula gives it the very values that the true one did."""
        if played.scenario.replayed or (played.was_refused and not all(edited.values())):
            return True
        for evaluation, _ in played.batches:
            if any(r.ruleset == self._name and r.id in mutant.changes for r in evaluation.program.revisions):
                site = edited.get(revisions(evaluation.program))
                if not site or not site.node or self._differs(evaluation, site.address, site.node):
                    return True
        return False

    def _differs(self, evaluation: Evaluation, address: Address, edited: Node) -> bool:
        true = sites(evaluation.program)[address]
        assert true.node
        try:
            if (evaluation, address) not in self._truth:
                every = (true.rows(state) for state in states(evaluation, true.queue))
                self._truth[evaluation, address] = [(r, r.evaluate(true.node).to_list()) for r in every if r.size]
            in_a_queue = any(isinstance(node, Turn) for node in edited.walk())
            truth = self._truth[evaluation, address]
            return any(in_a_queue or rows.evaluate(edited).to_list() != values for rows, values in truth)
        except InputError:
            return True
