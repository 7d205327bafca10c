"""The workbench judges what it shows as loaded, whatever wrong turns a new user takes."""

import pytest
from selenium.webdriver.common.keys import Keys

from congruo.operations.projects import init
from congruo.operations.sealing import seal
from congruo.operations.workspace import Workspace, open_project
from congruo.workbench.access import Access
from tests.workbench.amendments import MARGIN_FILE, margin
from tests.workbench.conftest import TOKEN, served
from tests.workbench.days import DESK, PCE, PCE_AT, PRICES, TABLES, workbook, write
from tests.workbench.screens import DROP, click, pick, shows

CUT = "1 of 2 schedules corrected (5 MWh in all)"


def drop(browser, files):
    browser.until(lambda: browser.all(".drop"))
    browser.driver.execute_script(DROP, files)
    browser.until(lambda: len(browser.all(".files li")) == len(files))


def choose(browser, folder):
    browser.until(lambda: browser.one("input[name=tables]")).send_keys("\n".join(map(str, folder.iterdir())))
    browser.until(lambda: browser.all(".files li"))


def check_requests(browser, files):
    """The files are dropped before the rules are chosen."""
    drop(browser, files)
    browser.one("input[value=pce-dtf4]").click()
    browser.one("[name=at]").send_keys(PCE_AT, Keys.ENTER)


@pytest.fixture
def rejected(serve, browser):
    """R is rejected only by the prices in GME's file, which is dropped in with the others."""
    check_requests(serve().open(browser), PCE | PRICES)
    shows(browser, ".verdict", "1 of 1 requests rejected")
    return browser


def test_a_dropped_price_file_is_used_and_its_prices_can_be_changed(rejected):
    click(rejected, "Inputs")
    click(rejected, "prices", ".tabs")
    click(rejected, "Change price in row 5, now 41.250000")
    shows(rejected, "dialog.form", "20250605MGPPrezzi.xml")
    rejected.press("50", Keys.ENTER)
    shows(rejected, ".moves", "R\toutcome\tReject\tAccept")


def test_a_rejections_trace_offers_the_guarantee(rejected):
    """5,000 x 0.5 x 0.97 = 2,425 covers 1,204.56 and 610."""
    click(rejected, "Why?")
    click(rejected, "Change guarantees.csv, row 2, column amount")
    rejected.press("5000", Keys.ENTER)
    shows(rejected, ".moves", "R\toutcome\tReject\tAccept")


def test_an_unrecognised_sheet_of_requests_is_no_all_clear_and_can_be_picked(serve, browser, tmp_path):
    sheets = {name.removesuffix(".csv"): text for name, text in PCE.items()}
    headers = {"request": "Rif", "account": "Cto", "flow_day": "Gg", "side": "Lt", "quantity": "Qt"}
    first, rows = sheets.pop("requests").split("\n", 1)
    sheets["Foglio 06-06-2025"] = ",".join(headers.get(name, name) for name in first.split(",")) + "\n" + rows
    choose(serve().open(browser), write(tmp_path / "day", {"day.xlsx": workbook(sheets)} | PRICES))
    browser.one("input[value=pce-dtf4]").click()
    browser.one("[name=at]").send_keys(PCE_AT, Keys.ENTER)
    shows(browser, ".unread", "Not read: Foglio 06-06-2025.")
    assert browser.text(".verdict h2").startswith("Incomplete")
    click(browser, "What if…")
    browser.until(lambda: browser.one("dialog.form input")).clear()
    browser.one("dialog.form input").send_keys("2025-06-06 11:00", Keys.ENTER)
    shows(browser, ".moves", "Incomplete: this compares only what was judged.")

    click(browser, "Change the files", ".unread")
    browser.until(lambda: browser.one("[data-table=requests] summary")).click()
    pick(browser, "requests", "Foglio * (any date)")
    click(browser, "Read them this way")
    for column, header in headers.items():
        pick(browser, f"requests.{column}", header)
    click(browser, "Read them this way")
    shows(browser, ".verdict", "1 of 1 requests rejected")


