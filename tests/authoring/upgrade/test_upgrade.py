"""Upgrades between two made-up releases. The second splits `fines a` into a folder, and corrects the fine."""

import json
import shutil
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

import congruo
from congruo.authoring.upgrade.upgrading import plan_upgrade, write_upgrade
from congruo.rulesets import releases
from congruo.rulesets.releases import Release
from tests.toy.project import FILES, A, B, Project

C, CLAUSES, FEATURE = "rules/fines/revisions/c.yaml", "rules/fines/clauses.yaml", "features/fines/fines.feature"
HEADING, SUBJECT = "rules/fines/revisions/a/revision.yaml", "rules/fines/revisions/a/fines.yaml"
SCENARIOS = """\
Feature: Fines

  Background:
    Given the rule set "fines"

  Scenario: The cap
    Given the table "loans":
      | day        | late |
      | 2022-03-01 | 30   |
    When the rules run
    Then "loans" includes:
      | fine |
      | 20   |

  Scenario Outline: By the day
    Given the table "loans":
      | day   | late   |
      | <day> | <late> |
    When the rules run
    Then "loans" includes:
      | fine   |
      | <fine> |

    Examples:
      | day        | late | fine |
      | 2022-03-01 | 1    | 2    |
"""
THE_CAP = SCENARIOS[SCENARIOS.index("  Scenario: ") : SCENARIOS.index("  Scenario Outline")]
MY_SCENARIO = THE_CAP.replace("The cap", "My cap").replace("2022", "2030").replace("| 20   |", "| 7    |")
MY_REVISION = """\
format: 1
revision: c
amends: b
in_force: {from: 2030-01-01}
sourced: published
parameters:
  cap: {cites: act/9, value: 7 EUR}
"""
OLD = {path: text for path, text in FILES.items() if path.startswith("rules/")} | {FEATURE: SCENARIOS}
_head, _rules = FILES[A].replace("late * tariff_day.price", "late * tariff_day.price + 1 EUR").split("rules:\n")
NEW = {path: text for path, text in OLD.items() if path != A} | {
    HEADING: _head,
    SUBJECT: f"# The fine.\nrules:\n{_rules}",
    CLAUSES: OLD[CLAUSES].replace("A late book is fined.", "A late book is fined and pays a fee."),
    FEATURE: SCENARIOS.replace("| 1    | 2    |", "| 1    | 3    |"),
}


LATER_CLAUSE = (
    "format: 1\ndocument: memo\nname: Memo\nsourced: published\nclauses:\n  memo/1: {place: §1, says: Later.}\n"
)


class Desk(Project):
    """A folder that release 1.0 made, with 2.0 installed."""

    def __init__(self, folder, cli, monkeypatch):
        self.folder, self.cli, self.monkeypatch = folder, cli, monkeypatch
        self.install("1.0", OLD)
        assert cli("init", folder).code == 0
        monkeypatch.chdir(folder)
        self.install("2.0", NEW)

    def install(self, version, files):
        release = Release(version, {path: text.encode() for path, text in files.items()})
        self.monkeypatch.setattr(releases, "installed", lambda: release)

    def revise_inside_our_files(self):
        """As the first release had its users do."""
        self.edit(B, "{from: 2022-01-01}", "{from: 2022-01-01, to: 2029-12-31}")
        self.write(CLAUSES, self.read(CLAUSES) + "  act/9: {place: §9, name: New act, says: 'A lower cap: 7.'}\n")
        self.write(C, MY_REVISION)
        self.write(FEATURE, SCENARIOS.replace(THE_CAP, THE_CAP + MY_SCENARIO))
        self.write(
            "features/fines/retired-c.yaml", "format: 1\nretired: [{revision: c, entry: parameters.cap, why: Lower}]"
        )
        assert self.cli("seal", "fines", "c", "--by", "Compliance desk").code == 0
        (self.folder / "rules/fines/seals/c.yaml").rename(self.folder / "rules/fines/seals.yaml")

    def fine(self, day, late):
        self.write("data/loans.csv", f"day,late\n{day},{late}\n")
        return congruo.run("fines", "data", drafts=True).tables["loans"]["fine"].item()

    def refusal(self):
        before = self.contents()
        outcome = self.cli("upgrade")
        assert (outcome.code, self.contents()) == (2, before), outcome.out + outcome.err
        return outcome.err


