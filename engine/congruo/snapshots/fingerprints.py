"""What a file held when it was read."""

import hashlib
from pathlib import Path

from congruo.errors import Cell
from congruo.snapshots.faults import refusal


class FileFingerprint:
    """Taken just before a file is read, so that a change while it is read is noticed."""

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
