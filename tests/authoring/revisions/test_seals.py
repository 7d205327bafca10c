import hashlib
import json

import pytest

import congruo
from congruo.rulesets.identity.seals import seal_of
from congruo.rulesets.loading.library import Library
from tests.toy.project import FILES, T1, A, B

SEALS = "rules/fines/seals/b.yaml"


@pytest.fixture
def project(project, cli):
    for ruleset, revision in [("tariff", "t1"), ("fines", "a"), ("fines", "b")]:
        assert cli("seal", ruleset, revision).code == 0
    return project


def warnings():
    warned = congruo.run("fines", "data", drafts=True).tables["warnings"]
    return [row for row in warned.select("code", "message").rows() if row[0] != "draft"]


def test_version_1_of_the_digest_is_the_hash_of_this_text_for_ever():
    sealed = {
        "heading": {
            "ruleset": "tariff",
            "revision": "t1",
            "from": "2020-01-01",
            "sourced": "published",
            "says": "",
            "time_zone": "UTC",
            "judged_by": "day",
        },
        "units.EUR": {"unit": "base"},
        "parameters.rate": {"cites": "tariff/1", "value": "2 EUR"},
        "inputs.days": {},
        "inputs.days.columns.day": {"type": "date"},
        "rules.days.price": {"cites": "tariff/1", "value": "rate"},
        "outputs.days": {"columns": "day, price"},
    }
    expected = hashlib.sha256(json.dumps(sealed, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
    library = Library({path.removeprefix("rules/"): text.encode() for path, text in FILES.items()}, "rules")
    assert seal_of(library, library.ruleset("tariff").latest).digest == f"v1:{expected}"


def test_layout_comments_and_the_closing_date_are_outside_a_seal(project, cli):
    project.edit(
        A,
        "value: min(late * tariff_day.price, cap)",
        "value: >-  # why\n        min((late*tariff_day.price),\n        cap)",
    )
    project.write(T1, FILES[T1].replace("\n", "\r\n").encode("utf-16"))
    assert cli("revise", "fines", "c", "--from", "2030-01-01").code == 0
    assert (project.findings(), warnings()) == ([], [])


def test_an_edit_fails_lint_and_judges_only_on_request(project, cli):
    project.edit(B, "20 EUR", "25 EUR")
    assert project.findings() == ["b.yaml:7:3 broken-seal"]
    assert warnings() == [("broken_seal", "fines b has changed since it was sealed: parameters.cap.")]
    assert congruo.run("fines", "data", revision="b").tables["loans"]["fine"].to_list() == [25]
    assert "seal fines b --by NAME --reseal" in cli("run", "fines", "data").err
    assert "WARNING broken_seal" in cli("run", "fines", "data", "--drafts").out
    assert "SEAL BROKEN" in cli("list").out


def test_an_inherited_edit_is_listed_once_with_every_seal_that_it_breaks(project, cli):
    project.edit(A, "min(late", "max(late")
    assert project.findings() == ["a.yaml:20:5 broken-seal"]
    assert "`rules.loans.fine` has changed since the sealing of fines a, b." in cli("lint").out


def test_a_used_rule_set_answers_for_its_own_seal(project):
    project.edit(T1, "2 EUR", "3 EUR")
    assert project.findings() == ["t1.yaml:7:3 broken-seal"]
    assert warnings() == [("broken_seal", "tariff t1 has changed since it was sealed: parameters.rate.")]


@pytest.mark.parametrize(
    ("path", "old", "new", "finding"),
    [
        (A, "from: 2021-01-01", "from: 2021-01-02", "a.yaml:2:11"),
        (B, "published", "proposal", "b.yaml:2:11"),
        (A, "Each late day", "Every late day", "a.yaml:20:5"),
        ("rules/tariff/ruleset.yaml", "judged_by: day", "judged_by: now", "t1.yaml:2:11"),
        (T1, "outputs:\n  days: {columns: [day, price]}\n", "", "t1.yaml:2:11"),
    ],
)
def test_start_sourcing_wording_settings_and_removals_are_inside_a_seal(project, path, old, new, finding):
    project.edit(path, old, new)
    assert project.findings() == [f"{finding} broken-seal"]


def test_a_sealed_revision_cannot_vanish_unnoticed(project):
    (project.folder / B).unlink()
    assert [finding.split()[1] for finding in project.findings()] == ["broken-seal"]


def test_sealing_a_changed_revision_needs_a_flag(project, cli):
    project.edit(B, "20 EUR", "25 EUR")
    before = project.contents()
    refused = cli("seal", "fines", "b")
    assert (refused.code, "--reseal" in refused.err, project.contents()) == (2, True, before)
    assert cli("seal", "fines", "b", "--reseal").code == 0
    assert project.findings() == []
    assert "draft" not in cli("list").out


def test_sealing_twice_changes_nothing(project, cli):
    before = project.contents()
    assert "already sealed" in cli("seal", "fines", "a").out
    assert project.contents() == before


def test_a_revision_with_a_mistake_cannot_be_sealed(project, cli):
    project.edit(A, "price, cap)", "price, capp)")
    refused = cli("seal", "fines", "b", "--reseal")
    assert (refused.code, "Did you mean `cap`?" in refused.err) == (2, True)


def test_sealing_names_a_used_revision_that_is_not_sealed(project, cli):
    (project.folder / "rules/tariff/seals/t1.yaml").unlink()
    assert "it uses tariff t1" in cli("seal", "fines", "a").out


@pytest.mark.parametrize("text", ["format: 2\nseals: {}\n", "format: 1\nseals: {b: {digest: 'v9:00'}}\n"])
def test_unreadable_seals_fail_lint_and_warn(project, text):
    project.write(SEALS, text)
    assert [finding.split()[1] for finding in project.findings()] == ["bad-seal"]
    assert warnings() == [("broken_seal", "The seal of fines b cannot be read, so it was not checked.")]


def test_a_draft_judges_only_on_request_and_every_output_says_so(project, cli, tmp_path):
    cli("revise", "fines", "c", "--from", "2022-02-01")
    for command in ("run", "check"):
        code, _, err = cli(command, "fines", "data")
        assert (code, "seal fines c" in err, "--drafts or --revision c" in err) == (2, True, True)
    for flags in (["--drafts"], ["--revision", "c"]):
        printed = " ".join(cli("run", "fines", "data", *flags, "--out", "out").out.split())
        assert "fines c (draft, to be marked published)" in printed
        assert "fines c is a draft" in (tmp_path / "out/warnings.csv").read_text()
    assert cli("impact", "fines", "data", "b", "c").code == 0
    assert congruo.Rules().with_files({}).run("fines", "data").tables["loans"].height == 1


def test_asking_for_one_revision_does_not_ask_for_a_draft_of_another_rule_set(project, cli):
    project.edit(T1, "2 EUR", "3 EUR")
    assert "tariff t1 has changed" in cli("run", "fines", "data", "--revision", "b").err
