"""Changes to what a revision says in all, made in the files that hold its own text."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from congruo.authoring.editing.splicing import data_of, holds, with_entry
from congruo.authoring.upgrade.edits import Address, value_at
from congruo.errors import Problem, UsageError
from congruo.rulesets.identity.standing import standing_of
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision

REMOVED = "removed"
_NOTES = ("cites", "says", "reading", "message", "hint")


@dataclass(frozen=True)
class Setting:
    """What a revision is to say at an address: nothing if `value` is None. With `inherit`, what it said before."""

    address: Address
    value: str | list[str] | dict[str, str] | None = None
    inherit: bool = False


def inherited_text(library: Library, revision: Revision) -> Map:
    amends = revision.header.get("amends")
    return library.ruleset(revision.ruleset).revision(amends).text if amends else Map()


def amended_files(library: Library, revision: Revision, settings: Iterable[Setting]) -> dict[str, str]:
    """The texts of the revision's own files, by their paths under the rules folder."""
    inherited = inherited_text(library, revision)
    texts = {path: library.source(path).content for path in map(library.relative, revision.files)}
    for setting in settings:
        if not setting.address or setting.address[0] in ("format", "revision", "amends"):
            raise UsageError(Problem("usage", "This part of a revision cannot be changed here."))
        value = _own_value(setting, inherited)
        for path in _homes(texts, setting.address, is_added=value is not None):
            texts[path] = with_entry(texts[path], setting.address, value)
            if value is None:
                texts[path] = _without_empty_parents(texts[path], setting.address, inherited)
    return texts


def why_closed(library: Library, revision: Revision) -> str | None:
    """Why a revision is not to be edited in place, if that is so."""
    ruleset = library.ruleset(revision.ruleset)
    heirs = [each for each in ruleset.revisions.values() if revision in ruleset.lineage(each)[1:]]
    for each in (revision, *heirs):
        standing = standing_of(library, each)
        if standing.kind != "draft" or standing.seal != "unsealed":
            state = "as shipped" if standing.shipped_in else "sealed"
            return f"{each.id} is {state}." if each is revision else f"{each.id} is {state}, and inherits from it."
    return None


def refuse_closed(library: Library, revision: Revision) -> None:
    if reason := why_closed(library, revision):
        message = f"{revision.ruleset} {revision.id} is not edited in place: {reason}"
        raise UsageError(Problem("broken-seal", message, hint="Start a new revision, and make the change there."))


def _own_value(setting: Setting, inherited: Map) -> Any:
    """An amendment holds only what differs. A note is always kept, since to write it again confirms it."""
    if setting.inherit:
        return None
    if setting.value == REMOVED:
        raise UsageError(Problem("usage", f"`{REMOVED}` is a word of the rule files.", hint="Use another."))
    if setting.value is None:
        return REMOVED if holds(inherited, setting.address) else None
    is_same = setting.value == value_at(inherited, setting.address) and setting.address[-1] not in _NOTES
    return None if is_same else setting.value


def _homes(texts: dict[str, str], address: Address, is_added: bool) -> list[str]:
    """The file of a revision's folder that holds most of the address. What is deleted goes from all."""
    if len(texts) == 1 or not is_added:
        return list(texts)

    def depth(path: str) -> int:
        data = data_of(texts[path])
        return sum(holds(data, address[: length + 1]) for length in range(len(address)))

    return [max(texts, key=depth)]


def _without_empty_parents(text: str, address: Address, inherited: Map) -> str:
    """A new row stays even with no cells: it is only the way to something inherited that can go."""
    while address := address[:-1]:
        is_needless = holds(inherited, address) or len(address) == 1 or address[:-1] == ("rules",)
        if not is_needless or value_at(data_of(text), address) != {}:
            break
        text = with_entry(text, address, None)
    return text
