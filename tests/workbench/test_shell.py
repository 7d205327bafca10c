from selenium.webdriver.common.keys import Keys


def test_the_bundled_rules_come_with_an_offer_to_make_a_project(serve, browser, tmp_path):
    serve().open(browser)
    browser.tab_to("Make a project")
    browser.press(Keys.ENTER)
    name = browser.one("dialog input")
    name.clear()
    name.send_keys("../elsewhere", Keys.ENTER)
    browser.until(lambda: browser.all("dialog .problems"))
    name.clear()
    name.send_keys("desk", Keys.ENTER)
    browser.until(lambda: browser.all("#project [title]"))
    assert browser.text("#project") == "Project: desk"
    assert (tmp_path / "desk/congruo.yaml").is_file()
    assert not (tmp_path.parent / "elsewhere").exists()
