"""Files that appear all together or not at all, and never in place of an input or of someone else's work.

A file is ours to replace if we wrote it and nobody has changed it since. A single file carries a checksum of its own
text, and the files of a folder have theirs in the listing beside them. The checksums notice an edit. They are no
defence against someone who means to deceive.
"""

import filecmp
import json
import os
import re
import shutil
import signal
import threading
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from congruo import system
from congruo.codes import Code
from congruo.errors import Cell, Problem, UsageError
from congruo.fixed import fixed
from congruo.messages import Option, listed, say
from congruo.system.files import is_device_name, locked, reason
from congruo.system.threads import side_by_side

Writer = Callable[[Path], object]
Destination = tuple[Path, Mapping[str, Writer]]
"""A folder, and the writer of each file by its path inside it."""

STAGE = ".congruo-unfinished-"
"""How the name starts of the hidden folder in which files are made. It has `new` ones, and `old` ones that make way."""

_Identity = tuple[int, int] | str


@fixed()
class Listing:
    """Writes a JSON document that lists the files beside it, with their checksums.

    The listing is the first of an output's files to go and the last to arrive, so a folder that has it is complete.
    The files that an earlier listing names go with it.
    """

    document: Mapping[str, Any]
    names: tuple[str, ...]

    def __call__(self, path: Path) -> None:
        sums = side_by_side([partial(checksum, path.with_name(name)) for name in self.names])
        checksums = {name: result() for name, result in zip(self.names, sums, strict=True)}
        files = {FILES: self.names, CHECKSUMS: {**checksums, path.name: MARK}}
        path.write_bytes(stamped((json.dumps({**self.document, **files}, indent=2) + "\n").encode()))


class _Move(NamedTuple):
    """A file or folder on its way. `earlier` is a copy of the file that it replaces."""

    source: Path
    target: Path
    earlier: Path | None = None


def with_listing(writers: Mapping[str, Writer], name: str, document: Mapping[str, Any]) -> dict[str, Writer]:
    """These writers, and one for a `Listing` of their files."""
    return {**writers, name: Listing(document, tuple(writers))}


def bytes_writer(data: bytes) -> Writer:
    return lambda path: path.write_bytes(data)


def text_writer(text: str) -> Writer:
    return bytes_writer(text.encode())


def single(path: Path, write: Writer) -> Destination:
    """One file as a destination."""
    return path.parent, {path.name: write}


def publish(folder: Path, writers: Mapping[str, Writer], inputs: Iterable[Path] = (), overwrite: bool = False) -> None:
    """Write files into a folder, by their paths inside it. They arrive in the order given."""
    publish_all([(folder, writers)], inputs, overwrite)


def publish_file(path: Path, write: Writer, inputs: Iterable[Path] = (), overwrite: bool = False) -> None:
    publish_all([single(path, write)], inputs, overwrite)


def publish_all(destinations: Iterable[Destination], inputs: Iterable[Path] = (), overwrite: bool = False) -> None:
    """Write to several places. Every file is made before any is moved, and a failure changes none of them.

    With `overwrite`, a file is replaced even if it is not ours. An input never is.
    """
    protected = {_identity(path) for path in inputs if path.exists()}
    with _tidy_on_termination(), ExitStack() as stack:
        homes = _by_home(destinations, protected)
        stages = {home: stack.enter_context(_stage_in(home)) for home in homes}
        for home, writers in homes.items():
            _make(stages[home], writers)
        for home in sorted(home for home, writers in homes.items() if _listings(home, writers)):
            stack.enter_context(locked(home / ".congruo-writing"))
        aside: list[_Move] = []
        into_place: list[_Move] = []
        for home, writers in homes.items():
            with _writing(home):
                earlier_output = _earlier_output(home, writers, protected)
                if not overwrite:
                    _refuse_what_is_not_ours(stages[home], writers, earlier_output)
                aside += [_Move(home / name, stages[home] / "old" / name) for name in earlier_output]
                into_place += _arrivals(stages[home], writers, earlier_output)
        _move_all([*aside, *into_place], stages.values())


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
                raise _refusal("unwritable", home, say("This is a file, and a folder is needed."))
            inner = folder.relative_to(home)
            for name, write in writers.items():
                if not is_inside(name):
                    raise _refusal("unwritable", given / name, say("This is not the name of a file in the folder."))
                if (target := os.path.normcase(folder / name)) in taken:
                    raise _refusal("overwrite", given / name, say("Two outputs would go to this one file."))
                taken.add(target)
                if folder == home:
                    _check_replaceable(given / name, protected)
                homes.setdefault(home, {})[str(inner / name)] = write
    return {
        home: dict(sorted(writers.items(), key=lambda item: isinstance(item[1], Listing)))
        for home, writers in homes.items()
    }


