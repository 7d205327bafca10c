"""Turns periods or names across the columns into one row for each cell that is not empty."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from congruo.errors import InputError
from congruo.messages import listed, say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.faults import quoted, refusal
from congruo.snapshots.headers import without_unit
from congruo.snapshots.layouts.layout import ENDS
from congruo.snapshots.loaded import HEADER, OWN_ROW, ROW
from congruo.snapshots.readers.grid import Grid, as_shown, texts
from congruo.snapshots.shaping.periods import IF_ENDS, Start, clock_text, opens_like_ends, start_of

_UNIT = r"(?i)[kMG]?Wh?|(?:k|M)?(?:€|EUR)(?:/\w+)?|%"


class Across(NamedTuple):
    """A run of columns. Its `headers` stand for one declared column, and its `cells` for another.

    By position, `labels` holds the value that each header gives, and `units` the unit that it states.
    """

    headers: str
    cells: str
    labels: dict[int, str]
    units: dict[int, str]

    @property
    def columns(self) -> tuple[str, str]:
        return self.headers, self.cells


def only_figure(spec: Input) -> Field | None:
    """Return the table's column of numbers that every file must have, if there is just one."""
    figures = [each for each in spec.fields if each.kind == "number" and not each.may_be_absent]
    return figures[0] if len(figures) == 1 else None


def wide_columns(spec: Input) -> tuple[str, str] | None:
    """Return the table's column of periods and its column of values, if it has just one of each."""
    periods = [each.name for each in spec.fields if each.periods]
    figure = only_figure(spec)
    return (periods[0], figure.name) if figure and len(periods) == 1 else None


def periods_across(
    grid: Grid, spare: Mapping[int, str], spec: Input, given: Collection[str], stated: str | None
) -> Across | None:
    """Find a run of periods across the columns, if the table's period and its one figure are both missing.

    A layout may have `stated` that times are starts, or ends.
    """
    if not (columns := wide_columns(spec)) or set(columns) & set(given):
        return None
    numbers = {n: header for n, header in spare.items() if re.fullmatch("[0-9]{1,4}", header)}
    starts = {n: header for n, header in spare.items() if start_of(header)}
    if len(numbers) > 1 and not starts and [*map(int, numbers.values())] == [*range(1, len(numbers) + 1)]:
        return Across(*columns, numbers, {})
    if len(starts) > 1 and not numbers:
        return Across(*columns, _time_labels(grid, starts, spec.name, stated), {})
    return None


def names_across(
    grid: Grid, spare: Mapping[int, str], headers: Field, cells: Field, table: str, stated: str | None
) -> Across | None:
    """Take all the spare columns as a run, as a layout asks."""
    labels, units = dict(spare), {}
    for position, header in spare.items():
        name, unit = without_unit(header)
        if unit == cells.type.symbol != "" or re.fullmatch(_UNIT, unit):
            labels[position], units[position] = name, unit
    if headers.periods and all(map(start_of, labels.values())):
        labels = _time_labels(grid, labels, table, stated)
    elif headers.periods:  # such as `Q1` or `Periodo 1`
        labels = {n: re.sub(r"^[^\W\d]+[ ._]?(?=[0-9]+$)", "", label) for n, label in labels.items()}
        for position in (n for n, label in labels.items() if re.fullmatch("0+", label)):
            place = grid.header_cell(spare[position])
            raise refusal("unreadable", "Periods count from 1.", place, "Head the columns from 1, or by their times.")
    counts = Counter(labels.values())
    for position in (n for n, label in labels.items() if counts[label] > 1):
        message = say("Two columns stand for {name}.", name=quoted(labels[position]))
        raise refusal("duplicate-column", message, grid.header_cell(spare[position]), "Keep one.")
    return Across(headers.name, cells.name, labels, units) if labels else None


def _time_labels(grid: Grid, headers: Mapping[int, str], table: str, stated: str | None) -> dict[int, str]:
    """Add to each header what its neighbours show: which turn of a repeated hour it is, and when it ends.

    A start that is given with its end is later held to the length of the rules' periods.
    """
    if not (starts := {n: start for n, header in headers.items() if (start := start_of(header))}):
        return {}
    first, *later = starts.values()
    if not stated and later and first.end is None and first.minutes and later[-1].minutes == 24 * 60:
        stated = ENDS
    if not stated and later and first.end is None and 0 < 2 * first.minutes == later[0].minutes:
        header = as_shown(headers[min(starts)])
        raise InputError(opens_like_ends(header, grid.header_cell(header), table))
    if any(start.date or start.offset or start.turn for start in starts.values()):
        return {n: as_shown(header) for n, header in headers.items()}
    are_ends = stated == ENDS and all(start.end is None for start in starts.values())
    if are_ends:
        starts = {n: start._replace(minutes=start.minutes or 24 * 60) for n, start in starts.items()}
    turns = _turns(starts)
    ordered = {n: start.minutes + (60 if _is_after_change(n, turns) else 0) for n, start in starts.items()}
    for (_, earlier), (position, following) in pairwise(ordered.items()):
        if following <= earlier or (starts[position].minutes >= 24 * 60 and not are_ends):
            place = grid.header_cell(as_shown(headers[position]))
            hint = say("Head each column with the start of its period, in order from 00:00, or with its number.")
            hint = listed([hint, "" if stated else IF_ENDS], " ")
            raise refusal("unreadable", "This time does not follow the one before it as a period's start.", place, hint)
    step = min((later - earlier for earlier, later in pairwise(ordered.values())), default=None)
    labels = {}
    for position, start in starts.items():
        minutes = start.minutes - (step or 0) if are_ends else start.minutes
        labels[position] = clock_text(minutes % (24 * 60) if are_ends else minutes) + turns.get(position, "")
        if start.end is not None or step:
            end = minutes + (step or 0) if start.end is None else start.end
            labels[position] += f"-{clock_text(end % (24 * 60))}"
    return labels


def _turns(starts: Mapping[int, Start]) -> dict[int, str]:
    """Mark with A the first column of a time that heads two, and the second with B."""
    counts, seen, turns = Counter(start.minutes for start in starts.values()), set(), {}
    for position, start in starts.items():
        if counts[start.minutes] > 1:
            turns[position] = "B" if start.minutes in seen else "A"
            seen.add(start.minutes)
    return turns


def _is_after_change(position: int, turns: Mapping[int, str]) -> bool:
    return any(turn == "B" and other <= position for other, turn in turns.items())


def lengthened(rows: pl.DataFrame, chunk: pl.DataFrame, across: Across, grid: Grid, first_row: int) -> pl.DataFrame:
    """Make a row of each filled cell in a run. `rows` holds the chunk's other columns.

    The new rows run along each old one, and count from `first_row`.
    """
    columns = [chunk[str(position)] for position in across.labels]
    if len({column.dtype for column in columns}) > 1:
        columns = [texts(column) for column in columns]
    cell = pl.int_range(len(chunk) * len(columns), eager=True)
    values = pl.concat(columns, rechunk=True).gather(cell % len(columns) * len(chunk) + cell // len(columns))
    filled = values.is_not_null().arg_true()
    row, column = filled // len(columns), filled % len(columns)
    grid.ledger.leave_out("with no value", len(chunk) - row.n_unique())
    return rows[row].with_columns(
        values.gather(filled).alias(across.cells),
        pl.Series(across.headers, list(across.labels.values())).gather(column),
        pl.Series(HEADER, [as_shown(grid.headers[position]) for position in across.labels]).gather(column),
        pl.col(ROW).alias(OWN_ROW),
        pl.int_range(first_row, first_row + len(filled), eager=True).alias(ROW),
    )
