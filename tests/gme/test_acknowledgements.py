import json
import re
from importlib.resources import files
from urllib.parse import unquote
from xml.etree import ElementTree

import polars as pl
import pytest
import xmlschema
from hypothesis import given
from hypothesis import strategies as st

import congruo
from congruo.errors import UsageError
from congruo.gme.acknowledgements import acknowledgement_writers, file_names
from congruo.output.publishing import publish
from congruo.rulesets.loading.library import Library
from tests import shop, toy

SCHEMA = xmlschema.XMLSchema(files("congruo.gme").joinpath("acknowledgement.xsd").read_text(encoding="utf-8"))


def acknowledge(folder, quantities):
    """4,850 EUR of room, and each MW sold takes 5 x 1.22 = 6.10 of it."""
    line = {"kind": "transaction", "account": "A", "flow_day": "2025-03-13", "period": 1, "side": "sell"}
    tables = {
        "participants": {"participant": "P&Q", "pce_share": "0.5", "vat_sale": "0.22", "vat_purchase": "0.22"},
        "guarantees": {"participant": "P&Q", "kind": "deposit", "amount": 10000},
        "accounts": {"account": "A", "participant": "P&Q", "kind": "injection"},
        "days": {"flow_day": "2025-03-13", "minutes": 60, "settlement_date": "2025-03-20", "estimated_cct": 5},
        "requests": {"request": [*quantities], "quantity": [*quantities.values()], "submitted_at": "2025-03-11T10:00"}
        | line,
    }
    result = congruo.run("pce-dtf4", {name: pl.DataFrame(each) for name, each in tables.items()}, at="2025-03-11T12:00")
    publish(folder, acknowledgement_writers(result._run))
    index = json.loads((folder / "acknowledgements.index.json").read_bytes())["requests"]
    assert sorted(path.name for path in folder.iterdir()) == sorted([*index.values(), "acknowledgements.index.json"])
    for name in index.values():
        SCHEMA.validate(str(folder / name))
    return {request: ElementTree.parse(folder / name).getroot() for request, name in index.items()}


def test_each_request_is_answered_with_its_reason_and_clause(tmp_path):
    answers = acknowledge(tmp_path, {"T-1": 500, "T-2": 400, "T-3": 200})
    said = [(each.findtext("Outcome"), each.findtext("AvailableAfter")) for each in answers.values()]
    assert said == [("Accept", "1800"), ("Reject", "1800"), ("Accept", "580")]
    assert [[reason.get("code") for reason in each.iter("Reason")] for each in answers.values()] == [
        [],
        ["guarantee_insufficient"],
        [],
    ]
    clauses = [clause.text for clause in answers["T-2"].iter("Clause")]
    assert clauses[0] == "DTF 4 rev. 06 PCE §4.1, equation 2"
    assert {"DTF 4 rev. 06 PCE §4.3, equation 4", "DTF 4 rev. 06 PCE §4.4.1, equation 5"} <= set(clauses)
    assert answers["T-2"].findtext("Notify") == "P&Q"
    assert "GME did not issue it" in (tmp_path / "T-2.xml").read_text(encoding="utf-8")


def test_an_overtaken_request_gets_no_file_and_a_late_one_cites_our_assumption(tmp_path):
    """The example has the prices of 11 March, whose results were due at 12:58 on the 10th."""
    congruo.template("pce-dtf4", tmp_path / "data")
    (tmp_path / "data/requests.csv").write_text(
        "request,kind,account,flow_day,period,side,quantity,submitted_at\n"
        "EARLY,transaction,ALFA_INJ,2025-03-11,1,sell,1,2025-03-10T12:57\n"
        "LATE,transaction,ALFA_INJ,2025-03-11,1,sell,1,2025-03-10T12:58\n"
    )
    result = congruo.run("pce-dtf4", tmp_path / "data", at="2025-03-11T12:00")
    publish(tmp_path / "out", acknowledgement_writers(result._run))
    assert [path.name for path in (tmp_path / "out").glob("*.xml")] == ["LATE.xml"]
    clauses = [clause.text for clause in ElementTree.parse(tmp_path / "out/LATE.xml").iter("Clause")]
    assert "Our assumption: a day closes with the MGP's results, or for a bid with its gate" in clauses
    assert not any("DTF 4" in clause for clause in clauses)


