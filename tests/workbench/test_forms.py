"""What the forms must be able to finish with no text editor, tried on the toy project."""

import pytest
import yaml
from selenium.webdriver.common.keys import Keys

import congruo
from congruo.operations.projects import revise
from congruo.operations.sealing import seal
from tests.toy.project import A
from tests.workbench.screens import click, pick, shows
from tests.workbench.test_revise import Page
from tests.workbench.test_revise_in_browser import PASTE, cell, save, submit, type_in, wait_for

C, REGISTER = "rules/fines/revisions/c.yaml", "rules/fines/clauses/c.yaml"
CODES = ["rules", "loans", "band", "first"]
FEE = """\
    fee:
      cites: act/1
      band_of: fine
      bands:
        low: {at_most: 5 EUR, value: 1 EUR}
        high: {above: 5 EUR, value: 2 EUR}
"""
FINDING = """\
  banded:
    says: loans in a band
    output: loans
    when: band is known
    why: band
    show: day
    explain: band
    because:
      none: It came back in time.
      either: {for: [none, mild], says: "It is {late} days late."}
"""


@pytest.fixture
def desk(project):
    """The fines have bands and sentences, and a draft `c` from 2030."""
    project.edit(A, "    pardoned:\n", FEE + "    pardoned:\n")
    project.edit(A, "[day, fine, band]", "[day, fine, band, fee]")
    project.write(A, project.read(A) + FINDING)
    revise("fines", "c", first="2030-01-01")
    return project


@pytest.fixture
def page(desk, serve):
    return Page(serve(desk.folder), "fines", "c")


def own(desk, path=C):
    return yaml.load(desk.read(path), yaml.BaseLoader)


def test_a_removed_code_takes_its_sentences_along_and_undo_brings_them_back(desk, page):
    def because():
        return yaml.load(page.draft["files"][C]["text"], yaml.BaseLoader)["findings"]["banded"]["because"]

    assert page.set([*CODES, "none"], None) == []
    assert because() == {"none": "removed", "either": {"for": ["mild"]}}
    page.call("amend", settings=[{"address": [*CODES, "none"], "inherit": True}])
    assert page.draft["files"] == {}


def test_a_code_is_removed_and_another_added_with_its_sentence(desk, serve, browser):
    serve(desk.folder).open(browser, "#/revise/fines/c/formulas/rules/loans/band/first/none")
    shows(browser, ".sentences", "It came back in time.")
    click(browser, "Remove: none", "#rules .heading")
    shows(browser, ".sentences", "removed")
    assert not browser.one(".mistakes").is_displayed()

    browser.driver.execute_script("location.hash = '#/revise/fines/c/formulas/rules/loans/band'")
    click(browser, "Add a code")
    wait_for(browser, "dialog [type=search]").send_keys("a")
    browser.one("dialog [type=search]").send_keys(" fine")
    assert [each.get_attribute("value") for each in browser.all("dialog optgroup option:not([hidden])")] == [
        "act/1",
        "act/2",
    ]
    browser.one("dialog [type=search]").send_keys(" cap")
    submit(browser, name="grave", description="It is very late.", sentence="{lat} days are too many.")
    wait_for(browser, ".formula .view-line")
    browser.tab_to("grave, when")
    browser.press("late >= 5 ")
    shows(browser, ".mistakes", "Did you mean late?")
    click(browser, "Reword: grave")
    wait_for(browser, "dialog [name=sentence]").clear()
    submit(browser, sentence="{late} days are too many.")
    shows(browser, ".sentences", "{late} days")
    save(browser)
    assert own(desk)["rules"]["loans"]["band"]["first"]["grave"]["cites"] == "act/2"
    trace = congruo.run("fines", "data", revision="c").explain("loans.band", {"row": 2})
    assert trace.because == "30 days are too many."


def test_bands_are_a_table_that_takes_typing_and_an_italian_paste(desk, serve, browser):
    serve(desk.folder).open(browser, "#/revise/fines/c/tables")
    type_in(browser, "low, below", "7,5")
    shows(browser, "dialog", "at_most: 5 EUR → empty")
    submit(browser, clause="keep" if browser.all("dialog [value=keep]") else "act/1")
    shows(browser, ".grid", "overlap")
    pasted = "Fascia\tDa\tA\tImporto\r\nhigh\t7,5\t15\t2\r\ntop\t15\t\t3,5\r\n"
    browser.driver.execute_script(PASTE, cell(browser, "low, value"), pasted)
    for number, name in enumerate(["at_least", "below", "value"], 2):
        pick(browser, f"column-{number}", name)
    submit(browser)
    shows(browser, "dialog", "empty → 3.5 EUR")
    submit(browser, clause="act/1")
    shows(browser, ".grid tr.new", "top")
    save(browser)
    desk.write("data/loans.csv", "day,late\n2030-01-01,3\n2030-01-01,4\n2030-01-01,8\n")  # fines of 6, 8 and 16 EUR
    assert congruo.run("fines", "data", drafts=True).tables["loans"]["fee"].to_list() == [1, 2, 3.5]


