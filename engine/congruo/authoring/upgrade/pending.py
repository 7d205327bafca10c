"""An upgrade that can be stopped at any point, and finished later.

All that it is going to write is first kept in one archive. Each file is then replaced in one step, and the archive is
deleted last. While the archive exists, every other command refuses the folder. Nothing is ever rolled back.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

from congruo.authoring.editing.saving import fingerprint
from congruo.errors import Cell, Problem, UsageError
from congruo.output.publishing import bytes_writer, is_inside, publish, publish_file
from congruo.rulesets.loading.locations import PENDING_UPGRADE
from congruo.rulesets.releases import Release
from congruo.system.files import reason

_AS_READ = "as-read.json"
"""The member that gives each file to be changed its digest before the upgrade, or null if it is new."""


def begin(home: Path, before: Mapping[str, bytes], after: Mapping[str, bytes]) -> None:
    changed = [path for path in {**after, **before} if before.get(path) != after.get(path)]
    as_read = {path: fingerprint(before[path]) if path in before else None for path in changed}
    members = {path: after[path] for path in changed if path in after} | {_AS_READ: json.dumps(as_read).encode()}
    publish_file(home / PENDING_UPGRADE, bytes_writer(Release("", members).packed()))


def finish(home: Path) -> None:
    """Write whatever is not yet written. A file that someone has changed since the upgrade began is never touched."""
    archive = home / PENDING_UPGRADE
    if not archive.exists():
        return  # another process finished it while this one waited for the lock
    files, as_read = _read_archive(archive)
    try:
        waiting = {path: data for path in as_read if (data := _content(home / path)) != files.get(path)}
        edited = [path for path, data in waiting.items() if data is not None and fingerprint(data) != as_read[path]]
        if edited:
            message = "This file has been changed since the upgrade began, and the upgrade would replace it."
            hint = "Move it out of the folder and upgrade again. Then make your change anew."
            raise UsageError(*(Problem("upgrade", message, Cell(str(home / path)), hint) for path in edited))
        for path in waiting:
            if path in files:
                publish(home, {path: bytes_writer(files[path])}, overwrite=True)
            else:
                _remove(home, path)
        archive.unlink()
    except OSError as cause:
        message = f"The upgrade cannot go on: {reason(cause)}."
        raise UsageError(Problem("unwritable", message, Cell(str(cause.filename)), "Then upgrade again.")) from None


def _read_archive(archive: Path) -> tuple[Mapping[str, bytes], dict[str, str | None]]:
    with suppress(OSError, BadZipFile, KeyError, ValueError):
        files = Release.unpacked("", archive).files
        as_read = dict(json.loads(files[_AS_READ]))
        if all(map(is_inside, as_read)):
            return files, as_read
    hint = "Copy the files of the newest `before-` folder back, delete this file, and upgrade again."
    raise UsageError(Problem("upgrade", "This record of an unfinished upgrade is damaged.", Cell(str(archive)), hint))


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _remove(home: Path, path: str) -> None:
    (home / path).unlink()
    for parent in Path(path).parents[:-2]:
        with suppress(OSError):
            (home / parent).rmdir()  # only if it is empty
