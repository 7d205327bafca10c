"""Users' files to typed tables that remember file and row."""

from congruo.snapshots.conventions import Conventions
from congruo.snapshots.snapshot import Loaded, Snapshot, Sources
from congruo.snapshots.typing import read_value

__all__ = ["Conventions", "Loaded", "Snapshot", "Sources", "read_value"]
