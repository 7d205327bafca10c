"""Reads an .xlsx file. fastexcel reads the cells, and the sheet's XML shows which it would pass over as empty."""

import io
import posixpath
import re
import zipfile
from pathlib import Path

import fastexcel
import polars as pl
from defusedxml import ElementTree

from congruo.errors import Cell
from congruo.messages import say
from congruo.rulesets.model import Input
from congruo.snapshots.cells import UNCALCULATED
from congruo.snapshots.faults import refusal
from congruo.snapshots.headers import too_wide
from congruo.snapshots.loaded import ROW
from congruo.snapshots.readers.grid import MAX_COLUMNS, NATIVE, Grid, sheet_label
from congruo.snapshots.readers.sheets import (
    DAY_ZERO,
    MAX_CELLS,
    Format,
    Merge,
    check_archive,
    format_words,
    refusing_damage,
    sheet_grid,
    shows_date_alone,
    too_large,
)

_TAG = r"<(?:\w+:)?"
_ADDRESS = r"""\sr=["']([A-Za-z]+)([0-9]+)["']"""
_MERGE = re.compile(r"""mergeCell\s+ref=["']([A-Z]+)([0-9]{1,7}):([A-Z]+)([0-9]{1,7})""")
_BUILT_IN_DATES = ("14", "15", "16", "17")
_BEYOND_DATES = 10**7
_DAMAGE = (fastexcel.FastExcelError, pl.exceptions.PanicException)


class Workbook:
    """An .xlsx or .xlsm file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with refusing_damage(self.path, *_DAMAGE), zipfile.ZipFile(self.path) as archive:
            check_archive(archive, path)
            book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            parts = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
            self.sheets = {
                sheet.attrib["name"]: parts[value]
                for sheet in book.iterfind(".//{*}sheet")
                for key, value in sheet.items()
                if key.endswith("}id")
            }
            self.has_comments = any("comment" in name.lower() for name in archive.namelist())
        self._is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
        self._counts_from_1904 = any(each.get("date1904") in ("1", "true") for each in book.iterfind("{*}workbookPr"))

    def grid(self, sheet: str, spec: Input) -> Grid:
        label = sheet_label(self.path, sheet)
        with refusing_damage(self.path, *_DAMAGE), zipfile.ZipFile(self.path) as archive:
            xml = archive.read(self.sheets[sheet]).decode()
            codes = _format_codes(archive)
            flaws = self._survey(xml, label, [style for style, code in codes.items() if shows_date_alone(code)])
            worded = {style: words for style, code in codes.items() if (words := format_words(code))}
            formats = _formats_used(xml, worded)
            merges = [
                Merge(int(top) - 1, _position(left), int(bottom) - 1, _position(right))
                for left, top, right, bottom in _MERGE.findall(xml)
            ]
            needs_mending = self._counts_from_1904 or flaws["is_error"].any()
            del xml
            content = _mended(archive) if needs_mending else self.path.read_bytes()
            cells = _cells(fastexcel.read_excel(content), sheet, flaws)
        if self._counts_from_1904:
            cells = cells.select(pl.all().str.replace("^1904-01-01 ", DAY_ZERO).replace("1904-01-02 00:00:00", "24:00"))
        return sheet_grid(cells, formats, merges, spec, label, sheet)

    def _survey(self, xml: str, label: str, date_styles: list[str]) -> pl.DataFrame:
        """Find the cells that fastexcel would misread. Each has a `flaw` to put in its place, or `is_date` alone.

        fastexcel passes over an error or a formula with no result, and cannot tell a long number from a text of digits.
        It holds a sheet as a rectangle, however empty, so a sheet that spans too many cells is refused here.
        """
        pieces = pl.Series("xml", [xml]).str.extract_all(rf"(?s){_TAG}c(?:\s[^>]*/>|(?:\s[^>]*)?>.*?</(?:\w+:)?c>)")
        cells = pieces.explode().drop_nulls().to_frame().filter(~pl.col("xml").str.ends_with("/>"))
        cell = pl.col("xml")
        value = cell.str.extract(rf"{_TAG}v>([^<]*)<").fill_null("")
        kind = cell.str.extract(r"""^[^>]*\st=["'](\w+)""").fill_null("n")
        has_text = (kind == "inlineStr") | (
            (kind == "str") & cell.str.contains(rf"{_TAG}v[\s>/]") & ((value != "") | (not self._is_stale))
        )
        uncalculated = cell.str.contains(rf"{_TAG}f[\s>/]") & ~has_text & value.is_in(["", "0"][: 1 + self._is_stale])
        number = value.cast(pl.Float64, strict=False)
        address = cell.str.extract_groups(rf"^[^>]*{_ADDRESS}").struct.rename_fields(["letters", ROW])
        found = cells.select(
            address.struct.unnest(),
            is_error=kind == "e",
            is_date=cell.str.extract(r"""^[^>]*\ss=["']([0-9]+)""").is_in(date_styles) & (kind == "n"),
            long=pl.when(kind == "n", number.abs() >= _BEYOND_DATES).then(
                NATIVE + number.cast(pl.String).str.strip_suffix(".0")
            ),
            flaw=pl.when(kind == "e")
            .then(pl.when(value.str.contains(r"^#[A-Z/0]+!$|^#NAME\?$")).then(value).otherwise(pl.lit("#N/A")))
            .when(uncalculated)
            .then(pl.lit(UNCALCULATED)),
        )
        if found.filter(pl.col(ROW).is_null())["flaw"].count():
            message = say("This sheet has a cell with an error, or with a formula that was never calculated.")
            raise refusal("unreadable", message, Cell(label), say("Open it, mend it, recalculate it and save it."))
        rows, width = _unaddressed_extent(xml) if found[ROW].has_nulls() else (0, 0)
        found = found.drop_nulls(ROW)
        positions = {letters: _position(letters) for letters in found["letters"].unique()}
        width += max(positions.values(), default=0) + 1
        if width > MAX_COLUMNS:
            raise too_wide(label)
        if max([rows, *found[ROW].cast(pl.Float64).top_k(1)]) * width > MAX_CELLS:
            raise too_large(label)
        flaws = found.with_columns(pl.col(ROW).cast(pl.Int64), flaw=pl.coalesce("flaw", "long"))
        flaws = flaws.filter(pl.col("flaw").is_not_null() | pl.col("is_date"))
        return flaws.with_columns(position=pl.col("letters").replace_strict(positions, return_dtype=pl.Int64))


