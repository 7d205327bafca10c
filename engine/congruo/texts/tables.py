"""Lines of text with their positions, and the tables that they form: by their borders, or by the gaps between cells."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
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
        return max((cell.bottom for cell in self.cells), default=self.top + self.height * (self.text.count("\n") + 1))

    def overlaps(self, other: "PrintedLine") -> bool:
        return self.left < other.right and other.left < self.right

    def is_like(self, other: "PrintedLine") -> bool:
        return abs(self.height - other.height) <= 0.08 * self.height

    def is_just_above(self, after: "PrintedLine") -> bool:
        return 0.5 < (after.top - self.top) / self.height < 1.5

    def stands_on(self, after: "PrintedLine") -> bool:
        """Whether these are two rows of one table."""
        if self.has_borders or after.has_borders:
            return (self.left, self.right) == (after.left, after.right)
        return bool(self.cells and after.cells) and 0 < after.top - self.bottom < 1.5 * self.height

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


def parted(row: PrintedLine, counts: Sequence[int]) -> list[PrintedLine]:
    """Cut a row in two after this many lines of each cell. With no border, two rows may have been read as one."""
    halves: tuple[list[PrintedLine], list[PrintedLine]] = [], []
    for cell, count in zip(row.cells, counts, strict=True):
        for half, part in zip(halves, (slice(count), slice(count, None)), strict=True):
            text, kept = ("\n".join(each.split("\n")[part]) for each in (cell.text, cell.kept))
            half += [cell._replace(text=text, kept=kept)] if text else []
    return [_row(half) for half in halves if half]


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

    def rows(self, pieces: Iterable[PrintedLine]) -> Iterator[PrintedLine]:
        """Where no border parts two rows, the second starts when the text comes back to a cell that it has left."""
        bands: dict[float, list[dict[float, list[PrintedLine]]]] = defaultdict(lambda: [{}])
        for piece in pieces:
            top, left = self.corner(piece)
            row = bands[top][-1]
            if left in row and left != next(reversed(row)):
                bands[top].append(row := {})
            row.setdefault(left, []).append(piece)
        for row in (row for top in sorted(bands) for row in bands[top]):
            first = min(row.values(), key=lambda cell: cell[0].top)
            edges = sorted({*self.edges(first[0].top + first[0].height / 2), *row})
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
    lines = (line for key, part in parts.items() for line in (grids[key].rows(part) if key < len(grids) else part))
    return [
        line
        for has_borders, run in groupby(lines, key=lambda line: line.has_borders)
        for line in (run if has_borders else _rows_by_gaps(list(run)))
    ]


def _rows_by_gaps(pieces: list[PrintedLine]) -> list[PrintedLine]:
    """A table is printed cell by cell, so a piece that stands beside the one before it starts the row's next cell.

    A stack is a run of pieces that go down the page with no gap. A cell's stack is level with that of the cell before.
    """
    stacks = [pieces[:1]]
    for before, piece in pairwise(pieces):
        if not -0.1 < (piece.top - before.top) / before.height < 1.5:
            stacks.append([])
        stacks[-1].append(piece)
    spans = [(stack[0].top, stack[-1].bottom) for stack in stacks for _ in stack]
    rows: list[_Cells] = [[pieces[:1]]]
    for (last, piece), ((top, _), (_, depth)) in zip(pairwise(pieces), pairwise(spans), strict=True):
        row = rows[-1]
        under = [index for index, cell in enumerate(row) if any(map(piece.overlaps, cell))]
        if piece.left >= last.right and piece.top < max(cell[-1].bottom for cell in row) and depth > top:
            while len(rows) > 1 and _is_in_row(rows[-2], rows[-1][0][0], piece):
                rows[-2:] = [reduce(_with_cell, rows[-1], rows[-2])]
            rows[-1] = _with_cell(rows[-1], [piece])
        elif last.is_just_above(piece) and under and under[0] and _is_next_line(row, under, piece):
            rows[-1] = _with_cell(row, [piece])
        elif last.is_just_above(piece) and len(under) > 1 and _is_justified(row):
            rows[-1:] = [[[_joined([cell[0] for cell in row], " ")]], [[piece]]]
        else:
            rows.append([[piece]])
    starts = [row[0][0] for row in rows if len(row) > 2]
    return [line for row in rows for line in _row_or_lines(row, starts)]


def _with_cell(row: _Cells, cell: list[PrintedLine]) -> _Cells:
    """Add a cell to a row, as one with those that it stands under. A justified cell may have looked like several."""
    left = min(line.left for line in cell)
    first = next((index for index, each in enumerate(row) if any(line.right > left for line in each)), len(row))
    return [*row[:first], list(chain(*row[first:], cell))]


def _is_next_line(row: _Cells, under: list[int], piece: PrintedLine) -> bool:
    """Whether a piece goes on with a row's last cell, whose first line may be justified and look like several cells.

    `under` are the indexes of the cells that it stands under.
    """
    earlier, last = row[: under[0]], row[under[0] :]
    is_beside_earlier = piece.top < max(cell[-1].bottom for cell in earlier) - 0.3 * piece.height
    return under[-1] == len(row) - 1 or is_beside_earlier or (len(last) > 2 and _is_justified(last))


def _is_in_row(earlier: _Cells, first: PrintedLine, beside: PrintedLine) -> bool:
    """Whether what was printed before a row's `first` line belongs to the row, as the cell `beside` it shows."""
    last = earlier[-1][-1]
    is_level = beside.top < last.bottom - 0.3 * last.height and last.top <= first.top
    return last.right <= beside.left and (is_level or (len(earlier) == 1 and last.wraps_to(first)))


