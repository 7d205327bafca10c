"""Format 1 of a ledger: its entries, and the chain of digests that holds them together.

Each entry is a folder with a record and `entry.json`, which names the digests of that record and of the entry before.
`ledger.json` names the last entry. It is written after that entry, so it may be behind, but never ahead.
"""

import hashlib
import json
import re
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self, TypeVar

import msgspec
from msgspec import Meta, Struct

from congruo.errors import Cell, InputError, Problem
from congruo.evaluation.runs.outputs import Tally
from congruo.messages import plural, say
from congruo.output.scope import spans_text
from congruo.rulesets.identity.seal_files import Reservation, SignOff
from congruo.rulesets.identity.standing import Correction, CorrectionData, SealState, SignOffData, Standing
from congruo.system.files import reason

FORMAT = 1
ENTRY, HEAD = "entry.json", "ledger.json"
CLAUSES = "clauses"
"""Stands for the clauses among the columns that a total is split by."""

_FOLDER = re.compile(r"entry-([0-9]{6})")

T = TypeVar("T")
Instant = Annotated[datetime, Meta(tz=True)]
Number = Annotated[int, Meta(ge=1, le=999_999)]


class DayTotal(Struct):
    """One day's part of a total. `by` splits it by each of its columns. The `coded` ones hold the rules' codes."""

    name: str
    says: str
    unit: str
    tally: Tally
    by: dict[str, dict[str, Tally]]
    coded: list[str] = msgspec.field(default_factory=list)


class FiledDay(Struct):
    """What a run says about one of its days.

    `doubts` are the codes of its gaps, and of rules that were not the sealed ones in force.
    `exceptions` counts the rows of each strict finding. Before `final_at`, the day's outcomes may still change.
    """

    day: date
    revisions: list[str]
    doubts: list[str]
    exceptions: dict[str, int]
    final_at: Instant | None
    totals: list[DayTotal]


class FiledRevision(Struct):
    """A revision's sourcing and standing when it was used. These are facts, so that any language can word them."""

    sourced: str
    seal: SealState
    shipped_in: str | None
    signed: list[SignOffData]
    signed_earlier: list[SignOffData]
    corrected_by: CorrectionData | None
    outdated_by_release: str | None
    is_reworded: bool
    is_rebased: bool

    @classmethod
    def of(cls, sourced: str, standing: Standing) -> Self:
        facts: dict[str, object] = {"outdated_by_release": standing.upgrade, "is_reworded": standing.is_reworded}
        facts |= {"sourced": sourced, "is_rebased": standing.is_rebased, **standing.to_dict()}
        return msgspec.convert(json.loads(json.dumps(facts)), cls)  # msgspec takes no subclass of `str`

    @property
    def standing(self) -> Standing:
        erratum = self.corrected_by
        return Standing(
            self.seal,
            self.shipped_in,
            signers=_sign_offs(self.signed),
            earlier=_sign_offs(self.signed_earlier),
            upgrade=self.outdated_by_release,
            is_reworded=self.is_reworded,
            is_rebased=self.is_rebased,
            correction=Correction(erratum["revision"], _sign_offs(erratum["signed"])) if erratum else None,
        )

    @property
    def signed_by(self) -> list[str]:
        return [each["by"] for each in self.signed]


def _sign_offs(filed: list[SignOffData]) -> tuple[SignOff, ...]:
    def sign_off(data: Any) -> SignOff:
        return SignOff(**data | {"reservations": tuple(Reservation(**each) for each in data["reservations"])})

    return tuple(map(sign_off, filed))


class Link(Struct):
    """An entry's digest, with enough about the entry to name it once it is lost."""

    number: Number
    digest: str
    ruleset: str
    days: list[date]


class Entry(Struct):
    """A run as it was filed. `record` is the digest of its record."""

    format: int
    number: Number
    previous: Link | None
    filed_at: Instant
    record: str
    ruleset: Annotated[str, Meta(pattern=r"^[\w.-]+$")]
    at: Instant | None
    readings: dict[str, str]
    revisions: dict[str, FiledRevision]
    days: Annotated[list[FiledDay], Meta(min_length=1)]

    @property
    def dates(self) -> list[date]:
        return [each.day for each in self.days]

    @property
    def record_path(self) -> str:
        """Where its record is, from the ledger's folder."""
        return f"{folder_name(self.number)}/{record_name(self.ruleset, self.dates)}"

    def is_provisional(self, filed: FiledDay) -> bool:
        """Whether a day was judged, or filed, while its outcomes could still change."""
        return bool(filed.final_at and min(self.at or self.filed_at, self.filed_at) < filed.final_at)

    @property
    def provisional(self) -> list[date]:
        return [each.day for each in self.days if self.is_provisional(each)]


class Head(Struct):
    format: int
    last: Link


class _Versioned(Struct):
    format: int


class Damage(NamedTuple):
    """Something that is wrong with the entry of this `number`. With no `days`, nobody knows which days it had."""

    number: int
    message: str
    ruleset: str = ""
    days: tuple[date, ...] = ()


