"""One file checked against the JSON Schema, with each failure placed and put in plain words."""

import json
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from congruo.errors import Problem, RuleError, suggest
from congruo.language.source import Source, Text
from congruo.messages import say
from congruo.rulesets.constructs import Family, Schema, kinds
from congruo.rulesets.loading.document import Map, load

if TYPE_CHECKING:  # a command whose rules are cached checks no file, and is spared the import
    from jsonschema import ValidationError


@cache
def whole_schema() -> Schema:
    """Return the schema of rule files: schema.json, with the fields that each construct brings."""
    schema: Schema = json.loads(Path(__file__).with_name("schema.json").read_text(encoding="utf-8"))
    for family in get_args(Family):
        for kind in kinds(family).values():
            for name, field in kind.fields.items():
                schema["$defs"][family]["properties"].setdefault(name.removesuffix("?"), field)
    return schema


def schema_file() -> bytes:
    """Return the whole schema as the one file that editors read."""
    return (json.dumps(whole_schema(), indent=2, ensure_ascii=False) + "\n").encode()


@cache
def fields_holding(*definitions: str) -> frozenset[str]:
    """Return the fields that the schema says hold a `formula`, a `condition`, or a list of `formulas`."""
    wanted = [f"#/$defs/{definition}" for definition in definitions]

    def within(schema: Schema) -> Iterator[str]:
        for name, inner in schema.items():
            if isinstance(inner, dict):
                yield from [name] if inner.get("$ref") in wanted else within(inner)

    return frozenset(within(whole_schema()))


def formula_fields() -> frozenset[str]:
    """Return every field that holds one formula. Seals have a list of their own, which must never change."""
    return fields_holding("formula", "condition")


@lru_cache(maxsize=1024)
def read(source: Source, kind: str) -> tuple[Map, tuple[Problem, ...]]:
    """Read a `ruleset`, `register`, `revision` or `sections` file, and return it with its problems.

    A fault inside one entry of a revision only marks that entry as broken, so that the others are still checked.
    """
    document, problems = load(source)
    fatal = False
    for failure in _validator(kind).iter_errors(document):
        path = list(failure.absolute_path)
        where, entry = Text.within("", source, 0, 0), None
        node: Any = document
        for depth, part in enumerate(path):
            where = node.key(part) if isinstance(node, Map) else where
            node = node[part]
            if depth == (2 if path[0] == "rules" else 1) and isinstance(node, Map):
                entry = node
        problems += _describe(failure, where)
        is_body = kind in ("revision", "sections") and path[:1] not in (["in_force"], ["edition"], ["replay"])
        if entry is not None and is_body and (entry is not node or failure.validator == "additionalProperties"):
            entry.broken = True
        else:
            fatal = True
    problems = sorted(set(problems), key=position)
    if fatal:
        raise RuleError(*problems)
    return document, tuple(problems)


def position(problem: Problem) -> tuple[Any, ...]:
    return (*(getattr(problem.place, name, 0) for name in ("file", "line", "column")), problem.message)


@cache
def _validator(kind: str) -> Any:
    """References are resolved here, once: jsonschema's own look-ups would take most of a small run."""
    from jsonschema import Draft202012Validator

    definitions = whole_schema()["$defs"]

    def resolve(node: Any) -> Any:
        if not isinstance(node, dict):
            return node
        target = resolve(definitions[node["$ref"].rpartition("/")[2]]) if "$ref" in node else {}
        return target | {key: resolve(value) for key, value in node.items() if key != "$ref"}

    return Draft202012Validator(resolve(definitions[kind]))


def _describe(failure: "ValidationError", name: Text) -> Iterator[Problem]:
    found: Any = failure.instance
    schema: Any = failure.schema
    place = (found if isinstance(found, Text) and found else name).place
    fields = "object" in schema.get("type", "") and "array" not in schema["type"]
    match failure.validator:
        case "additionalProperties":
            for key in found:
                if key not in schema["properties"]:
                    hint = suggest(key, schema["properties"])
                    if found[key] == "":
                        hint = "Inside { }, a comma ends a value: put a value that holds one in quotes."
                    yield Problem("schema", say("`{key}` is not a field here.", key=key), key.place, hint)
        case "required":
            for key in schema["required"]:
                if key not in found:
                    message = say("`{key}` is missing here.", key=key)
                    yield Problem("schema", message, place, say("Add a line `{key}: ...`.", key=key))
        case _ if found == "":
            message = say("`{name}` has no value.", name=name)
            yield Problem("schema", message, place, "Give it one, or indent what belongs to it.")
        case "enum":
            choices = [choice for choice in schema["enum"] if isinstance(choice, str) and choice != "removed"]
            written = found if isinstance(found, str) else ""
            message = say("`{written}` is not a choice for `{name}`.", written=written or "...", name=name)
            yield Problem("schema", message, place, suggest(written, choices))
        case "pattern" if not fields:
            yield Problem("schema", say("`{found}` is not allowed here.", found=found), place, schema["description"])
        case _ if fields:
            hint = "Put them on indented lines below it, each as `name: value`."
            if isinstance(found, str) and "value" in schema.get("properties", {}):
                hint = "Put `cites: ...` and `value: ...` on indented lines below it."
            yield Problem("schema", say("`{name}` needs named entries.", name=name), place, hint)
        case _:
            hint = "Put it in quotes if it starts with `[` or `{`, or holds `: `."
            yield Problem("schema", say("`{name}` needs a plain value.", name=name), place, hint)
