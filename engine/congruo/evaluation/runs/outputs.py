"""A program's results: its output tables in their order, the rows that its findings pick out, and its totals."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Context, Decimal
from functools import reduce
from itertools import accumulate, pairwise

import polars as pl

from congruo.evaluation.indexes import Index, encode, inverse, numbers, pick, rows_where, sorting
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs.deciding import clauses_column
from congruo.fixed import fixed
from congruo.language.tree import Step
from congruo.language.values import naturally_ranked
from congruo.rulesets.model import Finding, Input, Output, Total
from congruo.snapshots.loaded import ROW
from congruo.snapshots.table import Spool

INDEX, SIZE, UNIT = "_index", "_size", "_unit"


def output_table(evaluation: Evaluation, output: Output) -> pl.DataFrame:
    """Return an output's rows, in the order of its table."""
    rows = evaluation.rows(output.table)
    frame = pl.DataFrame({name: rows.evaluate(node) for name, node in output.columns.items()})
    if output.clauses and evaluation.options.clauses:
        frame = frame.with_columns(clauses=clauses_column(rows, output.clauses))
    if pl.Datetime in frame.dtypes:
        frame = frame.with_columns(pl.selectors.datetime().dt.convert_time_zone(evaluation.program.zone))
    return frame


def found(evaluation: Evaluation, finding: Finding, order: Index) -> pl.DataFrame:
    """The numbers of a finding's rows in its output, each with its size and the unit of that."""
    rows = evaluation.rows(evaluation.program.outputs[finding.output].table)
    index = rows_where(pick(rows.evaluate(finding.when), order))
    size = rows.take(index if order is None else order.gather(index)).evaluate(finding.size) if finding.size else None
    unit = finding.size.type.symbol if finding.size else ""
    return pl.DataFrame({INDEX: index}).with_columns(pl.lit(size).alias(SIZE), pl.lit(unit).alias(UNIT))


def output_order(evaluation: Evaluation, output: Output) -> Index:
    """The rows of the output's table, in the order in which the output has them."""
    keys = sort_keys(evaluation, output)
    if keys.is_empty():
        return None
    first = keys.to_series()
    is_enough = first.dtype != pl.String and pl.String in keys.dtypes and first.n_unique() == len(first)
    ranks = [first] if is_enough else [naturally_ranked(column) for column in keys]  # texts are slow to rank
    order = _by_distinct_keys(ranks)
    order = sorting(ranks, [False] * len(ranks)) if order is None else order
    return None if order.is_sorted() else order


def _by_distinct_keys(keys: list[pl.Series]) -> Index:
    """Several keys that tell all the rows apart give each its place, with no sorting."""
    if len(keys) == 1:
        return None
    [ids], size = encode(
        [[key.cast(pl.UInt32) if key.dtype.is_unsigned_integer() else key for key in keys]], [len(keys[0])]
    )
    order = inverse(ids, size).drop_nulls()
    return order if len(order) == len(ids) else None


def sort_keys(evaluation: Evaluation, output: Output) -> pl.DataFrame:
    """The columns of the output's `order`, and then those that give each row its place in its table."""
    rows = evaluation.rows(output.table)
    keys = {name: rows.evaluate(output.columns[name]) for name in output.order}
    for name, column in places(evaluation, output.table):
        if name not in keys or not keys[name].equals(column):
            keys[f"place {len(keys)} by {name}"] = column
    return pl.DataFrame(keys)


def in_order(keys: Iterable[pl.Series]) -> pl.Series:
    """Row numbers in the order of these keys, where `UP_2` comes before `UP_10`.

    Each key is made small before the next is taken, since a long history has millions of rows.
    """
    ranks = [naturally_ranked(column).shrink_dtype() for column in keys]
    return sorting(ranks, [False] * len(ranks))


def places(evaluation: Evaluation, table: str) -> Iterator[tuple[str, pl.Series]]:
    """Named columns that sort a table's rows in the same way, whichever days are judged with them."""
    origin = evaluation.program.tables[table].origin
    if isinstance(origin, Input):
        yield ROW, evaluation.loaded(origin).frame[ROW]
    elif origin.parents:
        for parent in origin.parents:
            yield from _places_through(evaluation, parent)
    elif origin.by:
        yield from ((name, evaluation.column(table, name)) for name in origin.by)
    else:
        yield ROW, numbers(evaluation.size(table))


def _places_through(evaluation: Evaluation, parent: Step) -> Iterator[tuple[str, pl.Series]]:
    index = evaluation.index(parent)
    return ((name, pick(column, index)) for name, column in places(evaluation, parent.target))


_EXACT = Context(prec=100)


