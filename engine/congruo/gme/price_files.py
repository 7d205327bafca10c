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
from typing import Final, NamedTuple
from xml.sax import ContentHandler, SAXParseException

import polars as pl
from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from congruo.errors import Cell, InputError, Problem
from congruo.language.types import Type
from congruo.messages import say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.faults import on_line, quoted, refusal
from congruo.snapshots.layout import Conventions
from congruo.snapshots.loaded import FILE, PLACE, ROW, packed_place
from congruo.snapshots.names import by_spelling, folded
from congruo.snapshots.readers.delimited import read_delimited
from congruo.snapshots.readers.documents import document_grid, read_document
from congruo.snapshots.readers.grid import Grid, Habit, read_text, trimmed
from congruo.snapshots.readers.sheets import open_workbook
from congruo.snapshots.table import FileTable
from congruo.system.files import reason

INDEX = "PUN"
OTHER: Final = "other-prices"
"""The code for a sound file that holds something other than the day-ahead market's prices by period."""

_ORDINAL, _TEXT = Type("number", optional=True), Type("text", optional=True)
_DAY = ("data", "date", "flow date", "data/date", "data/date (yyyymmdd)")

LAYOUT = Input(
    "prices",
    (
        Field("flow_day", "date", Type("date"), aliases=_DAY),
        Field("market", "text", _TEXT, may_be_absent=True, aliases=("mercato",)),
        Field("hour", "integer", _ORDINAL, may_be_absent=True, aliases=("ora", "ora/hour")),
        Field("period", "integer", _ORDINAL, may_be_absent=True, aliases=("periodo", "periodo/period")),
        Field("granularity", "text", _TEXT, may_be_absent=True, aliases=("granularità",)),
        Field("zone", "text", Type("text"), aliases=("zona",)),
        Field("price", "number", Type("number", places=8), aliases=("prezzo",)),
    ),
    key=(),
    optional=False,
)
KEYS = ("flow_day", "market", "hour", "period", "granularity")

_SPELLINGS = by_spelling(LAYOUT.fields)


MAX_MIB, MAX_MEMBERS = 128, 2000
"""A file's size, and also all that a zip unpacks to. A year of quarter-hours takes about 30 MiB."""

_TEXTS, _OTHERS = (".csv", ".tsv", ".txt"), (".xml", ".json", ".xlsx", ".xls", ".ods")
_WANTED = say("Use the MGP's prices by hour or quarter-hour: the daily XML, a workbook from GME's site, or the API's.")


_SHEET = re.compile(r"(?P<market>.+?)[-_ ]+(?:PUN.*|(?:Prezzi ?Zonali|Zonal ?Prices)[-_ ]+(?P<zone>.+))", re.IGNORECASE)
_ZONES = {"centronord": "CNOR", "centrosud": "CSUD", "calabria": "CALA", "sicilia": "SICI", "sardegna": "SARD"}
_PRICE_HEADERS = ("€/mwh", "eur/mwh")


_PERIOD = re.compile(r"prezzi(15|30|60)?", re.IGNORECASE)
_AGAIN = say("Download it again.")


def key_named(header: str) -> str | None:
    return _SPELLINGS.get(folded(header))


def zone_named(header: str) -> str | None:
    """Return the zone that a header names. Zones come and go, so any short code is taken for one."""
    if folded(header) in ("pun", "punindexgme"):
        return INDEX
    return header.upper() if re.fullmatch("[A-Za-z][A-Za-z0-9]{1,5}", header) and not key_named(header) else None


def long_grid(label: str, form: str, rows: pl.DataFrame, habit: Habit) -> Grid:
    """Make a grid from a frame whose columns have the layout's names, with `row` and a place for each price."""
    headers = [field.name for field in LAYOUT.fields if field.name in rows.columns]
    cells = [pl.col(name).alias(str(n)) for n, name in enumerate(headers)]
    chunk = rows.select(*cells, pl.col(ROW).cast(pl.Int64), PLACE, pl.lit(label).alias(FILE))
    return Grid(label, form, headers, [chunk], habit)


class PriceFile(NamedTuple):
    """The prices that were read from one of GME's files.

    `rows` are those of the wanted days, in the one layout. A file that `may_be_cut` has no end mark of its own.
    """

    name: str
    rows: pl.DataFrame
    may_be_cut: bool


