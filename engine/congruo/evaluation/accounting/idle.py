"""The input rows that play no part in one evaluation, and what the formulas say about when a row counts."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from congruo.evaluation.indexes import filled, inverse, numbers, pick, present, rows_where
from congruo.evaluation.interpreter import Evaluation
from congruo.language.tree import Aggregate, Call, Global, Node, Path, Ref, Shortcut
from congruo.rulesets.constructs import Link
from congruo.rulesets.loading.translations import label
from congruo.rulesets.model import Program


class LatestByTime(NamedTuple):
    """A `latest` link that goes by a time column of an input. `to_input` leads from the link's target to that input."""

    link: Link
    to_input: Path
    table: str
    column: str


class Timing:
    """Works out from the formulas which input rows exist only from some instant on.

    `arrivals` holds, for each input whose rows count only from some time on, the column of that time.
    """

    def __init__(self, program: Program) -> None:
        self._program = program
        formulas = [column.body for column in program.columns.values() if isinstance(column.body, Node)]
        self._aggregates = [node for formula in formulas for node in formula.walk() if isinstance(node, Aggregate)]
        self._sums = [each for each in self._aggregates if each.name == "sum"]
        self.replacements = list(self._replacements())
        self.arrivals = {each.table: each.column for each in self.replacements if self._waits(each)}
        conditions = [table.origin.where for table in program.tables.values() if table.origin.filtered]
        for condition in [*conditions, *(each.where for each in self._aggregates)]:
            for time in _times_up_to_now(condition):
                if time.table in program.inputs and self._is_always_tested(time.table):
                    self.arrivals[time.table] = str(time.column)

    def is_judged(self, table: str) -> bool:
        """Whether the rows of some output are made from those of this input."""
        return any(self._reaches(output.table, table) for output in self._program.outputs.values())

    def _replacements(self) -> Iterator[LatestByTime]:
        """Where rows are also added up, an earlier one still counts."""
        for link in self._program.links.values():
            if link.kind != "latest" or not link.order or link.order[0].descending:
                continue
            time, table = link.order[0].node, link.step.target
            to_input: Path = ()
            while parent := self._program.tables[table].origin.filtered:
                table, to_input = parent.target, (*to_input, parent)
            is_summed = any(self._reaches(each.path[-1].target, table) for each in self._sums)
            if self._is_input_time(time) and isinstance(time, Ref) and time.table == table and not is_summed:
                yield LatestByTime(link, to_input, table, str(time.column))

    def _is_input_time(self, node: Node) -> bool:
        spec = self._program.inputs.get(node.table) if isinstance(node, Ref) else None
        return bool(spec and any(f.name == getattr(node, "column", None) and f.kind == "time" for f in spec.fields))

    def _waits(self, replacement: LatestByTime) -> bool:
        """Whether the link takes only the rows up to a time that follows `now`."""
        return any(
            early.table == replacement.table and early.column == replacement.column and self._follows_now(limit)
            for early, limit in _limits(replacement.link.where)
        )

    def _follows_now(self, node: Node) -> bool:
        """Whether it is `now`, or a column that is worked out from it."""
        if isinstance(node, Ref) and node.column:
            body = self._program.columns[node.table, node.column].body
            return isinstance(body, Node) and any(map(_is_now, body.walk()))
        return _is_now(node)

    def _is_always_tested(self, table: str) -> bool:
        """Whether no output shows, and no sum adds, a row of this input that is later than now."""
        shown = [output.table for output in self._program.outputs.values()]
        summed = [each.path[-1].target for each in self._sums if not _tests(each.where, table)]
        return not any(self._reaches(start, table, untested=True) for start in (*shown, *summed))

    def _reaches(self, start: str, table: str, *, untested: bool = False) -> bool:
        """Whether the rows of `start` are made from those of `table`, and if asked, with no test of their time."""
        origin = self._program.tables[start].origin
        if untested and origin.filtered and _tests(origin.where, table):
            return False
        links = (link for link in self._program.links.values() if link.kind == "parent" and link.step.table == start)
        return start == table or any(self._reaches(link.step.target, table, untested=untested) for link in links)


def _is_now(node: Node) -> bool:
    return isinstance(node, Global) and node.kind == "now"


def _tests(condition: Node | None, table: str) -> bool:
    return any(time.table == table for time in _times_up_to_now(condition))


def _times_up_to_now(condition: Node | None) -> list[Ref]:
    return [early for early, limit in _limits(condition) if _is_now(limit)]


