"""The files that hold seals and signatures.

Our own seals are in a rule set's `seals.yaml`. A user's seal is `seals/ID.yaml`, which names no signer and no time, and
each signature is a file beside it. So two branches that sign one text add the same seal and different signatures,
which git merges. Up to release 0.2.0 a seal held its signatures, and such seals are still read.
"""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from textwrap import fill
from typing import TYPE_CHECKING, NamedTuple

from congruo.errors import Problem, RuleError
from congruo.language.source import Source, Text, error
from congruo.messages import say
from congruo.rulesets.loading.document import Map, load

if TYPE_CHECKING:
    from congruo.rulesets.loading.library import Library

FILE = "seals.yaml"
FOLDER = "seals"
VERSION = "v1"

_HEADING = ("# Written by `congruo seal`. Do not edit.", "format: 1")
_HINT = "Restore the file, or delete it and seal again."


class Fingerprint(NamedTuple):
    """A revision's text, in short. Only `digest` decides; `entries`, a short mark of each, serve to find an edit."""

    digest: str
    entries: frozenset[str]


class Reservation(NamedTuple):
    """A doubt about a revision, as its signer was told it."""

    code: str
    message: str


class SignOff(NamedTuple):
    """A named person's approval of the text with this digest. `at` is an ISO 8601 time, and `until` is the seal's.

    `despite` is the signer's reason for going on in spite of the `reservations`.
    """

    by: str
    at: str
    note: str
    digest: str
    until: str = ""
    despite: str = ""
    reservations: tuple[Reservation, ...] = ()


class Outdating(NamedTuple):
    """What a sealed revision became when what it inherits changed: by an upgrade to `release`, or else by a rebase."""

    text: Fingerprint
    release: str | None = None


class Seal(NamedTuple):
    """The text that was sealed, and every sign-off that the revision has had, oldest first.

    `until` is the last day of a revision that only interrupts another. The digest leaves every last day out.
    """

    text: Fingerprint
    sign_offs: tuple[SignOff, ...] = ()
    until: str = ""
    outdated: Outdating | None = None


@dataclass
class Seals:
    """What a rule set's files of seals hold, by revision.

    `damage` is what cannot be read. That of a whole `seals.yaml` has no revision, and an empty name.
    """

    written: dict[Text, Seal] = field(default_factory=dict)
    signatures: dict[str, list[SignOff]] = field(default_factory=dict)
    damage: dict[str, tuple[Problem, ...]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.written or self.damage)

    def __contains__(self, id: str) -> bool:
        """Whether a revision has been sealed, or may have been."""
        return id in self.written or id in self.damage or "" in self.damage

    def get(self, id: Text) -> Seal | None:
        """Return a revision's seal with all its sign-offs. Raises RuleError if any of that cannot be read."""
        seal = self.written.get(id)
        if problems := self.damage.get(id) or (not seal and self.damage.get("")):
            raise RuleError(*problems)
        return seal and seal._replace(sign_offs=(*seal.sign_offs, *self.signatures.get(id, ())))


def own_path(ruleset: str, id: str) -> str:
    return f"{ruleset}/{FOLDER}/{id}.yaml"


def recorded(library: "Library", ruleset: str) -> Seals:
    """Read a rule set's seals. Those in its folder of seals prevail, and a damaged one affects only its revision."""
    if ruleset in library.seals:
        return library.seals[ruleset]
    seals = Seals()
    for path in (path for path in library.files if path.startswith((f"{ruleset}/{FILE}", f"{ruleset}/{FOLDER}/"))):
        owner, is_signature, _ = path.partition(f"/{FOLDER}/")[2].removesuffix(".yaml").partition("@")
        try:
            if is_signature:
                seals.signatures.setdefault(owner, []).append(_signature(library.source(path), owner))
            else:
                _add_seals(seals, library.source(path))
        except RuleError as failure:
            seals.damage[owner] = failure.problems
    for sign_offs in seals.signatures.values():
        sign_offs.sort(key=lambda each: datetime.fromisoformat(each.at).timestamp())
    return library.seals.setdefault(ruleset, seals)


def _add_seals(seals: Seals, source: Source) -> None:
    entries = _content(source, "seals")
    for id in entries:
        try:
            seals.written[id] = _seal(id, entries.section(id))
        except RuleError as failure:
            seals.damage[id] = failure.problems


def read_seals(source: Source) -> dict[Text, Seal]:
    entries = _content(source, "seals")
    return {id: _seal(id, entries.section(id)) for id in entries}


def seals_text(seals: Mapping[Text, Seal]) -> str:
    lines = [*_HEADING, "seals:"]
    for id in sorted(seals):
        lines += [f'  "{id}":', *_seal_lines(seals[id])]
    return "\n".join([*lines, ""])


def seal_path(library: "Library", ruleset: str, id: str) -> str:
    """Return the file that a revision's seal is written to."""
    own = own_path(ruleset, id)
    return f"{ruleset}/{FILE}" if library.is_our_folder and own not in library.files else own


