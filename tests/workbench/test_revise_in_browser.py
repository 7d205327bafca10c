import polars as pl
import pytest
import yaml
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

import congruo
from congruo.operations.projects import init, revise
from congruo.operations.sealing import seal
from tests.workbench.amendments import GATE_FILE, gate
from tests.workbench.screens import choose_mark, click, shows

PASTE = """
const clipboardData = new DataTransfer();
clipboardData.setData("text/plain", arguments[1]);
arguments[0].dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
"""


@pytest.fixture
def project(tmp_path):
    """With an amendment that changes nothing yet, and few scenarios to play after each edit."""
    init(tmp_path / "desk")
    for feature in sorted((tmp_path / "desk/features").rglob("*.feature"))[1:]:
        feature.unlink()
    revise("dtf03", "rev13", first="2030-01-01", rules=tmp_path / "desk/rules")
    return tmp_path / "desk"


def written(project, name="revisions/rev13.yaml"):
    return yaml.load((project / "rules/dtf03" / name).read_bytes(), yaml.BaseLoader)


def wait_for(browser, selector):
    return browser.until(lambda: browser.one(selector))


def cell(browser, name):
    return wait_for(browser, f'input[aria-label="{name}"]')


def with_control(browser, key):
    ActionChains(browser.driver, duration=0).key_down(Keys.CONTROL).send_keys(key).key_up(Keys.CONTROL).perform()


def retype(browser, *keys):
    with_control(browser, "a")
    browser.press(*keys)


def type_in(browser, name, text):
    focus = "arguments[0].focus(); return document.activeElement === arguments[0]"
    browser.until(lambda: browser.driver.execute_script(focus, cell(browser, name)))
    retype(browser, text, Keys.ENTER)


def submit(browser, **fields):
    """Fill in the open dialog, and wait until it has gone. Signing goes through every scenario."""
    dialog = wait_for(browser, "dialog[open]")
    for name, value in fields.items():
        control = browser.one(f"dialog[open] [name={name}]")
        if control.tag_name == "select":
            Select(control).select_by_value(value)
        else:
            control.send_keys(value)
    browser.one("dialog[open] button.primary").click()
    browser.until(lambda: dialog not in browser.all("dialog") or browser.all("dialog .problems"), seconds=300)
    assert not browser.all("dialog .problems")


def save(browser):
    click(browser, "Save", ".saving")
    shows(browser, ".news", "Saved.")


def test_the_tutorials_revision_takes_no_typed_yaml(serve, browser, tmp_path):
    serve().open(browser, "#/revise")
    shows(browser, ".revisions", "rev12")
    click(browser, "dtf03 rev12")
    shows(browser, ".provision", "nomination_lead")
    click(browser, "Make a project", ".offer:not(.conflict)")
    wait_for(browser, "dialog[open] button.primary").click()
    shows(browser, ".offer:not(.conflict)", "rev12 is as shipped.")
    click(browser, "Figures")
    shows(browser, ".grid", "57 min")
    assert not browser.all(".grid input")

    click(browser, "Start a revision")
    submit(browser, id="rev13", first="01/01/2030")
    type_in(browser, "nomination_lead, value", "27 mins")
    shows(browser, "dialog", "57 min → 27 mins")
    assert browser.all('dialog option[value="dtf03/4/gate"]')
    assert not browser.all('dialog option[value="dtf03/1/names"]')  # it is marked as not encoded
    says = "Nominations close 27 minutes before each quarter-hour."
    submit(browser, clause="new", document="DTF 03 rev. 13 MPE", place="§4", says=says)
    shows(browser, ".grid", "mins is not a unit. Did you mean min?")
    type_in(browser, "nomination_lead, value", "27 min")
    browser.until(lambda: not browser.all(".grid .mistake"))
    project = tmp_path / "my-rules"
    assert not (project / "rules/dtf03/revisions/rev13.yaml").exists()

    browser.driver.refresh()
    assert cell(browser, "nomination_lead, value").get_attribute("value") == "27 min"
    shows(browser, "#live", "27 min")
    shows(browser, "#live", "clause: DTF 03 rev. 12 MPE §4 → DTF 03 rev. 13 MPE §4")
    save(browser)
    assert written(project)["in_force"] == {"from": "2030-01-01"}
    assert written(project)["parameters"] == {"nomination_lead": {"value": "27 min", "cites": "dtf03/rev13/4"}}
    assert written(project, "clauses/rev13.yaml")["clauses"] == {"dtf03/rev13/4": {"place": "§4", "says": says}}

    click(browser, "Sign off")
    assert not wait_for(browser, "dialog [name=despite]").is_displayed()
    browser.one("dialog [name=by]").send_keys("Compliance desk", Keys.ENTER)
    shows(browser, "dialog .problems", "No scenario notices when parameters.nomination_lead is put back")
    browser.one("dialog [name=despite]").send_keys("The scenario follows.", Keys.ENTER)
    shows(browser, ".news", "It stands signed with reservations by Compliance desk")
    shows(browser, ".offer:not(.conflict)", "rev13 is sealed. To change it, start a new revision.")
    assert not browser.all(".grid input")
    sent = {"session": "PN", "flow_day": "2030-01-01", "period": 1}
    submissions = [
        {"submission": "in time", **sent, "submitted_at": "2029-12-31 23:32:59"},
        {"submission": "too late", **sent, "submitted_at": "2029-12-31 23:33:00"},
    ]
    tables = {"days": pl.DataFrame({"flow_day": ["2030-01-01"]}), "submissions": pl.DataFrame(submissions)}
    result = congruo.run("dtf03", tables, rules=project / "rules")
    assert result.tables["verdicts"]["outcome"].to_list() == ["accepted", "rejected"]