class PriceRequest(NamedTuple):
    """The days whose prices are wanted, and how the files are to be read."""

    days: Collection[date]
    zone: str
    conventions: Conventions


def is_price_file(path: Path, tables: Collection[str]) -> bool:
    """Tell whether a file among a user's own looks like GME's or Terna's prices, by its names or its start.

    A file that is named after one of the `tables`, or that has a sheet so named, is the user's own.
    """
    suffix, own = path.suffix.lower(), set(map(folded, tables))
    try:
        if suffix == ".zip":
            with zipfile.ZipFile(path) as archive:
                return any(re.search("(?i)prezzi|zonal.?prices", name) for name in archive.namelist())
        if suffix in (".xlsx", ".xls", ".ods"):
            sheets = list(open_workbook(path).sheets)
            names = set(map(folded, sheets))
            is_gmes = "prezziprices" in names or all(map(is_export, sheets))
            is_ternas = all(name.startswith("prezzigiornalieri") for name in names)
            return (is_gmes or is_ternas) and own.isdisjoint([*names, folded(path.stem)])
    except (InputError, zipfile.BadZipFile):
        return False
    with path.open("rb") as file:
        start = file.read(1 << 16).replace(b"\0", b"").decode("latin-1")
    if suffix == ".xml":
        return bool(re.search(r'<Prezzi\d*>|name="Prezzi\d*"', start))
    if suffix not in (*_TEXTS, ".json") or folded(path.stem) in own:
        return False
    headers = re.findall("[A-Za-z_]+", start[:500] if suffix == ".json" else start.partition("\n")[0])
    is_answer = {"flow_day", "hour", "market", "zone", "price"} <= set(map(key_named, headers))
    is_ternas = all(header in folded(start) for header in ("datariferimento", "macrozona"))
    return is_answer or is_ternas or "contentresponse" in map(folded, headers)


def open_prices(path: Path, reading: PriceRequest) -> list[PriceFile]:
    """Read a price file, or each price file in a zip."""
    try:
        suffix = path.suffix.lower()
        refuse_large(path)
        if not path.is_file() or suffix not in (*_TEXTS, *_OTHERS, ".zip"):
            raise refusal(
                "unreadable", say("This is not an XML, zip, xlsx, JSON or CSV file."), Cell(str(path)), _WANTED
            )
        if suffix == ".zip":
            return _zipped(path, path.name, reading)
        if suffix == ".json" and (packed := _packed_answer(path, reading.conventions.encoding)):
            return _zipped(io.BytesIO(packed), path.name, reading)
        return _read(path, reading)
    except OSError as cause:
        message = say("This cannot be opened: {reason}.", reason=reason(cause))
        raise refusal("unreadable", message, Cell(str(path)), say("Check the path.")) from None


def refuse_large(path: Path) -> None:
    if path.stat().st_size > MAX_MIB << 20:
        message = say("A price file may hold {max_mib} MiB.", max_mib=MAX_MIB)
        raise refusal("limit", message, Cell(path.name), say("Use one for fewer days."))


def _packed_answer(path: Path, encoding: str | None) -> bytes | None:
    """Return the zip that the API's answer holds in base64, or None if the file is not such an answer."""
    document = read_document(path, encoding)
    parts = {folded(str(key)): value for key, value in document.items()} if isinstance(document, dict) else {}
    if "contentresponse" not in parts:
        return None
    if not parts["contentresponse"]:
        message = say("This answer of the API holds no prices.")
        if parts.get("resultrequest"):
            message = say("This answer of the API holds no prices: {reason}.", reason=quoted(parts["resultrequest"]))
        raise refusal(OTHER, message, Cell(path.name), say("Ask for them again."))
    try:
        return base64.b64decode("".join(str(parts["contentresponse"]).split()), validate=True)
    except ValueError:
        message = say("This answer's `ContentResponse` is cut short, or is not base64.")
        raise refusal("unreadable", message, Cell(path.name), say("Save the whole answer again.")) from None


def _zipped(source: Path | io.BytesIO, label: str, reading: PriceRequest) -> list[PriceFile]:
    """Read the price files in a zip. Other markets' files may lie beside them."""
    found, others = [], list[Problem]()
    for member in _members(source, label):
        try:
            found += _read(member, reading)
        except InputError as failure:
            if failure.problems[0].code != OTHER:
                raise
            others += failure.problems
    if not found:
        raise (
            InputError(*others) if others else refusal(OTHER, say("This zip has no price file."), Cell(label), _WANTED)
        )
    return found


