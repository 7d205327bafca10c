"""A text file in any encoding and with any line ends, as UTF-8 with line feeds."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from congruo.errors import Cell, InputError
from congruo.snapshots.faults import refusal

BLOCK = 8 << 20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"PAR1", b"%PDF")
_NOT_CP1252 = re.compile(
    rb"[\x82\x85\x88\x8a\x8d\x8e\x8f\x95\x98\x9d](?<=[A-Za-z].)"  # accented vowels of DOS and the Macintosh
    rb"|[\xa1-\xaa\xac-\xff][\xa1-\xaa\xac-\xba\xbc-\xff]"  # other scripts
    rb"|[\xc2\xc3][\x80-\xbf]|\xe2[\x80\x82]"  # some UTF-8
    rb"|[\x81-\x8f][@-~\x80-\xfc]"  # Shift JIS
)
_HINT = "Save the file as UTF-8, or name its encoding, as in --encoding cp850."


def encoding_of(path: Path, stated: str | None) -> str:
    """What the file shows itself to be; failing that, what the user stated; failing that, cp1252."""
    with path.open("rb") as file:
        head = file.read(256)
    if head.startswith(_NOT_TEXT):
        hint = "If it is a workbook, name it .xlsx; or else save it as CSV."
        raise refusal("unreadable", "This file does not hold text, whatever its name says.", Cell(path.name), hint)
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    if head.count(0) > len(head) // 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if _is_utf8(path):
        return "utf-8"
    if stated:
        return stated
    line = 1
    for piece in (piece for block in _blocks(path) for piece in _slices(block)):
        if not piece.isascii() and (found := _NOT_CP1252.search(piece)):
            place = Cell(path.name, line + piece.count(b"\n", 0, found.start()))
            message = "This file is not all UTF-8, and a character here does not look like Windows' cp1252 either."
            raise refusal("encoding", message, place, _HINT)
        line += piece.count(b"\n")
    return "cp1252"


def utf8_blocks(path: Path, encoding: str) -> Iterator[bytes]:
    """The file's text in order. A block may end anywhere in a line."""
    decoder, held, first = codecs.getincrementaldecoder(encoding)(), b"", True

    def is_ascii(data: bytes) -> bool:
        return encoding in ("utf-8", "cp1252") and data.isascii() and not decoder.getstate()[0]

    def recoded(data: bytes) -> bytes:
        return data if is_ascii(data) else decoder.decode(data).encode()

    try:
        for raw in _blocks(path):
            block = raw if is_ascii(raw) else b"".join(map(recoded, _slices(raw)))
            block = block.removeprefix(codecs.BOM_UTF8) if first else held + block
            held = b"\r" if block.endswith(b"\r") else b""
            block, first = block.removesuffix(held), False
            yield _line_feeds(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        raise _undecodable(path, encoding) from None
    if held:
        yield b"\n"


def _slices(block: bytes) -> Iterator[bytes]:
    """Often only the header has an accent, and the rest needs no decoding."""
    return (block[start : start + (1 << 16)] for start in range(0, len(block), 1 << 16))


def _line_feeds(block: bytes) -> bytes:
    if b"\r" not in block:
        return block
    bare = block.translate(None, b"\r")
    if len(block) - len(bare) == block.count(b"\r\n"):
        return bare
    return block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(BLOCK):
            yield block


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for block in _blocks(path):
            if not block.isascii() or decoder.getstate()[0]:
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _undecodable(path: Path, encoding: str) -> InputError:
    line = None
    try:
        with path.open(encoding=encoding, errors="replace") as file:
            line = next((number for number, text in enumerate(file, 1) if "\ufffd" in text), None)
    except UnicodeError:
        pass
    return refusal("encoding", f"This cannot be read as {encoding}.", Cell(path.name, line), _HINT)