@pytest.fixture
def desk(tmp_path, cli, monkeypatch):
    monkeypatch.setitem(OLD, "rules/fines/seals.yaml", "format: 1\nseals: {}\n")
    monkeypatch.setitem(NEW, "rules/fines/seals.yaml", "format: 1\nseals: {}\n")
    return Desk(tmp_path, cli, monkeypatch)


def test_a_folder_that_is_behind_is_mentioned_and_check_only_shows(desk, cli):
    before = desk.contents()
    for command in ("lint", "list"):
        outcome = cli(command)
        assert (outcome.code, "congruo upgrade" in outcome.out) == (0, True)
    shown = cli("upgrade", "--check", "--full")
    assert (shown.code, desk.contents()) == (0, before)
    assert "Changed: rules.loans.fine." in shown.out
    assert "+ 1 EUR" in shown.out
    assert cli("upgrade").code == 0
    assert "upgrade" not in cli("list").out.replace(str(desk.folder), "")
    assert "needs no upgrade" in cli("upgrade").out


def test_work_inside_our_files_moves_out_and_our_correction_arrives(desk, cli):
    desk.revise_inside_our_files()
    before = desk.contents()
    outcome = cli("upgrade")
    assert (outcome.code, "seal fines c" in outcome.out, "1 passed" in outcome.out) == (0, True, True), outcome
    assert {path: desk.read(path) for path in NEW} == NEW
    assert not (desk.folder / A).exists()
    assert "does not cover" not in outcome.out
    assert desk.read(C) == MY_REVISION
    assert "My cap" in desk.read("features/fines/fines-own.feature")
    assert "New act" in desk.read("rules/fines/clauses/own.yaml")
    assert [desk.fine("2029-12-31", 30), desk.fine("2030-01-01", 30), desk.fine("2030-01-01", 1)] == [20, 7, 3]
    assert all(
        (desk.folder / "before-2.0" / path.relative_to(desk.folder)).read_bytes() == before[path] for path in before
    )


def test_a_seal_that_the_upgrade_outdates_is_kept_and_still_notices_an_edit(desk, cli):
    desk.revise_inside_our_files()
    cli("upgrade")
    assert "fines c needs signing again" in cli("lint").out
    desk.edit(C, "7 EUR", "8 EUR")
    assert desk.findings() == ["c.yaml:7:3 broken-seal"]
    assert "--reseal" in cli("seal", "fines", "c").err
    desk.edit(C, "8 EUR", "7 EUR")
    assert cli("seal", "fines", "c", "--by", "Risk desk").code == 0
    listed = json.loads(cli("list", "--format", "json").out)["rulesets"][0]["revisions"][-1]
    assert (listed["signed"][0]["by"], listed["signed_earlier"][0]["by"]) == ("Risk desk", "Compliance desk")


def test_a_seal_holds_if_nothing_that_it_inherits_changed(desk, cli):
    desk.revise_inside_our_files()
    desk.install("2.0", OLD | {CLAUSES: NEW[CLAUSES]})
    assert "signing again" not in cli("upgrade").out
    assert "signed by Compliance desk" in cli("list").out


def test_an_edit_made_before_the_upgrade_is_not_put_down_to_it(desk, cli):
    desk.revise_inside_our_files()
    desk.edit(C, "7 EUR", "8 EUR")
    outcome = cli("upgrade")
    assert outcome.code == 1  # the user's scenario expects 7
    assert "fines c has edits that its seal does not cover" in outcome.out
    assert "`parameters.cap` has changed" in cli("lint").out