def _members(source: Path | io.BytesIO, label: str) -> Iterator[Path]:
    """Unpack each member in turn to a temporary file, under a name of our making that says where it is from."""
    try:
        with zipfile.ZipFile(source) as archive, tempfile.TemporaryDirectory() as folder:
            entries = archive.infolist()
            if len(entries) > MAX_MEMBERS or sum(entry.file_size for entry in entries) > MAX_MIB << 20:
                message = say(
                    "This zip is too large: it may unpack to {max_mib} MiB in {max_members:,} files.",
                    max_mib=MAX_MIB,
                    max_members=MAX_MEMBERS,
                )
                raise refusal("limit", message, Cell(label), say("Use one for fewer days."))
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
        damage = say("This zip is cut short, damaged, protected, or packed in an unusual way.")
        raise refusal("unreadable", damage, Cell(label), say("Download it again, or unpack it.")) from None


def _read(path: Path, reading: PriceRequest) -> list[PriceFile]:
    grids = _grids(path, reading.conventions.encoding)
    return [PriceFile(grid.label, _rows(grid, reading), path.suffix.lower() in _TEXTS) for grid in grids]


def _rows(grid: Grid, reading: PriceRequest) -> pl.DataFrame:
    names = {key_named(header) for header in grid.headers}
    if grid.form != "XML" and not names & {"hour", "period"}:
        message = say("This file has no hour or period: daily or monthly averages will not do.")
        raise refusal(OTHER, message if grid.headers else say("This file holds no prices."), Cell(grid.label), _WANTED)
    is_wide = not names & {"zone", "price"}
    table = FileTable(
        _unpivoted(grid) if is_wide else grid, LAYOUT, reading.zone, "flow_day", reading.conventions.decimal
    )
    whole = table.typed(replace(LAYOUT, fields=tuple(f for f in LAYOUT.fields if f.name in ("market", "zone"))), None)
    for index in (whole.frame["market"].str.to_uppercase() != "MGP").arg_true().head(1):
        message = say(
            "These are prices of {market}, not of the MGP, which gives the PUN.",
            market=quoted(whole.frame["market"][index]),
        )
        raise refusal(OTHER, message, whole.cell(index), _WANTED)
    if whole.frame.is_empty() or ((is_wide or grid.form == "XML") and INDEX not in whole.frame["zone"]):
        raise refusal(OTHER, say("This file has no {index}.", index=INDEX), Cell(grid.label), _WANTED)
    rows = table.typed(LAYOUT, ("flow_day", reading.days)).frame
    if PLACE not in rows.columns:
        rows = rows.with_columns(pl.format(packed_place("row", "{}"), ROW).alias(PLACE))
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
        raise refusal(OTHER, say("This workbook has no sheet `Prezzi-Prices`."), Cell(path.name), _WANTED)
    return likely


def _unpivoted(grid: Grid) -> Grid:
    """A column for each zone becomes a row for each price. An empty cell gives none."""
    cells = pl.concat([pl.DataFrame(schema={ROW: pl.Int64}), *grid.chunks], how="diagonal_relaxed")
    columns: dict[str, str] = {}
    for n, header in enumerate(grid.headers):
        name = key_named(header) or zone_named(header)
        if name and str(n) in cells.columns and columns.setdefault(name, str(n)) != str(n):
            place = Cell(grid.label, grid.header_row, header)
            raise refusal(
                "duplicate-column", say("Two columns stand for `{name}`.", name=name), place, say("Keep one.")
            )
    keys = [name for name in columns if name in KEYS]
    rows = (
        cells.select(ROW, **{name: pl.col(position) for name, position in columns.items()})
        .unpivot(index=[ROW, *keys], variable_name="zone", value_name="price")
        .drop_nulls("price")
        .with_columns(pl.format(packed_place("column", "{}", "{}"), ROW, "zone").alias(PLACE))
    )
    return long_grid(grid.label, grid.form, rows.sort(ROW, maintain_order=True), grid.habit)


def is_export(sheet: str) -> bool:
    """Whether a sheet is named as GME's site names an export, such as `MGP-PUNPUN` or `MGP-PrezziZonali-NORD`."""
    return bool(_SHEET.fullmatch(sheet))


