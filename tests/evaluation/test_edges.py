"""Rules unlike the bundled ones, at the edges of links, allocations and queues."""

import gc

import polars as pl
import pytest

import congruo
from congruo import RuleError
from tests import toy

SLOTS = """
    inputs:
      lines: {key: line, columns: {line: text, capacity: integer}}
      bids: {key: bid, columns: {bid: text, line: text, period: integer, wanted: integer}}
    tables:
      slots: {from: lines, series: period, count: 2}
      asks: {from: bids, links: {slot: {one: slots, match: [line, period], required: yes}}}
    rules: {asks: {got: {cites: act/1, allocate: %s, up_to: wanted, order: bid}}}
    outputs: {asks: {columns: got}}
"""
BOOKS = """
    inputs:
      books: {key: book, columns: {book: text}, links: {bids: {all: bids}}}
      bids:
        columns: {book: text, price: integer, fee: {type: integer, optional: yes}}
        links: {home: {one: books, required: yes}}
    rules:
      books:
        best: {cites: act/1, value: highest(bids.price where bids.accepted)}
        is_quoted: {cites: act/1, value: best is known}
      bids:
        accepted: {cites: act/1, admit: price > 0, order: row}
        step: {cites: act/1, value: '%s'}
    outputs: {bids: {columns: step}}
"""
BIDS = {"books": {"book": "X"}, "bids": {"book": "XX", "price": [10, 15], "fee": [None, 2]}}
BASKETS = """
    inputs:
      baskets: {key: basket, columns: {basket: text}, links: {lines: {all: lines}}}
      lines:
        columns: {basket: text, size: {type: integer, optional: yes}, twin: text}
        links: {other: {one: baskets, match: basket = twin}}
    rules: {baskets: {x: {cites: act/1, value: '%s'}}}
    outputs: {baskets: {columns: x}}
"""
LINES = {"baskets": {"basket": "ab"}, "lines": {"basket": "aaab", "size": [1, 2, 3, None], "twin": "bzzz"}}


def values(rules, table, **tables):
    return toy.run(rules, **tables).tables[table].to_series().to_list()


@pytest.mark.parametrize(("amount", "shares"), [("slot.capacity", [100, 100]), ("slot.lines.capacity", [100, 0])])
def test_an_allocation_is_shared_by_the_rows_that_link_to_the_row_it_names(amount, shares):
    bids = {"bid": "AB", "line": "LL", "period": [1, 2], "wanted": [100, 100]}
    assert values(SLOTS % amount, "asks", lines={"line": "L", "capacity": [100]}, bids=bids) == shares


@pytest.mark.parametrize("test", ["home.best is known", "home.is_quoted"])
@pytest.mark.parametrize("moment", ["before", "after"])
def test_what_is_known_at_the_end_of_a_queue_may_be_missing_at_a_turn(test, moment):
    with pytest.raises(RuleError, match="may be missing"):
        toy.run(BOOKS % f"if {test} then price - {moment}(home.best) else 0", **BIDS)


def test_what_a_queue_never_changes_stays_known_at_a_turn():
    step = "if fee is known then before(fee + (home.best otherwise 0)) else 0"
    assert values(BOOKS % step, "bids", **BIDS) == [0, 12]


def test_that_exists_is_known_proves_nothing_of_its_link():
    with pytest.raises(RuleError, match="may be missing"):
        toy.run(BASKETS % 'any(exists(lines.other) is known and lines.other.basket = "a")', **LINES)


def test_count_leaves_out_the_rows_whose_last_link_leads_nowhere():
    assert values(BASKETS % "count(lines.other)", "baskets", **LINES) == [1, 0]


def test_a_fault_in_a_term_counts_only_for_the_rows_that_ask_for_it():
    total = 'if basket = "a" then sum(certain(lines.size)) else 0'
    assert values(BASKETS % total, "baskets", **LINES) == [6, 0]
    with pytest.raises(congruo.InputError, match=r"for baskets basket=b.*`lines.size` is missing"):
        toy.run(BASKETS % "sum(certain(lines.size))", **LINES)


def test_a_request_with_no_usable_row_is_rejected(tmp_path):
    congruo.template("pce-dtf4", tmp_path)
    requests = tmp_path / "requests.csv"
    text = requests.read_text(encoding="utf-8")
    requests.write_text(text.replace("T-105,transaction,ALFA_INJ", "T-105,transaction,ALFA_INX"), encoding="utf-8")
    answers = congruo.run("pce-dtf4", tmp_path, at="2025-03-11T12:00").tables["acknowledgements"]
    answer = answers.row(by_predicate=pl.col("request") == "T-105", named=True)
    assert (answer["outcome"], answer["reason"]) == ("Reject", "unknown_account")


