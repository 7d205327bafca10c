"""A revision's text with all that it inherits, and with shared columns and limits written out."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from congruo.errors import Problem, closest, suggest
from congruo.fixed import fixed
from congruo.language.source import Text, like
from congruo.messages import listed, say
from congruo.rulesets.constructs import Address, fields_of
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.folders import HEADER, TABLES, OwnText
from congruo.rulesets.loading.translations import limits_message


@fixed(eq=False)
class Consolidated:
    """A revision's whole `text` with its `problems`, and what an amendment of it starts from.

    `documents` are its own and its ancestors', oldest first. `merged` is what they make with the `shared` columns.
    """

    text: Map
    problems: tuple[Problem, ...]
    documents: tuple[Map, ...]
    shared: Map
    merged: Map


@lru_cache(maxsize=512)
def consolidate(written: OwnText, base: Consolidated | None) -> Consolidated:
    """Lay a revision's own text over the one that it amends. Libraries that read the same files share the result.

    A change to a shared column must reach the tables that are inherited, so only then are the ancestors merged again.
    """
    own = written.document
    earlier, shared, merged = (base.documents, base.shared, base.merged) if base else ((), Map(), Map())
    problems = [*written.problems, *(base.problems if base else ())]
    if base and not problems and own.keys().isdisjoint(["columns", *TABLES]):  # the tables stay as they were
        merged = amend(merged, _body(own), problems)
        text = Map((key, base.text[key] if key in TABLES else value) for key, value in merged.items())
        return Consolidated(text, tuple(problems), (*earlier, own), shared, merged)
    new_names = [name for name in own.section("columns") if name not in shared]
    if "columns" in own:
        shared, merged = _shared_columns(shared, own, problems), Map()
        problems += _second_hand(shared)
        replayed: list[Problem] = []
        for document in earlier:
            merged = _amended(merged, document, shared, replayed)
        problems += [problem for problem in replayed if problem.code == "duplicate"]  # caused by new shared limits
    merged = _amended(merged, own, shared, problems)
    problems += _unknown(merged, shared)
    problems += _unused([name for name in new_names if name in shared], own, shared)
    text = _without_limits(_without_contested_aliases(merged, shared))
    return Consolidated(text, tuple(dict.fromkeys(problems)), (*earlier, own), shared, merged)


def _shared_columns(inherited: Map, document: Map, problems: list[Problem]) -> Map:
    if document.get("columns") == "removed":
        return Map()
    shared = amend(inherited, document.section("columns"), problems)
    for name, column in shared.items():
        if isinstance(column, Text):
            shared[name] = Map({like(column, "type"): column})
    return shared


def _body(document: Map) -> Map:
    return Map(item for item in document.items() if item[0] not in (*HEADER, "columns"))


def _amended(base: Map, document: Map, shared: Map, problems: list[Problem]) -> Map:
    """Limits become refusals before the document's own are laid over them, so an amendment may name either."""
    body = _body(document)
    before, after = _limit_refusals(base, []), _limit_refusals(amend(base, body, [], shared=shared), problems)
    if before == after:
        return amend(base, body, problems, shared=shared)
    refusals = Map(base.section("refusals"))
    for code in before:
        if code not in after:
            refusals.pop(code, None)
    for code, refusal in after.items():
        if code not in before and code in document.section("refusals"):
            hint = "Keep one, or give the limits another `code`."
            message = say("`{code}` is also among the `refusals`.", code=code)
            problems.append(Problem("duplicate", message, code.place, hint))
        if refusal != before.get(code):
            refusals.pop(code, None)
            refusals[code] = refusal
    place = next(iter(after or before))
    with_limits = Map({**base, like(place, "refusals"): refusals})
    text = amend(with_limits, body, problems, shared=shared)
    order = dict.fromkeys([*base, *body, *text])
    return Map((text.key(section), text[section]) for section in order if section in text)


def _columns(text: Map) -> Iterator[tuple[Address, Map, Text]]:
    """Yield each declared column's address, the declaration of its table, and its name."""
    for section in TABLES:
        for title in text.section(section):
            table = text.at((section, title))
            yield from (((section, title, "columns", name), table, name) for name in table.section("columns"))


def _without_contested_aliases(text: Map, shared: Map) -> Map:
    """A column that is `like` one of another name inherits no alias that a second column of its table has."""
    owners = {id(shared[name]["aliases"]): name for name in shared if "aliases" in shared.section(name)}
    for section in TABLES:
        for table in text.section(section):
            columns = text.section(section).section(table).section("columns")
            aliases = {name: columns.section(name).texts("aliases") for name in columns}
            claims = Counter(alias for each in aliases.values() for alias in set(map(str.casefold, each)))
            for name in columns:
                if owners.get(id(columns.section(name).get("aliases")), name) != name:
                    kept = [alias for alias in aliases[name] if claims[alias.casefold()] == 1]
                    text = text.with_value((section, table, "columns", name, "aliases"), kept or None)
    return text


def _unknown(text: Map, shared: Map) -> Iterator[Problem]:
    """A column that is still `like` another found none. Its table is marked, so that nothing else is said of it."""
    for address, table, name in _columns(text):
        if (wanted := shared_name(name, table["columns"][name])) and not text.at(address).broken:
            table.broken = True
            hint = suggest(wanted, shared) if shared else "Declare it in the revision's own `columns`."
            message = say("There is no shared column `{wanted}`.", wanted=wanted)
            yield Problem("unknown-name", message, wanted.place, hint)


def _second_hand(shared: Map) -> Iterator[Problem]:
    for name in shared:
        if "like" in shared[name] or shared[name].get("type") == "shared":
            message = say("The shared column `{name}` cannot take after another.", name=name)
            yield Problem("schema", message, name.place, "Give it a `type` of its own.")
            shared[name].broken = True