@dataclass
class Chain:
    """A ledger as it is on disk.

    `entries` are the sound ones, oldest first, and `digests` are theirs. `strays` are no part of the ledger.
    """

    folder: Path
    last: Link | None = None
    entries: list[Entry] = field(default_factory=list)
    digests: set[str] = field(default_factory=set)
    damage: list[Damage] = field(default_factory=list)
    strays: list[str] = field(default_factory=list)

    @property
    def files(self) -> list[Path]:
        return [self.folder / HEAD, *self.folder.glob("entry-*/*")]

    def latest(self, ruleset: str) -> dict[date, Entry]:
        """Return the entry that counts for each day of a rule set."""
        return {day: entry for entry in self.entries if entry.ruleset == ruleset for day in entry.dates}


def folder_name(number: int) -> str:
    return f"entry-{number:06}"


def record_name(ruleset: str, days: list[date]) -> str:
    return "_".join([ruleset, *dict.fromkeys(map(str, (days[0], days[-1])))]) + ".zip"


def encoded(document: Entry | Head) -> bytes:
    return msgspec.json.format(msgspec.json.encode(document)) + b"\n"


def link_to(entry: Entry, data: bytes) -> Link:
    return Link(entry.number, hashlib.sha256(data).hexdigest(), entry.ruleset, entry.dates)


def damage_to(number: int, ruleset: str, days: list[date], what: str) -> Damage:
    """Name an entry with its days, if they are known, before the sentence that says `what` is wrong."""
    template = "Entry {number} ({ruleset} for {days}): {what}" if days else "Entry {number}: {what}"
    message = say(template, number=number, ruleset=ruleset, days=spans_text(days), what=what)
    return Damage(number, message, ruleset, tuple(days))


def read_chain(folder: Path) -> Chain:
    """Read the entries from the last to the first, so that each is checked against the one that follows it."""
    chain = Chain(folder, _head(folder))  # before the listing, since a writer adds an entry before it moves the head
    try:
        names = sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as cause:
        message = say("This ledger cannot be opened: {reason}.", reason=reason(cause))
        raise InputError(Problem("bad-ledger", message, Cell(str(folder)), say("A ledger is a folder."))) from None
    chain.strays = [name for name in names if name != HEAD and not _FOLDER.fullmatch(name)]
    numbers = {int(match[1]) for match in map(_FOLDER.fullmatch, names) if match}
    links = {chain.last.number: chain.last} if chain.last else {}
    for number, below in pairwise(sorted({*numbers, *links, 0}, reverse=True)):
        _add_entry(chain, number, links)
        if (lost := number - 1) > below and lost in links:
            _add_entry(chain, lost, links)
            lost -= 1
        if lost > below:
            one, several = "Entry {last} is missing.", "Entries {first} to {last} are missing."
            chain.damage.append(Damage(lost, plural(lost - below, one, several, first=below + 1, last=lost)))
    chain.entries.reverse()
    chain.damage.reverse()
    return chain


def _head(folder: Path) -> Link | None:
    """Read `ledger.json`, which only shows that the last entry is still there. The entries are whole without it."""
    try:
        return _decoded((folder / HEAD).read_bytes(), Head, folder / HEAD).last
    except (OSError, ValueError):
        return None


def _add_entry(chain: Chain, number: int, links: dict[int, Link]) -> None:
    """Take in an entry or its damage. `links` holds what the later entries say of the earlier ones."""
    link, (entry, data, fault) = links.get(number), _read_entry(chain.folder, number, links.get(number))
    own = link_to(entry, data) if entry else link or Link(number, hashlib.sha256(data).hexdigest(), "", [])
    if not chain.last or number > chain.last.number:
        chain.last = own
    if entry:
        chain.entries.append(entry)
        chain.digests.add(own.digest)
        if entry.previous:
            links[number - 1] = entry.previous
        if not (chain.folder / entry.record_path).is_file():
            fault = say("Its record, {path}, is missing.", path=entry.record_path)
    if fault:
        chain.damage.append(damage_to(number, own.ruleset, own.days, fault))


def _read_entry(folder: Path, number: int, link: Link | None) -> tuple[Entry | None, bytes, str]:
    """Return an entry if it is sound, the bytes of its file, and what is wrong if it is not."""
    name = f"{folder_name(number)}/{ENTRY}"
    try:
        data = (folder / name).read_bytes()
    except FileNotFoundError:
        return None, b"", say("{path} is missing.", path=name)
    except OSError as cause:
        return None, b"", say("{path} cannot be read: {reason}.", path=name, reason=reason(cause))
    if link and link.digest != hashlib.sha256(data).hexdigest():
        return None, data, say("{path} was changed or swapped after it was filed.", path=name)
    try:
        entry = _decoded(data, Entry, folder / name)
    except ValueError as cause:
        return None, data, say("{path} is not an entry: {reason}.", path=name, reason=str(cause))
    if entry.number != number:
        return None, data, say("{path} was filed as entry {number}.", path=name, number=entry.number)
    return entry, data, ""


def _decoded(data: bytes, kind: type[T], path: Path) -> T:
    """Raise ValueError for anything but a document of this kind."""
    try:
        if (format := msgspec.json.decode(data, type=_Versioned).format) > FORMAT:
            template = "This ledger has format {format}, and this release reads up to {known}."
            message = say(template, format=format, known=FORMAT)
            raise InputError(Problem("bad-ledger", message, Cell(str(path)), say("Use a later release of congruo.")))
        return msgspec.json.decode(data, type=kind)
    except (msgspec.DecodeError, RecursionError) as cause:
        raise ValueError(str(cause)) from None
