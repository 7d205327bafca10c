"""A text file in any encoding and with any line ends, as text with line feeds."""

from pathlib import Path

from congruo.errors import Cell
from congruo.snapshots.faults import refusal
from congruo.system.text import Decoded, decoded

_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"PAR1", b"%PDF")


def read_text(path: Path, stated_encoding: str | None) -> Decoded:
    data = path.read_bytes()
    if data.startswith(_NOT_TEXT):
        hint = "If it is a workbook, name it .xlsx; or else save it as CSV."
        raise refusal("unreadable", "This file does not hold text, whatever its name says.", Cell(path.name), hint)
    if not (read := decoded(data, stated_encoding)):
        message = f"This file cannot be read as UTF-8, as UTF-16 or as {stated_encoding or 'cp1252'}."
        hint = "Save the file as UTF-8, or name its encoding, as in --encoding cp850."
        raise refusal("encoding", message, Cell(path.name), hint)
    text = read.text
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return read._replace(text=text)
