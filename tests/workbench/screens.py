"""What a user does on the workbench's screens."""

from selenium.webdriver.common.by import By

DROP = """
const transfer = new DataTransfer();
for (const [name, text] of Object.entries(arguments[0])) transfer.items.add(new File([text], name));
const zone = document.querySelector(arguments[1] ?? ".drop");
zone.dispatchEvent(new DragEvent("drop", { dataTransfer: transfer, bubbles: true }));
"""


def click(browser, words, within="body"):
    path = f'.//*[self::button or self::a][starts-with(normalize-space(), "{words}") or @aria-label="{words}"]'
    browser.until(lambda: any(each.find_elements(By.XPATH, path) for each in browser.all(within)))
    browser.one(within).find_element(By.XPATH, path).click()


def shows(browser, selector, words):
    script = "return [...document.querySelectorAll(arguments[0])].map(each => each.innerText).join()"
    browser.until(lambda: words in browser.driver.execute_script(script, selector))
