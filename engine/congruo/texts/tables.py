"""Lines of text with their positions, and the tables that they form: by their borders, or by the gaps between cells."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, pairwise, takewhile
from typing import NamedTuple

from congruo.texts.passages import LABEL, RAISED

THICKEST = 2.5
"""The thickness of a heavy border, in points. Strokes that are no further apart are one."""

_NUMBER = re.compile(rf"(§ ?)?\d+(\.\d+)*\.?|[{RAISED}]+")
_NEAR = 8
"""How many lines of plain text a row may take."""


class PrintedLine(NamedTuple):
    """A line of text, or a table's row with its `cells`. `top` is measured down from the top of the page.

    `kept` is the text without the words that are struck out. A line break in either text parts the lines of a cell.
    `height` is the size of the letters. A row that `may_continue` may be the rest of the row before it.
    """

    text: str
    kept: str
    left: float
    right: float
    top: float
    height: float
    cells: tuple["PrintedLine", ...] = ()
    has_borders: bool = False
    may_continue: bool = False

    @property
    def bottom(self) -> float:
        return self.top + self.height * (self.text.count("\n") + 1)

    def overlaps(self, other: "PrintedLine") -> bool:
        return self.left < other.right and other.left < self.right

    def is_like(self, other: "PrintedLine") -> bool:
        return abs(self.height - other.height) <= 0.08 * self.height

    def is_just_above(self, after: "PrintedLine") -> bool:
        return 0.5 < (after.top - self.top) / self.height < 1.5

    def wraps_to(self, after: "PrintedLine") -> bool:
        """Whether a line stands right under this one, as the next line of a cell does."""
        return self.overlaps(after) and self.is_just_above(after)


_Cells = list[list[PrintedLine]]
"""The lines of each cell of a row."""


class Stroke(NamedTuple):
    """A level or upright line that is drawn on a page. It stands `at` one coordinate, and runs along the other."""

    at: float
    start: float
    end: float

    def reaches(self, at: float) -> bool:
        return self.start - THICKEST <= at <= self.end + THICKEST


def _joined(parts: Sequence[PrintedLine], between: str) -> PrintedLine:
    return PrintedLine(
        between.join(each.text for each in parts),
        between.join(each.kept for each in parts),
        min(each.left for each in parts),
        max(each.right for each in parts),
        min(each.top for each in parts),
        parts[0].height,
    )


def _row(cells: Sequence[PrintedLine]) -> PrintedLine:
    return _joined(cells, "\t")._replace(cells=tuple(cells))


def _is_label(text: str) -> bool:
    return bool(LABEL.fullmatch(f"{text} ") or _NUMBER.fullmatch(text))


class _Grid(NamedTuple):
    """The borders of one table, with a frame around them, since its outer borders may be left out."""

    levels: list[Stroke]
    uprights: list[Stroke]

    def holds(self, piece: PrintedLine) -> bool:
        is_within = self.uprights[0].at < (piece.left + piece.right) / 2 < self.uprights[-1].at
        return is_within and self.levels[0].at < piece.top + piece.height / 2 < self.levels[-1].at

    def edges(self, depth: float) -> list[float]:
        return sorted({each.at for each in self.uprights if each.start <= depth <= each.end})

    def corner(self, piece: PrintedLine) -> tuple[float, float]:
        """Return the top and the left of the cell that a piece of text stands in."""
        depth = piece.top + piece.height / 2
        edges = self.edges(depth)
        after = bisect_left(edges, (piece.left + piece.right) / 2)
        left, right = edges[after - 1], edges[after]
        spanning = (each.at for each in self.levels if each.start < left + 1.3 and each.end > right - 1.3)
        return max(at for at in spanning if at < depth), left

    @property
    def is_drawing(self) -> bool:
        """A table's borders end at other borders. In a drawing, such as boxes with arrows, many strokes end loose."""
        ends = [(each.at, end) for each in self.uprights[1:-1] for end in (each.start, each.end)]
        met = [any(each.reaches(at) and abs(each.at - end) <= 3 * THICKEST for each in self.levels) for at, end in ends]
        return met.count(False) > max(2, len(met) / 8)

    def lines(self, pieces: Iterable[PrintedLine]) -> Iterable[PrintedLine]:
        """The labels of a drawing are read from the top down."""
        return sorted(pieces, key=lambda each: (round(each.top), each.left)) if self.is_drawing else self._rows(pieces)

    def _rows(self, pieces: Iterable[PrintedLine]) -> Iterator[PrintedLine]:
        """Where no border parts two rows, the second starts when the text comes back to a cell that it has left."""
        bands: dict[float, list[dict[float, list[PrintedLine]]]] = defaultdict(lambda: [{}])
        for piece in pieces:
            top, left = self.corner(piece)
            row = bands[top][-1]
            if left in row and left != next(reversed(row)):
                bands[top].append(row := {})
            row.setdefault(left, []).append(piece)
        for top, row in ((at, each) for at in sorted(bands) for each in bands[at]):
            first = next(iter(row.values()))
            edges = sorted({*self.edges(top + THICKEST), *row})
            if len(edges) == 2 and len(first) > 3:  # a frame around paragraphs
                yield from first
                continue
            blank = [first[0]._replace(text="", kept="")]
            cells = [
                _joined(row.get(left, blank), "\n")._replace(left=left + THICKEST, right=right)
                for left, right in pairwise(edges)
            ]
            yield _row(cells)._replace(has_borders=True)


