"""The lines of a PDF's pages, with their positions."""

import ctypes
import math
import re
from collections.abc import Iterator
from threading import Lock
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

from congruo.texts.pages import Page, PrintedLine
from congruo.texts.passages import TO_RAISED

ONE_AT_A_TIME = Lock()
"""PDFium may not be called from two threads at once."""

_HYPHEN = "\x02"
"""What PDFium gives in place of a hyphen at a line's end, with no line break after it."""


class _Box(NamedTuple):
    """A character's room, from its baseline up to its font's size. PDFium's own boxes vary with the letter."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def height(self) -> float:
        return self.top - self.bottom


def is_picture(page: pypdfium2.PdfPage) -> bool:
    """Whether anything is drawn on a page. It is asked of pages that have no text."""
    return any(each.type != raw.FPDF_PAGEOBJ_TEXT for each in page.get_objects())


class PageReader:
    """One page's characters. A line is a list of their indexes, by which PDFium tells where each stands."""

    def __init__(self, page: pypdfium2.PdfPage) -> None:
        self._height, self._characters = page.get_height(), page.get_textpage()
        handle, count = self._characters.raw, self._characters.count_chars()
        self._text = "".join([chr(raw.FPDFText_GetUnicode(handle, index)) for index in range(count)])

    def page(self) -> Page:
        return Page(self._height, [self._printed(line) for line in self._lines()])

    def _box(self, index: int) -> _Box:
        handle, left, baseline, matrix = self._characters.raw, ctypes.c_double(), ctypes.c_double(), raw.FS_MATRIX()
        raw.FPDFText_GetCharOrigin(handle, index, left, baseline)
        raw.FPDFText_GetMatrix(handle, index, matrix)
        size = abs(raw.FPDFText_GetFontSize(handle, index)) * math.hypot(matrix.c, matrix.d)
        return _Box(left.value, baseline.value, self._characters.get_charbox(index)[2], baseline.value + size)

    def _lines(self) -> Iterator[list[int]]:
        """PDFium may break a line at a raised number or at a cell, so the pieces that stand side by side are joined."""
        line: list[int] = []
        for piece in re.finditer(rf"[^\s{_HYPHEN}](?:[^\r\n{_HYPHEN}]*[^\s{_HYPHEN}])?{_HYPHEN}?", self._text):
            if line:
                end, start = self._box(line[-1]), self._box(piece.start())
                overlap = min(end.top, start.top) - max(end.bottom, start.bottom)
                if start.left < end.left or overlap < 0.3 * min(end.height, start.height):
                    yield line
                    line = []
                elif start.left > end.right + 0.2 * end.height:
                    line.append(piece.start() - 1)
            line += range(*piece.span())
        if line:
            yield line

    def _printed(self, line: list[int]) -> PrintedLine:
        letters = [self._text[index] for index in line]
        inked = [index for index in line if self._text[index].isalpha()] or line
        samples = (self._box(inked[len(inked) * quarter // 4]) for quarter in (1, 2, 3))
        usual = sorted(samples, key=lambda box: box.height)[1]
        left, right = self._box(line[0]).left, self._box(line[-1]).right
        is_spread = right - left > 0.55 * usual.height * len(line)
        for at in (found.start() for found in re.finditer(r"\d", "".join(letters))):
            box = self._box(line[at])
            if box.height < 0.85 * usual.height and box.bottom > usual.bottom + 0.15 * usual.height:
                letters[at] = letters[at].translate(TO_RAISED)
        for at in self._cell_ends(line, usual.height) if is_spread else ():
            letters[at] = "\t"
        text = re.sub(r"[\x00-\x08\n-\x1f]", " ", "".join(letters).replace(_HYPHEN, "-"))
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        return PrintedLine(text.strip() or "\ufffd", left, right, self._height - usual.top, usual.height)

    def _cell_ends(self, line: list[int], size: float) -> list[int]:
        """Return where the wide gaps start. A justified line has wide gaps too, all alike, between plain words."""
        blanks = re.finditer(r"(?<=\S)\s+(?=\S)", "".join(self._text[index] for index in line))
        gaps = {
            each.start(): self._box(line[each.end()]).left - self._box(line[each.start() - 1]).right for each in blanks
        }
        is_prose = len(gaps) > 3 or any(self._text[line[at + 1]].islower() for at in gaps)
        if is_prose and max(gaps.values()) < min(min(gaps.values()) + 0.3 * size, 4 * size):
            return []
        return [at for at, gap in gaps.items() if gap > 1.3 * size]