@pytest.mark.parametrize(
    ("old", "new", "day", "late", "fine"),
    [
        ("value: 10 EUR", "value: 12 EUR", "2021-03-01", 30, 12),
        ("        mild:", "        one: {when: late = 1}\n        mild:", "2021-03-01", 1, 3),
        ("      says: Each late day is fined, up to the cap.\n", "", "2021-03-01", 1, 3),
        ("to: 2021-12-31}", "to: 2021-06-30}", "2021-03-01", 1, 3),
        ("late: integer}", "late: {type: integer, aliases: [ritardo]}}", "2021-03-01", 1, 3),
    ],
)
def test_an_edit_of_an_entry_that_we_left_alone_follows_it_to_its_new_file(desk, cli, old, new, day, late, fine):
    desk.edit(A, old, new)
    assert cli("upgrade").code == 0
    assert desk.fine(day, late) == fine
    assert desk.read(SUBJECT).startswith("# The fine.")
    changed = json.loads(cli("diff", "fines", "a", "a", "--old-rules", "before-2.0", "--format", "json").out)
    assert [each["path"] for each in changed["changes"]] == ["rules.loans.fine"]
    assert (changed["old"]["to"], len(changed["changes"][0]["fields"])) == (changed["new"]["to"], 1)


@pytest.mark.parametrize(
    ("path", "old", "new", "words"),
    [
        (A, "min(late", "max(late", "You edited `rules.loans.fine` in fines a"),
        (CLAUSES, "A late book is fined.", "Mine.", "You edited `clauses.act/1.says`"),
        (FEATURE, "| 1    | 2    |", "| 2    | 4    |", "You edited this scenario"),
    ],
)
def test_an_edit_of_what_we_changed_too_stops_the_upgrade(desk, path, old, new, words):
    desk.edit(path, old, new)
    assert words in desk.refusal()


@pytest.mark.parametrize(
    ("amendment", "old", "new", "words"),
    [
        ("rules: {loans: {band: {says: Mine.}}}", "band", "grade", "amends `rules.loans.band`, which this release no"),
        ("rules: {loans: {grade: {cites: act/1, value: late}}}", "band", "grade", "adds `rules.loans.grade`"),
        ("rules: {loans: {more: {cites: act/1, value: band}}}", "band", "grade", "After the upgrade: "),
    ],
)
def test_an_amendment_that_loses_its_footing_stops_the_upgrade(desk, amendment, old, new, words):
    desk.write(C, MY_REVISION.replace("act/9", "act/2") + amendment)
    desk.install("2.0", NEW | {SUBJECT: NEW[SUBJECT].replace(old, new)})
    assert words in desk.refusal()


def test_a_correction_that_the_users_own_formula_hides_is_pointed_out(desk, cli):
    desk.write(C, MY_REVISION.replace("act/9", "act/2") + "rules: {loans: {fine: {value: cap}}}")
    assert "Your fines c has its own rules.loans.fine.value" in cli("upgrade").out


def test_a_revision_of_ours_with_the_users_id_stops_the_upgrade(desk):
    desk.write(C, MY_REVISION.replace("act/9", "act/2"))
    desk.install("2.0", NEW | {C: MY_REVISION.replace("act/9", "act/1")})
    assert "a file of the same name" in desk.refusal()


def test_a_later_revision_of_ours_that_ends_the_users_is_pointed_out(desk, cli):
    desk.revise_inside_our_files()
    ours = MY_REVISION.replace("act/9", "act/2").replace("revision: c", "revision: d").replace("2030", "2031")
    desk.install("2.0", NEW | {"rules/fines/revisions/d.yaml": ours})
    printed = " ".join(cli("upgrade").out.split())
    assert "was in force from 2030-01-01; it is 2030-01-01 to 2030-12-31" in printed
    assert "so it would undo `c`. Runs are refused until you settle that." in printed
    desk.edit("rules/fines/revisions/d.yaml", "amends: b", "amends: c")
    assert desk.fine("2030-01-01", 30) == 7


def test_a_withdrawn_clause_stays_with_the_user_who_cites_it(desk, cli):
    desk.write(C, MY_REVISION.replace("act/9", "act/2"))
    desk.install("2.0", {path: text.replace("act/2", "act/2a") for path, text in NEW.items()})
    assert cli("upgrade").code == 0
    assert "act/2:" in desk.read("rules/fines/clauses/own.yaml")
    assert desk.fine("2030-01-01", 30) == 7