def merged(strokes: Iterable[Stroke]) -> list[Stroke]:
    """Join the strokes that lie on one line and touch, as the borders of neighbouring cells do."""
    aligned: list[Stroke] = []
    for stroke in sorted(strokes):
        is_aligned = aligned and stroke.at - aligned[-1].at <= THICKEST
        aligned.append(stroke._replace(at=aligned[-1].at) if is_aligned else stroke)
    found: list[Stroke] = []
    for stroke in sorted(aligned):
        if found and found[-1].at == stroke.at and found[-1].reaches(stroke.start):
            found[-1] = found[-1]._replace(end=max(found[-1].end, stroke.end))
        else:
            found.append(stroke)
    return [each for each in found if each.end - each.start > 2 * THICKEST]


def _grids(levels: Sequence[Stroke], uprights: Sequence[Stroke]) -> list[_Grid]:
    """Return each set of borders that touch one another and make at least two columns, the widest first."""
    groups: list[tuple[set[Stroke], list[Stroke]]] = []
    for upright in uprights:
        across, down = {each for each in levels if each.reaches(upright.at) and upright.reaches(each.at)}, [upright]
        for group in [group for group in groups if group[0] & across]:
            groups.remove(group)
            across, down = across | group[0], down + group[1]
        if across:
            groups.append((across, down))
    grids = []
    for across, down in groups:
        left, right = min(each.start for each in across) - THICKEST, max(each.end for each in across) + THICKEST
        top, bottom = min(each.start for each in down) - THICKEST, max(each.end for each in down) + THICKEST
        inner = [each for each in down if left + 3 * THICKEST < each.at < right - 3 * THICKEST]
        frame = [Stroke(left, top, bottom), *inner, Stroke(right, top, bottom)]
        stretched = (_to_frame(each, left, right) for each in across if each.at > top + 3 * THICKEST)
        if inner:
            grids.append(_Grid([Stroke(top, left, right), *stretched, Stroke(bottom, left, right)], frame))
    return sorted(grids, key=lambda grid: grid.uprights[0].at - grid.uprights[-1].at)


def _to_frame(level: Stroke, left: float, right: float) -> Stroke:
    start = left if level.start < left + 1.5 * THICKEST else level.start
    return Stroke(level.at, start, right if level.end > right - 1.5 * THICKEST else level.end)


