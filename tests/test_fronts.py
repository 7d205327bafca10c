"""The same request gives the same answer through every front. The commands use the cache, as they do for users."""

import json

import pytest

import congruo
from tests.workbench.calls import files_of
from tests.workbench.conftest import serve  # noqa: F401
from tests.workbench.days import Page

AT = "2025-03-11T17:00"
CALLS = "/api/v1/rulesets/dtf22"


@pytest.fixture(autouse=True)
def _cache(tmp_path, monkeypatch):
    monkeypatch.delenv("CONGRUO_NO_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture
def client(serve):  # noqa: F811
    return serve().client


def held_in_workbench(client, folder):
    page = Page(client)
    return page, page.result(page.day({path.name: path.read_text() for path in folder.iterdir()}, at=AT))


def values_in(step):
    return [step.get("value") or None, *map(values_in, step.get("children", ()))]


def test_a_run(cli, client, note_8):
    """The position is a sale of 20 at that instant, so the nomination of 100 is cut to 20."""
    page, result = held_in_workbench(client, note_8)
    printed = json.loads(cli("run", "dtf22", note_8, "--at", AT, "--format", "json").out)
    assert client.post(f"{CALLS}/run", params={"at": AT}, files=files_of(note_8)).json() == printed
    in_python = congruo.Rules().run("dtf22", note_8, at=AT)
    assert in_python.manifest == printed["run"]
    fronts = (printed["schedules"], in_python.tables["schedules"].to_dicts(), page.rows(result, "schedules"))
    assert [float(row["quantity"]) for [row] in fronts] == [20, 20, 20]


def test_a_trace(cli, client, note_8):
    printed = json.loads(cli("explain", "dtf22", note_8, "schedules.quantity", "period=1", "--format", "json").out)
    query = {"target": "schedules.quantity", "key": "period=1"}
    assert client.post(f"{CALLS}/explain", params=query, files=files_of(note_8)).json() == printed
    assert congruo.Rules().run("dtf22", note_8).explain("schedules.quantity", {"period": 1}).to_dict() == printed
    assert printed["value"] == "100 MW"
    page = Page(client)
    result = page.result(page.day({path.name: path.read_text() for path in note_8.iterdir()}))
    shown = page.get(f"results/{result}/tables/schedules/0/quantity")["root"]
    assert values_in(shown) == values_in(printed)


def test_a_search(cli, client, note_8):
    """The most that can be nominated against that sale, with no correction, is 20."""
    asked = {"vary": "nominations.quantity", "until": "schedules.corrected_by=", "toward": "down"}
    flags = [f"--{name}={value}" for name, value in asked.items()]
    printed = json.loads(cli("seek", "dtf22", note_8, "period=1", *flags, "--at", AT, "--format", "json").out)
    query = asked | {"key": "period=1", "at": AT}
    assert client.post(f"{CALLS}/seek", params=query, files=files_of(note_8)).json() == printed
    assert congruo.Rules().seek("dtf22", note_8, keys={"period": 1}, at=AT, **asked).to_dict() == printed
    page, result = held_in_workbench(client, note_8)
    assert page.post(f"results/{result}/seek", keys={"period": "1"}, **asked)["value"] == printed["value"]
    assert printed["value"] == "20"
