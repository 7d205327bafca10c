"""Reads the sheets of an .xls file, the binary workbook of Excel 97 to 2003."""

import io
import struct
from collections.abc import Iterator
from datetime import time
from pathlib import Path
from typing import Any, NamedTuple

import xlrd
from xlrd.formula import szdict

from congruo.rulesets.model import Input
from congruo.snapshots.cells import TEXT_LOST, UNCALCULATED
from congruo.snapshots.readers.grid import Grid, sheet_label
from congruo.snapshots.readers.sheets import (
    DAY_ZERO,
    Format,
    Merge,
    format_words,
    native,
    refusing_damage,
    sheet_grid,
    shows_date_alone,
    text_frame,
)

_AFTER_9999 = 2_958_466
_FORMULA_RECORD, _LAST_RECORD = 0x06, 0x0A
_EMPTY_RESULT, _ZERO_RESULT = b"\x03\0\0\0\0\0\xff\xff", bytes(8)
_JOINS_TEXTS, _TEXT, _ATTRIBUTE = 0x08, 0x17, 0x19


class _Formula(NamedTuple):
    """A formula's cell, the result that is stored for it, and its compiled tokens."""

    row: int
    column: int
    result: bytes
    tokens: bytes

    @property
    def has_text(self) -> bool:
        """Whether the formula spells a text out or joins two, as far as its tokens can be followed."""
        at = 0
        while at < len(self.tokens) and (token := self.tokens[at]) not in (_JOINS_TEXTS, _TEXT):
            size = 4 if token == _ATTRIBUTE else szdict[80][token if token < 0x20 else token & 0x1F | 0x20]
            at += size if size > 0 else len(self.tokens)
        return at < len(self.tokens)


class BinaryWorkbook:
    """An .xls file, read whole."""

    def __init__(self, path: Path) -> None:
        self.path, content = path, path.read_bytes()
        with refusing_damage(path, Exception):  # xlrd meets a damaged file with any kind of error
            self._book = xlrd.open_workbook(
                file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
            )
            self._book.sheets()
        self.sheets: list[str] = self._book.sheet_names()
        self.has_comments = any(sheet.cell_note_map for sheet in self._book.sheets())
        codes = {key: each.format_str for key, each in self._book.format_map.items()}
        self._codes = {n: codes.get(xf.format_key) or "" for n, xf in enumerate(self._book.xf_list)}
        self._words = {n: format_words(code) for n, code in self._codes.items()}

    def grid(self, sheet: str, spec: Input) -> Grid:
        source = self._book.sheet_by_name(sheet)
        rows: list[list[str | None]] = []
        formats: dict[tuple[int, str], Format] = {}
        for number, cells in enumerate(source.get_rows(), 1):
            rows.append([self._text(cell) for cell in cells])
            for position, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_NUMBER and (words := self._words.get(cell.xf_index)):
                    formats[position, words] = Format(number, position, words)
        for formula, flaw in self._untrusted(list(self._formulas(sheet))):
            rows[formula.row][formula.column] = flaw
        merges = [Merge(top, left, below - 1, beyond - 1) for top, below, left, beyond in source.merged_cells]
        label = sheet_label(self.path, sheet)
        return sheet_grid(text_frame(rows), formats.values(), merges, spec, label, sheet)

    def _untrusted(self, formulas: list[_Formula]) -> list[tuple[_Formula, str]]:
        """A program that calculates nothing stores an empty result for every formula, and LibreOffice a 0 for text."""
        if all(each.result == _EMPTY_RESULT for each in formulas):
            return [(each, UNCALCULATED) for each in formulas]
        zeros = [each for each in formulas if each.result == _ZERO_RESULT] if self._book.user_name == "Calc" else []
        return [(each, TEXT_LOST) for each in zeros if each.has_text]

    def _formulas(self, sheet: str) -> Iterator[_Formula]:
        """xlrd gives only a formula's result, so the sheet's records are gone through again."""
        stream, at = self._book.mem, self._book._sh_abs_posn[self.sheets.index(sheet)]
        while self._book.biff_version >= 80 and (head := struct.unpack_from("<HH", stream, at))[0] != _LAST_RECORD:
            kind, size = head
            if kind == _FORMULA_RECORD:
                record = bytes(stream[at + 4 : at + 4 + size])
                row, column = struct.unpack_from("<HH", record)
                yield _Formula(row, column, record[6:14], record[22:])
            at += 4 + size

    def _text(self, cell: Any) -> str | None:
        match cell.ctype:
            case xlrd.XL_CELL_DATE if 0 <= cell.value < _AFTER_9999 - self._book.datemode * 1462:
                moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
                if cell.value >= 1 and moment.time() == time() and shows_date_alone(self._codes[cell.xf_index]):
                    return str(moment.date())
                if cell.value == 1:
                    return "24:00"
                return f"{DAY_ZERO}{moment.time()}" if cell.value < 1 else str(moment)
            case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
                return native(cell.value)
            case xlrd.XL_CELL_BOOLEAN:
                return "true" if cell.value else "false"
            case xlrd.XL_CELL_ERROR:
                return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        return str(cell.value) or None