def with_rows(pieces: Sequence[PrintedLine], levels: Sequence[Stroke], uprights: Sequence[Stroke]) -> list[PrintedLine]:
    """Gather a page's pieces of text into lines and rows. The pieces are in the order in which they were printed."""
    grids = _grids(levels, uprights)
    parts: dict[int, list[PrintedLine]] = defaultdict(list)
    for index, piece in enumerate(pieces):
        holder = next((number for number, grid in enumerate(grids) if grid.holds(piece)), len(grids) + index)
        parts[holder].append(piece)
    lines = (line for key, part in parts.items() for line in (grids[key].lines(part) if key < len(grids) else part))
    return [
        line
        for has_borders, run in groupby(lines, key=lambda line: line.has_borders)
        for line in (run if has_borders else _rows_by_gaps(list(run)))
    ]


def _rows_by_gaps(pieces: list[PrintedLine]) -> Iterator[PrintedLine]:
    """A table is printed cell by cell, so a piece that stands beside the one before it starts the row's next cell."""
    stacks: list[list[PrintedLine]] = []
    for before, piece in zip([None, *pieces], pieces, strict=False):
        if not (before and before.wraps_to(piece)):
            stacks.append([])
        stacks[-1].append(piece)
    stack_of = {piece: stack for stack in stacks for piece in stack}
    rows: list[_Cells] = []
    for piece in pieces:
        if not rows:
            rows.append([[piece]])
            continue
        row, last = rows[-1], rows[-1][-1][-1]
        top, bottom = stack_of[row[0][0]][0].top, max(cell[-1].bottom for cell in row)
        is_beside = piece.left >= last.right and piece.top < bottom and stack_of[piece][-1].bottom > top
        under = [index for index, cell in enumerate(row) if any(map(piece.overlaps, cell))]
        if under and under[0] and under[-1] == len(row) - 1 and (is_beside or last.is_just_above(piece)):
            row[under[0] :] = [[*chain(*row[under[0] :]), piece]]  # a justified cell may have looked like several
        elif is_beside:
            _take_in_earlier_lines(rows, piece)
            rows[-1].append([piece])
        else:
            rows.append([[piece]])
    return chain.from_iterable(map(_row_or_lines, rows))


def _row_or_lines(cells: _Cells) -> list[PrintedLine]:
    """Text beside a number or a bullet is a paragraph, and two long columns are a page in two columns."""
    if len(cells) == 2 and len(cells[0]) == 1 and _is_label(cells[0][0].text):
        return [_joined([cells[0][0], cells[1][0]], "\t")._replace(height=cells[1][0].height), *cells[1][1:]]
    if len(cells) == 1 or (len(cells) == 2 and min(map(len, cells)) > 12):
        return list(chain(*cells))
    return [_row([_joined(cell, "\n") for cell in cells])]


def _take_in_earlier_lines(rows: list[_Cells], beside: PrintedLine) -> None:
    """Add to the last row what went before it in the same row, which only the start of a later cell shows."""
    while len(rows) > 1:
        earlier, first = rows[-2], rows[-1][0]
        last = earlier[-1][-1]
        is_wrapped = len(earlier) == 1 and last.wraps_to(first[0])
        is_beside = beside.top < last.bottom <= first[0].bottom and last.overlaps(first[0])
        if last.right > beside.left or not (is_wrapped or is_beside):
            return
        rows[-2:] = [[*earlier[:-1], earlier[-1] + first, *rows[-1][1:]]]


def spaced_rows(lines: list[PrintedLine]) -> list[PrintedLine]:
    """Find the tables of plain text that are laid out with spaces. Each of their lines may continue a row."""
    spaced = {}
    for index, line in enumerate(lines):
        cells = [
            PrintedLine(each[0], each[0], line.left + each.start(), line.left + each.end(), line.top, 1)
            for each in re.finditer(r"\S+(?: {1,2}\S+)*", line.text)
        ]
        if "\t" not in line.text and len(cells) > 1 + _is_label(cells[0].text):
            spaced[index] = _row(cells)

    def near(index: int) -> list[PrintedLine]:
        return [spaced[each] for each in range(index - _NEAR, index + _NEAR + 1) if each in spaced]

    rows = {index: row for index, row in spaced.items() if len(near(index)) > 1}
    for step in (1, -1):
        for index in range(len(lines))[::step]:
            line, neighbour = lines[index], rows.get(index - step)
            is_close = neighbour and (line.left > 0 or abs(line.top - neighbour.top) == 1)
            if is_close and index not in rows and "\t" not in line.text and stays_in_column(line, near(index)):
                rows[index] = _row([line])
    return [rows[index]._replace(may_continue=True) if index in rows else line for index, line in enumerate(lines)]


