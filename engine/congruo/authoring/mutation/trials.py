"""Tries mutants against scenarios, at the least cost.

A mutant reuses the columns of the true run that its edit cannot affect. A scenario is not run again at all if the
edited formula gives the same values in it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

from congruo.authoring.coverage.sites import revisions, sites, states
from congruo.authoring.mutation.mutants import Mutant, mutated
from congruo.authoring.scenarios.features import Example, Status
from congruo.authoring.scenarios.inheritance import Inheritance
from congruo.authoring.scenarios.playing import Playthrough, play
from congruo.errors import InputError, RuleError
from congruo.evaluation.columnwise import Rows
from congruo.evaluation.indexes import pairs
from congruo.evaluation.interpreter import Evaluation, KnownValues, Options
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.run import Run, complete, prepare
from congruo.language.tree import Node, Turn
from congruo.language.values import Value
from congruo.rulesets.constructs import Address, Queue
from congruo.rulesets.dependencies import Component, table_component
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.model import Program
from congruo.rulesets.programs import usual_program
from congruo.snapshots.snapshot import Snapshot


class MutantVerdict(NamedTuple):
    """Whether the scenarios noticed one mutant.

    `by` is the title of the scenario that noticed the mutant, or why it does not compile.
    """

    status: Literal["noticed", "survived", "invalid"]
    by: str = ""


class MutantBench:
    """Holds each scenario as it ran on the true rules. One that fails there proves nothing, and is left out."""

    def __init__(self, library: Library, name: str, examples: Sequence[Example]) -> None:
        self.library, self.name, self.examples = library, name, examples
        self._played: dict[Example, Playthrough] = {}
        self._noticed: Counter[tuple[Address, Example]] = Counter()
        self._witnesses: dict[Evaluation, Witness] = {}

    def played(self, example: Example) -> Playthrough:
        if example not in self._played:
            self._played[example] = play(self.library, example)
        return self._played[example]

    def status(self, example: Example) -> Status:
        return "passed" if self.played(example).passed else "failed"

    def verdict(self, mutant: Mutant) -> MutantVerdict:
        library = mutated(self.library, self.name, mutant)
        try:
            for id in mutant.changes:
                self.program(library, id)
        except RuleError as failure:
            return MutantVerdict("invalid", failure.problems[0].message)
        example = self.noticed_by(library, mutant)
        return MutantVerdict("noticed", example.title) if example else MutantVerdict("survived")

    def program(self, library: Library, id: str) -> Program:
        return usual_program(library, library.ruleset(self.name).revisions[id])

    def noticed_by(self, library: Library, mutant: Mutant) -> Example | None:
        """Return a scenario that notices the mutant, whose rules are in `library`."""
        near = [mutant.address[:n] for n in range(len(mutant.address), -1, -1)]
        cites = set(_cites_along(library.ruleset(self.name).revisions[[*mutant.changes][-1]].text, mutant.address))

        def promise(example: Example) -> list[int]:
            """Rank first the scenarios that noticed a neighbour, or have the tag of a clause that the entry cites."""
            record = [self._noticed[at, example] for at in near]
            return [*record[:2], not cites.isdisjoint(example.tags), *record[2:], -len(example.steps)]

        for example in sorted(self.examples, key=promise, reverse=True):
            played = self.played(example)
            if played.passed and self.may_notice(library, played, mutant) and self.notices(library, played, mutant):
                self._noticed.update((at, example) for at in near)
                return example
        return None

    def notices(self, library: Library, played: Playthrough, mutant: Mutant) -> bool:
        """Say whether one scenario tells the edited rules from the true ones."""
        return not play(library, played.example, Rerun(played, self.name, mutant.address)).passed

    def may_notice(self, library: Library, played: Playthrough, mutant: Mutant) -> bool:
        """Say whether the edit changes anything that was worked out for a scenario. In doubt, it does."""
        if part := telling_part(mutant.address):
            return part in played.scenario.looked_at
        if played.scenario.replayed or "outlooks" in played.scenario.looked_at:
            return True
        if played.was_refused and mutant.address not in sites(self.program(library, next(iter(mutant.changes)))):
            return True
        for evaluation, refused in played.batches:
            true = evaluation.program
            for id in (each.id for each in true.revisions if each.ruleset == self.name and each.id in mutant.changes):
                program = self.program(library, id)
                witness = self._witnesses.setdefault(evaluation, Witness(evaluation, refused=refused))
                if revisions(program) != revisions(true) or witness.is_changed(program, mutant.address):
                    return True
        return False


def telling_part(address: Address) -> str | None:
    """Return the part of the rules that holds an edit, if only a step that asks for that part can see it."""
    match address:
        case ("findings", _, "because" as part, *_) | ("applies" | "totals" | "charts" | "outlooks" as part, *_):
            return part
    return None


def _cites_along(entry: Map, address: Address) -> Iterator[str]:
    for key in address:
        entry = entry.section(key)
        yield from entry.names("cites")


class RevisionBench:
    """Tries the mutants of one revision on its own scenarios, and then on those that it inherits."""

    def __init__(self, inheritance: Inheritance) -> None:
        self._inheritance, revision = inheritance, inheritance.revision
        self.examples = list(inheritance.homes)
        self._benches: dict[Revision, MutantBench] = {}
        for home in inheritance.lineage:
            own = [example for example in self.examples if inheritance.homes[example] is home]
            if own or home is revision:
                self._benches[home] = MutantBench(inheritance.library_with(home, revision), revision.ruleset, own)

    def status(self, example: Example) -> Status:
        status = self._benches[self._inheritance.homes[example]].status(example)
        return "retired" if status == "failed" and self._inheritance.why_retired(example) else status

    def verdict(self, mutant: Mutant) -> MutantVerdict:
        """Only the revision's own scenarios can notice its dates, or show that an edit does not compile."""
        change = mutant.changes[self._inheritance.revision.id]
        verdicts = (bench.verdict(replace(mutant, changes={home.id: change})) for home, bench in self._benches.items())
        own = next(verdicts)
        if own.status != "survived" or mutant.address[0] == "in_force":
            return own
        return next((each for each in verdicts if each.status == "noticed"), own)


