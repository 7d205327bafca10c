"""A project's copies, and a revision that starts from a new edition."""

import json
import re
from zipfile import ZipFile

import pytest
from reportlab.lib.pagesizes import A5

from tests.texts.editions import ACT, edited, write

C = "rules/fines/revisions/c.yaml"
NEW = edited(ACT, ("20 euros", "25 euros"), ("in writing", "on paper"))
SCENARIO = """
  @act/2
  Scenario: The higher cap
    Given the table "loans":
      | day        | late |
      | 2030-01-01 | 30   |
    When the rules run
    Then "loans" is exactly:
      | fine |
      | 25   |
"""


@pytest.fixture
def project(project):
    assert project.cli("sources", "fines", "--add", write(project.folder / "act.pdf", ACT, A5)).code == 0
    return project


def revise(project, blocks):
    return project.cli(
        "revise", "fines", "c", "--from", "2030-01-01", "--text", write(project.folder / "new.docx", blocks)
    )


def found(project, *flags):
    return json.loads(project.cli("sources", "fines", "--format", "json", *flags).out)


def page(project, *command):
    assert project.cli(*command, "--out", "page.html", "--overwrite").code == 0
    return project.read("page.html")


def test_a_clause_finds_its_section_and_the_user_points_at_its_passage(project):
    before = found(project)
    assert before["clauses"]["act/2"] == {"found": "section", "passages": [6, 7, 8, 9, 10, 11]}
    assert before["clauses"]["act/annex"] == {"found": "missing", "passages": []}
    assert before["unaccounted"] == [1, 17, 18, 19, 20]
    assert found(project, "--point", "act/2=7")["clauses"]["act/2"] == {"found": "passage", "passages": [7]}
    assert "exceeds" not in project.read("rules/fines/sources.yaml")
    assert project.findings() == []


def test_a_pointer_says_that_it_is_unsure_in_a_reworded_copy(project):
    project.cli("sources", "fines", "--point", "act/2=7")
    other = write(
        project.folder / "other.txt", edited(ACT, ("No fine exceeds 20 euros for", "Fines stop at 9 pounds on"))
    )
    assert found(project, "--add", other)["clauses"]["act/2"] == {"found": "unsure", "passages": [7]}


@pytest.mark.parametrize("flags", [("--point", "act/9=1"), ("--point", "act/2=99"), ("--checked", "2999-01-01")])
def test_a_wrong_record_is_refused(project, flags):
    before = project.contents()
    assert project.cli("sources", "fines", *flags).code == 2
    assert project.contents() == before


def test_a_trace_and_the_book_quote_the_copy_and_a_record_holds_only_its_digest(project):
    assert "No fine exceeds 20 euros" in project.cli("explain", "fines", "data", "loans.fine", "row=2").out
    assert "No fine exceeds 20 euros" in page(project, "book")
    assert project.cli("run", "fines", "data", "--record", "day.zip").code == 0
    with ZipFile(project.folder / "day.zip") as record:
        held = b"".join(map(record.read, record.namelist()))
    assert found(project)["copy"]["sha256"].encode() in held
    assert b"No fine exceeds" not in held
    assert project.cli("verify", "day.zip").code == 0


def test_a_copy_that_was_swapped_is_not_quoted(project):
    write(project.folder / "sources/act.pdf", NEW)
    book = page(project, "book")
    assert "This is not the copy of the text that was recorded." in book
    assert "25 euros" not in book


def test_from_the_new_text_to_the_signature_and_the_notice(project):
    started = revise(project, NEW)
    assert "[[25]]" in started.out
    assert "euros" not in project.read(C)
    refused = project.cli("seal", "fines", "c", "--by", "Ada")
    assert (refused.code, refused.err.count("[unsettled]")) == (2, 2)
    assert "Make the edit first." in project.cli("settle", "fines", "c", "1", "--encoded", "cap").err
    project.write(C, project.read(C) + "parameters:\n  cap: {cites: act/2, value: 25 EUR}\n")
    project.write("features/fines/loans.feature", project.read("features/fines/loans.feature") + SCENARIO)
    assert project.cli("settle", "fines", "c", "1", "--encoded", "cap").code == 0
    assert project.cli("seal", "fines", "c", "--by", "Ada").err.count("[unsettled]") == 1
    project.cli("settle", "fines", "c", "2", "--no-effect", "Only the medium: no figure.")
    assert project.cli("seal", "fines", "c", "--by", "Ada").code == 0
    book, notice = page(project, "book"), page(project, "notice", "fines", "c")
    for words in ("<del>20</del>", "<ins>25</ins>", "Only the medium: no figure.", "Ada signed this text"):
        assert words in book
        assert words in notice
    for words in ("from 2030-01-01", "<ins>25 EUR</ins>", "Act §2"):
        assert words in notice
    assert project.cli("settle", "fines", "c", "2", "--not-encoded", "Late thoughts.").code == 2
    project.edit(C, "Only the medium", "Something else")
    assert [each.split()[1] for each in project.findings()] == ["broken-seal"]


def test_an_edition_with_no_effect_can_be_signed_but_not_with_a_change_struck_out(project):
    revise(project, NEW)
    project.cli("settle", "fines", "c", "1", "2", "--no-effect", "A misprint.")
    whole = project.read(C)
    project.write(C, re.sub(r"(?s)\n    ['\"]?2['\"]?:.*", "\n", whole))
    assert "which the list leaves out" in project.cli("seal", "fines", "c", "--by", "Ada").err
    project.write(C, whole)
    assert project.cli("seal", "fines", "c", "--by", "Ada").code == 0


def test_renumbered_clauses_keep_their_ids_and_find_their_new_places(project):
    swaps = [("4. Op", "5. Op"), ("3. App", "4. App"), ("2. The cap", "2. Lost books\nThey are paid for.\n3. The cap")]
    assert "Changes in the text: 1." in revise(project, edited(ACT, *swaps)).out
    assert found(project)["clauses"]["act/2"] == {"found": "section", "passages": [8, 9, 10, 11, 12, 13]}
    assert "In the text of c, it stands at §3." in page(project, "book")


def test_a_refused_start_writes_nothing(project):
    before = project.contents()
    assert "very file" in project.cli("revise", "fines", "c", "--from", "2030-01-01", "--text", "act.pdf").err
    assert "[no-copy]" in project.cli("revise", "tariff", "t2", "--from", "2030-01-01", "--text", "act.pdf").err
    assert project.contents() == before


def test_days_over_90_after_the_last_check_get_one_note_and_no_seal_breaks(project):
    project.write("data/loans.csv", "day,late\n2022-03-31,0\n2022-04-01,0\n")
    project.cli("seal", "fines", "b")

    def notes(day):
        project.cli("sources", "fines", "--checked", day)
        outcome = project.cli("run", "fines", "data", "--strict", "--fail-on-warning")
        assert outcome.code == 0
        return " ".join(outcome.out.split())

    assert "may have been replaced" not in notes("2022-01-01")  # 31 + 28 + 31 days before 1 April
    assert notes("2021-12-31").count("Act (last checked on 2021-12-31)") == 1
    assert project.findings() == []


def test_a_published_text_with_no_check_counts_from_its_newest_revision(project):
    project.edit("rules/fines/clauses.yaml", "name: Act", "name: Act\navailable_from: the town hall")
    project.write("data/loans.csv", "day,late\n2022-04-02,0\n")
    assert "no check on record; revised from 2022-01-01" in " ".join(project.cli("run", "fines", "data").out.split())
