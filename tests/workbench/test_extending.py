"""A firm's own limits, started in the workbench and used through the server."""

from tests.workbench.calls import files_of
from tests.workbench.days import Page
from tests.workbench.screens import click, pick, shows


def test_the_server_offers_an_extension_with_the_extended_tables(project, serve):
    client = serve(project.folder).client
    assert client.post("/ui/extend/start", json={"ruleset": "fines", "name": "../up"}).status_code == 422
    assert client.post("/ui/extend/start", json={"ruleset": "fines", "name": "ours"}).json()["revision"] == "v1"
    described = client.get("/api/v1/rulesets/ours").json()
    assert [table["name"] for table in described["inputs"]] == ["loans"]
    ours, theirs = (
        client.post(f"/api/v1/rulesets/{name}/run", files=files_of(project.folder / "data")).json()
        for name in ("ours", "fines")
    )
    assert ours["loans"] == theirs["loans"] != []
    page = Page(client)
    result = page.result(page.day({"loans.csv": "day,late\n2022-01-01,4\n"}, ruleset="ours"))
    assert [float(row["fine"]) for row in page.rows(result, "loans")] == [8]


def test_the_revise_screen_starts_one(project, serve, browser):
    serve(project.folder).open(browser, "#/revise")
    click(browser, "Start our own limits")
    pick(browser, "extended", "Fines (fines)")
    click(browser, "Start it", within="dialog")
    shows(browser, "#screen", "Our own limits on fines")
    assert 'extends: "fines"' in project.read("rules/our-limits/revisions/v1.yaml")
