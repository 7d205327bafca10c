"""A revision's text with all that it inherits, and with shared columns and limits written out."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from congruo.errors import Problem, closest, suggest
from congruo.language.source import Text, like
from congruo.messages import say
from congruo.rulesets.loading.amendments import amend, shared_name
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.folders import HEADER
from congruo.rulesets.loading.limits import limit_refusals, without_limits


class Consolidated(NamedTuple):
    """A revision's whole `text`, and what an amendment of it starts from.

    `documents` are its own and its ancestors', oldest first. `merged` is what they make with the `shared` columns.
    """

    text: Map
    documents: tuple[Map, ...]
    shared: Map
    merged: Map


def consolidate(own: Map, base: Consolidated | None) -> tuple[Consolidated, list[Problem]]:
    """Lay a document over the revision that it amends, and return the result with its problems.

    A change to a shared column must reach the tables that are inherited, so only then are the ancestors merged again.
    """
    _, earlier, shared, merged = base or (Map(), (), Map(), Map())
    problems: list[Problem] = []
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
    text = without_limits(_without_contested_aliases(merged, shared))
    return Consolidated(text, (*earlier, own), shared, merged), problems


def _shared_columns(inherited: Map, document: Map, problems: list[Problem]) -> Map:
    if document.get("columns") == "removed":
        return Map()
    shared = amend(inherited, document.section("columns"), problems)
    for name, column in shared.items():
        if isinstance(column, Text):
            shared[name] = Map({like(column, "type"): column})
    return shared


def _amended(base: Map, document: Map, shared: Map, problems: list[Problem]) -> Map:
    """Limits become refusals before the document's own are laid over them, so an amendment may name either."""
    body = Map(item for item in document.items() if item[0] not in (*HEADER, "columns"))
    before, after = limit_refusals(base, []), limit_refusals(amend(base, body, [], shared=shared), problems)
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


def _columns(text: Map) -> Iterator[tuple[Map, Text, Map | Text]]:
    """Each declared column's table, name and declaration."""
    for tables in (text.section("inputs"), text.section("tables")):
        for table in map(tables.section, tables):
            yield from ((table, name, column) for name, column in table.section("columns").items())


def _without_contested_aliases(text: Map, shared: Map) -> Map:
    """A column that is `like` one of another name inherits no alias that a second column of its table has."""
    owners = {id(shared[name]["aliases"]): name for name in shared if "aliases" in shared.section(name)}
    for section in ("inputs", "tables"):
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
    for table, name, column in _columns(text):
        if (wanted := shared_name(name, column)) and not table.section("columns").section(name).broken:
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
    used = {shared_name(name, column) for _, name, column in _columns(document)}
    for name in new_names:
        if name not in used:
            hint: str = say("Write `{name}: shared` among a table's columns, or delete it.", name=name)
            if meant := closest(name, [other for other in shared if other not in new_names]):
                hint = suggest(name, [meant])
            yield Problem("unused", say("No table has the shared column `{name}`.", name=name), name.place, hint)
