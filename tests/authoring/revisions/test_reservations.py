"""What `seal --by` doubts in a revision that lint and its scenarios accept, and signing despite that."""

import json
import re

import pytest

from congruo.authoring.project.figures import figures_in_formula, figures_in_sentence
from tests.authoring.revisions.test_signing import SCENARIO, listed
from tests.toy.project import A

C, CLAUSES = "rules/fines/revisions/c.yaml", "rules/fines/clauses.yaml"
HEADING = "format: 1\nrevision: c\namends: b\nin_force: {from: 2024-01-01}\nsourced: published\n"
CAP = "parameters:\n  cap: {cites: act/2, value: 27 EUR}\n"
LONG = "rules: {loans: {band: {first: {long: {cites: act/1, when: late > 20}}}}}\n"
BAND = SCENARIO.replace("| fine ", "| band ")


def amend(project, text, scenario=SCENARIO, expected=None):
    """The scenario is of a loan that is 30 days late, at 2 EUR a day."""
    project.write(C, HEADING + text)
    if expected is not None:
        project.write("features/fines/c.feature", scenario.format(day="2024-03-01", fine=expected))


def refusal(project):
    """The reservations that stop the signing, as `line code`. Nothing is written if there are any."""
    before = project.contents()
    outcome = project.cli("seal", "fines", "c", "--by", "Compliance desk")
    found = [" ".join(each) for each in re.findall(r"c\.yaml:(\d+):\d+: .*\[([\w-]+)\]", outcome.err)]
    is_refused = (outcome.code, "--despite REASON" in outcome.err, project.contents()) == (2, True, before)
    assert is_refused if found else outcome.code == 0, outcome.err
    return found


@pytest.mark.parametrize("text", ["", "parameters:\n  cap: {cites: act/2, value: 20.0 EUR}\n"])
def test_a_revision_that_changes_nothing(project, text):
    amend(project, text, expected=20)
    assert refusal(project) == ["2 no-change"]


def test_a_changed_figure_needs_a_scenario_that_depends_on_it(project):
    amend(project, CAP)
    assert refusal(project) == ["7 untested"]
    amend(project, CAP, SCENARIO.replace("| 30 ", "| 3  "), 6)
    assert refusal(project) == ["7 untested"]
    amend(project, CAP, expected=27)
    assert refusal(project) == []


@pytest.mark.parametrize(
    "change",
    [
        LONG,
        "rules: {loans: {band: {first: {mild: removed}}}}\n",
        "rules: {loans: {band: {first: {mild: {cites: act/1, when: late < 4}}}}}\n",
        "rules: {loans: {band: {cites: act/1, first: {mild: {before: none}}}}}\n",
        "outputs: {loans: {columns: [day, fine, band, spent]}}\n",
    ],
)
def test_one_tested_change_does_not_cover_another(project, change):
    amend(project, CAP + change, expected=27)
    assert refusal(project) == ["8 untested"]


def test_a_removed_refusal_is_both_untested_and_missed_by_an_inherited_scenario(project):
    amend(project, CAP + "refusals: {early: removed}\n", expected=27)
    assert sorted(refusal(project)) == ["8 inherited", "8 untested"]


def test_a_formula_is_put_back_with_the_figure_that_went_with_it(project):
    uncapped = "rules: {loans: {fine: {value: late * tariff_day.price, cites: [act/1, act/2], says: No cap.}}}\n"
    project.edit(
        "features/fines/retired.yaml", "retired:", "retired:\n  - {revision: c, entry: rules.loans.fine, why: No cap.}"
    )
    amend(project, "parameters: {cap: removed}\n" + uncapped, SCENARIO.replace("| 30 ", "| 3  "), 6)
    assert refusal(project) == ["7 untested"]
    amend(project, "parameters: {cap: removed}\n" + uncapped, expected=60)
    assert refusal(project) == []


def test_a_figure_that_its_clause_does_not_give_needs_a_reading(project):
    project.edit(CLAUSES, "A fine has a cap.", "A fine is at most 72 euros.")
    amend(project, CAP, expected=27)
    assert refusal(project) == ["7 not-as-cited"]
    amend(project, CAP.replace("}", ", reading: The text has the digits the wrong way round.}"))
    assert refusal(project) == []


def test_a_figure_that_stays_under_a_new_clause_is_compared_too(project):
    project.write(CLAUSES, project.read(CLAUSES) + "  act/9: {place: §9, says: The cap is now 27 EUR.}\n")
    amend(project, "parameters:\n  cap: {cites: act/9}\n", expected=20)
    assert refusal(project) == ["7 not-as-cited"]


def test_a_description_that_keeps_the_old_figure(project):
    amend(project, CAP.replace("}", ", says: No fine is above 20 euros.}"), expected=27)
    assert refusal(project) == ["7 old-figure"]
    amend(project, CAP.replace("}", ", says: The cap rises from 20 to 27 euros.}"))
    assert refusal(project) == []


