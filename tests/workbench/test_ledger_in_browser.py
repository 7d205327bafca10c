from datetime import date

import congruo
from tests.audit.ledgers import Lender, write_desk
from tests.workbench.calls import problems
from tests.workbench.screens import click, shows


def test_a_figure_leads_to_its_day_its_rows_and_a_trace(serve, browser, tmp_path):
    write_desk(tmp_path / "days", [date(2025, 3, 27), date(2025, 3, 29)])
    congruo.run("dtf22", tmp_path / "days").write_ledger(tmp_path / "march")
    server = serve()
    server.open(browser, "#/ledger")
    shows(browser, "#period", "2 with exceptions, 1 never checked")
    shows(browser, "#period", "it has no complete figure for 2025-03-28")
    browser.driver.execute_script("for (const each of document.querySelectorAll('.splits details')) each.open = true")
    click(browser, "2025-03-27", '[data-total="correction_value"][data-name="B"]')
    shows(browser, "#behind", "unit B, flow day 2025-03-27")
    assert all(row[0].startswith("unit B, flow day 2025-03-27") for row in browser.rows("#behind tr"))
    value = browser.rows("#behind tr")[0][1]
    click(browser, "Why?", "#behind")
    shows(browser, "#panel h2", f"Why correction value is {value}")
    shows(browser, "#panel", "imbalance_prices.csv")
    browser.driver.refresh()
    shows(browser, "#period", "The chain of entries holds.")
    next((tmp_path / "march").rglob("*.zip")).write_bytes(b"lost")
    click(browser, "Verify")
    shows(browser, "#period", "This ledger is DAMAGED")
    assert "This ledger is DAMAGED" in server.client.get(browser.link("Download a page").get_property("href")).text


def test_only_ledgers_under_the_servers_folder_are_opened(serve, tmp_path):
    Lender(tmp_path).file("01,Ada,2,1.50")
    client = serve().client
    assert client.get("/ui/ledger/folders").json() == ["ledger"]
    assert client.get("/ui/ledger/download", params={"folder": "ledger", "kind": "xlsx"}).content[:2] == b"PK"
    assert "outside" in problems(client.post("/ui/ledger/period", json={"folder": "../ledger"}))[0]["message"]
    assert problems(client.post("/ui/ledger/entry", json={"folder": "ledger", "number": 2}))[0]["code"] == "bad-ledger"
