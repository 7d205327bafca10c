import base64

import pytest

import congruo
from congruo.html import sheets, traces
from congruo.rulesets.loading.library import open_library
from congruo.running.examples import example
from tests.html.pages import DAY, FORMULA, SCRIPT, page_of, shop

Keys = pytest.importorskip("selenium.webdriver.common.keys").Keys

DEAD_LINKS = """
const routes = new Set([...document.querySelectorAll("[data-route]")].map((each) => each.dataset.route));
return [...document.querySelectorAll("a")].map((link) => decodeURIComponent(link.hash.slice(1)))
  .filter((to) => !document.getElementById(to) && !routes.has(to) && !/^(trace|rows)\\//.test(to));
"""
OVERFLOW = "return document.documentElement.scrollWidth - document.documentElement.clientWidth"


def saved(tmp_path, result):
    (tmp_path / "page.html").write_text(page_of(result), "utf-8")
    return tmp_path / "page.html"


def column(browser, n):
    return [row[n] for row in browser.rows()]


def test_a_reader_filters_opens_a_trace_and_follows_its_clause_to_a_scenario_and_its_outcomes(browser, report):
    browser.open(report)
    assert "3 of 4 schedules corrected (6.125 MWh in what was judged)" in browser.text(".verdict")
    browser.one("[aria-label='Filter corrected by']").send_keys("size")
    assert sorted(column(browser, 0)) == [SCRIPT, "A"]
    browser.link("60", "#explorer").click()
    assert browser.text("#panel h2") == "Why quantity is 60 MW"
    assert "nominations.csv, row 2, column quantity 70 MW" in browser.text("#panel .inputs")
    assert "positions.csv, row 2, column position -60 MW" in browser.text("#panel .inputs")
    browser.link("§2, third check", "#panel").click()
    assert browser.text("#panel h2") == "DTF 22 MPE §2, third check"
    assert "schedules.size_cut" in browser.text("#panel")
    browser.one("#panel a[href^='#scenario']").click()
    assert 'Given the rule set "dtf22"' in browser.text("#panel")
    browser.one("#back").click()
    browser.until(lambda: browser.text("#panel h2") == "DTF 22 MPE §2, third check")
    browser.link("It decided 2 rows of schedules", "#panel").click()
    assert not browser.one("#panel").is_displayed()
    assert column(browser, 6) == ["size", "size"]


def test_the_keyboard_does_the_same_and_gets_its_place_back(browser, report):
    browser.open(report, "#rows/schedules")
    browser.tab_to("Filter requested")
    browser.press("70")
    browser.tab_to("Why?")
    left = browser.focused
    browser.press(Keys.ENTER)
    assert browser.focused.text == "Why quantity is 60 MW"
    browser.tab_to("§2, third check")
    browser.press(Keys.ENTER)
    assert browser.focused.text == "DTF 22 MPE §2, third check"
    browser.press(Keys.ESCAPE)
    assert not browser.one("#panel").is_displayed()
    assert browser.focused == left
    assert column(browser, 3) == ["70.0"]


def test_the_browser_would_notice_a_request_or_an_error(browser, tmp_path):
    (tmp_path / "bad.html").write_text("<img src=missing.png><script>undefined()</script>")
    complaints = " ".join(browser.open(tmp_path / "bad.html").complaints())
    assert "missing.png" in complaints
    assert "TypeError" in complaints


def test_going_back_from_a_trace_keeps_the_filter(browser, report):
    browser.open(report, "#rows/schedules")
    browser.one("[aria-label='Search the table']").send_keys("sum(")
    browser.link("Why?", "#explorer").click()
    browser.driver.back()
    browser.until(lambda: not browser.one("#panel").is_displayed())
    assert column(browser, 0) == [FORMULA]


def test_users_text_stays_text(browser, report):
    browser.open(report)
    for name in (SCRIPT, FORMULA, "<!--<script>", "<img src=x onerror=alert(1)>"):
        assert name in browser.text("#verdict")
    assert "portfolio <img src=x onerror=alert(1)>" in browser.text("#charts")
    browser.one("[aria-label='Filter unit']").send_keys(SCRIPT)
    browser.link("Why?", "#explorer").click()
    assert f"unit {SCRIPT}" in browser.text("#panel .trace")
    assert f"unit={SCRIPT}" in browser.text("#panel .command")
    assert not browser.all("img, td b, .facts b, .trace summary b")
    assert len(browser.all("script")) == 4


