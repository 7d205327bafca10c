"""The MI-XBID proposal on seeded snapshots, through the public API."""

import json
from functools import cache

import polars as pl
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


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_the_other_readings_equal_the_naive_ones(seed):
    given, _, by_default = case(seed)
    readings = {"unit_offers": "also_portfolio", "unit_pairs": "allowed"}
    result, oracle = congruo.run("mi-xbid", frames(given), readings=readings), Oracle(given, **readings)
    assert oracle.reasons != by_default.reasons
    assert table(result, "verdicts", "offer", "reason") == {(o,): (why,) for o, why in oracle.reasons.items()}
    assert set(result.tables["forbidden_matches"]["sell_offer", "buy_offer"].rows()) == oracle.forbidden_matches()


def test_the_snapshots_reach_every_outcome():
    oracles = [case(seed)[2] for seed in SEEDS]
    flaws = {"not_entitled", "no_such_period", "bad_quantity", "gate_not_open", "gate_closed", "price_limit"}
    reasons = {reason for oracle in oracles for reason in oracle.reasons.values()}
    assert reasons == {None, "margin_exceeded", "guarantee_insufficient", *flaws}
    purchases = {a[2] for oracle in oracles for a in oracle.attributions().values() if a[0] == "purchase" and a[1] > 0}
    assert purchases == {"participant", "Terna"}
    sales = {a[2] for oracle in oracles for a in oracle.attributions().values() if a[0] == "sale" and a[1] < 0}
    assert sales == {"participant", "Terna"}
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
        values = pl.exclude("clauses")  # a rejected offer's unit can still bring its clause
        assert without.tables[name].select(values).equals(result.tables[name].select(values))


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


@pytest.fixture
def example(tmp_path):
    congruo.template("mi-xbid", tmp_path / "example")
    return tmp_path / "example"


def opening(result, target, **row):
    return " ".join(" ".join(str(result.explain(target, row)).splitlines()[:5]).split())


def test_each_reading_changes_an_outcome_of_the_example(example):
    default = congruo.run("mi-xbid", example)
    other = congruo.run("mi-xbid", example, readings={"unit_offers": "also_portfolio", "unit_pairs": "allowed"})
    assert verdicts(default)["O14",] == ("accepted", None)
    assert verdicts(other) == {**verdicts(default), ("O14",): ("rejected", "margin_exceeded")}
    assert "together have 5 left to buy" in opening(other, "verdicts.outcome", offer="O14")  # 25 less O13's 20
    assert default.tables["forbidden_matches"]["sell_offer"].to_list() == ["O2", "O15"]
    assert other.tables["forbidden_matches"]["sell_offer"].to_list() == ["O2"]


def test_each_finding_has_a_reason_with_its_own_figures(example):
    with (example / "offers.csv").open("a") as file:
        file.write(
            "NO_PORTFOLIO,BETA,NORD,,2025-03-12,19,buy,1,50,2025-03-11T16:00,submitted,\n"
            "NO_UNIT,ALFA,NORD,UP9,2025-03-12,19,buy,1,50,2025-03-11T16:00,submitted,\n"
            "NO_HOUR,ALFA,NORD,,2025-03-12,25,buy,1,50,2025-03-11T16:00,submitted,\n"
            "NOTHING,ALFA,NORD,,2025-03-12,19,buy,0,50,2025-03-11T16:00,submitted,\n"
            "LATE,ALFA,NORD,,2025-03-12,19,buy,1,50,2025-03-12T17:05,submitted,\n"
            "DEAR,ALFA,NORD,,2025-03-12,19,buy,1,10000,2025-03-11T16:00,submitted,\n"
            "NO_LIMITS,ALFA,NORD,UP_GAS_1,2025-03-12,23,buy,1,50,2025-03-11T16:00,submitted,\n"
        )
    result = congruo.run("mi-xbid", example)
    reasons = {
        "O3": "O3 would sell 70 MWh in hour 19, and the portfolio has 50 left to sell",  # 80 + 80 - 60 - 50
        "O7": "O7 needs 8,784.00 EUR of guarantee, with VAT, and BETA has 3,776.00 left.",  # 15,000 - 80 * 115 * 1.22
        "O8": "O8 is made by BETA in NORD, and UP_GAS_1 is held by ALFA in NORD.",
        "O9": "was shut until 2025-03-11 22:30.",
        "NO_PORTFOLIO": "BETA holds no unit there that is priced by zone.",
        "NO_UNIT": "UP9, which is not among the units.",
        "NO_HOUR": "2025-03-12 has no such hour.",
        "NOTHING": "is for 0 MWh, and a quantity must be above zero.",
        "LATE": "trading for hour 19 closed at 2025-03-12 17:00.",
        "DEAR": "between -9,999.00 and 9,999.00.",
        "NO_LIMITS": "UP_GAS_1 has no limits for that hour.",
    }
    for offer, reason in reasons.items():
        assert reason in opening(result, "verdicts.outcome", offer=offer)
    # ALFA's offers are worth 3,780 + 150 + 1,560 + 800 + 450, and hour 17's imbalance 5,600: 15,054.80 with VAT.
    imbalance = opening(result, "attributions.attributed_to", zone="SUD")
    assert "needs 5,490.00 EUR of guarantee, with VAT, and ALFA has 945.20 left." in imbalance
    assert "unit_pairs=allowed would" in opening(result, "forbidden_matches.sell_offer", sell_offer="O15")
    assert "125.00 EUR/MWh on the portfolio" in opening(result, "forbidden_matches.sell_offer", sell_offer="O2")
