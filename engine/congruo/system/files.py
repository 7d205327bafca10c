"""Files on the host: decoding their text, locks, temporary folders, reserved names, and the system's refusals."""

import codecs
import logging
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
        return "it is open in another program, such as Excel. Close it and try again"
    text = (error.strerror or str(error)).rstrip(".")
    text = text[:1].lower() + text[1:]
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
            hint = "Try again when it has finished. If nobody is writing there, delete this file."
            raise UsageError(Problem("busy", "Another congruo is writing here.", Cell(str(path)), hint)) from None
        except OSError as cause:
            message = say("Cannot write here: {reason}.", reason=reason(cause))
            raise UsageError(Problem("unwritable", message, Cell(str(path.parent)))) from None
        yield


logging.getLogger("bs4.dammit").addHandler(logging.NullHandler())  # our callers word the failure themselves


class Decoded(NamedTuple):
    """A file's text, with the encoding that it was read in and the byte order mark that stood before it."""

    text: str
    encoding: str
    mark: bytes

    def encode(self, text: str) -> bytes:
        """Another text, written as this file was."""
        return self.mark + text.encode(self.encoding)


def decoded(data: bytes, stated: str | None = None) -> Decoded | None:
    """Read by a byte order mark, or as UTF-8, or as the `stated` encoding or Windows' cp1252. None if none fits."""
    from bs4.dammit import UnicodeDammit

    encodings = ["utf-8", codecs.lookup(stated or "cp1252").name]
    read = UnicodeDammit(data, user_encodings=encodings)
    encoding = codecs.lookup(read.original_encoding or "utf-8").name
    expected = [codecs.lookup(read.detector.sniffed_encoding).name] if read.detector.sniffed_encoding else encodings
    if not read.detector.markup:
        return Decoded("", "utf-8", b"")
    if read.unicode_markup is None or read.contains_replacement_characters or encoding not in expected:
        return None
    return Decoded(read.unicode_markup, encoding, data[: len(data) - len(read.detector.markup)])