def _mended(archive: zipfile.ZipFile) -> bytes:
    """Copy a workbook without two things that fastexcel trips over.

    It takes the date system from the last `workbookPr`, and Excel's extensions add one that has none. And it takes an
    error that it does not know, such as `#SPILL!`, for damage.
    """
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            if name == "xl/workbook.xml":
                content = re.sub(rb"(?s)<((?:\w+:)?extLst)\b.*</\1>", b"", content)
            elif name.startswith("xl/worksheets/"):
                content = re.sub(rb"""(<(?:\w+:)?c\b[^>]*\st=["'])e(["'])""", rb"\1str\2", content)
            target.writestr(name, content)
    return copy.getvalue()


def _format_codes(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the number format of each style, by its index. Of Excel's built-in formats, only dates matter."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes: dict[str | None, str] = dict.fromkeys(_BUILT_IN_DATES, "d")
    codes |= {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    return {str(n): codes.get(each.get("numFmtId"), "") for n, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))}


def _formats_used(xml: str, styles: dict[str, str]) -> list[Format]:
    """Return each of these styles that a number in a column has, with the last row that has it."""
    if not styles:
        return []
    tags = pl.Series("tag", [xml]).str.extract_all(rf"{_TAG}c\s[^>]*[^/]>").explode().to_frame()
    tag = pl.col("tag")
    numbers = tags.filter(~tag.str.contains(r"""\st=["'][^n]""")).select(
        tag.str.extract_groups(_ADDRESS).struct.rename_fields(["letters", ROW]).struct.unnest(),
        words=tag.str.extract(r"""\ss=["']([0-9]+)""").replace_strict(styles, default=None),
    )
    used = numbers.drop_nulls().unique(["letters", "words"], keep="last", maintain_order=True)
    return [Format(int(row), _position(letters), words) for letters, row, words in used.rows()]


def _unaddressed_extent(xml: str) -> tuple[float, int]:
    """Return the most rows and columns that cells with no address can reach, each following the one before."""
    rows = re.split(rf"{_TAG}row\b", xml)
    last = max(map(float, re.findall(rf"""{_TAG}row\s[^<>]*?\br=["']([0-9]+)""", xml)), default=0)
    return last + len(rows), max(pl.Series(rows).str.count_matches(rf"{_TAG}c[\s>/]"))


def _position(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**n for n, letter in enumerate(reversed(letters.upper()[:4]))) - 1


def _cells(reader: fastexcel.ExcelReader, name: str, flaws: pl.DataFrame) -> pl.DataFrame:
    """Read a sheet as text, from A1 on.

    fastexcel rounds a number's text, so numbers are read apart. Only a true number can be read as a date too.
    """
    kinds: list[fastexcel.DType] = ["string", "float", "datetime"]
    frames, left = [], 0
    for kind in kinds:
        sheet = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind)
        frames.append(sheet.to_polars())
        left = min((column.absolute_index for column in sheet.selected_columns), default=0)
        del sheet
    columns = [pl.Series(dtype=pl.String)] * left
    for text, number, moment in zip(*frames, strict=True):
        is_native = text.str.contains(r"^-?[0-9.]+$") & moment.is_not_null()
        digits = NATIVE + number.cast(pl.String).str.strip_suffix(".0")
        columns.append(digits.zip_with((is_native & number.is_not_null()).fill_null(False), text))
    height = max([len(frames[0]), *flaws[ROW].top_k(1)])
    columns = [column.extend_constant(None, height - len(column)) for column in columns]
    for (position,), each in flaws.filter(pl.col(ROW) > 0).group_by("position"):
        if position < len(columns):
            dates = columns[position].gather(each[ROW] - 1).str.strip_suffix(" 00:00:00")
            columns[position] = columns[position].scatter(each[ROW] - 1, each["flaw"].fill_null(dates))
    return pl.DataFrame([column.alias(str(n)) for n, column in enumerate(columns)])
