import json
from itertools import count

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import congruo
from congruo.audit.seek.answer import answer_lines
from congruo.audit.seek.search import Search, Sounding
from congruo.audit.seek.seeking import seek_in
from congruo.errors import UsageError
from tests import shop, toy

LOADS = """
units: {kg: base}
inputs:
  loads:
    key: load
    columns: {day: date, load: text, weight: {type: number, unit: kg, places: 1}, at: time, boxes: integer, wet: yes/no}
rules:
  loads:
    tripled: {cites: act/1, value: weight * 3}
    is_exact: {cites: act/1, value: weight = 123.4 kg}
    is_late: {cites: act/1, value: "at >= time_on(day, 12:58)"}
    is_odd: {cites: act/1, value: 'round(boxes / 2, 0, "down") * 2 != boxes and not wet'}
refusals:
  heavy: {cites: act/2, each: loads, when: weight > 1000 kg, message: Too heavy.}
outputs:
  loads: {columns: [day, load, tripled, is_exact, is_late, is_odd]}
"""


def sought(vary, until, toward=None, **changes):
    row = {"day": "2025-03-12", "load": "L", "weight": 500, "at": "2025-03-12T15:00", "boxes": 7, "wet": "no"}
    run = toy.run(LOADS, loads={name: [value] for name, value in (row | changes).items()})._run
    return seek_in(run, f"loads.{vary}", f"loads.{until}", {}, toward=toward)


def text(answer):
    return "\n".join(line.text for line in answer_lines(answer))


def test_how_much_can_still_be_sold():
    """4,850 EUR are allocated, and each MW takes 5 x 1.22 = 6.10 of it: 795.0819 MW."""
    tables = {
        "participants": {"participant": "P", "pce_share": "0.5", "vat_sale": "0.22", "vat_purchase": "0.22"},
        "guarantees": {"participant": "P", "kind": "deposit", "amount": 10000},
        "accounts": {"account": "A", "participant": "P", "kind": "injection"},
        "days": {"flow_day": "2025-03-13", "minutes": 60, "settlement_date": "2025-03-20", "estimated_cct": 5},
        "requests": {"request": "T", "kind": "transaction", "account": "A", "flow_day": "2025-03-13", "period": 1}
        | {"side": "sell", "quantity": 900, "submitted_at": "2025-03-11T10:00"},
    }
    frames = {name: pl.DataFrame(columns) for name, columns in tables.items()}
    until, keys = "acknowledgements.outcome=Accept", {"request": "T"}
    run = congruo.run("pce-dtf4", frames, at="2025-03-11T12:00")._run
    answer = seek_in(run, "requests.quantity", until, keys)
    assert [(each.value, each.outcomes) for each in answer.confirmed] == [
        ("795.081", ["Accept"]),
        ("795.082", ["Reject"]),
    ]
    # 900 x 6.10 = 5,490 is 0.485 of 11,319.587...
    assert seek_in(run, "guarantees.amount", until, keys).value == "11319.59"


def test_the_command_confirms_the_value_and_the_next_step(cli, tmp_path):
    words = ["seek", *shop.on_disk(tmp_path), "--vary", "orders.price", "--until", "orders.refused=", "order=B"]
    code, out, _ = cli(*words)
    assert code == 0
    assert out.startswith("10,710.50 EUR is the nearest value found")
    assert "At 10,710.51 EUR, a whole run gives too_dear. B costs 10,710.51 EUR" in out
    assert "cannot be ruled out" in out
    assert json.loads(cli(*words, "--format", "json").out)["value"] == "10710.5"
    assert "26352" in (tmp_path / "data/orders.csv").read_text()


def test_finding_none_exits_1(cli, tmp_path):
    words = ["seek", *shop.on_disk(tmp_path), "--vary", "vouchers.amount", "--until", "orders.refused=", "order=C"]
    code, out, _ = cli(*words, "--format", "json")
    assert (code, json.loads(out)["value"]) == (1, None)


def test_keys_go_to_the_table_that_has_them_and_every_varied_row_takes_the_value():
    run = shop.run()._run
    answer = seek_in(run, "vouchers.amount", "orders.credit=50", {"order": "A", "customer": "Ann"})
    assert (answer.value, answer.rows, answer.present) == ("50", 2, ["10710.5", "20000"])
    answer = seek_in(run, "vouchers.until", "orders.refused=", {"order": "B", "vouchers.row": "3"})
    assert (answer.value, answer.rows, answer.is_certain) == ("2025-03-12", 1, True)


def test_an_outcome_must_hold_in_all_its_rows():
    assert (
        seek_in(shop.run()._run, "orders.price", "orders.refused=too_dear", {"day": "2025-03-12"}).value == "10710.51"
    )


@pytest.mark.parametrize(
    ("vary", "until", "value", "is_certain"),
    [
        ("weight", "tripled=60.3", "20.1", False),
        ("weight", "is_exact=yes", "123.4", False),
        ("at", "is_late=no", "2025-03-12T12:57:59+01:00", False),
        ("boxes", "is_odd=no", "6", True),
        ("boxes", "is_odd=yes", "7", True),
        ("wet", "is_odd=no", "yes", True),
        ("wet", "is_late=no", None, True),
        ("weight", "tripled=6000", None, False),  # 2,000 kg is refused
    ],
)
def test_each_kind_of_value(vary, until, value, is_certain):
    answer = sought(vary, until)
    assert (answer.value, answer.is_certain) == (value, is_certain)


