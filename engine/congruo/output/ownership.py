"""Which files are ours to replace: those that we wrote, and that nobody has changed since.

A single file carries a checksum of its own text. The files of a folder have theirs in the listing beside them.
The checksums notice an edit. They are no defence against someone who means to deceive.
"""

import json
import re
import zlib
from pathlib import Path

MARK = "congruo-checksum-00000000"
"""Stands once in a text, where `stamped` is to put the checksum."""
FILES, CHECKSUMS = "congruo_files", "congruo_checksums"

_STAMP = re.compile(rb"congruo-checksum-[0-9a-f]{8}")
_BLOCK = 1 << 20


def stamped(data: bytes) -> bytes:
    """The text with its checksum in place of the last `MARK`."""
    before, mark, after = data.rpartition(MARK.encode())
    assert mark, "the text has no place for its checksum"
    return b"%bcongruo-checksum-%08x%b" % (before, zlib.crc32(data), after)


def is_stamped(path: Path) -> bool:
    """Whether a file is still as `stamped` made it."""
    data = path.read_bytes()
    stamps = list(_STAMP.finditer(data))
    return bool(stamps) and stamped(data[: stamps[-1].start()] + MARK.encode() + data[stamps[-1].end() :]) == data


def checksum(path: Path) -> str:
    value = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            value = zlib.crc32(block, value)
        return f"{file.tell()}:{value:08x}"


def listed_checksums(listing: Path) -> dict[str, str | None]:
    """The files that a listing names, each with its checksum if it gives one. A damaged listing names none."""
    try:
        document = json.loads(listing.read_bytes())
        names = [name for name in document[FILES] if isinstance(name, str) and Path(name).name == name]
        return {name: document.get(CHECKSUMS, {}).get(name) for name in names}
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return {}
