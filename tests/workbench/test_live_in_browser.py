from selenium.webdriver.common.keys import Keys

from tests.workbench.amendments import GATE_FILE, gate, small_project
from tests.workbench.screens import click, shows

EDIT = """
const [path, text, done] = arguments;
import("/files/static/revise/draft.js").then((draft) => done(draft.putFile(path, text)));
"""


def edit(browser, lead):
    browser.driver.execute_async_script(EDIT, GATE_FILE, gate(lead)["files"][GATE_FILE]["text"])


def test_an_edit_shows_what_it_moves_and_a_row_becomes_a_scenario(serve, browser, tmp_path):
    project = small_project(tmp_path / "desk")
    (project / GATE_FILE).write_text(gate("57 min")["files"][GATE_FILE]["text"])
    serve(project).open(browser, "#/revise/dtf03/rev13")
    shows(browser, "#live-outcomes", "No outcome moves.")
    shows(browser, "#live-scenarios", "All 2 pass.")

    edit(browser, "27 mins")
    shows(browser, "#live-changes", "rev13.yaml, line 8: mins is not a unit.")
    shows(browser, "#live-outcomes", "This waits until the mistake is mended.")
    edit(browser, "27 min")
    shows(browser, "#live-changes", "57 min → 27 min")
    shows(browser, "#live-outcomes", "Because of dtf03 parameters.nomination_lead")
    shows(browser, "#live-outcomes", "outcome: rejected → accepted")
    click(browser, "1 scenario fails")
    browser.press(Keys.ENTER)
    shows(browser, "dialog.whole", "accepted <--")
    browser.press(Keys.ESCAPE)
    click(browser, "Try those of rev12")
    shows(browser, "#live-inherited", "1 of 2 would come out differently.")

    click(browser, "Why outcome is accepted for submission S8")
    shows(browser, "#panel h2", "Why outcome is accepted")
    browser.tab_to("Turn this row into a scenario")
    browser.press(Keys.ENTER)
    shows(browser, ".new-scenario .steps", "2025-03-11T23:10")
    assert {box.get_property("value") for box in browser.all(".new-scenario input[type=text]")} == {""}
    browser.press("<i>23:10</i> is in time", Keys.ENTER)
    shows(browser, ".new-scenario .problems", "would check nothing")
    browser.one(".new-scenario input[name=outcome]").send_keys("rejected", Keys.ENTER)
    shows(browser, "#live-scenarios", "2 of 3 failed.")
    shows(browser, "#live-scenarios", "<i>23:10</i> is in time")

    browser.driver.refresh()
    shows(browser, "#live-scenarios", "2 of 3 failed.")
    click(browser, "Remove features/dtf03/i-23-10-i-is-in-time.feature")
    shows(browser, "#live-scenarios", "1 of 2 failed.")
    assert "57 min" in (project / GATE_FILE).read_text()
