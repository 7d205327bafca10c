"""The lines of a PDF's pages, with their positions, their tables and the words that are struck out."""

import ctypes
import math
import re
from collections.abc import Iterator
from itertools import pairwise
from threading import Lock
from typing import Any, NamedTuple

import pypdfium2
from pypdfium2 import PdfMatrix, raw

from congruo.texts.pages import Page
from congruo.texts.passages import TO_RAISED
from congruo.texts.tables import THICKEST, PrintedLine, Stroke, merged, with_rows

ONE_AT_A_TIME = Lock()
"""PDFium may not be called from two threads at once."""

_HYPHEN = "\x02"
"""What PDFium gives in place of a hyphen at a line's end, with no line break after it."""

_Point = tuple[float, float]


class _Box(NamedTuple):
    """A character's room, from its baseline up to its font's size. PDFium's own boxes vary with the letter."""

    left: float
    right: float
    baseline: float
    height: float

    @property
    def top(self) -> float:
        return self.baseline - self.height

    def is_struck_by(self, stroke: Stroke) -> bool:
        """A stroke through the small letters strikes them out. An underline or a border passes under or over them."""
        is_through = 0.12 < (self.baseline - stroke.at) / self.height < 0.55
        return is_through and stroke.start <= (self.left + self.right) / 2 <= stroke.end


def is_picture(page: pypdfium2.PdfPage) -> bool:
    """Whether anything is drawn on a page. It is asked of pages that have no text."""
    return any(each.type != raw.FPDF_PAGEOBJ_TEXT for each in page.get_objects())


