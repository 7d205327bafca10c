"""What is kept between a user's calls: copies of the files that were dropped in, and the runs that are on show.

The copies are in temporary folders, and the user's own files are never opened.
"""

import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock, RLock
from typing import BinaryIO, Literal, NamedTuple

from cachetools import LRUCache

from congruo.audit.records.archive import is_plain
from congruo.errors import Cell, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.messages import say
from congruo.snapshots.layout import matches
from congruo.snapshots.sources import DOCUMENTS, WORKBOOKS
from congruo.system.files import reason, temporary_folder

MOST_UPLOADS = 16

_LAYOUTS = ("layout*.yaml", "layout*.yml", "layout*.yaml.txt", "what-if*.yaml")
"""The names under which layouts are downloaded, to which a browser may have added a number."""

Role = Literal["tables", "layout", "prices", "amend"]
ROLES: tuple[Role, ...] = ("tables", "layout", "prices", "amend")


class Incoming(NamedTuple):
    role: Role
    name: str
    content: BinaryIO


class Kept(NamedTuple):
    """A file of an earlier upload."""

    role: Role
    name: str
    path: Path


@dataclass(frozen=True)
class Upload:
    """A set of files, with a folder for each role. It never changes once the page knows its `id`."""

    id: str
    temporary: TemporaryDirectory[str]

    @property
    def folder(self) -> Path:
        return Path(self.temporary.name)

    def named(self, role: Role) -> dict[str, Path]:
        """Return a role's files by name. One in a subfolder is named `subfolder/name`."""
        paths = sorted(path for path in (self.folder / role).rglob("*") if path.is_file())
        return {path.relative_to(self.folder / role).as_posix(): path for path in paths}

    def files(self, role: Role) -> list[Path]:
        return list(self.named(role).values())

    def file(self, name: str) -> Path:
        for role in ROLES:
            if path := self.named(role).get(name):
                return path
        raise UsageError(Problem("usage", say("No file `{name}` was sent.", name=name)))

    @property
    def layout(self) -> Path | None:
        return next(iter(self.files("layout")), None)

    @property
    def snapshot(self) -> Path:
        """A workbook or a document that came alone, or else the folder of tables."""
        files = list((self.folder / "tables").iterdir())
        is_whole = len(files) == 1 and files[0].is_file() and files[0].suffix.lower() in (*WORKBOOKS, *DOCUMENTS)
        return files[0] if is_whole else self.folder / "tables"


class Uploads:
    """The uploads that were used last. All go when the server stops."""

    def __init__(self) -> None:
        self._uploads = LRUCache[str, Upload](MOST_UPLOADS)
        self._lock = Lock()

    def add(self, files: Iterable[Incoming], kept: Iterable[Kept] = ()) -> Upload:
        """A new upload of `files`, and of those `kept` from an earlier one that they do not replace."""
        upload = copied(files, kept, takes_subfolders=True)
        with self._lock:
            self._uploads[upload.id] = upload
        return upload

    def get(self, id: str) -> Upload:
        with self._lock:
            if id not in self._uploads:
                raise UsageError(
                    Problem("usage", say("The files are no longer held."), hint=say("Drop them in again."))
                )
            return self._uploads[id]


def copied(files: Iterable[Incoming], kept: Iterable[Kept] = (), *, takes_subfolders: bool = False) -> Upload:
    """An upload whose folder lasts for as long as something refers to it."""
    upload = Upload(secrets.token_hex(8), temporary_folder())
    try:
        _fill(upload, files, kept, takes_subfolders)
    except OSError as cause:
        upload.temporary.cleanup()
        message = say("The files cannot be copied to the temporary folder: {reason}.", reason=reason(cause))
        raise UsageError(Problem("unwritable", message, hint=say("Check their names, or free some space."))) from None
    except UsageError:
        upload.temporary.cleanup()
        raise
    return upload


def _fill(upload: Upload, files: Iterable[Incoming], kept: Iterable[Kept], takes_subfolders: bool) -> None:
    def place(role: str, name: str) -> Path:
        (path := upload.folder / role / name).parent.mkdir(parents=True, exist_ok=True)
        return path

    for role in ROLES:
        (upload.folder / role).mkdir()
    taken = set[tuple[str, str]]()
    for role, name, content in files:
        if not is_plain(name) or ("/" in name and not (takes_subfolders and role == "tables")):
            message = say("{name!r} cannot be the name of a file.", name=name)
            raise UsageError(Problem("usage", message, hint=say("Rename it.")))
        folder = "layout" if "/" not in name and matches(name, _LAYOUTS) else role
        if _slot(folder, name) in taken:
            raise UsageError(
                Problem("usage", say("Two files have this name, or both are layouts."), Cell(name), say("Keep one."))
            )
        taken.add(_slot(folder, name))
        with place(folder, name).open("xb") as copy:
            shutil.copyfileobj(content, copy)
    for role, name, path in kept:
        if _slot(role, name) not in taken:
            shutil.copyfile(path, place(role, name))


def _slot(role: str, name: str) -> tuple[str, str]:
    """Windows does not tell names apart by case, and there is one layout at most."""
    return role, "" if role == "layout" else name.casefold()


MOST_RESULTS, MOST_ROWS = 12, 2_500_000
"""Past either limit, the runs that were used least recently are dropped. The last two stay: a day and its what-if."""


class HeldRun:
    """A run that several calls take turns at. `origin` is whatever its maker needs to know it again."""

    def __init__(self, make: Callable[[Progress], Run], progress: Progress | None, origin: object) -> None:
        self.id, self.origin = secrets.token_hex(8), origin
        self._lock, self._progress = RLock(), progress
        self._downloads: TemporaryDirectory[str] | None = None
        self._run = make(self._report)
        self._progress = None
        self.library = self._run.library
        self.rows = rows_read(self._run)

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
    """The runs that a user is looking into, held so that their tables can be paged and any value traced."""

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

    def keep(self, run: Run) -> str:
        """Hold a run that is already finished, and return its id."""

        def reporting(progress: Progress) -> Run:
            run.options = replace(run.options, progress=progress)
            return run

        return self.hold(reporting).id

    def find(self, id: str | None) -> HeldRun | None:
        with self._lock:
            if held := self._held.pop(id or "", None):
                self._held[held.id] = held
            return held

    def get(self, id: str) -> HeldRun:
        if not (held := self.find(id)):
            raise UsageError(
                Problem("usage", say("This result is no longer held."), hint=say("Reload the page to run it again."))
            )
        return held


def rows_read(run: Run) -> int:
    return sum(count.read for count in run.row_counts.values())
