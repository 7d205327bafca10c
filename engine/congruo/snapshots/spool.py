"""Frames that wait on disk, so that a long history is never held whole."""

import shutil
import tempfile
import weakref
from itertools import count
from pathlib import Path

import polars as pl

from congruo.errors import Problem, UsageError


class Spool:
    """A private temporary folder, made at first need and removed when nothing refers to it any more."""

    def __init__(self) -> None:
        self._folder: Path | None = None
        self._numbers = count()

    def put(self, frame: pl.DataFrame) -> pl.LazyFrame:
        """The frame that is returned can be read for as long as this spool is kept."""
        try:
            if self._folder is None:
                self._folder = Path(tempfile.mkdtemp(prefix="congruo-"))
                weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
            path = self._folder / f"{next(self._numbers)}.arrow"
            frame.write_ipc(path, compression="lz4")
        except (OSError, pl.exceptions.PolarsError) as cause:
            message = f"A snapshot this large needs temporary files, and they cannot be written: {cause}."
            raise UsageError(
                Problem("unwritable", message, hint="Free some space, or point TMPDIR elsewhere.")
            ) from None
        return pl.scan_ipc(path, glob=False)
