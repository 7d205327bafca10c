"""Pro rata shares, against fractions worked out the slow way."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from congruo import InputError
from congruo.constructs.pro_rata import REMAINDERS
from congruo.evaluation.partition import obstacle_to_cutting
from tests.evaluation.constructs import mistake, program, results, run


def rule(remainder="largest_fractions", more=""):
    return f"pro_rata: pot.amount, in_proportion_to: size, places: 1, remainder: {remainder}, order: row{more}"


def exact_shares(amount, weights, limits):
    """Share, hold whoever is over, and share again."""
    held = {}
    while free := [n for n in range(len(weights)) if n not in held]:
        rate = Fraction(amount - sum(held.values()), sum(weights[n] for n in free))
        if not (over := {n: limits[n] for n in free if rate * weights[n] > limits[n]}):
            break
        held |= over
    return [held.get(n, rate * weight) for n, weight in enumerate(weights)]


@settings(max_examples=60)
@given(
    st.integers(0, 40),
    st.lists(st.tuples(st.sampled_from("ab"), st.integers(1, 9), st.integers(0, 12)), min_size=1, max_size=9),
    st.sampled_from(list(REMAINDERS)),
)
def test_shares_add_up_and_keep_to_their_limits(amount, rows, remainder):
    who, sizes, caps = zip(*rows, strict=True)
    found = results(rule(remainder, ", up_to: cap"), amount, who=who, size=sizes, cap=caps)
    for pot in set(who):
        shares, weights, limits = (
            [each[n] for n in range(len(rows)) if who[n] == pot] for each in (found, sizes, caps)
        )
        assert sum(shares) == min(amount, sum(limits))
        for share, exact, limit in zip(shares, exact_shares(amount, weights, limits), limits, strict=True):
            assert exact - Fraction(1, 10) < share <= limit
            assert remainder == "first_in_order" or share < exact + Fraction(1, 10)


@pytest.mark.parametrize(
    ("remainder", "expected"),
    [
        ("largest_fractions", "0.1 0.3 0.3 0.3 0"),
        ("one_each_in_order", "0.2 0.3 0.3 0.2 0"),
        ("first_in_order", "0.4 0.2 0.2 0.2 0"),
    ],
)
def test_the_remainder_goes_where_the_rule_says(remainder, expected):
    """A seventh is 0.143 and two sevenths are 0.286, so rounding down leaves 0.3."""
    assert results(rule(remainder), 1, size=[1, 2, 2, 2, 0]) == list(map(Decimal, expected.split()))


def test_only_the_rows_among_take_part():
    shares = "pro_rata: pot.amount, among: rank is known, in_proportion_to: rank, places: 2"
    found = results(f"{shares}, remainder: first_in_order, order: rank desc", 1, rank=[1, None, 2])
    assert found == [Decimal("0.33"), 0, Decimal("0.67")]


@pytest.mark.parametrize(
    ("amount", "sizes", "why"),
    [(1, [0, 0], "a weight of zero"), (1, [1, -1], "row=3.*below zero"), (-1, [1, 1], "below zero")],
)
def test_what_cannot_be_shared_stops_the_run(amount, sizes, why):
    with pytest.raises(InputError, match=why):
        results(rule(), amount, size=sizes)


def test_nothing_to_share_needs_no_weights():
    assert results(rule(), 0, size=[0, 0]) == [0, 0]


@pytest.mark.parametrize(
    ("old", "new", "code", "underlined"),
    [
        ("places: 1", "places: 0", "type", "pot.amount"),
        ("order: row", "order: row, up_to: size * 0.5", "type", "size * 0.5"),
        ("order: row", "order: row, up_to: 3 MW", "unit", "3 MW"),
        ("pot.amount", "size", "type", "size"),
        ("to: size", "to: who", "type", "who"),
        ("to: size", "to: rank", "missing-value", "rank"),
        ("largest_fractions", "largest", "schema", "largest"),
        ("remainder: largest_fractions, ", "", "schema", "result"),
    ],
)
def test_mistakes(old, new, code, underlined):
    assert mistake(rule().replace(old, new))[:2] == (code, underlined)


def test_an_amount_of_no_single_day_crosses_days():
    assert obstacle_to_cutting(program(rule()), "day").reason == "the rule `items.result` looks across days"


def test_a_queue_cannot_change_a_share():
    share = f"    share: {{cites: act/1, {rule(more=', among: result')}}}\n"
    assert mistake("admit: after(share) > 1, order: row", share)[0] == "queue"


def test_a_trace_gives_the_proportion_and_the_remainder():
    result = run(rule(more=", up_to: cap"), 12, size=[9, 1, 2], cap=[2, 9, 9])
    held, last = (result.explain("items.result", {"row": row}) for row in (2, 4))
    assert (held.value, held.remark) == ("2", "held at its limit")
    assert (last.value, last.worked) == ("6.7", 'round((12 - 2) * 2 / 3, 1, "down") + 0.1')
    assert len(str(run(rule(), 5, size=[1] * 500).explain("items.result", {"row": 9})).splitlines()) < 20
