"""The workbench in another language: which one it speaks, its switch, its forms, and the words of every screen."""
# ruff: noqa: F811

import pytest
import yaml
from selenium.webdriver.common.keys import Keys

from congruo.messages.languages import LANGUAGES
from tests.languages.pseudo import bypassed, garbled, speak_pseudo, translate_rules, write_editions
from tests.workbench.amendments import GATE_FILE, gate, small_project
from tests.workbench.conftest import browser, chromium, serve  # noqa: F401
from tests.workbench.days import TABLES
from tests.workbench.screens import DROP, click, shows
from tests.workbench.test_revise_in_browser import cell, retype, submit, type_in, wait_for
from tests.workbench.walk import Walk

WORDS = """
const shown = [...document.body.querySelectorAll("*")].filter((each) => !each.closest(arguments[0]));
const own = (each) => [...each.childNodes].filter((node) => node.nodeType === Node.TEXT_NODE).map((node) => node.data);
const tip = (each) => each.getAttribute("title")?.replace(/^[a-z_]+$/, ""); // a label's tip is its name in files
const told = (each) => [tip(each), ...["aria-label", "placeholder", "label"].map((name) => each.getAttribute(name))];
return [document.title, ...shown.flatMap((each) => [...own(each), ...told(each)])].filter(Boolean).join("\\n");
"""
AS_WRITTEN = "script, code, pre, .formula, dl.formulas, .mistake, .doubt, #switch"
"""What is quoted from a rule file, or is about a mistake in one."""
NAMES = "Valore Rossi marzo desk fines mi xbid NORD SUD MGP PN MB RR aFRR min"
"""The walks' own data, and the names of rule sets, zones, sessions and units."""
QUOTED = ["1,234.5", "cut_floor=zero", "cut_floor = zero", "cut_floor=feasibility", "23:10 in", "D-1 14.30", " 4.4 "]
"""A decimal mark's example, the choices of a reading, a scenario's title, a pasted cell, and a section's number."""
INPUTS = "units nominations margins positions"
ALSO = {
    ("start", "picks", "how it was read"): f"{INPUTS} unit period quantity quantit action participant portfolio",
    ("picks",): "kind macrozone position",
    ("trace", "seek", "sought value", "options", "doubt", "moves", "new scenario"): "unit period action register valid",
    ("sought value",): "rules",
    ("reconciliation",): "quantity",
    ("own limits", "clauses", "formulas", "formula"): "periods gates events checks verdicts punctuality period",
    ("clauses", "formulas", "formula"): "windows submissions publications sessions announcements",
    ("written tables", "paste"): "sessions announcements session opens closes lead",
    ("rebased", "conflict"): "loans cap",
}
"""The screens that are about a user's files or a rule file, with the tables, columns and codes that they name."""


def bypassed_on(screens, browser):
    """Return each line that bypassed the catalogues, with the first screen that shows it."""
    found = {}
    for screen in screens:
        names = " ".join([NAMES, *(words for where, words in ALSO.items() if screen in where)])
        for line in bypassed(browser.driver.execute_script(WORDS, AS_WRITTEN), names, QUOTED):
            found.setdefault(line, screen)
    return found


def test_no_screen_has_a_sentence_that_bypassed_the_catalogue(serve, browser, tmp_path, monkeypatch):
    speak_pseudo(monkeypatch)
    assert bypassed_on(Walk(serve, browser, tmp_path, garbled).screens(), browser) == {}


def test_nor_has_a_screen_about_a_new_text_a_rebase_or_a_conflict(serve, browser, project, monkeypatch):
    write_editions()
    translate_rules(project.folder / "rules")
    project.cli("sources", "fines", "--add", "t1.txt")
    project.cli("revise", "fines", "c", "--from", "2030-01-01", "--text", "t2.txt")
    steps = ["seal fines a", "seal fines b", "revise fines b2 --corrects b", "seal fines b2"]
    assert [project.cli(*step.split()).code for step in steps] == [0, 0, 0, 0]
    speak_pseudo(monkeypatch)
    screens = Walk(serve, browser, project.folder, garbled).screens_of_amendments(project)
    assert bypassed_on(screens, browser) == {}


@pytest.mark.parametrize(
    ("usual", "query", "headers", "spoken"),
    [
        (None, "", {}, "en"),
        (None, "", {"Accept-Language": "de-DE,it-IT;q=0.8,en;q=0.5"}, "it"),
        ("en", "", {"Accept-Language": "it"}, "en"),
        ("en", "", {"Cookie": "congruo-language=it"}, "it"),
        ("it", "", {"Cookie": "congruo-language=xx"}, "it"),
        ("it", "?lang=en", {"Cookie": "congruo-language=it"}, "en"),
    ],
)
def test_the_page_then_the_switch_then_the_server_then_the_browser_choose(serve, usual, query, headers, spoken):
    client = serve(language=LANGUAGES.get(usual)).client
    for token in ({}, {"Authorization": "", "Accept": "text/html"}):
        assert f'<html lang="{spoken}">' in client.get(f"/{query}", headers=headers | token).text


