"""An amendment laid over the revision that it amends."""

from congruo.errors import Problem, suggest
from congruo.language.source import Text
from congruo.messages import say
from congruo.rulesets.constructs import fields_of
from congruo.rulesets.loading.document import Map

_KEPT = ("cites", "says")
"""All that a rule or a link keeps when an amendment makes it one of another kind."""


def amend(
    base: Map, amendment: Map, problems: list[Problem], path: tuple[str, ...] = (), shared: Map | None = None
) -> Map:
    """Mappings merge, anything else is replaced, and `removed` deletes.

    The amendment's keys replace the old ones, so a key's file is the revision that last touched it.
    A column that is like one of the `shared` is laid over that, and not over what it was.
    """
    is_columns = len(path) == 3 and path[0] in ("inputs", "tables") and path[2] == "columns"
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
