"""What a file's headers and first rows show, once its columns are arranged, that may have been misread."""

import re

import polars as pl

from congruo.errors import Cell
from congruo.rulesets.model import Field, Input
from congruo.snapshots.faults import quoted
from congruo.snapshots.headers import without_unit
from congruo.snapshots.ledger import Heading, Statement
from congruo.snapshots.names import by_spelling, folded
from congruo.snapshots.readers.grid import Grid
from congruo.snapshots.shaping.arrangement import Arrangement
from congruo.snapshots.shaping.periods import gives_times, start_of
from congruo.snapshots.shaping.samples import as_shown, sample

_UTC = re.compile(r"(?<![A-Za-z])(?:UTC|GMT)(?![A-Za-z]| ?[-+] ?0?[1-9])")
_OFFSET = re.compile(r"[:.][0-9]+ ?(?:Z|\+[0-9:]+)$|T.*-[0-9:]+$")


def note_columns(grid: Grid, top: pl.DataFrame, spec: Input, found: Arrangement, zone: str) -> None:
    """Writes to the grid's ledger. `top` is its first chunk."""
    run = set(found.across.labels if found.across else ())
    single, across = (frozenset(folded(grid.headers[n]) for n in each) for each in (found.used - run, run))
    grid.ledger.headings.add(Heading(single, across))
    _note_names(grid, spec, found)
    for field in (each for each in spec.fields if each.name in found.positions):
        if field.kind == "time" and field.name not in found.clocks and grid.pads_dates:
            _doubt_midnights(grid, top, found, field)
        if field.periods:
            _doubt_dotted_hours(grid, top, found.positions[field.name])
    if zone not in ("UTC", "Etc/UTC"):
        _doubt_zone(grid, top, spec, found, zone)


def _note_names(grid: Grid, spec: Input, found: Arrangement) -> None:
    """A unit may stand in the name of the sheet or file, or without brackets in a header that a layout picks."""
    _, is_sheet, sheet = grid.label.rpartition(", sheet ")
    name = sheet if is_sheet else grid.label.rpartition(".")[0]
    if folded(name) not in by_spelling([spec]) and ", table " not in grid.label:
        grid.ledger.statements.append(Statement("This name", name, Cell(grid.label)))
    for field in (each for each in spec.fields if each.type.symbol and each.name in found.positions):
        header = grid.headers[found.positions[field.name]]
        if folded(text := without_unit(header)[0]) not in by_spelling([field]):
            place = Cell(grid.label, grid.header_row, header)
            grid.ledger.statements.append(Statement("This header", text, place, header))


def _doubt_midnights(grid: Grid, top: pl.DataFrame, found: Arrangement, field: Field) -> None:
    """A workbook stores a date alone as its midnight. One such row may be meant, unless its time stands elsewhere."""
    cells = sample(top, position := found.positions[field.name])
    if not cells or not all(cell.endswith(" 00:00:00") for cell in cells):
        return
    clocks = [n for n in found.spare if any(map(_is_clock, sample(top, n)))]
    if clocks or len(cells) > 1:
        place = Cell(grid.label, None, grid.headers[position])
        advice = "Add the times, or write 00:00 as text if that is meant."
        if clocks:
            advice = f"If {quoted(grid.headers[clocks[0]])} has their times, join the two in a layout."
        grid.ledger.warn("dates_alone", f"{place} has dates with no time, which were read as midnight. {advice}")


def _is_clock(cell: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?", as_shown(cell)))


def _doubt_dotted_hours(grid: Grid, top: pl.DataFrame, position: int) -> None:
    """`08.00` is the number 8, unless another cell shows that the column has times."""
    hour = next((cell for cell in sample(top, position) if re.fullmatch(r"0[0-9]\.00", cell)), None)
    if hour and not gives_times(top[str(position)]):
        message = (
            f"{Cell(grid.label, None, grid.headers[position])}: {quoted(hour)} was read as number {int(hour[:2])}."
        )
        grid.ledger.warn("dotted_hours", f"{message} If it is a time, write {hour[:2]}:00; if not, {int(hour[:2])}.")


def _doubt_zone(grid: Grid, top: pl.DataFrame, spec: Input, found: Arrangement, zone: str) -> None:
    """A title or a header says UTC, and yet times have no offset."""
    texts = [*(each.text for each in grid.ledger.statements), *(grid.headers[n] for n in found.used)]
    if not (said := next(filter(None, map(_UTC.search, texts)), None)):
        return
    cells = [grid.headers[n] for n in (found.across.labels if found.across else ()) if start_of(grid.headers[n])]
    for field in (each for each in spec.fields if each.name in found.positions):
        position = found.clocks.get(field.name, found.positions[field.name])
        if field.kind == "time" or (field.periods and gives_times(top[str(position)])):
            cells += sample(top, position)
    if not all(map(_OFFSET.search, cells)):
        message = f"{grid.label} says {said[0]}, and its times with no offset were read as those of {zone}."
        grid.ledger.warn("other_zone", f"{message} If they are in {said[0]}, end each with Z.")
