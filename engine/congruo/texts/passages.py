"""A text's blocks, whatever file they came from, sorted into headings, paragraphs, list items, table rows and notes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from typing import Literal

from congruo.messages import say

Kind = Literal["heading", "paragraph", "item", "row", "note"]

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
TO_RAISED, _FROM_RAISED = str.maketrans("0123456789", RAISED), str.maketrans(RAISED, "0123456789")
BULLETS = "•◦▪■□●○‣·➢\uf0a7\uf0b7\uf0d8"
MONTHS = (
    "january february march april may june july august september october november december "
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre"
)
LABEL = re.compile(
    rf"(?:[{BULLETS}]\s*|[-\u2013o]\s+)*(?:(?:\(?(?:[a-z]|[ivx]+|\d\d?)\)|(?:[a-z]|[ivx]+|\d\d?)\.)\s+)?"
)
"""The bullets, letter or number that open a list item. It matches the empty start of any other text."""
WORD = re.compile(r"[^\W\d_]+(?:-[^\W\d_]+)*|\d+(?:[.,:]\d+)*|\S")

_PLACES: dict[Kind, str] = {
    "paragraph": "{section}, paragraph {number}",
    "item": "{section}, item {number}",
    "row": "{section}, row {number}",
}
_UNIT = r"(?:[KMGT]Wh?|EUR|Euros?)\b"
_NUMBERED = re.compile(
    r"(?P<word>(?:§|Art\.|Article|Articolo|Section)\s*)?(?P<number>\d{1,3}(?:\.\d{1,3})*)(?P<dot>\.?)"
    rf"(?:\s+(?:[-\u2013]\s+)?(?=[A-ZÀ-Ý\"“])(?!(?i:{MONTHS.replace(' ', '|')})\s+\d|{_UNIT})|(?(word)$|(?!)))"
)
_NOTE = re.compile(rf"[{RAISED}]{{1,4}}\s*(?=\S)")
_CALL = re.compile(rf"[{RAISED}]{{1,4}}")
_CONTENTS = re.compile(r"(table of )?contents|index|indice|sommario", re.IGNORECASE)
LEADER = re.compile(r"\.{4}\s*\d{1,4}$")
_FURNITURE = re.compile(r"[-_=\s]*|(page|pagina|pag\.) \d+ ?(of|di|/) ?\d+", re.IGNORECASE)
_EMPHASIS = re.compile(r"(?<![\w*])(\*\*?)(?=[^\s*])([^*]+)(?<=\S)\1(?![\w*])")
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_ALIKE = str.maketrans("\u2018\u2019“”«»\u2010\u2011\u2013\u2014\u2212", '\'\'""""-----')


class RowPart(str):
    """A block that may be the rest of the row before it, since its file does not show where that row ends."""


@dataclass(frozen=True)
class Passage:
    """One heading, paragraph, list item, table row or note.

    `label` is its number or bullet, which is no part of its `text`. `calls` are the raised numbers in the text that
    point to notes. `number` counts the passages of the whole text from 1. A passage that `may_continue` was a
    `RowPart`, and it `continues` the row before it once a comparison has shown that it does.
    """

    kind: Kind
    section: str
    label: str
    text: str
    calls: tuple[str, ...] = ()
    place: str = ""
    number: int = 0
    may_continue: bool = False
    continues: bool = field(default=False, compare=False)

    @cached_property
    def plain(self) -> str:
        """The text with one kind of quote and dash, and blanks in place of the calls. Its length is the same."""
        text = self.text.translate(_ALIKE)
        return _CALL.sub(lambda mark: " " * len(mark[0]) if mark[0] in self.calls else mark[0], text)

    @cached_property
    def words(self) -> tuple[str, ...]:
        return words_of(self.plain)

    @property
    def in_full(self) -> str:
        return f"{self.label} {self.text}".strip()

    @property
    def cells(self) -> list[str]:
        return self.text.split("\t")

    def joined(self, later: "Passage") -> "Passage":
        """Add a later passage's words. The rest of a row is added cell by cell."""
        text, kind = f"{self.text} {later.in_full}", self.kind
        if later.continues:
            cells = zip_longest(self.cells, f"{later.label} {later.text}".split("\t"), fillvalue="")
            text, kind = "\t".join(f"{one} {other.strip()}".strip() for one, other in cells), "row"
        return replace(self, kind=kind, text=text, calls=self.calls + later.calls)


def words_of(text: str) -> tuple[str, ...]:
    """Cut a text into words, numbers and signs. Hyphens between letters go, since a line's end may make one."""
    return tuple(word.replace("-", "") or word for word in WORD.findall(text))


def is_ended(text: str) -> bool:
    return text.rstrip(f'{RAISED}"”) ').endswith((".", ";", ":", "!", "?"))


def label_of(text: str) -> str:
    found = LABEL.match(text)
    return found[0] if found else ""


def is_row(text: str) -> bool:
    return "\t" in text.removeprefix(label_of(text))


