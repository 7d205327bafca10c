"""Carries and running totals, against plain Python."""

from datetime import date
from decimal import Decimal

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import congruo
from congruo import InputError
from congruo.evaluation.partition import obstacle_to_cutting
from tests import toy
from tests.evaluation.constructs import library, mistake, program, results, run

RAMP = "carry: 'clamp(size, previous - cap, previous + cap)', start: pot.amount, within: who, order: rank desc"
ROWS = st.lists(
    st.tuples(st.sampled_from("ab"), st.integers(-90, 90), st.integers(0, 4), st.none() | st.integers(1, 3)),
    min_size=1,
    max_size=12,
)


@settings(max_examples=30)
@given(ROWS)
def test_a_ramp_follows_its_own_result_in_each_group(rows):
    who, tenths, caps, ranks = zip(*rows, strict=True)
    sizes = [Decimal(size) / 10 for size in tenths]
    expected, last = {}, {"a": Decimal("2.5"), "b": Decimal("2.5")}
    for n in sorted(range(len(rows)), key=lambda n: -(ranks[n] or 0)):
        expected[n] = last[who[n]] = max(last[who[n]] - caps[n], min(sizes[n], last[who[n]] + caps[n]))
    found = results(RAMP, "2.5", who=who, size=sizes, cap=caps, rank=ranks)
    assert found == [expected[n] for n in range(len(rows))]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("running_total: size, order: row", [4, 5, 7, 15]),
        ("running_total: size, order: row desc, within: who", [6, 9, 2, 8]),
        ("running_total: size, start: cap * 100, order: row, within: who", [104, 101, 106, 109]),
        ("carry: rank otherwise previous, start: rank, order: row", [None, 7, 7, 9]),
        ("carry: if previous is known then previous + 1 else rank, start: rank, order: row", [None, 7, 8, 9]),
        ("carry: 'round(previous / 2, 1, \"up\")', start: 10, order: row", [5, 2.5, Decimal("1.3"), Decimal("0.7")]),
        ("carry: previous + sum(pot.items.size), start: 0, order: row", [6, 15, 21, 30]),
        ("carry: previous + 1 day, start: day, order: row", [date(2025, 3, day) for day in (13, 14, 15, 16)]),
        (
            """carry: 'if size > 3 then "on" else if size < 2 and previous = "on" then "off" else previous',"""
            """ start: '"off"', order: row""",
            ["on", "off", "off", "on"],
        ),
    ],
)
def test_what_can_be_carried(rule, expected):
    assert results(rule, who=list("abab"), size=[4, 1, 2, 8], rank=[None, 7, None, 9]) == expected


def test_a_table_with_no_rows_has_no_results():
    assert results(RAMP, size=[]) == []


def test_a_fault_counts_only_in_a_row_that_reaches_it():
    formula = 'if cap = 0 then previous else previous + sum(round(pot.items.size / cap, 0, "up"))'
    assert results(f"carry: '{formula}', start: 0, order: row", cap=[1, 0, 1]) == [3, 3, 6]
    with pytest.raises(InputError, match=r"`result` cannot be worked out for items row=4.*divides by zero"):
        results("carry: 'round(previous / cap, 0, \"up\")', start: 5, order: row", cap=[1, 1, 0])


@pytest.mark.parametrize(
    ("rule", "code", "underlined"),
    [
        ("carry: previous * 0.99, start: 1, order: row", "carry", "previous * 0.99"),
        ("carry: size, start: 1, order: row", "carry", "size"),
        ("carry: count(pot.items where pot.items.size > previous), start: 0, order: row", "carry", None),
        ("carry: result + 1, start: 0, order: row", "cycle", "result"),
        ("carry: previous + 1, start: missing, order: row", "type", "missing"),
        ("carry: previous + 1, start: rank, order: row", "missing-value", "previous"),
        ("carry: previous + 1, start: previous, order: row", "unknown-name", "previous"),
        ("carry: previous + 1, order: row", "schema", "result"),
        ("""carry: 'if previous = "of" then "on" else previous', start: '"off"', order: row""", "unknown-code", None),
        ("running_total: size, start: 5 MW, order: row", "unit", "5 MW"),
        ("running_total: who, order: row", "type", "who"),
        ("running_total: size, order: row, within: rank", "missing-value", "rank"),
    ],
)
def test_mistakes(rule, code, underlined):
    found = mistake(rule)
    assert found[0] == code
    assert underlined in (None, found[1])


def test_previous_is_an_ordinary_name_outside_a_carry():
    other = "    previous: {cites: act/1, value: size * 2}\n"
    assert results(library("running_total: previous, order: row", other), size=[1, 2]) == [2, 6]
    assert mistake("carry: previous + 1, start: 0, order: row", other)[:2] == ("duplicate", "previous")


