"""`bands`: a table of ranges, compiled to a formula that looks a value up in it. Gaps and overlaps are mistakes."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from congruo.authoring.coverage.sites import APPLIES, Site, all_rows, kept_rows
from congruo.authoring.mutation.edits import Editor, Replacement
from congruo.evaluation.rowwise import Row
from congruo.language import operators
from congruo.language.checker import each
from congruo.language.source import Span, Text, error, like
from congruo.language.syntax import parse
from congruo.language.tree import Call, Choice, Constant, Global, Node, Ref, Shortcut
from congruo.language.types import FLAG, MismatchError, Type, common, mismatch_at
from congruo.language.values import YES, FormulaText, Value
from congruo.messages import AND, listed, say
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.tables import converted
from congruo.rulesets.constructs import UNIT, Address, Kind, Queue, by_name, holding
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Band, Bands, Column, Note
from congruo.trace.tracer import Tracer
from congruo.trace.tree import Trace

LOWER_LIMITS = {"at_least": ">=", "above": ">"}
UPPER_LIMITS = {"at_most": "<=", "below": "<"}
_IN_WORDS = {
    "at_least": "at least {limit}",
    "above": "above {limit}",
    "at_most": "at most {limit}",
    "below": "below {limit}",
}
_MISSING = Type("missing", optional=True)
_OTHER_SIDE = {"at_most": "below", "below": "at_most", "at_least": "above", "above": "at_least"}
_FOLLOWED_BY = {"at_most": "above", "below": "at_least"}


class BandTable(Bands):
    """Bands with their trace, sites and mutants. The column is computed from the formula that they were compiled to."""

    def trace(self, tracer: Tracer, step: Trace, column: Column, row: int, opened: bool) -> None:
        here: Row = {(): row}
        subject = tracer.working(self.subject, here)
        name = tracer.working(self.chosen, here).value
        band = next((band for band in self.ascending if band.note.name == name), None)
        if band is None:
            step.remark, step.children = say("{subject} is in no band", subject=subject.formula), tracer.reads(subject)
            return
        value = tracer.working(band.value, here)
        child = tracer.step("case", str(name), band.note)
        child.value, child.remark = YES, say("{subject} is {limits}", subject=subject.formula, limits=band.words)
        child.children = tracer.reads(tracer.working(band.holds, here))
        if value.reads or value.conversion:
            step.formula, step.worked, step.remark = value.formula, value.worked, value.conversion
        step.clauses, step.children = child.clauses, [child, *tracer.reads(value)]

    def sites(self, at: Address, column: Column, queue: Queue | None) -> Iterator[Site]:
        every = all_rows(column.table)
        yield Site(at, column.note, every)
        for band in self.ascending:
            place = (*at, "bands", band.note.name)
            yield Site((*place, "limits"), band.note, every, band.holds, APPLIES, queue)
            yield Site(
                (*place, "value"), band.note, partial(kept_rows, column.table, band.holds), band.value, None, queue
            )

    def replacements(self, at: Address, entry: Map, editor: Callable[[Text], Editor]) -> Iterator[Replacement]:
        """Each limit is moved, and handed to the band on its other side.

        Neighbours change together, since a gap or an overlap would not load.
        """
        bands, ascending, at = entry["bands"], [band.note.name for band in self.ascending], (*at, "bands")
        following = dict(pairwise(ascending))
        for name in ascending:
            for word, limit in bands[name].items():
                if word not in UPPER_LIMITS and (word not in LOWER_LIMITS or name != ascending[0]):
                    continue
                neighbour = following.get(name) if word in UPPER_LIMITS else None
                turned = _moved(bands, name, neighbour, _OTHER_SIDE[word], limit)
                yield Replacement(
                    at, turned, "comparison", f"{word} {limit} -> {_OTHER_SIDE[word]} {limit}", limit.place
                )
                for edit in editor(limit).edits(parse(limit)):
                    moved = _moved(bands, name, neighbour, word, like(limit, edit.result))
                    yield Replacement(at, moved, edit.kind, f"{word} {edit.words}", limit.place)
        for name, band in bands.items():
            if "value" in band:
                yield from editor(band["value"]).replacements((*at, name, "value"))


class Cut(NamedTuple):
    """A place among all values: just before `value`, or just after it. Neighbouring bands meet at one cut."""

    value: Value
    is_after: bool


class Limit(NamedTuple):
    """One end of a band. `keeps` is the condition that a value lies on the band's side of it."""

    text: Text
    words: str
    cut: Cut
    keeps: Node