@pytest.mark.parametrize("pattern", ["day", "day/*"])
def test_a_dropped_subfolder_is_a_gap_as_on_the_command_line(serve, browser, tmp_path, pattern):
    write(write(tmp_path / "day", TABLES) / "late", {"nominations.csv": TABLES["nominations.csv"]})
    serve().open(browser)
    zone = browser.until(lambda: browser.one(".drop")).rect
    dragged = {"items": [], "files": list(map(str, tmp_path.glob(pattern))), "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        event = {"type": step, "x": zone["x"] + 10, "y": zone["y"] + 10, "data": dragged}
        browser.driver.execute_cdp_cmd("Input.dispatchDragEvent", event)
    shows(browser, ".files", "late/nominations.csv")
    click(browser, "Check these files")
    shows(browser, ".verdict h2", "Incomplete")
    shows(browser, ".unread", "Not read: late.")


def test_other_files_replace_the_loaded_ones(serve, browser):
    drop(serve().open(browser), TABLES | {"imbalance_prices.csv": "portfolio,flow_day,period,price\n"})
    click(browser, "Check these files")
    click(browser, "Load other files")
    shows(browser, "h1", "Check a day")
    assert not browser.all(".files li")
    drop(browser, TABLES)
    click(browser, "Check these files")
    click(browser, "How it was read")
    shows(browser, ".accounts", "Optional, and not given")
    assert [row[0] for row in browser.rows(".accounts tbody tr")] == ["units", "nominations", "margins", "positions"]


def test_a_wrong_pick_is_changed_and_given_a_sign_and_a_scale(serve, browser):
    """The desk writes its nominations of 50 and 20 MW as -50,000 and -20,000."""
    plan = "unit,flow_day,period,registered_at,Prezzo,Valore\n"
    plan += "UP_A,2025-03-12,1,2025-03-11 14:00,7,-50000\nUP_A,2025-03-12,2,2025-03-11 16:00,8,-20000\n"
    drop(serve().open(browser), TABLES | {"nominations.csv": plan})
    click(browser, "Check these files")
    pick(browser, "nominations.quantity", "Prezzo")
    click(browser, "Read them this way")
    shows(browser, ".verdict", "0 of 2 schedules corrected")

    click(browser, "Change files or picks")
    browser.until(lambda: browser.one("[data-table=nominations] summary")).click()
    pick(browser, "nominations.quantity", "Valore")
    browser.one('[name="nominations.quantity.sign"]').click()
    browser.one('[name="nominations.quantity.scale"]').send_keys("0,001", Keys.ENTER)
    shows(browser, ".verdict", CUT)


def test_sheets_with_dates_in_their_names_are_picked_on_each_day(serve, browser, tmp_path):
    """The first day's layout names a sheet that the next day's workbook does not have."""
    init(tmp_path / "desk")
    others = {name.removesuffix(".csv"): text for name, text in TABLES.items() if name != "nominations.csv"}
    serve(tmp_path / "desk").open(browser)
    choose(browser, write(tmp_path / "a", {"day.xlsx": workbook(others | {"12-03-2025": TABLES["nominations.csv"]})}))
    click(browser, "Check these files")
    shows(browser, ".picks", "Where is the table nominations?")
    click(browser, "Read them this way")
    shows(browser, ".verdict", CUT)
    click(browser, "Save the layout in the project")
    browser.press("Ours", Keys.ENTER)
    shows(browser, ".notice", "Saved as")

    click(browser, "Load other files")
    choose(
        browser, write(tmp_path / "b", {"day.xlsx": workbook(others | {"Piano 12.3.25": TABLES["nominations.csv"]})})
    )
    click(browser, "Check these files")
    pick(browser, "nominations", "Piano 12.3.25")
    click(browser, "Read them this way")
    shows(browser, ".verdict", CUT)


def test_after_a_restart_the_project_and_its_layout_are_offered(serve, browser, tmp_path):
    """The project's revision keeps 4 MW of the margin free, so 50 is cut to 26: 24 MW for a quarter of an hour."""
    init(project := tmp_path / "my-rules")
    (project / MARGIN_FILE).write_text(margin()["files"][MARGIN_FILE]["text"].replace("2030-01-01", "2025-03-01"))
    seal("dtf22", "2030", rules=project / "rules")
    write(project / "layouts", {"Ours.yaml": "nominations: {from: piano.csv, columns: {quantity: <b>Valore</b>}}"})
    serve().open(browser)
    assert not browser.all(".drop")
    click(browser, "Open my-rules")
    drop(browser, DESK)
    click(browser, "Check these files")
    shows(browser, ".verdict", "1 of 2 schedules corrected (6 MWh in all)")


def test_an_old_tab_is_told_what_to_do(chromium, tmp_path):
    with served(Workspace(tmp_path, None), Access(TOKEN)) as server:
        server.open(chromium)
        open_project("desk", server.workspace)  # as another tab would
        click(chromium, "Take the example")
        shows(chromium, ".problems", "Reload the page.")
        chromium.driver.delete_all_cookies()  # a server that was started again does not know the cookie
        click(chromium, "Revise")
        shows(chromium, ".problems", "congruo has been started again since this page was opened.")
        chromium.driver.refresh()
        shows(chromium, "h1", "This tab is no longer let in")


def test_the_example_is_judged_at_the_typed_instant(serve, browser):
    serve().open(browser).one("input[value=pce-dtf4]").click()
    browser.one("[name=at]").send_keys("2025-03-11 09:15")
    click(browser, "Take the example")
    shows(browser, ".heading", "on the example, judged at 2025-03-11 09:15")


def test_a_correction_is_added_to_the_dropped_files(serve, browser, tmp_path):
    """With a sale of 25 in place of 50, the nomination of 50 is cut to 25."""
    fix = write(tmp_path / "late", {"fix.csv": "portfolio,flow_day,period,position\nPZ_1,2025-03-12,1,-25\n"})
    drop(serve().open(browser), TABLES)
    browser.one("input[name=amend]").send_keys(str(fix / "fix.csv"))
    shows(browser, ".files", "fix.csv")
    click(browser, "Check these files")
    shows(browser, ".verdict", "1 of 2 schedules corrected (6.25 MWh in all)")
