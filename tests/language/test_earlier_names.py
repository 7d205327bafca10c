"""A file of release 0.1.0 keeps its meaning and its seal, though its names are words of the language."""

import pytest

from congruo.rulesets.identity.seals import seal_of
from tests import toy

WORDS = [
    "year",
    "month",
    "day_of_month",
    "weekday",
    "clock_of",
    "add_months",
    "start_of_month",
    "end_of_month",
    "is_holiday",
    "is_working_day",
    "seconds_between",
    "starts_with",
    "ends_with",
    "contains",
    "average",
    "away_from_zero",
    "unit",
    "units",
    "VERO",
    "FALSO",
    "TRUE",
    "si",
    "SOMMA",
    "media",
    "Sm3",
]

# WORD is a table, a link, a column, a rule and a unit in the first, and a parameter in the second.
AS_TABLE_LINK_COLUMN_AND_RULE = """
    units: {EUR: base, WORD: base}
    inputs:
      WORD:
        columns: {WORD: integer}
      t:
        columns: {x: integer}
        links:
          WORD: {all: WORD, match: []}
    rules:
      WORD:
        y: {cites: act/1, value: 'round(12 EUR / WORD, 0, "up")'}
      t:
        WORD: {cites: act/1, value: sum(WORD.WORD) * x}
        y: {cites: act/1, value: sum(WORD.y) + WORD * 1 EUR}
    outputs:
      t: {columns: y}
"""
AS_PARAMETER = """
    units: {EUR: base}
    parameters:
      WORD: {cites: act/1, value: 3}
    inputs:
      t:
        columns: {x: integer}
    rules:
      t:
        y: {cites: act/1, value: 'round(x * 15 EUR / WORD, 0, "up")'}
    outputs:
      t: {columns: y}
"""
# Without spaces, these look like the unit `EUR/Sm3`.
DIVISIONS = """
    units: {EUR: base, Sm3: base}
    inputs:
      t:
        columns: {Sm3: integer, n_days: integer}
    rules:
      t:
        y: {cites: act/1, value: 'round(12 EUR/Sm3, 0, "up") + round(12 EUR/n_days, 0, "up")'}
    outputs:
      t: {columns: y}
"""


@pytest.mark.parametrize("word", WORDS)
def test_a_word_still_names_anything(word):
    tables = {"t": {"x": [2]}, word: {word: [3]}}
    assert toy.run(AS_TABLE_LINK_COLUMN_AND_RULE.replace("WORD", word), **tables).tables["t"].item() == 12 / 3 + 3 * 2
    assert toy.run(AS_PARAMETER.replace("WORD", word), t={"x": [2]}).tables["t"].item() == 2 * 15 / 3


def test_a_figure_is_still_divided_by_a_column_that_is_spelt_like_a_unit():
    assert toy.run(DIVISIONS, t={"Sm3": [3], "n_days": [4]}).tables["t"].item() == 12 / 3 + 12 / 4


@pytest.mark.parametrize(
    ("rules", "word", "digest_of_the_release"),
    [
        (AS_TABLE_LINK_COLUMN_AND_RULE, "unit", "v1:5e822d3ff795761bd0fdbc8f"),
        (AS_TABLE_LINK_COLUMN_AND_RULE, "average", "v1:27003b8e159fae1c6d9f5115"),
        (AS_PARAMETER, "month", "v1:f3978c13ad60226a10c6aac5"),
        (DIVISIONS, "", "v1:6a0d2e27168f78b1b6cb94cb"),
    ],
    ids=["unit", "average", "month", "divisions"],
)
def test_the_seal_is_the_releases(rules, word, digest_of_the_release):
    library = toy.library(rules.replace("WORD", word))
    assert seal_of(library, library.ruleset("toy").latest).digest.startswith(digest_of_the_release)
