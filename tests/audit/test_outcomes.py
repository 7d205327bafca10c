"""The outcomes of records: by clause, as a sample, and as working papers."""

import hashlib
import json
import shutil

import pytest
from openpyxl import load_workbook

import congruo
from congruo.audit.records import keeping
from tests.audit.test_records import rewrite
from tests.released import FOLDER
from tests.toy.project import A

LATES = {"one": [0, 3, 30], "two": [2, 4, 40, 50]}
"""A day late costs 2 EUR (tariff/1), up to 20 EUR (act/2). A delay of under 5 days is mild."""


@pytest.fixture
def digests(project):
    project.edit(A, "parameters:\n", "citations: traced\nparameters:\n")
    project.edit(A, "[day, fine, band]}", "[row, day, fine, band], clauses: fine}")
    project.edit(A, "cites: [act/1, act/2]", "cites: act/1")
    found = {}
    for name, lates in LATES.items():
        project.write("data/loans.csv", "day,late\n" + "".join(f"2022-03-01,{late}\n" for late in lates))
        found[name] = congruo.run("fines", "data").write_record(f"records/{name}.zip")
    return found


def rows(answer):
    return [(each["record"][-7:-4], each["keys"]["row"]) for each in answer.to_dict()["outcomes"]]


def test_a_clause_lists_what_it_decided_from_the_stored_results(digests, cli, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(keeping, "execute", None)
        answer = congruo.outcomes("records", clause="act/2")
    assert rows(answer) == [("one", "4"), ("two", "4"), ("two", "5")]
    code, out, _ = cli("outcomes", "records", "--clause", "act/2")
    assert (code, out.splitlines()[0]) == (0, "3 outcomes in 2 records cite act/2.")
    assert all(
        words in " ".join(out.split()) for words in ("Nothing was computed again", "Judged: 2022-03-01", "pardons")
    )
    assert json.loads(cli("outcomes", "records", "--clause", "act/2", "--format", "json").out) == answer.to_dict()
    command = answer.to_dict()["outcomes"][0]["explain"]
    assert cli(*command.split()[1:]).out.startswith("loans.fine [row=4] = 20")


def test_a_sample_has_each_kind_and_follows_the_stated_method(digests):
    def rank(name, number):
        return hashlib.sha256(f"7:{digests[name]}:loans:{number}".encode()).hexdigest()

    ranked = sorted((rank(name, n), name, n, late) for name, lates in LATES.items() for n, late in enumerate(lates))
    kinds = [lambda late: late == 0, lambda late: 0 < late < 5, lambda late: late >= 5]
    firsts = [next(each for each in ranked if is_kind(each[3])) for is_kind in kinds]
    drawn = [*firsts, next(each for each in ranked if each not in firsts)]
    expected = sorted((name, str(number + 2)) for _, name, number, _ in drawn)
    assert rows(congruo.outcomes("records", sample=4, seed=7)) == expected
    assert sorted(rows(congruo.outcomes(["records/two.zip", "records/one.zip"], sample=4, seed=7))) == expected
    unseeded = congruo.outcomes("records", sample=4)
    assert rows(congruo.outcomes("records", sample=4, seed=unseeded.to_dict()["sample"]["seed"])) == rows(unseeded)
    assert len(rows(congruo.outcomes("records", sample=99, seed=1))) == 7


def test_wrong_turns_are_refused(digests, cli):
    for flags, words in [
        (["--clause", "act/22"], "no clause `act/22`"),
        (["--sample", "2"], "each of the 3 kinds"),
        (["--seed", "2"], "--sample"),
        (["--out", "papers.csv"], "written as .xlsx"),
    ]:
        code, _, err = cli("outcomes", "records", *flags)
        assert (code, words in err) == (2, True), err


def test_an_altered_record_is_left_out_and_a_copy_counts_once(digests, cli):
    shutil.copy("records/one.zip", "records/same.zip")
    rewrite("records/two.zip", {"results/loans.csv": (",20,", ",19,")})
    code, out, _ = cli("outcomes", "records")
    assert (code, out.splitlines()[0]) == (1, "3 outcomes in 1 record. The list is incomplete.")
    assert "two.zip is left out" in out
    assert "same.zip is a copy" in out
    assert cli("outcomes", "records/two.zip").code == 2


def test_working_papers_trace_each_item_and_notice_renewed_digests(digests, cli):
    rewrite("records/two.zip", {"results/loans.csv": (",20,", ",19,")}, forge=True)
    code, out, _ = cli("outcomes", "records", "--clause", "act/2", "--out", "papers.xlsx")
    assert (code, "two.zip does NOT verify" in out) == (1, True)
    sheets = {sheet.title: list(sheet.values)[1:] for sheet in load_workbook("papers.xlsx")}
    assert ("population", "3 outcomes in 2 records cite act/2.") in sheets["cover"]
    assert (sheets["records"][0][1], sheets["records"][0][4]) == (digests["one"], "verified")
    assert sheets["records"][1][4] == "inconsistent"
    assert [row[6].startswith("There is no trace") for row in sheets["items"]] == [False, True, True]
    assert (1, "loans.late", "loans.csv, row 4, column late", "30", 30, None, None) in sheets["inputs"]
    assert {row[0] for row in sheets["steps"]} == {1}
    assert sheets["steps"][0][3:6] == ("20 EUR", 20, "min(late * tariff_day.price, cap)")
    assert [row[1] for row in sheets["clauses"] if row[0] == 1] == ["act/2", "act/1"]


def test_the_records_of_earlier_releases_are_listed_with_what_they_lack():
    names = ("record-pce-dtf4-0.2.0.zip", "record-unchecked-0.1.0.zip")
    text = " ".join(str(congruo.outcomes([FOLDER / name for name in names])).split())
    assert "congruo 0.2.0 recorded no scope" in text
    assert "have no `clauses`, and are not listed: exposures, settlements, capacity" in text
    assert "may cite branches that were not taken" in text


def test_clauses_that_come_out_otherwise_are_told_only_in_a_record_of_the_second_release():
    check = congruo.verify(FOLDER / "record-mi-xbid-0.2.0.zip").to_dict()
    assert check["verdict"] == "verified"
    assert any("The `clauses` of verdicts are not verified" in note for note in check["notes"])


def test_a_changed_clause_in_a_record_of_this_release_is_a_fault(digests):
    rewrite("records/one.zip", {"results/loans.csv": ("act/2", "act/3")}, forge=True)
    assert congruo.verify("records/one.zip").to_dict()["verdict"] == "inconsistent"


def test_a_clause_stands_for_those_under_it(digests):
    assert len(rows(congruo.outcomes("records", clause="act"))) == 7 + 7  # the loans, and their pardons
    assert congruo.outcomes("records", clause="act/1").passed


def recorded(project, *edits):
    """Record the delays of 2, 4, 40 and 50 days, in rows 2 to 5, under edited rules."""
    for old, new in edits:
        project.edit(A, old, new)
    congruo.run("fines", "data").write_record("other.zip")


def listed_for(clause):
    answer = congruo.outcomes("other.zip", clause=clause)
    assert answer.passed
    return [(each["table"], each["keys"].get("row")) for each in answer.to_dict()["outcomes"]], " ".join(
        str(answer).split()
    )


def in_rows(table, numbers):
    return [(table, str(number)) for number in numbers]


def test_a_figure_that_no_row_cites_lists_the_rows_that_it_capped(project, digests):
    recorded(project, ("citations: traced", "citations: named"))
    found, text = listed_for("act/2")
    assert found == in_rows("loans", [4, 5]) + in_rows("pardons", [4, 5])
    assert text.startswith(
        "4 outcomes in 1 record rest on act/2. No row cites act/2, so the results were computed again"
    )


def test_a_link_counts_for_every_row_that_uses_it(project, digests):
    recorded(project, ("same_day: {all", "same_day: {cites: act/3, all"))
    assert listed_for("act/3")[0] == in_rows("pardons", [2, 3, 4, 5])


def test_a_row_that_does_not_cite_a_clause_leads_to_a_trace_that_does(project, digests, cli):
    recorded(project)
    outcomes = congruo.outcomes("other.zip", clause="act/annex", out="papers.xlsx").to_dict()["outcomes"]
    assert [each["table"] for each in outcomes] == ["pardons"] * 4
    assert '"id": "act/annex"' in cli(*outcomes[0]["explain"].split()[1:], "--format", "json").out
    assert {row[1] for row in list(load_workbook("papers.xlsx")["clauses"].values)[1:]} == {"act/annex"}


def test_a_row_leads_to_the_column_that_shows_the_clause_which_it_cites(project, digests, cli):
    recorded(project, ("clauses: fine}", "clauses: [band, fine]}"))
    [outcome, *_] = congruo.outcomes("other.zip", clause="act/2").to_dict()["outcomes"]
    assert '"id": "act/2"' in cli(*outcome["explain"].split()[1:], "--format", "json").out


def test_a_branch_that_was_not_taken_is_not_listed(project, digests):
    rule = (
        "    extra: {cites: act/3, value: late * 2}\n    due: {cites: act/1, value: if late > 45 then extra else 0}\n"
    )
    recorded(project, ("    band:\n", f"{rule}    band:\n"), ("fine, band], clauses", "fine, band, due], clauses"))
    assert listed_for("act/3")[0] == in_rows("loans", [5])


@pytest.mark.parametrize(
    ("edits", "count", "words"),
    [
        (
            [("early: {cites: act/1", "early: {cites: act/3")],
            0,
            "It refuses input, and a refused run has no record: early.",
        ),
        (
            [
                (
                    "refusals:",
                    "warnings:\n  long: {cites: act/3, each: loans, when: late > 45, message: Long.}\nrefusals:",
                )
            ],
            1,
            "It gives warnings, which are listed as its outcomes: long.",
        ),
        ([], 0, "act/3 decides no row of the result tables."),
    ],
    ids=["a refusal", "a warning", "no rule"],
)
def test_a_clause_that_decides_no_row_says_what_it_does(project, digests, edits, count, words):
    recorded(project, *edits)
    found, text = listed_for("act/3")
    assert (len(found), words in text) == (count, True), text


def test_rows_are_not_traced_in_a_record_that_does_not_verify(project, digests, cli):
    rewrite("records/two.zip", {"results/loans.csv": (",20,", ",19,")}, forge=True)
    code, out, _ = cli("outcomes", "records", "--clause", "act/annex")
    assert (code, out.splitlines()[0]) == (1, "3 outcomes in 2 records rest on act/annex. The list is incomplete.")
    assert "two.zip does NOT verify" in out
