"""Whether an edit changes any value in a scenario's run. If it does not, the scenario cannot notice it."""

from congruo.authoring.coverage.sites import Address, sites, states
from congruo.authoring.mutation.reuse import reusing
from congruo.errors import InputError
from congruo.evaluation.columns.columnwise import Rows
from congruo.evaluation.columns.indexes import pairs
from congruo.evaluation.interpreter import Evaluation
from congruo.language.tree import Node, Turn
from congruo.language.values import Value
from congruo.rulesets.model import Program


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
