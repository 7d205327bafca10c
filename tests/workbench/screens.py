"""What a user does on the workbench's screens."""

from selenium.common import TimeoutException
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

DROP = """
const transfer = new DataTransfer();
for (const [name, text] of Object.entries(arguments[0])) transfer.items.add(new File([text], name));
const zone = document.querySelector(arguments[1] ?? ".drop");
zone.dispatchEvent(new DragEvent("drop", { dataTransfer: transfer, bubbles: true }));
"""


def click(browser, words, within="body"):
    path = f'.//*[self::button or self::a][starts-with(normalize-space(), "{words}") or @aria-label="{words}"]'

    def is_clicked():
        control = browser.one(within).find_element(By.XPATH, path)
        browser.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", control)  # clear of the bars
        control.click()
        return True

    browser.until(is_clicked)


def shows(browser, selector, words):
    script = "return [...document.querySelectorAll(arguments[0])].map(each => each.innerText).join()"
    try:
        browser.until(lambda: words in browser.driver.execute_script(script, selector))
    except TimeoutException:
        shown = browser.driver.execute_script(script, selector)
        raise AssertionError(f"{selector} never shows {words!r}, but {shown!r}") from None


def choose_mark(browser, mark):
    shows(browser, "dialog", "Comma or point?")
    browser.press(f"A {mark}", Keys.TAB, Keys.ENTER)


def pick(browser, name, words):
    """Choose from a list, by the name of its table or column."""
    browser.until(lambda: Select(browser.one(f'select[name="{name}"]')).select_by_visible_text(words) or True)