def bench_for(
    library: Library, name: str, revision: str | None, examples: Sequence[Example]
) -> MutantBench | RevisionBench:
    if revision is None:
        return MutantBench(library, name, examples)
    return RevisionBench(Inheritance(library, library.ruleset(name).revision(revision), examples))


class Rerun:
    """Does the runs of one scenario again, in turn, with the rules of `ruleset` edited at `address`."""

    def __init__(self, played: Playthrough, ruleset: str, address: Address) -> None:
        self._attempts, self._ruleset, self._address = iter(played.scenario.attempts), ruleset, address

    def __call__(self, library: Library, name: str, snapshot: Snapshot, options: Options) -> Run:
        return complete(self.prepared(library, name, snapshot, options))

    def prepared(self, library: Library, name: str, snapshot: Snapshot, options: Options) -> Run:
        """Plan the next run, with the columns of the true run that still hold."""
        true = next(self._attempts).run
        if not true or name != self._ruleset or changes_the_loading(self._address):
            return prepare(library, name, snapshot, options)
        run = prepare(library, name, true.snapshot, options)
        if len(run.batches) == 1:
            [batch], earlier = run.batches, true.evaluation(true.batches[0])
            run.start_from(batch, reusing(batch.program, earlier, self._address))
        return run


def reusing(program: Program, true: Evaluation, address: Address) -> Evaluation:
    """Return an evaluation of `program`, which is that of `true` edited at `address`."""
    affected = affected_by(true.program, address)

    def holds(component: Component) -> bool:
        return component.kind not in ("queue", "calendar") and component not in affected

    return Evaluation(program, true.inputs, true.options, KnownValues(true, holds))


def changes_the_loading(address: Address) -> bool:
    """Say whether an edit may change how a run is planned, or how its tables are read and fed."""
    return address[0] in ("in_force", "units", "uses") or (address[0] != "rules" and address[2:3] == ("columns",))


@lru_cache(maxsize=16)
def affected_by(program: Program, address: Address) -> set[Component]:
    """Return the component that holds the edit, and all that need it. Nothing needs an alert or a finding."""
    match address:
        case ("rules", table, name, *_):
            edited = Component("column", table, name)
        case ("inputs" | "tables", table, "links", name, *_):
            edited = Component("link", table, name)
        case ("inputs" | "tables", table, *_):
            edited = table_component(table)
        case ("parameters", name, *_):
            edited = Component("parameter", "", name)
        case ("readings", name, *_):
            edited = Component("reading", "", name)
        case ("calendars", name, *_):
            edited = Component("calendar", "", name)
        case _:
            return set()
    return program.dependencies.built_on([edited])


class Witness:
    """One true evaluation, and what its formulas gave. In doubt, it says that an edit changes something."""

    def __init__(self, true: Evaluation, *, refused: bool) -> None:
        self._true, self._refused = true, refused
        self._values: dict[Address, list[tuple[Rows, list[Value]]]] = {}

    def is_changed(self, mutated: Program, address: Address) -> bool:
        site = sites(mutated).get(address)
        try:
            if site and site.node:
                return self._formula_differs(address, site.node)
            if self._refused or changes_the_loading(address):
                return True
            true, edited = (_part(each, address) for each in (self._true, reusing(mutated, self._true, address)))
        except InputError:
            return True
        return true is None or true != edited

    def _formula_differs(self, address: Address, edited: Node) -> bool:
        site = sites(self._true.program)[address]
        assert site.node
        if address not in self._values:
            every = (site.rows(state) for state in states(self._true, site.queue))
            self._values[address] = [(rows, rows.evaluate(site.node).to_list()) for rows in every if rows.size]
        needs_queue = any(isinstance(node, Turn) for node in edited.walk())
        return any(needs_queue or rows.evaluate(edited).to_list() != values for rows, values in self._values[address])


def _part(evaluation: Evaluation, address: Address) -> object:
    """Return all that a run can see of an edited order, match, message or list of codes, or None if in doubt."""
    program = evaluation.program
    queues = {key: column.body for key, column in program.columns.items() if isinstance(column.body, Queue)}
    match address:
        case ("rules", table, name, "order") if (table, name) in queues:
            return evaluation.rows(table).order(queues[table, name].order).to_list()
        case ("rules", table, name, _) if not any((table, name) in queue.state for queue in queues.values()):
            return evaluation.column(table, name).to_list()
        case ("refusals" | "warnings" | "notes" as section, name, "message"):
            return alerts.raised(evaluation, {name: getattr(program, section)[name]}).rows()
        case (_, table, "links", name, _):
            step = program.links[table, name].step
            found = pairs(evaluation.matching(step)) if step.many else [evaluation.index(step)]
            return [index if index is None else index.to_list() for index in found]
    return None
