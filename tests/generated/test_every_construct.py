"""Whatever is added to the language must join the generator. docs/contributing.md says where."""

import json
import re
from functools import cache
from pathlib import Path

import congruo
from congruo.language.checker import USAGES
from congruo.language.rounding import DIRECTIONS
from tests.generated.cases import draw

ENGINE = Path(congruo.__file__).parent
NOT_GENERATED = {
    "prose, and how results are shown": "reading hint column why size charts kind for_each along",
    "how a header is spelt": "aliases",
    "where an amendment puts a code": "before",
    "the clause register and the example": "example not_encoded",
}
"""Keys of rule files that decide no value."""


@cache
def documents():
    return [document for seed in range(80) for document in draw(seed).documents().values()]


def parts(node):
    """Every mapping and every text in a document."""
    if isinstance(node, dict | str):
        yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from parts(child)


def written():
    return " ".join({part for part in parts(documents()) if isinstance(part, str)})


def schema():
    [path] = ENGINE.rglob("schema.json")
    return json.loads(path.read_text(encoding="utf-8"))


def test_every_function_is_generated():
    assert set(USAGES) - set(re.findall(r"(\w+)\(", written())) == set()


def test_every_direction_of_rounding_is_generated():
    assert set(DIRECTIONS) - set(re.findall(r'"(\w+)"\)', written())) == set()


def test_every_word_and_symbol_of_the_grammar_is_generated():
    grammar = re.sub(r"//.*|: /.*", "", (ENGINE / "language" / "grammar.lark").read_text(encoding="utf-8"))
    assert set(re.findall(r'"([^"]+)"', grammar)) - set(re.findall(r"\w+|[<>!]=|\S", written())) == set()


def test_every_type_of_column_is_generated():
    generated = {part.get("type") for part in parts(documents()) if isinstance(part, dict)}
    assert set(schema()["$defs"]["type"]["enum"]) - generated == {"removed"}


def test_every_key_of_a_rule_file_is_generated():
    declared = {key for part in parts(schema()) if isinstance(part, dict) for key in part.get("properties", ())}
    generated = {key for part in parts(documents()) if isinstance(part, dict) for key in part}
    assert declared - generated - {"format", *" ".join(NOT_GENERATED.values()).split()} == set()
