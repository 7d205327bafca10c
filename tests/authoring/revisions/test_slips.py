import pytest

from congruo.authoring.lint.checks import lint, lint_revision
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.library import Library, open_library
from tests.authoring.revisions.amendments import BEYOND_LINT, CAUGHT, SOUND, session
from tests.authoring.revisions.test_signing import SCENARIO
from tests.toy.project import T1, A, B

SLIP = ("cites: act/2, value: 20 EUR", "cites: act/2, value: 20.000 EUR")


@pytest.fixture(scope="module")
def bundled():
    library = open_library(None)
    assert lint(library) == []
    return library


def findings(library, amendment):
    return lint_revision(EditedLibrary(library, amendment.files), amendment.ruleset, "new")


@pytest.mark.parametrize("name", CAUGHT)
def test_a_likely_slip_is_found(bundled, name):
    amendment, code = CAUGHT[name]
    assert {each.code for each in findings(bundled, amendment)} == {code}


@pytest.mark.parametrize("name", SOUND | BEYOND_LINT)
def test_what_could_be_meant_has_no_finding(bundled, name):
    assert findings(bundled, (SOUND | BEYOND_LINT)[name]) == []


def test_the_whole_lint_says_the_same_once_and_gives_both_spellings(bundled):
    amendment = session("MGP", "closes: 12:30")
    [found] = lint(EditedLibrary(bundled, amendment.files))
    assert [found] == findings(bundled, amendment)
    assert found.hint == "Write `D-1 12:30`, or `D 12:30` if day D is meant."
    assert found.place.text[found.place.column - 1 :].startswith("12:30")


@pytest.mark.parametrize(
    ("more", "codes"),
    [
        ("", ["left-behind"]),
        ("  session_names: {rows: {RR: removed}}\n", []),
        ("    reading: It is still held, at times that we do not know.\n", []),
    ],
)
def test_a_row_that_is_removed_from_one_of_two_tables_with_one_key_is_found(bundled, more, codes):
    text = "format: 1\nrevision: new\namends: rev12\nin_force: {from: 2030-01-01}\nsourced: published\n"
    text += f"tables:\n  sessions:\n    rows: {{RR: removed}}\n{more}"
    library = Library(bundled.files | {"dtf03/revisions/new.yaml": text.encode()}, bundled.root)
    assert [each.code for each in lint_revision(library, "dtf03", "new")] == codes


def test_our_tables_and_links_are_used_even_without_their_seals(bundled):
    files = {path: data for path, data in bundled.files.items() if not path.endswith("seals.yaml")}
    assert {each.code for each in lint(Library(files, bundled.root))} <= {"stale-note"}


def test_a_file_that_cannot_be_read_is_a_finding_of_its_revision(bundled):
    assert [each.code for each in findings(bundled, session("MGP", "closes: ["))] == ["yaml"]


def test_a_slip_stops_a_signature_and_no_run(project, cli):
    project.edit(B, *SLIP)
    assert project.findings() == ["b.yaml:7:30 thousands"]
    assert cli("run", "fines", "data").code == 0
    before = project.contents()
    refused = cli("seal", "fines", "b", "--by", "Compliance")
    assert (refused.code, "[thousands]" in refused.err, project.contents()) == (2, True, before)
    project.edit(B, *reversed(SLIP))
    project.write("features/b.feature", SCENARIO.format(day="2022-03-01", fine=20))
    assert cli("seal", "fines", "b", "--by", "Compliance").code == 0


def test_a_seal_that_holds_silences_a_slip_and_a_broken_one_shows_only_the_edited(project, cli):
    project.edit(B, *SLIP)
    assert cli("seal", "fines", "b").code == 0
    assert project.findings() == []
    project.edit(B, "parameters:", "rules:\n  loans:\n    fine: {value: cap + tariff_day.price}\nparameters:")
    assert project.findings() == ["b.yaml:8:5 broken-seal", "b.yaml:8:12 stale-note"]
    assert "[stale-note]" in cli("seal", "fines", "b", "--by", "Compliance", "--reseal").err


def test_no_seal_hides_a_slip_from_a_later_signer(project, cli):
    assert "slip" not in cli("seal", "fines", "b").out
    project.edit(B, *SLIP)
    assert "[thousands]" in cli("seal", "fines", "b", "--reseal").out
    outcome = cli("seal", "fines", "b", "--by", "Compliance")
    assert (outcome.code, "b.yaml:7:30" in outcome.err, "[thousands]" in outcome.err) == (2, True, True)


def test_an_unused_table_is_found_once_and_not_under_a_seal(project, cli):
    project.edit(A, "tables:\n", "tables:\n  long: {from: loans, where: late > 9, cites: act/1}\n")
    assert project.findings() == ["a.yaml:17:3 unused"]
    cli("seal", "fines", "a")
    assert project.findings() == []


def test_a_table_that_only_another_rule_set_reads_is_used(project):
    project.edit(T1, "rules:", "tables:\n  priced: {from: days, where: price > 0 EUR, cites: tariff/1}\nrules:")
    assert project.findings() == ["t1.yaml:12:3 unused"]
    project.edit(A, "one: tariff.days", "one: tariff.priced")
    assert project.findings() == []
    assert lint_revision(open_library("rules"), "tariff", "t1") == []
