"""The sheets of an .ods file, LibreOffice's workbook."""

import re
import zipfile
import zlib
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from congruo.rulesets.model import Input
from congruo.snapshots.cells.parsing import MERGED, UNCALCULATED
from congruo.snapshots.headers import too_wide
from congruo.snapshots.readers.grid import MAX_COLUMNS, Grid
from congruo.snapshots.readers.sheets import (
    DAY_ZERO,
    MAX_CELLS,
    Format,
    check_archive,
    damaged,
    native,
    sheet_grid,
    text_frame,
    too_large,
)

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_EXTENDED_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_NUMBERS = ("float", "currency", "percentage")
_DAMAGE = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, LookupError, ValueError, EOFError, RuntimeError)


class OpenDocument:
    """An .ods file, read whole."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with zipfile.ZipFile(path) as archive:
                check_archive(archive, path)
                content = ElementTree.fromstring(archive.read("content.xml"))
            self.sheets = {table.attrib[f"{_TABLE}name"]: table for table in content.iter(f"{_TABLE}table")}
        except _DAMAGE:
            raise damaged(path) from None

    def grid(self, sheet: str, spec: Input) -> Grid:
        reader = _SheetReader(f"{self.path.name}, sheet {sheet}")
        try:
            for row in self.sheets[sheet].iter(f"{_TABLE}table-row"):
                reader.add(row)
        except _DAMAGE:
            raise damaged(self.path) from None
        return sheet_grid(text_frame(reader.rows), reader.formats.values(), spec, reader.label)


class _SheetReader:
    """Equal rows and cells are stored once, with a count. Empty ones run to the sheet's edge, so they are put off."""

    def __init__(self, label: str) -> None:
        self.label = label
        self.rows: list[list[str | None]] = []
        self.formats: dict[tuple[int, str], Format] = {}
        self._height = self._width = 0
        self._merged_from_above: set[int] = set()

    def add(self, row: Element) -> None:
        cells, repeats = self._cells(row), _count(row, "number-rows-repeated")
        self._width = max(self._width, len(cells))
        if cells:
            if (self._height + repeats) * self._width > MAX_CELLS:
                raise too_large(self.label)
            self.rows += [[]] * (self._height - len(self.rows)) + [cells] * repeats
        self._height += repeats

    def _cells(self, row: Element) -> list[str | None]:
        cells: list[str | None] = []
        position, merged, self._merged_from_above = 0, self._merged_from_above, set()
        for cell in row:
            repeats = _count(cell, "number-columns-repeated")
            text = MERGED if position in merged else _value(cell)
            if _count(cell, "number-rows-spanned") > 1:
                self._merged_from_above.add(position)
            if text:
                if position + repeats > MAX_COLUMNS:
                    raise too_wide(self.label)
                cells += [None] * (position - len(cells)) + [text] * repeats
                self._note_format(cell, range(position, position + repeats))
            position += repeats
        return cells

    def _note_format(self, cell: Element, positions: range) -> None:
        """A number's cell also holds the text that it shows. If that is in thousands, it says nothing of the value."""
        if cell.get(f"{_OFFICE}value-type") in _NUMBERS:
            shown, whole = _shown(cell), cell.attrib[f"{_OFFICE}value"].lstrip("-").partition(".")[0]
            is_scaled = len(re.sub(r"[.,][0-9]{1,2}\b|\D", "", shown)) < len(whole)
            if not is_scaled and (words := re.sub(r"[-0-9.,%()]", "", shown).strip()):
                self.formats |= {(n, words): Format(self._height + 1, n, words) for n in positions}


def _count(element: Element, name: str) -> int:
    return max(1, int(element.get(f"{_TABLE}{name}", 1)))


def _value(cell: Element) -> str | None:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(_EXTENDED_TYPE) == "error":
        return _shown(cell) if re.fullmatch(r"#[A-Z/0]+[!?]", _shown(cell)) else "#N/A"
    if kind in _NUMBERS:
        return native(cell.attrib[f"{_OFFICE}value"])
    if kind == "date":
        moment = cell.attrib[f"{_OFFICE}date-value"]
        return moment.replace("T", " ") if "T" in moment else f"{moment} 00:00:00"
    if kind == "time":
        return _clock(cell.attrib[f"{_OFFICE}time-value"])
    if kind == "boolean":
        return cell.attrib[f"{_OFFICE}boolean-value"]
    if not kind and cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT}p") is None:
        return UNCALCULATED
    return cell.get(f"{_OFFICE}string-value") or _shown(cell)


def _clock(duration: str) -> str:
    if not (found := re.fullmatch(r"PT([0-9]{1,2})H([0-9]{1,2})M([0-9]{1,2})(?:\.0+)?S", duration)):
        return duration
    clock = ":".join(part.zfill(2) for part in found.groups())
    return clock if clock >= "24" else DAY_ZERO + clock


def _shown(cell: Element) -> str:
    """Its own paragraphs, and not those of a comment on it."""
    return "\n".join(map(_spaced, cell.iterfind(f"{_TEXT}p")))


def _spaced(element: Element) -> str:
    """A run of spaces, a tab and a line break are elements of their own."""
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 1000)
    own = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_spaced(child) + (child.tail or "") for child in element)
