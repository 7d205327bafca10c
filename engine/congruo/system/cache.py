"""The user's own folder for what congruo keeps between commands only to be quicker.

What is kept there can run code, so a folder that anyone else can write to is never used.
"""

import os
from pathlib import Path

from platformdirs import user_cache_path

SWITCH = "CONGRUO_NO_CACHE"


def cache_folder() -> Path | None:
    """Return the folder, unless it is switched off, cannot be made or is not safe."""
    if os.environ.get(SWITCH, "") not in ("", "0"):
        return None
    try:
        folder = user_cache_path("congruo", appauthor=False, opinion=False)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return None
    is_shared = hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022)
    return None if is_shared else folder
