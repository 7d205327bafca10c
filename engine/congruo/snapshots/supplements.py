"""The interface through which files in a market's own formats add rows to a snapshot's table."""

from collections.abc import Callable, Collection, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple, Protocol

import polars as pl

from congruo.snapshots.layouts.layout import PLAIN_TABLE, Conventions, TableLayout
from congruo.snapshots.readers.grid import Grid
from congruo.snapshots.unused import Unused


class Surroundings(NamedTuple):
    """What a reader may ask of its snapshot.

    `rows` gives a table by its name, typed. The reader's own table comes with only the rows of the user's files.
    `days` gives the dates that the snapshot has in a column.
    """

    zone: str
    conventions: Conventions
    rows: Callable[[str], pl.DataFrame]
    days: Callable[[str], Collection[date]]


class Supplement(NamedTuple):
    """What a reader found. Its `grids` are read by its own `layout`, since the user's speaks of the user's files.

    `files` are those that count among the run's inputs, and `unused` is whatever else the reader was given.
    """

    grids: Sequence[Grid]
    files: Sequence[Path]
    notes: Sequence[str] = ()
    unused: Sequence[Unused] = ()
    layout: TableLayout = PLAIN_TABLE


class Reader(Protocol):
    """Reads some `files` as more rows of one `table`. The snapshot does not look into those files itself.

    `option` names the option by which the user gave the files. It is empty if they were found in the snapshot's folder.
    """

    table: str
    option: str
    files: Sequence[Path]

    def read(self, snapshot: Surroundings) -> Supplement: ...
