"""Links, groups, pairs, series, allocation and queues, each against plain Python."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from congruo import InputError
from tests import toy

ITEMS = """
    inputs:
      items:
        columns: {who: text, size: integer, rank: {type: integer, optional: yes}}
        links: {pot: {one: pots, required: yes}, kin: {all: items, match: who}, biggest: %s}
      pots:
        key: who
        columns: {who: text, amount: integer}
        links: {items: {all: items}}
"""
LATEST = "{latest: items, match: who, where: biggest.size < size, order: [biggest.size, biggest.rank desc]}"
ROWS = st.lists(st.tuples(st.sampled_from("ab"), st.integers(0, 9), st.none() | st.integers(1, 3)), max_size=12)
POTS = {"who": "ab", "amount": [12, 20]}


def rules(more):
    return toy.library(ITEMS % LATEST + more)


def output(library, rows):
    items = {name: [row[n] for row in rows] for n, name in enumerate(["who", "size", "rank"])}
    return toy.run(library, items=items, pots=POTS).tables["out"].rows()


def rank(row):
    """A missing value is the lowest."""
    return row[2] or 0


@settings(max_examples=30)
@given(ROWS)
def test_latest_takes_the_last_that_qualifies(rows):
    library = rules("""
    rules: {items: {found: {cites: act/1, value: biggest.row}}}
    outputs: {out: {from: items, columns: found}}
    """)
    expected = []
    for who, size, _ in rows:
        smaller = [(r[1], -rank(r), n + 2) for n, r in enumerate(rows) if r[0] == who and r[1] < size]
        expected.append((max(smaller)[2] if smaller else None,))
    assert output(library, rows) == expected


@settings(max_examples=30)
@given(ROWS)
def test_an_allocation_fills_each_row_in_turn(rows):
    library = rules("""
    rules: {items: {share: {cites: act/1, allocate: pot.amount, among: size != 5, up_to: size, order: rank desc}}}
    outputs: {out: {from: items, columns: share}}
    """)
    left, expected = {"a": 12, "b": 20}, [(0,)] * len(rows)
    for n, (who, size, _) in sorted(enumerate(rows), key=lambda item: -rank(item[1])):
        if size != 5:
            expected[n] = (min(size, left[who]),)
            left[who] -= expected[n][0]
    assert output(library, rows) == expected


@pytest.mark.parametrize("test", ["<", "<=", ">", ">=", "!="])
@settings(max_examples=15)
@given(ROWS)
def test_a_pair_has_each_two_rows_that_match_and_compare(test, rows):
    library = rules(f"""
    tables: {{out: {{pair: {{one: items, other: items}}, match: who, where: other.size {test} one.size, key: [x, y]}}}}
    rules: {{out: {{x: {{cites: act/1, value: one.row}}, y: {{cites: act/1, value: other.row}}}}}}
    outputs: {{out: {{columns: [x, y]}}}}
    """)
    holds = {"<": int.__lt__, "<=": int.__le__, ">": int.__gt__, ">=": int.__ge__, "!=": int.__ne__}[test]
    numbered = list(enumerate(rows, 2))
    assert output(library, rows) == [
        (x, y) for x, a in numbered for y, b in numbered if a[0] == b[0] and holds(b[1], a[1])
    ]


@settings(max_examples=20)
@given(ROWS)
def test_a_group_of_a_series_is_sorted_by_its_key(rows):
    library = rules("""
    tables:
      steps: {from: items, series: step, count: size}
      out: {group: steps, by: [step, who]}
    rules: {out: {n: {cites: act/1, value: count(steps)}}}
    outputs: {out: {columns: [step, who, n]}}
    """)
    steps = [(step + 1, who) for who, size, _ in rows for step in range(size)]
    assert output(library, rows) == [(*key, steps.count(key)) for key in sorted(set(steps))]


@pytest.mark.parametrize(
    ("used", "naive"),
    [
        ("sum(items.size where items.taken)", lambda sizes, amount: sum(sizes)),
        ("5 * count(items where items.taken)", lambda sizes, amount: 5 * len(sizes)),
        ("if any(items.taken and items.size > 6) then 99 else 0", lambda sizes, amount: 99 * any(s > 6 for s in sizes)),
        ("2 * (highest(items.size where items.taken) otherwise 0)", lambda sizes, amount: 2 * max(sizes, default=0)),
        (
            "sum(min(items.size, amount - 8) where items.taken)",
            lambda sizes, amount: sum(min(s, amount - 8) for s in sizes),
        ),
    ],
)
@settings(max_examples=15)
@given(ROWS)
def test_a_queue_equals_recomputing_after_each_item(used, naive, rows):
    library = rules(f"""
    rules:
      pots:
        left: {{cites: act/1, value: 'amount - ({used})'}}
      items:
        had: {{cites: act/1, value: before(pot.left)}}
        taken: {{cites: act/1, admit: after(pot.left) >= 0, among: size != 1, order: rank}}
    outputs: {{out: {{from: items, columns: [had, taken]}}}}
    """)
    amounts, taken, expected = {"a": 12, "b": 20}, {"a": [], "b": []}, [None] * len(rows)
    for n, (who, size, _) in sorted(enumerate(rows), key=lambda item: rank(item[1])):
        fits = size != 1 and naive([*taken[who], size], amounts[who]) <= amounts[who]
        expected[n] = (amounts[who] - naive(taken[who], amounts[who]), fits)
        taken[who] += [size] * fits
    assert output(library, rows) == expected


def test_whole_numbers_and_decimals_mix_in_defaults_and_turns():
    library = toy.library("""
        inputs: {t: {columns: {x: {type: integer, default: 2}, y: text}, links: {kin: {all: t, match: []}}}}
        rules:
          t:
            free: {cites: act/1, value: if sum(kin.x where kin.ok) > 2 then -1 else 0.5}
            left: {cites: act/1, value: after(free)}
            ok: {cites: act/1, admit: left >= 0, order: row}
        outputs: {t: {columns: [x, left]}}
    """)
    assert toy.run(library, t={"y": "ab"}).tables["t"].rows() == [(2, Decimal("0.5")), (2, -1)]


def test_a_dangling_name_is_refused_at_its_cell():
    with pytest.raises(InputError, match="items, row 3, column who: No row of `pots` has who=c"):
        output(rules("\n    outputs: {out: {from: items, columns: who}}"), [("a", 1, 1), ("c", 1, 1)])


def test_a_link_to_one_row_refuses_several():
    library = toy.library("""
        inputs: {t: {columns: {who: text}, links: {twin: {one: t, match: who}}}}
        rules: {t: {other: {cites: act/1, value: twin.row}}}
        outputs: {t: {columns: other}}
    """)
    with pytest.raises(InputError, match="Several rows of `t` have who=a"):
        toy.run(library, t={"who": "aba"})


def test_a_series_that_is_too_long_is_refused():
    library = rules("\n    tables: {out: {from: items, series: n, count: size}}\n    outputs: {out: {columns: n}}")
    with pytest.raises(InputError, match="a series takes 0 to 100,000 rows"):
        output(library, [("a", 10**12, 1)])


def test_a_sum_that_would_wrap_around_is_refused():
    library = toy.library("""
        inputs: {t: {columns: {x: {type: number, places: 1}}, links: {kin: {all: t, match: []}}}}
        rules: {t: {total: {cites: act/1, value: sum(kin.x * kin.x * 90000000)}}}
        outputs: {t: {columns: total}}
    """)
    assert toy.run(library, t={"x": [10**14]}).tables["t"]["total"].to_list() == [Decimal(9 * 10**35)]
    with pytest.raises(InputError, match="the result is too large"):
        toy.run(library, t={"x": [10**14] * 4})
