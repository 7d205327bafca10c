"""Frames that wait on disk, so that a long history is never held whole."""

from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from congruo.errors import Problem, UsageError
from congruo.system.files import temporary_folder


class Spool:
    """A private temporary folder, made at first need and removed when nothing refers to it any more."""

    def __init__(self) -> None:
        self._folder: TemporaryDirectory[str] | None = None
        self._numbers = count()

    def put(self, frame: pl.DataFrame) -> pl.LazyFrame:
        """The frame that is returned can be read for as long as this spool is kept."""
        try:
            self._folder = self._folder or temporary_folder()
            path = Path(self._folder.name, f"{next(self._numbers)}.arrow")
            frame.write_ipc(path, compression="lz4")
        except (OSError, pl.exceptions.PolarsError) as cause:
            message = f"A snapshot this large needs temporary files, and they cannot be written: {cause}."
            raise UsageError(
                Problem("unwritable", message, hint="Free some space, or point TMPDIR elsewhere.")
            ) from None
        return pl.scan_ipc(path, glob=False)
