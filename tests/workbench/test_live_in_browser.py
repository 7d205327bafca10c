from selenium.webdriver.common.keys import Keys

from congruo.operations.proving import run_features
from tests.workbench.amendments import FEATURE, GATE_FILE, gate, small_project
from tests.workbench.screens import click, shows
from tests.workbench.test_revise_in_browser import save, submit, type_in, wait_for

LEAD = "nomination_lead, value"


def test_an_edit_shows_what_it_moves_and_a_row_becomes_a_scenario(serve, browser, tmp_path, cli, monkeypatch):
    project = small_project(tmp_path / "desk")
    (project / GATE_FILE).write_text(gate("57 min")["files"][GATE_FILE]["text"])
    serve(project).open(browser, "#/revise/dtf03/rev13/figures")
    shows(browser, "#live-outcomes", "No outcome moves.")
    shows(browser, "#live-scenarios", "All 2 pass.")

    type_in(browser, LEAD, "27 mins")
    shows(browser, "#live-changes", "rev13.yaml, line 8: mins is not a unit.")
    shows(browser, "#live-outcomes", "This waits until the mistake is mended.")
    type_in(browser, LEAD, "27 min")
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
    shows(browser, "#panel h2", 'Why outcome is "accepted"')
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

    click(browser, "Turn a row into a scenario")
    browser.until(lambda: browser.all("dialog.whole #explorer tbody a"))
    browser.link("accepted", "dialog.whole #explorer tbody").click()
    click(browser, "Turn this row into a scenario")
    shows(browser, ".new-scenario", "For submission S1.")
    browser.press("An early bid")
    browser.tab_to("reason must be empty")
    browser.press(Keys.SPACE, Keys.ENTER)
    shows(browser, "#live-scenarios", "1 of 3 failed.")
    save(browser)
    browser.until(lambda: not browser.all("#live .unsaved"))
    monkeypatch.chdir(project)
    assert cli("test", "features/dtf03/an-early-bid.feature").code == 0


def test_a_saved_scenario_that_bars_signing_is_mended(serve, browser, tmp_path):
    project = small_project(tmp_path / "desk")
    (project / GATE_FILE).write_text(gate()["files"][GATE_FILE]["text"])
    file = project / "features/gates.feature"
    file.write_bytes(FEATURE.replace("\n", "\r\n").encode())
    serve(project).open(browser, "#/revise/dtf03/rev13/figures")
    click(browser, "Sign off")
    wait_for(browser, "dialog [name=by]").send_keys("Compliance", Keys.ENTER)
    shows(browser, "dialog .problems", "Pick each under Scenarios")
    assert "\ngates.feature, line 27: 23:10 in 2030 fails." in browser.text("dialog .problems")
    click(browser, "Cancel", "dialog .actions")

    click(browser, "23:10 in 2030")
    click(browser, "Change the scenario")
    box = wait_for(browser, ".old-scenario textarea")
    assert box.get_property("value") == FEATURE
    browser.driver.execute_script("arguments[0].value += '    Tehn it ends'", box)
    click(browser, "Make the change")
    shows(browser, ".old-scenario .problems", "gates.feature, line 50")
    assert box.get_property("selectionStart") == len(FEATURE)
    mended = FEATURE.replace("2030-03-11 23:10", "2030-03-11 23:33")
    browser.driver.execute_script("arguments[0].value = arguments[1]", box, mended)
    click(browser, "Make the change")
    shows(browser, "#live-scenarios", "All 4 pass.")
    click(browser, "Sign off")
    wait_for(browser, "dialog [name=by]").send_keys("Compliance", Keys.ENTER)
    shows(browser, "dialog .problems", "No scenario notices")  # 23:33 is too late under the old gate too
    browser.one("dialog [name=despite]").send_keys("Urgent", Keys.ENTER)
    shows(browser, ".news", "It stands signed with reservations by Compliance")
    assert file.read_bytes() == mended.replace("\n", "\r\n").encode()


def test_an_inherited_scenario_that_bars_signing_is_retired_with_a_reason(serve, browser, tmp_path):
    project = small_project(tmp_path / "desk")
    (project / GATE_FILE).write_text(gate()["files"][GATE_FILE]["text"])
    # Under the new gate, 23:10 is in time.
    before, after = FEATURE.split("23:10 in 2030")
    after = after.replace("rejected", "accepted", 1).replace("would fail", "would pass", 1)
    (project / "features/gates.feature").write_text(f"{before}23:10 in 2030{after}")
    serve(project).open(browser, "#/revise/dtf03/rev13/figures")
    click(browser, "Sign off")
    wait_for(browser, "dialog [name=by]").send_keys("Compliance", Keys.ENTER)
    shows(browser, "dialog .problems", "If the new text overrides them, retire them.")
    assert "yaml" not in browser.text("dialog .problems .quiet")
    click(browser, "Cancel", "dialog .actions")

    click(browser, "Try those of rev12")
    click(browser, "Retire scenarios")
    shows(browser, "dialog fieldset", "23:10 in 2029")
    submit(browser, **{'"parameters.nomination_lead"': "§4 moves the gate to <b>27</b> minutes."})
    shows(browser, "#live-inherited", "1 scenario is retired.")

    click(browser, "Sign off")
    shows(browser, "dialog", "features/dtf03/retired-by-rev13.yaml")
    submit(browser, by="Compliance")
    shows(browser, ".news", "It stands signed by Compliance")
    tested = run_features(rules=project / "rules", revision="rev13")
    assert [each.retired for each in tested.outcomes if each.retired] == ["§4 moves the gate to <b>27</b> minutes."]
