import codecs
import json
from pathlib import Path

import pytest

from tests.small_rules import FILES, A, B, Project

C = "rules/fines/revisions/c.yaml"


@pytest.fixture
def project(tmp_path, cli, monkeypatch):
    return Project(tmp_path, cli, monkeypatch)


def dates(cli):
    fines = json.loads(cli("list", "--format", "json").out)["rulesets"][0]
    return [(each["revision"], each["amends"], each["from"], each["to"]) for each in fines["revisions"]]


def test_a_new_revision_amends_and_closes_the_one_before_and_changes_nothing_yet(project, cli):
    assert cli("revise", "fines", "c", "--from", "2024-03-01").code == 0
    assert dates(cli)[1:] == [("b", "a", "2022-01-01", "2024-02-29"), ("c", "b", "2024-03-01", None)]
    assert project.findings() == []
    assert json.loads(cli("diff", "fines", "b", "c", "--format", "json").out)["changes"] == []


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("in_force: { from: '2022-01-01' }  # {x}", "in_force: { from: '2022-01-01', to: 2023-12-31 }  # {x}"),
        ("in_force:  # {x}\n   from: 2022-01-01  # y", "in_force:  # {x}\n   from: 2022-01-01  # y\n   to: 2023-12-31"),
        (
            'in_force:\n  to: "2030-01-01" # z\n  from: 2022-01-01',
            'in_force:\n  to: "2023-12-31" # z\n  from: 2022-01-01',
        ),
    ],
)
@pytest.mark.parametrize(
    ("bom", "codec", "end"),
    [
        (b"", "utf-8", "\n"),
        (codecs.BOM_UTF8, "utf-8", "\r\n"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"),
        (b"", "cp1252", "\r\n"),
    ],
)
def test_closing_keeps_comments_layout_line_ends_and_encoding(project, cli, before, after, bom, codec, end):
    def saved(in_force):
        text = "# Perché §2\u00a0€\n\n" + FILES[B].replace("in_force: {from: 2022-01-01}", in_force)
        return bom + text.replace("\n", end).encode(codec)

    project.write(B, saved(before))
    assert cli("revise", "fines", "c", "--from", "2024-01-01").code == 0
    assert (project.folder / B).read_bytes() == saved(after)
    assert (b"\r\n" in (project.folder / C).read_bytes()) == (end == "\r\n")


def test_a_revision_in_the_middle_takes_the_rest_of_the_days_and_says_who_does_not_inherit(project, cli):
    assert "b comes later and does not inherit from c" in cli("revise", "fines", "c", "--from", "2021-07-01").out
    assert dates(cli)[:2] == [("a", None, "2021-01-01", "2021-06-30"), ("c", "a", "2021-07-01", "2021-12-31")]
    assert project.findings() == []


def test_a_revision_for_any_day_can_be_closed_and_stays_sealed(project, cli):
    (project.folder / B).unlink()
    project.edit(A, "{from: 2021-01-01, to: 2021-12-31}", "always")
    cli("seal", "fines", "a")
    assert cli("revise", "fines", "c", "--from", "2024-01-01").code == 0
    assert dates(cli) == [("a", None, None, "2023-12-31"), ("c", "a", "2024-01-01", None)]
    assert project.findings() == []


def test_a_revision_that_is_already_closed_is_left_alone(project, cli):
    (project.folder / B).unlink()
    assert "[gap]" in cli("revise", "fines", "c", "--from", "2022-01-02").err
    assert cli("revise", "fines", "c", "--from", "2022-01-01").code == 0
    assert (project.folder / A).read_text(encoding="utf-8") == FILES[A]


@pytest.mark.parametrize(
    ("id", "day", "code"),
    [
        ("B", "2024-01-01", "duplicate"),
        ("rev 13", "2024-01-01", "usage"),
        ("c/d", "2024-01-01", "usage"),
        ("c", "01/02/2024", "usage"),
        ("c", "2022-01-01", "overlap"),
        ("c", "2020-01-01", "no-revision"),
    ],
)
def test_a_bad_request_writes_nothing(project, cli, id, day, code):
    before = project.contents()
    outcome = cli("revise", "fines", id, "--from", day)
    assert (outcome.code, f"[{code}]" in outcome.err, project.contents()) == (2, True, before)


def test_if_the_new_file_cannot_be_written_the_old_one_stays_open(project, cli, monkeypatch):
    before, rename = project.contents(), Path.rename

    def locked(source, target):
        if Path(target) == project.folder / C:
            raise PermissionError(13, "Permission denied")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", locked)
    assert cli("revise", "fines", "c", "--from", "2024-01-01").code == 2
    assert project.contents() == before


@pytest.mark.parametrize("words", [("revise", "dtf03", "x", "--from", "2030-01-01"), ("seal", "dtf03", "rev12")])
def test_the_bundled_rules_are_not_changed_by_accident(cli, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    outcome = cli(*words)
    assert (outcome.code, "congruo init" in outcome.err) == (2, True)