def test_a_table_takes_a_paste_and_a_save_respects_the_disk(serve, browser, project):
    serve(project).open(browser, "#/revise/dtf03/rev13/tables")
    browser.driver.execute_script(PASTE, cell(browser, "MI-A1, closes"), "D-1 14.30\r\nD-1 21:30\r\n")
    shows(browser, "dialog", "D-1 15:00 → D-1 14:30")
    submit(browser, clause="new", document="<b>Notice</b>", place="§1", says="<img src=x> Both close earlier.")
    shows(browser, ".grid", "was D-1 22:00")
    click(browser, "Remove: MSD6")
    shows(browser, ".grid tr.removed", "MSD6")
    click(browser, "Undo: MSD6")
    browser.until(lambda: not browser.all(".grid tr.removed"))

    type_in(browser, "MGP, closes", "D-1 11:00")
    click(browser, "Cancel", "dialog")
    assert cell(browser, "MGP, closes").get_attribute("value") == "D-1 12:00"
    save(browser)
    assert written(project)["tables"]["sessions"]["rows"] == {
        "MI-A1": {"closes": "D-1 14:30", "cites": "dtf03/rev13/1"},
        "MI-A2": {"closes": "D-1 21:30", "cites": "dtf03/rev13/1"},
    }

    type_in(browser, "MI-A1, closes", "D-1 14:00")
    shows(browser, ".saving", "Unsaved changes in 1 file")
    file = project / "rules/dtf03/revisions/rev13.yaml"
    file.write_bytes(theirs := file.read_bytes() + b"# A colleague's remark.\n")
    click(browser, "Save", ".saving")
    shows(browser, ".news", "changed on disk")
    assert file.read_bytes() == theirs
    click(browser, "Discard")
    submit(browser)
    click(browser, "By clause")
    shows(browser, ".provision", "<img src=x> Both close earlier.")
    shows(browser, ".provision", "D-1 14:30")


