"""The files that hold seals: a rule set's `seals.yaml`, and `seals/ID.yaml` for those that a user adds to ours."""

import json
import re
from collections.abc import Iterator, Mapping
from textwrap import fill
from typing import NamedTuple

from congruo.errors import Problem, RuleError
from congruo.language.source import Source, Text, error
from congruo.messages import say
from congruo.rulesets.loading.document import Map, load
from congruo.rulesets.loading.library import Library

FILE = "seals.yaml"
FOLDER = "seals"
VERSION = "v1"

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


class UpgradeNote(NamedTuple):
    """What a sealed revision became when an upgrade to `release` changed what it inherits."""

    release: str
    text: Fingerprint


class Seal(NamedTuple):
    """The text that was sealed, and every sign-off that the revision has had, oldest first.

    `until` is the last day of a revision that only interrupts another. The digest leaves every last day out.
    """

    text: Fingerprint
    sign_offs: tuple[SignOff, ...] = ()
    until: str = ""
    upgraded: UpgradeNote | None = None


def own_path(ruleset: str, id: str) -> str:
    return f"{ruleset}/{FOLDER}/{id}.yaml"


def paths(library: Library, ruleset: str) -> list[str]:
    """Return the files that hold a rule set's seals. A later file prevails."""
    own = [path for path in library.files if path.startswith(f"{ruleset}/{FOLDER}/")]
    return [path for path in (f"{ruleset}/{FILE}", *own) if path in library.files]


def recorded(library: Library, ruleset: str) -> dict[Text, Seal]:
    """Return a rule set's seals, by revision. Those in its folder of seals prevail."""
    seals: dict[Text, Seal] = {}
    for path in paths(library, ruleset):
        seals |= read_seals(library.source(path))
    return seals


def read_seals(source: Source) -> dict[Text, Seal]:
    document, problems = load(source)
    if problems:
        raise RuleError(*problems)
    if document.get("format") != "1" or not isinstance(document.get("seals"), Map):
        raise RuleError(Problem("bad-seal", "This is not a seals file of format 1.", source.place(0, 1), _HINT))
    return {id: _seal(id, document["seals"].section(id)) for id in document["seals"]}


def seals_text(seals: Mapping[Text, Seal]) -> str:
    lines = ["# Written by `congruo seal`. Do not edit.", "format: 1", "seals:"]
    for id in sorted(seals):
        lines += [f'  "{id}":', *_seal_lines(seals[id])]
    return "\n".join([*lines, ""])


def _seal(id: Text, entry: Map) -> Seal:
    upgraded = None
    if after := entry.section("upgraded"):
        upgraded = UpgradeNote(str(after.get("release")), _fingerprint(id, after))
    sign_offs = tuple(_sign_off(id, each) for each in entry.texts("signed"))
    return Seal(_fingerprint(id, entry), sign_offs, str(entry.get("until", "")), upgraded)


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
        yield from _item_lines(sign_off._replace(reservations=())._asdict(), "      ")
        if sign_off.reservations:
            yield "        reservations:"
        for reservation in sign_off.reservations:
            yield from _item_lines(reservation._asdict(), "          ")
    if seal.upgraded:
        yield from ["    upgraded:", f'      release: "{seal.upgraded.release}"']
        yield from _fingerprint_lines(seal.upgraded.text, "      ")


def _item_lines(fields: Mapping[str, object], indent: str) -> list[str]:
    """Write one item of a list, without its empty fields."""
    first, *rest = (f"{name}: {json.dumps(value, ensure_ascii=False)}" for name, value in fields.items() if value)
    return [f"{indent}- {first}", *(f"{indent}  {line}" for line in rest)]


def _fingerprint_lines(text: Fingerprint, indent: str) -> list[str]:
    marks = fill(" ".join(sorted(text.entries)), 120, initial_indent=f"{indent}  ", subsequent_indent=f"{indent}  ")
    return [f"{indent}digest: {text.digest}", f"{indent}entries: >-", marks]
