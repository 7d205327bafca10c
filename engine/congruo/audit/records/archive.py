"""Packs and unpacks a record, which is a zip of plain files with a list of their digests. Nothing in it is trusted."""

import hashlib
import re
import shutil
import stat
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from congruo.errors import Cell, InputError
from congruo.messages import Option, say
from congruo.snapshots.faults import refusal
from congruo.system.files import is_device_name, reason

SUMS = "SHA256SUMS"
MAX_BYTES = 1 << 30
MAX_MEMBERS = 5000
MAX_RATIO, SMALL = 400, 16 << 20
"""A member larger than `SMALL` may not unpack to more than `MAX_RATIO` times its packed size."""


@dataclass(frozen=True)
class Archive:
    """A record that was unpacked into `folder`. `listed` are the digests that it claims, and `actual` the true ones."""

    path: Path
    folder: Path
    listed: dict[str, str]
    actual: dict[str, str]

    @cached_property
    def digest(self) -> str:
        """The digest of what it really holds, however that is compressed. If it is intact, that is `SUMS`' digest."""
        return hashlib.sha256(_listing(self.actual)).hexdigest()

    @cached_property
    def alterations(self) -> dict[str, str]:
        """Each member that was added, removed or changed."""
        return {
            name: "added" if name not in self.listed else "removed" if name not in self.actual else "changed"
            for name in sorted(self.listed.keys() | self.actual.keys())
            if self.listed.get(name) != self.actual.get(name)
        }

    def under(self, folder: str) -> dict[str, Path]:
        names = (name for name in self.actual if name.startswith(f"{folder}/"))
        return {name.removeprefix(f"{folder}/"): self.folder / name for name in names}


def pack(path: Path, members: Mapping[str, bytes]) -> None:
    """Write a zip that holds no date, owner or order of the machine's."""
    sums = _listing({name: hashlib.sha256(data).hexdigest() for name, data in members.items()})
    with ZipFile(path, "w") as archive:
        for name, data in [(SUMS, sums), *sorted(members.items())]:
            info = ZipInfo(name, (1980, 1, 1, 0, 0, 0))
            info.create_system, info.external_attr = 3, (stat.S_IFREG | 0o644) << 16
            archive.writestr(info, data, ZIP_DEFLATED, compresslevel=3)


def unpack(path: Path, folder: Path) -> Archive:
    actual = {}
    with _readable(path):
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(path, say("it is over {max_bytes:,} MiB", max_bytes=MAX_BYTES >> 20))
        with ZipFile(path) as archive:
            for info in _checked(path, archive.infolist()):
                target = folder / info.filename
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(info) as source, target.open("x+b") as copy:
                    shutil.copyfileobj(source, copy)  # zipfile stops at the declared size
                    copy.seek(0)
                    actual[info.filename] = hashlib.file_digest(copy, "sha256").hexdigest()
        del actual[SUMS]
        return Archive(path, folder, _listed(path, small_file(path, folder / SUMS)), actual)


def small_file(path: Path, member: Path) -> bytes:
    """Read a member that is small enough to be held in memory."""
    if member.stat().st_size > SMALL:
        raise _too_large(path, say("{member} is over {small} MiB", member=member.name, small=SMALL >> 20))
    return member.read_bytes()


def malformed(path: Path, why: str) -> InputError:
    hint = say("A record is a zip file that a run makes when it is given {option}.", option=Option("record"))
    return refusal("bad-record", say("This is not a readable record: {why}.", why=why), Cell(str(path)), hint)


def is_plain(name: str) -> bool:
    """Whether a member's name stays inside its folder, and means one ordinary file on every system."""
    return not re.search(r"[\x00-\x1f\\:\ud800-\udfff]", name) and all(
        part and part[-1] not in ". " and not is_device_name(part) for part in name.split("/")
    )


def _checked(path: Path, infos: list[ZipInfo]) -> list[ZipInfo]:
    """Test every limit on the zip's directory, before anything is unpacked, and return its files."""
    if len(infos) > MAX_MEMBERS:
        raise _too_large(path, say("it has more than {max_members:,} members", max_members=MAX_MEMBERS))
    if sum(info.file_size for info in infos) > MAX_BYTES:
        raise _too_large(path, say("it would unpack to more than {max_bytes:,} MiB", max_bytes=MAX_BYTES >> 20))
    members: dict[str, ZipInfo] = {}
    for info in (info for info in infos if not info.filename.endswith("/")):
        name = info.orig_filename
        if not is_plain(name) or name.count("/") > 8 or stat.S_ISLNK(info.external_attr >> 16):
            raise malformed(path, say("`{name}` is not a plain file inside it", name=name))
        if members.setdefault(name.casefold(), info) is not info:
            raise malformed(path, say("it holds `{name}` twice", name=name))
        if info.flag_bits & 1 or info.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise malformed(path, say("`{name}` is encrypted, or compressed in an unusual way", name=name))
        if info.file_size > max(SMALL, MAX_RATIO * info.compress_size):
            template = "`{name}` would unpack to more than {max_ratio} times its size"
            raise _too_large(path, say(template, name=name, max_ratio=MAX_RATIO))
    if not any(info.filename == SUMS for info in infos):
        raise malformed(path, say("it has no {sums}", sums=SUMS))
    return list(members.values())


def _listing(digests: Mapping[str, str]) -> bytes:
    """List digests in the form that `sha256sum --check` reads."""
    return "".join(f"{digest}  {name}\n" for name, digest in sorted(digests.items())).encode()


def _listed(path: Path, sums: bytes) -> dict[str, str]:
    listed: dict[str, str] = {}
    for number, line in enumerate(sums.splitlines(), 1):
        entry = re.fullmatch(r"([0-9a-f]{64})  (.+)", line.decode())
        if not entry or entry[2] in listed:
            message = say("line {number} of {sums} is not a digest and a new name", number=number, sums=SUMS)
            raise malformed(path, message)
        listed[entry[2]] = entry[1]
    return listed


def _too_large(path: Path, why: str) -> InputError:
    message = say("This record is too large: {why}.", why=why)
    return refusal("limit", message, Cell(str(path)), say("Record fewer days at a time."))


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        raise malformed(path, reason(cause)) from None
    except (BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError):
        raise malformed(path, say("it is damaged, or is not a zip file")) from None
