"""One small table of items in pots, for tests of rules that read other rows."""

import pytest

from congruo import RuleError
from congruo.rulesets.programs import program_for
from tests import toy

TABLES = """\
units: {MW: base}
inputs:
  pots:
    key: who
    columns: {who: text, amount: {type: number, places: 1}}
    links: {items: {all: items}}
  items:
    columns:
      who: text
      day: date
      size: {type: number, places: 1}
      cap: integer
      rank: {type: integer, optional: yes}
    links: {pot: {one: pots, required: yes}}
outputs:
  out: {from: items, columns: result}
"""


def library(rule, more="", **revisions):
    """`rule` holds the fields of `items.result`. `more` goes on at the level of that rule, or above it."""
    return toy.library(f"{TABLES}rules:\n  items:\n    result: {{cites: act/1, {rule}}}\n{more}", **revisions)


def program(rule, more=""):
    rules = library(rule, more)
    return program_for(rules, rules.ruleset("toy").revisions["one"])


def run(rules, amount=0, **columns):
    count = len(next(iter(columns.values())))
    usual = {"who": "a", "day": "2025-03-12", "size": 1, "cap": 1}
    items = {name: [value] * count for name, value in usual.items()} | columns
    rules = library(rules) if isinstance(rules, str) else rules
    return toy.run(rules, items=items, pots={"who": "ab", "amount": [amount, amount]})


def results(rules, amount=0, **columns):
    return run(rules, amount, **columns).tables["out"]["result"].to_list()


def mistake(rule, more=""):
    """The one problem in a rule: its code, the text that it underlines, and its message."""
    with pytest.raises(RuleError) as failure:
        program(rule, more)
    [problem] = failure.value.problems
    place = problem.place
    return problem.code, place.text[place.column - 1 :][: place.length], problem.message
