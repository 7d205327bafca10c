"""`list`, `show` and `diff`."""

import json
import shutil

from congruo.authoring.revisions import ConsolidatedView
from congruo.rulesets.identity.changes import changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library
from tests.toy.project import T1, A, B


def test_list_gives_dates_sourcing_and_seals(project, cli):
    cli("seal", "fines", "a")
    assert cli("list").out.splitlines()[:3] == [
        "fines: Fines",
        "    a   2021-01-01 to 2021-12-31  published                                sealed with no name",
        "    b   from 2022-01-01           draft, to be marked published  amends a  draft",
    ]


def test_list_shows_the_readable_rule_sets_beside_the_mistake(project, cli):
    project.edit(A, "units:", "\tunits:")
    outcome = cli("list")
    assert (outcome.code, "tariff: Tariff" in outcome.out, "a.yaml:5:1" in outcome.err) == (2, True, True)


def test_show_marks_each_entry_with_the_revision_that_last_touched_it(project, cli):
    project.edit(B, "cites: act/2, ", "")
    assert cli("show", "fines", "cap", "loans.fine").out.splitlines()[2:] == [
        "",
        "parameters:",
        "  cap:  # b",
        "    cites: act/2  # a",
        "    value: 20 EUR",
        "",
        "rules:",
        "  loans:",
        "    fine:  # a",
        "      cites: [act/1, act/2]",
        "      says: Each late day is fined, up to the cap.",
        "      value: min(late * tariff_day.price, cap)",
    ]
    entry = json.loads(cli("show", "fines", "--revision", "a", "--format", "json").out)["entries"]["parameters.cap"]
    assert (entry["revision"], entry["fields"]["value"]) == ("a", "10 EUR")


def test_show_picks_the_entries_that_cite_a_clause(project, cli):
    project.edit("rules/fines/clauses.yaml", "place: Annex", "place: §21")
    for word in ("§2", "§ 2", "act/2"):
        entries = json.loads(cli("show", "fines", word, "--format", "json").out)["entries"]
        assert list(entries) == ["parameters.cap", "rules.loans.fine"]
    assert "# Act §2: A fine has a cap." in cli("show", "fines", "§2").out
    assert "Not encoded. They are heard in person." in cli("show", "fines", "§3").out
    assert "has no entry or clause named like `§9`" in cli("show", "fines", "§9").err


def test_show_suggests_the_entry_that_was_meant(project, cli):
    assert "Did you mean `fine`?" in cli("show", "fines", "fien").err


def test_show_lists_switchable_and_fixed_readings(project, cli):
    project.edit(A, "mild: {", "mild: {reading: Five is not mild., ")
    reading = "readings: {r: {cites: act/1, says: Which., default: y, choices: {x: One., y: Two.}}}"
    project.edit(B, "parameters:", f"{reading}\nparameters:")
    assert cli("show", "fines", "--readings").out.splitlines()[2:] == [
        "",
        "Readings that --reading NAME=CHOICE switches",
        "  r: Which.",
        "    x: One.",
        "    y (the default): Two.",
        "",
        "Readings built into the rules",
        "  rules.loans.band.first.mild: Five is not mild.",
    ]


def test_the_consolidated_text_is_itself_a_revision_of_the_same_meaning():
    library = Library.open(bundled("rules"))
    for name in library.names:
        for revision in library.ruleset(name).revisions.values():
            text = "\n".join(line.text for line in ConsolidatedView(library, revision).lines())
            files = {f"{name}/ruleset.yaml": library.files[f"{name}/ruleset.yaml"]}
            again = Library(files | {f"{name}/revisions/x.yaml": text.encode()}, "shown").ruleset(name).latest
            assert (again.problems, changes(meaning(revision), meaning(again))) == ((), [])


def test_diff_keeps_rules_clauses_readings_and_wording_apart(project, cli):
    amendment = (
        "rules:\n  loans:\n    band: {cites: act/2, says: Its band., reading: Strictly., first: {mild: removed}}"
    )
    project.edit(B, "parameters:", f"{amendment}\nparameters:\n  floor: {{cites: act/2, value: 1 EUR}}")
    assert cli("diff", "fines", "a", "b").out.splitlines()[3:-2] == [
        "Rules and figures",
        "  ~ parameters.cap",
        "      value: 10 EUR -> 20 EUR",
        "  + parameters.floor",
        "      cites: act/2",
        "      value: 1 EUR",
        "  ~ rules.loans.band",
        "      first: none, mild -> none",
        "      - first.mild.when: late < 5",
        "",
        "Clauses cited",
        "  ~ rules.loans.band",
        "      cites: act/1 -> act/2",
        "",
        "Readings",
        "  ~ rules.loans.band",
        "      + reading: Strictly.",
        "",
        "Wording only",
        "  ~ rules.loans.band",
        "      + says: Its band.",
    ]


def test_diff_ignores_a_rule_that_is_restated_in_another_layout(project, cli):
    restated = "rules: {loans: {fine: {value: 'min( (late*tariff_day.price) , cap )'}}}  # the same"
    project.edit(B, "parameters:\n  cap: {cites: act/2, value: 20 EUR}", restated)
    assert "No difference in their own text." in cli("diff", "fines", "a", "b").out


def test_diff_says_when_the_two_use_different_revisions(project, cli):
    cli("revise", "tariff", "t2", "--from", "2022-01-01")
    assert "~ uses: tariff t1 -> tariff t2" in cli("diff", "fines", "a", "b").out


def test_diff_compares_two_folders_and_what_they_use(project, cli):
    shutil.copytree("rules", "signed")
    project.edit(B, "20 EUR", "25 EUR")
    project.edit(T1, "2 EUR", "3 EUR")
    out = cli("diff", "fines", "b", "b", "--old-rules", "signed").out
    assert "value: 20 EUR -> 25 EUR" in out
    assert "tariff t1, which both use, differs between the folders" in out
