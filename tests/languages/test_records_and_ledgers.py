"""What is stored is the same in every language, and is read in the reader's."""

import json
import re
import shutil
from datetime import UTC, datetime
from html import unescape
from zipfile import ZipFile

import polars as pl
import pytest
import xlsxwriter

from congruo.audit.ledger import filing
from congruo.audit.ledger.entries import FiledRevision
from congruo.rulesets.identity.seal_files import Reservation, SignOff
from congruo.rulesets.identity.standing import Correction, Standing
from congruo.rulesets.loading.library import MARKER
from tests import toy
from tests.audit.ledgers import LOANS, Lender
from tests.languages.pseudo import bypassed, speak_pseudo, translate_rules

CATALOGUE = """
msgctxt "findings.late.says"
msgid "late loans"
msgstr "prestiti in ritardo"

msgctxt "totals.fines.says"
msgid "Fines"
msgstr "Multe"

msgctxt "name"
msgid "reader"
msgstr "lettore"
"""
NAMES = "toy one Ada"


@pytest.fixture
def lender(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Lender(tmp_path)


@pytest.fixture
def workbook(lender):
    """A day with a column that is not read, a sheet that is not read and a row of totals."""
    with xlsxwriter.Workbook(path := lender.folder / "day.xlsx") as book:
        loans, other = book.add_worksheet("loans"), book.add_worksheet("x")
        rows = [["day", "reader", "late", "fine", "y"], ["2025-03-01", "Ada", 2, 1134.5, "z"], ["Tot", "", "", 1134.5]]
        for number, row in enumerate(rows):
            loans.write_row(number, 0, row)
            other.write_row(number, 0, ["a", "b"])
    return path


@pytest.fixture
def project(lender):
    """Two days in the ledger of a project that has its own catalogue, with no run of the day between them."""
    lender.file("01,Ada,2,1134.50")
    lender.file("03,Ada,0,", "03,nobody,0,")
    (lender.folder / MARKER).touch()
    (lender.rules / "toy/it.po").write_text(CATALOGUE, encoding="utf-8")
    return lender


def test_a_record_and_an_entry_hold_the_same_bytes_in_either_language(lender, workbook, cli, monkeypatch):
    class Stopped(datetime):
        @staticmethod
        def now(zone):
            return datetime(2025, 4, 1, tzinfo=UTC)

    monkeypatch.setattr(filing, "datetime", Stopped)
    (lender.rules / "toy/it.po").write_text(CATALOGUE, encoding="utf-8")
    for language in ("en", "it"):
        words = ("--rules", lender.rules, "--ledger", language, "--record", f"{language}/run.zip", "--lang", language)
        cli("run", "toy", workbook, *words)
    english, italian = (
        {path.name: path.read_bytes() for path in (lender.folder / language).rglob("*.*")} for language in ("en", "it")
    )
    assert (len(english), english) == (4, italian)
    for made, read in (("en", "it"), ("it", "en")):
        assert cli("verify", f"{made}/run.zip", "--lang", read).code == 0
        assert cli("ledger", made, "--verify", "--lang", read).code == 0


def test_an_english_record_is_read_in_italian(lender, workbook, cli):
    cli("run", "toy", workbook, "--rules", lender.rules, "--record", "run.zip")
    out = " ".join(cli("verify", "run.zip", "--lang", "it").out.split())
    assert "Dossier di toy (01/03/2025)" in out
    assert "Il foglio `x` contiene dati, ma non viene letto." in out
    assert "`y` (day.xlsx, foglio loans)" in out
    in_english, in_italian = (cli("verify", "run.zip", "--format", "json", "--lang", each) for each in ("en", "it"))
    assert in_english.out == in_italian.out


def alter(old, new):
    """Copy the record `a.zip` to `b.zip`, with some bytes replaced in each of its files."""
    with ZipFile("a.zip") as sound, ZipFile("b.zip", "w") as altered:
        for name in sound.namelist():
            altered.writestr(name, sound.read(name).replace(old, new))


def test_a_recorded_figure_that_differs_is_written_in_italian(lender, cli):
    lender.run("01,UP 1.5,2,1.50").write_record("a.zip")
    alter(b"UP 1.5,2,1.5\n", b"UP 2.5,2,1.134\n")
    out = cli("verify", "b.zip", "--lang", "it").out
    assert ("1,134" in out, "1.134" in out, "UP 2.5" in out) == (True, False, True)


def test_no_sentence_about_a_record_bypasses_the_catalogue(lender, cli, monkeypatch):
    lender.run("01,Ada,2,1.50").write_record("a.zip")
    alter(b"Ada,2,1.50", b"Ada,x,1.50")
    (lender.folder / "c.zip").write_text("x")
    speak_pseudo(monkeypatch)
    code, out, _ = cli("verify", "a.zip", "b.zip", "c.zip")
    refused = cli("report", "b.zip")
    assert (code, refused.code) == (1, 2)
    assert bypassed(out + refused.err, f"{NAMES} loans late") == []


def test_no_sentence_of_a_reconciliation_bypasses_the_catalogue(lender, cli, monkeypatch):
    day = lender.snapshot("01,Ada,2,1.50", "01,Bo,0,")
    (lender.folder / "actual").mkdir()
    (lender.folder / "actual/loans.csv").write_text("row,fine,late,y\n2,2.5,,z\n")
    translate_rules(lender.rules)
    speak_pseudo(monkeypatch)
    code, out, _ = cli("reconcile", "toy", day, "--against", "actual", "--rules", lender.rules, "--limit", "0")
    assert code == 1
    assert bypassed(out, f"{NAMES} late fine {lender.rules.name}") == []


def test_a_ledger_is_shown_in_italian_without_its_records(project, cli):
    for number in (1, 2):
        project.record(number).write_bytes(b"")
    out = cli("ledger", project.ledger, "--lang", "it", "--out", "march.xlsx").out
    assert "1 giorno con eccezioni, 1 giorno incompleto, 1 giorno mai controllato" in out
    assert "Multe: 1.134,50 €" in out
    assert "Per “lettore”: Ada 1.134,50 €" in out
    assert "Giorni mai controllati: 02/03/2025." in out
    days = pl.read_excel("march.xlsx", sheet_name="giorni")
    assert days.select("stato", "eccezioni").row(0) == ("con eccezioni", "prestiti in ritardo: 1")
    assert pl.read_excel("march.xlsx", sheet_name="totali").select("totale", "parte nota").row(0) == ("Multe", 1134.5)
    data = json.loads(cli("ledger", project.ledger, "--lang", "it", "--format", "json").out)
    assert (data["totals"][0]["says"], data["days"][0]["exceptions"]) == ("Fines", {"late loans": 1})


def test_no_sentence_of_a_ledger_bypasses_the_catalogue(project, cli, monkeypatch):
    project.file("04,Ada,0,")
    shutil.rmtree(project.ledger / "entry-000003")
    speak_pseudo(monkeypatch)
    out = cli("ledger", "ledger", "--verify", "--out", "march.html").out
    page = (project.folder / "march.html").read_text("utf-8")
    words = unescape(re.sub(r"(?s)<code>.*?</code>|<[^>]*>", " ", page[page.index("<main>") : page.index("</main>")]))
    assert bypassed(out + words, f"{NAMES} stranger") == []


def test_an_entry_keeps_all_of_a_standing():
    anna = SignOff("Anna", "2025-03-01T10:00:00+01:00", "Read", "ab", "", "Urgent", (Reservation("untested", "Why"),))
    bruno = SignOff("Bruno", "2025-02-01T10:00:00+01:00", "", "cd")
    standing = Standing("broken", "0.2.0", (anna,), (bruno,), "0.3.0", True, True, Correction("two", (bruno,)))
    assert FiledRevision.of("published", standing).standing == standing


def test_a_ledger_labels_the_rules_codes_and_no_name_of_the_users(lender, cli):
    kind = "rules: {loans: {kind: {cites: act/1, first: {long: {when: late > 1}}}}}\n"
    toy.folder(lender.rules, LOANS.replace("by: reader", "by: [reader, kind]") + kind)
    lender.file("01,long,2,1.50")
    (lender.folder / MARKER).touch()
    (lender.rules / "toy/it.po").write_text('msgctxt "name"\nmsgid "long"\nmsgstr "lungo"\n', encoding="utf-8")
    out = cli("ledger", lender.ledger, "--lang", "it").out
    assert "“reader”: long 1,50 €" in out
    assert ": lungo 1,50 €" in out
