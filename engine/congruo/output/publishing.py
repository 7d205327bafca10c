"""Files that appear whole or not at all, and never in place of an input."""

import json
import os
import shutil
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from congruo import system
from congruo.errors import Cell, Problem, UsageError
from congruo.output.staging import Move, Stage, is_inside, locked, recover, stage_in
from congruo.system.files import is_device_name, reason

Writer = Callable[[Path], object]
Destination = tuple[Path, Mapping[str, Writer]]
"""A folder, and the writer of each file by its path inside it."""

_Identity = tuple[int, int] | str
_LISTED = "congruo_files"


@dataclass(frozen=True)
class Listing:
    """Writes a JSON document that lists the files beside it.

    It is the first of an output's files to go and the last to arrive, so a folder that has it is complete.
    The files that an earlier listing names go with it.
    """

    document: Mapping[str, Any]

    def __call__(self, path: Path) -> None:
        path.write_bytes((json.dumps(self.document, indent=2) + "\n").encode())


def remove(path: Path) -> None:
    """In place of a writer: the file goes when the others arrive, and comes back if they cannot."""


def listed(writers: Mapping[str, Writer], name: str, document: Mapping[str, Any]) -> dict[str, Writer]:
    """These writers, and one for a `Listing` of their files."""
    return {**writers, name: Listing({**document, _LISTED: list(writers)})}


def text_writer(text: str) -> Writer:
    return lambda path: path.write_bytes(text.encode())


def publish(folder: Path, writers: Mapping[str, Writer], inputs: Iterable[Path] = ()) -> None:
    """Write files into a folder, by their paths inside it. The last one marks the output as complete."""
    publish_all([(folder, writers)], inputs)


def publish_file(path: Path, write: Writer, inputs: Iterable[Path] = ()) -> None:
    publish_all([single(path, write)], inputs)


def single(path: Path, write: Writer) -> Destination:
    """One file as a destination."""
    return path.parent, {path.name: write}


def publish_all(destinations: Iterable[Destination], inputs: Iterable[Path] = ()) -> None:
    """Write to several places: every file is made before any is moved, and a failure changes none of them."""
    protected = {_identity(path) for path in inputs if path.exists()}
    with _tidy_on_termination(), ExitStack() as stack:
        homes = _by_home(destinations, protected)
        stages: dict[Stage, dict[str, Writer]] = {}
        for home, writers in homes.items():
            with _writing(home):
                stages[stack.enter_context(stage_in(home))] = writers
        for stage, writers in stages.items():
            _make(stage, writers)
        for home in sorted(homes):
            stack.enter_context(locked(home))
        _install(stages, protected)


def _by_home(destinations: Iterable[Destination], protected: set[_Identity]) -> dict[Path, dict[str, Writer]]:
    """The writers under each destination's nearest folder that exists, by their paths from there."""
    homes: dict[Path, dict[str, Writer]] = {}
    taken: set[str] = set()
    for given, writers in destinations:
        for name in writers:
            _check_not_reserved(given / name)
        with _writing(given):
            folder = Path(os.path.realpath(given))
            home = next(path for path in (folder, *folder.parents) if path.exists())
            if not home.is_dir():
                raise _refusal("unwritable", home, "This is a file, and a folder is needed.")
            recover(home)
            inner = folder.relative_to(home)
            for name, write in writers.items():
                if not is_inside(name):
                    raise _refusal("unwritable", given / name, "This is not the name of a file in the folder.")
                if (target := os.path.normcase(folder / name)) in taken:
                    raise _refusal("overwrite", given / name, "Two outputs would go to this one file.")
                taken.add(target)
                if folder == home:
                    _check_replaceable(given / name, protected)
                homes.setdefault(home, {})[str(inner / name)] = write
    return {
        home: dict(sorted(writers.items(), key=lambda item: isinstance(item[1], Listing)))
        for home, writers in homes.items()
    }


def _check_not_reserved(path: Path) -> None:
    if system.is_windows():
        for part in path.parts:
            if is_device_name(part):
                raise _refusal("unwritable", path, f"Windows reserves the name `{part}` for a device.")


