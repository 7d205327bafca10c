"""Whether a revision is still the text that was sealed, and what has been edited since."""

import hashlib
import json
from collections.abc import Iterable
from typing import Literal, NamedTuple

from congruo.errors import RuleError
from congruo.language.source import Text
from congruo.messages import listed, say
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.identity.seal_files import VERSION, Fingerprint, Outdating, recorded, seal_file
from congruo.rulesets.loading.library import Library, Revision

HEADING = "heading"
"""The path under which a revision's id, start, sourcing and summary are sealed, with its rule set's settings."""

State = Literal["sealed", "broken", "unsealed"]


class Breach(NamedTuple):
    """How a revision differs from its seal.

    `edited` are the entries that are new or changed, by path: none if entries were only removed.
    `upgrade` names the release whose upgrade changed the revision, if nothing has been edited since.
    It `is_rebased` if a rebase changed it instead.
    """

    revision: Revision
    edited: dict[str, Text]
    upgrade: str | None = None
    was_signed: bool = False
    is_rebased: bool = False

    @property
    def is_only_outdated(self) -> bool:
        """Whether the revision needs a new seal though nobody has edited it."""
        return bool(self.upgrade or self.is_rebased)

    @property
    def message(self) -> str:
        name = f"{self.revision.ruleset} {self.revision.id}"
        if self.upgrade:
            signing = "{name} needs signing again: the upgrade to {release} changed what it takes from our rules."
            sealing = "{name} needs sealing again: the upgrade to {release} changed what it takes from our rules."
            return say(signing if self.was_signed else sealing, name=name, release=self.upgrade)
        if self.is_rebased:
            signing = "{name} needs signing again: a rebase changed what it inherits."
            sealing = "{name} needs sealing again: a rebase changed what it inherits."
            return say(signing if self.was_signed else sealing, name=name)
        paths = list(self.edited)[:3]
        if not paths:
            return say("{name} has changed since it was sealed: an entry was removed.", name=name)
        if len(self.edited) > 3:
            paths.append(say("{count} more", count=len(self.edited) - 3))
        return say("{name} has changed since it was sealed: {entries}.", name=name, entries=listed(paths))


def seal_of(library: Library, revision: Revision) -> Fingerprint:
    """Return the fingerprint that a seal would record of a revision as it now stands."""
    return Fingerprint(digest_of(library, revision), frozenset(map(_mark, _sealed(library, revision).items())))


def digest_of(library: Library, revision: Revision) -> str:
    if revision not in library.revision_digests:
        library.revision_digests[revision] = f"{VERSION}:{_sha256(_sealed(library, revision))}"
    return library.revision_digests[revision]


def until_of(library: Library, revision: Revision) -> str:
    """Return the last day of a revision that only interrupts another, and an empty text for any other revision."""
    others = library.ruleset(revision.ruleset).revisions.values()
    return _stated_end(revision) if any(revision.days in other.breaks for other in others) else ""


def version_of(library: Library, revision: Revision) -> str:
    """Name all that a signer sees of a revision: its text, its days, and the wording of the clauses that it cites."""
    clauses = [library.clauses.get(id) for id in sorted(set(revision.cited))]
    seen = [digest_of(library, revision), until_of(library, revision), clauses]
    return hashlib.sha256(repr(seen).encode()).hexdigest()


def breach(library: Library, revision: Revision) -> Breach | None:
    seal = recorded(library, revision.ruleset).get(revision.id)
    if not seal:
        return None
    digest = digest_of(library, revision)
    moved = {HEADING: revision.id} if seal.until and seal.until != _stated_end(revision) else {}
    if seal.text.digest == digest:
        return Breach(revision, moved) if moved else None
    if seal.outdated and seal.outdated.text.digest == digest:
        release = seal.outdated.release
        return Breach(revision, moved) if moved else Breach(revision, {}, release, bool(seal.sign_offs), not release)
    unedited = seal.outdated.text.entries if seal.outdated else seal.text.entries
    keys = {HEADING: revision.id, **{path: entry.key for path, entry in meaning(revision).items()}}
    edited = [path for path, fields in _sealed(library, revision).items() if _mark((path, fields)) not in unedited]
    return Breach(revision, moved | {path: keys[path] for path in edited})


def state(library: Library, revision: Revision) -> State:
    if not recorded(library, revision.ruleset).get(revision.id):
        return "unsealed"
    return "broken" if breach(library, revision) else "sealed"


def outdated_seal(before: Library, after: Library, revision: Revision, release: str | None) -> dict[str, str]:
    """Return the file of a revision's seal, with a note of what an upgrade to `release`, or else a rebase, made of it.

    A later edit then still shows. There is no file if the seal still holds, or was broken already.
    """
    was = before.ruleset(revision.ruleset).revisions.get(revision.id)
    earlier = breach(before, was) if was else None
    if not was or (earlier and not earlier.is_only_outdated) or not breach(after, revision):
        return {}
    seal = recorded(after, revision.ruleset).written[revision.id]
    noted = seal._replace(outdated=Outdating(seal_of(after, revision), release))
    return seal_file(after, revision.ruleset, revision.id, noted)


def seal_warnings(library: Library, revisions: Iterable[Revision]) -> list[str]:
    """Return a message for each revision whose seal does not hold."""
    messages = []
    for revision in revisions:
        try:
            messages += [broken.message] if (broken := breach(library, revision)) else []
        except RuleError:
            name = f"{revision.ruleset} {revision.id}"
            messages.append(say("The seal of {name} cannot be read, so it was not checked.", name=name))
    return list(dict.fromkeys(messages))


def heading_of(library: Library, revision: Revision) -> dict[str, str]:
    """Return what a seal covers of a revision besides its entries."""
    ruleset = library.ruleset(revision.ruleset)
    return {
        **{key: str(revision.header[key]) for key in ("corrects", "repeals") if key in revision.header},
        **({"edition": _sha256(revision.header["edition"])} if "edition" in revision.header else {}),
        "ruleset": ruleset.name,
        "revision": str(revision.id),
        "from": revision.days.first.isoformat() if revision.days else "on_request",
        "sourced": revision.sourced,
        "says": " ".join(revision.header.get("says", "").split()),
        "time_zone": ruleset.zone,
        "judged_by": ruleset.judged_by,
    }


def _stated_end(revision: Revision) -> str:
    return str(revision.header.section("in_force").get("to", ""))


def _sealed(library: Library, revision: Revision) -> dict[str, dict[str, str]]:
    entries = {path: entry.canonical() for path, entry in meaning(revision).items()}
    return {HEADING: heading_of(library, revision), **entries}


def _mark(item: tuple[str, dict[str, str]]) -> str:
    return _sha256(item)[:6]


def _sha256(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