def split(blocks: Iterable[str]) -> list[Passage]:
    """Return the passages of the body in order, and then the notes. A tab in a block parts the cells of a row."""
    cleaned = (type(block)(_cleaned(block)) for block in blocks)
    texts = list(_without_contents([text for text in cleaned if not _FURNITURE.fullmatch(text)]))
    body: list[Passage] = []
    notes: list[Passage] = []
    for before, text, after in zip(["", *texts], texts, [*texts[1:], ""], strict=False):
        if mark := _NOTE.match(text):
            notes.append(Passage("note", "", mark[0].strip(), " ".join(text[mark.end() :].split())))
            continue
        passage, is_after_note = _sorted(text, body[-1] if body else None), bool(_NOTE.match(before))
        is_loose = passage.kind == "paragraph" and not passage.label and not isinstance(text, RowPart)
        if is_loose and notes and not is_ended(notes[-1].text) and _NOTE.match(after) and not is_after_note:
            notes[-1] = notes[-1].joined(passage)  # the note runs on at the foot of the next page
        elif is_loose and body and _runs_on(body[-1], text, is_after_note):
            body[-1] = body[-1].joined(passage)
        else:
            body.append(replace(passage, may_continue=isinstance(text, RowPart)))
    return list(_placed(body, notes))


def _cleaned(text: str) -> str:
    """Take out the marks of emphasis that a converter leaves in plain text."""
    text = unicodedata.normalize("NFC", text).translate(_LIGATURES).replace("\xad", "")
    text = re.sub(r"<sup>(\d+)</sup>", lambda raised: raised[1].translate(TO_RAISED), text)
    text = re.sub(r"^\s*#+ |</?(?:b|i|u|sup|sub)>", "", text)
    return re.sub(r"[^\S\t]+", " ", _EMPHASIS.sub(r"\2", text)).strip(" ")


def _without_contents(texts: Sequence[str]) -> Iterator[str]:
    """Leave out the table of contents, which only repeats the headings with the pages of one layout.

    Dots that lead to a number may also be a line of a tariff, so with no title over it such a line must repeat another.
    """
    others = "".join(f"{_letters(text)}\n" for text in texts if not LEADER.search(text.strip()))
    listed: set[str] | None = None
    for index, text in enumerate(map(str.strip, texts)):
        number = found["number"] if (found := _NUMBERED.match(text)) else ""
        is_entry = re.search(r"(?<![^\s.])\d{1,3}$", text) or any("...." in each for each in texts[index : index + 5])
        if _CONTENTS.fullmatch(text):
            listed = set()
        elif listed is not None and is_entry and number not in listed:
            listed |= {number} - {""}
        elif not (LEADER.search(text) and f"{_letters(text)}\n" in others):
            listed = None
            yield texts[index]


def _letters(text: str) -> str:
    return re.sub(r"[\W\d]+", "", text).casefold()


def _sorted(block: str, before: Passage | None) -> Passage:
    text = block.strip()
    section, label = before.section if before else "", label_of(text)
    if (found := _NUMBERED.match(text)) and _follows(found["number"], section) and "\t" not in text[found.end() :]:
        rest, is_single = text[found.end() :], "." not in found["number"]
        is_in_table = before and before.kind == "row" and "\t" in found[0] and not found["dot"]
        is_in_list = before and before.kind == "item" and is_single and before.label == f"{int(found['number']) - 1}."
        if len(rest.split()) <= 30 and not is_ended(rest) and not (is_in_table or is_in_list):
            return Passage("heading", found["number"], found[0].strip(), rest)
        if not is_single and not found["word"]:
            return Passage("paragraph", found["number"], found[0].strip(), rest)
    if is_row(text) or block[0] == "\t" or (block != text and not label):
        return Passage("row", section, "", re.sub(r" ?\t ?", "\t", block.rstrip()))
    if label:
        return Passage("item", section, label.split()[-1], text.removeprefix(label))
    return Passage("paragraph", section, "", text)


def _follows(number: str, section: str) -> bool:
    """Whether a number can be that of the next section. A text may skip one or two."""
    new, old = ([int(part) for part in each.split(".") if part] for each in (number, section))
    steps = (mine - theirs for mine, theirs in zip(new, [*old, *[0] * len(new)], strict=False))
    return 0 < next(filter(None, steps), 0) <= 3


def _runs_on(earlier: Passage, text: str, is_after_note: bool) -> bool:
    """Whether a block ends the sentence that a page's end or its notes broke off."""
    if earlier.kind == "row" or is_ended(earlier.text):
        return False
    return text[0].islower() or (is_after_note and earlier.kind != "heading")


def _placed(body: list[Passage], notes: list[Passage]) -> Iterator[Passage]:
    """Number the passages. A note has one call, so a like number after a lone letter is an exponent."""
    last = max((note_number(note.label) for note in notes), default=0)
    callers: dict[str, Passage] = {}
    for pattern in (rf"(?<!\b[^\W\d])(?<![{RAISED}]){_CALL.pattern}", _CALL.pattern):
        for passage in body:
            for mark in re.findall(pattern, passage.text):
                callers.setdefault(mark, passage)
    counts = Counter[tuple[str, Kind]]()
    for number, passage in enumerate(body, 1):
        marks = _CALL.findall(passage.text)
        calls = tuple(each for each in marks if callers[each] is passage and note_number(each) <= last)
        counts[passage.section, passage.kind] += 1
        place = section_place(passage.section)
        if passage.kind != "heading":
            place = say(_PLACES[passage.kind], section=place, number=counts[passage.section, passage.kind])
        yield replace(passage, calls=calls, place=place, number=number)
    for number, note in enumerate(notes, len(body) + 1):
        place = say("note {number}", number=note_number(note.label))
        yield replace(note, section=callers.get(note.label, note).section, place=place, number=number)


def section_place(section: str) -> str:
    return f"§{section}" if section else say("opening")


def note_number(mark: str) -> int:
    return int(mark.translate(_FROM_RAISED))
