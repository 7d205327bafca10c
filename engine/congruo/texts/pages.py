"""Lines on pages, from a PDF or from plain text, joined into blocks without the pages' headers and numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from congruo.texts.passages import BULLETS, LEADER, RAISED, TO_RAISED, RowPart, is_ended, is_row, label_of, note_number
from congruo.texts.tables import PrintedLine, in_columns, parted, spaced_rows, stays_in_column, with_lone_cells

_PAGE_NUMBER = re.compile(r"(?:page|pagina|pag\.|p\.)?[-\s]*(\d{1,4})[-\s]*(?:(?:of|di|/)\s*\d+)?", re.IGNORECASE)
_WRAPPED_CALL = re.compile(rf"[{RAISED}]+(?:\)?[,;]|\)\.|[.:)]$)")
"""A raised number that starts a line calls a note, and opens none, if the sentence's punctuation follows it."""
_NEAR_THE_EDGE = 3
"""How many lines at the top and at the foot of a page may be a running header or footer."""


class Page(NamedTuple):
    height: float
    lines: list[PrintedLine]


def plain_blocks(text: str) -> list[str]:
    """Plain text is pages too: a form feed ends a page, and each character takes the same room."""
    pages = []
    for page in text.split("\f"):
        rows, lines = page.strip("\r\n").splitlines(), list[PrintedLine]()
        for top, row in ((top, row.rstrip()) for top, row in enumerate(rows) if row.strip()):
            words = row.lstrip()
            is_in_table = is_row(words) or (lines and is_row(lines[-1].kept))
            kept = row.lstrip(" ") if is_in_table else words  # there a tab at the start stands for an empty cell
            lines.append(PrintedLine(words, kept, len(row) - len(words), len(row), top, 1))
        pages.append(Page(len(rows), spaced_rows(lines)))
    return blocks(pages, leading=0)


def blocks(pages: Sequence[Page], leading: float | None = None) -> list[str]:
    """Join lines into paragraphs, rows and notes. `leading` is the gap within a paragraph, which plain text knows."""
    sizes = Counter[float]()
    lines = [line for page in pages for line in page.lines]
    for line in [line for line in lines if not line.cells] or lines:
        sizes[round(line.height, 1)] += len(line.text)
    if not sizes:
        return []
    size = sizes.most_common(1)[0][0]
    numbered = [_with_raised_numbers(lines, size) for lines in _without_furniture(pages, size)]
    headed = list(_without_repeated_heads(numbered, size))
    tabled = in_columns(headed if leading == 0 else list(with_lone_cells(headed)))
    return _Joiner(tabled, size, leading).blocks()


def _is_row(line: PrintedLine) -> bool:
    return bool(line.cells) or is_row(line.text)


def _without_repeated_heads(pages: list[list[PrintedLine]], size: float) -> Iterator[list[PrintedLine]]:
    """Drop the rows at the top of a page that repeat the first rows of the table which the page before ended in."""
    table: list[PrintedLine] = []
    for page in pages:
        lines, foot = page, set(_foot(page, size))
        for head in table[:-1]:
            first = lines[:1]
            if first and head.cells and len(first[0].cells) == len(head.cells) and not head.has_borders:
                first = parted(first[0], [cell.text.count("\n") + 1 for cell in head.cells])
            if not first or first[0].text.split() != head.text.split():
                break
            lines = [*first[1:], *lines[1:]]
        for line in lines:
            if _is_row(line):
                table.append(line)
            elif line not in foot and not stays_in_column(line, [row for row in table[:1] if row.cells]):
                table = []
        yield lines


def _without_furniture(pages: Sequence[Page], size: float) -> list[list[PrintedLine]]:
    """Drop the lines that recur at the edge of the pages, set apart from every other line but those of a cover."""
    kept = [page.lines for page in pages]
    for is_foot in (False, True):
        edges = [
            sorted((page.height - line.top if is_foot else line.top, line) for line in lines)[: _NEAR_THE_EDGE + 1]
            for page, lines in zip(pages, kept, strict=True)
        ]
        furniture = _recurring(edges)
        for number, edge in enumerate(edges, 1):
            if edge and _is_lone_furniture(edge, number, size, len(pages)):
                furniture.add((number, edge[0][1]))
        kept = [_without(lines, number, furniture) for number, lines in enumerate(kept, 1)]
    return kept


