"""One walk through the workbench's screens, in any language. Each part yields a screen's name once it is drawn."""

from datetime import date

from selenium.webdriver.common.keys import Keys

import congruo
from tests.audit.ledgers import write_desk
from tests.workbench.amendments import small_project
from tests.workbench.days import DESK
from tests.workbench.records import ACTUAL, record
from tests.workbench.screens import DROP, click, pick
from tests.workbench.test_revise_in_browser import PASTE, retype, submit, type_in, wait_for


class Walk:
    """`translated` gives the page's words for an English label."""

    def __init__(self, serve, browser, folder, translated):
        self.serve, self.browser, self.folder, self.translated = serve, browser, folder, translated

    def screens(self):
        self.serve(small_project(self.folder / "desk")).open(self.browser)
        for part in (self.day, self.what_if, self.audit, self.ledger, self.revise):
            yield from part()

    def screens_of_amendments(self, project):
        """Walk the toy project, whose draft `c` follows a new text and builds on a revision that was corrected."""
        self.serve(project.folder).open(self.browser, "#/revise/fines/c/text")
        wait_for(self.browser, ".text-change")
        yield "text"
        self.browser.one(".text-change button").click()
        wait_for(self.browser, "dialog [name=way]")
        yield "settling"
        self.close()
        self.click("Rebase", "dialog[open]")
        yield "rebase"
        self.browser.one("dialog[open] button.primary").click()
        wait_for(self.browser, "dialog .inherited")
        yield "rebased"
        self.close()
        self.click("Figures", ".grid input")
        type_in(self.browser, f"cap, {self.translated('value')}", "30")
        submit(self.browser, clause="act/2")
        path = "rules/fines/revisions/c.yaml"
        project.write(path, project.read(path) + "parameters: {cap: {value: 25 EUR}}\n")
        self.browser.until(lambda: self.browser.one(".conflict").is_displayed())
        self.click("Bring in the changes", "dialog.clashes")
        yield "conflict"

    def click(self, english, until, within="body"):
        click(self.browser, self.translated(english), within)
        wait_for(self.browser, until)

    def go(self, address, until):
        self.browser.driver.execute_script("location.hash = arguments[0]", address)
        wait_for(self.browser, until)

    def close(self):
        self.browser.press(Keys.ESCAPE)

    def day(self):
        self.browser.driver.execute_script(DROP, DESK)
        wait_for(self.browser, ".files li")
        yield "start"
        self.click("Check these files", ".picks")
        pick(self.browser, "nominations", "piano.csv")
        self.click("Read them this way", '[name="nominations.quantity"]')
        yield "picks"
        pick(self.browser, "nominations.quantity", "<b>Valore</b>")
        self.click("Read them this way", ".verdict")
        yield "verdict"
        self.click("How it was read", ".accounts")
        yield "how it was read"
        self.click("Rules and readings", "#basis")
        yield "basis"
        self.click("Tables", "#explorer tbody a")
        yield "tables"

    def what_if(self):
        self.click("Why?", "#panel .inputs button", within="#explorer")
        yield "trace"
        self.click("Seek", "dialog.wide", within="#panel .inputs tr:nth-child(3)")
        yield "seek"
        self.browser.press("7", Keys.ENTER)
        wait_for(self.browser, "dialog.wide .notice")
        yield "sought value"
        self.close()
        self.close()
        self.click("What if…", "dialog.form")
        yield "options"
        self.close()
        self.click("Inputs", "#explorer button.cell")
        self.browser.one('.tabs [title="margins"]').click()
        wait_for(self.browser, "#explorer td.number:nth-child(5) button").click()
        wait_for(self.browser, "dialog.form")
        self.browser.press("1.134", Keys.ENTER)
        wait_for(self.browser, "[name=mark]")
        yield "doubt"
        self.browser.press(Keys.DOWN, Keys.TAB, Keys.ENTER)
        wait_for(self.browser, ".moves")
        yield "moves"
        self.go("#/day/timetable/2025-03-12", ".timetable table")
        yield "timetable"

    def audit(self):
        path, _ = record(self.folder)
        self.go("#/audit", "[name=record]")
        self.browser.one("[name=record]").send_keys(str(path))
        wait_for(self.browser, "#opened .result")
        yield "record"
        self.click("Reconcile", ".result .drop", within=".views")
        self.browser.driver.execute_script(DROP, ACTUAL, ".result .drop")
        wait_for(self.browser, "#reconciliation table")
        yield "reconciliation"
        self.go("#/audit/outcomes", "[name=records]")
        self.browser.one("[name=records]").send_keys(str(path))
        wait_for(self.browser, "#outcomes table")
        yield "outcomes"

    def ledger(self):
        write_desk(self.folder / "days", [date(2025, 3, 27)])
        congruo.run("dtf22", self.folder / "days").write_ledger(self.folder / "marzo")
        self.go("#/ledger", "#period table")
        yield "ledger"

    def revise(self):
        self.go("#/revise", ".revisions")
        yield "rule sets"
        self.click("Start our own limits", "[name=result] option")
        yield "own limits"
        self.close()
        self.go("#/revise/dtf03/rev12/figures", ".grid")
        self.click("Start a revision", "dialog [name=id]")
        yield "new revision"
        submit(self.browser, id="rev13", first="01/01/2030")
        type_in(self.browser, f"nomination_lead, {self.translated('value')}", "27,0 min")
        wait_for(self.browser, "dialog [name=clause]")
        yield "citation"
        submit(self.browser, clause="keep")
        wait_for(self.browser, "#live-scenarios .failed")
        yield "figures"
        self.click("Try those of", "#live-inherited .failed")
        self.click("Retire scenarios", "dialog fieldset")
        yield "retirement"
        self.close()
        self.click("Turn a row into a scenario", "dialog #explorer tbody a")
        self.click("Why?", "#panel button.primary", within="dialog #explorer")
        self.click("Turn this row into a scenario", ".new-scenario", within="#panel")
        yield "new scenario"
        self.close()
        self.click("Sign off", "dialog [name=by]")
        retype(self.browser, "Rossi", Keys.ENTER)
        wait_for(self.browser, "dialog .problems")
        yield "signing"
        self.close()
        self.click("Tables", "nav.grids", within="nav.parts")
        yield "written tables"
        cell = wait_for(self.browser, '.grid input[aria-label^="MI-A1"]')
        self.browser.driver.execute_script(PASTE, cell, "MI-A1\tD-1 14.30\r\nMI-A2\tD-1 21:30\r\n")
        wait_for(self.browser, "dialog[open]")
        yield "paste"
        self.close()
        self.click("By clause", ".provision")
        yield "clauses"
        self.click("Formulas", "#rules section > .entry")
        yield "formulas"
        self.browser.one("#rules .entry a").click()
        wait_for(self.browser, ".monaco-editor")
        yield "formula"
