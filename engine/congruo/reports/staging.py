"""A hidden folder where files are made, and the moves, which can be undone, that put them in place."""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

PREFIX = ".congruo-unfinished-"
FORMAT = 1

Move = tuple[Path, Path]


class Stage:
    """`new` mirrors the folder that holds the stage, and `old` takes what is replaced there.

    The journal lists the moves before any is made, so that a later process can undo those of one that was killed.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.home = folder, folder.parent
        self.new, self.old, self.journal = folder / "new", folder / "old", folder / "moves.json"

    def plan(self, leaving: Sequence[str], arriving: Sequence[str]) -> tuple[list[Move], list[Move]]:
        """Record and return the moves out of the way, and the moves into place."""
        self.old.mkdir()
        draft = self.journal.with_suffix(".part")
        draft.write_text(json.dumps({"format": FORMAT, "leaving": leaving, "arriving": arriving}), encoding="ascii")
        draft.replace(self.journal)
        return self._moves()

    def undo(self) -> None:
        """Take back whichever moves were made. This may itself be interrupted and called again."""
        out, into = self._moves()
        for source, target in reversed([*out, *into]):
            if os.path.lexists(target) and not os.path.lexists(source):
                target.rename(source)
        self.journal.unlink(missing_ok=True)

    def is_done(self) -> bool:
        return not any(os.path.lexists(source) for source, _ in self._moves()[1])

    def _moves(self) -> tuple[list[Move], list[Move]]:
        if not self.journal.exists():
            return [], []
        names = json.loads(self.journal.read_bytes())
        if names["format"] != FORMAT or not all(map(is_inside, [*names["leaving"], *names["arriving"]])):
            raise ValueError(self.journal)
        out = [(self.home / name, self.old / str(n)) for n, name in enumerate(names["leaving"])]
        return out, [(self.new / name, self.home / name) for name in names["arriving"]]


@contextmanager
def stage_in(home: Path) -> Iterator[Stage]:
    """A stage that is removed afterwards, unless it still holds files that could not be moved back."""
    stage = Stage(Path(tempfile.mkdtemp(prefix=PREFIX, dir=home)))
    with locked(stage.folder):
        try:
            stage.new.mkdir()
            yield stage
        finally:
            if not stage.journal.exists():
                shutil.rmtree(stage.folder, ignore_errors=True)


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
