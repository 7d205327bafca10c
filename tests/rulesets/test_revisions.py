import json
from decimal import Decimal

import pytest
import yaml
from jsonschema import Draft202012Validator

import congruo
from congruo import InputError
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library
from congruo.rulesets.loading.schema import schema_file
from tests import toy
from tests.toy.project import A, B


def test_each_day_is_judged_by_its_own_revision(project):
    project.edit(B, "revision: b", 'revision: "4.10"')
    project.edit(B, "published", "proposal")
    project.write("data/loans.csv", "day,late\n2022-01-01,30\n2021-12-31,29\n")
    result = congruo.run("fines", "data")
    assert dict(result.tables["pardons"]["late", "fine"].rows()) == {30: Decimal(20), 29: Decimal(10)}
    assert [(r["revision"], r["sourced"]) for r in result.manifest["revisions"]] == [
        ("a", "published"),
        ("4.10", "proposal"),
        ("t1", "published"),
    ]


def test_a_day_that_no_revision_covers_is_refused_with_the_dates_that_are(project):
    project.write("data/loans.csv", "day,late\n2020-12-31,30\n")
    refusal = r"(?s)row 2, column day: No revision of fines is in force on 2020-12-31"
    with pytest.raises(InputError, match=f"{refusal}.*2021-01-01 to 2021-12-31.*from 2022-01-01"):
        congruo.run("fines", "data")


def test_a_clause_of_a_later_edition_is_cited_by_that_name():
    register = toy.REGISTER + "  act/3: {name: The Bill, sourced: proposal, place: §3, says: Three.}"
    clauses = Library(toy.library("").files | {"toy/clauses.yaml": register.encode()}, "rules").clauses
    assert [(c.citation, c.sourced) for c in clauses.values()][1:] == [
        ("The Act §2", "published"),
        ("The Bill §3", "proposal"),
    ]


def test_an_amendment_removes_codes_and_places_new_ones():
    one = """
        inputs: {t: {columns: {day: date}}}
        rules: {t: {why: {cites: act/1, every: {a: {when: "yes"}, b: {when: "yes"}, c: {when: "yes"}}}}}
        outputs: {t: {columns: why, clauses: why}}
    """
    two = """
        format: 1
        revision: two
        amends: one
        in_force: {from: 2026-01-01}
        sourced: proposal
        rules: {t: {why: {every: {b: removed, d: {when: "yes", before: c, cites: act/2}}}}}
    """
    library = toy.library(one, toy.HEADER.replace("always", "{from: 2025-01-01, to: 2025-12-31}"), two=two)
    rows = toy.run(library, t={"day": ["2025-06-01", "2026-06-01"]}).tables["t"].rows()
    assert rows == [("a;b;c", "act/1"), ("a;d;c", "act/1;act/2")]


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_a_file_from_a_windows_editor_means_the_same(project, encoding, line_end):
    project.edit(A, "Each late day is fined, up to the cap.", "Multa, più o meno.")
    project.write(A, project.read(A).replace("\n", line_end).encode(encoding))
    trace = congruo.run("fines", "data").explain("loans.fine")
    assert (trace.value, trace.says) == ("20 EUR", "Multa, più o meno.")


@pytest.mark.parametrize("path", sorted(bundled("rules").glob("*/revisions/**/*.yaml")), ids=lambda path: path.stem)
def test_an_editor_finds_no_fault_in_our_rule_files(path):
    """Editors type scalars as YAML 1.2 does, and take the schema as it stands."""
    schema = json.loads(schema_file())
    Draft202012Validator.check_schema(schema)
    document = json.loads(json.dumps(yaml.safe_load(path.read_text(encoding="utf-8")), default=str))
    assert [error.message for error in Draft202012Validator(schema).iter_errors(document)] == []
