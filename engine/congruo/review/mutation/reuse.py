"""A mutant's run that takes from the true run every column, link and table that the edit cannot affect."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar, cast

from congruo.evaluation.interpreter import Evaluation, Options
from congruo.evaluation.run import Run, complete, prepare
from congruo.review.scenarios.playing import Playthrough
from congruo.review.scenarios.sites import Address
from congruo.rulesets.compiler import Compiler
from congruo.rulesets.graph import Graph, Part
from congruo.rulesets.library import Library
from congruo.rulesets.model import Program
from congruo.snapshots import Snapshot

T = TypeVar("T")

# The graph's kind of part for each kind of thing that an evaluation keeps. A queue's outcome is not reused.
_PARTS = {"table": "table", "column": "column", "link": "link", "matching": "link", "parameter": "parameters"}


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
            run._last = (batch, Reusing(batch.program, earlier, self._address))
        return complete(run)


class Reusing(Evaluation):
    """`program` is that of `true`, edited at `address`."""

    def __init__(self, program: Program, true: Evaluation, address: Address) -> None:
        super().__init__(program, true.inputs, true.options)
        self._true, self._affected = true, _affected(true.program, address)

    def _once(self, key: tuple[str, str, str], compute: Callable[[], T]) -> T:
        kind, table, name = key
        if kind in _PARTS and key in self._true._kept:
            part = (_PARTS[kind], name) if kind in ("table", "parameter") else (_PARTS[kind], table, name)
            if part not in self._affected and ("table", table) not in self._affected:
                return cast(T, self._true._kept[key])
        return super()._once(key, compute)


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
