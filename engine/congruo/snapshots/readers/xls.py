"""The sheets of an .xls file, the binary workbook of Excel 97 to 2003."""

import io
from pathlib import Path
from typing import Any

import xlrd

from congruo.rulesets.model import Input
from congruo.snapshots.cells.parsing import MERGED
from congruo.snapshots.readers.grid import Grid
from congruo.snapshots.readers.sheets import DAY_ZERO, Format, damaged, format_words, native, sheet_grid, text_frame

_LAST_SERIAL = 2_900_000


class BinaryWorkbook:
    """An .xls file, read whole."""

    def __init__(self, path: Path) -> None:
        self.path, content = path, path.read_bytes()
        try:
            self._book = xlrd.open_workbook(
                file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
        except Exception:  # xlrd meets a damaged file with any kind of error
            raise damaged(path) from None
        self.sheets: list[str] = self._book.sheet_names()
        codes = {key: each.format_str for key, each in self._book.format_map.items()}
        self._words = {n: format_words(codes.get(xf.format_key) or "") for n, xf in enumerate(self._book.xf_list)}

    def grid(self, sheet: str, spec: Input) -> Grid:
        source = self._book.sheet_by_name(sheet)
        rows: list[list[str | None]] = []
        formats: dict[tuple[int, str], Format] = {}
        for number, cells in enumerate(source.get_rows(), 1):
            rows.append([self._text(cell) for cell in cells])
            for position, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_NUMBER and (words := self._words.get(cell.xf_index)):
                    formats[position, words] = Format(number, position, words)
        for top, bottom, left, _ in source.merged_cells:
            if top + 1 < min(bottom, len(rows)) and left < len(rows[top + 1]):
                rows[top + 1][left] = MERGED
        return sheet_grid(text_frame(rows), formats.values(), spec, f"{self.path.name}, sheet {sheet}")

    def _text(self, cell: Any) -> str | None:
        match cell.ctype:
            case xlrd.XL_CELL_DATE if 0 <= cell.value < _LAST_SERIAL:
                moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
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
