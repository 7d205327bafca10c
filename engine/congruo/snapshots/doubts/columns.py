"""What a file's headers and first rows show, once its columns are arranged, that could be read in two ways."""

import re
from collections.abc import Sequence

import polars as pl

from congruo.errors import Cell
from congruo.rulesets.model import Input
from congruo.snapshots.faults import quoted
from congruo.snapshots.headers import without_unit
from congruo.snapshots.layouts.layout import ENDS, NUMBERS, STARTS, TableLayout
from congruo.snapshots.ledger import Heading, Statement
from congruo.snapshots.names import by_spelling, folded
from congruo.snapshots.questions import Meaning, Question, question
from congruo.snapshots.readers.grid import Grid
from congruo.snapshots.shaping.arrangement import Arrangement, loose_clocks
from congruo.snapshots.shaping.periods import DOTTED_HOUR, gives_times
from congruo.snapshots.shaping.samples import sample


def note_names(grid: Grid, spec: Input, found: Arrangement) -> None:
    """A unit may stand in the name of the sheet or file, or without brackets in a header that a layout picks."""
    run = set(found.across.labels if found.across else ())
    single, across = (frozenset(folded(grid.headers[n]) for n in each) for each in (found.used - run, run))
    grid.ledger.headings.add(Heading(single, across))
    _, is_sheet, sheet = grid.label.rpartition(", sheet ")
    name = sheet if is_sheet else grid.label.rpartition(".")[0]
    if folded(name) not in by_spelling([spec]) and ", table " not in grid.label:
        grid.ledger.statements.append(Statement("This name", name, Cell(grid.label)))
    for field in (each for each in spec.fields if each.type.symbol and each.name in found.positions):
        header = grid.headers[found.positions[field.name]]
        if folded(text := without_unit(header)[0]) not in by_spelling([field]):
            place = Cell(grid.label, grid.header_row, header)
            grid.ledger.statements.append(Statement("This header", text, place, header))


def ask_about_times(grid: Grid, top: pl.DataFrame, spec: Input, found: Arrangement, layout: TableLayout) -> None:
    """`top` is the grid's first chunk."""
    for field in (each for each in spec.fields if each.name in found.positions):
        position = found.positions[field.name]
        cells, place = sample(top, position), Cell(grid.label, grid.header_row, grid.name(position))
        if field.kind == "time" and field.name not in {*found.clocks, *layout.times_of_day}:
            clocks = loose_clocks(grid, top, found)
            is_padded = bool(clocks) or (grid.pads_dates and len(cells) > 1)
            if cells and is_padded and all(re.search("[ T]00:00:00$", cell) for cell in cells):
                message = "Every time in this column is midnight, as a date with no time would be."
                grid.ledger.ask(dates_alone(message, place, spec.name, field.name, clocks))
        if field.periods and not layout.period_times and not gives_times(top[str(position)]):
            _ask_about_dotted_hours(grid, cells, place, spec.name)


def dates_alone(message: str, place: Cell, table: str, column: str, clocks: Sequence[str]) -> Question:
    """`clocks` are the headers of the unread columns that could hold the times."""
    meanings = [
        Meaning(
            f"If {quoted(clock)} has its time", {table: {"columns": {column: {"date": place.column, "time": clock}}}}
        )
        for clock in clocks
    ]
    meanings += [
        Meaning("If a date alone means the start of its day", {table: {"time_of_day": {column: "00:00"}}}),
        Meaning("If it means the end of its day", {table: {"time_of_day": {column: "23:59:59"}}}),
        Meaning("If it was at another time, write that time in the cell, or in such a line"),
    ]
    return question("dates_alone", message, place, *meanings)


def _ask_about_dotted_hours(grid: Grid, cells: list[str], place: Cell, table: str) -> None:
    """`08.00` may be a time, or the number 8. Beside `8.00` or `96.00` it is a number."""
    dotted = [cell for cell in cells if re.fullmatch(DOTTED_HOUR, cell)]
    if dotted and (len(dotted) == len(cells) or min(dotted) < "1"):
        hour = int(dotted[0][:2])
        meanings = [
            Meaning(f"If it is the period that starts at {hour:02}:00", {table: {"period_times": STARTS}}),
            Meaning(f"If it is the period that ends at {hour:02}:00", {table: {"period_times": ENDS}}),
            Meaning(f"If it is period number {hour}", {table: {"period_times": NUMBERS}}),
        ]
        grid.ledger.ask(question("dotted_hours", f"{quoted(dotted[0])} could be a time or a number.", place, *meanings))
