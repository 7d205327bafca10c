"""Traces, reports and the book in another language."""

import json
import re
from html import unescape
from importlib.metadata import version

import pytest
from selenium.webdriver.common.keys import Keys

from congruo.audit.sensitivity import sensitivity, sensitivity_lines
from congruo.html.book import book, notice
from congruo.html.page import render
from congruo.messages import FOR_PEOPLE
from congruo.messages.languages import speaking
from congruo.operations.browsing import result_page
from congruo.operations.paging import Query
from congruo.rulesets.loading.library import open_library
from tests import toy
from tests.html.conftest import browser, chromium  # noqa: F401
from tests.html.pages import SHOP, data, page_of, shop, words
from tests.languages.pseudo import bypassed, speak_pseudo, translate_rules
from tests.languages.test_wording import NOTATIONS

LATER = """
format: 1
revision: two
amends: one
in_force: on_request
sourced: proposal
rules: {loads: {carried: {value: "min(weight,1.125 kg)"}}}
"""
NAMES = "toy one two kg strict lenient same"
IN_FORMULAS = "loads day load weight limit heavy min if then else"
BILLS = """
units: {EUR: base}
inputs:
  bills: {key: [day, name], columns: {day: date, name: text, due: {type: number, unit: EUR, places: 3}}}
rules:
  bills:
    owed: {cites: act/1, value: 'if name = "1.5" then 0 EUR else max(due,2.5 EUR)'}
    state: {cites: act/1, first: {large: {when: owed > 1000 EUR}}}
warnings:
  huge: {cites: act/2, each: bills, when: due > 1150 EUR, message: "{name} owes {due}."}
outputs:
  bills: {columns: [day, name, owed, state]}
findings:
  large: {says: large bills, output: bills, when: state is known, show: [day, name, owed, state], explain: owed}
charts:
  owed: {says: Owed, kind: bars, from: bills, for_each: [day], along: name, series: {owed: owed}}
"""
LABELS = {"owed": "dovuto", "large": "ingente", "day": "giorno", "bills": "fatture"}


def lines(page):
    """Return a page's text, without the fields and formulas that it quotes from a rule file."""
    markup = r'<(script|style|code|pre)\b.*?</\1>|<dl class="formulas">.*?</dl>|<[^>]*>'
    return unescape(re.sub(markup, "\n", page, flags=re.S))


@pytest.fixture(scope="module")
def bills(tmp_path_factory):
    folder = toy.folder(tmp_path_factory.mktemp("rules"), BILLS)
    entries = (f'msgctxt "name"\nmsgid "{name}"\nmsgstr "{label}"\n' for name, label in LABELS.items())
    (folder / "toy/it.po").write_text("\n".join(entries), encoding="utf-8")
    columns = {
        "day": ["2025-02-28", "2025-03-01", "2025-03-12", "2025-03-12"],
        "name": ["A", "B", "1.5", '12" pipe'],
        "due": ["1200", "3.2", "7", "1134.375"],
    }
    return toy.run(open_library(folder), bills=columns)


@pytest.fixture
def library(tmp_path, monkeypatch):
    """The shop's rules, whose sentences and labels come in the pseudo-language too."""
    translate_rules(toy.folder(tmp_path, SHOP, two=LATER))
    speak_pseudo(monkeypatch)
    return open_library(tmp_path)


def test_no_sentence_of_a_report_or_its_traces_bypasses_the_catalogue(library):
    result = shop(["25.5", "12", "3"] * 3, library)
    page = page_of(result)
    fields, traces = data(page, "traces")["fields"], data(page, "traces")
    shown = [n for n, field in enumerate(fields) if field not in ("kind", "state", "revisions")]
    steps = {traces["texts"][step[n]] for step in traces["steps"] for n in shown}
    summary = [FOR_PEOPLE.text(line.text) for line in sensitivity_lines(result._run, sensitivity(result._run))]
    tree = str(result.explain("loads.reason", {"load": "L0"}))
    versions = [f"{name} {version(name)}" for name in ("polars", "tzdata")]
    assert bypassed("\n".join([lines(page), *steps, *summary, tree]), f"{NAMES} {IN_FORMULAS}", versions) == []


