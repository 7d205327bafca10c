"""Whatever is added to the language must join the generator. docs/contributing.md says where."""

import re
from functools import cache
from pathlib import Path

import congruo
from congruo.language.checker import USAGES
from congruo.language.rounding import DIRECTIONS
from congruo.rulesets.loading.schema import whole_schema
from tests.generated.cases import draw

ENGINE = Path(congruo.__file__).parent
NOT_GENERATED = {
    "prose, and how results are shown": "reading hint column why size for charts kind for_each along",
    "what is added up, or followed into the future": "totals finding sum outlooks level until post deadline calendar "
    "keep expects assumes",
    "how a header is spelt, and which days are read": "aliases follows_days",
    "a column declared as another is": "like",
    "which cells are refused or doubted": "limits one_of code period_of lasts",
    "which clauses, counts and warnings are reported": "citations applies left_out throughout gap every_day unless",
    "where an amendment puts a code, and which revision it may drop or replace": "before repeals corrects",
    "which rule set a revision adds to": "extends",
    "the clause register and the example": "example not_encoded available_from",
    "the texts": "edition follows file sha256 digest changes old new encoded no_effect anchors checked",
}
"""Keys of rule files that decide no value."""


def parts(node):
    """Every mapping and every text in a document."""
    if isinstance(node, dict | str):
        yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from parts(child)


@cache
def drawn(seed):
    return list(parts(list(draw(seed).documents().values())))


def never_drawn(wanted, found_in):
    """`found_in` gives what a part of a rule set holds. Seeds are drawn only until everything has turned up."""
    wanted = set(wanted)
    for seed in range(500):
        if wanted:
            wanted -= {found for part in drawn(seed) for found in found_in(part)}
    return wanted


def matching(pattern):
    return lambda part: re.findall(pattern, part) if isinstance(part, str) else ()


def test_every_function_is_generated():
    assert not never_drawn(USAGES, matching(r"(\w+)\("))


def test_every_direction_of_rounding_is_generated():
    assert not never_drawn(DIRECTIONS, matching(r'"(\w+)"\)'))


def test_every_word_and_symbol_of_the_grammar_is_generated():
    grammar = re.sub(r"//.*|: /.*", "", (ENGINE / "language" / "grammar.lark").read_text(encoding="utf-8"))
    assert not never_drawn(re.findall(r'"([^"]+)"', grammar), matching(r"\w+|[<>!]=|\S"))


def test_every_type_of_column_is_generated():
    types = set(whole_schema()["$defs"]["type"]["enum"]) - {"removed"}
    assert not never_drawn(types, lambda part: [part.get("type")] if isinstance(part, dict) else ())


def test_every_key_of_a_rule_file_is_generated():
    keys = {key for part in parts(whole_schema()) if isinstance(part, dict) for key in part.get("properties", ())}
    keys -= {"format", *" ".join(NOT_GENERATED.values()).split()}
    assert not never_drawn(keys, lambda part: part if isinstance(part, dict) else ())
