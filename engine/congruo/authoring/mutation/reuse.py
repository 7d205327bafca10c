"""A mutant's run that takes from the true run every column, link and table that the edit cannot affect."""

from functools import lru_cache

from congruo.authoring.coverage.sites import Address
from congruo.authoring.scenarios.playing import Playthrough
from congruo.evaluation.interpreter import Evaluation, KnownValues, Options
from congruo.evaluation.proofs.dependencies import Component
from congruo.evaluation.runs.run import Run, complete, prepare
from congruo.rulesets.compiling.compiler import Compiler
from congruo.rulesets.compiling.graph import Graph, Part
from congruo.rulesets.loading.library import Library
from congruo.rulesets.model import Program
from congruo.snapshots import Snapshot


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
