"""A revision's text with all that it inherits, and with shared columns and limits written out."""

from collections import Counter
from collections.abc import Iterator, Sequence

from congruo.errors import Problem, closest, suggest
from congruo.language.source import Text, like
from congruo.messages import say
from congruo.rulesets.loading.amendments import amend, shared_name
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.folders import HEADER
from congruo.rulesets.loading.limits import limit_refusals, without_limits


def consolidate(documents: Sequence[Map]) -> tuple[Map, list[Problem]]:
    """Return the whole text of the last document, and its problems. Each document amends the one before it.

    The shared columns are settled first, so that a change to one reaches the tables that are inherited.
    """
    *earlier, own = documents
    problems: list[Problem] = []
    shared = Map()
    for document in earlier:
        shared = _shared_columns(shared, document, [])
    new_names = [name for name in own.section("columns") if name not in shared]
    shared = _shared_columns(shared, own, problems)
    problems += _second_hand(shared)
    text = Map()
    replayed: list[Problem] = []
    for document in earlier:
        text = _amended(text, document, shared, replayed)
    problems += [problem for problem in replayed if problem.code == "duplicate"]  # new shared limits can cause these
    text = _amended(text, own, shared, problems)
    problems += _unknown(text, shared)
    problems += _unused([name for name in new_names if name in shared], own, shared)
    _drop_contested_aliases(text, shared)
    return without_limits(text), problems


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


def _drop_contested_aliases(text: Map, shared: Map) -> None:
    """A column that is `like` one of another name inherits no alias that a second column of its table has."""
    claims = Counter(
        (id(table), alias)
        for table, name, _ in _columns(text)
        for alias in {each.casefold() for each in table.section("columns").section(name).texts("aliases")}
    )
    for table, name, column in _columns(text):
        if not isinstance(column, Map) or "aliases" not in column:
            continue
        if any(column["aliases"] is shared.section(other).get("aliases") for other in shared if other != name):
            if kept := [alias for alias in column.texts("aliases") if claims[id(table), alias.casefold()] == 1]:
                column[column.key("aliases")] = kept
            else:
                del column[column.key("aliases")]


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
