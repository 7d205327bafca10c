import random
import re

import pytest
import yaml

from congruo.authoring.editing.splicing import with_entry
from congruo.errors import UsageError
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library

TEXT = """\
# The heading.
parameters:
  lead:  # why
    value: 57 min  # since 2021
  fee: {value: 1 EUR,   cites: a/1}  # flat

rules:
  long: >-
    a
    + b
# The end.
"""
AWKWARD = ["17:00", "NO", "a: b", "a # b", '"x" = y', "it's", "[1", "a, b", "- 1", "", "a\n  + b", "è 😀", "a\tb", "*a"]


def read(text):
    return yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))


@pytest.mark.parametrize(
    ("address", "value", "old", "new"),
    [
        ("parameters.lead.value", "27 min", "57 min", "27 min"),
        ("parameters.fee.value", "min(a, b)", "1 EUR", "'min(a, b)'"),
        ("parameters.fee.cites", ["a/1", "a/2"], "a/1", "[a/1, a/2]"),
        ("parameters.fee.cites", None, ",   cites: a/1", ""),
        ("parameters.fee.says", "Flat.", "a/1}", "a/1, says: Flat.}"),
        ("parameters.lead.cites", "a/2", "2021\n", "2021\n    cites: a/2\n"),
        ("parameters.fee", None, "fee: {value: 1 EUR,   cites: a/1}  # flat", "# flat"),
        ("rules.long", "c", ">-\n    a\n    + b", "c"),
        ("rules.long", "c\n* d", ">-\n    a\n    + b", "|-\n    c\n    * d"),
        ("tables.t.key", "k", "end.\n", "end.\n\ntables:\n  t:\n    key: k\n"),
    ],
)
def test_only_the_value_changes(address, value, old, new):
    assert with_entry(TEXT, tuple(address.split(".")), value) == TEXT.replace(old, new)


@pytest.mark.parametrize("value", AWKWARD)
@pytest.mark.parametrize("name", ["lead", "fee", "new: one"])
def test_any_text_is_read_back_as_it_was_typed(name, value):
    text = with_entry(TEXT, ("parameters", name, "value"), value)
    assert read(text)["parameters"][name]["value"] == value
    assert all(comment in text for comment in re.findall("#.*", TEXT))


def test_an_edit_that_would_reach_another_entry_is_refused():
    with pytest.raises(UsageError, match="cannot be changed without disturbing"):
        with_entry("a: &x {value: 1}\nb: *x\n", ("a", "value"), "2")


def leaves(data, address=()):
    for name, value in data.items():
        yield from leaves(value, (*address, name)) if isinstance(value, dict) else [(*address, name)]


def test_the_bundled_files_take_edits_anywhere_and_keep_their_comments():
    library, chance = Library.open(bundled("rules")), random.Random(1)
    for path in (path for path in library.files if "/revisions/" in path):
        text = library.source(path).content
        for address in chance.choices(list(leaves(read(text))), k=5):
            value, expected = chance.choice([*AWKWARD, None]), read(text)
            parent = expected
            for name in address[:-1]:
                parent = parent[name]
            parent[address[-1]] = value
            if value is None:
                del parent[address[-1]]
            edited = with_entry(text, address, value)
            assert read(edited) == expected
            assert all(comment in edited for comment in re.findall(r"(?m)(?:^ *|  )(# .*)", text))
