"""The `limits` of a column, written out as the refusal that they stand for."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from congruo.errors import Problem
from congruo.language.source import Text, like
from congruo.messages import listed, say
from congruo.rulesets.loading.document import Map

_BROKEN_BY = {"at_least": "<", "above": "<=", "at_most": ">", "below": ">=", "one_of": "not in"}
_PASSED_ON = ("cites", "says", "reading", "message", "hint")


class _Fragment(NamedTuple):
    """A part of a formula that is put together here, with the offset in the file of each character."""

    text: str
    offsets: list[int]


def limit_refusals(text: Map, problems: list[Problem]) -> Map:
    """Return the refusals of all columns that have limits, by code."""
    refusals = Map()
    for table, name, column in _limited_columns(text):
        limits, place = column["limits"], column.key("limits")
        code = limits.get("code") or like(place, f"bad_{table}_{name}")
        if not limits.keys() & _BROKEN_BY.keys():
            hint = say("Give it one of {limits}, or write `limits: removed`.", limits=listed(_BROKEN_BY))
            message = say("`{name}` has `limits` with no limit.", name=name)
            problems.append(Problem("schema", message, place.place, hint))
        elif code in refusals:
            message = say("`{code}` is the code of the limits of two columns.", code=code)
            problems.append(
                Problem(
                    "duplicate",
                    message,
                    name.place,
                    say("Give `{table}.{name}` a `code` of its own.", table=table, name=name),
                )
            )
        else:
            refusals[code] = _refusal(table, name, column)
    return refusals


def without_limits(text: Map) -> Map:
    """A copy of a revision's text in which no column has `limits`."""
    for section in ("inputs", "tables"):
        for table, name, _ in _limited_columns(Map(item for item in text.items() if item[0] == section), sound=False):
            text = text.with_value((section, table, "columns", name, "limits"), None)
    return text


def _limited_columns(text: Map, *, sound: bool = True) -> Iterator[tuple[Text, Text, Map]]:
    """Yield the columns that have limits. With `sound`, pass over any whose faults are already reported."""
    for tables in (text.section("inputs"), text.section("tables")):
        for table in tables:
            columns = tables.section(table).section("columns")
            for name in columns:
                column = columns.section(name)
                if "limits" in column and not (sound and (tables[table].broken or column.broken)):
                    yield table, name, column


def _refusal(table: Text, name: Text, column: Map) -> Map:
    limits, place = column["limits"], column.key("limits")
    bounds = [key for key in limits if key in _BROKEN_BY]
    may_be_missing = "default" not in column and (column.says_yes("optional") or column.says_yes("empty"))
    wanted = " and ".join(_in_words(key, limits.texts(key)) for key in bounds)
    refusal = Map(
        {
            like(place, "each"): table,
            like(bounds[-1], "when"): _condition(name, limits, bounds, may_be_missing),
            like(place, "column"): name,
        }
    )
    if "message" not in limits:
        refusal[like(place, "message")] = like(place, f"`{name}` is {{{name}}}, and must be {wanted}.")
    refusal.update(item for item in limits.items() if item[0] in _PASSED_ON)
    return refusal


def _in_words(key: Text, values: list[Text]) -> str:
    return f"{key.replace('_', ' ')} {', '.join(f'{{{value}}}' for value in values)}"


def _condition(name: Text, limits: Map, bounds: list[Text], may_be_missing: bool) -> Text:
    """Write the condition that refuses a value. Each comparison is placed at its limit, to show mistakes there."""
    source, pieces = bounds[0].source, list[_Fragment]()

    def add(text: str, place: Text, *, written: bool = False) -> None:
        if place.source is not source:  # an amendment changed one limit of several
            place, written = bounds[0], False
        last = max(place.start, place.end - 1)
        offsets = place.offsets[:-1] if written else [min(place.start + n, last) for n in range(len(text))]
        pieces.append(_Fragment(text, offsets))

    if may_be_missing:
        add(f"{name} is known and (", bounds[0])
    for key in bounds:
        if key is not bounds[0]:
            add(" or ", key)
        add(f"{name} {_BROKEN_BY[key]} ", key)
        values = limits.texts(key)
        bracketed = key == "one_of" or any(re.search(r"\b(if|otherwise)\b", value) for value in values)
        if bracketed:
            add("(", key)
        for value in values:
            if value is not values[0]:
                add(", ", value)
            add(value, value, written=True)
        if bracketed:
            pieces.append(_Fragment(")", pieces[-1].offsets[-1:]))
    if may_be_missing:
        pieces.append(_Fragment(")", pieces[-1].offsets[-1:]))
    offsets = [offset for piece in pieces for offset in piece.offsets]
    condition = Text.within("".join(piece.text for piece in pieces), source, min(offsets), max(offsets) + 1)
    condition.offsets = [*offsets, offsets[-1] + 1]
    return condition
