"""Temporary folders, file names that Windows reserves, and the system's refusals in a user's words."""

import os
import re
from tempfile import TemporaryDirectory

from congruo import system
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
