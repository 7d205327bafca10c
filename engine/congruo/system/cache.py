"""The user's own folder for what congruo keeps between commands only to be quicker.

What is kept there can run code, so a folder that anyone else can write to is never used.
"""

import hashlib
import os
from pathlib import Path
from uuid import uuid4

from platformdirs import user_cache_path

SWITCH = "CONGRUO_NO_CACHE"
_CHECKSUM_BYTES = 32


def cache_folder() -> Path | None:
    """Return the folder, unless it is switched off, cannot be made or is not safe."""
    if os.environ.get(SWITCH, "") not in ("", "0"):
        return None
    try:
        folder = user_cache_path("congruo", appauthor=False, opinion=False)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):  # the second is raised for a user who has no home folder
        return None
    is_shared = hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022)
    return None if is_shared else folder


def read_entry(entry: Path) -> bytes:
    """Return what was written there, or raise an OSError if the entry is absent or damaged."""
    data = entry.read_bytes()
    checksum, payload = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
    if checksum != _checksum(entry, payload):
        raise OSError("The entry is damaged.")
    return payload


def write_entry(entry: Path, payload: bytes) -> None:
    draft = entry.with_suffix(f".{uuid4().hex}")
    try:
        draft.write_bytes(_checksum(entry, payload) + payload)
        draft.replace(entry)
    finally:
        draft.unlink(missing_ok=True)


def _checksum(entry: Path, payload: bytes) -> bytes:
    """It covers the entry's name, so that one entry cannot stand in for another."""
    return hashlib.sha256(entry.name.encode() + payload).digest()