def test_a_rule_with_bands_is_added(desk, serve, browser):
    serve(desk.folder).open(browser, "#/revise/fines/c/formulas")
    click(browser, "Add a rule")
    submit(browser, name="size", description="How late it is.", kind="band_of", clause="act/1")
    wait_for(browser, ".formula .view-line")
    browser.tab_to("size, band_of")
    browser.press("late ")
    shows(browser, ".mistakes", "There are no bands here.")
    click(browser, "Add a band")
    submit(browser, band="any", at_least="0")
    shows(browser, "dialog", "empty → 0")
    submit(browser, clause="act/1")
    shows(browser, ".mistakes", "No result depends on size")


def test_an_outcome_that_two_changes_move_is_claimed_once(desk, serve, browser):
    """Twelve days at 2 EUR are fined the cap of 20. They cost 24 under a cap of 40, and 36 at 3 EUR a day too."""
    desk.write("rules/fines/example/loans.csv", "day,late\n2029-03-01,12\n")
    changes = "parameters: {cap: {value: 40 EUR}}\nrules: {loans: {fine: {value: 'min(late * 3 EUR, cap)'}}}\n"
    desk.write(C, desk.read(C) + changes)
    serve(desk.folder).open(browser, "#/revise/fines/c/figures")
    shows(browser, "#live-outcomes", "fines parameters.cap and fines rules.loans.fine together")
    [cause] = browser.all(".cause")
    assert "parameters.cap alone gives 24" in cause.text
    assert "rules.loans.fine alone does not move it" in cause.text


def cite_anew(page, value):
    new = {"name": "Notice", "place": "§1", "says": "Another cap.", "sourced": "published"}
    citation = {"addresses": [["parameters", "cap"]], "new": new}
    page.call("amend", settings=[{"address": ["parameters", "cap", "value"], "value": value}], citation=citation)


def test_a_rename_reaches_clauses_heirs_and_scenarios_and_saves_no_edit(desk, page):
    cite_anew(page, "30 EUR")
    page.call("save")
    revise("fines", "d", first="2031-01-01")
    steps = 'Scenario: S\n Given the rule set "{}"\n And the revision "c"\n'
    desk.write("features/own.feature", "Feature: F\n" + steps.format("fines") + steps.format("tariff"))
    page.set(["parameters", "cap", "value"], "40 EUR")
    assert "already has" in page.refusal("rename", id="B")
    files = page.call("rename", id="e")
    renamed = "rules/fines/revisions/e.yaml"
    assert own(desk, renamed)["parameters"] == {"cap": {"value": "30 EUR", "cites": "act/e/1"}}
    assert list(own(desk, "rules/fines/clauses/e.yaml")["clauses"]) == ["act/e/1"]
    assert own(desk, "rules/fines/revisions/d.yaml")["amends"] == "e"
    assert desk.read("features/own.feature").count('the revision "e"') == 1
    assert not list(desk.folder.glob("rules/fines/*/c.*"))
    assert list(files) == [renamed]
    page.draft |= {"revision": "e", "files": files}
    page.call("save")
    assert own(desk, renamed)["parameters"]["cap"]["value"] == "40 EUR"


def test_a_revision_with_an_heir_is_not_deleted_and_a_sealed_one_not_renamed(desk, page):
    revise("fines", "d", first="2031-01-01")
    before = desk.contents()
    assert page.refusal("delete") == "fines d rests on c."
    assert desk.contents() == before
    seal("fines", "d")
    assert "d is sealed" in page.refusal("rename", id="e")


def test_a_revision_is_renamed_and_deleted_on_the_page(desk, serve, browser):
    before = {path for path in desk.contents() if path != desk.folder / C}
    desk.write("features/own.feature", 'Feature: F\nScenario: S\n Given the rule set "fines"\n And the revision "c"\n')
    serve(desk.folder).open(browser, "#/revise/fines/c/figures")
    type_in(browser, "cap, value", "30")
    submit(browser, clause="new", document="Notice", place="§1", says="Another cap.")
    click(browser, "Rename…")
    submit(browser, id="rev07")
    shows(browser, "#screen h1", "fines rev07")
    shows(browser, ".provision", "30 EUR")
    click(browser, "Delete…")
    shows(browser, "dialog", "features/own.feature")
    submit(browser)
    shows(browser, ".revisions", "from 2022-01-01")
    assert ("rev07" in browser.text("#screen"), "Unsaved" in browser.text("#screen")) == (False, False)
    assert set(desk.contents()) == before


