"""Digests of signed-off revisions, kept in each rule set's seals.yaml, and what has been edited since."""

import hashlib
import json
import re
from collections.abc import Iterable
from textwrap import fill
from typing import Literal, NamedTuple

from congruo.errors import Problem, RuleError
from congruo.language.source import Text, error
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.loading.document import Map, load
from congruo.rulesets.loading.library import Library, Revision

FILE = "seals.yaml"
VERSION = "v1"
HEADING = "heading"
"""The path under which a revision's id, start, sourcing and summary are sealed, with its rule set's settings."""

State = Literal["sealed", "broken", "unsealed"]


class Seal(NamedTuple):
    """Only `digest` decides whether it holds. `entries`, a short mark of each, serves to find an edit."""

    digest: str
    entries: frozenset[str]


class Breach(NamedTuple):
    """The entries that are new or changed since the seal, by path: empty if entries were only removed."""

    revision: Revision
    edited: dict[str, Text]

    @property
    def message(self) -> str:
        paths = [*list(self.edited)[:3], *[f"{len(self.edited) - 3} more"] * (len(self.edited) > 3)]
        what = ", ".join(paths) or "an entry was removed"
        return f"{self.revision.ruleset} {self.revision.id} has changed since it was sealed: {what}."


def seal_of(library: Library, revision: Revision) -> Seal:
    """The seal that a revision would get as it now stands."""
    sealed = _sealed(library, revision)
    return Seal(f"{VERSION}:{_sha256(sealed)}", frozenset(map(_mark, sealed.items())))


def recorded(library: Library, ruleset: str) -> dict[Text, Seal]:
    if (path := f"{ruleset}/{FILE}") not in library.files:
        return {}
    source = library.source(path)
    document, problems = load(source)
    if problems:
        raise RuleError(*problems)
    hint = "Restore the file, or delete it and seal again."
    if document.get("format") != "1" or not isinstance(document.get("seals"), Map):
        raise RuleError(Problem("bad-seal", "This is not a seals file of format 1.", source.place(0, 1), hint))
    seals = {}
    for id in document["seals"]:
        entry = document["seals"].section(id)
        if not re.fullmatch(f"{VERSION}:[0-9a-f]{{64}}", str(entry.get("digest"))):
            raise error(id, "bad-seal", f"The seal of `{id}` has no digest that this release knows.", hint)
        seals[id] = Seal(str(entry["digest"]), frozenset(str(entry.get("entries", "")).split()))
    return seals


def seals_text(seals: dict[Text, Seal]) -> str:
    lines = ["# Written by `congruo seal`. Do not edit.", "format: 1", "seals:"]
    for id, seal in sorted(seals.items()):
        marks = fill(" ".join(sorted(seal.entries)), 120, initial_indent=" " * 6, subsequent_indent=" " * 6)
        lines += [f'  "{id}":', f"    digest: {seal.digest}", "    entries: >-", marks]
    return "\n".join([*lines, ""])


def breach(library: Library, revision: Revision) -> Breach | None:
    seal = recorded(library, revision.ruleset).get(revision.id)
    if not seal or seal.digest == seal_of(library, revision).digest:
        return None
    keys = {HEADING: revision.id, **{path: entry.key for path, entry in meaning(revision).items()}}
    edited = [item[0] for item in _sealed(library, revision).items() if _mark(item) not in seal.entries]
    return Breach(revision, {path: keys[path] for path in edited})


def state(library: Library, revision: Revision) -> State:
    if revision.id not in recorded(library, revision.ruleset):
        return "unsealed"
    return "broken" if breach(library, revision) else "sealed"


def seal_warnings(library: Library, revisions: Iterable[Revision]) -> list[str]:
    """A message for each revision whose seal does not hold."""
    messages = []
    for revision in revisions:
        try:
            messages += [broken.message] if (broken := breach(library, revision)) else []
        except RuleError:
            messages.append(f"The seals of {revision.ruleset} cannot be read, so they were not checked.")
    return list(dict.fromkeys(messages))


def _sealed(library: Library, revision: Revision) -> dict[str, dict[str, str]]:
    ruleset = library.ruleset(revision.ruleset)
    heading = {
        "ruleset": ruleset.name,
        "revision": str(revision.id),
        "from": revision.days[0].isoformat() if revision.days else "on_request",
        "sourced": revision.sourced,
        "says": " ".join(revision.header.get("says", "").split()),
        "time_zone": ruleset.zone,
        "judged_by": ruleset.judged_by,
    }
    return {HEADING: heading, **{path: entry.canonical() for path, entry in meaning(revision).items()}}


def _mark(item: tuple[str, dict[str, str]]) -> str:
    return _sha256(item)[:6]


def _sha256(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
