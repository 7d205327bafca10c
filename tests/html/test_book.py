import re

import pytest

from congruo.authoring.scenarios.features import parse_feature
from congruo.errors import RuleError
from congruo.html.book import book
from congruo.language.source import Source
from congruo.rulesets.loading.library import Library
from tests import shop, toy
from tests.html.pages import SHOP, words

LATER = """
format: 1
revision: two
amends: one
in_force: on_request
sourced: proposal
rules: {loads: {carried: {value: weight, reading: Nothing <b>is</b> left behind.}}}
"""
FEATURE = """Feature: Loads
  @act/1
  Scenario: A light load goes whole
    Given the rule set "toy"
"""
MORE = "  act/3: {place: §3, says: Three., not_encoded: It is a preamble.}\n  act/4: {place: §4, says: Four.}\n"


@pytest.fixture(scope="module")
def page():
    files = toy.library(SHOP, two=LATER).files | {"toy/clauses.yaml": (toy.REGISTER + MORE).encode()}
    return book(Library(files, "rules"), parse_feature(Source("loads.feature", FEATURE)))


def beside(page, clause):
    return words("<" + re.search(rf'id="clause/{clause}">.*?(?=<div class="beside"|<h3)', page, re.S)[0])


def test_a_clause_stands_beside_each_revisions_formula_reading_and_scenario(page):
    text = beside(page, "act/1")
    assert "loads.carried toy one value min(weight, limit)" in text
    assert "loads.carried toy two value weight Reading. Nothing <b>is</b> left behind." in text
    assert "loads.reason toy one, two" in text
    assert "one: encoded two: differs from one" in text
    assert "A light load goes whole" in text


def test_a_code_stands_beside_its_own_clause(page):
    assert "loads.reason: heavy toy one, two when weight > limit" in beside(page, "act/2")
    assert "two: as one" in beside(page, "act/2")


def test_an_amendment_shows_the_old_formula_and_the_new(page):
    assert "<del>min(weight, limit)</del> <ins>weight</ins>" in page


def test_gaps_are_shown_and_counted(page):
    assert "It is a preamble." in beside(page, "act/3")
    assert "No rule cites this clause, and no reason is given." in beside(page, "act/4")
    assert "No scenario exercises this clause." in beside(page, "act/2")
    assert "Toy The Act one draft, to be marked published 4 2 1 2 0" in words(page)


def test_rules_that_cannot_run_are_not_offered_for_sign_off():
    with pytest.raises(RuleError, match="wieght"):
        book(toy.library(SHOP.replace("min(weight", "min(wieght")), [])


def test_a_rule_set_is_as_firm_as_its_latest_revision():
    first = toy.HEADER.replace("always", "{from: 2020-01-01, to: 2024-12-31}")
    later = "format: 1\nrevision: two\namends: one\nin_force: {from: 2025-01-01}\nsourced: reconstructed\n"
    assert "Toy The Act two draft, to be marked reconstructed 2" in words(book(toy.library(SHOP, first, two=later), []))


def test_assumptions_stand_apart_from_the_texts_clauses():
    page = book(shop.library(), [])
    assert "The Act one draft, to be marked published 2 2 0 0 2" in words(page)
    assert "A3 Our assumption: no orders after March" in beside(page, "act/assumption/late")
    assert "day > 2025-03-31" in beside(page, "act/assumption/late")
    assert "day > 2025-03-31" not in beside(page, "act/1")


def test_the_index_gives_the_section_of_each_rule_and_code(page):
    assert "carried A1 heavy A2 limit A2 limit_is A2 reason A1" in words(page.partition('id="index"')[2])