def _is_justified(cells: _Cells) -> bool:
    """Whether some cells are single words on one line, with equal gaps, and the first is no number or bullet."""
    gaps = [after[0].left - cell[0].right for cell, after in pairwise(cells)]
    are_words = all(len(cell) == 1 and " " not in cell[0].text for cell in cells)
    return are_words and max(gaps) - min(gaps) < 0.1 * cells[0][0].height and not _is_label(cells[0][0].text)


def _row_or_lines(cells: _Cells, starts: list[PrintedLine]) -> list[PrintedLine]:
    """Text beside a number or a bullet is a paragraph, unless the number is in line with the `starts` of rows.

    Two long cells are a page in two columns.
    """
    first = cells[0][0]
    is_in_table = first.text.isdecimal() and any(each.overlaps(first) and each.is_like(first) for each in starts)
    if len(cells) == 2 and len(cells[0]) == 1 and _is_label(first.text) and not is_in_table:
        return [_joined([first, cells[1][0]], "\t")._replace(height=cells[1][0].height), *cells[1][1:]]
    if len(cells) == 1 or (len(cells) == 2 and min(map(len, cells)) > 12):
        return list(chain(*cells))
    return [_row([_joined(cell, "\n") for cell in cells])]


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
                opens_page = row and not before and row.cells[0].overlaps(line.cells[0])
                if opens_page and (above := _lines_above(line)) > 0:
                    *first, line = parted(line, [above] + [0] * len(line.cells[1:]))
                    lines += first
                    line = line._replace(may_continue=True)
                row = None if line.has_borders else line if line.cells[1:] else row
            elif row and row.is_like(line) and stays_in_column(line, [row]):
                if before and len(lines[-1].cells) == 1 and before.wraps_to(line):
                    line = _row([_joined([lines.pop(), line], "\n")])._replace(may_continue=True)
                elif not before or line.left > row.cells[0].right:
                    line = _row([line])._replace(may_continue=True)
            elif line.text[0] not in RAISED and not (before and before.text[0] in RAISED):
                row = None
            lines.append(line)
        yield lines


def _lines_above(row: PrintedLine) -> int:
    """Count the lines by which a row's first cell starts above all the others. They may end the row before."""
    first, *others = row.cells
    is_loose = others and not row.has_borders
    return round((min(each.top for each in others) - first.top) / (1.2 * first.height)) if is_loose else 0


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