class Range(NamedTuple):
    """A band with its ends. It is open at an end that is None."""

    band: Band
    lower: Limit | None
    upper: Limit | None


def _column(scope: Scope, entry: Map, column: Column) -> Column:
    subject = _subject(scope, entry["band_of"])
    written = entry.section("bands")
    if not written:
        raise error(entry.key("bands"), "schema", "There are no bands here.", "Give each a name and its limits.")
    gives_values = any("value" in band for band in written.values())
    ranges = each(
        *(partial(_range, scope, subject, name, written[name], column.note, gives_values) for name in written)
    )
    ranges.sort(key=lambda found: (found.lower is not None, found.lower and found.lower.cut))
    each(*(partial(_check_neighbours, one, following) for one, following in pairwise(ranges)))
    ranges = [_in_unit(scope, entry, found) for found in ranges]
    _check_types([found.band.value for found in ranges])
    formula = _lookup(ranges, lambda band: band.value)
    if formula.type.kind in ("missing", "calendar"):
        raise error(formula.span, "type", say("A rule cannot be just {type}.", type=formula.type), "Give it a value.")
    bands = BandTable(
        subject, tuple(found.band for found in ranges), _lookup(ranges, lambda band: _name(band.note.name))
    )
    return column._replace(type=formula.type, body=formula, bands=bands)


def _subject(scope: Scope, text: Text) -> Ref:
    subject = scope.column(text)
    if subject.type.optional:
        hint = "Make a rule that says what happens then, with `otherwise`, and give its name here."
        raise error(text, "missing-value", say("`{text}` may be missing.", text=text), hint)
    with mismatch_at(text):
        operators.ordered(subject)
    return subject


def _range(scope: Scope, subject: Ref, name: Text, entry: Map, rule: Note, gives_values: bool) -> Range:
    lower, upper = each(*(partial(_limit, scope, subject, entry, words) for words in (LOWER_LIMITS, UPPER_LIMITS)))
    limits = [limit for limit in (lower, upper) if limit]
    if not limits:
        hint = "Add `at_least` or `above`, `at_most` or `below`, or one of each pair."
        raise error(name, "schema", say("`{name}` has no limits.", name=name), hint)
    words = listed((limit.words for limit in limits), AND)
    if lower and upper and lower.cut >= upper.cut:
        raise error(upper.text, "bands", say("No value is {limits}.", limits=words), "Correct one of the limits.")
    if gives_values and "value" not in entry:
        raise error(name, "schema", say("`{name}` has no `value`.", name=name), "Give every band a value, or none.")
    span = Span(name, 0, len(name))
    holds = Shortcut(FLAG, span, "and", lower.keeps, upper.keeps) if lower and upper else limits[0].keeps
    value = scope.formula(entry["value"]) if gives_values else _name(name)
    note = scope.module.note(name, entry)
    note = note._replace(cites=note.cites or rule.cites)
    return Range(Band(note, words, replace(holds, span=span), value), lower, upper)


def _in_unit(scope: Scope, rule: Map, found: Range) -> Range:
    return found._replace(band=found.band._replace(value=converted(scope, rule, found.band.value)))


def _limit(scope: Scope, subject: Ref, entry: Map, comparisons: dict[str, str]) -> Limit | None:
    given = [key for key in entry if key in comparisons]
    if not given:
        return None
    if len(given) > 1:
        message = say("`{field}` does not go with `{other}`.", field=given[1], other=given[0])
        raise error(given[1], "schema", message, "Remove one of them.")
    [word] = given
    node, symbol = scope.known(entry[word]), comparisons[word]
    try:
        form = operators.compare(symbol, subject, node)
        value = _fixed_value(scope, node)
    except MismatchError as mismatch:
        raise error(node.span, *mismatch.details) from None
    except ArithmeticError:
        message = say("`{formula}` cannot be worked out.", formula=node.span)
        raise error(node.span, "bands", message, "Write the figure out.") from None
    cut = _cut(value, word in ("above", "at_most"), subject.type)
    keeps = Call(FLAG, node.span, symbol, form, (subject, node))
    return Limit(entry[word], _in_words(word, node), cut, keeps)


def _in_words(word: str, limit: Node) -> str:
    return say(_IN_WORDS[word], limit=FormulaText(str(limit.span)))


