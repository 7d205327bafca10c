"""Each kind of GME price file, opened: XML, a workbook, JSON, CSV, or a zip of them."""

import base64
import io
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell, InputError, Problem
from congruo.gme.price_export import is_export, with_zone
from congruo.gme.price_layout import INDEX, KEYS, LAYOUT, OTHER, key_named, long_grid, zone_named
from congruo.gme.price_xml import xml_grid
from congruo.snapshots.conventions import Conventions
from congruo.snapshots.faults import quoted, refusal
from congruo.snapshots.loaded import FILE, PLACE, ROW
from congruo.snapshots.names import folded
from congruo.snapshots.readers.delimited import read_delimited
from congruo.snapshots.readers.documents import document_grid, read_document
from congruo.snapshots.readers.grid import Grid
from congruo.snapshots.readers.sheets import open_workbook
from congruo.snapshots.table import FileTable
from congruo.system.files import reason

MAX_MIB, MAX_MEMBERS = 128, 2000
"""A file's size, and also all that a zip unpacks to. A year of quarter-hours takes about 30 MiB."""

_TEXTS, _OTHERS = (".csv", ".tsv", ".txt"), (".xml", ".json", ".xlsx", ".xls", ".ods")
_WANTED = "Use the MGP's prices by hour or quarter-hour: the daily XML, a workbook from GME's site, or the API's."


class PriceFile(NamedTuple):
    """`rows` are those of the wanted days, in the one layout. A file that `may_be_cut` has no end mark of its own."""

    name: str
    rows: pl.DataFrame
    may_be_cut: bool


class PriceRequest(NamedTuple):
    days: Collection[date]
    zone: str
    conventions: Conventions


def open_prices(path: Path, reading: PriceRequest) -> list[PriceFile]:
    """The file, or those in it if it is a zip."""
    try:
        size, suffix = path.stat().st_size, path.suffix.lower()
        if not path.is_file() or suffix not in (*_TEXTS, *_OTHERS, ".zip"):
            raise refusal("unreadable", "This is not an XML, zip, xlsx, JSON or CSV file.", Cell(str(path)), _WANTED)
        if size > MAX_MIB << 20:
            raise refusal("limit", f"A price file may hold {MAX_MIB} MiB.", Cell(path.name), "Use one for fewer days.")
        if suffix == ".zip":
            return _zipped(path, path.name, reading)
        if suffix == ".json" and (packed := _packed_answer(path, reading.conventions.encoding)):
            return _zipped(io.BytesIO(packed), path.name, reading)
        return _read(path, reading)
    except OSError as cause:
        message = f"This cannot be opened: {reason(cause)}."
        raise refusal("unreadable", message, Cell(str(path)), "Check the path.") from None


def _packed_answer(path: Path, encoding: str | None) -> bytes | None:
    """The zip that the API's answer holds in base64. None if the file is not such an answer."""
    document = read_document(path, encoding)
    parts = {folded(str(key)): value for key, value in document.items()} if isinstance(document, dict) else {}
    if "contentresponse" not in parts:
        return None
    if not parts["contentresponse"]:
        said = f": {quoted(parts['resultrequest'])}" if parts.get("resultrequest") else ""
        raise refusal(OTHER, f"This answer of the API holds no prices{said}.", Cell(path.name), "Ask for them again.")
    try:
        return base64.b64decode("".join(str(parts["contentresponse"]).split()), validate=True)
    except ValueError:
        message = "This answer's `ContentResponse` is cut short, or is not base64."
        raise refusal("unreadable", message, Cell(path.name), "Save the whole answer again.") from None


def _zipped(source: Path | io.BytesIO, label: str, reading: PriceRequest) -> list[PriceFile]:
    """Other markets' files may lie beside the prices, as long as there are some."""
    found, others = [], list[Problem]()
    for member in _members(source, label):
        try:
            found += _read(member, reading)
        except InputError as failure:
            if failure.problems[0].code != OTHER:
                raise
            others += failure.problems
    if not found:
        raise InputError(*others) if others else refusal(OTHER, "This zip has no price file.", Cell(label), _WANTED)
    return found


def _members(source: Path | io.BytesIO, label: str) -> Iterator[Path]:
    """Each in turn as a temporary file, under a name of our making that says where it is from."""
    try:
        with zipfile.ZipFile(source) as archive, tempfile.TemporaryDirectory() as folder:
            entries = archive.infolist()
            if len(entries) > MAX_MEMBERS or sum(entry.file_size for entry in entries) > MAX_MIB << 20:
                message = f"This zip is too large: it may unpack to {MAX_MIB} MiB in {MAX_MEMBERS:,} files."
                raise refusal("limit", message, Cell(label), "Use one for fewer days.")
            for entry in entries:
                name = re.sub(r"[^ -~]|[<>:\"|?*]", "_", re.split(r"[/\\]", entry.filename)[-1])
                if name.lower().endswith((".csv", *_OTHERS)) and not name.startswith("."):
                    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                        raise NotImplementedError  # the other methods unpack without regard to the stated size
                    member = Path(folder, f"{label[-50:]}, {name[-50:]}")
                    with archive.open(entry) as packed, member.open("wb") as target:
                        shutil.copyfileobj(packed, target)
                    yield member
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        message = "This zip is cut short, damaged, protected, or packed in an unusual way."
        raise refusal("unreadable", message, Cell(label), "Download it again, or unpack it.") from None


