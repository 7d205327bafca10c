from threading import Event

from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from congruo.audit.records.keeping import read_record
from congruo.operations.projects import init
from congruo.running import request
from tests.workbench.days import DESK, TABLES, write
from tests.workbench.screens import DROP, choose_mark, click, pick, shows


def test_a_desks_own_files_are_read_judged_changed_and_kept(serve, browser, tmp_path):
    folder = write(tmp_path / "day", DESK)
    downloads = {"behavior": "allow", "downloadPath": str(tmp_path / "downloads")}
    browser.driver.execute_cdp_cmd("Browser.setDownloadBehavior", downloads)
    serve().open(browser)
    browser.driver.execute_script(DROP, {"units.csv": DESK["units.csv"]})
    browser.one("input[name=tables]").send_keys("\n".join(str(folder / name) for name in DESK if name != "units.csv"))
    browser.until(lambda: len(browser.all(".files li")) == 4)
    click(browser, "Check these files")

    shows(browser, ".picks", "Where is the table nominations?")
    pick(browser, "nominations", "piano.csv")
    click(browser, "Read them this way")
    shows(browser, ".picks", "Where are the marked columns of nominations?")
    pick(browser, "nominations.quantity", "<b>Valore</b>")
    click(browser, "Read them this way")
    shows(browser, ".verdict", "1 of 2 schedules corrected (5 MWh in all)")
    assert browser.driver.execute_script("return scrollY") == 0
    click(browser, "Download the layout")
    browser.until((tmp_path / "downloads/layout.yaml").exists)
    click(browser, "How it was read")
    shows(browser, ".accounts", "“<b>Valore</b>” as quantity")

    click(browser, "Verdict")
    click(browser, "Why?")
    shows(browser, "#panel h2", "Why quantity is 30 MW")
    click(browser, "Seek piano.csv, row 2, column <b>Valore</b>")
    browser.press("12,5", Keys.ENTER)
    shows(browser, "dialog.form", "12.5 MW is the nearest value found")
    click(browser, "Try this value")
    shows(browser, ".moves", "0 of 2 schedules corrected")
    assert ["UP_A", "2025-03-12", "1", "quantity", "30 MW", "12.5 MW", "-17.5 MW", "Why?"] in browser.rows(".moves tr")

    click(browser, "Inputs")
    click(browser, "margins", ".tabs")
    click(browser, "Change step_up in row 3, now 30")
    shows(browser, "dialog.form", "margins.csv, row 3")
    browser.press("a lot", Keys.ENTER)
    shows(browser, "dialog.form .problems", "a lot")
    browser.one("dialog.form input").clear()
    browser.one("dialog.form input").send_keys("1.000", Keys.ENTER)
    choose_mark(browser, "comma")
    shows(browser, ".what-if", "30 → 1000 MW")
    click(browser, "Inputs")
    click(browser, "Change step_up in row 3, now 1000")
    shows(browser, "dialog.form", "margins.csv, row 3")
    browser.press("15", Keys.ENTER)
    shows(browser, ".moves", "1 of 2 schedules corrected (1.25 MWh in all)")

    browser.driver.refresh()
    shows(browser, ".what-if", "margins.csv, row 3, column step_up: 30 → 15 MW")
    click(browser, "Download the record")
    record = tmp_path / "downloads/dtf22-2025-03-12-what-if-record.zip"
    browser.until(record.exists)
    assert read_record(record).as_recorded().tables["schedules"]["quantity"].to_list() == [12.5, 15]
    click(browser, "Back to the day as loaded")
    shows(browser, ".verdict", "1 of 2 schedules corrected (5 MWh in all)")
    assert {path.name: path.read_text() for path in folder.iterdir()} == DESK


