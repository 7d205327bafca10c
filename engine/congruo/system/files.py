"""Files on the host: decoding their text, locks, temporary folders, reserved names, and the system's refusals."""

import codecs
import math
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from congruo import system
from congruo.errors import Cell, Problem, UsageError
from congruo.messages import say

_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_ERROR_SHARING_VIOLATION = 32
_ERROR_LOCK_VIOLATION = 33
_USUAL_REASONS = {
    str(each): each
    for each in (
        say("permission denied"),
        say("access is denied"),
        say("no such file or directory"),
        say("no space left on device"),
        say("read-only file system"),
        say("is a directory"),
        say("not a directory"),
        say("file name too long"),
    )
}
"""What the system says most often, in English whatever the reader's language."""


def temporary_folder() -> TemporaryDirectory[str]:
    """A private folder that is removed when nothing refers to it any more, or when the process ends."""
    return TemporaryDirectory(prefix="congruo-", ignore_cleanup_errors=True)


def is_device_name(name: str) -> bool:
    """Whether Windows takes this file name for a device, as `con` and `AUX.csv`. `pathvalidate` misses `CONOUT$`."""
    return bool(_DEVICE.fullmatch(name))


def reason(error: OSError) -> str:
    """Why a file could not be read or written, to follow a colon.

    Windows often reports a file that another program holds open as a plain lack of permission.
    """
    if getattr(error, "winerror", None) in (_ERROR_SHARING_VIOLATION, _ERROR_LOCK_VIOLATION):
        return say("it is open in another program, such as Excel. Close it and try again")
    text = (error.strerror or str(error)).rstrip(".")
    text = text[:1].lower() + text[1:]
    text = _USUAL_REASONS.get(text, text)
    if system.is_windows() and isinstance(error, PermissionError) and _concerns_a_file(error):
        return say("{text}. If it is open in Excel or another program, close it and try again", text=text)
    return text


def _concerns_a_file(error: OSError) -> bool:
    paths = [path for path in (error.filename, error.filename2) if path]
    return any(os.path.isfile(path) for path in paths)  # noqa: PTH113 (never raises)


PATIENCE_SECONDS = 120


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold the lock that this file stands for. The file exists only while the lock is held."""
    from filelock import SoftFileLock, Timeout

    with ExitStack() as stack:
        try:
            stack.enter_context(SoftFileLock(path, timeout=PATIENCE_SECONDS))
        except Timeout:
            hint = say("Try again when it has finished. If nobody is writing there, delete this file.")
            raise UsageError(Problem("busy", say("Another congruo is writing here."), Cell(str(path)), hint)) from None
        except OSError as cause:
            message = say("Cannot write here: {reason}.", reason=reason(cause))
            raise UsageError(Problem("unwritable", message, Cell(str(path.parent)))) from None
        yield


_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


class Decoded(NamedTuple):
    """A file's text, with the encoding that it was read in, the byte order mark that stood before it, and its bytes."""

    text: str
    encoding: str
    mark: bytes
    data: bytes

    @property
    def utf8(self) -> bytes:
        return self.data.removeprefix(self.mark) if self.encoding == "utf-8" else self.text.encode()

    def encode(self, text: str) -> bytes:
        """Another text, written as this file was."""
        return self.mark + text.encode(self.encoding)


def decoded(data: bytes, stated: str | None = None) -> Decoded | None:
    """Read by a byte order mark, or as UTF-8, or as the `stated` encoding or Windows' cp1252. None if none fits.

    The library is told to reject no reading for looking odd, and its own ranking of them plays no part.
    """
    from charset_normalizer import from_bytes

    other = codecs.lookup(stated or "cp1252").name
    known = ["utf-8", "utf-16", "utf-32", other]
    readings = from_bytes(data, steps=1, cp_isolation=known, threshold=math.inf, preemptive_behaviour=False)
    as_utf8 = next((each for each in readings if "utf_8" in each.could_be_from_charset), None)
    read, mark = as_utf8 or readings.best(), next(filter(data.startswith, _BYTE_ORDER_MARKS), b"")
    if read is None or (mark and not read.bom):
        return None
    return Decoded(str(read), _BYTE_ORDER_MARKS.get(mark, "utf-8" if as_utf8 else other), mark, data)
