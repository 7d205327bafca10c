"""The first of several rows, an input fed under other names, and a finding of every row."""

import pytest

import congruo
from tests.toy.project import A


@pytest.fixture
def project(project):
    project.write("data/loans.csv", "day,late\n2022-03-01,7\n2022-03-01,3\n2022-03-01,3\n2022-03-01,0\n")
    return project


def test_earliest_takes_the_first_that_qualifies_and_the_first_of_a_tie(project, cli):
    link = "least: {earliest: loans, match: day, where: least.late > 0, order: least.late}"
    project.edit(A, "    links:\n", f"    links:\n      {link}\n")
    project.edit(A, "    band:\n", "    least_row: {value: least.row}\n    band:\n")
    project.edit(A, "[day, fine, band]", "[row, fine, band, least_row]")
    assert congruo.run("fines", "data").tables["loans"]["least_row"].to_list() == [3] * 4
    assert "the first that qualifies" in cli("explain", "fines", "data", "loans.least_row", "row=2", "--full").out


def test_an_input_is_fed_by_a_formula(project):
    project.edit(A, "{days: days}", "{days: {from: days, columns: {day: day + 1 days}}}")
    project.edit(A, "match: day,", "match: day = day + 1 days,")
    assert project.findings() == []
    assert congruo.run("fines", "data").tables["loans"]["fine"].to_list() == [14, 6, 6, 0]


@pytest.mark.parametrize(
    ("feed", "finding"),
    [
        ("{from: days, columns: {dya: day}}", "a.yaml:7:67 unknown-name"),
        ("{from: days, columns: {day: cap}}", "a.yaml:7:72 type"),
        ("{columns: {day: day}}", "a.yaml:7:38 schema"),
    ],
)
def test_a_slip_in_a_feed_is_located(project, feed, finding):
    project.edit(A, "{days: days}", f"{{days: {feed}}}")
    assert project.findings() == [finding]


def test_a_finding_with_no_condition_has_every_row(project, cli):
    project.edit(A, "findings:\n", "findings:\n  all: {says: loans, output: loans, show: day, explain: fine}\n")
    assert "4 of 4 loans" in cli("run", "fines", "data").out
