import json
from decimal import Decimal

import pytest

import congruo
from congruo.errors import InputError
from tests.gme.desk import DAY, SENT, TABLES, answer, message, program
from tests.workbench.days import write


@pytest.fixture
def day(tmp_path):
    return lambda files: write(tmp_path / "day", TABLES | files)


def requested(result):
    return result.tables["schedules"]["requested"].to_list()


@pytest.mark.parametrize("name", ["to send.xml", "nominations.csv", "MSG0001"])
def test_a_program_message_is_read_as_nominations_whatever_it_is_called(day, name):
    result = congruo.run("dtf22", day({name: SENT}))
    assert requested(result) == [12, Decimal("-12.5")]
    assert result.scope["complete"]
    trace = str(result.explain("schedules.requested", {"period": 2}, full=True))
    assert f"{name}, transaction 2" in trace
    assert name in result.manifest["inputs"]


def test_a_messages_time_is_in_utc_and_its_operator_is_the_participant(day):
    # Period 1 starts at 23:00 UTC on the 11th, so that its gate is shut by then and open at 21:00 UTC.
    files = {
        "1.xml": message(program(), program(OperatorCode="OE2"), at="21:00:00Z"),
        "2.xml": message(program(Qty=5), at="23:00:00Z"),
    }
    folder = day(files)
    assert congruo.run("dtf22", folder).tables["registrations"]["reason"].to_list() == [
        None,
        "not_entitled",
        "gate_closed",
    ]
    assert len(congruo.run("dtf22", folder, at="2025-03-11T21:59").tables["registrations"]) == 0
    assert len(congruo.run("dtf22", folder, at="2025-03-11T22:00").tables["registrations"]) == 2


def test_messages_add_to_the_table_and_go_by_name_and_then_by_transaction(day):
    files = {
        "nominations.csv": f"unit,flow_day,period,quantity,registered_at\nUP_A,{DAY},2,-3,2025-03-11 15:00\n",
        "B.xml": message(program(Qty=2), program(Qty=3)),
        "a.xml": message(program(Qty=1), program(Interval=2, OperationType="REVOKE", Qty=7)),
    }
    result = congruo.run("dtf22", day(files))
    assert result.tables["registrations"].select("row", "period").rows() == [(2, 2), (3, 1), (4, 2), (5, 1), (6, 1)]
    assert requested(result) == [3, 0]


def test_what_a_layout_says_of_hourly_rows_does_not_spread_a_message(day):
    files = {
        "nominations.csv": f"unit,flow_day,period,quantity,registered_at\nUP_A,{DAY},1,4,2025-03-11 15:00\n",
        "margins.csv": f"unit,flow_day,period,step_up,step_down\nUP_A,{DAY},1,30,30\n",
        "layout.yaml": "nominations: {period_minutes: 60}\nmargins: {period_minutes: 60}\n",
        "m.xml": message(program(Interval=2, Qty=9)),
    }
    assert requested(congruo.run("dtf22", day(files))) == [4, 9, 4, 4]


def test_every_value_that_breaks_the_guides_patterns_is_named(day):
    wrong = [{"Qty": "1.5"}, {"Qty": "1000"}, {"Qty": "-1"}, {"Qty": None}, {"Interval": 101}, {"Direction": "X"}]
    wrong += [{"FlowDate": "2025-02-30"}, {"UnitId": "U" * 17}, {"OperationType": "sub"}, {"Price": 3}]
    with pytest.raises(InputError) as refusal:
        congruo.run("dtf22", day({"m.xml": message(*(program(**each) for each in wrong))}))
    found = [(str(each.place), each.message.split("`")[1]) for each in refusal.value.problems]
    assert found == [(f"m.xml, transaction {n}", next(iter(each))) for n, each in enumerate(wrong, 1)]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (message(program(UnitId="&u;"), prolog='<!DOCTYPE Message [<!ENTITY u "UP_A">]>'), "entities"),
        (message(program(), prolog='<!DOCTYPE Message SYSTEM "units.csv">'), "outside reference"),
        (message('<include xmlns="http://www.w3.org/2001/XInclude" href="units.csv"/>'), "outside reference"),
        (SENT[:-30], "cut short"),
        (message(program(), at="15:00:00"), "`MessageTime` is `15:00:00`"),
        (message(program() + program()), "more than its one"),
    ],
    ids=["entity", "document type", "inclusion", "cut", "no zone", "two in one"],
)
def test_an_unsound_message_is_refused(day, content, words):
    with pytest.raises(InputError, match=words):
        congruo.run("dtf22", day({"m.xml": content}))


