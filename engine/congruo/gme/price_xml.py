"""GME's daily XML: an element for each period, which holds an element for each zone."""

import re
from pathlib import Path
from xml.sax import ContentHandler, SAXParseException

import polars as pl
from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from congruo.errors import Cell
from congruo.gme.price_layout import KEYS, OTHER, key_named, long_grid, zone_named
from congruo.snapshots.faults import quoted, refusal
from congruo.snapshots.loaded import PLACE, ROW
from congruo.snapshots.readers.encodings import encoding_of, utf8_blocks
from congruo.snapshots.readers.grid import Grid, trimmed

_PERIOD = re.compile(r"prezzi(15|30|60)?", re.IGNORECASE)
_AGAIN = "Download it again."


def xml_grid(path: Path, encoding: str | None) -> Grid:
    text = b"".join(utf8_blocks(path, encoding_of(path, encoding))).decode()
    parser = DefusedExpatParser(forbid_dtd=True)
    reader = _Reader(path.name, parser, text[: len(text) - len(text.lstrip())].count("\n"))
    parser.setContentHandler(reader)
    try:
        parser.feed(text.lstrip())
        parser.close()
    except DefusedXmlException:
        message = "This XML declares a document type or entities, which GME's files do not. None was expanded."
        raise refusal("unreadable", message, Cell(path.name), _AGAIN) from None
    except SAXParseException as cause:
        place = Cell(path.name, f"line {(cause.getLineNumber() or 1) + reader.lines_before}")
        message = f"This XML is cut short or damaged: {cause.getMessage()}."
        raise refusal("unreadable", message, place, _AGAIN) from None
    if not reader.rows:
        holds = f"{quoted(reader.other)} elements, not the MGP's `Prezzi` with the PUN" if reader.other else "no prices"
        raise refusal(OTHER, f"This file holds {holds}.", Cell(path.name), "Use the file named YYYYMMDDMGPPrezzi.xml.")
    schema = dict.fromkeys([*KEYS, "zone", "price", PLACE], pl.String)
    rows = trimmed(pl.DataFrame(reader.rows, schema, orient="row")).drop_nulls("price")
    return long_grid(path.name, "XML", rows.with_row_index(ROW, 2), "comma")


class _Reader(ContentHandler):
    """`rows` gains one for each price. `other` names an element that stands where a period's should."""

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
                message = f"{quoted(name)} is out of place, or given twice for one period."
                raise refusal("unreadable", message, Cell(self.file, f"line {line}"), _AGAIN)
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
            when = f"period {keys['period']}" if "period" in keys else f"hour {keys.get('hour')}"
            for field, (line, text) in self._fields.items():
                if zone := zone_named(field):
                    self.rows.append((*map(keys.get, KEYS), zone, "".join(text), f"line {line} ({zone}, {when})"))
        self._depth -= 1