class PageReader:
    """One page's characters. A line is a list of their indexes, by which PDFium tells where each stands.

    Positions are measured from the top left corner of the page as a viewer shows it.
    """

    def __init__(self, page: pypdfium2.PdfPage) -> None:
        self._height, self._characters = page.get_height(), page.get_textpage()
        handle, count = self._characters.raw, self._characters.count_chars()
        self._text = "".join([chr(raw.FPDFText_GetUnicode(handle, index)) for index in range(count)])
        turned = PdfMatrix().rotate(page.get_rotation()).scale(1, -1)
        left, top, _, _ = turned.on_rect(*page.get_bbox())
        self._shown, self._room = turned.translate(-left, -top), raw.FS_RECTF()
        objects = (raw.FPDFPage_GetObject(page, index) for index in range(raw.FPDFPage_CountObjects(page)))
        self._levels: list[Stroke] = []
        uprights = []
        for (x, y), (x2, y2) in (*_drawn(objects, self._shown), *_struck_by_reviewers(page, self._shown)):
            if abs(y - y2) <= min(THICKEST, abs(x - x2)):
                self._levels.append(Stroke((y + y2) / 2, min(x, x2), max(x, x2)))
            elif abs(x - x2) <= THICKEST:
                uprights.append(Stroke((x + x2) / 2, min(y, y2), max(y, y2)))
        self._uprights = merged(uprights)

    def page(self) -> Page:
        pieces = [piece for line in self._lines() for piece in self._pieces(line)]
        return Page(self._height, with_rows(pieces, merged(self._levels), self._uprights))

    def _ends(self, index: int) -> tuple[float, float]:
        room = self._room
        raw.FPDFText_GetLooseCharBox(self._characters.raw, index, room)
        one, other = self._shown.on_point(room.left, room.top)[0], self._shown.on_point(room.right, room.bottom)[0]
        return (one, other) if one < other else (other, one)

    def _box(self, index: int) -> _Box:
        handle, x, y, matrix = self._characters.raw, ctypes.c_double(), ctypes.c_double(), raw.FS_MATRIX()
        raw.FPDFText_GetCharOrigin(handle, index, x, y)
        raw.FPDFText_GetMatrix(handle, index, matrix)
        size = abs(raw.FPDFText_GetFontSize(handle, index)) * math.hypot(matrix.c, matrix.d)
        return _Box(*self._ends(index), self._shown.on_point(x.value, y.value)[1], size or 1)

    def _lines(self) -> Iterator[list[int]]:
        """PDFium may break a line at a raised number or at a cell, so the pieces that stand side by side are joined."""
        line: list[int] = []
        for piece in re.finditer(rf"[^\s{_HYPHEN}](?:[^\r\n{_HYPHEN}]*[^\s{_HYPHEN}])?{_HYPHEN}?", self._text):
            if line:
                end, start = self._box(line[-1]), self._box(piece.start())
                overlap = min(end.baseline, start.baseline) - max(end.top, start.top)
                if start.left < end.left or overlap < 0.3 * min(end.height, start.height):
                    yield line
                    line = []
                elif start.left > end.right + 0.15 * end.height:
                    line.append(piece.start() - 1)
            line += range(*piece.span())
        if line:
            yield line

    def _pieces(self, line: list[int]) -> Iterator[PrintedLine]:
        """Cut a line where one cell ends and another starts. A note's number is raised against the note's words."""
        text, usual, start = "".join([self._text[index] for index in line]), self._usual(line), 0
        struck = self._struck(line, usual)
        for end, after in [*self._gaps_between_cells(line, text, usual), (len(line), 0)]:
            piece = line[start:end]
            is_measured_by_line = start == 0 and (end == len(line) or text[:end].isdigit())
            yield self._printed(piece, text[start:end], usual if is_measured_by_line else self._usual(piece), struck)
            start = after

    def _usual(self, line: list[int]) -> _Box:
        """Return the box of a letter that is neither raised nor lowered."""
        inked = [index for index in line if self._text[index].isalpha()] or line
        samples = (self._box(inked[len(inked) * quarter // 4]) for quarter in (1, 2, 3))
        return sorted(samples, key=lambda box: box.height)[1]

    def _struck(self, line: list[int], usual: _Box) -> set[int]:
        """A stroke that runs well past both ends of the line is a border."""
        near = [each for each in self._levels if usual.top < each.at < usual.baseline + 0.3 * usual.height]
        if not near:
            return set()
        left, right = self._ends(line[0])[0] - usual.height, self._ends(line[-1])[1] + usual.height
        strokes = [each for each in near if each.start > left or each.end < right]
        return {index for index in line if strokes and any(map(self._box(index).is_struck_by, strokes))}

    def _gaps_between_cells(self, line: list[int], text: str, usual: _Box) -> list[tuple[int, int]]:
        """Return the blanks that a border passes through, and those that are too wide to part two words."""
        borders = [each.at for each in self._uprights if each.start < usual.baseline - usual.height / 2 < each.end]
        blanks = [each.span() for each in re.finditer(r"(?<=\S)\s+(?=\S)", text)]
        gaps = [(self._ends(line[start - 1])[1], self._ends(line[end])[0]) for start, end in blanks]
        wide = _wide_gaps([(right - left) / usual.height for left, right in gaps], text.split())
        crossed = {index for at in borders for index, (left, right) in enumerate(gaps) if left - 0.5 < at < right + 0.5}
        return [blanks[index] for index in sorted({*wide, *crossed})]

    def _printed(self, piece: list[int], text: str, usual: _Box, struck: set[int]) -> PrintedLine:
        letters = list(text)
        for at in (found.start() for found in re.finditer(r"\d", text)):
            box = self._box(piece[at])
            if box.height < 0.85 * usual.height and box.baseline < usual.baseline - 0.15 * usual.height:
                letters[at] = letters[at].translate(TO_RAISED)
        whole = _readable(letters) or "\ufffd"
        kept = whole
        if struck:
            kept = _readable([letter for index, letter in zip(piece, letters, strict=True) if index not in struck])
        left = self._ends(piece[0])[0]
        return PrintedLine(whole, kept, left, max(self._ends(piece[-1])[1], left + 0.1), usual.top, usual.height)


def _wide_gaps(widths: list[float], words: list[str]) -> Iterator[int]:
    """Yield the index of each gap that is wider than the letters are high, unless its line is justified.

    Justified gaps are equal. So are those between a table's cells, but only if their words are about equally long.
    """
    start = 0
    for end in range(1, len(widths) + 1):
        if end == len(widths) or abs(widths[end] - widths[start]) > 0.1:
            is_justified = len(set(map(len, words[start : end + 1]))) > 3
            yield from range(start, end) if widths[start] > 1 and not is_justified else ()
            start = end


def _readable(letters: list[str]) -> str:
    text = re.sub(r"[\x00-\x1f]", " ", "".join(letters).replace(_HYPHEN, "-"))
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").strip()


def _drawn(objects: Iterator[Any], outer: PdfMatrix) -> Iterator[tuple[_Point, _Point]]:
    """Yield the ends of each line that is stroked, and two opposite corners of each shape that is only filled."""
    for each in objects:
        if (kind := raw.FPDFPageObj_GetType(each)) not in (raw.FPDF_PAGEOBJ_FORM, raw.FPDF_PAGEOBJ_PATH):
            continue
        own, fill, is_stroked = raw.FS_MATRIX(), ctypes.c_int(), ctypes.c_int()
        raw.FPDFPageObj_GetMatrix(each, own)
        matrix = PdfMatrix.from_raw(own).multiply(outer)
        if kind == raw.FPDF_PAGEOBJ_FORM:
            count = raw.FPDFFormObj_CountObjects(each)
            yield from _drawn((raw.FPDFFormObj_GetObject(each, index) for index in range(count)), matrix)
            continue
        raw.FPDFPath_GetDrawMode(each, fill, is_stroked)
        for points in _shapes(each, matrix):
            xs, ys = zip(*points, strict=True)
            yield from pairwise(points) if is_stroked.value else [((min(xs), min(ys)), (max(xs), max(ys)))]


def _shapes(path: Any, matrix: PdfMatrix) -> list[list[_Point]]:
    """Return the corners of each shape in a path that has no curve."""
    shapes: list[list[_Point]] = []
    curved, x, y = set(), ctypes.c_float(), ctypes.c_float()
    for index in range(raw.FPDFPath_CountSegments(path)):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        if (kind := raw.FPDFPathSegment_GetType(segment)) == raw.FPDF_SEGMENT_MOVETO or not shapes:
            shapes.append([])
        elif kind == raw.FPDF_SEGMENT_BEZIERTO:
            curved.add(len(shapes))
        shapes[-1].append(matrix.on_point(x.value, y.value))
    return [points for number, points in enumerate(shapes, 1) if number not in curved]


def _struck_by_reviewers(page: pypdfium2.PdfPage, shown: PdfMatrix) -> Iterator[tuple[_Point, _Point]]:
    """A PDF editor strikes words out with an annotation, which is drawn through the middle of each of its boxes."""
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation, box = raw.FPDFPage_GetAnnot(page, number), raw.FS_QUADPOINTSF()
        is_strike = raw.FPDFAnnot_GetSubtype(annotation) == raw.FPDF_ANNOT_STRIKEOUT
        for index in range(raw.FPDFAnnot_CountAttachmentPoints(annotation) if is_strike else 0):
            raw.FPDFAnnot_GetAttachmentPoints(annotation, index, box)
            xs, ys = (box.x1, box.x2, box.x3, box.x4), (box.y1, box.y2, box.y3, box.y4)
            left, top, right, bottom = shown.on_rect(min(xs), min(ys), max(xs), max(ys))
            yield (left, (top + bottom) / 2), (right, (top + bottom) / 2)
        raw.FPDFPage_CloseAnnot(annotation)