def seal_file(library: "Library", ruleset: str, id: Text, seal: Seal) -> dict[str, str]:
    """Return the new text of the file that holds a revision's seal, by its path."""
    path = seal_path(library, ruleset, id)
    neighbours = read_seals(library.source(path)) if path in library.files else {}
    return {path: seals_text(neighbours | {id: seal})}


def signature_file(ruleset: str, id: str, sign_off: SignOff, number: int) -> dict[str, str]:
    """Return a new file for a sign-off, by its path. The `number` orders those that are made within one second."""
    text = "\n".join([*_HEADING, "signed:", *_sign_off_lines(sign_off, "  ", ""), ""])
    name = "-".join(re.findall("[a-z0-9]+", sign_off.by.lower()))[:24]
    return {own_path(ruleset, f"{id}@{number:03}-{name}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"): text}


def _content(source: Source, section: str) -> Map:
    document, problems = load(source)
    if problems:
        raise RuleError(*problems)
    if document.get("format") != "1" or not isinstance(document.get(section), Map):
        raise RuleError(Problem("bad-seal", "This is not a seals file of format 1.", source.place(0, 1), _HINT))
    return document.section(section)


def _signature(source: Source, id: str) -> SignOff:
    name = Text.within(id, source, 0, 1)
    sign_off = _sign_off(name, _content(source, "signed"))
    try:
        datetime.fromisoformat(sign_off.at).timestamp()
    except (ValueError, OverflowError, OSError):
        raise error(name, "bad-seal", say("A sign-off of `{id}` has a time that is none.", id=id), _HINT) from None
    return sign_off


def _seal(id: Text, entry: Map) -> Seal:
    outdated = None
    if after := entry.section("upgraded") or entry.section("rebased"):
        outdated = Outdating(_fingerprint(id, after), str(after["release"]) if "release" in after else None)
    sign_offs = tuple(_sign_off(id, each) for each in entry.texts("signed"))
    return Seal(_fingerprint(id, entry), sign_offs, str(entry.get("until", "")), outdated)


def _fingerprint(id: Text, entry: Map) -> Fingerprint:
    if not re.fullmatch(f"{VERSION}:[0-9a-f]{{64}}", str(entry.get("digest"))):
        raise error(id, "bad-seal", say("The seal of `{id}` has no digest that this release knows.", id=id), _HINT)
    return Fingerprint(str(entry["digest"]), frozenset(str(entry.get("entries", "")).split()))


def _sign_off(id: Text, entry: object) -> SignOff:
    if not isinstance(entry, Map) or not all(entry.get(name) for name in ("by", "at", "digest")):
        raise error(id, "bad-seal", say("A sign-off of `{id}` lacks its name, time or digest.", id=id), _HINT)
    by, at, note, digest, until, despite = (str(entry.get(name, "")) for name in SignOff._fields[:-1])
    reservations = tuple(_reservation(id, each) for each in entry.texts("reservations"))
    if bool(despite) != bool(reservations):
        raise error(id, "bad-seal", say("A sign-off of `{id}` lacks its reservations or their reason.", id=id), _HINT)
    return SignOff(by, at, note, digest, until, despite, reservations)


def _reservation(id: Text, entry: object) -> Reservation:
    if not isinstance(entry, Map) or not all(entry.get(name) for name in Reservation._fields):
        raise error(id, "bad-seal", say("A reservation about `{id}` lacks its code or message.", id=id), _HINT)
    return Reservation(str(entry["code"]), str(entry["message"]))


def _seal_lines(seal: Seal) -> Iterator[str]:
    yield from _fingerprint_lines(seal.text, "    ")
    if seal.until:
        yield f"    until: {seal.until}"
    if seal.sign_offs:
        yield "    signed:"
    for sign_off in seal.sign_offs:
        yield from _sign_off_lines(sign_off, "      ", "- ")
    if seal.outdated:
        release = seal.outdated.release
        yield from ["    upgraded:", f'      release: "{release}"'] if release else ["    rebased:"]
        yield from _fingerprint_lines(seal.outdated.text, "      ")


def _sign_off_lines(sign_off: SignOff, indent: str, dash: str) -> Iterator[str]:
    yield from _field_lines(sign_off._replace(reservations=())._asdict(), indent, dash)
    indent += " " * len(dash)
    if sign_off.reservations:
        yield f"{indent}reservations:"
    for reservation in sign_off.reservations:
        yield from _field_lines(reservation._asdict(), f"{indent}  ", "- ")


def _field_lines(fields: Mapping[str, object], indent: str, dash: str) -> list[str]:
    """Write the fields that are not empty. With a `dash`, they are one item of a list."""
    first, *rest = (f"{name}: {json.dumps(value, ensure_ascii=False)}" for name, value in fields.items() if value)
    return [f"{indent}{dash}{first}", *(f"{indent}{' ' * len(dash)}{line}" for line in rest)]


def _fingerprint_lines(text: Fingerprint, indent: str) -> list[str]:
    marks = fill(" ".join(sorted(text.entries)), 120, initial_indent=f"{indent}  ", subsequent_indent=f"{indent}  ")
    return [f"{indent}digest: {text.digest}", f"{indent}entries: >-", marks]