def test_a_queue_may_read_a_carry_that_it_does_not_change():
    total = "    total: {cites: act/1, running_total: TERM, order: row}\n"
    used = "    used: {cites: act/1, value: sum(pot.items.total where pot.items.result)}\n"
    rule = "admit: after(used) <= 5, order: row"
    assert results(library(rule, total.replace("TERM", "size") + used), size=[1, 2, 1]) == [True, True, False]
    code, _, message = mistake(rule, total.replace("TERM", "if result then size else 0") + used)
    assert (code, message) == ("queue", "`items.total` changes as `result` admits items, and only formulas may.")


@pytest.mark.parametrize(
    ("within", "crosses"),
    [("", True), (", within: who", True), (", within: day", False), (", within: [who, day]", False)],
)
def test_a_carry_crosses_days_unless_it_is_within_them(within, crosses):
    obstacle = obstacle_to_cutting(program(f"running_total: size, order: row{within}"), "day")
    assert (obstacle is not None) == crosses


BIDS = """
inputs:
  bids:
    key: bid
    columns: {bid: text, day: date, sent_at: time}
tables:
  days: {group: bids, by: day}
  checks: {from: days, series: n, count: 6}
rules:
  checks:
    at: {cites: act/1, value: 'time_on(day, 09:00) + n * 1 h'}
  bids:
    result: {cites: act/1, order: bid, RULE}
outputs:
  out: {from: bids, columns: [bid, day, result]}
replay: {cites: act/1, checks: checks.at, output: out, columns: result, apart: APART}
"""


@pytest.mark.parametrize("apart", ["day", "[bid, day]"])
@pytest.mark.parametrize(
    ("rule", "hours"),
    [
        ("within: day, running_total: if now is known and sent_at <= now then 1 else 0", [10, 11, 14]),
        ("within: day, start: sent_at, carry: if now is known and now > previous then sent_at else previous", [10, 11]),
    ],
)
def test_a_replay_sees_a_change_that_is_carried_from_another_row(tmp_path, apart, rule, hours):
    """The checks are hourly from 10:00. A is sent at 10:30 and B at 13:30."""
    rules = toy.folder(tmp_path, BIDS.replace("RULE", rule).replace("APART", apart))
    bids = pl.DataFrame({"bid": ["A", "B"], "day": "2025-03-12", "sent_at": ["2025-03-12T10:30", "2025-03-12T13:30"]})
    history = congruo.replay("toy", {"bids": bids}, rules=rules).tables["history"]
    assert [at.hour for at in history.filter(bid="B")["check_at"]] == hours


def test_a_trace_shows_the_last_few_rows_of_thousands():
    result = run("running_total: size, order: row", size=[2] * 5000)
    trace = result.explain("items.result", {"row": 5001})
    assert (trace.value, trace.worked) == ("10000", "9998 + 2")
    assert [step.value for step in trace.children[-1].children] == ["9998", "9996", "9994", ""]
    assert "and 4,996 more before these" in str(trace)
    assert len(str(trace).splitlines()) < 15
    assert "and 3,999 more before these" in str(result.explain("items.result", {"row": 5001}, full=True))


def test_a_full_trace_of_one_carry_on_another_shows_each_row_once():
    rules = library("running_total: inner, order: row", "    inner: {cites: act/1, running_total: size, order: row}\n")
    steps = list(run(rules, size=[1] * 200).explain("items.result", {"row": 201}, full=True).walk())
    assert steps[0].value == str(200 * 201 // 2)
    assert len(steps) < 5 * 200


def test_a_trace_reaches_back_to_the_start():
    trace = run(RAMP, 5, size=[9, 9]).explain("items.result", {"row": 3})
    assert trace.worked == "clamp(9, 6 - 1, 6 + 1)"
    first, start = trace.children[-1].children
    assert (first.remark, start.formula, start.value) == ("clamp(9, 5 - 1, 5 + 1)", "pot.amount", "5")


def test_the_new_words_remain_names():
    words = ["carry", "start", "within", "previous", "running_total", "pro_rata", "places", "bands", "band_of", "over"]
    rules = f"""
    inputs:
      bands:
        columns: {{{", ".join(f"{word}: integer" for word in words)}}}
    rules:
      bands:
        remainder: {{cites: act/1, value: {" + ".join(words)}}}
    outputs:
      carry: {{from: bands, columns: remainder}}
    """
    assert toy.run(rules, bands={word: [1] for word in words}).tables["carry"].rows() == [(10,)]
