"""A snapshot is cut at a boundary between revisions only where that changes no answer."""

import polars as pl
import pytest

import congruo
from tests import toy

JANUARY = "format: 1\nrevision: one\nin_force: {from: 2025-01-01, to: 2025-01-31}\nsourced: published\n"
LATER = """
format: 1
revision: two
amends: one
in_force: {from: 2025-02-01}
sourced: published
parameters:
  fee: {value: 2}
"""
ORDERS = """
inputs:
  accounts:
    key: [account]
    columns: {account: text, budget: integer}
    links: {orders: {all: orders}}
  orders:
    key: [order]
    columns: {order: text, account: text, day: date, cost: integer}
    links:
      owner: {one: accounts, required: yes}
      same_day: {all: orders, match: [account, day]}
      same_account: {all: orders, match: [account]}
parameters:
  fee: {cites: act/1, value: 1}
rules:
  orders:
    due: {cites: act/1, RULE}
outputs:
  dues: {from: orders, columns: [order, due]}
"""


def judge(tmp_path, rule, orders=("a", "b"), **options):
    rules = toy.folder(tmp_path, ORDERS.replace("RULE", rule), JANUARY, two=LATER)
    tables = {
        "accounts": pl.DataFrame({"account": ["X"], "budget": [100]}),
        "orders": pl.DataFrame({"order": orders, "account": "X", "day": ["2025-01-31", "2025-02-01"], "cost": 80}),
    }
    return congruo.run("toy", tables, rules=rules, **options).tables["dues"]["due"].to_list()


@pytest.mark.parametrize(
    ("rule", "dues"),
    [
        ("value: cost + fee", [81, 82]),
        ("value: owner.budget - fee", [99, 98]),
        ("value: sum(same_day.cost) + fee", [81, 82]),
    ],
)
def test_rules_that_keep_to_one_day_run_across_the_boundary(tmp_path, rule, dues):
    assert judge(tmp_path, rule) == dues


@pytest.mark.parametrize(
    ("rule", "dues"),
    [
        ("value: sum(same_account.cost) + fee", [162, 162]),
        ("value: sum(owner.orders.cost) + fee", [162, 162]),
        ("allocate: owner.budget, up_to: cost, order: day", [80, 20]),
    ],
)
def test_rules_that_look_across_days_need_one_revision(tmp_path, rule, dues):
    with pytest.raises(congruo.InputError, match=r"`orders\.due` looks across days") as refusal:
        judge(tmp_path, rule)
    [problem] = refusal.value.problems
    assert (problem.code, "`revision`" in problem.hint) == ("across-revisions", True)
    assert judge(tmp_path, rule, revision="two") == dues


def test_a_key_that_repeats_across_the_boundary_is_refused(tmp_path):
    with pytest.raises(congruo.InputError) as refusal:
        judge(tmp_path, "value: cost + fee", orders=("a", "a"))
    assert [problem.code for problem in refusal.value.problems] == ["duplicate-key"]
