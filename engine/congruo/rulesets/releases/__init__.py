"""What each release shipped. Beside this file, each earlier one has a zip of all that its `congruo init` wrote."""

import io
import re
from collections.abc import Mapping
from functools import cache, cached_property
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from congruo.fixed import fixed
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library, Revision, is_rule_file
from congruo.version import VERSION

FOLDER = Path(__file__).parent


@fixed(eq=False)
class Release:
    """The files that one release gives to a user's folder, by their paths in it."""

    version: str
    files: Mapping[str, bytes]

    @classmethod
    def unpacked(cls, version: str, archive: Path) -> "Release":
        with ZipFile(archive) as packed:
            return cls(version, {name: packed.read(name) for name in packed.namelist()})

    def packed(self) -> bytes:
        """The files as a zip that holds no dates, so that equal files give equal bytes."""
        buffer = io.BytesIO()
        with ZipFile(buffer, "w") as archive:
            for name, data in sorted(self.files.items()):
                archive.writestr(ZipInfo(name), data, ZIP_DEFLATED)
        return buffer.getvalue()

    @cached_property
    def library(self) -> Library:
        return library_of(self.files, f"congruo {self.version}/rules")


def library_of(files: Mapping[str, bytes], root: str) -> Library:
    """Return the rules among the files of a user's folder."""
    rules = {path.removeprefix("rules/"): data for path, data in files.items() if path.startswith("rules/")}
    return Library({path: data for path, data in rules.items() if is_rule_file(path)}, root)


@cache
def installed() -> Release:
    """Return the bundled rules and features."""
    files = {}
    for part in ("rules", "features"):
        for file in sorted(filter(Path.is_file, bundled(part).rglob("*"))):
            files[f"{part}/{file.relative_to(bundled(part)).as_posix()}"] = file.read_bytes()
    return Release(VERSION, files)


@cache
def earlier() -> list[Release]:
    """Return the releases before the installed one, newest first."""
    archives = sorted(FOLDER.glob("*.zip"), key=lambda archive: number(archive.stem), reverse=True)
    return [Release.unpacked(archive.stem, archive) for archive in archives]


def known() -> list[Release]:
    """Return every release, newest first."""
    return [installed(), *earlier()]


def number(version: str) -> tuple[int, ...]:
    """Return the numbers by which versions are ordered."""
    return tuple(map(int, re.findall("[0-9]+", version)))


def originals(revision: Revision) -> list[Revision]:
    """Return the revisions of the same rule set and id that we have shipped, newest first."""
    rulesets = (each.library.ruleset(revision.ruleset) for each in known() if revision.ruleset in each.library.names)
    return [each.revisions[revision.id] for each in rulesets if revision.id in each.revisions]