def test_a_formula_is_checked_completed_explained_and_followed(serve, browser, project):
    serve(project).open(browser, "#/revise/dtf03/rev13/formulas")
    shows(browser, "#rules", "opens_at")
    click(browser, "opens_at", "#rules")
    shows(browser, ".formula", "time_on")
    browser.tab_to("opens_at, value")
    retype(browser, "starts_at - nomination_led ")
    shows(browser, ".formula-verdict", "Did you mean nomination_lead?")
    wait_for(browser, ".formula .squiggly-error")

    browser.press(Keys.BACKSPACE * 4, "l", Keys.ESCAPE)
    shows(browser, ".formula-verdict", "nomination_l.")
    with_control(browser, Keys.SPACE)
    shows(browser, ".suggest-widget.visible", "nomination_lead")
    browser.press(Keys.ENTER)
    browser.until(lambda: not browser.all(".formula .squiggly-error"))
    shows(browser, ".mistakes", "still has the description of an earlier revision. Choose Clause beside it")
    click(browser, "Clause: opens_at")
    submit(browser)
    browser.until(lambda: not browser.one(".mistakes").is_displayed())
    save(browser)
    rule = {"value": "starts_at - nomination_lead", "says": "A session opens for all its periods at once."}
    assert written(project)["rules"] == {"gates": {"opens_at": rule}}

    wait_for(browser, ".row-choice input").send_keys("PN 96", Keys.ENTER)
    browser.until(lambda: "PN" in browser.one(".row-choice select").get_attribute("value"))
    name = wait_for(browser, ".formula .view-line span")
    ActionChains(browser.driver).move_to_element_with_offset(name, 20 - name.size["width"] // 2, 0).perform()
    shows(browser, ".monaco-hover", "T23:45:00")  # the day's last quarter-hour
    ActionChains(browser.driver).click().perform()
    browser.press(Keys.END, Keys.F12)
    shows(browser, ".grid tr.sought", "nomination_lead")
    assert browser.focused.accessible_name == "nomination_lead, value"


def test_a_figure_and_a_code_are_added_by_keyboard(serve, browser, project):
    serve(project).open(browser, "#/revise/dtf03/rev13/figures")
    browser.tab_to("Add a figure")
    browser.press(Keys.ENTER, "last_period", Keys.TAB, "1.000", Keys.ENTER)
    choose_mark(browser, "comma")
    shows(browser, "dialog", "empty → 1000")
    browser.press(Keys.TAB, "A new")
    browser.press(Keys.TAB, "Notice", Keys.TAB, "§2", Keys.TAB, "No late periods.", Keys.TAB * 2, Keys.ENTER)
    shows(browser, ".mistakes", "No result depends on last_period")

    browser.driver.execute_script("location.hash = '#/revise/dtf03/rev13/formulas/rules/submissions/reason'")
    shows(browser, "#rules", "gate_closed")
    browser.tab_to("Add a code")
    browser.press(Keys.ENTER)
    submit(
        browser,
        name="too_far",
        description="The period is past the last.",
        sentence="{period} is too far.",
        clause="dtf03/rev13/2",
    )
    wait_for(browser, ".formula .view-line")
    browser.tab_to("too_far, when")
    browser.press("period > last_period ")
    shows(browser, ".formula", "last_period")
    browser.until(lambda: not browser.one(".mistakes").is_displayed())
    browser.tab_to("Save")
    browser.press(Keys.ENTER)
    shows(browser, ".news", "Saved.")
    assert written(project)["parameters"] == {"last_period": {"value": "1000", "cites": "dtf03/rev13/2"}}
    code = written(project)["rules"]["submissions"]["reason"]["first"]["too_far"]
    assert written(project)["findings"]["rejected"]["because"]["too_far"]["says"] == "{period} is too far."
    assert (code["when"], code["cites"]) == ("period > last_period", "dtf03/rev13/2")

    click(browser, "Change the days and summary")
    submit(browser, last="31/01/2030")
    shows(browser, ".revise-top", "2030-01-01 to 2030-01-31")
    click(browser, "By clause")
    click(browser, "Reword", ".provision")
    submit(browser, says="Truly. ")
    shows(browser, ".provision", "Truly.")


def test_a_clause_that_nothing_cites_any_more_is_removed(serve, browser, project):
    serve(project).open(browser, "#/revise/dtf03/rev13/figures")
    type_in(browser, "nomination_lead, value", "27 min")
    submit(browser, clause="new", document="Notice", place="§9", says="A shorter lead.")
    click(browser, "Undo: nomination_lead")
    browser.until(lambda: not browser.all(".grid .edited"))
    click(browser, "By clause")
    click(browser, "Remove §9")
    browser.until(lambda: "A shorter lead." not in browser.text("#rules"))
    save(browser)
    assert written(project, "clauses/rev13.yaml")["clauses"] == {}


def test_the_signer_is_told_of_a_slip_that_a_seal_hides(serve, browser, project):
    text = gate("12:30")["files"][GATE_FILE]["text"].replace("nomination_lead", "auctions_open")
    (project / GATE_FILE).write_text(text.replace("    cites: dtf03/4/gate\n", ""))
    seal("dtf03", "rev13", rules=project / "rules")
    serve(project).open(browser, "#/revise/dtf03/rev13/figures")
    click(browser, "Sign off")
    wait_for(browser, "dialog[open] [name=by]").send_keys("Compliance", Keys.ENTER)
    shows(browser, "dialog .problems", "This changes auctions_open, which still has the clause")
