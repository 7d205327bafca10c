"""Shortcuts for trying a mutant: reusing the true run, and telling beforehand that an edit changes no value in it."""

from functools import lru_cache

from congruo.authoring.coverage.sites import sites, states
from congruo.authoring.scenarios.playing import Playthrough
from congruo.errors import InputError
from congruo.evaluation.columns.columnwise import Rows
from congruo.evaluation.columns.indexes import pairs
from congruo.evaluation.interpreter import Evaluation, KnownValues, Options
from congruo.evaluation.proofs.dependencies import Component
from congruo.evaluation.runs.run import Run, complete, prepare
from congruo.language.tree import Node, Turn
from congruo.language.values import Value
from congruo.rulesets.compiling.compiler import Compiler
from congruo.rulesets.compiling.graph import Graph, Part
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.library import Library
from congruo.rulesets.model import Program
from congruo.snapshots.snapshot import Snapshot


class Rerun:
    """Does the runs of one scenario again, in turn, with the rules of `ruleset` edited at `address`."""

    def __init__(self, played: Playthrough, ruleset: str, address: Address) -> None:
        self._attempts, self._ruleset, self._address = iter(played.scenario.attempts), ruleset, address

    def __call__(self, library: Library, name: str, snapshot: Snapshot, options: Options) -> Run:
        true = next(self._attempts).run
        if not true or name != self._ruleset or self._address[0] == "in_force" or self._address[2:3] == ("columns",):
            return complete(prepare(library, name, snapshot, options))
        run = prepare(library, name, true.snapshot, options)
        if len(run.batches) == 1:
            [batch], earlier = run.batches, true.evaluation(true.batches[0])
            run.start_from(batch, reusing(batch.program, earlier, self._address))
        return complete(run)


def reusing(program: Program, true: Evaluation, address: Address) -> Evaluation:
    """An evaluation of `program`, which is that of `true` edited at `address`."""
    affected = _affected(true.program, address)
    return Evaluation(program, true.inputs, true.options, KnownValues(true, lambda each: _unaffected(each, affected)))


def _unaffected(component: Component, affected: set[Part]) -> bool:
    """A queue's turns and a calendar are always worked out again."""
    match component.kind:
        case "table":
            return ("table", component.name) not in affected
        case "parameter":
            return ("parameters", component.name) not in affected
        case "column" | "link":
            return affected.isdisjoint([tuple(component), ("table", component.table)])
    return False


@lru_cache(maxsize=16)
def _affected(program: Program, address: Address) -> set[Part]:
    """The part that holds the edit, and all that need it, directly or not."""
    section, *names = address
    edited: Part = (section, names[0])
    if section == "rules":
        edited = ("column", *names[:2])
    elif section in ("inputs", "tables"):
        edited = ("link", names[0], names[2]) if names[1] == "links" else ("table", names[0])
    # A queue's `before` and `after` depend on its formulas, and not on its column.
    affected = {edited, ("admit", *edited[1:])}
    needs = _graph(program).needs
    while more := {part for part in needs.keys() - affected if not affected.isdisjoint(needs[part])}:
        affected |= more
    return affected


@lru_cache(maxsize=16)
def _graph(program: Program) -> Graph:
    day = max((revision.days[0] for revision in program.revisions if revision.days), default=None)
    compiler = Compiler(program.library, program.revisions[0], day)
    compiler.compile()
    return compiler.graph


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
            if self._refused:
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
    """All that the rest of a run can see of an edited order, match or list of codes. None if there is no telling."""
    program = evaluation.program
    match address:
        case ("rules", table, name, "order") if (table, name) in program.queues:
            return evaluation.rows(table).order(program.queues[table, name].order).to_list()
        case ("rules", table, name, _) if not any((table, name) in queue.state for queue in program.queues.values()):
            return evaluation.column(table, name).to_list()
        case (_, table, "links", name, _):
            step = program.links[table, name].step
            found = pairs(evaluation.matching(step)) if step.many else [evaluation.index(step)]
            return [index if index is None else index.to_list() for index in found]
    return None