def _without(lines: list[PrintedLine], number: int, furniture: set[tuple[int, PrintedLine]]) -> list[PrintedLine]:
    """A row that stands right on a row of the body is a table's head, however often it recurs."""
    kept: list[PrintedLine] = []
    for line in reversed(lines):
        if (number, line) not in furniture or (kept and line.stands_on(kept[-1])):
            kept.append(line)
    return kept[::-1]


_Edge = list[tuple[float, PrintedLine]]
"""The lines that are nearest to the top or the foot of a page, each with its distance from there."""


def _recurring(edges: list[_Edge]) -> set[tuple[int, PrintedLine]]:
    """A running line is the same on each page, but for one number that counts with the pages.

    It must stand apart from the body, unless it numbers every page but a cover.
    """
    same: dict[object, dict[int, PrintedLine]] = defaultdict(dict)
    counting: dict[object, dict[int, PrintedLine]] = defaultdict(dict)
    for number, edge in enumerate(edges, 1):
        for distance, line in edge[:_NEAR_THE_EDGE]:
            text, at = " ".join(line.text.split()), round(distance)
            same[at, text][number] = line
            for each in re.finditer(r"\d{1,4}", text):
                counting[at, text[: each.start()], text[each.end() :], int(each[0]) - number][number] = line

    def on_pages(least: float, *groups: dict[int, PrintedLine]) -> set[tuple[int, PrintedLine]]:
        return {item for lines in groups if len(lines) >= max(2, least) for item in lines.items()}

    recurring = on_pages(len(edges) / 3, *same.values(), *counting.values())
    near = [(distance, (number, line)) for number, edge in enumerate(edges, 1) for distance, line in edge]
    cover = None if any(number == 1 for number, _ in recurring) else 1
    body = min((distance for distance, item in near if item[0] != cover and item not in recurring), default=0)
    apart = {item for distance, item in near if item in recurring and distance < body - 1.5 * item[1].height}
    return apart | on_pages(len(edges) - (len(edges) > 3), *counting.values())


def _is_lone_furniture(edge: _Edge, number: int, size: float, pages: int) -> bool:
    """Whether the outermost line is the page's number, or small print in the margin of a text that has one page."""
    distance, line = edge[0]
    if found := _PAGE_NUMBER.fullmatch(line.text):
        return int(found[1]) == number
    is_in_margin = distance < 60 and line.height < 0.95 * size
    return (
        pages == 1 and is_in_margin and line.text[0] not in RAISED and all(d > distance + 2 * size for d, _ in edge[1:])
    )


def _foot(lines: list[PrintedLine], size: float) -> list[PrintedLine]:
    """Return the small print under a page's body."""
    lowest = max((line.top for line in lines if line.height > 0.95 * size), default=0)
    return [line for line in lines if line.top > lowest]


def _with_raised_numbers(lines: list[PrintedLine], size: float) -> list[PrintedLine]:
    """Raise the number that opens a line of small print at the foot, if the page calls a note of that number.

    After a whole sentence, the next note's number may run straight into any word, or into another number.
    """
    called = {mark for line in lines for mark in re.findall(rf"(?<=[^{RAISED}])[{RAISED}]+", line.text)}
    raised, is_between_notes, last = {}, True, 0
    for line in (line for line in _foot(lines, size) if not line.cells):
        found = re.match(r"\d+(?=\.?\s|[A-Z])\.?", line.text)
        if is_between_notes and not (found and found[0].rstrip(".").translate(TO_RAISED) in called):
            following = last + 1 if last else min((note_number(mark[:4]) for mark in called), default=0)
            found = re.match(rf"{following}(?=[^\s.,:].*[a-z]{{3}})", line.text)
        if found and (mark := found[0].rstrip(".").translate(TO_RAISED)) in called:
            called.remove(mark)
            kept = mark + line.kept.removeprefix(found[0]) if line.kept else ""
            raised[line], last = line._replace(text=mark + line.text[found.end() :], kept=kept), note_number(mark[:4])
        is_between_notes = is_ended(line.text)
    return [raised.get(line, line) for line in lines]


