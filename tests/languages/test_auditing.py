"""Seek, impact, outcomes and the working papers say nothing that bypasses the catalogues."""

import json

import pytest
from openpyxl import load_workbook

import congruo
from tests.languages.pseudo import bypassed, speak_pseudo
from tests.toy.project import A

NAMES = [
    "loans pardons days day late fine band none mild pardoned spent allowance row cap price tariff fines data records",
    "act annex min same sum where if then else after when value parameters rules EUR",
]
SEEK = ("seek", "fines", "data", "--vary", "loans.late", "row=3", "--until")


@pytest.fixture
def recorded(project):
    project.edit(A, "[day, fine, band]}", "[row, day, fine, band], clauses: band}")
    project.write("data/loans.csv", "day,late\n2022-03-01,0\n2022-03-01,3\n2022-03-01,1200\n")
    congruo.run("fines", "data").write_record("records/one.zip")


@pytest.mark.parametrize(
    "words",
    [
        (*SEEK, "loans.fine=10"),
        (*SEEK, "loans.fine=7"),
        (*SEEK, "pardons.pardoned=yes", "--toward", "up"),
        (*SEEK, "loans.fine"),
        (*SEEK, "days.late=1"),
        ("impact", "fines", "data", "a", "b"),
        ("impact", "fines", "data", "a"),
        ("impact", "records"),
        ("outcomes", "records", "--sample", "3", "--seed", "1"),
        ("outcomes", "records", "--sample", "1"),
        ("outcomes", "records", "--clause", "act/annex"),
    ],
    ids=" ".join,
)
def test_a_command_speaks_the_language(recorded, cli, monkeypatch, words):
    speak_pseudo(monkeypatch)
    _, out, err = cli(*words)
    assert (out + err).strip()
    assert bypassed((out + err).replace("congruo explain", ""), NAMES) == []


def test_what_programs_read_is_the_same(recorded, cli):
    for words in [(*SEEK, "loans.fine=10"), ("impact", "fines", "data", "a", "b"), ("outcomes", "records")]:
        english, italian = (cli(*words, "--format", "json", "--lang", code).out for code in ("en", "it"))
        assert json.loads(english) == json.loads(italian)


def test_working_papers_are_in_italian_and_their_numbers_are_numbers(project, recorded, cli):
    project.edit("rules/tariff/revisions/t1.yaml", "2 EUR", "1000.25 EUR")
    project.edit("rules/fines/revisions/b.yaml", "20 EUR", "5000 EUR")
    congruo.run("fines", "data").write_record("dear.zip")
    out = cli("outcomes", "dear.zip", "--out", "carte.xlsx", "--lang", "it").out
    assert "day=01/03/2022 fine=3000,75" in out
    sheets = {sheet.title: list(sheet.values) for sheet in load_workbook("carte.xlsx")}
    assert list(sheets) == ["frontespizio", "dossier", "popolazione", "elementi", "input", "passaggi", "clausole"]
    assert sheets["passaggi"][0][3:5] == ("valore", "valore numerico")
    assert (3, "loans.late", 1200) in [(row[0], row[1], row[4]) for row in sheets["input"]]


def test_the_papers_own_words_all_come_from_the_catalogue(recorded, cli, monkeypatch):
    speak_pseudo(monkeypatch)
    cli("outcomes", "records", "--clause", "act/annex", "--out", "out.xlsx")
    cells = [cell for sheet in load_workbook("out.xlsx") for row in [[sheet.title], *sheet.values] for cell in row]
    text = "\n".join(cell for cell in cells if isinstance(cell, str) and not cell.startswith("congruo explain"))
    rules_own = ["The shortest delays of a day are pardoned in turn."]
    assert bypassed(text, NAMES + rules_own) == []