def test_no_sentence_of_the_book_or_a_notice_bypasses_the_catalogue(library):
    pages = [book(library, []), notice(library, library.ruleset("toy").revision("two"))]
    assert bypassed(lines("".join(pages)), NAMES, ["default:", "min(weight; limit)", "min(weight; 1,125 kg)"]) == []
    assert all("min(weight; 1,125 kg)" in words(page) for page in pages)


def test_a_trace_has_italian_figures_and_leaves_texts_and_json_alone(bills):
    trace = bills.explain("bills.owed", {"name": '12" pipe'})
    english = json.dumps(trace.to_dict())
    with speaking("it"):
        printed = str(trace)
        assert json.dumps(bills.explain("bills.owed", {"name": '12" pipe'}).to_dict()) == english
    assert "≈1.134,38 €" in printed
    assert 'if name = "1.5" then 0,00 € else max(due; 2,50 €)' in printed
    assert '= if "12" pipe" = "1.5" then … else max(1.134,375 €; 2,50 €)' in printed
    assert "day=12/03/2025" in printed


def test_a_report_has_italian_figures_in_its_verdict_warnings_and_charts(bills):
    with speaking("it"):
        text = words(page_of(bills))
    assert "28/02/2025 A 1.200,000 ingente" in text
    assert "A owes 1.200,00 €." in text
    assert "giorno 12/03/2025" in text
    assert "1.5 dovuto: 0,000 €" in text
    assert not re.search(r"2025-\d\d|1,200|1134\.375|EUR", text)


def test_an_italian_table_sorts_filters_and_searches_by_what_it_shows(bills, browser, tmp_path):  # noqa: F811
    with speaking("it"):
        (tmp_path / "report.html").write_text(page_of(bills), encoding="utf-8")
    browser.open(tmp_path / "report.html")

    def names(field=None, typed=""):
        if field:
            field.send_keys(typed)
        found = [row[1] for row in browser.rows()]
        if field:
            field.send_keys(Keys.BACKSPACE * len(typed))
        return found

    assert browser.rows()[0][:4] == ["28/02/2025", "A", "1.200,00", "ingente"]
    assert browser.one("#explorer th[title=owed]").text == "dovuto €"
    search, day, _, owed, state = browser.all("#explorer input")
    assert names(owed, ">1.150") == names(owed, "1.200") == names(day, "28/02") == ["A"]
    assert names(owed, "3,2") == names(search, "01/03/2025") == ["B"]
    assert names(owed, "1,200") == []
    assert names(state, "ingente") == names(state, "large") == ["A", '12" pipe']
    browser.one("#explorer th[title=day] button").click()
    assert names()[:2] == ["A", "B"]
    browser.one("#explorer th[title=owed] button").click()
    assert names() == ["1.5", "B", '12" pipe', "A"]
    browser.link("≈1.134,38", "#explorer").click()
    assert browser.text("#panel h2").startswith("Perché “dovuto” risulta ≈1.134,38 €")


def test_the_scripts_write_values_and_counts_as_python_does(browser, tmp_path):  # noqa: F811
    with speaking("it"):
        page = render("base.html", None, [], ["words.js"])
    script = re.search(r'<script type="module">(.*)</script>', page, re.S)[1].replace("export ", "")
    (tmp_path / "page.html").write_text(page, encoding="utf-8")
    browser.open(tmp_path / "page.html")
    asked = f"{script}; return [arguments[0].map(notation), count(1200)]"
    assert browser.driver.execute_script(asked, list(NOTATIONS)) == [list(NOTATIONS.values()), "1.200"]


@pytest.mark.parametrize(
    ("query", "numbers"),
    [({"search": "12/03/2025"}, [2, 3]), ({"filters": ["28/02"]}, [0]), ({"search": "ingente"}, [0, 3])],
)
def test_the_workbench_finds_rows_by_their_italian_dates_and_labels(bills, query, numbers):
    with speaking("it"):
        page = result_page(bills._run, "bills", Query(**query))
    assert [row["number"] for row in page["rows"]] == numbers
