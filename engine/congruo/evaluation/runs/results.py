"""A run's output tables, each in the parts that its batches gave."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

import polars as pl

from congruo.snapshots.table import Spool


class Tables(Mapping[str, pl.DataFrame]):
    """Looking a table up loads it whole. The other methods hold one part at a time."""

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
