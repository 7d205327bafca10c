"""The rules' messages about rows. In a table they are plain English, so what they were made from is kept here."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import polars as pl

from congruo.language.tree import Node
from congruo.language.values import EMPTY, with_money
from congruo.messages import Message, Phrasing, listed, say
from congruo.messages.languages import ENGLISH
from congruo.rulesets.loading.translations import figure_of, sentence
from congruo.rulesets.model import Alert, Template


class _Said(NamedTuple):
    """The messages that one template gave, and for each of its formulas the values that stand in them."""

    template: Template
    hint: str
    texts: pl.Series
    figures: Sequence[pl.Series]

    def message(self, row: int) -> str:
        return _message(self.template, self.hint, [column[row] for column in self.figures])


def _message(template: Template, hint: str, values: Sequence[str | None]) -> str:
    formulas = (part for part in template if isinstance(part, Node))
    figures = [_figure(value, formula) for value, formula in zip(values, formulas, strict=True)]
    said = sentence(template.written, figures=figures) if template.written else listed(_between(template, figures), "")
    return listed([said, hint], " ")


def recalled(text: str, alerts: Iterable[Alert]) -> str:
    """Return the sentence behind a message that a record stores, unless its values can be cut out in several ways."""
    for alert in alerts:
        pieces = [""]
        for part in (*alert.message, f" {alert.hint}".rstrip()):
            if isinstance(part, str):
                pieces[-1] += part
            else:
                pieces.append("")
        if pieces == [text]:
            return _message(alert.message, alert.hint, [])
        values = _values_between(pieces, text)
        backwards = _values_between([piece[::-1] for piece in reversed(pieces)], text[::-1])
        if values and values == [value[::-1] for value in reversed(backwards)]:
            return _message(alert.message, alert.hint, [None if each == EMPTY else each for each in values])
    return say("{sentence} (original text)", sentence=text)


def _values_between(pieces: Sequence[str], text: str) -> list[str]:
    """Return what stands between some pieces of a text, where each is first found, or nothing if one is absent."""
    if len(pieces) < 2 or not (all(pieces[1:-1]) and text.startswith(pieces[0]) and text.endswith(pieces[-1])):
        return []
    values = [text.removeprefix(pieces[0]).removesuffix(pieces[-1])]
    for piece in pieces[1:-1]:
        values[-1:] = values[-1].split(piece, 1)
    return values if len(values) == len(pieces) - 1 else []


def _figure(text: str | None, formula: Node) -> str:
    return EMPTY if text is None else figure_of(with_money(text) if formula.type.symbol else text, formula)


def _between(template: Template, figures: Sequence[str]) -> list[str]:
    remaining = iter(figures)
    return [part if isinstance(part, str) else next(remaining) for part in template]


class Sayings:
    """Makes a run's messages for whole columns at once, and finds the sentence behind any one of them."""

    def __init__(self) -> None:
        self._said: list[_Said] = []
        self._kept: dict[str, str] = {}

    def make(self, template: Template, figures: Sequence[pl.Series], size: int, hint: str = "") -> pl.Series:
        """Return `size` messages. `figures` has a column of texts for each of the template's formulas."""
        texts, columns = pl.repeat("", size, eager=True), iter(figures)
        for part in template:
            texts += part if isinstance(part, str) else next(columns).fill_null(str(EMPTY))
        texts += f" {hint}".rstrip()
        self._said.append(_Said(template, hint, texts, figures))
        return texts

    def keep(self, message: str) -> str:
        """Remember a message of the engine's own that is about to stand in a table, and return it."""
        return self._kept.setdefault(message, message)

    def of(self, text: str) -> Message:
        """Return a table's text as a message. It is looked for only if it is wanted in another language."""
        return _TablesText.holding(text, sayings=self)

    def find(self, text: str) -> str:
        rows = ((said, said.texts.index_of(text)) for said in self._said)
        return self._kept.get(text) or next((said.message(row) for said, row in rows if row is not None), text)


class _TablesText(Message):
    """A message from a run's table, which holds only its English. Other languages look its sentence up."""

    def worded(self, phrasing: Phrasing) -> str:
        return str(self) if phrasing.language is ENGLISH else phrasing.text(self.values["sayings"].find(str(self)))


class _Readable(Message):
    """A message whose money gets separators in English, as it already has in other languages."""

    def worded(self, phrasing: Phrasing) -> str:
        text = phrasing.text(self.values["text"])
        return with_money(text) if phrasing.language is ENGLISH else text


def readable(message: str) -> Message:
    """Return a stored message with its amounts of money as people read them. A translation has them so already."""
    return _Readable.holding(with_money(message), text=message)
