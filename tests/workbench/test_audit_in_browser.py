from selenium.webdriver.common.keys import Keys

from tests.workbench.days import TABLES
from tests.workbench.records import ACTUAL, RELEASED, altered, record
from tests.workbench.screens import DROP, click, shows


def choose(browser, path):
    browser.one("input[name=record]").send_keys(str(path))


def test_a_record_is_verified_traced_and_reconciled(serve, browser, tmp_path):
    path, digest = record(tmp_path)
    serve().open(browser, "#/audit")
    choose(browser, altered(path))
    shows(browser, "#opened", "The record was altered after it was made.")
    assert not browser.all(".views")
    choose(browser, RELEASED / "record-pooled-0.1.0.zip")
    shows(browser, "#opened", "These are NOT the rules that congruo shipped.")

    choose(browser, path)
    shows(browser, "#opened", "This record verifies")
    shows(browser, "#opened", "match their digests. All 6 rows come out the same")
    browser.tab_to("The digest that you kept, if any")
    browser.press("0" * 64, Keys.ENTER)
    shows(browser, "#opened", "This record does not verify")
    browser.focused.send_keys(Keys.CONTROL, "a")
    browser.press(digest, Keys.ENTER)
    shows(browser, "#opened", "This record verifies")
    browser.driver.refresh()
    shows(browser, "#opened", "exactly those that congruo")
    browser.tab_to("Reconcile")
    browser.press(Keys.ENTER)

    browser.until(lambda: browser.all(".result .drop"))
    browser.driver.execute_script(DROP, ACTUAL, ".result .drop")
    shows(browser, "#reconciliation", "The outcomes differ")
    assert browser.rows("#reconciliation tbody tr")[0][1:5] == ["schedules: quantity", "25 MW", "30 MW", "-5 MW"]
    browser.tab_to("30 MW")
    browser.press(Keys.ENTER)
    shows(browser, "#panel h2", "Why quantity is 30 MW")
    shows(browser, "#panel", "margins.csv, row 2, column step_up")


def test_every_record_that_is_chosen_is_checked(serve, browser, tmp_path):
    path, _ = record(tmp_path)
    (notes := tmp_path / "notes.zip").write_text("no zip")
    serve().open(browser, "#/audit")
    choose(browser, "\n".join(map(str, [path, altered(path), notes])))
    shows(browser, "#opened", "Records that verify: 1 of 3.")
    forged, junk, sound = (each.text for each in browser.all(".opened-record"))
    assert ("does not verify" in forged, "notes.zip:" in junk, "This record verifies" in sound) == (True, True, True)
    click(browser, "Show the outcomes of record.zip")
    shows(browser, "dialog .verdict", "1 of 2 schedules corrected")


def test_a_pasted_digest_is_checked_at_once_and_the_old_verdict_goes(serve, browser, tmp_path):
    path, digest = record(tmp_path)
    serve().open(browser, "#/audit")
    choose(browser, path)
    shows(browser, "#opened", "This record verifies")
    paste = """
        arguments[0].select();
        document.execCommand("insertText", false, arguments[1]);
        return document.querySelector("#opened").innerText;
    """
    for pasted, said in (("0" * 64, "does not verify"), (digest, "the one that you gave"), ("abc", "not a SHA-256")):
        assert "verifies" not in browser.driver.execute_script(paste, browser.one("[name=digest]"), pasted)
        shows(browser, "#opened", said)


def test_the_loaded_day_is_reconciled(serve, browser):
    serve().open(browser, "#/audit/reconcile")
    shows(browser, "#screen", "No day is loaded.")
    click(browser, "Check a day", "#screen")
    browser.until(lambda: browser.all(".drop"))
    browser.driver.execute_script(DROP, TABLES)
    browser.until(lambda: len(browser.all(".files li")) == 4)
    click(browser, "Check these files")
    shows(browser, ".verdict", "1 of 2 schedules corrected")
    click(browser, "Audit")
    click(browser, "Reconcile the loaded day")
    browser.until(lambda: browser.all(".result .drop"))
    browser.driver.execute_script(DROP, {"schedules.csv": "unit,period,quantity\nUP_A,1,30\n"})
    shows(browser, "#reconciliation", "What was compared agrees")
    browser.one("input[name=complete]").click()
    shows(browser, "#reconciliation", "Download every difference")


def test_the_outcomes_of_a_clause_lead_to_their_traces_and_papers(serve, browser, tmp_path):
    path, digest = record(tmp_path)
    serve().open(browser, "#/audit/outcomes")
    browser.one("input[name=records]").send_keys(f"{path}\n{altered(path)}")
    shows(browser, "#outcomes", "altered.zip is left out")
    browser.one("input[name=clause]").send_keys("dtf22/2/margins", Keys.ENTER)
    shows(browser, "#outcomes", "1 outcome in 1 record cites dtf22/2/margins. The list is incomplete.")
    shows(browser, "#outcomes", digest)
    browser.one("input[name=sample]").send_keys("5")
    click(browser, "Prepare working papers")
    shows(browser, "#outcomes", "Download the working papers")
    assert browser.one("input[name=seed]").get_attribute("value")
    browser.one("#outcomes td button").click()
    shows(browser, "#panel h2", "Why quantity is 30 MW")
