"""What differs between operating systems."""

import sys


def is_windows() -> bool:
    return sys.platform == "win32"