def with_zone(grid: Grid, sheet: str) -> Grid:
    """Add the market and the zone that the sheet's name gives, if the sheet has a lone column of prices."""
    headers = ["price" if header.replace(" ", "").lower() in _PRICE_HEADERS else header for header in grid.headers]
    if headers == list(grid.headers):
        return grid
    if not (name := _SHEET.fullmatch(sheet)):
        message = say(
            "The sheet's name, {sheet}, does not say which market and zone these prices are of.", sheet=quoted(sheet)
        )
        raise refusal(
            OTHER, message, Cell(grid.label), say("Keep GME's name, such as MGP-PrezziZonali-NORD or MGP-PUNPUN.")
        )
    zone = _ZONES.get(folded(name["zone"]), name["zone"]) if name["zone"] else INDEX
    added = {str(len(headers)): pl.lit(name["market"]), str(len(headers) + 1): pl.lit(zone)}
    chunks = [chunk.with_columns(**added) for chunk in grid.chunks]
    return replace(grid, headers=[*headers, "market", "zone"], chunks=chunks, habit="comma")


def xml_grid(path: Path, encoding: str | None) -> Grid:
    text = read_text(path, encoding)
    parser = DefusedExpatParser(forbid_dtd=True)
    reader = _Reader(path.name, parser, text[: len(text) - len(text.lstrip())].count("\n"))
    parser.setContentHandler(reader)
    try:
        parser.feed(text.lstrip())
        parser.close()
    except DefusedXmlException:
        message = say("This XML declares a document type or entities, which GME's files do not. None was expanded.")
        raise refusal("unreadable", message, Cell(path.name), _AGAIN) from None
    except SAXParseException as cause:
        place = on_line(path.name, (cause.getLineNumber() or 1) + reader.lines_before)
        raise refusal("unreadable", say("This XML is cut short or damaged."), place, _AGAIN) from None
    if not reader.rows:
        other = say("This file holds {name} elements, not the MGP's `Prezzi` with the PUN.", name=quoted(reader.other))
        hint = say("Use the file named YYYYMMDDMGPPrezzi.xml.")
        raise refusal(OTHER, other if reader.other else say("This file holds no prices."), Cell(path.name), hint)
    schema = dict.fromkeys([*KEYS, "zone", "price", PLACE], pl.String)
    rows = trimmed(pl.DataFrame(reader.rows, schema, orient="row")).drop_nulls("price")
    return long_grid(path.name, "XML", rows.with_row_index(ROW, 2), "comma")


class _Reader(ContentHandler):
    """Collects the prices of an XML file as it is parsed.

    `rows` gains one for each price. `other` names an element that stands where a period's should.
    """

    def __init__(self, file: str, parser: DefusedExpatParser, lines_before: int) -> None:
        super().__init__()
        self.file, self.parser, self.lines_before = file, parser, lines_before
        self.rows: list[tuple[str | None, ...]] = []
        self.other = ""
        self._depth = 0
        self._period: re.Match[str] | None = None
        self._fields: dict[str, tuple[int, list[str]]] = {}
        self._text: list[str] = []

    def startElement(self, name: str, attrs: object) -> None:
        self._depth += 1
        name, line = name.rpartition(":")[2], (self.parser.getLineNumber() or 1) + self.lines_before
        if self._depth == 2:
            self._period, self._fields = _PERIOD.fullmatch(name), {}
            self.other = self.other if self._period or name == "schema" else name
        elif self._depth > 2 and self._period:
            field = key_named(name) or name
            if self._depth > 3 or field in self._fields:
                message = say("{name} is out of place, or given twice for one period.", name=quoted(name))
                raise refusal("unreadable", message, on_line(self.file, line), _AGAIN)
            self._text = []
            self._fields[field] = (line, self._text)

    def characters(self, content: str) -> None:
        if self._depth == 3 and self._period:
            self._text.append(content)

    def endElement(self, name: str) -> None:
        if self._depth == 2 and self._period:
            keys = {key: "".join(self._fields.pop(key)[1]).strip() for key in KEYS if key in self._fields}
            if self._period[1]:
                keys.setdefault("granularity", f"PT{self._period[1]}")
            counted_by = "period" if "period" in keys else "hour"
            for field, (line, text) in self._fields.items():
                if zone := zone_named(field):
                    place = packed_place(counted_by, line, zone, keys.get(counted_by))
                    self.rows.append((*map(keys.get, KEYS), zone, "".join(text), place))
        self._depth -= 1
