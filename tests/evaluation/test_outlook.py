"""An outlook follows one snapshot into the future."""

import json
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from textwrap import dedent

import polars as pl
import pytest

import congruo
from congruo.evaluation.replays import outlook
from congruo.html import overview as page
from tests import toy

AT = "2025-03-11T12:00"
TABLES = {
    "participants": "participant,pce_share,vat_sale,vat_purchase\nP,1,0,0",
    "accounts": "account,participant,kind\nI,P,injection",
    "days": "flow_day,minutes,settlement_date,estimated_cct\n2025-03-13,60,2025-03-20,10\n2025-03-28,60,2025-04-03,10",
    "guarantees": "participant,kind,amount,valid_from,valid_to\n"
    "P,bank,6000,,2025-03-16\nP,deposit,4000,,2025-03-30\nP,bank,500,2025-03-25,",
    "requests": "request,kind,account,flow_day,period,side,quantity,submitted_at,status\n"
    "R1,transaction,I,2025-03-13,1,sell,300,2025-03-10T09:00,registered\n"
    "R2,transaction,I,2025-03-28,1,sell,200,2025-03-11T09:00,submitted\n"
    "R3,transaction,I,2025-03-28,2,sell,500,2025-03-11T10:00,submitted",
    "payments": "participant,settlement_date,amount,booked_on\nP,2025-03-20,3000,2025-03-20",
}


def write(folder, **changes):
    for name, text in (TABLES | changes).items():
        (folder / f"{name}.csv").write_text(text + "\n")
    return folder


@pytest.fixture(scope="module")
def rules():
    return congruo.Rules()


def test_the_guarantee_follows_expiries_and_payments_while_the_verdicts_stand(tmp_path, cli):
    """R1 and R2 use 3,000 and 2,000, and R3 is rejected. 97% of each guarantee counts.

    A run on 17 March would reject R2 after the event, and one on 20 March would find nothing in use.
    17 and 31 March are Mondays, and the clocks change on the 30th.
    """
    code, out, _ = cli("outlook", "pce-dtf4", write(tmp_path), "--at", AT, "--format", "json", "--strict")
    [found] = json.loads(out)["outlooks"]
    [row] = found["rows"]
    levels = [9700 - 5000] * 6 + [3880 - 5000] * 3 + [3880 - 2000] * 5 + [4365 - 2000] * 6 + [485 - 2000] * 4
    days = [str(date(2025, 3, 11) + timedelta(n)) for n in range(24)]
    assert [(each["day"], Decimal(each["level"])) for each in row["days"]] == list(zip(days, levels, strict=True))
    assert (code, found["complete"], found["to"], row["first_short"]) == (1, True, "2025-04-03", "2025-03-17")
    assert row["post"] == [{"amount": "1154.64", "by": "2025-03-14"}, {"amount": "1561.86", "by": "2025-03-28"}]


def test_a_dip_within_one_day_is_seen(tmp_path, rules):
    """From 10:00 to 15:00 on the 12th, a sale of 1,000 MWh uses 10,000 of the 9,700 that count. 300 / 0.97 = 309.28."""
    requests = (
        "request,kind,account,flow_day,period,side,quantity,submitted_at,status\n"
        "S,transaction,I,2025-03-28,1,sell,1000,2025-03-12T10:00,registered\n"
        "B,transaction,I,2025-03-28,1,buy,1000,2025-03-12T15:00,registered"
    )
    write(tmp_path, requests=requests, payments="participant,settlement_date,amount")
    [found] = rules.run("pce-dtf4", tmp_path, at=AT).outlook("2025-03-13").to_dict()["outlooks"]
    [row] = found["rows"]
    assert [Decimal(each["level"]) for each in row["days"]] == [9700, -300, 9700]
    assert row["post"] == [{"amount": "309.28", "by": "2025-03-11"}]
    assert "Each day has the worst level that it reaches at any time." in found["assumes"]


def test_a_larger_amount_that_is_due_sooner_takes_the_place_of_a_notices():
    course = outlook.Course({})
    course.needs(outlook.Posting(Decimal(100), datetime(2025, 3, 14, 10, 30, tzinfo=UTC)))
    course.needs(sooner := outlook.Posting(Decimal(200), date(2025, 3, 12)))
    assert course.postings == [sooner]