class _Joiner:
    """Tells, from where the lines stand and how they end, which of them make one block."""

    def __init__(self, pages: list[list[PrintedLine]], size: float, leading: float | None) -> None:
        self._pages, self._size = pages, size
        lines = [line for page in pages for line in page]
        rights = sorted(line.right for line in lines if not line.cells)
        self._margin = rights[len(rights) * 95 // 100] if rights else 0
        self._hyphenated = {word.lower() for line in lines for word in re.findall(r"\w+-\w+", line.text)}
        wraps = [
            _gap(line, after)
            for page in pages
            for line, after in pairwise(page)
            if _is_like(line, after)
            and after.text[0].islower()
            and not (is_ended(line.text) or self._is_short(line, after))
        ]
        self._leading = leading if leading is not None else median(wraps or [0.2 * size])

    def blocks(self) -> list[str]:
        """A note in small print may run on at the next page's foot, and a word of the body may be broken across it."""
        texts: list[str] = []
        body = note = previous = None
        body_at = note_at = 0
        for page in self._pages:
            foot = set(_foot(page, self._size))
            for line in page:
                follows_note, previous = bool(note) and previous is note, line
                if line.text[0] in RAISED and line.height < 0.95 * self._size:
                    note, note_at = line, len(texts)
                    texts.append(line.kept)
                elif line.cells or is_row(line.kept):
                    row = reduce(self._joined, line.kept.split("\n"))
                    body, body_at = line, len(texts)
                    texts.append(RowPart(row) if line.may_continue or line is page[0] else row)
                elif note and _is_like(note, line) and (follows_note or (line in foot and not is_ended(note.text))):
                    note, texts[note_at] = line, self._joined(texts[note_at], line.kept)
                else:
                    if follows_note:
                        is_new = not body or _is_row(body) or not re.search(r"\w-$", body.text)
                    else:
                        is_new = not body or self._parts(texts[body_at], body, line, is_new_page=line is page[0])
                    if is_new:
                        body_at = len(texts)
                        texts.append("")
                    body, texts[body_at] = line, self._joined(texts[body_at], line.kept)
        return texts

    def _joined(self, text: str, line: str) -> str:
        """A hyphen at a line's end goes, unless the text spells that word with one elsewhere."""
        if not (broken := re.search(r"(\w+)[-\xad]$", text[-80:])):
            return f"{text} {line}".lstrip(" ")
        rest = re.split(r"\W", line, maxsplit=1)[0]
        is_split = (
            broken[1][-1].islower() and line[:1].islower() and f"{broken[1]}-{rest}".lower() not in self._hyphenated
        )
        return text[:-1] + line if is_split else text + line

    def _parts(self, text: str, line: PrintedLine, after: PrintedLine, *, is_new_page: bool) -> bool:
        is_marked = after.text[0] in BULLETS + RAISED and not _WRAPPED_CALL.match(after.text)
        if not _is_like(line, after) or is_marked or LEADER.search(line.text):
            return True
        if not is_new_page and _gap(line, after) > self._leading + 0.2 * line.height:
            return True
        if re.search(r"\w-$", line.text):
            return False
        has_ended, is_short = is_ended(line.text), self._is_short(line, after)
        if label_of(after.text):
            return has_ended or is_short
        if after.text[0].islower():
            return has_ended and is_short
        return is_short or (is_new_page and has_ended and not text.startswith(tuple(RAISED)))

    def _is_short(self, line: PrintedLine, after: PrintedLine) -> bool:
        """Whether the first word of the next line would easily have fitted."""
        letter = (after.right - after.left) / len(after.text)
        return line.right + letter * (1.3 * len(after.text.split()[0]) + 3) < self._margin


def _is_like(line: PrintedLine, after: PrintedLine) -> bool:
    """Whether two lines are running text of one size."""
    return line.is_like(after) and not (_is_row(line) or _is_row(after))


def _gap(line: PrintedLine, after: PrintedLine) -> float:
    return after.top - line.top - line.height