def _check_replaceable(path: Path, protected: set[_Identity]) -> None:
    if path.exists():
        if _identity(path) in protected:
            raise _refusal("overwrite", path, "This would overwrite an input.")
        if not path.is_file():
            raise _refusal("unwritable", path, "A file would replace this, which is not an ordinary file.")


def _make(stage: Stage, writers: Mapping[str, Writer]) -> None:
    for name, write in writers.items():
        if write is remove:
            continue
        draft, target = stage.new / name, stage.home / name
        with _writing(target):
            draft.parent.mkdir(parents=True, exist_ok=True)
            write(draft)
            if target.exists():
                shutil.copymode(target, draft)


def _install(stages: Mapping[Stage, Mapping[str, Writer]], protected: set[_Identity]) -> None:
    """All that is old goes before anything new arrives, so the two are never side by side."""
    aside: list[Move] = []
    into_place: list[Move] = []
    try:
        for stage, writers in stages.items():
            with _writing(stage.home):
                made = [name for name, write in writers.items() if write is not remove]
                arriving = list(dict.fromkeys(_outermost_new(stage.home, name) for name in made))
                names = dict.fromkeys([*reversed(list(writers)), *_superseded(stage.home, writers, protected)])
                leaving = [name for name in names if os.path.lexists(stage.home / name)]
                is_one_move = len(stages) == 1 and len(arriving) == 1 and leaving in ([], arriving)
                if is_one_move:
                    with _writing(stage.home / arriving[0]):
                        (stage.new / arriving[0]).replace(stage.home / arriving[0])
                    return
                plan = stage.plan(leaving, arriving)
            aside += plan.aside
            into_place += plan.into_place
        for move in aside:
            with _writing(move.source):
                move.source.rename(move.target)
        for move in into_place:
            with _writing(move.target):
                move.source.rename(move.target)
    except BaseException:
        for stage in reversed(list(stages)):
            with _writing(stage.home, f"Your earlier files are kept in {stage.folder}."):
                stage.undo()
        raise
    for stage in stages:
        stage.journal.unlink()


def _outermost_new(home: Path, name: str) -> str:
    """A folder that does not exist yet arrives in one move, with all its files."""
    folders = reversed(Path(name).parents[:-1])
    return next((str(folder) for folder in folders if not (home / folder).exists()), name)


def _superseded(home: Path, writers: Mapping[str, Writer], protected: set[_Identity]) -> Iterator[str]:
    for listing in (Path(name) for name, write in writers.items() if isinstance(write, Listing)):
        try:
            earlier = json.loads((home / listing).read_bytes())[_LISTED]
        except (FileNotFoundError, ValueError, KeyError, TypeError, RecursionError):
            continue
        if isinstance(earlier, list):
            for name in earlier:
                path = listing.parent / str(name)
                if Path(str(name)).name == name and os.path.isfile(home / path):  # noqa: PTH113 (never raises)
                    if _identity(home / path) in protected:
                        raise _refusal("overwrite", home / path, "This input is part of the output to be replaced.")
                    yield str(path)


def _identity(path: Path) -> _Identity:
    """The same for every name of a file: links, and other letter cases where those are one name.

    Some network and cloud drives give every file the number 0. There, only the real path tells files apart.
    """
    status = path.stat()
    if status.st_ino == 0:
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino


def _refusal(code: str, path: Path, message: str) -> UsageError:
    return UsageError(Problem(code, message, Cell(str(path)), "Write elsewhere."))


@contextmanager
def _writing(path: Path, hint: str = "Nothing was written or replaced.") -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        message = f"Cannot write here: {reason(cause)}."
        raise UsageError(Problem("unwritable", message, Cell(str(path)), hint)) from None


@contextmanager
def _tidy_on_termination() -> Iterator[None]:
    """A plain `kill` unwinds as Ctrl-C does, unless the program has its own plans for it."""

    def stop(number: int, _: object) -> None:
        raise SystemExit(128 + number)

    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
