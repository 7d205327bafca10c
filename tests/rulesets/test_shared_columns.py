"""Columns that are declared once, limits on a column, and working steps."""

import pytest

import congruo
from congruo.authoring.mutation.mutants import mutants
from congruo.errors import InputError
from congruo.rulesets.loading.library import Library
from tests.toy.project import A, B, Project

EARLY = "refusals:\n  early: {cites: act/1, each: loans, when: late < 0, message: A delay is not negative.}\n"
LATE = "late: {type: integer, aliases: [ritardo], limits: {at_least: 0, at_most: 365, code: bad_delay, cites: act/1}}"


@pytest.fixture
def project(project):
    project.edit(A, EARLY, "")
    project.edit(A, "{day: date, late: integer}", "{day: shared, late: shared}")
    project.edit(A, "inputs:\n  loans", f"columns:\n  day: date\n  {LATE}\ninputs:\n  loans")
    return project


def amend(project, text):
    project.edit(B, "parameters:", f"{text}\nparameters:")


def outcome(project, late, header="late"):
    """The fine, or the code and message of the refusal."""
    project.write("data/loans.csv", f"day,{header}\n2022-03-01,{late}\n")
    try:
        return congruo.run("fines", "data").tables["loans"]["fine"][0]
    except InputError as refusal:
        return refusal.problems[0].code, refusal.problems[0].message


def test_a_table_takes_a_shared_column_whole(project):
    assert project.findings() == []
    assert outcome(project, 3, "ritardo") == 6


@pytest.mark.parametrize(("late", "fine"), [(0, 0), (365, 20)])
def test_a_value_at_a_limit_passes(project, late, fine):
    assert outcome(project, late) == fine


@pytest.mark.parametrize("late", [-1, 366])
def test_a_value_beyond_a_limit_is_refused(project, late):
    assert outcome(project, late) == ("bad_delay", f"`late` is {late}, and must be at least 0 and at most 365.")


@pytest.mark.parametrize(
    ("limits", "refused", "passed"),
    [
        ("above: 1", 1, 2),
        ("below: 3", 3, 2),
        ("one_of: [2, 4]", 3, 2),
        ("at_most: if day > 2022-01-01 then 2 else 9", 3, 2),
    ],
)
def test_each_kind_of_limit(project, limits, refused, passed):
    project.edit(A, "at_least: 0, at_most: 365, code: bad_delay", limits)
    assert (outcome(project, refused)[0], outcome(project, passed)) == ("bad_loans_late", 4)


def test_an_empty_cell_breaks_no_limit(project):
    extra = "{like: late, optional: yes, limits: {code: bad_extra}, aliases: removed}"
    amend(project, "inputs:\n  loans:\n    columns:\n      extra: " + extra)
    assert outcome(project, "1,", "late,extra") == 2
    assert outcome(project, "1,-1", "late,extra")[0] == "bad_extra"


def test_the_short_forms_have_the_seal_of_the_long(tmp_path, cli, monkeypatch):
    project = Project(tmp_path, cli, monkeypatch)
    refusal = "refusals:\n  bad: {cites: act/1, each: loans, when: late < 0 or late > 9, column: late, message: No.}\n"
    project.edit(A, EARLY, refusal)
    assert cli("seal", "fines", "b").code == 0
    limits = "{at_least: 0, at_most: 9, code: bad, cites: act/1, message: No.}"
    project.edit(A, refusal, f"columns:\n  delay: {{type: integer, limits: {limits}}}\n")
    project.edit(A, "late: integer", "late: {like: delay}")
    assert project.findings() == []


@pytest.mark.parametrize(
    "change",
    [
        "columns: {late: {limits: {at_most: 400}}}",
        "columns: {late: {limits: removed}}",
        "inputs: {loans: {columns: {late: {limits: {at_most: 400}}}}}",
        "inputs: {loans: {columns: {late: {limits: {at_most: removed}}}}}",
        "inputs: {loans: {columns: {late: integer}}}",
        "refusals: {bad_delay: removed}",
        "refusals: {bad_delay: {when: late > 400}}",
    ],
)
def test_an_amendment_may_name_the_shared_column_the_table_or_the_refusal(project, change):
    amend(project, change)
    assert outcome(project, 400) == 20
    with pytest.raises(InputError):
        congruo.run("fines", "data", revision="a")


