"""The paragraphs, table rows and notes of a Word file, with the numbers that Word would print before them."""

import io
import re
from collections.abc import Iterator
from typing import Any

from docx import Document
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import qn

from congruo.texts.passages import TO_RAISED

_SIGNS = {qn("w:tab"): "\t", qn("w:br"): " ", qn("w:cr"): " ", qn("w:noBreakHyphen"): "-"}
_CALLS = {qn("w:footnoteReference"): RELATIONSHIP_TYPE.FOOTNOTES, qn("w:endnoteReference"): RELATIONSHIP_TYPE.ENDNOTES}
_UNREAD = {
    *map(qn, ("w:pPr", "w:del", "w:moveFrom")),
    "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback",
}
"""A paragraph's settings, what tracked changes have taken out, and the second copy of a text box."""
_UNSEEN = ("w:strike", "w:dstrike", "w:vanish")
"""The settings of words that are struck out or hidden."""
_FORMULA_PARTS = {qn("m:num"): "({})", qn("m:den"): "/({})", qn("m:sup"): "^{}", qn("m:rad"): "√({})"}
_MOST_COLUMNS = 63
"""A table in Word has no more."""
_ROMAN = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")


class WordReader:
    """A Word file as it reads with all its tracked changes accepted, and without what is struck out or hidden."""

    def __init__(self, data: bytes) -> None:
        self._document = Document(io.BytesIO(data))
        self._parts = {
            each.reltype: each.target_part for each in self._document.part.rels.values() if not each.is_external
        }
        self._styles = _by(self._document.styles.element, "w:style", "w:styleId")
        self._lists = self._levels_of_lists()
        self._counts: dict[Any, list[int]] = {}
        self._called: list[tuple[str, str]] = []

    def blocks(self) -> list[str]:
        blocks = list(self._blocks(self._document.element.body))
        notes = {
            (kind, note.get(qn("w:id"))): note
            for kind in _CALLS.values()
            if kind in self._parts
            for note in parse_xml(self._parts[kind].blob)
        }
        for number, call in enumerate(self._called.copy(), 1):
            blocks.append(" ".join([str(number).translate(TO_RAISED), *self._blocks(notes[call])]))
        return blocks

    def _blocks(self, parent: Any) -> Iterator[str]:
        for element in parent:
            if element.tag == qn("w:p"):
                label, text = self._label(element), self._text(element)
                yield f"{label} {text.strip()}" if text.strip() else ""
            elif element.tag == qn("w:tr"):
                yield from self._row(element)
            elif element.tag not in _UNREAD:
                yield from self._blocks(element)

    def _row(self, row: Any) -> Iterator[str]:
        """A row of one cell is a frame around its paragraphs."""
        cells = [cell for cell in row if cell.tag not in (qn("w:trPr"), qn("w:tblPrEx"))]
        if len(cells) == 1:
            yield from self._blocks(cells[0])
            return
        texts = [" ".join(self._blocks(cell)).replace("\t", " ") + "\t" * _columns(cell) for cell in cells]
        yield "\t" * min(int(_value(row, "w:trPr/w:gridBefore") or 0), _MOST_COLUMNS) + "".join(texts)

    def _text(self, element: Any) -> str:
        if self._is_unseen(element):
            return ""
        if element.tag in (qn("w:t"), qn("m:t")):
            return str(element.text or "")
        if element.tag in _CALLS:
            self._called.append((_CALLS[element.tag], element.get(qn("w:id"))))
            return str(len(self._called)).translate(TO_RAISED)
        if element.tag == qn("w:sym"):
            return chr(int(element.get(qn("w:char")), 16))
        text = "".join(self._text(child) for child in element if child.tag not in _UNREAD)
        if element.tag == qn("w:r") and _value(element, "w:rPr/w:vertAlign") == "superscript":
            return text.translate(TO_RAISED)
        return _SIGNS.get(element.tag) or (text and _with_drawn_signs(element, text))

    def _is_unseen(self, run: Any) -> bool:
        if _find(run, "w:rPr") is None:
            return False
        holders = run, self._styles.get(_value(run, "w:rPr/w:rStyle"), run)
        settings = (_find(holder, f"w:rPr/{name}") for holder in holders for name in _UNSEEN)
        return any(each is not None and each.get(qn("w:val")) not in ("0", "false", "off") for each in settings)

    def _levels_of_lists(self) -> dict[str, Any]:
        if RELATIONSHIP_TYPE.NUMBERING not in self._parts:
            return {}
        numbering = parse_xml(self._parts[RELATIONSHIP_TYPE.NUMBERING].blob)
        kinds = _by(numbering, "w:abstractNum", "w:abstractNumId")
        lists = _by(numbering, "w:num", "w:numId")
        return {id: _by(kinds[_value(each, "w:abstractNumId")], "w:lvl", "w:ilvl") for id, each in lists.items()}

    def _label(self, paragraph: Any) -> str:
        """Count a paragraph in its list, which it or its style names, and return its number or bullet."""
        holders = [paragraph, self._styles.get(_value(paragraph, "w:pPr/w:pStyle"), paragraph)]
        id, depth = (
            next(filter(None, (_value(each, f"w:pPr/w:numPr/{name}") for each in holders)), "0")
            for name in ("w:numId", "w:ilvl")
        )
        levels = self._lists.get(id, {})
        if depth not in levels:
            return ""
        if _value(levels[depth], "w:numFmt") == "bullet":
            return "•"
        counts = self._counts.setdefault(id, [0] * 9)
        counts[int(depth) :] = [counts[int(depth)] + 1, *[0] * (8 - int(depth))]

        def printed(found: re.Match[str]) -> str:
            level = levels[str(int(found[1]) - 1)]
            number = max(counts[int(found[1]) - 1], 1) + int(_value(level, "w:start") or 1) - 1
            forms = {
                "lowerLetter": chr(97 + (number - 1) % 26),
                "lowerRoman": "x" * (number % 40 // 10) + _ROMAN[number % 10],
            }
            return forms.get(_value(level, "w:numFmt"), str(number))

        return re.sub(r"%([1-9])", printed, _value(levels[depth], "w:lvlText"))


def _with_drawn_signs(element: Any, text: str) -> str:
    """Write out the brackets, bars and sums that Word draws around a part of a formula."""
    if element.tag == qn("m:d"):
        return _sign(element, "m:dPr/m:begChr", "(") + text + _sign(element, "m:dPr/m:endChr", ")")
    if element.tag == qn("m:nary"):
        return _sign(element, "m:naryPr/m:chr", "∫") + text
    return _FORMULA_PARTS.get(element.tag, "{}").format(text)


def _sign(element: Any, path: str, usual: str) -> str:
    found = _find(element, path)
    return usual if found is None else str(found.get(qn("m:val"), ""))


def _columns(cell: Any) -> int:
    """Return how many columns a cell spans."""
    return min(int(_value(cell, "w:tcPr/w:gridSpan") or 1), _MOST_COLUMNS)


def _find(element: Any, path: str) -> Any:
    return element.find("/".join(map(qn, path.split("/"))))


def _by(parent: Any, tag: str, key: str) -> dict[str, Any]:
    return {each.get(qn(key)): each for each in parent.findall(qn(tag))}


def _value(element: Any, path: str) -> str:
    found = _find(element, path)
    return "" if found is None else str(found.get(qn("w:val"), ""))
