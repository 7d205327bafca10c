"""A workbook's sheets. fastexcel reads the cells; the sheet's XML shows what it would pass over as empty."""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import fastexcel
import polars as pl
from defusedxml import ElementTree

from congruo.errors import Cell
from congruo.rulesets.model import Input
from congruo.snapshots.cells.parsing import MERGED, UNCALCULATED
from congruo.snapshots.faults import refusal
from congruo.snapshots.headers import HEADER_WITHIN, find_header, too_wide
from congruo.snapshots.loaded import ROW
from congruo.snapshots.readers.grid import MAX_COLUMNS, NATIVE, Grid, trimmed

MAX_UNPACKED = 512 << 20
MAX_CELLS = 20_000_000

_TAG = r"<(?:\w+:)?"
_ADDRESS = r"""\sr=["']([A-Za-z]+)([0-9]+)["']"""
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    fastexcel.FastExcelError,
    ElementTree.ParseError,
    pl.exceptions.PanicException,
)


class Workbook:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self._archive() as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
                message = f"A workbook may unpack to {MAX_UNPACKED >> 20} MiB."
                raise refusal("limit", message, Cell(path.name), "Save its tables as CSV or Parquet files.")
            if archive.testzip():  # which also shows that the sizes are true
                raise zipfile.BadZipFile
            book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            parts = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
            self.sheets = {
                sheet.attrib["name"]: parts[value]
                for sheet in book.iterfind(".//{*}sheet")
                for key, value in sheet.items()
                if key.endswith("}id")
            }
            self._is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))

    def grid(self, sheet: str, spec: Input) -> Grid:
        label = f"{self.path.name}, sheet {sheet}"
        with self._archive() as archive:
            flaws = self._survey(archive.read(self.sheets[sheet]).decode(), label)
            cells = _cells(fastexcel.read_excel(self.path.read_bytes()), sheet, flaws)
        top = [[(cell or "").lstrip(NATIVE) for cell in row] for row in cells.head(HEADER_WITHIN).rows()]
        index, headers = find_header(top, spec, label)
        rows = trimmed(cells).with_columns((pl.int_range(pl.len()) + 1).alias(ROW)).slice(index + 1)
        return Grid(label, "a workbook's sheet", headers, [rows], "none", index + 1, pads_dates=True)

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self.path) as archive:
                yield archive
        except (*_DAMAGE, LookupError, ValueError, EOFError, RuntimeError):
            message = "This is not a workbook that can be read: it is damaged, protected, or of another kind."
            raise refusal("unreadable", message, Cell(self.path.name), "Save it as .xlsx, with no password.") from None

    def _survey(self, xml: str, label: str) -> pl.DataFrame:
        """The cells that hold no usable value. A sheet is held as a rectangle, however empty."""
        pieces = pl.Series("xml", [xml]).str.extract_all(rf"(?s){_TAG}c(?:\s[^>]*/>|(?:\s[^>]*)?>.*?</(?:\w+:)?c>)")
        cells = pieces.explode().drop_nulls().to_frame().filter(~pl.col("xml").str.ends_with("/>"))
        cell = pl.col("xml")
        value = cell.str.extract(rf"{_TAG}v>([^<]*)<").fill_null("")
        is_text = cell.str.contains(r"""^[^>]*\st=["'](str|inlineStr)["']""")
        uncalculated = cell.str.contains(rf"{_TAG}f[\s>/]") & ~is_text & value.is_in(["", "0"][: 1 + self._is_stale])
        address = cell.str.extract_groups(rf"^[^>]*{_ADDRESS}").struct.rename_fields(["letters", ROW])
        found = cells.select(
            address.struct.unnest(),
            flaw=pl.when(cell.str.contains(r"""^[^>]*\st=["']e["']"""))
            .then(pl.when(value.str.contains(r"^#[A-Z/0]+!$|^#NAME\?$")).then(value).otherwise(pl.lit("#N/A")))
            .when(uncalculated)
            .then(pl.lit(UNCALCULATED)),
        )
        merges = re.findall(r"""mergeCell\s+ref=["']([A-Z]+)([0-9]{1,7}):[A-Z]+([0-9]{1,7})""", xml)
        below = [(letters, str(int(top) + 1), MERGED) for letters, top, bottom in merges if top != bottom]
        found = pl.concat([found, pl.DataFrame(below, found.schema, orient="row")])
        if found.filter(pl.col(ROW).is_null())["flaw"].count():
            message = "This sheet has a cell with an error, or with a formula that was never calculated."
            raise refusal("unreadable", message, Cell(label), "Open it in a spreadsheet, mend it and save it.")
        rows, width = _unaddressed_extent(xml) if found[ROW].has_nulls() else (0, 0)
        found = found.drop_nulls(ROW)
        positions = {letters: _position(letters) for letters in found["letters"].unique()}
        width += max(positions.values(), default=0) + 1
        if width > MAX_COLUMNS:
            raise too_wide(label)
        if max([rows, *found[ROW].cast(pl.Float64).top_k(1)]) * width > MAX_CELLS:
            message = f"From A1 to its last cell, a sheet may span {MAX_CELLS:,} cells."
            raise refusal("limit", message, Cell(label), "Delete stray cells far from the table, or save it as CSV.")
        flaws = found.drop_nulls("flaw").with_columns(pl.col(ROW).cast(pl.Int64))
        return flaws.with_columns(position=pl.Series([positions[each] for each in flaws["letters"]], dtype=pl.Int64))


def _unaddressed_extent(xml: str) -> tuple[float, int]:
    """The most rows and columns that cells with no address can reach, each following the one before."""
    rows = re.split(rf"{_TAG}row\b", xml)
    last = max(map(float, re.findall(rf"""{_TAG}row\s[^<>]*?\br=["']([0-9]+)""", xml)), default=0)
    return last + len(rows), max(pl.Series(rows).str.count_matches(rf"{_TAG}c[\s>/]"))


def _position(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**n for n, letter in enumerate(reversed(letters.upper()[:4]))) - 1


def _cells(reader: fastexcel.ExcelReader, name: str, flaws: pl.DataFrame) -> pl.DataFrame:
    """From A1 on. fastexcel rounds a number's text, so numbers are read apart; only a true one reads as a date too."""
    kinds: list[fastexcel.DType] = ["string", "float", "datetime"]
    frames, left = [], 0
    for kind in kinds:
        sheet = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind)
        frames.append(sheet.to_polars())
        left = min((column.absolute_index for column in sheet.selected_columns), default=0)
        del sheet
    columns = [pl.Series(dtype=pl.String)] * left
    for text, number, moment in zip(*frames, strict=True):
        is_native = text.str.contains(r"^-?[0-9.]+$") & (moment.is_not_null() | (number.abs() >= 10**7))
        digits = NATIVE + number.cast(pl.String).str.strip_suffix(".0")
        columns.append(digits.zip_with((is_native & number.is_not_null()).fill_null(False), text))
    height = max([len(frames[0]), *flaws[ROW].top_k(1)])
    columns = [column.extend_constant(None, height - len(column)) for column in columns]
    for (position,), each in flaws.filter(pl.col(ROW) > 0).group_by("position"):
        if position < len(columns):
            columns[position] = columns[position].scatter(each[ROW] - 1, each["flaw"])
    return pl.DataFrame([column.alias(str(n)) for n, column in enumerate(columns)])