def test_a_job_speaks_its_pages_language_and_the_api_english(serve):
    client = serve(language=LANGUAGES["it"]).client
    for query, message in (("", "I file non sono più disponibili."), ("?lang=en", "The files are no longer held.")):
        refusal = client.post(f"/ui/audit/record{query}", json={"upload": "gone", "name": "a.zip"}).json()
        assert refusal["problems"][0]["message"] == message
    refusal = client.get("/api/v1/nothing", headers={"Cookie": "congruo-language=it"}).json()
    assert refusal["problems"][0]["hint"] == "/api/v1/openapi.json lists the calls."


def switch(browser, code):
    browser.one("#switch").click()
    wait_for(browser, f"html[lang={code}] #screen h1")


def test_the_switch_loses_nothing_and_forms_take_italian_figures(serve, browser, tmp_path):
    project = small_project(tmp_path / "desk")
    (project / "features/gates.feature").unlink()
    (project / GATE_FILE).write_text(gate("27.5 min")["files"][GATE_FILE]["text"])
    serve(project).open(browser)
    browser.driver.execute_script(DROP, TABLES)
    wait_for(browser, ".files li")
    browser.one("[name=at]").send_keys("2025-03-11 17:00")
    try:
        switch(browser, "it")
        assert len(browser.all(".files li")) == len(TABLES)
        assert browser.one("[name=at]").get_property("value") == "11/03/2025 ore 17:00"
        browser.one("[name=at]").send_keys(Keys.BACKSPACE, "5", Keys.ENTER)
        shows(browser, ".heading", "11/03/2025 ore 17:05")
        click(browser, "Dati di input")
        wait_for(browser, '.tabs [title="margins"]').click()
        wait_for(browser, "#explorer td.number:nth-child(5) button").click()
        wait_for(browser, "dialog.form")
        browser.press("1.134,37", Keys.ENTER)
        shows(browser, ".what-if", "margins.csv, riga 2, colonna step_up: 30 → 1134,37 MW")
        switch(browser, "en")
        shows(browser, ".what-if", "margins.csv, row 2, column step_up: 30 → 1134.37 MW")

        click(browser, "Revise")
        click(browser, "dtf03 rev13")
        click(browser, "Figures")
        cell(browser, "nomination_lead, value").click()
        retype(browser, "28.5 min")
        switch(browser, "it")
        assert cell(browser, "nomination_lead, valore").get_property("value") == "28,5 min"
        type_in(browser, "nomination_lead, valore", "1.134")
        shows(browser, "dialog", "1.134 vale 1134 se il separatore decimale è la virgola, e 1,134 se è il punto.")
        submit(browser, mark="comma")
        shows(browser, "#live-changes", "1134 min")
        click(browser, "Clausola: nomination_lead")
        submit(browser)
        click(browser, "Salva")
        shows(browser, ".news", "File salvati")
    finally:
        browser.driver.delete_cookie("congruo-language")
    saved = yaml.safe_load((project / GATE_FILE).read_bytes())["parameters"]["nomination_lead"]
    assert (saved["value"], saved["says"]) == ("1134 min", "How long before a period starts its nominations close.")


def test_a_scenario_takes_the_label_of_a_code_and_an_own_document_is_not_marked(serve, browser, tmp_path):
    project = small_project(tmp_path / "desk")
    (project / "features/gates.feature").unlink()
    (project / GATE_FILE).write_text(gate()["files"][GATE_FILE]["text"].replace("dtf03/4/gate", "dtf03/new/4"))
    clauses = {"dtf03/new/4": {"place": "§4", "says": "Le nomine chiudono dopo."}}
    register = {"format": 1, "document": "dtf03", "name": "DTF 03 rev. 13", "sourced": "published", "clauses": clauses}
    (project / "rules/dtf03/clauses").mkdir()
    (project / "rules/dtf03/clauses/rev13.yaml").write_text(yaml.safe_dump(register))
    serve(project, language=LANGUAGES["it"]).open(browser)
    wait_for(browser, "[value=dtf22]").click()
    click(browser, "Usa l'esempio")
    shows(browser, "#screen", "Eccezioni rilevate")
    click(browser, "Revisioni")
    click(browser, "dtf03 rev13")
    shows(browser, "#live-changes", "DTF 03 rev. 13 §4")
    wait_for(browser, ".cause details[open] li button").click()  # the nomination of 23:10, which is now in time
    click(browser, "Crea uno scenario da questa riga")
    wait_for(browser, ".new-scenario")
    submit(browser, title="Una nomina delle 23:10", outcome="Accettata")
    shows(browser, "#screen", "L'unico scenario ha esito positivo.")