def test_a_conflict_shows_at_once_and_only_a_clash_is_asked_about(desk, serve, browser):
    serve(desk.folder).open(browser, "#/revise/fines/c/figures")
    type_in(browser, "cap, value", "30")
    submit(browser, clause="act/2")
    click(browser, "Tables")
    type_in(browser, "high, value", "4")
    submit(browser, clause="act/1")
    shows(browser, ".grid", "was 2 EUR")
    theirs = "parameters: {cap: {value: 25 EUR}}\nrules: {loans: {fee: {bands: {low: {value: 0 EUR}}}}}  # asked\n"
    desk.write(C, desk.read(C) + theirs)
    browser.until(lambda: browser.one(".conflict").is_displayed())
    browser.driver.refresh()
    click(browser, "Bring in the changes")
    shows(browser, "dialog", "25 EUR")
    assert len(browser.all("dialog fieldset")) == 1
    browser.one("dialog [value=mine]").click()
    submit(browser)
    shows(browser, ".news", "Brought in: rules.loans.fee.bands.low.")
    save(browser)
    bands = own(desk)["rules"]["loans"]["fee"]["bands"]
    assert (own(desk)["parameters"]["cap"]["value"], bands["low"]["value"], bands["high"]["value"]) == (
        "30 EUR",
        "0 EUR",
        "4 EUR",
    )
    assert "# asked" in desk.read(C)
    assert not browser.one(".conflict").is_displayed()


def test_a_file_that_is_gone_is_kept_or_given_up_whole(desk, page):
    page.set(["parameters", "cap", "value"], "30 EUR")
    (desk.folder / C).unlink()
    assert page.client.post("/ui/revise/is-behind", json=page.draft).json() is True
    [file] = page.post("catch-up", choices=[]).json()["clashing"]
    assert [(clash["address"], clash["theirs"]) for clash in file["clashes"]] == [([], None)]
    page.call("catch-up", choices=[{"path": C, "base": None, "address": [], "side": "mine"}])
    page.call("save")
    assert own(desk)["parameters"] == {"cap": {"value": "30 EUR"}}


def sign_with_a_reason(browser):
    wait_for(browser, "dialog[open] [name=by]").send_keys("Compliance", Keys.ENTER)
    shows(browser, "dialog .problems", "reservations")
    browser.one("dialog [name=despite]").send_keys("A scenario follows.", Keys.ENTER)
    shows(browser, ".news", "It stands signed")


def test_an_erratum_is_signed_and_the_next_revision_rebased(desk, serve, browser):
    desk.write(C, desk.read(C) + "parameters: {cap: {value: 30 EUR, cites: act/2}}\n")
    for id in "abc":
        seal("fines", id)
    for feature in desk.folder.rglob("*.feature"):
        feature.unlink()
    serve(desk.folder).open(browser, "#/revise/fines/b/figures")
    click(browser, "Start an erratum")
    submit(browser, id="b2")
    type_in(browser, "cap, value", "25")
    submit(browser, clause="act/2")
    shows(browser, ".grid", "was 20 EUR")
    click(browser, "Tables")
    type_in(browser, "high, value", "4")
    submit(browser, clause="act/1")
    shows(browser, ".grid", "was 2 EUR")
    click(browser, "Sign off")
    sign_with_a_reason(browser)

    click(browser, "Revise", "#screen")
    shows(browser, ".revisions", "corrected by b2 (signed by Compliance")
    click(browser, "fines c")
    click(browser, "Sign off")
    wait_for(browser, "dialog[open] [name=by]").send_keys("Compliance", Keys.ENTER)
    shows(browser, "dialog .problems", "b2 has corrected")
    click(browser, "Rebase c", "dialog")
    shows(browser, "dialog h2", "Rebase c onto b2")
    browser.one("dialog[open] button.primary").click()
    shows(browser, ".contested", "25 EUR -> 30 EUR")
    assert own(desk)["amends"] == "b"
    browser.one("dialog [data-choice=keep]").click()
    browser.one("dialog[open] button.primary").click()
    shows(browser, "dialog .inherited", "2 EUR → 4 EUR")
    shows(browser, "dialog", "c needs a new signature")
    shows(browser, ".revise-top", "amends b2")
    click(browser, "Sign off…", "dialog")
    wait_for(browser, "dialog [type=checkbox]").click()
    sign_with_a_reason(browser)
    desk.write("data/loans.csv", "day,late\n2029-12-31,30\n2030-01-01,30\n")
    assert congruo.run("fines", "data").tables["loans"].select("fine", "fee").rows() == [(25, 4), (30, 4)]


def test_a_sealed_revision_gives_an_entry_up_in_a_rebase_and_can_then_be_mended(desk, page):
    cite_anew(page, "30 EUR")
    assert "unsaved changes" in page.refusal("rebase", keep=[], inherit=[])
    page.call("save")
    seal("fines", "c")
    between = revise("fines", "between", first="2025-01-01").file
    between.write_text(between.read_text() + "parameters: {cap: {value: 25 EUR, cites: act/2}}\n")
    assert "is not an entry that both" in page.refusal("rebase", keep=[], inherit=["parameters.cup"])
    [change] = page.call("rebase", keep=[], inherit=["parameters.cap"])["inherited"]
    assert {"name": "value", "old": "30 EUR", "new": "25 EUR"} in change["fields"]
    assert (own(desk)["amends"], "parameters" in own(desk)) == ("between", False)
    assert "was sealed once" in page.refusal("delete")
    page.call("remove-clause", id="act/c/1")
    page.call("save")
    assert own(desk, REGISTER)["clauses"] == {}
