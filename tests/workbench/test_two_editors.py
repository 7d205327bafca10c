"""Two people on one folder, one in the page and one on disk: nothing is lost, and nothing unseen is signed."""

import pytest
from selenium.webdriver.common.keys import Keys

from tests.workbench.screens import click, shows
from tests.workbench.test_revise_in_browser import cell, project, retype, save, type_in, wait_for, written  # noqa: F401

LEAD = "nomination_lead, value"


@pytest.fixture
def desk(project, serve, browser):  # noqa: F811
    """The page shows a lead of 44 minutes, which has its own clause and reading, so that it can be signed."""
    text = (path := project / "rules/dtf03/revisions/rev13.yaml").read_text()
    path.write_text(text + "parameters:\n  nomination_lead: {value: 44 min, cites: dtf03/4/gate, reading: Made up.}\n")
    serve(project).open(browser, "#/revise/dtf03/rev13/figures")
    assert cell(browser, LEAD).get_attribute("value") == "44 min"
    return project


def colleague_sets(desk, old, new):
    path = desk / "rules/dtf03/revisions/rev13.yaml"
    path.write_text(path.read_text().replace(old, new))


def lead(desk):
    return written(desk)["parameters"]["nomination_lead"]["value"]


def sign(browser):
    wait_for(browser, "dialog[open] [name=by]").send_keys("Compliance", Keys.ENTER)


def test_a_change_between_opening_and_editing_is_kept(desk, browser):
    colleague_sets(desk, "44 min", "4 min")
    type_in(browser, LEAD, "30 min")
    shows(browser, "#screen", "changed")
    assert (lead(desk), [each for each in browser.all(".saving button") if each.is_displayed()]) == ("4 min", [])


def test_a_change_between_editing_and_saving_is_kept(desk, browser):
    type_in(browser, LEAD, "30 min")
    shows(browser, ".saving", "Unsaved changes")
    colleague_sets(desk, "44 min", "4 min")
    click(browser, "Save", ".saving")
    shows(browser, "#screen", "changed")
    assert lead(desk) == "4 min"


@pytest.mark.parametrize("moment", ["before the dialog", "during the dialog", "after an edit", "after saving"])
def test_what_the_page_never_showed_is_not_signed(desk, browser, moment):
    shown = "44 min"
    if moment in ("after an edit", "after saving"):
        type_in(browser, LEAD, "30 min")
        shows(browser, ".saving", "Unsaved changes")
    if moment == "after saving":
        save(browser)
        shown = "30 min"
    if moment != "during the dialog":
        colleague_sets(desk, shown, "4 min")
    click(browser, "Sign off")
    wait_for(browser, "dialog[open]")
    colleague_sets(desk, shown, "4 min")
    sign(browser)
    shows(browser, "dialog .problems", "changed")
    assert (lead(desk), (desk / "rules/dtf03/seals").exists()) == ("4 min", False)


def test_save_takes_the_cell_that_has_the_cursor(desk, browser):
    type_in(browser, LEAD, "30 min")
    shows(browser, ".saving", "Unsaved changes")
    browser.until(lambda: cell(browser, LEAD).click() or True)
    retype(browser, "31 min")
    save(browser)
    assert lead(desk) == "31 min"
