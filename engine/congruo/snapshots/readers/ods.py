"""Reads the sheets of an .ods file, LibreOffice's workbook."""

import re
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from congruo.rulesets.model import Input
from congruo.snapshots.cells import UNCALCULATED
from congruo.snapshots.headers import too_wide
from congruo.snapshots.readers.grid import MAX_COLUMNS, Grid, sheet_label
from congruo.snapshots.readers.sheets import (
    DAY_ZERO,
    MAX_CELLS,
    Format,
    Merge,
    check_archive,
    native,
    refusing_damage,
    sheet_grid,
    text_frame,
    too_large,
)

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_EXTENDED_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_NUMBERS = ("float", "currency", "percentage")
_DAY_ZERO = datetime(1899, 12, 30)


class OpenDocument:
    """An .ods file, read whole."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with refusing_damage(path), zipfile.ZipFile(path) as archive:
            check_archive(archive, path)
            content = ElementTree.fromstring(archive.read("content.xml"))
            self.sheets = {table.attrib[f"{_TABLE}name"]: table for table in content.iter(f"{_TABLE}table")}
            self.has_comments = content.find(".//{*}annotation") is not None

    def grid(self, sheet: str, spec: Input) -> Grid:
        reader = _SheetReader(sheet_label(self.path, sheet))
        with refusing_damage(self.path):
            for row in self.sheets[sheet].iter(f"{_TABLE}table-row"):
                reader.add(row)
        return sheet_grid(text_frame(reader.rows), reader.formats.values(), reader.merges, spec, reader.label, sheet)


class _SheetReader:
    """Collects the rows of one sheet.

    The file stores equal rows and cells once, with a count. Empty ones run to the sheet's edge, so they are added only
    when something follows them.
    """

    def __init__(self, label: str) -> None:
        self.label = label
        self.rows: list[list[str | None]] = []
        self.formats: dict[tuple[int, str], Format] = {}
        self._height = self._width = 0
        self.merges: list[Merge] = []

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
        position = 0
        for cell in row:
            repeats = _count(cell, "number-columns-repeated")
            down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
            if down > 1 or across > 1:
                self.merges.append(Merge(self._height, position, self._height + down - 1, position + across - 1))
            if text := _value(cell):
                if position + repeats > MAX_COLUMNS:
                    raise too_wide(self.label)
                cells += [None] * (position - len(cells)) + [text] * repeats
                self._note_format(cell, range(position, position + repeats))
            position += repeats
        return cells

    def _note_format(self, cell: Element, positions: range) -> None:
        """Note the words that a number's cell shows. A cell that shows thousands says nothing of its value's unit."""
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
        shows_time = bool(re.search(r"[0-9]:[0-9]| [0-9]+\.[0-9]{2}$", _shown(cell)))
        return _moment(cell.attrib[f"{_OFFICE}date-value"], shows_time=shows_time)
    if kind == "time":
        return _clock(cell.attrib[f"{_OFFICE}time-value"])
    if kind == "boolean":
        return cell.attrib[f"{_OFFICE}boolean-value"]
    if not kind and cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT}p") is None:
        return UNCALCULATED
    return cell.get(f"{_OFFICE}string-value") or _shown(cell)


def _moment(value: str, *, shows_time: bool) -> str:
    try:
        moment = _without_noise(datetime.fromisoformat(value))
    except (ValueError, OverflowError):
        return value
    return str(moment if shows_time or moment.time() != time() else moment.date())


def _clock(duration: str) -> str:
    """A cell that shows only a time is stored as the hours since day zero, even if it holds a date too."""
    if not (found := re.fullmatch(r"PT([0-9]{1,7})H([0-9]{1,2})M([0-9]{1,2}(?:\.[0-9]+)?)S", duration)):
        return duration
    moment = _without_noise(_DAY_ZERO + timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3])))
    if moment == _DAY_ZERO + timedelta(days=1):
        return "24:00"
    return f"{DAY_ZERO}{moment.time()}" if moment.date() == _DAY_ZERO.date() else str(moment)


def _without_noise(moment: datetime) -> datetime:
    """LibreOffice cuts seconds off at the hundredth, so a sum that falls a hair short of 12:00 is 11:59:59.99."""
    return moment.replace(microsecond=0) + timedelta(seconds=1) if moment.microsecond >= 990_000 else moment


def _shown(cell: Element) -> str:
    """Return the text of a cell's own paragraphs, without those of a comment on it."""
    return "\n".join(map(_spaced, cell.iterfind(f"{_TEXT}p")))


def _spaced(element: Element) -> str:
    """A run of spaces, a tab and a line break are elements of their own."""
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 1000)
    own = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_spaced(child) + (child.tail or "") for child in element)