@fixed()
class Tally:
    """A sum over some `rows`. `known` is the whole only if none of them is `unvalued`. Ledgers store these fields."""

    known: Decimal
    rows: int
    unvalued: int

    @property
    def is_unknown(self) -> bool:
        """Whether it has rows, and not one of them has a value."""
        return 0 < self.rows == self.unvalued


def added(tallies: Iterable[Tally]) -> Tally:
    parts = list(tallies)
    known = reduce(_EXACT.add, (each.known for each in parts), Decimal(0))
    return Tally(known, sum(each.rows for each in parts), sum(each.unvalued for each in parts))


def widened(terms: pl.Series) -> pl.Series:
    """Polars lets a sum of integers wrap."""
    return terms if terms.dtype == pl.Decimal else terms.cast(pl.Decimal(38, 0))


def tally_of(evaluation: Evaluation, total: Total) -> Tally:
    program = evaluation.program
    rows = evaluation.rows(program.table_of(total.finding))
    terms = rows.take(rows_where(rows.evaluate(program.findings[total.finding].when))).evaluate(total.term)
    return Tally(Decimal(widened(terms).sum()), len(terms), terms.null_count())


class Tables(Mapping[str, pl.DataFrame]):
    """A run's tables by name, each kept in parts.

    Looking a table up loads it whole. The other methods hold one part at a time.
    """

    def __init__(self, frames: Mapping[str, pl.DataFrame] | None = None) -> None:
        self._parts: dict[str, list[pl.DataFrame | pl.LazyFrame]] = {}
        self._heights: dict[str, list[int]] = {}
        self._empty: dict[str, pl.DataFrame] = {}
        self._spool = Spool()
        for name, frame in (frames or {}).items():
            self.add(name, frame)

    def add(self, name: str, frame: pl.DataFrame, on_disk: bool = False) -> None:
        self._parts.setdefault(name, []).append(self._spool.put(frame) if on_disk else frame)
        self._heights.setdefault(name, []).append(len(frame))
        earlier = [self._empty[name]] if name in self._empty else []
        self._empty[name] = pl.concat([*earlier, pl.DataFrame(schema=frame.schema)], how="diagonal_relaxed")

    def __getitem__(self, name: str) -> pl.DataFrame:
        return pl.concat(self.parts(name))

    def __setitem__(self, name: str, frame: pl.DataFrame) -> None:
        self._parts[name], self._heights[name], self._empty[name] = [frame], [len(frame)], frame.clear()

    def __contains__(self, name: object) -> bool:
        return name in self._parts

    def __iter__(self) -> Iterator[str]:
        return iter(self._parts)

    def __len__(self) -> int:
        return len(self._parts)

    def __or__(self, other: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
        return {**self, **other}

    def reorder(self, name: str, index: pl.Series, on_disk: bool) -> None:
        """Put the rows with these numbers in this order, one part at a time."""
        starts = [0, *accumulate(self._heights[name])]
        frames = (self.take(name, index[start:end]) for start, end in pairwise(starts))
        self._parts[name] = [self._spool.put(frame) if on_disk else frame for frame in frames]

    def height(self, name: str) -> int:
        return sum(self._heights[name])

    def parts(self, name: str) -> Iterator[pl.DataFrame]:
        """At least one, and all with the same columns, even where revisions differ."""
        for part in self._parts[name]:
            if isinstance(part, pl.DataFrame) and len(self._parts[name]) == 1:
                yield part
            else:
                yield self._aligned(name, part).collect()

    def scan(self, name: str) -> pl.LazyFrame:
        """It can be read for as long as these tables are kept."""
        return pl.concat([self._aligned(name, part) for part in self._parts[name]], parallel=False)

    def take(self, name: str, index: pl.Series, columns: Sequence[str] | None = None) -> pl.DataFrame:
        """The rows with these numbers, in this order."""
        names = list(columns or self._empty[name].columns)
        if len(self._parts[name]) == 1:
            return self[name][names][index]
        wanted, found = index.cast(pl.Int64).sort(), [self._empty[name][names]]
        starts = [0, *accumulate(self._heights[name])]
        for part, start, end in zip(self._parts[name], starts, starts[1:], strict=False):
            if len(ours := wanted.filter(wanted.is_between(start, end, closed="left"))):
                found.append(self._aligned(name, part).select(names).collect()[ours - start])
        return pl.concat(found)[index.arg_sort().arg_sort()]

    def _aligned(self, name: str, part: pl.DataFrame | pl.LazyFrame) -> pl.LazyFrame:
        return pl.concat([self._empty[name].lazy(), part.lazy()], how="diagonal_relaxed")