def test_a_figure_that_no_step_reaches_is_shown_between_its_neighbours():
    answer = sought("weight", "tripled=100")
    assert [(each.value, each.outcomes) for each in answer.confirmed] == [("33.3", ["99.9"]), ("33.4", ["100.2"])]
    assert text(answer).startswith("No value was found")


def test_days_under_different_revisions():
    header = toy.HEADER.replace("always", "{from: 2025-01-01, to: 2025-03-12}")
    later = "format: 1\nrevision: two\namends: one\nin_force: {from: 2025-03-13}\nsourced: published\n"
    rules = toy.library(LOADS, header, two=later + "rules: {loads: {tripled: {value: weight * 4}}}")
    rows = {"day": ["2025-03-12", "2025-03-13"], "load": "AB", "weight": [1, 1], "boxes": [1, 1], "wet": ["no"] * 2}
    run = toy.run(rules, loads=rows | {"at": ["2025-03-12T10:00"] * 2})._run
    assert [seek_in(run, "loads.weight", "loads.tripled=12", {"load": load}).value for load in "AB"] == ["4", "3"]


@pytest.mark.parametrize(
    ("vary", "until", "keys", "words"),
    [
        ("order.price", "orders.refused=", {}, "Did you mean `orders`?"),
        ("orders.credit", "orders.refused=", {}, "cannot be varied"),
        ("orders.day", "orders.refused=", {}, "picks the revision"),
        ("orders.price", "orders.refused", {}, "TABLE.COLUMN=VALUE"),
        ("orders.price", "orders.refused=dear", {}, "`dear`"),
        ("orders.price", "orders.refused=", {"ordr": "B"}, "Did you mean `order`?"),
        ("orders.price", "orders.refused=", {"order": "Z"}, "No row of `orders` has order=Z"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(vary, until, keys, words):
    with pytest.raises(UsageError) as failure:
        seek_in(shop.run()._run, vary, until, keys)
    assert words in str(failure.value)


def searched(test, start):
    search = Search(test, start, range(-(10**9), 10**9), abs(start) // 16 or 1)
    search.run()
    return search


@given(st.integers(-(10**8), 10**8), st.integers(0, 10**6), st.integers(-(10**8), 10**8))
def test_a_range_between_two_ways_of_failing_is_found_at_its_nearer_end(low, width, start):
    high = low + width
    search = searched(lambda n: Sounding(low <= n <= high, (n < low, n > high)), start)
    assert search.best == min(max(start, low), high)
    assert len(search.tried) < 100


@given(st.sets(st.integers(-300, 300), max_size=6))
def test_a_search_is_certain_only_of_the_truly_nearest(passing):
    search = searched(lambda n: Sounding(n in passing, n in passing), 0)
    assert search.best is None or search.best in passing
    if search.is_exhaustive:
        assert abs(search.best) == min(map(abs, passing))


def test_a_row_that_was_replaced_is_not_where_the_search_starts(note_8):
    """The position is -10, so nothing up to 10 MW is cut. 25 MW is in force, and replaced 5."""
    rows = ["A,2025-03-12,1,5,2025-03-11T16:00", "A,2025-03-12,1,25,2025-03-11T17:00"]
    (note_8 / "nominations.csv").write_text("\n".join(["unit,flow_day,period,quantity,registered_at", *rows]))
    (note_8 / "positions.csv").write_text("portfolio,flow_day,period,position\nP,2025-03-12,1,-10\n")
    answer = seek_in(
        congruo.run("dtf22", note_8)._run, "nominations.quantity", "schedules.corrected_by=", {"unit": "A"}
    )
    assert (answer.present, answer.value, answer.is_certain) == (["25"], "10", False)


@pytest.mark.parametrize(
    ("vary", "until", "toward", "value"),
    [
        ("weight", "is_exact=no", "down", "123.5"),
        ("weight", "is_exact=no", "up", "1000"),
        ("weight", "is_exact=yes", "up", None),
        ("at", "is_late=yes", "down", "2025-03-12T12:58:00+01:00"),
        ("at", "is_late=yes", "up", None),
    ],
)
def test_with_a_direction_an_outcome_that_holds_gives_the_furthest_value(vary, until, toward, value):
    assert sought(vary, until, toward).value == value


@settings(max_examples=25, deadline=None)
@given(st.sets(st.integers(0, 30), min_size=1), st.integers(0, 30), st.sampled_from([None, "up", "down"]))
def test_the_answer_is_that_of_brute_force(allowed, boxes, toward):
    rules = LOADS.replace(
        "    tripled:", f"    fits: {{cites: act/1, value: 'boxes in ({str(sorted(allowed))[1:-1]})'}}\n    tripled:"
    )
    row = {"day": "2025-03-12", "load": "L", "weight": 5, "at": "2025-03-12T15:00", "boxes": boxes, "wet": "no"}
    run = toy.run(rules, loads={name: [value] for name, value in row.items()})._run
    answer = seek_in(run, "loads.boxes", "loads.fits=yes", {}, toward=toward)
    step = {"up": 1, "down": -1, None: 0}[toward]
    if step and boxes in allowed:
        expected = next(number for number in count(boxes, step) if number + step not in allowed)
    else:
        ahead = (number for number in allowed if (number - boxes) * step >= 0)
        expected = min(ahead, key=lambda number: abs(number - boxes), default=None)
    distances = [None if number is None else abs(int(number) - boxes) for number in (answer.value, expected)]
    assert distances[0] == distances[1]
    assert answer.is_certain == (expected is not None)