def is_inside(name: str) -> bool:
    path = Path(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts and "\0" not in name


def _check_not_reserved(path: Path) -> None:
    if system.is_windows():
        for part in path.parts:
            if is_device_name(part):
                raise _refusal("unwritable", path, say("Windows reserves the name `{part}` for a device.", part=part))


def _check_replaceable(path: Path, protected: set[_Identity]) -> None:
    if path.exists():
        if _identity(path) in protected:
            raise _refusal("overwrite", path, say("This would overwrite an input."))
        if not path.is_file():
            raise _refusal("unwritable", path, say("A file would replace this, which is not an ordinary file."))


@contextmanager
def _stage_in(home: Path) -> Iterator[Path]:
    """A stage that is removed afterwards, unless it holds earlier files that could not be moved back.

    `tempfile` is not used, because on Windows a file keeps its folder's owner-only access list when it is moved out.
    """
    stage = home / f"{STAGE}{os.urandom(6).hex()}"
    with _writing(home):
        stage.mkdir(mode=0o777 if system.is_windows() else 0o700)
    try:
        yield stage
    finally:
        if not (stage / "keep").exists():
            shutil.rmtree(stage, ignore_errors=True)


def _make(stage: Path, writers: Mapping[str, Writer]) -> None:
    """The files that a listing names are tables, which are written side by side."""

    def make(name: str) -> None:
        draft, target = stage / "new" / name, stage.parent / name
        with _writing(target):
            draft.parent.mkdir(parents=True, exist_ok=True)
            writers[name](draft)
            if target.exists():
                shutil.copymode(target, draft)

    listings = {Path(name): write for name, write in writers.items() if isinstance(write, Listing)}
    tables = [str(path.with_name(name)) for path, listing in listings.items() for name in listing.names]
    for made in side_by_side([partial(make, name) for name in tables]):
        made()
    for name in (name for name in writers if name not in tables):
        make(name)


def _listings(home: Path, writers: Mapping[str, Writer]) -> list[str]:
    """The listings that go straight into a folder which exists."""
    return [name for name, write in writers.items() if isinstance(write, Listing) and (home / name).parent == home]


def _earlier_output(home: Path, writers: Mapping[str, Writer], protected: set[_Identity]) -> dict[str, str | None]:
    """The files that go before a listed output arrives, with the checksums that their own listing gives them."""
    found: dict[str, str | None] = {}
    for listing in _listings(home, writers):
        found |= {listing: None} | dict.fromkeys(writers) | listed_checksums(home / listing)
    found = {name: checksum for name, checksum in found.items() if os.path.isfile(home / name)}  # noqa: PTH113
    for name in found:
        if _identity(home / name) in protected:
            raise _refusal("overwrite", home / name, say("This input is part of the output to be replaced."))
    return found


def _refuse_what_is_not_ours(stage: Path, writers: Mapping[str, Writer], checksums: Mapping[str, str | None]) -> None:
    def is_ours(name: str) -> bool:
        old, new = stage.parent / name, stage / "new" / name
        if checksums.get(name) and checksums[name] == checksum(old):
            return True
        return (new.is_file() and filecmp.cmp(old, new, shallow=False)) or is_stamped(old)

    existing = [name for name in {**checksums, **writers} if (stage.parent / name).is_file()]
    verdicts = side_by_side([partial(is_ours, name) for name in existing])
    message = say("This file would be lost. congruo did not write it, or it has been changed since, or it is a record.")
    hint = say(
        "Write elsewhere, or move it away. To replace it all the same, add {option}.", option=Option("overwrite")
    )
    foreign = [stage.parent / name for name, verdict in zip(existing, verdicts, strict=True) if not verdict()]
    if foreign:
        raise UsageError(*(Problem("overwrite", message, Cell(str(path)), hint) for path in foreign))


def _arrivals(stage: Path, writers: Mapping[str, Writer], gone: Iterable[str]) -> Iterator[_Move]:
    """A new folder arrives in one move with all its files. A file that is in no listing is replaced in one move."""
    home, gone = stage.parent, set(gone)
    for name in dict.fromkeys(_outermost_new(home, name) for name in writers):
        earlier = None
        if name not in gone and (home / name).exists():
            earlier = stage / "old" / name
            earlier.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(home / name, earlier)
        yield _Move(stage / "new" / name, home / name, earlier)


def _outermost_new(home: Path, name: str) -> str:
    folders = reversed(Path(name).parents[:-1])
    return next((str(folder) for folder in folders if not (home / folder).exists()), name)


def _move_all(moves: list[_Move], stages: Iterable[Path]) -> None:
    begun: list[_Move] = []
    try:
        for move in moves:
            begun.append(move)
            with _writing(min(move.source, move.target, key=lambda path: len(path.parts))):  # the one outside the stage
                move.target.parent.mkdir(parents=True, exist_ok=True)
                move.source.replace(move.target)
    except BaseException:
        _move_back(begun, stages)
        raise


def _move_back(moves: list[_Move], stages: Iterable[Path]) -> None:
    try:
        for source, target, earlier in reversed(moves):
            if not os.path.lexists(source):
                if earlier:
                    earlier.replace(target)
                else:
                    target.replace(source)
    except OSError as cause:
        kept = [stage / "old" for stage in stages]
        for folder in kept:
            with suppress(OSError):
                folder.with_name("keep").touch()
        message = say("The earlier files cannot be put back: {reason}.", reason=reason(cause))
        hint = say("They are in {names}.", names=listed(map(str, kept)))
        raise UsageError(Problem("unwritable", message, hint=hint)) from None


def _identity(path: Path) -> _Identity:
    """The same for every name of a file: links, and other letter cases where those are one name.

    Some network and cloud drives give every file the number 0. There, only the real path tells files apart.
    """
    status = path.stat()
    if status.st_ino == 0:
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino


def _refusal(code: Code, path: Path, message: str) -> UsageError:
    return UsageError(Problem(code, message, Cell(str(path)), say("Write elsewhere.")))


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        message = say("Cannot write here: {reason}.", reason=reason(cause))
        raise UsageError(
            Problem("unwritable", message, Cell(str(path)), say("Nothing was written or replaced."))
        ) from None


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


MARK = "congruo-checksum-00000000"
"""Stands once in a text, where `stamped` is to put the checksum."""
FILES, CHECKSUMS = "congruo_files", "congruo_checksums"

_STAMP = re.compile(rb"congruo-checksum-[0-9a-f]{8}")
_BLOCK = 1 << 20


def stamped(data: bytes) -> bytes:
    """The text with its checksum in place of the last `MARK`."""
    before, mark, after = data.rpartition(MARK.encode())
    assert mark, "the text has no place for its checksum"
    return b"%bcongruo-checksum-%08x%b" % (before, zlib.crc32(data), after)


def is_stamped(path: Path) -> bool:
    """Whether a file is still as `stamped` made it."""
    data = path.read_bytes()
    stamps = list(_STAMP.finditer(data))
    return bool(stamps) and stamped(data[: stamps[-1].start()] + MARK.encode() + data[stamps[-1].end() :]) == data


def checksum(path: Path) -> str:
    value = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            value = zlib.crc32(block, value)
        return f"{file.tell()}:{value:08x}"


def listed_checksums(listing: Path) -> dict[str, str | None]:
    """The files that a listing names, each with its checksum if it gives one. A damaged listing names none."""
    try:
        document = json.loads(listing.read_bytes())
        names = [name for name in document[FILES] if isinstance(name, str) and Path(name).name == name]
        return {name: document.get(CHECKSUMS, {}).get(name) for name in names}
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return {}
