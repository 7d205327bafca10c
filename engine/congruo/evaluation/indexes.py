"""Row numbers as columns, and which rows of two tables match.

Every join becomes integer ids once, and gathers from then on. Tables that inherit columns share their ancestors' ids.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import accumulate, takewhile
from typing import TYPE_CHECKING, Any, NamedTuple

import polars as pl

from congruo.errors import InputError, Problem
from congruo.language.tree import Node, Path, Ref
from congruo.language.types import common
from congruo.messages import say

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Evaluation

Index = pl.Series | None
"""For each row, the number of a row in another table, or null. None stands for 0, 1, 2, ..."""

DataType = pl.DataType | type[pl.DataType]

MAX_ROWS = 50_000_000
_FEW, _MANY = 1000, 10_000
_FIRST_NUMBERS = pl.int_range(_MANY, dtype=pl.UInt32, eager=True)


class Matching(NamedTuple):
    """An id for each row of two tables. Two rows match if their ids are equal and not null. Ids are below `size`."""

    ours: pl.Series
    theirs: pl.Series
    size: int


def numbers(count: int) -> pl.Series:
    return _FIRST_NUMBERS.slice(0, count) if count <= _MANY else pl.int_range(count, dtype=pl.UInt32, eager=True)


def pick(values: pl.Series, index: Index) -> pl.Series:
    """Indexing goes straight to the values, where `gather` first plans a query: most of a small run's cost."""
    if index is None:
        return values
    if values.null_count() == len(values):  # as an optional column is that the snapshot lacks
        return filled(None, len(index), values.dtype).alias(values.name)
    return values[index.cast(pl.UInt32)]


def rows_where(mask: pl.Series) -> pl.Series:
    """Do what `arg_true` does, without planning a query."""
    return numbers(len(mask)).filter(mask)


