"""The row evaluator: a typed tree to a Python function of one row, on exact decimals."""

from collections.abc import Callable
from decimal import DecimalException
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, cast

import polars as pl

from congruo.errors import Cell, InputError
from congruo.language.tree import (
    OUT_OF_RANGE,
    TOO_LARGE,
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
    Step,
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
        case [a, b, c]:
            return lambda row: form(a(row), b(row), c(row))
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
    return TOO_LARGE if isinstance(fault, DecimalException) else OUT_OF_RANGE


Lookup = Callable[[int], Value]

_LISTED = 50_000
"""Up to this many row numbers or answers become a list in a millisecond."""


def lookup(column: pl.Series) -> Lookup:
    """Return a function from a row's number to its value. Polars is slow to give one value, so recent ones are kept."""
    if column.dtype in (pl.UInt32, pl.Boolean) and len(column) <= _LISTED:
        return column.to_list().__getitem__
    return lru_cache(2**16)(column.item)


class RowEvaluator(Functions):
    """Reads the evaluation's kept columns. It keeps each function that it makes, and each column and link it reads."""

    def __init__(self, evaluation: "Evaluation") -> None:
        super().__init__(evaluation)
        self.column: Callable[[str, str], Lookup] = cache(lambda table, name: lookup(evaluation.column(table, name)))
        self._functions: dict[Node, Function] = {}
        self._routes: dict[tuple[Path, ...], tuple[Path, Lookup | None]] = {}
        self._members: dict[Step, tuple[Lookup, Callable[[int], list[int]]]] = {}

    def function(self, node: Node) -> Function:
        if node not in self._functions:
            self._functions[node] = self.wrapped(node, super().function(node))
        return self._functions[node]

    def wrapped(self, node: Node, function: Function) -> Function:
        """Make a node's function raise an error that names its formula and its row, where it has no value."""
        if isinstance(node, Constant | Global | Ref | Choice | Shortcut):
            return function

        def guarded(row: Row) -> Value:
            try:
                return function(row)
            except ArithmeticError as fault:
                raise self.failure(node, row, fault) from None

        return guarded

    def failure(self, node: Node, row: Row, fault: ArithmeticError) -> InputError:
        return self.evaluation.fault(node.span, reason(fault), row.get(()))

    def reader(self, node: Node) -> Function:
        match node:
            case Ref(path=path, column=None):
                return lambda row: self.follow(row, path) is not None
            case Ref(path=(), table=table, column=str(name)):
                return lambda row: None if (n := row[()]) is None else self.column(table, name)(n)
            case Ref(path=path, table=table, column=str(name)):
                return lambda row: None if (n := self.follow(row, path)) is None else self.column(table, name)(n)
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
        if (step := path[-1]) not in self._members:
            self._members[step] = lookup(self.evaluation.matching(step).ours), self.evaluation.members(step)
        (ids, find), own = self._members[step], self.follow(row, path[:-1])
        return [] if own is None or (id := ids(own)) is None else find(id)

    def follow(self, row: Row, path: Path) -> int | None:
        """Return the row that a path leads to. The way starts from the longest part of the path that is pinned."""
        if not (route := self._routes.get(key := (path, *row))):
            n = max(n for n in range(len(path) + 1) if path[:n] in row)
            rest = self.evaluation.followed(path[n:])
            route = self._routes[key] = path[:n], None if rest is None else lookup(rest)
        start, index = route
        number = row[start]
        return index(number) if index and number is not None else number

    def cell(self, table: str, row: int, column: str | None = None) -> Cell | None:
        """Return the first input row behind a row: its parent's, or for a group its first member's."""
        origin = self.evaluation.program.tables[table].origin
        if isinstance(origin, Input):
            known = column in [field.name for field in origin.fields]
            return self.evaluation.loaded(origin).cell(row, column if known else None)
        for step in origin.to_sources(self.evaluation.program, table):
            rows = self.members({(): row}, (step,)) if step.many else [self.follow({(): row}, (step,))]
            if rows and rows[0] is not None and (cell := self.cell(step.target, rows[0], column)):
                return cell
        return None


def key_of(evaluation: "Evaluation", table: str, row: int) -> dict[str, str]:
    """Return the values that tell a row from the others of its table."""
    evaluator, program = RowEvaluator(evaluation), evaluation.program
    return {
        name: plain(evaluator.function(node)({(): row}), program.zone) for name, node in program.keys[table].items()
    }


def cell_of(evaluation: "Evaluation", table: str, row: int, column: str | None = None) -> Cell | None:
    return RowEvaluator(evaluation).cell(table, row, column)
