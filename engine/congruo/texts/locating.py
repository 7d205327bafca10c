"""Finding each clause's passages, by its anchors or else by its place.

An anchor has one mark for each passage. A mark is four short digests, each of two neighbouring words, so it tells that
passage from the others and holds none of its wording. `-2/3` after it means the second of the three that it fits.
"""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from congruo.texts.passages import Passage
from congruo.texts.reading import Edition

Certainty = Literal["passage", "section", "unsure", "missing"]

_PIECES, _DIGITS = 4, 4
_ORDINALS = {word: index for index, word in enumerate(["first", "second", "third", "fourth", "fifth", "sixth"])}
_NUMBERS = r"\d+(?:\.\d+)*(?:(?:, | and | to )\d+(?:\.\d+)*)*"


class Location(NamedTuple):
    """Where a clause stands. It has found its very `passage`, or only its `section`, or it is `unsure` or `missing`."""

    certainty: Certainty
    passages: tuple[Passage, ...] = ()


class Locator:
    """Finds clauses in one edition, and makes anchors for its passages."""

    def __init__(self, edition: Edition) -> None:
        self._passages = edition.passages
        self._having: dict[str, list[Passage]] = defaultdict(list)
        for passage in self._passages:
            for piece in set(_pieces(passage)):
                self._having[piece].append(passage)

    def anchor(self, passages: Iterable[Passage]) -> str:
        """Make the anchor of some passages. A heading stands for its whole section."""
        return " ".join(map(self._mark, passages))

    def locate(self, place: str, anchors: Sequence[str]) -> Location:
        """Take the first anchor that fits in full, or else the one that fits best, or else the place alone."""
        by_place = self._by_place(place)
        tries = [self._by_anchor(anchor, self._named(place)) for anchor in anchors]
        fit, passages = max(tries, key=lambda each: each[0], default=(0, []))
        if fit == 1:
            return Location("section" if passages[0].kind == "heading" else "passage", self._with_sections(passages))
        if passages:
            return Location("unsure", self._with_sections(self._with_tables(passages)))
        return Location("unsure", by_place.passages) if anchors and by_place.passages else by_place

    def _mark(self, passage: Passage) -> str:
        """Take the rarest pair of words from each quarter of the passage."""
        pieces = _pieces(passage)
        quarters = (
            pieces[len(pieces) * each // _PIECES : len(pieces) * (each + 1) // _PIECES] for each in range(_PIECES)
        )
        chosen = [min(quarter, key=lambda piece: len(self._having[piece])) for quarter in quarters if quarter]
        twins = [each for each, fit in self._fits(chosen).items() if fit == 1]
        return "".join(chosen) + (f"-{twins.index(passage) + 1}/{len(twins)}" if len(twins) > 1 else "")

    def _fits(self, pieces: list[str]) -> dict[Passage, float]:
        """Return the part of a mark that each passage has, in the order of the text."""
        counts: dict[Passage, int] = defaultdict(int)
        for passage in (passage for piece in pieces for passage in self._having[piece]):
            counts[passage] += 1
        return {each: counts[each] / len(pieces) for each in sorted(counts, key=lambda each: each.number)}

    def _by_anchor(self, anchor: str, named: set[Passage]) -> tuple[float, list[Passage]]:
        found: list[Passage] = []
        total, marks = 0.0, re.findall(r"([0-9a-f]{4,})(?:-([1-9]\d*)/(\d+))?", anchor)
        for digits, rank, count in marks:
            fits = self._fits(re.findall(f".{{{_DIGITS}}}", digits))
            twins = [each for each, fit in fits.items() if fit == 1]
            if len(twins) == int(count or 1) >= int(rank or 1):
                found.append(twins[int(rank or 1) - 1])
                total += 1
            elif likely := [each for each, fit in fits.items() if fit >= (0.5 if each in named else 0.75)]:
                last = found[-1].number if found else 0
                found.append(max(likely, key=lambda each: (each in named, fits[each], each.number > last)))
                total += 0.9 * fits[found[-1]]
        return total / max(len(marks), 1), list(dict.fromkeys(found))

    def _with_tables(self, passages: list[Passage]) -> list[Passage]:
        """A PDF's table falls into many pieces, so all that lies between those that were found goes with them."""
        sections = {each.section for each in passages if each.kind == "row"}
        numbers = [each.number for each in passages if each.section in sections and each.kind != "note"]
        between = self._passages[min(numbers) - 1 : max(numbers)] if numbers else []
        return list(dict.fromkeys([*between, *passages]))

    def _with_sections(self, passages: list[Passage]) -> tuple[Passage, ...]:
        spans = (self._section(each.section) if each.kind == "heading" else [each] for each in passages)
        return tuple(dict.fromkeys(each for span in spans for each in span))

    def _section(self, number: str) -> list[Passage]:
        return [each for each in self._passages if f"{each.section}.".startswith(f"{number}.")]

    def _notes(self, place: str) -> list[Passage]:
        places = {f"note {number}" for number in _numbers(r"\bnot[aes]s? ", place)}
        return [each for each in self._passages if each.place in places]

    def _sections(self, place: str) -> list[Passage]:
        numbers = _numbers(r"(?:§|\b(?:section|art\.|article|articolo) )\s*", place)
        return [each for number in numbers for each in self._section(number)]

    def _named(self, place: str) -> set[Passage]:
        return {*self._sections(place), *self._notes(place)} or set(self._passages)

    def _by_place(self, place: str) -> Location:
        """A place may name a passage as we list it, notes, a lettered item, or a paragraph by its rank."""
        if exact := [each for each in self._passages if each.place == place and each.kind != "heading"]:
            return Location("passage", tuple(exact))
        sections, notes = self._sections(place), self._notes(place)
        body = [each for each in sections if each.kind not in ("heading", "note")]
        if notes and re.fullmatch(rf"(§[\d.]+, )?not[aes]s? {_NUMBERS}", place):
            return Location("passage", tuple(notes))
        letter = re.fullmatch(r"§[\d.]+,? ?\(?([a-z]|[ivx]+)\)?", place)
        if len(items := [each for each in body if letter and each.label.strip("().") == letter[1]]) == 1:
            return Location("passage", tuple(items))
        rank = re.search(rf"\b({'|'.join(_ORDINALS)}|last) paragraph\b", place)
        paragraphs = [each for each in body if each.kind == "paragraph"]
        if rank and (counted := paragraphs[_ORDINALS.get(rank[1], -1) :][:1]):
            return Location("unsure", (*counted, *notes))  # a layout may cut paragraphs otherwise than a reader does
        if sections:
            return Location("section", tuple(dict.fromkeys([*sections, *notes])))
        return Location("unsure", tuple(notes)) if notes else Location("missing")


def _numbers(before: str, place: str) -> list[str]:
    """Return the numbers that follow a word in a place, with those that `3 to 6` spans."""
    lists = " ".join(re.findall(f"{before}({_NUMBERS})", place, re.IGNORECASE))
    spans = (range(int(first), int(last)) for first, last in re.findall(r"(?<!\S)(\d{1,3}) to (\d{1,3})\b", lists))
    return list(dict.fromkeys([*(str(each) for span in spans for each in span), *re.findall(r"[\d.]+", lists)]))


def _pieces(passage: Passage) -> list[str]:
    words = ["", *(word.casefold() for word in passage.words if word[0].isalnum()), ""]
    return [hashlib.sha256(f"{one} {other}".encode()).hexdigest()[:_DIGITS] for one, other in pairwise(words)]