def present(values: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Return the numbers of the rows that have a value, and their values."""
    if not values.has_nulls():
        return numbers(len(values)), values
    has_value = values.is_not_null()
    return rows_where(has_value), values.filter(has_value)


def filled(value: object, size: int, dtype: DataType) -> pl.Series:
    """Do what `pl.repeat` does, without planning a query."""
    return _single(value, dtype).new_from_index(0, size)


@lru_cache(maxsize=256)
def _single(value: object, dtype: DataType) -> pl.Series:
    return pl.Series([value], dtype=dtype)


def compose(first: Index, then: Index) -> Index:
    return first if then is None else pick(then, first)


def inverse(ids: pl.Series, size: int, rows: Index = None) -> pl.Series:
    """Return, for each id below `size`, a row that has it."""
    having, ids = present(ids)
    return filled(None, size, pl.UInt32).scatter(ids, having if rows is None else rows[having])


def _by_id(ids: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Return the rows that have an id in the order of their ids, and those ids."""
    rows, ids = present(ids)
    order = sorting([ids], [False])
    return rows[order], ids[order]


def finder(ids: pl.Series) -> Callable[[int], list[int]]:
    """Looks up the rows that have an id, without a pass over the column each time."""
    rows, ordered = _by_id(ids)
    count = ordered[-1] + 1 if len(ordered) else 0
    starts = ordered.search_sorted(numbers(count + 1))

    @cache
    def find(id: int) -> list[int]:
        return rows.slice(starts.item(id), starts.item(id + 1) - starts.item(id)).to_list() if id < count else []

    return find


def encode(sides: Sequence[Sequence[pl.Series]], heights: Sequence[int]) -> tuple[list[pl.Series], int]:
    """Return ids for the rows of several tables, equal where their columns are, and in the order of those columns."""
    ids: pl.Series | None = None
    size, roomy = 1, 2 * sum(heights) + 1024
    for columns in zip(*sides, strict=True):
        values = pl.concat([column.alias("") for column in columns])
        if _is_constant(values):
            continue
        codes, count = _text_codes(values) if values.dtype == pl.String else _codes(values, roomy)
        size *= count
        ids = codes if ids is None else ids.cast(pl.UInt32 if size < 2**32 else pl.Int64) * count + codes
        if size > roomy:
            ids, size = _ranks(ids)
    ids = filled(0, sum(heights), pl.UInt32) if ids is None else ids
    return [ids.slice(sum(heights[:n]), height) for n, height in enumerate(heights)], size


def _is_constant(values: pl.Series) -> bool:
    """Say whether a column of numbers, dates or answers has one value in every row, as a day often has."""
    return values.dtype != pl.String and not values.has_nulls() and values.min() == values.max()


def _codes(values: pl.Series, roomy: int) -> tuple[pl.Series, int]:
    """Number a column's values from 0 in their order, and say how many numbers that takes, used or not."""
    if values.dtype == pl.Boolean:
        return values.cast(pl.UInt32), 2
    if values.dtype == pl.Date:
        values = values.cast(pl.Int32)
    if values.dtype in (pl.Int64, pl.Int32, pl.UInt32):
        low, high = (int(end or 0) for end in (values.min(), values.max()))  # type: ignore[arg-type]
        if high - low < roomy:  # both sides wrap alike, so the difference is right
            codes = values.cast(pl.UInt32, wrap_numerical=True)
            return (codes - low % 2**32 if low else codes).rechunk(), high - low + 1
    return _ranks(values)


def _text_codes(values: pl.Series) -> tuple[pl.Series, int]:
    """Do what `_codes` does for texts, in the way that is quickest for their number and for how often they repeat."""
    if len(values) <= _FEW:
        texts = values.to_list()
        places = {text: place for place, text in enumerate(sorted(set(texts) - {None}))}
        return pl.Series(list(map(places.get, texts)), dtype=pl.UInt32), max(1, len(places))
    if len(values) <= _MANY:
        return _ranks(values)
    parts = [(part, part.rle_id()) for part in values.get_chunks() if len(part)]
    if sum(stretches[-1] for _, stretches in parts) < len(values) // 4:
        return _codes_by_stretch(parts)
    if len(distinct := values.unique()) > len(values) // 4:
        return _ranks(values)
    distinct = distinct.drop_nulls().sort()
    return values.cast(pl.Enum(distinct)).to_physical().cast(pl.UInt32), max(1, len(distinct))


def _codes_by_stretch(parts: list[tuple[pl.Series, pl.Series]]) -> tuple[pl.Series, int]:
    """A name often fills many rows on end, and is looked up once. Each part comes with its rows' numbers of stretch."""
    names = [part[stretches.search_sorted(numbers(stretches[-1] + 1))] for part, stretches in parts]
    codes, count = _text_codes(pl.concat(names, rechunk=True))
    starts = accumulate(map(len, names), initial=0)
    own = (codes.slice(start)[stretches] for (_, stretches), start in zip(parts, starts, strict=False))
    return pl.concat(own, rechunk=True), count


def _ranks(values: pl.Series) -> tuple[pl.Series, int]:
    ranks = values.rank("dense").cast(pl.UInt32)
    return ranks - 1, int(ranks.max() or 1)  # type: ignore[arg-type]


def mapped(function: Callable[..., Any], *columns: pl.Series, dtype: DataType = pl.UInt32) -> pl.Series:
    """Apply a function once to each distinct row of some columns. A row that lacks a value gives none."""
    if len(columns[0]) <= _FEW:
        rows = list(zip(*(column.to_list() for column in columns), strict=True))
        values = {row: None if None in row else function(*row) for row in dict.fromkeys(rows)}
        return pl.Series([values[row] for row in rows], dtype=dtype)
    [ids], size = encode([columns], [len(columns[0])])
    used, examples = present(inverse(ids if size > 1 or ids.has_nulls() else ids.head(1), size))
    distinct = pl.Series(list(map(function, *(pick(column, examples).to_list() for column in columns))), dtype=dtype)
    return pick(pick(distinct, inverse(used, size)), ids)


def pairs(matching: Matching, band: tuple[pl.Series, str, pl.Series] | None = None) -> tuple[pl.Series, pl.Series]:
    """Pair each of our rows with each of theirs that it matches, in the order of ours.

    With a `band` (our values, `<=` or `>=`, theirs) only pairs that compare so are ever made.
    """
    if not (matching.ours.count() and matching.theirs.count()):
        return numbers(0), numbers(0)
    low = high = matching.ours.cast(pl.Int64)
    theirs = matching.theirs.cast(pl.Int64)
    if band:
        (our, their), steps = encode([band[:1], band[2:]], [len(low), len(theirs)])
        own, theirs = low * steps + our, theirs * steps + their
        low, high = (own, (high + 1) * steps - 1) if band[1] == "<=" else (low * steps, own)
    by_id, ordered = _by_id(theirs)
    asking, _ = present(high - low)
    starts, ends = ordered.search_sorted(low[asking], "left"), ordered.search_sorted(high[asking], "right")
    rows, offsets = repeated(ends - starts)
    return asking[rows], by_id[starts[rows] + offsets]


def repeated(counts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Repeat each row's number as many times as its count, and number the repeats from 0."""
    if counts.cast(pl.Int128).sum() > MAX_ROWS:
        message = say("The rules would make a table of more than {most:,} rows.", most=MAX_ROWS)
        raise InputError(Problem("limit", message, hint=say("Split the snapshot, or narrow the `match` or `count`.")))
    rows = rows_where(counts > 0)
    frame = pl.DataFrame({"index": rows, "count": counts[rows]})
    frame = frame.select("index", offset=pl.int_ranges("count", dtype=pl.UInt32)).explode("offset")
    return frame["index"], frame["offset"]


def sorting(columns: Sequence[pl.Series], descending: Sequence[bool]) -> pl.Series:
    """Return the row numbers in this order. A missing value is the lowest, and ties keep their places."""
    if not any(descending) and all(not column.has_nulls() and column.is_sorted() for column in columns):
        return numbers(len(columns[0]))
    frame = pl.DataFrame({str(n): column for n, column in enumerate(columns)})
    order = pl.arg_sort_by(frame.columns, descending=descending, nulls_last=descending, maintain_order=True)
    return frame.select(order).to_series()


Signature = tuple[object, ...]


class MatchSide:
    """A table's formulas to match on, read from the furthest ancestor that has them all."""

    def __init__(self, evaluation: "Evaluation", table: str, nodes: Sequence[Node]) -> None:
        self.evaluation, self.table, self.nodes = evaluation, table, nodes
        paths = [node.path if isinstance(node, Ref) and node.column else () for node in nodes]
        shared = takewhile(lambda steps: len(set(steps)) == 1, zip(*paths, strict=False))
        self.prefix: Path = tuple(steps[0] for steps in shared)
        self.ancestor = self.prefix[-1].target if self.prefix else table
        self.signatures: list[Signature] = [
            (self.ancestor, node.fact[len(self.prefix) :] if isinstance(node, Ref) else node) for node in nodes
        ]

    def columns(self) -> list[pl.Series]:
        rows = self.evaluation.rows(self.ancestor, self.prefix)
        return [rows.evaluate(node) for node in self.nodes]

    def own(self, ids: pl.Series) -> pl.Series:
        return pick(ids, self.evaluation.rows(self.table).follow(self.prefix))


class Matcher:
    def __init__(self) -> None:
        self._known: dict[frozenset[tuple[Signature, Signature]], Matching] = {}

    def match(self, ours: MatchSide, theirs: MatchSide) -> Matching:
        if not ours.evaluation.size(ours.table):  # no row asks, so the other table need not be gone through
            return Matching(numbers(0), filled(0, theirs.evaluation.size(theirs.table), pl.UInt32), 1)
        key = frozenset(zip(ours.signatures, theirs.signatures, strict=True))
        if not key or not (found := self._known.get(key)):
            ids, size = encoded([ours, theirs])
            found = Matching(ids[0], ids[1], size)
            self.remember(ours.signatures, theirs.signatures, found)
        return Matching(ours.own(found.ours), theirs.own(found.theirs), found.size)

    def remember(self, ours: list[Signature], theirs: list[Signature], matching: Matching) -> None:
        self._known[frozenset(zip(theirs, ours, strict=True))] = Matching(matching.theirs, matching.ours, matching.size)
        self._known[frozenset(zip(ours, theirs, strict=True))] = matching


def encoded(sides: Sequence[MatchSide]) -> tuple[list[pl.Series], int]:
    """Ids for the rows of each side's ancestor."""
    dtypes = [common(*(n.type for n in nodes)).dtype for nodes in zip(*(side.nodes for side in sides), strict=True)]
    columns = [[c.cast(dtype) for c, dtype in zip(side.columns(), dtypes, strict=True)] for side in sides]
    return encode(columns, [side.evaluation.size(side.ancestor) for side in sides])
