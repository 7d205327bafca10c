"""A hidden folder where files are made, and the moves, which can be undone, that put them in place."""

import json
import os
import secrets
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from congruo import system

PREFIX = ".congruo-unfinished-"
FORMAT = 1


class Move(NamedTuple):
    source: Path
    target: Path


class Plan(NamedTuple):
    """The moves that take earlier files out of the way, and those that put the new ones in place."""

    aside: list[Move]
    into_place: list[Move]


class Stage:
    """A hidden folder in which output is made before it moves into place.

    `new` mirrors the folder that holds the stage, and `old` takes what is replaced there.

    The journal lists the moves before any is made, so that a later process can undo those of one that was killed.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.home = folder.parent
        self.new = folder / "new"
        self.old = folder / "old"
        self.journal = folder / "moves.json"

    def plan(self, leaving: Sequence[str], arriving: Sequence[str]) -> Plan:
        """Record and return the moves out of the way, and the moves into place."""
        self.old.mkdir()
        draft = self.journal.with_suffix(".part")
        draft.write_text(json.dumps({"format": FORMAT, "leaving": leaving, "arriving": arriving}), encoding="ascii")
        draft.replace(self.journal)
        return self._moves()

    def undo(self) -> None:
        """Take back whichever moves were made. This may itself be interrupted and called again."""
        plan = self._moves()
        for source, target in reversed([*plan.aside, *plan.into_place]):
            if os.path.lexists(target) and not os.path.lexists(source):
                target.rename(source)
        self.journal.unlink(missing_ok=True)

    def is_done(self) -> bool:
        return not any(os.path.lexists(move.source) for move in self._moves().into_place)

    def _moves(self) -> Plan:
        if not self.journal.exists():
            return Plan([], [])
        names = json.loads(self.journal.read_bytes())
        if names["format"] != FORMAT or not all(map(is_inside, [*names["leaving"], *names["arriving"]])):
            raise ValueError(self.journal)
        return Plan(
            aside=[Move(self.home / name, self.old / str(n)) for n, name in enumerate(names["leaving"])],
            into_place=[Move(self.new / name, self.home / name) for name in names["arriving"]],
        )


@contextmanager
def stage_in(home: Path) -> Iterator[Stage]:
    """A stage that is removed afterwards, unless it still holds files that could not be moved back."""
    stage = Stage(_new_folder(home))
    with locked(stage.folder):
        try:
            stage.new.mkdir()
            yield stage
        finally:
            if not stage.journal.exists():
                shutil.rmtree(stage.folder, ignore_errors=True)


def _new_folder(home: Path) -> Path:
    """Make a stage's folder without `tempfile.mkdtemp`, which has two faults on Windows.

    Its folders have an owner-only access list, which a file keeps when it is moved out, so that colleagues cannot
    open it. And where it may not write, it tries other names almost for ever.
    """
    folder = home / f"{PREFIX}{secrets.token_hex(6)}"
    folder.mkdir(mode=0o777 if system.is_windows() else 0o700)
    return folder


def recover(home: Path) -> None:
    """Restore what a killed process of this user had moved here, and remove its stage."""
    for stage in map(Stage, home.glob(f"{PREFIX}*")):
        with suppress(OSError, ValueError, KeyError, TypeError):
            if stage.new.is_dir() and _is_ours(stage.folder):
                with locked(stage.folder, wait=False) as is_abandoned:
                    if is_abandoned:
                        if not stage.is_done():
                            stage.undo()
                        shutil.rmtree(stage.folder)


def is_inside(name: str) -> bool:
    path = Path(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts and "\0" not in name


@contextmanager
def locked(folder: Path, wait: bool = True) -> Iterator[bool]:
    """Whether we hold the folder's lock. Where the system has no such locks, we never do."""
    if sys.platform == "win32":
        yield False
        return
    import fcntl

    handle, is_held = None, False
    try:
        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            is_held = True
        yield is_held
    finally:
        if handle is not None:
            os.close(handle)


def _is_ours(folder: Path) -> bool:
    return sys.platform != "win32" and not folder.is_symlink() and folder.stat().st_uid == os.getuid()
