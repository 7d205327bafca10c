"""The row evaluator: a typed tree to a Python function of one row, on exact decimals."""

from collections.abc import Callable
from decimal import DecimalException
from typing import TYPE_CHECKING, Any, cast

from congruo.errors import Cell
from congruo.language.tree import (
    Aggregate,
    Call,
    Choice,
    Constant,
    FaultError,
    Global,
    Node,
    Path,
    Previous,
    Ref,
    Shortcut,
    Turn,
)
from congruo.language.values import Value, plain
from congruo.rulesets.model import Cases, Input

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Evaluation

Function = Callable[[Any], Value]
Row = dict[Path, int | None]
"""The row that a formula is about, under `()`, and the rows that some paths are pinned to."""


class Functions:
    """Turns formulas into functions of a row. A subclass says what a row is, and how to read other rows from it."""

    def __init__(self, evaluation: "Evaluation") -> None:
        self.evaluation = evaluation

    def function(self, node: Node) -> Function:
        match node:
            case Constant() | Global():
                value = node.value if isinstance(node, Constant) else self.evaluation.global_value(node)
                return lambda row: value
            case Call():
                return _applied(node.form.row, [self.function(operand) for operand in node.operands])
            case Choice():
                condition, then, otherwise = map(self.function, node.children)
                return lambda row: then(row) if condition(row) else otherwise(row)
            case Shortcut():
                return _shortcut(node.operator, *map(self.function, node.children))
        return self.reader(node)

    def reader(self, node: Node) -> Function:
        """Return the function of a `Ref`, an `Aggregate`, a `Previous` or a `Turn`."""
        raise NotImplementedError

    def body(self, body: Node | Cases) -> Function:
        if isinstance(body, Node):
            return self.function(body)
        cases = [(str(case.note.name), self.function(case.when)) for case in body.cases]
        if body.mode == "every":
            return lambda row: ";".join([code for code, when in cases if when(row)]) or None
        return lambda row: next((code for code, when in cases if when(row)), None)


def _applied(form: Callable[..., Value], operands: list[Function]) -> Function:
    match operands:
        case [a]:
            return lambda row: form(a(row))
        case [a, b]:
            return lambda row: form(a(row), b(row))
    return lambda row: form(*[operand(row) for operand in operands])


def _shortcut(operator: str, left: Function, right: Function) -> Function:
    if operator == "and":
        return lambda row: left(row) and right(row)
    if operator == "or":
        return lambda row: left(row) or right(row)
    return lambda row: right(row) if (value := left(row)) is None else value


def reason(fault: ArithmeticError) -> str:
    """Return the clause that says why a formula has no value."""
    if isinstance(fault, FaultError):
        return cast(str, fault.args[0])
    return "the result is too large" if isinstance(fault, DecimalException) else "the date is out of range"


class RowEvaluator(Functions):
    """Reads the evaluation's kept columns. `seen` holds the last value of each node that was evaluated."""

    def __init__(self, evaluation: "Evaluation") -> None:
        super().__init__(evaluation)
        self.seen: dict[Node, Value] = {}

    def function(self, node: Node) -> Function:
        inner = super().function(node)

        def watched(row: Row) -> Value:
            try:
                value = self.seen[node] = inner(row)
            except ArithmeticError as fault:
                raise self.evaluation.fault(node.span, reason(fault), row.get(())) from None
            return value

        return watched

    def reader(self, node: Node) -> Function:
        match node:
            case Ref(column=None):
                return lambda row: self.follow(row, node.path) is not None
            case Ref(column=str(name)):
                return lambda row: (
                    None if (n := self.follow(row, node.path)) is None else self.evaluation.column(node.table, name)[n]
                )
            case Previous():
                return lambda row: self.evaluation.previous(node)[row[()]]
            case Turn():
                return lambda row: self._turn(node, row[()])
        assert isinstance(node, Aggregate)
        return lambda row: node.form.row(terms) if (terms := [v for _, v in self.terms(node, row)]) else node.empty

    def _turn(self, node: Turn, row: int) -> Value:
        values, faults = self.evaluation.turn(node)
        if row in faults:
            raise FaultError(faults[row])
        return values[row]

    def terms(self, node: Aggregate, row: Row) -> list[tuple[Row, Value]]:
        term, where = self.function(node.term), node.where and self.function(node.where)
        rows = ({**row, node.path: member} for member in self.members(row, node.path))
        return [(each, term(each)) for each in rows if not where or where(each)]

    def members(self, row: Row, path: Path) -> list[int]:
        """Return the rows that the last link of `path` matches."""
        matching, own = self.evaluation.matching(path[-1]), self.follow(row, path[:-1])
        id = None if own is None else matching.ours[own]
        return [] if id is None else self.evaluation.members(path[-1])(id)

    def follow(self, row: Row, path: Path) -> int | None:
        if path in row:
            return row[path]
        own, index = self.follow(row, path[:-1]), self.evaluation.index(path[-1])
        return own if own is None or index is None else index[own]


def key_of(evaluation: "Evaluation", table: str, row: int) -> dict[str, str]:
    evaluator, program = RowEvaluator(evaluation), evaluation.program
    return {name: plain(evaluator.function(n)({(): row}), program.zone) for name, n in program.keys[table].items()}


def cell_of(evaluation: "Evaluation", table: str, row: int, column: str | None = None) -> Cell | None:
    """Return the first input row behind a row: its parent's, or for a group its first member's."""
    origin, evaluator = evaluation.program.tables[table].origin, RowEvaluator(evaluation)
    if isinstance(origin, Input):
        known = any(field.name == column for field in origin.fields)
        return evaluation.loaded(origin).cell(row, column if known else None)
    for step in origin.to_sources(evaluation.program, table):
        rows = evaluator.members({(): row}, (step,)) if step.many else [evaluator.follow({(): row}, (step,))]
        if rows and rows[0] is not None and (cell := cell_of(evaluation, step.target, rows[0], column)):
            return cell
    return None