def test_the_report_has_the_sentences_the_chart_and_the_assumptions(tmp_path, rules, monkeypatch):
    (tmp_path / "in").mkdir()
    result = rules.run("pce-dtf4", write(tmp_path / "in"), at=AT)
    result.write_report(tmp_path / "report.html")
    section = (tmp_path / "report.html").read_text("utf-8").partition('id="outlook"')[2].partition("</section>")[0]
    assert "P is first short on 2025-03-17, at -1,120.00 EUR. Post 1,154.64 EUR by 2025-03-14." in section
    assert "by 2025-03-28. The outlook below has more." in (tmp_path / "report.html").read_text("utf-8")
    assert "<svg" in section
    assert "none is renewed" in section
    monkeypatch.setattr(page, "MOST_ROWS", 1)
    [shown] = page.shown_outlooks(result._run)
    assert "too large for a page" in shown.gaps[0]
    assert shown.rows[0][1].startswith("P is not short in what was judged.")


def test_a_day_that_the_rules_would_refuse_ends_the_outlook_as_incomplete(tmp_path, rules):
    """With a price for 13 March and no schedules, its exposure would vanish when the results come."""
    write(tmp_path, prices="flow_day,period,zone,price\n2025-03-13,1,PUN,100")
    answer = rules.run("pce-dtf4", tmp_path, at=AT).outlook("2025-03-14")
    assert not answer.passed
    assert "The outlook stops at 2025-03-12: The exposure of 2025-03-13 is now actual" in " ".join(str(answer).split())


STOCK = """
parameters:
  reserve: {cites: act/1, value: 0}
inputs:
  shops: {key: shop, columns: {shop: text}, links: {lots: {all: lots}}}
  lots: {columns: {shop: text, size: integer, arrives: time, best_before: date}}
rules:
  shops:
    stock:
      cites: act/1
      value: sum(lots.size where lots.arrives <= now and FRESH) - reserve
outputs:
  shops: {columns: [shop, stock]}
findings:
  empty: {says: shops with no stock, output: shops, when: stock <= 0, show: shop, explain: stock}
outlooks:
  stock: {says: Stock, finding: empty, level: stock, until: lots.best_before}
"""
LOTS = {
    "shop": ["S", "S"],
    "size": [5, 7],
    "arrives": ["2025-03-01T08:00", "2025-03-14T15:00"],
    "best_before": ["2025-03-13", "2025-03-20"],
}


def stock(tmp_path, fresh, **revisions):
    header = toy.HEADER.replace("always", "{from: 2025-01-01}")
    rules = toy.folder(tmp_path, STOCK.replace("FRESH", fresh), header, **revisions)
    (rules / "toy/ruleset.yaml").write_text(toy.MANIFEST.replace("judged_by: day", "judged_by: now"))
    result = congruo.run(
        "toy", {"shops": pl.DataFrame({"shop": ["S"]}), "lots": pl.DataFrame(LOTS)}, rules=rules, at=AT
    )
    return [int(each["level"]) for each in result.outlook().to_dict()["outlooks"][0]["rows"][0]["days"]]


@pytest.mark.parametrize(
    ("fresh", "evaluations"), [("date_of(now) <= lots.best_before", 2), ("date_of(now) - 1 day < lots.best_before", 19)]
)
def test_any_rule_set_has_the_same_days_whether_or_not_its_thresholds_are_known(
    tmp_path, monkeypatch, fresh, evaluations
):
    """The shop is empty on the morning of the 14th."""
    made, evaluation = [], outlook.Evaluation
    monkeypatch.setattr(outlook, "Evaluation", lambda *arguments: made.append(1) or evaluation(*arguments))
    assert stock(tmp_path, fresh) == [5, 5, 5, 0, 7, 7, 7, 7, 7, 7]
    assert len(made) == evaluations


def test_a_revision_that_comes_into_force_takes_over(tmp_path):
    later = """
    format: 1
    revision: two
    amends: one
    in_force: {from: 2025-03-18}
    sourced: published
    parameters:
      reserve: {value: 3}
    """
    assert stock(tmp_path, "date_of(now) <= lots.best_before", two=dedent(later)) == [5, 5, 5, 0, 7, 7, 7, 4, 4, 4]


def test_wrong_requests_are_refused(tmp_path, note_8, cli):
    assert "dtf22 has no outlook." in cli("outlook", "dtf22", note_8, "--at", AT).err
    (tmp_path / "in").mkdir()
    done = cli("outlook", "pce-dtf4", write(tmp_path / "in"), "--at", AT, "--until", "2025-03-01")
    assert (done.code, "--until is earlier than --at." in done.err) == (2, True)