def test_steps_that_changed_nothing_start_closed(browser, report):
    browser.open(report).link("Why?").click()
    assert browser.all("#panel .folded > details")
    assert not browser.all("#panel .folded > details[open]")
    browser.one("#content button").click()
    assert not browser.all("#panel details:not([open])")


def test_figures_sort_and_filter_exactly(browser, tmp_path):
    weights = ["900719925474099.01", "-0.5", "9", "900719925474099.02", "-0.25", "10"]
    browser.open(saved(tmp_path, shop(weights)))
    browser.all("#explorer th button")[3].click()
    assert column(browser, 1) == ["L1", "L4", "L2", "L5", "L0", "L3"]
    browser.all("#explorer th button")[3].click()
    browser.one("[aria-label='Filter weight']").send_keys(">=-0.25")
    assert column(browser, 1) == ["L3", "L0", "L5", "L2", "L4"]


def test_a_page_that_leaves_things_out_says_so_where_they_are_missed(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "ROWS", 22)
    monkeypatch.setattr(traces, "TRACES", 1)
    browser.open(saved(tmp_path, shop(range(11, 41))))
    assert "This page holds 22 of these 30 rows" in browser.text("#explorer")
    assert "Traced in this page (1)" in browser.text("#explorer select")
    browser.all(".pager button")[1].click()
    assert column(browser, 1) == ["L9", "L8"]
    browser.link("Why?", "#explorer").click()
    assert "This trace was left out" in browser.text("#panel")
    assert browser.text("#panel .command") == f"congruo explain toy folder loads.carried day={DAY} load=L9"


@pytest.mark.parametrize("address", ["#trace/schedules/99/quantity", "#clause/none", "#rows/none", "#%"])
def test_an_address_that_leads_nowhere_shows_the_report(browser, report, address):
    assert not browser.open(report, address).one("#panel").is_displayed()
    assert len(browser.rows()) == 4


def test_paper_gets_the_rows_that_the_screen_holds_back_or_else_the_open_trace(browser, tmp_path):
    browser.open(saved(tmp_path, shop(range(11, 19))))
    assert "L0" not in browser.text("#verdict")
    assert base64.b64decode(browser.driver.print_page()).startswith(b"%PDF")
    browser.link("Why?").click()
    browser.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        assert "Exceptions found" not in browser.text("body")
        assert "Why carried is 10 kg" in browser.text("body")
        assert 'limit_is = "strict"' in browser.text("body")  # a step that is closed
        browser.press(Keys.ESCAPE)
        assert "L0" in browser.text("#verdict")
    finally:
        browser.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


@pytest.mark.parametrize("ruleset", ["dtf22", "dtf03", "pce-dtf4", "mi-xbid"])
def test_every_example_has_a_chart_and_a_trace_and_fits_a_phone(browser, tmp_path, monkeypatch, ruleset):
    monkeypatch.setattr(traces, "TRACES", 5)
    folder, at = example(ruleset)
    congruo.run(ruleset, folder, at=at).write_report(tmp_path / "page.html")
    browser.open(tmp_path / "page.html", width=390)
    assert browser.all("figure svg path")
    assert browser.driver.execute_script(OVERFLOW) <= 0
    assert browser.driver.execute_script(DEAD_LINKS) == []
    browser.link("Why?").click()
    assert ".csv, row " in browser.text("#panel .inputs")


def test_the_book_has_every_clause_and_opens_a_scenario(browser, tmp_path, cli):
    assert cli("book", "--out", tmp_path / "book.html").code == 0
    browser.open(tmp_path / "book.html", width=390)
    assert len(browser.all("[id^='clause/']")) == len(open_library().clauses)
    assert browser.driver.execute_script(OVERFLOW) <= 0
    assert browser.driver.execute_script(DEAD_LINKS) == []
    browser.one("[id='clause/dtf22/2/size'] a[href^='#scenario']").send_keys(Keys.ENTER)
    assert 'Given the rule set "dtf22"' in browser.text("#panel")
