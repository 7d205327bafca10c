"""A firm's own limits, started in the workbench and used through the server."""

from tests.workbench.calls import files_of
from tests.workbench.days import Page
from tests.workbench.screens import click, pick, shows


def test_the_server_offers_an_extension_with_the_extended_tables(project, serve):
    client = serve(project.folder).client
    asked = {"ruleset": "fines", "result": "loans", "when": "fine > 70% * cap", "says": "It's #1: {stay} low."}
    assert client.post("/ui/extend/start", json=asked | {"name": "../up"}).status_code == 422
    assert client.post("/ui/extend/start", json=asked | {"name": "ours"}).json() == "v1"
    described = client.get("/api/v1/rulesets/ours").json()
    assert [table["name"] for table in described["inputs"]] == ["loans"]
    ours, theirs = (
        client.post(f"/api/v1/rulesets/{name}/run", files=files_of(project.folder / "data")).json()
        for name in ("ours", "fines")
    )
    assert ours["loans"] == theirs["loans"] != []
    page = Page(client)
    result = page.result(page.day({"loans.csv": "day,late\n2021-12-31,4\n2021-12-31,3\n"}, ruleset="ours"))
    flags = [(float(row["fine"]), row["breaks_our_limit"]) for row in page.rows(result, "our_limit")]
    assert flags == [(8, "yes"), (6, "no")]


def test_the_revise_screen_starts_one(project, serve, browser):
    serve(project.folder).open(browser, "#/revise")
    click(browser, "Start our own limits")
    pick(browser, "extended", "Fines (fines)")
    shows(browser, "dialog", "Its columns: allowance, band")
    browser.one("dialog [name=says]").send_keys("No fine passes 70% of the cap.")
    browser.one("dialog [name=when]").send_keys("fines > 70% * cap")
    click(browser, "Start it", within="dialog")
    shows(browser, "dialog", "Did you mean fine?")
    assert not (project.folder / "rules/our-limits").exists()
    browser.one("dialog [name=when]").clear()
    browser.one("dialog [name=when]").send_keys("fine > 70% * cap")
    click(browser, "Start it", within="dialog")
    shows(browser, "#rules", "No fine passes 70% of the cap.")
    assert project.findings() == []
