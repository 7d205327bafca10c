import json
from decimal import Decimal
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from congruo import InputError
from congruo.rulesets.loading.library import Library, bundled
from congruo.rulesets.loading.schema import SCHEMA
from tests import toy

ONE = Path(__file__).with_name("parking.yaml").read_text(encoding="utf-8")
TWO = """
    format: 1
    revision: "4.10"
    amends: one
    in_force: {from: 2026-01-01}
    sourced: proposal
    parameters: {rate: {value: 0.10 EUR/min}}
"""


def stays(*days):
    return {
        "plate": [f"NO{n}" for n in range(len(days))],
        "day": days,
        "arrived": [f"{day}T16:00" for day in days],
        "left": [f"{day}T18:00" for day in days],
        "kind": ["car"] * len(days),
    }


def test_each_day_is_judged_by_its_own_revision():
    library = toy.library(ONE.replace("2025-01-01}", "2025-01-01, to: 2025-12-31}"), header="", two=TWO)
    result = toy.run(library, stays=stays("2026-01-01", "2025-12-31"))
    assert dict(result.tables["stays"]["plate", "fee"].rows()) == {"NO0": Decimal(6), "NO1": Decimal(3)}
    assert [(r["revision"], r["sourced"]) for r in result.manifest["revisions"]] == [
        ("one", "published"),
        ("4.10", "proposal"),
    ]


def test_a_day_that_no_revision_covers_is_refused_with_the_dates_that_are():
    with pytest.raises(
        InputError, match=r"(?s)row 2, column day: No revision of toy is in force on 2024-12-31.*from 2025-01-01"
    ):
        toy.run(toy.library(ONE, header=""), stays=stays("2024-12-31"))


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
    two = (
        TWO.rpartition("parameters")[0]
        + 'rules: {t: {why: {every: {b: removed, d: {when: "yes", before: c, cites: act/2}}}}}'
    )
    library = toy.library(one, toy.HEADER.replace("always", "{from: 2025-01-01, to: 2025-12-31}"), two=two)
    rows = toy.run(library, t={"day": ["2025-06-01", "2026-06-01"]}).tables["t"].rows()
    assert rows == [("a;b;c", "act/1"), ("a;d;c", "act/1;act/2")]


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_a_file_from_a_windows_editor_means_the_same(encoding, line_end):
    text = ONE.replace("How long the vehicle stayed.", "Durata: più o meno.".replace(":", ",")).replace("\n", line_end)
    files = toy.library("").files | {"toy/revisions/one.yaml": text.encode(encoding)}
    trace = toy.run(Library(files, "rules"), stays=stays("2025-06-01")).explain("stays.minutes")
    assert (trace.value, trace.says) == ("60 min", "Durata, più o meno.")


@pytest.mark.parametrize("path", sorted(bundled("rules").glob("*/revisions/**/*.yaml")), ids=lambda path: path.stem)
def test_an_editor_finds_no_fault_in_our_rule_files(path):
    """Editors type scalars as YAML 1.2 does, and take the schema as it stands."""
    schema = json.loads(SCHEMA.read_text(encoding="utf-8"))
    Draft202012Validator.check_schema(schema)
    document = json.loads(json.dumps(yaml.safe_load(path.read_text(encoding="utf-8")), default=str))
    assert [error.message for error in Draft202012Validator(schema).iter_errors(document)] == []