def _unused(new_names: list[Text], document: Map, shared: Map) -> Iterator[Problem]:
    """Report new shared columns that no table has. In an amendment, one is most likely a misspelt inherited one."""
    used = {shared_name(name, table["columns"][name]) for _, table, name in _columns(document)}
    for name in new_names:
        if name not in used:
            hint: str = say("Write `{name}: shared` among a table's columns, or delete it.", name=name)
            if meant := closest(name, [other for other in shared if other not in new_names]):
                hint = suggest(name, [meant])
            yield Problem("unused", say("No table has the shared column `{name}`.", name=name), name.place, hint)


_KEPT = ("cites", "says")
"""All that a rule or a link keeps when an amendment makes it one of another kind."""


def amend(
    base: Map, amendment: Map, problems: list[Problem], path: tuple[str, ...] = (), shared: Map | None = None
) -> Map:
    """Mappings merge, anything else is replaced, and `removed` deletes.

    The amendment's keys replace the old ones, so a key's file is the revision that last touched it.
    A column that is like one of the `shared` is laid over that, and not over what it was.
    """
    is_columns = len(path) == 3 and path[0] in TABLES and path[2] == "columns"
    changes_kind = bool(_kinds_at(path) & (amendment.keys() - base.keys()))
    entries = {key: (key, value) for key, value in base.items() if not changes_kind or key in _KEPT}
    for key, value in amendment.items():
        old = base.get(key)
        if value == "removed":
            if old is None:
                message = say("There is no `{key}` to remove.", key=key)
                problems.append(Problem("unknown-name", message, key.place, suggest(key, base)))
            entries.pop(key, None)
            continue
        if shared and is_columns and (like := shared_name(key, value)) and like in shared:
            own = value.items() if isinstance(value, Map) else ()
            old, value = shared[like], Map(item for item in own if item[0] != "like")
        if isinstance(value, Map):
            value = amend(old if isinstance(old, Map) else Map(), value, problems, (*path, key), shared)
        entries[key] = (key, value)
    result = Map(entries.values())
    result.broken = base.broken or amendment.broken
    return _reordered(result, problems) if path[-1:] in (("first",), ("every",)) else result


def shared_name(name: Text, column: object) -> Text | None:
    """Return the shared column that a table's column takes after, if any."""
    if column == "shared":
        return name
    like = column.get("like") if isinstance(column, Map) else None
    return like if isinstance(like, Text) else None


def _kinds_at(path: tuple[str, ...]) -> set[str]:
    match path:
        case ("rules", _, _):
            return set(fields_of("rule"))
        case ("inputs" | "tables", _, "links", _):
            return set(fields_of("link"))
    return set()


def _reordered(cases: Map, problems: list[Problem]) -> Map:
    codes = list(cases)
    for code in cases:
        if before := cases.section(code).pop("before", None):  # type: ignore[call-overload]
            if before == code or before not in codes:
                message = say("`{before}` is not a code here.", before=before)
                problems.append(Problem("unknown-name", message, before.place, suggest(before, codes)))
            else:
                codes.remove(code)
                codes.insert(codes.index(before), code)
    return Map((code, cases[code]) for code in codes)


_BROKEN_BY = {"at_least": "<", "above": "<=", "at_most": ">", "below": ">=", "one_of": "not in"}
_PASSED_ON = ("cites", "says", "reading", "message", "hint")


class _Fragment(NamedTuple):
    """A part of a formula that is put together here, with the offset in the file of each character."""

    text: str
    offsets: list[int]


def _limit_refusals(text: Map, problems: list[Problem]) -> Map:
    """Return the refusals of all columns that have limits, by code."""
    refusals = Map()
    for address, declaration, name in _columns(text):
        table, column = text.section(address[0]).key(address[1]), text.at(address)
        if "limits" not in column or declaration.broken or column.broken:  # their faults are already reported
            continue
        limits, place = column["limits"], column.key("limits")
        code = limits.get("code") or like(place, f"bad_{table}_{name}")
        if not limits.keys() & _BROKEN_BY.keys():
            hint = say("Give it one of {limits}, or write `limits: removed`.", limits=listed(_BROKEN_BY))
            message = say("`{name}` has `limits` with no limit.", name=name)
            problems.append(Problem("schema", message, place.place, hint))
        elif code in refusals:
            message = say("`{code}` is the code of the limits of two columns.", code=code)
            hint = say("Give `{table}.{name}` a `code` of its own.", table=table, name=name)
            problems.append(Problem("duplicate", message, name.place, hint))
        else:
            refusals[code] = _refusal(table, name, column)
    return refusals


def _without_limits(text: Map) -> Map:
    """Return a copy of a revision's text in which no column has `limits`."""
    for address, _, _ in _columns(text):
        if "limits" in text.at(address):
            text = text.with_value((*address, "limits"), None)
    return text


def _refusal(table: Text, name: Text, column: Map) -> Map:
    limits, place = column["limits"], column.key("limits")
    bounds = [key for key in limits if key in _BROKEN_BY]
    may_be_missing = "default" not in column and (column.says_yes("optional") or column.says_yes("empty"))
    refusal = Map(
        {
            like(place, "each"): table,
            like(bounds[-1], "when"): _condition(name, limits, bounds, may_be_missing),
            like(place, "column"): name,
        }
    )
    if "message" not in limits:
        refusal[like(place, "message")] = limits_message(name, {key: limits.texts(key) for key in bounds}, place)
    refusal.update(item for item in limits.items() if item[0] in _PASSED_ON)
    return refusal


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