def _read(path: Path, reading: PriceRequest) -> list[PriceFile]:
    grids = _grids(path, reading.conventions.encoding)
    return [PriceFile(grid.label, _rows(grid, reading), path.suffix.lower() in _TEXTS) for grid in grids]


def _rows(grid: Grid, reading: PriceRequest) -> pl.DataFrame:
    names = {key_named(header) for header in grid.headers}
    if grid.form != "XML" and not names & {"hour", "period"}:
        message = "This file has no hour or period: daily or monthly averages will not do."
        raise refusal(OTHER, message if grid.headers else "This file holds no prices.", Cell(grid.label), _WANTED)
    is_wide = not names & {"zone", "price"}
    table = FileTable(
        _unpivoted(grid) if is_wide else grid, LAYOUT, reading.zone, "flow_day", reading.conventions.decimal
    )
    whole = table.typed(replace(LAYOUT, fields=tuple(f for f in LAYOUT.fields if f.name in ("market", "zone"))), None)
    for index in (whole.frame["market"].str.to_uppercase() != "MGP").arg_true().head(1):
        message = f"These are prices of {quoted(whole.frame['market'][index])}, not of the MGP, which gives the PUN."
        raise refusal(OTHER, message, whole.cell(index), _WANTED)
    if whole.frame.is_empty() or ((is_wide or grid.form == "XML") and INDEX not in whole.frame["zone"]):
        raise refusal(OTHER, f"This file has no {INDEX}.", Cell(grid.label), _WANTED)
    rows = table.typed(LAYOUT, ("flow_day", reading.days)).frame
    if PLACE not in rows.columns:
        rows = rows.with_columns(pl.format("row {}", ROW).alias(PLACE))
    zone = pl.col("zone").str.to_uppercase().replace("PUN INDEX GME", INDEX)
    return rows.with_columns(zone, pl.lit(grid.label).alias(FILE))


def _grids(path: Path, encoding: str | None) -> list[Grid]:
    match path.suffix.lower():
        case ".xml":
            return [xml_grid(path, encoding)]
        case ".json":
            document = read_document(path, encoding)
            lists = [each for each in document.values() if isinstance(each, list)] if isinstance(document, dict) else []
            return [document_grid(lists[0] if len(lists) == 1 else document, path.name)]
        case ".xlsx" | ".xls" | ".ods":
            book = open_workbook(path)
            return [with_zone(book.grid(sheet, LAYOUT), sheet) for sheet in _price_sheets(list(book.sheets), path)]
    return [read_delimited(path, LAYOUT, encoding)]


def _price_sheets(sheets: list[str], path: Path) -> list[str]:
    exact = [sheet for sheet in sheets if folded(sheet) == "prezziprices"]
    if not exact and (exports := list(filter(is_export, sheets))):
        return exports
    likely = exact or [sheet for sheet in sheets if re.search("prezzi|prices", folded(sheet))] or sheets
    if len(likely) != 1:
        raise refusal(OTHER, "This workbook has no sheet `Prezzi-Prices`.", Cell(path.name), _WANTED)
    return likely


def _unpivoted(grid: Grid) -> Grid:
    """A column for each zone becomes a row for each price. An empty cell gives none."""
    cells = pl.concat([pl.DataFrame(schema={ROW: pl.Int64}), *grid.chunks], how="diagonal_relaxed")
    columns: dict[str, str] = {}
    for n, header in enumerate(grid.headers):
        name = key_named(header) or zone_named(header)
        if name and str(n) in cells.columns and columns.setdefault(name, str(n)) != str(n):
            place = Cell(grid.label, grid.header_row, header)
            raise refusal("duplicate-column", f"Two columns stand for `{name}`.", place, "Keep one.")
    keys = [name for name in columns if name in KEYS]
    rows = (
        cells.select(ROW, **{name: pl.col(position) for name, position in columns.items()})
        .unpivot(index=[ROW, *keys], variable_name="zone", value_name="price")
        .drop_nulls("price")
        .with_columns(pl.format("row {} ({})", ROW, "zone").alias(PLACE))
    )
    return long_grid(grid.label, grid.form, rows.sort(ROW, maintain_order=True), grid.habit)
