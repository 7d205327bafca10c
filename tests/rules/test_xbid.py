"""The MI-XBID proposal on seeded snapshots, through the public API."""

import json
from functools import cache

import pytest

import congruo
from tests.rules.plain_rows import changed, frames, table
from tests.rules.xbid_oracle import Oracle
from tests.rules.xbid_snapshots import ZONES, snapshot

SEEDS = range(9)
every_seed = pytest.mark.parametrize("seed", SEEDS)


@cache
def case(seed):
    given = snapshot(seed)
    return given, congruo.run("mi-xbid", frames(given)), Oracle(given)


def verdicts(result):
    return table(result, "verdicts", "offer", "outcome reason")


@every_seed
def test_the_queue_equals_a_naive_recomputation_after_each_offer(seed):
    _, result, oracle = case(seed)
    assert verdicts(result) == {(o,): ("rejected" if why else "accepted", why) for o, why in oracle.reasons.items()}


@every_seed
def test_margins_equal_the_naive_ones(seed):
    _, result, oracle = case(seed)
    units = table(result, "unit_margins", "unit period", "step_up step_down")
    assert units == {key: oracle.unit_margins(*key) for key in oracle.limits}
    portfolios = table(result, "portfolio_margins", "participant zone period", "step_up step_down")
    for key in ((name, zone, hour) for name in oracle.participants for zone in ZONES for hour in range(1, 26)):
        assert portfolios.get(key, (0, 0)) == oracle.portfolio_margins(*key)


@every_seed
def test_books_bans_and_attributions_equal_the_naive_ones(seed):
    _, result, oracle = case(seed)
    assert table(result, "books", "book_zone offer", "visible_quantity") == oracle.books(ZONES)
    assert sorted(result.tables["forbidden_matches"]["sell_offer", "buy_offer"].rows()) == sorted(
        oracle.forbidden_matches()
    )
    attributions = table(
        result, "attributions", "participant zone period", "side value attributed_to dispatching_users"
    )
    assert attributions == oracle.attributions()


def test_the_snapshots_reach_every_outcome():
    oracles = [case(seed)[2] for seed in SEEDS]
    flaws = {"not_entitled", "no_such_period", "bad_quantity", "gate_not_open", "gate_closed", "price_limit"}
    reasons = {reason for oracle in oracles for reason in oracle.reasons.values()}
    assert reasons == {None, "margin_exceeded", "guarantee_insufficient", *flaws}
    purchases = {a[2] for oracle in oracles for a in oracle.attributions().values() if a[0] == "purchase" and a[1] > 0}
    assert purchases == {"participant", "Terna"}
    assert all(oracle.forbidden_matches() for oracle in oracles)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_a_rejected_offer_uses_up_neither_margin_nor_guarantee(seed):
    given, result, _ = case(seed)
    rejected = {offer for (offer,), (_, reason) in verdicts(result).items() if reason}
    without = congruo.run(
        "mi-xbid", frames(changed(given, offers=[o for o in given.offers if o.offer not in rejected]))
    )
    assert verdicts(without) == {key: verdict for key, verdict in verdicts(result).items() if not verdict[1]}
    for name in ("unit_margins", "portfolio_margins", "forbidden_matches", "books", "attributions"):
        assert without.tables[name].equals(result.tables[name])


def test_the_summary_and_run_json_say_that_they_rest_on_a_proposal(tmp_path):
    result = case(0)[1]
    result.write(tmp_path)
    revisions = json.loads((tmp_path / "run.json").read_text())["revisions"]
    assert {(r["ruleset"], r["sourced"]) for r in revisions} == {("mi-xbid", "proposal"), ("dtf03", "proposal")}
    assert "a proposal, not a rule in force" in " ".join(str(result).split())


@pytest.mark.parametrize(
    ("target", "key"),
    [
        ("unit_margins.step_up", "unit period"),
        ("portfolio_margins.step_down", "participant zone period"),
        ("verdicts.outcome", "offer"),
        ("verdicts.quantity", "offer"),
        ("forbidden_matches.sell_offer", "sell_offer buy_offer"),
        ("books.visible_quantity", "book_zone offer"),
        ("attributions.attributed_to", "participant zone period"),
    ],
)
def test_every_trace_says_that_it_rests_on_a_proposal(target, key):
    result = case(0)[1]
    row = result.tables[target.partition(".")[0]][key.split()].row(0, named=True)
    trace = " ".join(str(result.explain(target, row)).split())
    assert "a proposal, not a rule in force" in trace
    assert "(published)" not in trace
