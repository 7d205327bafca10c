"""Edited texts written over their files: all or none, in each file's own encoding and line ends."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from difflib import SequenceMatcher
from functools import partial
from pathlib import Path
from typing import NamedTuple

from congruo.errors import Cell, Problem, UsageError
from congruo.messages import say
from congruo.output.publishing import publish
from congruo.rulesets.loading.document import evened
from congruo.system.files import reason
from congruo.system.text import decoded

CATCH_UP = "Choose Bring in the changes. Your own unsaved changes are kept."


class EditedFile(NamedTuple):
    """A file's new text, waiting to be saved.

    `text` has LF line ends. `base` is the `fingerprint` of the file that was edited, or None for a new one.
    """

    text: str
    base: str | None


def fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def save(folder: Path, files: Mapping[str, EditedFile], line_end: str = "\n", removed: Iterable[str] = ()) -> None:
    """Write files by their paths in the folder, and delete the `removed` ones. A new file takes `line_end`.

    The caller holds the project's lock.
    """

    def write(name: str, staged: Path) -> None:
        old, text = _unchanged(folder, name, files[name].base), files[name].text
        staged.write_bytes(_in_place_of(old, text) if old else text.replace("\n", line_end).encode())

    aside = {name: folder / f"{name}.removed" for name in removed}
    with ExitStack() as undoing:
        for name, path in aside.items():
            try:
                (folder / name).replace(path)
            except OSError as cause:
                message = say("Cannot remove this: {reason}.", reason=reason(cause))
                raise UsageError(Problem("unwritable", message, Cell(name), "Nothing was changed.")) from None
            undoing.callback(path.replace, folder / name)
        publish(folder, {name: partial(write, name) for name in files}, overwrite=True)
        undoing.pop_all()
    for path in aside.values():
        path.unlink()


def _unchanged(folder: Path, name: str, base: str | None) -> bytes | None:
    """Return the bytes on disk, or refuse if they are no longer the ones that were edited."""
    try:
        data = (folder / name).read_bytes()
    except FileNotFoundError:
        data = None
    except OSError as cause:
        message: str = say("Cannot read this: {reason}.", reason=reason(cause))
        raise UsageError(Problem("unreadable", message, Cell(name))) from None
    if base != (None if data is None else fingerprint(data)):
        message = "This file has changed on disk since you began to edit it, so nothing was saved."
        raise UsageError(Problem("overwrite", message, Cell(name), CATCH_UP))
    return data


def _in_place_of(old: bytes, text: str) -> bytes:
    """Encode a text as the old file was. Lines that were not edited keep their very bytes."""
    read = decoded(old)
    assert read, "the file was decoded when it was opened"
    before, after = _lines(read.text), _lines(text)
    usual_end = re.search(r"\r\n?|\n|\Z", read.text)
    lines = [line.replace("\n", (usual_end and usual_end[0]) or "\n") for line in after]
    for kept in SequenceMatcher(None, list(map(evened, before)), after, autojunk=False).get_matching_blocks():
        lines[kept.b : kept.b + kept.size] = before[kept.a : kept.a + kept.size]
    with suppress(UnicodeEncodeError):
        return read.encode("".join(lines))
    return "".join(lines).encode()


def _lines(text: str) -> list[str]:
    return re.findall(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text)
