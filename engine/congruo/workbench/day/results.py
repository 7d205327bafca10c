"""The runs that the page is showing, held so that their tables can be paged and any value traced."""

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock, RLock
from typing import Annotated

from fastapi import Depends, Request

from congruo.errors import Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.system.files import temporary_folder

MOST_RESULTS, MOST_ROWS = 12, 2_500_000
"""Past either the longest unused go, but never the last two: a day, and a what-if on it."""


class HeldRun:
    """A run that several calls take turns at. `origin` is whatever its maker needs to know it again."""

    def __init__(self, make: Callable[[Progress], Run], progress: Progress | None, origin: object) -> None:
        self.id, self.origin = secrets.token_hex(8), origin
        self._lock, self._progress = RLock(), progress
        self._downloads: TemporaryDirectory[str] | None = None
        self._run = make(self._report)
        self._progress = None
        self.library = self._run.library
        self.rows = sum(count.read for count in self._run.row_counts.values())

    @contextmanager
    def using(self, progress: Progress | None = None) -> Iterator[Run]:
        """A run keeps what it has worked out, so only one thread may use it at a time."""
        with self._lock:
            self._progress = progress
            try:
                yield self._run
            finally:
                self._progress = None

    @property
    def downloads(self) -> Path:
        """A folder that goes when the run does."""
        self._downloads = self._downloads or temporary_folder()
        return Path(self._downloads.name)

    def _report(self, what: str, done: int, total: int) -> None:
        if self._progress:
            self._progress(what, done, total)


class Results:
    def __init__(self) -> None:
        self._held: dict[str, HeldRun] = {}
        self._lock = Lock()

    def hold(self, make: Callable[[Progress], Run], progress: Progress | None = None, origin: object = None) -> HeldRun:
        """`make` is given the progress to run with, which later goes to whoever is using the run."""
        held = HeldRun(make, progress, origin)
        with self._lock:
            self._held[held.id] = held
            for id in list(self._held)[:-2]:
                if len(self._held) > MOST_RESULTS or sum(each.rows for each in self._held.values()) > MOST_ROWS:
                    del self._held[id]
        return held

    def find(self, id: str | None) -> HeldRun | None:
        with self._lock:
            if held := self._held.pop(id or "", None):
                self._held[held.id] = held
            return held

    def get(self, id: str) -> HeldRun:
        if not (held := self.find(id)):
            raise UsageError(
                Problem("usage", "This result is no longer held.", hint="Reload the page to run it again.")
            )
        return held


def _results(request: Request) -> Results:
    results: Results = request.app.state.results
    return results


CurrentResults = Annotated[Results, Depends(_results)]
