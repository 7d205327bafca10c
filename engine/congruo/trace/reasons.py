"""Why a row is among a finding's rows, in the rule file's sentences. Worked out only for the rows that are shown."""

import re
from collections.abc import Callable, Iterable
from copy import copy
from datetime import datetime
from decimal import Decimal
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

import polars as pl

from congruo.errors import InputError
from congruo.evaluation.columnwise import Rows
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import Function, Row, RowEvaluator
from congruo.language.source import Text
from congruo.language.tree import Node, Ref
from congruo.language.values import EMPTY, Value, figure, is_money, plain
from congruo.messages import Notation, listed, say
from congruo.rulesets.loading import translations
from congruo.rulesets.model import Figure, Finding, Sentence
from congruo.time_zones import time_zone

MEMBERS = 3
"""How many of a link's rows get a sentence. The rest are counted."""


class _Worded(NamedTuple):
    """A finding that has sentences, with the column that holds its codes."""

    finding: Finding
    why: Node | None


class _Form(NamedTuple):
    """A sentence with `{}` for each figure, and for each figure the functions that find it and write it."""

    template: str
    figures: list[tuple[Function, Callable[[Value], str]]]


class _Gathering(RowEvaluator):
    """Reads each column for some rows at once, which is quicker than a row at a time."""

    def __init__(self, rows: Rows, numbers: list[int]) -> None:
        super().__init__(rows.evaluation)
        self._gathered = cache(lambda ref: dict(zip(numbers, rows.read(ref).to_list(), strict=True)))

    def reader(self, node: Node) -> Function:
        read = super().reader(node)
        if not isinstance(node, Ref):
            return read
        return lambda row: self._gathered(node)[row[()]] if len(row) == 1 else read(row)


class Reasons:
    """The reasons of one table's rows, as an `output` tells them.

    An extension's sentences are told only in its own outputs, and those of what it extends only in the others.
    """

    def __init__(self, evaluation: Evaluation, table: str, output: str) -> None:
        program = evaluation.program
        self._evaluator, self._table, self._zone = RowEvaluator(evaluation), table, program.zone
        self._forms: dict[int, _Form] = {}
        self._worded = [
            _Worded(finding, program.outputs[finding.output].columns.get(finding.why or ""))
            for finding in program.findings.values()
            if finding.because and program.outputs[finding.output].table == table
            if program.adds("outputs", finding.output) == program.adds("outputs", output)
        ]

    def of_many(self, numbers: Iterable[int]) -> dict[int, str]:
        """Return the reason of each of some rows that has one."""
        index, every = pl.Series(numbers, dtype=pl.UInt32), self._evaluator.evaluation.rows(self._table)
        found = [every.take(index).evaluate(worded.finding.when).fill_null(False) for worded in self._worded]
        if not found:
            return {}
        index = index.filter(reduce(or_, found))
        many = copy(self)
        many._evaluator, many._forms = _Gathering(every.take(index), index.to_list()), {}
        return {row: text for row in index.to_list() if (text := many.of(row))}

    def of(self, row: int) -> str:
        """Return the sentences of every finding that has this row. A formula that fails is told in their place."""
        try:
            told = [sentence for worded in self._worded for sentence in self._sentences(worded, {(): row})]
        except InputError as fault:
            return say("The reason is missing: {problem}", problem=fault.problems[0].message)
        return told[0] if len(told) == 1 else listed(dict.fromkeys(told), " ")

    def _sentences(self, worded: _Worded, row: Row) -> list[str]:
        if not self._value(worded.finding.when, row):
            return []
        codes = plain(self._value(worded.why, row), self._zone).split(";") if worded.why else []
        fitting = [each for each in worded.finding.because if not each.codes or each.codes.intersection(codes)]
        told = [text for each in fitting if not each.is_fallback for text in self._told(each, row)]
        return told or [text for each in fitting if each.is_fallback for text in self._told(each, row)]

    def _told(self, sentence: Sentence, row: Row) -> list[str]:
        if not sentence.member:
            return [self._filled(sentence, row)] if self._holds(sentence, row) else []
        rows = [{**row, (sentence.member,): n} for n in self._evaluator.members(row, sentence.members)]
        texts = list(dict.fromkeys(self._filled(sentence, each) for each in rows if self._holds(sentence, each)))
        if len(texts) > MEMBERS:
            return [
                *texts[: MEMBERS - 1],
                say("{text} (And {count:,} more like that.)", text=texts[MEMBERS - 1], count=len(texts) - MEMBERS),
            ]
        return texts

    def _holds(self, sentence: Sentence, row: Row) -> bool:
        return not sentence.when or bool(self._value(sentence.when, row))

    def _filled(self, sentence: Sentence, row: Row) -> str:
        if id(sentence) not in self._forms:
            self._forms[id(sentence)] = self._form(sentence)
        template, figures = self._forms[id(sentence)]
        texts = [write(value(row)) for value, write in figures]
        return translations.sentence(sentence.written, template.format(*texts).strip(), texts)

    def _form(self, sentence: Sentence) -> _Form:
        parts = ("{}" if isinstance(part, Figure) else re.sub("[{}]", r"\g<0>\g<0>", part) for part in sentence.parts)
        figures = (part for part in sentence.parts if isinstance(part, Figure))
        writers = [
            (self._evaluator.function(each.node), _writer(each, self._zone, sentence.written)) for each in figures
        ]
        return _Form("".join(parts), writers)

    def _value(self, node: Node, row: Row) -> Value:
        return self._evaluator.function(node)(row)


def _writer(part: Figure, zone: str, beside: Text) -> Callable[[Value], str]:
    """Return a function that writes a figure's values. Those of a quantity seldom repeat, and need the least done."""
    unit = part.node.type.symbol
    if unit and not part.style and not is_money(unit):
        return lambda value: EMPTY if value is None else Notation(f"{plain(value, zone)} {unit}")
    return cache(lambda value: _spoken(value, part, zone, beside))


def _spoken(value: Value, part: Figure, zone: str, beside: Text) -> str:
    """Write a value as it stands in a sentence."""
    if isinstance(value, datetime):
        return Notation(_moment(value, zone))
    text, unit = plain(value, zone), part.node.type.symbol
    if value is None:
        return EMPTY
    match part.style:
        case "words":
            return listed(translations.label(code, beside) for code in text.split(";"))
        case "percent":
            return Notation(f"{plain(Decimal(f'{text}e2'), zone)}%")
        case "bare":
            return Notation(figure(text, unit))
    return translations.figure_of(f"{figure(text, unit)} {unit}" if unit else text, part.node)


def _moment(value: datetime, zone: str) -> str:
    """Write local time, with its seconds if it has any, and its offset in an hour that occurs twice."""
    local = value.astimezone(time_zone(zone))
    precision = "auto" if local.second or local.microsecond else "minutes"
    if local.replace(fold=0).utcoffset() == local.replace(fold=1).utcoffset():
        local = local.replace(tzinfo=None)
    return local.isoformat(" ", precision)