def test_other_messages_are_listed_and_only_an_unknown_kind_is_a_gap(day, cli, tmp_path):
    folder = day({"m.xml": SENT, "bid.xml": message("<Offer/>"), "ack.xml": message(answer(1))})
    result = congruo.run("dtf22", folder)
    assert result.scope["complete"]
    assert [each["name"] for each in result.scope["unused"]] == [
        "`ack.xml` (FunctionalAcknowledgement)",
        "`bid.xml` (Offer)",
    ]
    result.write_record(tmp_path / "run.zip")
    assert cli("verify", tmp_path / "run.zip").code == 0
    (folder / "new.xml").write_bytes(message("<Programme/>"))
    assert [gap["code"] for gap in congruo.run("dtf22", folder).scope["gaps"]] == ["not_read"]
    assert congruo.run("dtf22", folder, layout={"ignore": "new.xml"}).scope["complete"]


@pytest.fixture
def reconcile(day, tmp_path, cli):
    def call(sent, answers, against="answers"):
        write(tmp_path / "answers", answers)
        done = cli("reconcile", "dtf22", day(sent), "--against", tmp_path / against, "--format", "json")
        assert done.code < 2, done.err
        return json.loads(done.out)

    return call


@pytest.mark.parametrize("against", ["answers", "answers/a.xml"])
def test_an_answer_is_compared_with_the_transaction_that_it_counts(reconcile, against):
    found = reconcile({"m.xml": SENT}, {"a.xml": message(answer(2, "PROGR07"), answer(1), at="15:00:05Z")}, against)
    [difference] = found["differences"]
    assert (difference["key"], difference["ours"], difference["actual"]) == ({"row": "3"}, "accepted", "rejected")
    assert difference["source"] == "a.xml, transaction 1, which answers m.xml, transaction 2  ·  PROGR07: Too late"
    assert (found["compared"]["rows"], found["gaps"]) == (2, [])


TWO = {"1.xml": SENT, "2.xml": message(program(), program(UnitId="UP_X"), at="16:00:00Z")}
FIRST, SECOND = message(answer(1), answer(2), at="15:00:05Z"), message(answer(1), answer(2, "X9"), at="16:00:05Z")


def test_answers_are_told_apart_by_their_times_and_a_copy_counts_once(reconcile):
    offer = message(answer(1, kind="Offer"), at="17:00:00Z")
    found = reconcile(TWO, {"z.xml": FIRST, "a.xml": SECOND, "copy.xml": SECOND, "offer.xml": offer})
    assert (found["passed"], found["compared"]["rows"]) == (True, 4)
    assert "GME gave the reason `X9` for 2.xml, transaction 2: Too late" in found["notes"]
    assert any("`copy.xml`, `offer.xml`" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("sent", "answers", "words"),
    [
        (TWO, {"a.xml": SECOND}, "it fits `1.xml`, `2.xml`"),
        ({"1.xml": SENT}, {"a.xml": FIRST, "b.xml": SECOND}, "another answer fits too"),
        ({"1.xml": SENT}, {"a.xml": message(answer(1), at="14:00:00Z")}, "no message in the snapshot"),
        ({"1.xml": SENT}, {"a.xml": message(answer(3), at="16:00:00Z")}, "no message in the snapshot"),
        (
            {"1.xml": SENT, "o.xml": message("<Offer/>")},
            {"a.xml": message(answer(1, kind=""), at="16:00:00Z")},
            "`o.xml`",
        ),
    ],
    ids=["two requests", "two answers", "too early", "no such transaction", "perhaps an offer's"],
)
def test_an_answer_whose_request_is_in_doubt_is_a_gap_and_no_difference(reconcile, sent, answers, words):
    found = reconcile(sent, answers)
    assert (found["passed"], found["count"], found["compared"]["rows"]) == (False, 0, 0)
    assert [words in gap for gap in found["gaps"]] == [True] * len(answers)


def test_a_rejection_of_ours_is_no_difference_while_its_answer_is_in_doubt(reconcile):
    sent = TWO | {"3.xml": message(program(), program(), at="16:00:01Z")}
    found = reconcile(sent, {"a.xml": FIRST, "b.xml": SECOND})
    assert (found["count"], found["compared"]["rows"], len(found["gaps"])) == (0, 2, 1)
