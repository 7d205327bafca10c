"""Takes a file's fingerprint, and reads a text file in any encoding."""

import hashlib
from pathlib import Path

from congruo.errors import Cell
from congruo.messages import Option, say
from congruo.snapshots.faults import refusal
from congruo.system.files import Decoded, decoded

_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"PAR1", b"%PDF")


class FileFingerprint:
    """A file's digest, size and time. It is taken just before the file is read, so that a change is noticed."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._stamp = _stamp(path)
        self.digest = digest(path)

    def refuse_change(self) -> None:
        if _stamp(self._path) != self._stamp:
            raise refusal("unreadable", "This file changed while in use.", Cell(self._path.name), "Run again.")


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def read_text(path: Path, stated_encoding: str | None) -> Decoded:
    """Read a text file in any encoding and with any line ends, as text with line feeds."""
    data = path.read_bytes()
    if data.startswith(_NOT_TEXT):
        hint = "If it is a workbook, name it .xlsx; or else save it as CSV."
        raise refusal("unreadable", "This file does not hold text, whatever its name says.", Cell(path.name), hint)
    if not (read := decoded(data, stated_encoding)):
        message = say(
            "This file cannot be read as UTF-8, as UTF-16 or as {encoding}.", encoding=stated_encoding or "cp1252"
        )
        hint = say("Save the file as UTF-8, or name its encoding, as in {option}.", option=Option("encoding", "cp850"))
        raise refusal("encoding", message, Cell(path.name), hint)
    text = read.text
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return read._replace(text=text)