def _limits(condition: Node | None) -> Iterator[tuple[Ref, Node]]:
    """Each time column that the condition holds to a limit, wherever both are known."""
    match condition:
        case Shortcut(operator="and"):
            yield from _limits(condition.left)
            yield from _limits(condition.right)
        case Shortcut(operator="or", left=Call(name="is missing")):
            yield from _limits(condition.right)
        case Call(name="<=" | "<", operands=(Ref() as early, limit)) if early.type.kind == "time":
            yield early, limit
        case Call(name=">=" | ">", operands=(limit, Ref() as early)) if early.type.kind == "time":
            yield early, limit


LATER, REPLACED, NOT_IN_FORCE = "later than --at", "replaced", "not in force"


class Tie(NamedTuple):
    """Rows that were replaced by a row with the same time in `column`: the first of them `loser` by `winner`."""

    column: str
    rows: int
    loser: int
    winner: int


class IdleRows:
    """The rows of one input that played no part in a result. Each is counted under the first reason that fits."""

    def __init__(self, evaluation: Evaluation, timing: Timing, table: str) -> None:
        self._evaluation, self._timing, self._table = evaluation, timing, table
        self._losers = self._find_losers([each for each in timing.replacements if each.table == table])

    def counts(self) -> dict[str, int]:
        counts: dict[str, int] = {}
        is_counted = filled(False, self._evaluation.size(self._table), pl.Boolean)
        for reason, rows in self._reasons():
            if len(fresh := rows.filter(~is_counted[rows])):
                counts[reason] = counts.get(reason, 0) + len(fresh)
                is_counted.scatter(fresh, True)
        return counts

    def tie(self) -> Tie | None:
        if self._losers is None or (tied := self._losers.filter("is_tied")).is_empty():
            return None
        return Tie(tied["column"][0], len(tied), tied["row"][0], tied["winner"][0])

    def _reasons(self) -> Iterator[tuple[str, pl.Series]]:
        evaluation, at = self._evaluation, self._evaluation.options.at
        if at and (column := self._timing.arrivals.get(self._table)):
            yield LATER, rows_where(evaluation.column(self._table, column) > at)
        for name, omission in evaluation.program.left_out.items():
            if omission.table == self._table:
                reason = omission.note.says or label(name, omission.note.name)
                yield reason, rows_where(evaluation.rows(self._table).evaluate(omission.when))
        if self._losers is not None:
            yield REPLACED, self._losers.filter("is_replaced")["row"]
            yield NOT_IN_FORCE, self._losers["row"]

    def _find_losers(self, replacements: list[LatestByTime]) -> pl.DataFrame | None:
        """The rows that some link had on offer and none chose, each with the row that was chosen in its place."""
        evaluation = self._evaluation
        is_chosen = filled(False, evaluation.size(self._table), pl.Boolean)
        frames = []
        for link, to_input, _, column in replacements:
            in_input = evaluation.rows(link.step.target).follow(to_input)
            index = evaluation.index(link.step)
            assert index is not None
            choosing, chosen = present(index)
            is_chosen.scatter(chosen if in_input is None else pick(in_input, chosen), True)
            passed_over = rows_where(inverse(chosen, evaluation.size(link.step.target)).is_null())
            if len(passed_over):
                matching = evaluation.matching(link.step)
                ids = matching.ours[choosing]
                winners = pick(inverse(ids, matching.size, chosen), pick(matching.theirs, passed_over))
                in_input = numbers(len(is_chosen)) if in_input is None else in_input
                frames.append(self._compared(pick(in_input, passed_over), pick(in_input, winners), column))
        if not frames:
            return None
        losers = pl.concat(frames).sort("is_replaced", descending=True, maintain_order=True)
        return losers.filter(~pick(is_chosen, losers["row"])).unique("row", keep="first").sort("row")

    def _compared(self, rows: pl.Series, winners: pl.Series, column: str) -> pl.DataFrame:
        times = self._evaluation.column(self._table, column)
        own, winning = pick(times, rows), pick(times, winners)
        has_winner = winners.is_not_null()
        return pl.DataFrame(
            {
                "column": filled(column, len(rows), pl.String),
                "row": rows,
                "winner": winners,
                "is_replaced": has_winner & (own.is_null() | (own <= winning).fill_null(False)),
                "is_tied": has_winner & own.eq_missing(winning),
            }
        )
