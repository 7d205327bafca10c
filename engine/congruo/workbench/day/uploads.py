"""Copies of the files that the user dropped, in temporary folders. The user's own are never opened."""

import secrets
import shutil
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import Annotated, BinaryIO, Literal, NamedTuple

from cachetools import LRUCache
from fastapi import Depends, Request

from congruo.audit.records.archive import is_plain
from congruo.errors import Cell, Problem, UsageError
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

    def set_prices_apart(self, tables: Collection[str]) -> None:
        """Give price files their role, unless they lie in a subfolder. `tables` are the names that inputs have."""
        from congruo.gme.price_files import is_price_file

        for name, path in self.named("tables").items():
            if "/" not in name and is_price_file(path, tables):
                path.replace(self.folder / "prices" / path.name)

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
                raise UsageError(Problem("usage", "The files are no longer held.", hint="Drop them in again."))
            return self._uploads[id]


def copied(files: Iterable[Incoming], kept: Iterable[Kept] = (), *, takes_subfolders: bool = False) -> Upload:
    """An upload whose folder lasts for as long as something refers to it."""
    upload = Upload(secrets.token_hex(8), temporary_folder())
    try:
        _fill(upload, files, kept, takes_subfolders)
    except OSError as cause:
        upload.temporary.cleanup()
        message = say("The files cannot be copied to the temporary folder: {reason}.", reason=reason(cause))
        raise UsageError(Problem("unwritable", message, hint="Check their names, or free some space.")) from None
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
            raise UsageError(Problem("usage", message, hint="Rename it."))
        folder = "layout" if "/" not in name and matches(name, _LAYOUTS) else role
        if _slot(folder, name) in taken:
            raise UsageError(
                Problem("usage", "Two files have this name, or both are layouts.", Cell(name), "Keep one.")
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


def _uploads(request: Request) -> Uploads:
    uploads: Uploads = request.app.state.uploads
    return uploads


CurrentUploads = Annotated[Uploads, Depends(_uploads)]
