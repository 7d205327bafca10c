"""The `edition` in a revision's heading: the new text's digest, its changes, and how the user settled each.

It holds places and digests. The words come from the copies, each time that they are shown.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, Literal, NamedTuple, get_args

from congruo.errors import InputError, Place, Problem
from congruo.messages import listed, say
from congruo.rulesets.loading.library import Library, Revision
from congruo.texts.comparing import Comparison, TextChange, compare_editions
from congruo.texts.copies import RuleSetText, place_of, recorded_copy, trouble_text
from congruo.texts.locating import Location, Locator
from congruo.texts.passages import Passage, section_place
from congruo.texts.reading import Edition

Settlement = Literal["encoded", "no_effect", "not_encoded"]

_SETTLED: dict[Settlement | None, str] = {
    "encoded": "Encoded by the change to `{how}`.",
    "no_effect": "It has no effect: {how}",
    "not_encoded": "Not encoded: {how}",
    None: "Not settled.",
}
_KINDS = {
    "figure": say("figure changed"),
    "reworded": say("passage reworded"),
    "added": say("passage added"),
    "removed": say("passage removed"),
    "moved": say("passage moved"),
}


class ListedChange(NamedTuple):
    """A change as its revision lists it. `how` is the entry that encodes it, or the reason. `found` has its words."""

    number: str
    kind: str
    old_place: str
    new_place: str
    clauses: list[str]
    settlement: Settlement | None
    how: str
    found: TextChange | None
    at: Place

    @property
    def place(self) -> str:
        """The revision stores the places in English, so they are taken from the copies if those can be read."""
        return change_place(self.found) if self.found else _places(self.old_place, self.new_place)

    @property
    def kind_text(self) -> str:
        return kind_text(self.kind)

    @property
    def settled_text(self) -> str:
        return say(_SETTLED[self.settlement], how=self.how)


class ChangeList(NamedTuple):
    """A revision's changes. `trouble` says why their words are lacking. Its list omits those that are `unlisted`."""

    changes: list[ListedChange]
    unlisted: list[TextChange]
    trouble: str

    @property
    def count_text(self) -> str:
        if not self.changes:
            return say("The new text changes no words.")
        settled = sum(bool(each.settlement) for each in self.changes)
        return say("Changes in the text: {count:,}. Settled: {settled:,}.", count=len(self.changes), settled=settled)


def kind_text(kind: str) -> str:
    return _KINDS.get(kind, kind)


def change_place(change: TextChange) -> str:
    return _places(place_of(change.old), place_of(change.new))


def _places(old: str, new: str) -> str:
    return say("{old}, now {new}", old=old, new=new) if old and new and old != new else old or new


def touched(change: TextChange, locations: Mapping[str, Location]) -> list[str]:
    """Return the clauses that rest on a change's passages, or on the section, list or table that it adds to."""
    if change.old:
        old = set(change.old)
        return [id for id, each in locations.items() if not old.isdisjoint(each.passages)]
    beside, kind = change.beside, change.new[0].kind
    if not beside or kind in ("heading", "note"):
        return []
    is_in_list = kind == beside.kind != "paragraph"
    return [
        id for id, each in locations.items() if beside in each.passages and (is_in_list or each.certainty == "section")
    ]


def edition_entry(text: RuleSetText, old: Edition, new: Edition) -> dict[str, Any]:
    """Compare a new edition with the text that the rules follow, and return its entry, with nothing settled."""
    comparison, before, after = compare_editions(old, new), text.locations(old), text.locations(new)
    changes, anchors, places, locator = {}, {}, {}, Locator(new)
    for number, change in enumerate(comparison.changes, 1):
        sides = {"old": str(place_of(change.old)), "new": str(place_of(change.new))}
        fields = {"kind": change.kind, **sides, "clauses": touched(change, before), "digest": change.id}
        changes[str(number)] = {name: value for name, value in fields.items() if value}
    for id, location in before.items():
        if location.certainty in ("passage", "section") and (now := _carried(id, location, comparison)):
            anchor = locator.anchor([each for each in now if each.kind == "heading"] or now)
            if locator.locate("", [anchor]) != after[id]:
                anchors[id] = anchor
            if _cited_as(now[0]) != _cited_as(location.passages[0]):
                places[id] = _cited_as(now[0])
    follows = {"file": old.name, "sha256": old.sha256}
    entry = {"file": new.name, "sha256": new.sha256, "follows": follows, "changes": changes, "places": places}
    return {name: value for name, value in {**entry, "anchors": anchors}.items() if value}


def _carried(id: str, location: Location, comparison: Comparison) -> list[Passage]:
    """Return what became of a clause's passages, with those that were added among them."""
    kept = [each for old in location.passages for each in comparison.successors.get(old.number, ())]
    added = [
        each
        for change in comparison.changes
        if not change.old and touched(change, {id: location})
        for each in change.new
    ]
    return sorted({*kept, *added}, key=lambda each: each.number) if kept else []


def _cited_as(passage: Passage) -> str:
    return str(passage.place if passage.kind == "note" else section_place(passage.section))


def change_list(library: Library, revision: Revision) -> ChangeList:
    edition, trouble, found = revision.header.section("edition"), "", dict[str, TextChange]()
    try:
        if edition:
            copies = recorded_copy(library, edition["follows"]), recorded_copy(library, edition)
            found = {each.id: each for each in compare_editions(*copies).changes}
    except InputError as failure:
        trouble = trouble_text(failure)
    changes = []
    for number, entry in edition.section("changes").items():
        settlement = next((each for each in get_args(Settlement) if entry.get(each, "").strip()), None)
        kind, old, new, how = (" ".join(entry.get(name, "").split()) for name in ("kind", "old", "new", settlement))
        clauses, words = list(map(str, entry.names("clauses"))), found.pop(entry["digest"], None)
        changes.append(ListedChange(str(number), kind, old, new, clauses, settlement, how, words, number.place))
    return ChangeList(changes, list(found.values()), trouble)


def entry_named(name: str, paths: Collection[str]) -> str | None:
    """Return the one path that is this name, or ends in it."""
    named = [path for path in paths if f".{path}".endswith(f".{name}")]
    return name if name in paths else named[0] if len(named) == 1 else None


def unsettled(library: Library, revision: Revision, edited: Collection[str]) -> Iterator[Problem]:
    """Yield what stops a signature. `edited` are the paths of the entries that the revision changes."""
    (changes, unlisted, trouble), place = change_list(library, revision), revision.header.key("edition").place
    if trouble:
        message = listed([say("The list of changes cannot be checked against the texts."), trouble], " ")
        yield Problem("unsettled", message, place, say("Put both copies back under sources/."))
    for each in unlisted:
        message = say(
            "The text also changes at {place}, which the list leaves out.", place=place_of(each.new or each.old)
        )
        yield Problem("unsettled", message, place, say("Put the change back in the list, or start the revision again."))
    hint = say("Say which edit encodes it, or why it has no effect, or why it is not encoded.")
    for change in changes:
        values = {"number": change.number, "place": change.place}
        if not change.settlement:
            yield Problem(
                "unsettled", say("Change {number} of the text ({place}) is not settled.", **values), change.at, hint
            )
        elif change.settlement == "encoded" and not entry_named(change.how, edited):
            template = (
                "Change {number} of the text ({place}) is settled by `{entry}`, which this revision does not change."
            )
            yield Problem("unsettled", say(template, **values, entry=change.how), change.at, hint)