def test_a_later_run_leaves_no_answer_of_an_earlier_one(tmp_path):
    acknowledge(tmp_path, {"T-1": 1, "T-2": 1})
    assert list(acknowledge(tmp_path, {"T-3": 1})) == ["T-3"]


def test_any_name_stays_text_and_stays_in_the_folder(tmp_path):
    names = [
        "../up",
        "a/b",
        "a\\b",
        "..",
        "CON",
        "nul.txt",
        "t1",
        "x" * 400,
        "<a>&amp;]]>",
        "è",
        "a\rb",
        "a\x01b",
    ]
    answers = acknowledge(tmp_path / "out", dict.fromkeys(names, 1))
    requests = [answers[name].find("Request") for name in names]
    assert [unquote(each.get("exact", "")) or each.text for each in requests] == names
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


@given(st.sets(st.text(max_size=90) | st.text("aA._/", max_size=3) | st.sampled_from(["con", "Com1", "lpt9.a"])))
def test_file_names_are_portable_and_distinct_in_any_letter_case(requests):
    names = [name.lower() for name in file_names(list(requests))]
    assert len(set(names)) == len(requests)
    assert all(re.fullmatch(r"(?!(con|com1|lpt9)\.)[a-z0-9][a-z0-9_~-]{0,79}\.xml", name) for name in names)


def test_the_schema_refuses_another_outcome(tmp_path):
    answer = acknowledge(tmp_path, {"T-1": 1})["T-1"]
    answer.find("Outcome").text = "Maybe"
    assert not SCHEMA.is_valid(answer)


def test_a_rule_set_that_answers_no_requests_is_refused(note_8):
    with pytest.raises(UsageError, match="dtf22 has no `acknowledgements`"):
        acknowledgement_writers(congruo.run("dtf22", note_8)._run)


ASSUMING = """
inputs:
  requests: {columns: {request: text, day: date, outcome: text}}
rules:
  requests:
    reason: {cites: act/1, first: {late: {cites: act/assumption/late, when: 'outcome = "Reject"'}}}
outputs:
  acknowledgements: {from: requests, columns: [request, outcome, reason], clauses: reason}
"""


def test_an_assumption_is_named_as_ours_and_a_request_that_is_not_judged_gets_no_answer(tmp_path):
    rules = toy.library(ASSUMING).files | {"toy/clauses.yaml": (toy.REGISTER + shop.ASSUMPTIONS).encode()}
    requests = {"request": "AB", "day": ["2025-03-12"] * 2, "outcome": ["not_judged", "Reject"]}
    publish(tmp_path, acknowledgement_writers(toy.run(Library(rules, "rules"), requests=requests)._run))
    [answer] = tmp_path.glob("*.xml")
    assert answer.name == "B.xml"
    assert ElementTree.parse(answer).findtext("Clause") == "Our assumption: no orders after March"


def test_a_file_that_goes_to_two_parties_holds_neithers_guarantee(tmp_path):
    congruo.template("pce-dtf4", tmp_path / "data")
    (tmp_path / "data/requests.csv").write_text(
        "request,kind,account,flow_day,period,side,quantity,submitted_at,counterparty\n"
        "BOTH,confirmation,ALFA_INJ,2025-03-13,1,sell,1,2025-03-11T09:00,BETA\n"
        "OWN,transaction,ALFA_INJ,2025-03-13,1,sell,1,2025-03-11T09:01,BETA\n"
    )
    result = congruo.run("pce-dtf4", tmp_path / "data", at="2025-03-11T12:00")
    publish(tmp_path / "out", acknowledgement_writers(result._run))
    both, own = (ElementTree.parse(tmp_path / f"out/{name}.xml") for name in ("BOTH", "OWN"))
    assert (both.findtext("Notify"), both.findtext("AvailableAfter")) == ("ALFA;BETA", None)
    assert (own.findtext("Notify"), bool(own.findtext("AvailableAfter"))) == ("ALFA", True)