def test_the_example_its_tables_readings_and_timetable_by_keyboard(serve, browser):
    serve().open(browser)
    browser.tab_to("Take the example")
    browser.press(Keys.ENTER)
    shows(browser, ".verdict", "Exceptions found")
    assert browser.all("#charts svg")
    browser.tab_to("Tables")
    browser.press(Keys.ENTER)
    shows(browser, ".pager", "Rows 1 to 20 of 480")
    browser.tab_to("Search the table")
    browser.press("up_gas_1")
    shows(browser, ".pager", "Rows 1 to 20 of 96")
    click(browser, "Next")
    shows(browser, ".pager", "Rows 21 to 40 of 96")
    browser.one(".cites a").click()
    shows(browser, "#panel", "This is a summary")
    browser.press(Keys.ESCAPE)

    click(browser, "What if…")
    Select(browser.one("dialog select[name=cut_floor]")).select_by_visible_text("feasibility")
    click(browser, "Try it")
    shows(browser, ".what-if", "Reading cut_floor = feasibility")
    click(browser, "Tables")
    shows(browser, ".pager", "Rows 21 to 40 of 96")

    click(browser, "Timetable")
    shows(browser, ".timetable", "Flow day 2025-03-12 (D): 96 periods")
    browser.tab_to("What is open at")
    browser.press("2025-03-11 11:00", Keys.ENTER)
    shows(browser, ".timetable", "Closes next: MGP periods 1-96 at D-1 12:00, in 1 h.")


def test_long_work_shows_its_progress_and_is_cancelled_even_from_a_dialog(serve, browser, monkeypatch):
    stopped = Event()

    def endless(library, ruleset, snapshot, options):
        try:
            while not stopped.wait(0.05):
                options.progress("checking", 1, 4)
        finally:
            stopped.set()

    def cancel(within):
        shows(browser, f"{within} .job", "checking")
        assert browser.one(".job progress").get_property("position") == 0.25
        click(browser, "Cancel", f"{within} .job")
        shows(browser, "body", "Cancelled.")
        browser.until(stopped.is_set)

    serve().open(browser)
    with monkeypatch.context() as patch:
        patch.setattr(request, "execute", endless)
        click(browser, "Take the example")
        cancel("#working")
    click(browser, "Take the example")
    click(browser, "What if…")
    stopped.clear()
    monkeypatch.setattr(request, "execute", endless)
    Select(browser.one("dialog select[name=cut_floor]")).select_by_visible_text("feasibility")
    click(browser, "Try it")
    cancel("dialog")
    assert not browser.all(".what-if")


def test_a_question_is_answered_once(serve, browser, tmp_path):
    init(tmp_path / "desk")
    files = {**TABLES, "margins.csv": TABLES["margins.csv"].replace("2025-03-12", "03/12/2025")}
    server = serve(tmp_path / "desk")
    for is_first_time in (True, False):
        server.open(browser, "#/day/load")
        browser.driver.execute_script(DROP, files)
        browser.until(lambda: browser.all(".files li"))
        click(browser, "Check these files")
        if is_first_time:
            shows(browser, ".questions", "could be 3 December 2025 or 12 March 2025")
            browser.all(".questions [type=radio]")[1].click()
            click(browser, "Read them this way", ".questions")
            shows(browser, ".notice", "Saved as layouts/dtf22.yaml")
        shows(browser, ".verdict", "1 of 2 schedules corrected")
        browser.driver.execute_script("sessionStorage.clear()")
        browser.driver.get("about:blank")


def test_a_whole_request_is_varied_as_in_the_command(serve, browser):
    """ALFA has 10,710.50 left, and each MW of T-105 takes 12 h x 6 x 1.22 = 87.84 of it: 121.932 MW, less a hair."""
    serve().open(browser)
    browser.one("input[value=pce-dtf4]").click()
    click(browser, "Take the example")
    click(browser, "Why?")
    click(browser, "Seek requests.csv, row 50, column quantity")
    Select(browser.one("dialog.form select")).select_by_value("outcome")
    browser.one("dialog.form input").send_keys("Accept", Keys.ENTER)
    shows(browser, "dialog.form", "121.931 MW is the nearest value found")
    click(browser, "Try this value")
    shows(browser, ".moves", "T-105\toutcome\tReject\tAccept")
