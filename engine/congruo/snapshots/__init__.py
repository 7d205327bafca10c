"""Users' files to typed tables that remember file and row."""

from congruo.snapshots.cells.parsing import read_value
from congruo.snapshots.conventions import Conventions
from congruo.snapshots.loaded import LoadedTable
from congruo.snapshots.snapshot import Snapshot
from congruo.snapshots.sources import Sources
from congruo.snapshots.table import Account

__all__ = ["Account", "Conventions", "LoadedTable", "Snapshot", "Sources", "read_value"]