def _fixed_value(scope: Scope, node: Node) -> Value:
    """A limit is known before any run, so that the bands can be checked."""
    match node:
        case Constant():
            return node.value
        case Global(kind="parameter"):
            return _fixed_value(scope, scope.compiler.figure(node.name))
        case Call():
            return node.form.row(*(_fixed_value(scope, operand) for operand in node.operands))
    hint = "Write a figure or a parameter. For limits that differ by row, use `first`."
    raise MismatchError("bands", say("A band's limit must be fixed, and `{formula}` is not.", formula=node.span), hint)


def _cut(value: Value, is_after: bool, subject: Type) -> Cut:
    """Numbers and dates come in steps, so that nothing lies between a whole number `at_most: 10` and `at_least: 11`."""
    if subject.kind == "number":
        steps = Fraction(value) * 10**subject.places
    elif subject.kind == "date":
        steps = Fraction(value.toordinal())
    else:
        return Cut(value, is_after)
    return Cut(math.floor(steps) + 1 if is_after else math.ceil(steps), False)


def _check_neighbours(one: Range, following: Range) -> None:
    first, second = one.band, following.band
    where = following.lower.text if following.lower else second.note.name
    one_band, other = (say("`{band}` ({limits})", band=band.note.name, limits=band.words) for band in (first, second))
    hint = "After `at_most: x` the next band has `above: x`, and after `below: x` it has `at_least: x`."
    if not one.upper or not following.lower or one.upper.cut > following.lower.cut:
        raise error(where, "bands", say("The bands {one} and {other} overlap.", one=one_band, other=other), hint)
    if one.upper.cut < following.lower.cut:
        message = say("There is a gap between the bands {one} and {other}.", one=one_band, other=other)
        raise error(where, "bands", message, hint)


def _check_types(values: Sequence[Node]) -> None:
    so_far = values[0].type
    for value in values[1:]:
        with mismatch_at(value.span):
            so_far = common(so_far, value.type)


def _name(name: Text) -> Node:
    return Constant(Type("text", codes=frozenset([str(name)])), Span(name, 0, len(name)), str(name))


def _lookup(ranges: Sequence[Range], result: Callable[[Band], Node]) -> Node:
    """Return the formula for the result of the band that holds the subject, which is missing outside them all."""
    formula = _halving(ranges, result)
    for limit in filter(None, (ranges[0].lower, ranges[-1].upper)):
        formula = _choice(limit.keeps, formula, Constant(_MISSING, limit.keeps.span, None))
    return formula


def _halving(ranges: Sequence[Range], result: Callable[[Band], Node]) -> Node:
    """Each choice halves the bands, so a long table makes no deep formula."""
    if len(ranges) == 1:
        return result(ranges[0].band)
    middle = len(ranges) // 2
    limit = ranges[middle - 1].upper
    assert limit
    return _choice(limit.keeps, _halving(ranges[:middle], result), _halving(ranges[middle:], result))


def _choice(condition: Node, then: Node, otherwise: Node) -> Node:
    return Choice(common(then.type, otherwise.type), then.span, condition, then, otherwise)


def _moved(bands: Map, name: Text, neighbour: Text | None, word: str, limit: Text) -> Map:
    changed = Map(bands)
    changed[name] = _with_limit(bands[name], word, limit)
    if neighbour:
        changed[neighbour] = _with_limit(bands[neighbour], _FOLLOWED_BY[word], limit)
    return changed


def _with_limit(band: Map, word: str, limit: Text) -> Map:
    changed = Map(item for item in band.items() if item[0] not in (word, _OTHER_SIDE[word]))
    changed[like(limit, word)] = limit
    return changed


_BAND = {
    "type": ["object", "string"],
    "pattern": "^removed$",
    "properties": {
        **{note: {"$ref": f"#/$defs/{note}"} for note in ("cites", "says", "reading")},
        "at_least": holding("formula", "The lower limit, which is in the band."),
        "above": holding("formula", "The lower limit, which is not in the band."),
        "at_most": holding("formula", "The upper limit, which is in the band."),
        "below": holding("formula", "The upper limit, which is not in the band."),
        "value": holding("formula", "The formula for the rows in this band."),
    },
    "additionalProperties": False,
}
_FIELDS = {
    "bands": by_name("Ranges of `band_of`, with no gap or overlap. Gives the band's `value`, or else its name.", _BAND),
    "band_of": holding("scalar", "The column that is looked up in `bands`."),
    "unit?": UNIT,
}
KINDS = [Kind("rule", _FIELDS, _column)]
