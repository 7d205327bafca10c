"""The file that lists mutants which no scenario can notice, each with why."""

from typing import NamedTuple

from congruo.errors import Place, Problem, RuleError
from congruo.language.source import Source, Text
from congruo.rulesets.loading.document import Map, load

FILES = "equivalent*.yaml"
"""A user's list stands beside ours, so that an upgrade can replace ours."""
_FIELDS = ("entry", "edit", "why")


class Equivalent(NamedTuple):
    entry: str
    edit: str
    why: str
    place: Place


def read_equivalents(source: Source) -> dict[tuple[str, str], Equivalent]:
    document, problems = load(source)
    items = document.get("mutants") or []
    if document.get("format") != "1" or set(document) - {"format", "mutants"} or not isinstance(items, list):
        message, hint = "This is not a list of equivalent mutants.", "Write `format: 1`, then the list `mutants:`."
        raise RuleError(Problem("schema", message, source.place(0, 1), hint))
    found: dict[tuple[str, str], Equivalent] = {}
    for item in items:
        first = next(iter(item), None) if isinstance(item, Map) else item
        place = (first if isinstance(first, Text) else document.key("mutants")).place
        if not isinstance(item, Map) or set(item) != set(_FIELDS) or not all(map(_is_said, item.values())):
            hint = "`congruo mutate` prints the first two for each survivor."
            problems.append(Problem("schema", "A mutant takes an `entry`, an `edit` and a `why`.", place, hint))
            continue
        entry, edit, why = (" ".join(item[name].split()) for name in _FIELDS)
        if (entry, edit) in found:
            hint = f"The first is on line {found[entry, edit].place.line}; keep one."
            problems.append(Problem("duplicate", "This mutant is listed twice.", place, hint))
        found[entry, edit] = Equivalent(entry, edit, why, place)
    if problems:
        raise RuleError(*problems)
    return found


def _is_said(value: object) -> bool:
    return isinstance(value, Text) and bool(value)
