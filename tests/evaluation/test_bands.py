"""Tables of bands: their edges, and their gaps and overlaps."""

import pytest

from tests.evaluation.constructs import library, mistake, results, run

SIZES = ["-0.1", "0", "9.9", "10", "10.1", "20", "20.1"]


def bands(written, of="size"):
    return f"band_of: {of}, bands: {{{written}}}"


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("a: {at_most: 10}, b: {above: 10}", "a a a a b b b"),
        ("b: {at_least: 10}, a: {below: 10}", "a a a b b b b"),
        ("a: {at_most: 10}, b: {at_least: 10.1}", "a a a a b b b"),
        ("a: {at_least: 0, below: 10}, b: {at_least: 10, at_most: 10}, c: {above: 10, at_most: 20}", "- a a b c c -"),
        ("a: {above: 0, below: 20}", "- - a a a - -"),
    ],
)
def test_each_limit_falls_on_the_side_that_its_word_says(written, expected):
    assert [name or "-" for name in results(bands(written), size=SIZES)] == expected.split()


def test_a_value_is_a_formula_that_is_worked_out_only_in_its_band():
    written = "none: {at_most: 0, value: 0}, some: {above: 0, value: 'round(12 / cap, 0, \"up\")'}"
    assert results(bands(written, "cap"), cap=[0, 5]) == [0, 3]


def test_limits_may_be_parameters_and_dates():
    rule = bands("winter: {at_most: last}, summer: {at_least: last + 1 day}", "day")
    rules = library(rule, "parameters: {last: {cites: act/1, value: 2025-03-31}}")
    assert results(rules, day=["2025-03-31", "2025-04-01"]) == ["winter", "summer"]


def test_a_long_table():
    written = ", ".join(f"b{n}: {{at_least: {n}, below: {n + 1}, value: {n * n}}}" for n in range(300))
    assert results(bands(written), size=["0.5", "150", "299.9", "300"]) == [0, 22500, 89401, None]


@pytest.mark.parametrize(
    ("rule", "code", "underlined", "words"),
    [
        (bands("a: {at_most: 10}, b: {at_least: 11}"), "bands", "11", "gap between the bands `a` (at most 10) and `b`"),
        (bands("a: {below: 10}, b: {above: 10.0}"), "bands", "10.0", "gap"),
        (bands("a: {at_most: 10}, b: {at_least: 10.0}"), "bands", "10.0", "overlap"),
        (bands("a: {at_least: 1}, b: {at_least: 2}"), "bands", "2", "overlap"),
        (bands("a: {below: 1}, b: {below: 2}"), "bands", "b", "overlap"),
        (bands("a: {at_least: 5, below: 3}"), "bands", "3", "No value is at least 5 and below 3"),
        (bands("a: {at_most: cap}"), "bands", "cap", "must be fixed"),
        (bands("a: {at_most: 1 MW}"), "unit", "1 MW", "mixes"),
        (bands("a: {at_most: 1, below: 2}"), "schema", "below", "does not go with"),
        (bands("a: {value: 1}"), "schema", "a", "no limits"),
        (bands("a: {at_most: 1, value: 1}, b: {above: 1}"), "schema", "b", "no `value`"),
        (bands("a: {at_most: 1, value: 1}, b: {above: 1, value: 2 MW}"), "unit", "2 MW", "mixes"),
        (bands("a: {to: 1}"), "schema", "to", "not a field"),
        (bands(""), "schema", "bands", "no bands"),
        (bands("a: {at_most: 1}", "who"), "type", "who", "text"),
        (bands("a: {at_most: 1}", "rank"), "missing-value", "rank", "may be missing"),
    ],
)
def test_mistakes(rule, code, underlined, words):
    found = mistake(rule)
    assert found[:2] == (code, underlined)
    assert words in found[2]


def test_bands_follow_the_state_of_a_queue():
    """The third item would bring the pot to 11, where the fee is too high."""
    more = f"""\
  pots:
    used: {{cites: act/1, value: sum(items.size where items.result)}}
    fee: {{cites: act/1, {bands("low: {at_most: 10, value: used}, high: {above: 10, value: 99}", "used")}}}
"""
    rules = library("admit: after(pot.fee) < 50, order: row", more)
    assert results(rules, size=[4, 4, 3, 2]) == [True, True, False, True]


def test_a_trace_names_the_band_and_cites_its_clause():
    result = run(
        bands("a: {at_least: 0, at_most: 10, value: 1}, b: {above: 10, value: size * 2, cites: act/2}"), size=[12, -1]
    )
    inside, outside = (result.explain("items.result", {"row": row}) for row in (2, 3))
    assert (inside.worked, [clause.id for clause in inside.clauses]) == ("12 * 2", ["act/2"])
    assert (inside.children[0].name, inside.children[0].remark) == ("b", "size is above 10")
    assert (outside.value, outside.remark) == ("missing", "size is in no band")