def test_rows_added_to_our_outline_move_alone_and_an_edited_scenario_replaces_ours(desk, cli):
    desk.write(FEATURE, SCENARIOS.replace("| 30   |", "| 40   |") + "      | 2021-03-01 | 50   | 10   |\n")
    outcome = cli("upgrade")
    assert (outcome.code, "2 passed, 0 failed" in outcome.out) == (0, True)
    own = desk.read("features/fines/fines-own.feature")
    assert ("| 40 " in own, "| 50 " in own, "| 1 " in own) == (True, True, False)
    assert "The cap" not in desk.read(FEATURE)


def test_other_line_ends_are_no_edit(desk, cli):
    for path, text in OLD.items():
        desk.write(path, text.replace("\n", "\r\n"))
    assert "Your work" not in cli("upgrade").out


def test_a_folder_is_never_taken_back_to_an_earlier_release(desk):
    desk.install("0.9", NEW)
    assert "later than the installed" in desk.refusal()


def test_a_release_that_is_kept_as_documented_serves_a_folder_that_lost_its_copy(desk, cli, monkeypatch):
    (kept := desk.folder / "releases").mkdir()
    (desk.folder / ".congruo/release.zip").rename(kept / "1.0.zip")
    assert "does not know" in desk.refusal()
    monkeypatch.setattr(releases, "FOLDER", kept)
    monkeypatch.setattr(releases, "earlier", releases.earlier.__wrapped__)
    assert cli("upgrade").code == 0
    assert desk.fine("2022-03-01", 1) == 3


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_what_the_user_wrote_in_the_marker_stays(desk, cli, encoding, newline):
    text = "# Unità: Compliance\n" + desk.read("congruo.yaml").replace('"1.0"', '"1.0"  # approved') + "owner: Desk\n"
    (desk.folder / "congruo.yaml").write_text(text, encoding=encoding, newline=newline)
    assert cli("upgrade").code == 0
    assert desk.read("congruo.yaml").replace('"', "") == text.replace('"1.0"', "2.0")
    assert "needs no upgrade" in cli("upgrade").out


def test_a_comment_that_cannot_be_carried_is_named_and_kept(desk, cli):
    for path in (A, B):
        desk.write(path, "# Asked the legal office.\n" + desk.read(path))
    printed = " ".join(cli("upgrade").out.split())
    assert f"Your comments in {A} are not carried" in printed
    assert f"Your comments in {B}" not in printed
    assert all("legal office" in desk.read(path) for path in (f"before-2.0/{A}", B))


class Killed(BaseException):
    """Stands for the end of the process, after which no file moves any more."""


def stopped_upgrade(desk, step):
    """Whether the upgrade had that many steps, and so was stopped."""
    steps = count()

    def stoppable(operation):
        def call(*arguments, **options):
            if next(steps) >= step:
                raise Killed
            return operation(*arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch, suppress(Killed):
        for name in ("replace", "unlink"):
            patch.setattr(Path, name, stoppable(getattr(Path, name)))
        write_upgrade(plan_upgrade())
    return next(steps) > step


def test_an_upgrade_that_is_stopped_after_any_step_is_refused_until_it_is_finished(desk, cli, tmp_path_factory):
    desk.revise_inside_our_files()
    desk.write("data/loans.csv", "day,late\n2030-01-01,1\n")
    original, outcomes = desk.folder, set()
    for step in count():
        desk.folder = shutil.copytree(original, tmp_path_factory.mktemp("stopped") / "desk")
        desk.monkeypatch.chdir(desk.folder)
        if not stopped_upgrade(desk, step):
            break
        for lock in desk.folder.rglob(".congruo-lock"):
            lock.unlink()  # its owner, this process, would be gone
        code, _, err = cli("run", "fines", "data", "--drafts")
        outcomes.add(code)
        assert ("congruo upgrade" in err) if code else desk.fine("2030-01-01", 1) == 2 or desk.read(HEADING)
        desk.write("rules/fines/clauses/later.yaml", LATER_CLAUSE)
        assert cli("upgrade").code in (0, 1)
        assert (desk.fine("2030-01-01", 1), desk.read("rules/fines/clauses/later.yaml")) == (3, LATER_CLAUSE)
    assert outcomes == {0, 2}


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_the_earlier_files_keep_their_permissions(desk, cli):
    (desk.folder / B).chmod(0o600)
    cli("upgrade")
    assert (desk.folder / "before-2.0" / B).stat().st_mode & 0o777 == 0o600