def test_a_queue_leaves_garbage_collection_on(tmp_path):
    congruo.template("pce-dtf4", tmp_path)
    collecting = {}

    def progress(label, done, total):
        collecting[label] = gc.isenabled()

    congruo.run("pce-dtf4", tmp_path, at="2025-03-11T12:00", progress=progress)
    assert collecting["queue"]


def test_a_fault_at_a_turn_counts_only_for_the_rows_that_read_it():
    share = 'before(round((home.best otherwise 0) / (price - 10), 0, "exact"))'
    assert values(BOOKS % f"if price > 10 then {share} else 0", "bids", **BIDS) == [0, 2]
    with pytest.raises(congruo.InputError, match=r"`step` cannot be worked out for bids row=2.*divides by zero"):
        toy.run(BOOKS % share, **BIDS)


def test_a_fault_in_a_running_sum_counts_only_for_the_rows_that_read_it():
    rules = """
        inputs:
          books: {key: book, columns: {book: text}, links: {bids: {all: bids}}}
          bids:
            columns: {book: text, fee: {type: integer, optional: yes}}
            links: {home: {one: books, required: yes}}
        rules:
          books:
            fees: {cites: act/1, value: if book = "X" then sum(certain(bids.fee) where bids.accepted) else 0}
          bids:
            accepted: {cites: act/1, admit: after(home.fees) < 5, order: row}
        outputs: {bids: {columns: accepted}}
    """
    books = {"book": "XY"}
    assert values(rules, "bids", books=books, bids={"book": "XYX", "fee": [3, None, 3]}) == [True, True, False]
    with pytest.raises(congruo.InputError, match=r"`bids.fee` is missing"):
        toy.run(rules, books=books, bids={"book": "XX", "fee": [3, None]})


@pytest.mark.parametrize(("limits", "message"), [([], "`limits` has no row"), ([1, 2], "`limits` has several rows")])
def test_a_link_that_matches_on_nothing_still_needs_one_row(limits, message):
    rules = """
        inputs:
          limits: {columns: {most: integer}}
          bids: {columns: {price: integer}, links: {limit: {one: limits, match: [], required: yes}}}
        outputs: {bids: {columns: price}}
    """
    with pytest.raises(congruo.InputError, match=message):
        toy.run(rules, limits={"most": limits}, bids={"price": [1]})


def test_a_verdict_cannot_read_the_turn_of_a_later_item():
    rules = """
        inputs: {bids: {columns: {price: integer}, links: {others: {all: bids, match: []}}}}
        rules:
          bids:
            ahead: {cites: act/1, value: before(count(others where others.accepted))}
            accepted: {cites: act/1, admit: 'all(others.ahead != 1 where others.row %s row)', order: row}
        outputs: {bids: {columns: accepted}}
    """
    assert values(rules % "<", "bids", bids={"price": [1, 2, 3]}) == [True, True, False]
    with pytest.raises(congruo.InputError, match="for an item whose turn has not come"):
        toy.run(rules % ">", bids={"price": [1, 2, 3]})


def test_a_turn_needs_a_link_that_is_required():
    rules = """
        inputs:
          bids: {key: bid, columns: {bid: text}}
          lines: {columns: {bid: text}, links: {item: {one: bids, required: no}}}
        rules:
          bids: {accepted: {cites: act/1, admit: 'yes', order: bid}}
          lines: {number: {cites: act/1, value: before(1)}}
    """
    with pytest.raises(RuleError, match="belongs to no single queue"):
        toy.run(rules, bids={"bid": "a"}, lines={"bid": "z"})


@pytest.mark.parametrize("apart", ["", "apart: bid"])
def test_a_replay_needs_no_parts_and_its_checks_need_not_name_any(apart):
    body = f"""
        inputs:
          bids: {{key: bid, columns: {{bid: text, sent_at: time}}}}
          checks: {{columns: {{at: time}}}}
        rules: {{bids: {{seen: {{cites: act/1, value: now is known and sent_at <= now}}}}}}
        warnings: {{early: {{cites: act/1, each: bids, when: not seen, message: "{{bid}} is still to come."}}}}
        outputs: {{bids: {{columns: [bid, seen]}}}}
        replay: {{cites: act/1, checks: checks.at, output: bids, columns: seen, {apart}}}
    """
    snapshot = {
        "bids": pl.DataFrame({"bid": ["A"], "sent_at": ["2025-03-12T10:00"]}),
        "checks": pl.DataFrame({"at": ["2025-03-12T09:00", "2025-03-12T10:00"]}),
    }
    tables = congruo.replay("toy", snapshot, rules=toy.library(body)).tables
    assert [(at.hour, bid, seen) for at, bid, seen in tables["history"].rows()] == [(9, "A", False), (10, "A", True)]
    assert tables["warnings"]["message"].to_list() == ["A is still to come."]