def test_a_new_reason_code_needs_a_sentence_of_its_own(project):
    finding = "  banded: {says: delays, output: loans, when: band is known, why: band, show: day, explain: band"
    project.write(A, project.read(A) + finding + ", because: {mild: It is mild., otherwise: It is late.}}\n")
    amend(project, LONG, BAND, "long")
    assert refusal(project) == ["6 no-sentence"]
    amend(project, LONG + "findings: {banded: {because: {long: It is very late.}}}\n")
    assert refusal(project) == []


@pytest.mark.parametrize(
    ("formula", "sentence", "differs"),
    [
        ("72 min", "Nominations close 27 minutes before each quarter-hour.", True),
        ("27 h", "They close 27 minutes ahead.", True),
        ("120 min", "They close two hours ahead.", False),
        ("27 min", "It falls from 57 to 27 minutes.", False),
        ("27 min", "Under article 12 and §4.3 of DTF 03, from 2030-01-01.", False),
        ("3 days", "It is due by 16:00 on the second working day.", True),
        ("2 days", "Entro le ore 16.00 del secondo giorno.", False),
        ("16:00", "Entro le ore 16.00 del secondo giorno.", False),
        ("D-1 15:00", "It closes at 16:00 on D-1.", True),
        ("D 12:00", "It opens at 10:30 and closes at noon.", False),
        ("3%", "The margin is 5 per cent.", True),
        ("0.025", "Il margine è del 2,5%.", False),
        ("10000 MWh", "At most 10,000 MWh, or 10.000 MWh, or 10 000 MWh.", False),
        ("1000 MWh", "At most 10.000 MWh.", True),
        ("-50 EUR", "The floor is € 500.", True),
        ("5 MW", "One of the 3 units is the first.", False),
        ("size > 12000 MWh", "A request may not exceed 10000 MWh.", True),
        ("round(size, 2) > 0 MWh", "A request may not exceed 10000 MWh.", False),
    ],
)
def test_figures_are_compared_with_those_of_their_kind(formula, sentence, differs):
    stated = figures_in_sentence(sentence)
    doubted = [each for each in figures_in_formula(formula) if any(map(each.is_comparable, stated))]
    assert any(not each.is_among(stated) for each in doubted) == differs


def test_signing_despite_reservations_shows_wherever_the_standing_does(project, cli):
    amend(project, CAP)
    project.write("data/loans.csv", "day,late\n2024-03-01,30\n")
    assert cli("seal", "fines", "c", "--by", "Desk", "--despite", 'Urgent: "<b>" #1').code == 0
    [sign_off] = listed(cli, "fines", "c")["signed"]
    assert (sign_off["despite"], [each["code"] for each in sign_off["reservations"]]) == (
        'Urgent: "<b>" #1',
        ["untested"],
    )
    printed = [
        cli("list"),
        cli("run", "fines", "data", "--out", "out", "--record", "run.zip"),
        cli("verify", "run.zip"),
    ]
    assert all("signed with reservations by Desk" in " ".join(each.out.split()) for each in printed)
    assert json.loads(project.read("out/run.json"))["revisions"][0]["standing"] == "signed_with_reservations"
    cli("report", "fines", "data", "--out", "report.html")
    cli("book", "--out", "book.html")
    for page in map(project.read, ("report.html", "book.html")):
        for words in ("signed with reservations by Desk", "&lt;b&gt;", "No scenario notices"):
            assert words in page


def test_only_its_own_signer_withdraws_a_reservation(project, cli):
    amend(project, CAP)
    cli("seal", "fines", "c", "--by", "Desk", "--despite", "Urgent")
    assert refusal(project) == ["7 untested"]
    amend(project, CAP, expected=27)
    assert refusal(project) == []
    assert listed(cli, "fines", "c")["standing"] == "signed_with_reservations"
    cli("seal", "fines", "c", "--by", "Desk", "--despite", "Not needed")
    signed = listed(cli, "fines", "c")
    assert signed["standing"] == "signed"
    assert [each["despite"] for each in signed["signed"]] == ["", ""]  # a name counts once


def test_a_reason_excuses_no_failing_scenario_and_needs_a_name(project, cli):
    amend(project, CAP, expected=99)
    assert "[not-signed]" in cli("seal", "fines", "c", "--by", "Desk", "--despite", "Urgent").err
    assert "--by NAME" in cli("seal", "fines", "c", "--despite", "Urgent").err
    assert "--despite takes" in cli("seal", "fines", "c", "--by", "Desk", "--despite", " ").err


def test_a_seal_that_lost_its_reservations_is_unreadable(project, cli):
    amend(project, CAP)
    cli("seal", "fines", "c", "--by", "Desk", "--despite", "Urgent")
    [signature] = project.folder.glob("rules/fines/seals/c@*.yaml")
    project.write(signature, project.read(signature).partition("  reservations:")[0])
    assert [finding.split()[1] for finding in project.findings()] == ["bad-seal"]
