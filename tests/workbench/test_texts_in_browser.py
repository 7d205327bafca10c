"""From a dropped PDF to a signed revision, in the browser."""

import base64

from selenium.webdriver.support.select import Select

from tests.texts.editions import ACT, edited, write
from tests.workbench.screens import click, shows

DROP = """
const transfer = new DataTransfer();
transfer.items.add(new File([Uint8Array.from(atob(arguments[0]), (each) => each.charCodeAt(0))], "new.pdf"));
document.querySelector(".revisions").dispatchEvent(new DragEvent("drop", { dataTransfer: transfer, bubbles: true }));
"""


def confirm(browser, **fields):
    browser.until(lambda: browser.all("dialog[open]"))
    for name, value in fields.items():
        control = browser.one(f"dialog[open] [name={name}]")
        Select(control).select_by_value(value) if control.tag_name == "select" else control.send_keys(value)
    browser.one("dialog[open] button.primary").click()


def test_a_dropped_edition_is_settled_pointed_at_and_signed(serve, browser, project):
    old = write(project.folder / "old.docx", ACT)
    new = write(project.folder / "new.pdf", edited(ACT, ("in writing", "on <b>paper</b> or card")))
    serve(project.folder).open(browser, "#/revise")
    shows(browser, ".revisions", "Fines")
    browser.driver.execute_script(DROP, base64.b64encode(new.read_bytes()).decode())
    confirm(browser, id="c", first="01/01/2030")
    shows(browser, "dialog", "has no copy of the text")
    browser.complaints()  # the browser logs that refusal
    confirm(browser, old=str(old))
    shows(browser, ".text-change del", "in writing")
    shows(browser, ".text-change", "Not settled.")

    click(browser, "Settle change 1")
    confirm(browser, way="no_effect", reason="Appeals are not encoded.")
    shows(browser, ".text-change", "It has no effect: Appeals are not encoded.")
    click(browser, "Sign off")
    confirm(browser, by="Ada")
    shows(browser, ".news", "signed by Ada")

    click(browser, "Point at act/annex")
    browser.until(lambda: browser.one('dialog input[value="20"]').click() or True)
    confirm(browser)
    shows(browser, ".text-view", "Not found: 0.")
    click(browser, "I checked today")
    shows(browser, ".text-view", "It was last checked")
    click(browser, "By clause")
    shows(browser, ".provision .quotation", "A book that is left in the box")
    assert sorted(path.name for path in (project.folder / "sources").iterdir()) == ["new.pdf", "old.docx"]
