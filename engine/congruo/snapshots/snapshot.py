"""A snapshot: the user's tables, read once and typed on request."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path

import polars as pl

from congruo.errors import SHOWN, Cell, InputError, Problem, suggest
from congruo.language.values import plain, plain_column
from congruo.rulesets.model import Field, Input
from congruo.snapshots.conventions import Conventions
from congruo.snapshots.typing import expected, typed

Sources = str | PathLike[str] | Mapping[str, pl.DataFrame]

FILE, PLACE = "_file", "_place"
"""Columns by which a frame says where each of its rows was read: a file's name, and words for the place."""


@dataclass(frozen=True)
class Loaded:
    """A table with a `row` column. `given` is False for an optional table that the snapshot lacks."""

    file: str
    frame: pl.DataFrame
    given: bool = True

    def cell(self, index: int, column: str | None = None) -> Cell:
        if FILE in self.frame.columns and self.frame[FILE][index]:
            return Cell(self.frame[FILE][index], self.frame[PLACE][index], column)
        return Cell(self.file, self.frame["row"][index], column)


class Snapshot:
    """`extra` holds rows, from outside the snapshot, to add to its tables."""

    def __init__(
        self, source: Sources, extra: Mapping[str, pl.DataFrame] | None = None, conventions: Conventions | None = None
    ) -> None:
        self.conventions = conventions or Conventions()
        self.source = source if isinstance(source, Mapping) else Path(source)
        self.extra = extra or {}
        self.files: list[Path] = []
        self.notes: list[str] = []
        self._raw: dict[str, Loaded] = {}
        if isinstance(self.source, Path) and not self.source.is_dir():
            raise InputError(Problem("unreadable", "There is no such folder.", Cell(str(source))))

    def digests(self) -> dict[str, str]:
        """The SHA-256 of each file that was read, by its name."""
        return {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in sorted(self.files)}

    def days(self, specs: Iterable[Input], column: str, zone: str) -> dict[date, Cell]:
        """Each date in this column of any table, with a place where it occurs."""
        found: dict[date, Cell] = {}
        for spec in specs:
            for field in (field for field in spec.fields if field.name == column):
                raw = self._read(spec, zone)
                if column in raw.frame.columns:
                    firsts = raw.frame[column].arg_unique()
                    for index, day in zip(firsts, typed(raw.frame[column].gather(firsts), field, zone), strict=True):
                        found.setdefault(day, raw.cell(index, column))
        return {day: cell for day, cell in found.items() if day is not None}

    def load(self, specs: Iterable[Input], zone: str, only: tuple[str, list[date]] | None = None) -> dict[str, Loaded]:
        """The typed tables. With `only`, a table that has that column keeps just the rows of those days."""
        tables, problems, omitted = {}, list[Problem](), 0
        for spec in specs:
            try:
                tables[spec.name] = _typed_table(self._read(spec, zone), spec, zone, only)
            except InputError as failure:
                problems += failure.problems
                omitted += failure.omitted
        if problems:
            raise InputError(*problems, omitted=omitted)
        return tables

    def _read(self, spec: Input, zone: str) -> Loaded:
        if spec.name not in self._raw:
            file, frames = f"{spec.name}.csv", []
            if isinstance(self.source, Mapping):
                file, frames = spec.name, [self.source[spec.name]] if spec.name in self.source else []
            elif (path := self.source / file).exists():
                self.files.append(path)
                frames = [_csv(path)]
            frames += [self.extra[spec.name]] if spec.name in self.extra else []
            if not frames and not spec.optional:
                raise InputError(Problem("missing-table", f"The table `{spec.name}` is missing.", Cell(file)))
            texts = [pl.DataFrame([plain_column(column, zone) for column in frame]) for frame in frames]
            empty = pl.DataFrame(schema={field.name: pl.String for field in spec.fields})
            frame = pl.concat(texts or [empty], how="diagonal")
            self._raw[spec.name] = Loaded(file, frame.with_columns(row=pl.int_range(pl.len()) + 2), bool(frames))
        return self._raw[spec.name]


def _csv(path: Path) -> pl.DataFrame:
    try:
        return pl.read_csv(path, infer_schema=False, glob=False)
    except (pl.exceptions.PolarsError, OSError) as cause:
        raise InputError(Problem("unreadable", str(cause).splitlines()[0], Cell(path.name))) from None


def _typed_table(raw: Loaded, spec: Input, zone: str, only: tuple[str, list[date]] | None) -> Loaded:
    for field in spec.fields:
        if only and field.name == only[0] and field.name in raw.frame.columns:
            days = typed(raw.frame[field.name], field, zone)
            raw = Loaded(raw.file, raw.frame.filter(days.is_in(only[1]).fill_null(True)), raw.given)
    problems: list[Problem] = []
    columns = [_typed_column(raw, field, zone, problems) for field in spec.fields]
    frame = raw.frame.select(pl.selectors.by_name("row", FILE, PLACE, require_all=False)).with_columns(columns)
    table = Loaded(raw.file, frame, raw.given)
    if not problems and spec.key and frame.select(spec.key).hash_rows().n_unique() < len(frame):
        firsts = frame.with_row_index("_n").select(pl.col("_n").first().over(spec.key)).to_series()
        for index in (firsts != pl.int_range(len(frame), eager=True)).arg_true().head(SHOWN):
            key = ", ".join(f"{name}={plain(frame[name][index], zone)}" for name in spec.key)
            message = f"The key {key} is also in {table.cell(firsts[index])}."
            problems.append(Problem("duplicate-key", message, table.cell(index, spec.key[0]), "Keep one."))
    if problems:
        raise InputError(*problems)
    return table


def _typed_column(raw: Loaded, field: Field, zone: str, problems: list[Problem]) -> pl.Series:
    if field.name not in raw.frame.columns:
        if not field.may_be_absent:
            place, hint = Cell(raw.file, 1, field.name), suggest(field.name, raw.frame.columns)
            problems.append(Problem("missing-column", "This column is missing.", place, hint))
        return pl.Series(field.name, [field.default], field.type.dtype).new_from_index(0, len(raw.frame))
    cells = raw.frame[field.name].replace("", None)
    values = typed(cells, field, zone)
    needed = not field.type.optional and field.default is None
    for index in (values.is_null() & (cells.is_not_null() | needed)).arg_true().head(SHOWN):
        message = f"Cannot read `{cells[index]}`." if cells[index] else "This cell is empty."
        problems.append(Problem("unreadable", message, raw.cell(index, field.name), expected(field, zone)))
    return (values if field.default is None else values.fill_null(field.default)).alias(field.name)
