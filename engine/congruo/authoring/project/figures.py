"""The figures in a formula, and the figures that a sentence states, so that the two can be compared."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from congruo.errors import RuleError
from congruo.language.source import Text
from congruo.language.syntax import Syntax, parse_list
from congruo.language.values import is_money

CLOCK, DURATION, DAYS, RATIO = ":", "s", "day", "%"

_SECONDS = {
    1: "s sec second seconds secondo secondi",
    60: "min minute minutes minuto minuti",
    3600: "h hour hours ora ore",
}
_MEASURES = {word: (DURATION, Decimal(seconds)) for seconds, words in _SECONDS.items() for word in words.split()}
_MEASURES |= dict.fromkeys(("day", "days", "giorno", "giorni"), (DAYS, Decimal(1)))
_MEASURES |= dict.fromkeys(("to", "and", "or", "a", "e", "o"), ("", Decimal(1)))  # as in `from 57 to 27 minutes`
_MEASURES |= dict.fromkeys(("%", "percent", "per cent", "per cento"), (RATIO, Decimal("0.01")))
_MEASURES |= dict.fromkeys(("€", "euro", "euros"), ("eur", Decimal(1)))

_COUNTS = (
    "one two three four five six seven eight nine ten eleven twelve",
    "first second third fourth fifth sixth seventh eighth ninth tenth",
    "uno due tre quattro cinque sei sette otto nove dieci undici dodici",
    "primo secondo terzo quarto quinto sesto settimo ottavo nono decimo",
)
_NUMBER_WORDS = {word: number for words in _COUNTS for number, word in enumerate(words.split(), 1)}
_CLOCK_WORDS = {"noon": {720}, "mezzogiorno": {720}, "midnight": {0, 1440}, "mezzanotte": {0, 1440}}

_NOT_A_FIGURE = re.compile(
    r"(?:§|\b(?:art|article|articolo|annex|comma|equation|note|paragraph|rev|revision|section|table)\b\.?)\s*[\d.]+"
    r"|\b\d+([-/.])\d+\1\d{4}\b|\b\d{4}-\d\d-\d\d\b|\{[^}]*\}",
    re.IGNORECASE,
)
"""A reference to a place in a text, a date, or a formula in a message's braces."""
_CLOCK = re.compile(
    r"\b(\d{1,2}):(\d\d)(?::\d\d)?\b(\s*p\.?m\b)?"  # 16:00, or 4:00 pm
    r"|\b(?:alle|ore)\s+(\d{1,2})\.(\d\d)\b"  # alle 16.00
)
_STATED = re.compile(
    r"(?P<currency>€|\b[A-Z]{3}\b)?\s*(?<![\w.,])(?<!\w[-+/])"
    rf"(?P<number>\d{{1,3}}(?:[ '\u00a0]\d{{3}})+\b(?:[.,]\d+)?|\d+(?:[.,]\d+)*"
    rf"|(?i:{'|'.join(_NUMBER_WORDS)})\b)"
    r"(?:st|nd|rd|th|°)?"
    r"(?:[\s-]*(?:(?:working|business|calendar)\s+)?(?P<unit>per cento?\b|%|(?:€|[^\W\d]+)(?:/\w+)?))?"
)


class Figure(NamedTuple):
    """A number or a clock time, as it is `written`.

    `measure` is a unit in lower case, or `CLOCK`, `DURATION`, `DAYS` or `RATIO`. A bare number has none.
    `values` has two members where a sentence can be read in two ways, as `10.000` can. Signs are left out.
    """

    written: str
    measure: str
    values: frozenset[Decimal]

    def is_comparable(self, stated: "Figure") -> bool:
        """Whether a figure that a sentence states is of this one's kind. A bare number may count anything but time."""
        return self.measure == stated.measure or not (self.measure or stated.measure in (CLOCK, DURATION, DAYS))

    def is_among(self, stated: list["Figure"]) -> bool:
        """Whether a sentence states this figure, with its unit or with none."""
        if any(self.values & each.values for each in stated if self.is_comparable(each)):
            return True
        digits = set() if self.measure == CLOCK else _readings(re.sub(r"[^\d.].*", "", self.written))
        return any(digits & each.values for each in stated if not each.measure)


def figures_in_formula(formula: str) -> list[Figure]:
    """Return a formula that is one figure, or else its clock times and its numbers that have a unit and are not 0."""
    with suppress(RuleError):
        roots = parse_list(Text.loose(formula.removeprefix("-")))
        figures = [figure for root in roots for figure in _literals(root, formula.removeprefix("-"))]
        if len(roots) == 1 and not roots[0].children:
            return figures
        return [figure for figure in figures if figure.measure == CLOCK or (figure.measure and any(figure.values))]
    return []


def _literals(node: Syntax, formula: str) -> Iterator[Figure]:
    written = formula[node.start : node.end]
    if node.kind == "number":
        unit = node.word.lstrip("0123456789.")
        yield _figure(written, {Decimal(node.word.removesuffix(unit))}, unit.strip())
    elif node.kind == "clock":
        *_, hours, minutes = map(int, re.findall(r"\d+", node.word))
        yield Figure(written, CLOCK, frozenset([Decimal(hours * 60 + minutes)]))
    for child in node.children:
        yield from _literals(child, formula)


def figures_in_sentence(text: str) -> list[Figure]:
    """Return the clock times and numbers of an English or Italian text. The word after a number is its unit."""
    text, figures = _NOT_A_FIGURE.sub(";", text), []
    for found in _CLOCK.finditer(text):
        hours, minutes = int(found[1] or found[4]), int(found[2] or found[5])
        hours = hours % 12 + 12 if found[3] else hours
        figures.append(
            Figure(found[0].split()[0 if found[1] else -1], CLOCK, frozenset([Decimal(hours * 60 + minutes)]))
        )
    for word in re.findall(r"\w+", text.lower()):
        if word in _CLOCK_WORDS:
            figures.append(Figure(word, CLOCK, frozenset(map(Decimal, _CLOCK_WORDS[word]))))
    for found in _STATED.finditer(_CLOCK.sub(";", text)):
        number, unit = found["number"].lower(), found["unit"] or ""
        if number in _NUMBER_WORDS:
            figure = _figure(found[0].strip(), {Decimal(_NUMBER_WORDS[number])}, unit)
            if figure.measure in (DURATION, DAYS, RATIO):  # "one of them" and "the first offer" state no figure
                figures.append(figure)
        elif found["currency"] == "€" or is_money(found["currency"] or ""):
            figures.append(_figure(f"{found['currency']} {number}", _readings(number), found["currency"]))
        elif not found["currency"]:  # such as `DTF 4`, which is a name
            figures.append(_figure(found[0].strip(), _readings(number), unit))
    return figures


def _figure(written: str, values: set[Decimal], unit: str) -> Figure:
    unit = unit.lower().replace("€/", "eur/")
    measure, size = _MEASURES.get(unit, (unit, Decimal(1)))
    return Figure(written, measure, frozenset(value * size for value in values))


def _readings(number: str) -> set[Decimal]:
    """Read a number with a decimal point and with a decimal comma, as far as each is possible."""
    number, values = re.sub(r"[ '\u00a0]", "", number), set()
    for decimal, thousands in (".,", ",."):
        if re.fullmatch(rf"(\d+|[1-9]\d{{0,2}}(\{thousands}\d{{3}})+)(\{decimal}\d+)?", number):
            values.add(Decimal(number.replace(thousands, "").replace(decimal, ".")))
    return values