def stays_in_column(line: PrintedLine, rows: Sequence[PrintedLine]) -> bool:
    """Whether a line stays within one column of some rows, and is no heading or note."""
    is_numbered = re.match(rf"[{RAISED}]|\d+(\.\d+)*\.?\s+[A-Z]", line.text)
    return bool(rows) and not is_numbered and all(sum(map(line.overlaps, row.cells)) <= 1 for row in rows)


def with_lone_cells(pages: Sequence[list[PrintedLine]]) -> Iterator[list[PrintedLine]]:
    """A line that stays within one column of a table with no borders is a cell, which may continue the row above it.

    In the first column it could be a short paragraph, so there it counts only at the top of a page.
    """
    row = None
    for page in pages:
        lines: list[PrintedLine] = []
        for before, line in zip([None, *page], page, strict=False):
            if line.cells:
                row = None if line.has_borders or line.may_continue else line
            elif row and row.is_like(line) and stays_in_column(line, [row]):
                if before and len(lines[-1].cells) == 1 and before.wraps_to(line):
                    line = _row([_joined([lines.pop(), line], "\n")])._replace(may_continue=True)
                elif not before or line.left > row.cells[0].right:
                    line = _row([line])._replace(may_continue=True)
            elif line.text[0] not in RAISED and not (before and before.text[0] in RAISED):
                row = None
            lines.append(line)
        yield lines


def in_columns(pages: Sequence[list[PrintedLine]]) -> list[list[PrintedLine]]:
    """Write each row with a tab for every column, so that an empty cell shows.

    A table goes on after a page's end, or after a line that stays within one column, unless that adds a column.
    """
    tables: list[list[PrintedLine]] = []
    is_open = False
    for page in pages:
        for has_cells, group in groupby(page, key=lambda line: bool(line.cells)):
            run, known = list(group), tables[-1][:20] + tables[-1][-20:] if is_open else []
            if not has_cells:
                body = takewhile(lambda line: line.text[0] not in RAISED, run)
                is_open = is_open and all(stays_in_column(line, known) and not known[-1].has_borders for line in body)
            elif known and len(_columns(known + run)) <= max(len(_columns(known)), len(_columns(run))):
                tables[-1] += run
            else:
                tables.append(run)
                is_open = True
    written = {id(row): _written(row, columns) for rows in tables for columns in [_columns(rows)] for row in rows}
    return [[written.get(id(line), line) for line in page] for page in pages]


def _columns(rows: Sequence[PrintedLine]) -> list[float]:
    """Return where each column ends. Cells that overlap share one, and so do neighbours that no row has together."""
    ends: list[float] = []
    for right, left in sorted({(cell.right, cell.left) for row in rows for cell in row.cells}):
        if not ends or left >= ends[-1]:
            ends.append(right)
    users: list[set[int]] = [set() for _ in ends]
    for number, row in enumerate(rows):
        for cell in row.cells:
            users[_column(cell, ends)].add(number)
    columns: list[float] = []
    using = set[int]()
    for end, own in zip(ends, users, strict=True):
        if columns and using.isdisjoint(own):
            columns[-1], using = end, using | own
        else:
            columns.append(end)
            using = own
    return columns


def _column(cell: PrintedLine, ends: list[float]) -> int:
    return min(bisect_left(ends, cell.left + 0.01), len(ends) - 1)


def _written(row: PrintedLine, columns: list[float]) -> PrintedLine:
    text = ""
    for index, cell in enumerate(row.cells):
        text += "\t" * max(_column(cell, columns) - text.count("\t"), bool(index)) + cell.kept
    return row._replace(kept=text)