def test_a_tables_own_field_outlasts_a_change_to_the_shared_column(project):
    project.edit(A, "late: shared", "late: {like: late, aliases: [days]}")
    amend(project, "columns: {late: {aliases: [delay]}}")
    assert outcome(project, 3, "days") == 6


@pytest.mark.parametrize(
    ("old", "new", "finding"),
    [
        ("late: shared", "late: {like: lat}", ["a.yaml:12:3 unused", "a.yaml:15:41 unknown-name"]),
        ("day: date\n", "dya: date\n", ["a.yaml:11:3 unused", "a.yaml:15:15 unknown-name"]),
        ("at_most: 365", "at_most: 365 EUR", ["a.yaml:12:67 unit"]),
        ("at_most: 365", "at_most: maximum", ["a.yaml:12:76 unknown-name"]),
        ("at_most: 365", "at_mots: 365", ["a.yaml:12:67 schema"]),
        ("at_least: 0, at_most: 365, ", "", ["a.yaml:12:45 schema"]),
        (", cites: act/1}}", "}}", ["a.yaml:12:87 no-clause"]),
        ("outputs:", "refusals: {bad_delay: {when: late > 1}}\noutputs:", ["a.yaml:12:87 duplicate"]),
    ],
)
def test_a_slip_is_located(project, old, new, finding):
    project.edit(A, old, new)
    assert project.findings() == finding


def test_a_misspelt_change_to_a_shared_column_is_a_mistake(project, cli):
    amend(project, "columns: {lates: {aliases: [delay]}}")
    assert "Did you mean `late`?" in cli("lint").out


def test_limits_have_mutants(project):
    found = mutants(Library.open(project.folder / "rules"), "fines")
    edits = {mutant.edit for mutant in found if mutant.entry == "refusals.bad_delay.when"}
    assert {"late < 0 -> late <= 0", "late > 365 -> late > 366", "without: late < 0"} <= edits


def test_a_working_step_needs_no_clause_and_adds_none(project, cli):
    project.edit(A, "    band:\n", "    copy: {value: late}\n    band:\n")
    project.edit(A, "[day, fine, band]}", "[day, fine, band, copy], clauses: [copy, band]}")
    assert project.findings() == []
    assert congruo.run("fines", "data").tables["loans"]["clauses"].to_list() == ["act/1"]


@pytest.mark.parametrize("columns", ["late: shared, extra: {EXTRA}", "extra: {EXTRA}, late: shared"])
def test_an_alias_stays_with_the_shared_column_beside_one_like_it(project, columns):
    project.edit(A, "late: shared", columns.replace("EXTRA", "like: late, optional: yes, limits: removed"))
    assert outcome(project, 3, "ritardo") == 6


def test_an_amendment_that_adds_a_like_column_takes_no_header_away(project):
    amend(project, "inputs: {loans: {columns: {extra: {like: late, optional: yes, limits: removed}}}}")
    assert outcome(project, 3, "ritardo") == 6


@pytest.mark.parametrize(
    ("beside", "expected"),
    [
        ("", 6),
        (", extra: {like: delay, optional: yes}", ("missing-column", "This column is missing.")),
        (", extra: {type: integer, optional: yes, aliases: [Ritardo]}", ("missing-column", "This column is missing.")),
    ],
)
def test_an_alias_is_inherited_only_where_no_other_column_has_it(project, beside, expected):
    project.edit(A, LATE, "delay: {type: integer, aliases: [ritardo, giorni]}")
    project.edit(A, "late: shared", "late: {like: delay}" + beside)
    assert outcome(project, 3, "ritardo") == expected
    if "like" not in beside:
        assert outcome(project, 3, "giorni") == 6
