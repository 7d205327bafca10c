"""A row or a code that an amendment adds under nearly an inherited name, and so leaves the inherited one as it was."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher

from congruo.authoring.lint.draft import BY_A_READING, LintedRevision, Slip
from congruo.errors import Problem
from congruo.language.source import Text
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Revision

_NOTES = {"cites", "says", "reading"}


def misspelt_rows(draft: LintedRevision) -> Iterator[Slip]:
    for table in draft.revision.own_text.section("tables"):
        yield from _misspelt(draft, ("tables", table, "rows"), "row")


def misspelt_codes(draft: LintedRevision) -> Iterator[Slip]:
    tables = draft.revision.own_text.section("rules")
    for table in tables:
        for rule in tables.section(table):
            for kind in ("first", "every"):
                yield from _misspelt(draft, ("rules", table, rule, kind), "code")


def _misspelt(draft: LintedRevision, address: Address, noun: str) -> Iterator[Slip]:
    if not draft.amended:
        return
    before, after = _at(draft.amended, address), _at(draft.revision, address)
    untouched = [name for name in after if name in before and not draft.wrote(name)]
    for name in after:
        if name in before or draft.explains((*address, name)):
            continue
        alike = [other for other in untouched if _is_misspelling(name, other, after)]
        if alike:
            meant = max(alike, key=lambda other: _likeness(name, other))
            message = f"This adds a {noun} `{name}`, and leaves `{meant}` as it was."
            hint = f"Did you mean `{meant}`? {BY_A_READING}"
            yield Slip((*address, name), Problem("near-name", message, name.place, hint))


def _at(revision: Revision, address: Address) -> Map:
    entry = revision.text
    for name in address:
        entry = entry.section(name)
    return entry


def _is_misspelling(name: Text, other: Text, entries: Map) -> bool:
    """Another number makes another name. Short names are often alike, so those count only if cells are left out."""
    if re.findall(r"\d+", name) != re.findall(r"\d+", other):
        return False
    if _likeness(name, other) >= 0.9 or sorted(_letters(name)) == sorted(_letters(other)):
        return True
    left_out = entries.section(other).keys() - entries.section(name).keys() - _NOTES
    return bool(left_out) and _likeness(name, other) >= 0.8


def _likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, _letters(one), _letters(other)).ratio()


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
