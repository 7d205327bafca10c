"""A text file in any encoding and with any line ends, as UTF-8 with line feeds."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from congruo.errors import Cell, InputError
from congruo.snapshots.faults import refusal

BLOCK = 32 << 20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"PAR1", b"%PDF")
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbc]|\xe2\x82\xac")
# Italian's accented vowels in the code pages of DOS and the Macintosh, which cp1252 would read as signs.
_OTHER_PAGE = re.compile(rb"[\x82\x85\x88\x8a\x8d\x8e\x8f\x95\x98\x9d](?<=[A-Za-z].)")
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
    for block in _blocks(path):
        for pattern, what in [(_UTF8_LETTER, "mixes UTF-8 with another encoding"), (_OTHER_PAGE, "is not in cp1252")]:
            if found := pattern.search(block):
                place = Cell(path.name, line + block.count(b"\n", 0, found.start()))
                raise refusal("encoding", f"This file is not UTF-8, and it seems that it {what}.", place, _HINT)
        line += block.count(b"\n")
    return "cp1252"


def utf8_blocks(path: Path, encoding: str) -> Iterator[bytes]:
    """The file's text in order. A block may end anywhere in a line."""
    decoder, held, first = codecs.getincrementaldecoder(encoding)(), b"", True
    is_plain = encoding in ("utf-8", "cp1252")
    try:
        for raw in _blocks(path):
            block = raw if is_plain and raw.isascii() and not decoder.getstate()[0] else decoder.decode(raw).encode()
            block = block.removeprefix(codecs.BOM_UTF8) if first else held + block
            block, held, first = block.removesuffix(b"\r"), b"\r" * block.endswith(b"\r"), False
            yield _line_feeds(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        raise _undecodable(path, encoding) from None
    if held:
        yield b"\n"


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
