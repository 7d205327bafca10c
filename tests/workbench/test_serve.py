"""`congruo serve`: its flags, and the whole command from a wheel."""

import os
import re
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

from congruo.operations.projects import init
from congruo.operations.workspace import Workspace
from congruo.workbench import serving
from congruo.workbench.access import host_names
from tests import shop
from tests.workbench.calls import NOTE_8, RUN, problems

ROOT = Path(__file__).parents[2]
OFFLINE = """
import sys

def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "subprocess.Popen"):
        raise RuntimeError(event)

import congruo.cli
sys.addaudithook(refuse)
congruo.cli.main()
"""


@contextmanager
def command(*flags, engine=ROOT / "engine", cwd, token=""):
    """Gives what `serve` printed, and a client. It has no program on its path, and may call no one."""
    words = [sys.executable, "-c", OFFLINE, "serve", "--port", "0", "--no-browser", *map(str, flags)]
    env = os.environ | {"PYTHONPATH": str(engine), "PATH": "", "CONGRUO_TOKEN": token}
    with subprocess.Popen(words, cwd=cwd, env=env, stdout=subprocess.PIPE, text=True) as server:
        try:
            printed = ""
            while "Ctrl+C" not in printed:
                printed += server.stdout.readline() or pytest.fail(f"It stopped after: {printed}")
            url = "http://127.0.0.1:" + re.search(r":(\d+)/", printed)[1]
            headers = {"Authorization": "Bearer " + (token or re.search(r"token(?:=| is )(\S+)", printed)[1])}
            with httpx.Client(base_url=url, headers=headers, timeout=300, trust_env=False) as client:
                yield printed, client
        finally:
            server.terminate()


def test_it_serves_from_a_wheel_with_no_node_and_no_network(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
        assert [
            name for name in wheel.namelist() if re.search(r"node_modules|package\.json|biome|tsconfig", name)
        ] == []
    static = ROOT / "engine/congruo/workbench/static"
    with command(engine=site, cwd=tmp_path) as (printed, client):
        assert printed.startswith("The workbench is at http://127.0.0.1:")
        assert client.post(RUN, json=NOTE_8).json()["schedules"][0]["quantity"] == "100"
        page = client.get("/").text
        named = re.findall(r'(?:src|href)="((?!#|data:)[^"]+)"', page)
        ours = [f"/files/static/{path.relative_to(static).as_posix()}" for path in static.rglob("*.js")]
        assert all(address.startswith("/files/") for address in named)
        assert {client.get(each).status_code for each in [*named, *ours, "/files/monaco/loader.js"]} == {200}


def test_the_api_alone_on_other_rules_under_a_given_name(tmp_path):
    shop.on_disk(tmp_path)
    flags = ("--api-only", "--host", "127.0.0.1", "--allow-host", "Rules.example", "--rules", "rules", "--max-mib", 1)
    with command(*flags, cwd=tmp_path, token="our-own-token") as (printed, client):
        assert "our-own-token" not in printed
        listed = client.get("/api/v1/rulesets", headers={"Host": "rules.example"}).json()
        assert [each["ruleset"] for each in listed["rulesets"]] == ["toy"]
        assert problems(client.get("/api/v1/rulesets", headers={"Host": "localhost"}), 403)
        assert problems(client.get("/"), 404)
        assert problems(client.post(RUN, content=b" " * (2 << 20)), 413)


@pytest.fixture
def listened(monkeypatch):
    """The addresses that the command would listen on. It stops there, and opens none."""
    addresses = []

    def listen(address, port, or_any):
        addresses.append(address)
        sys.exit(0)

    monkeypatch.setattr(serving, "listen", listen)
    return addresses


@pytest.mark.parametrize("flags", [[], ["--api-only"]])
def test_it_listens_on_this_computer_alone(cli, listened, flags):
    cli("serve", "--no-browser", *flags)
    assert listened == ["127.0.0.1"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--host", "127.0.0.1"], "only with --api-only"),
        (["--allow-host", "rules.example"], "only with --api-only"),
        (["--api-only", "--host", "0.0.0.0"], "--allow-host NAME"),
        (["--api-only", "--host", "::"], "--allow-host NAME"),
        (["--api-only", "--host", ""], "not a host name"),
        (["--api-only", "--allow-host", "*"], "not a host name"),
        (["--api-only", "--allow-host", "rules.example:80"], "not a host name"),
        (["--rules", "no-such-folder"], "no rule sets"),
    ],
)
def test_wrong_flags_are_refused_before_it_listens(cli, listened, flags, said):
    outcome = cli("serve", *flags)
    assert (outcome.code, listened) == (2, [])
    assert said in outcome.err


def test_a_token_that_no_header_can_carry_is_refused(cli, listened, monkeypatch):
    monkeypatch.setenv("CONGRUO_TOKEN", "token\n")
    assert "CONGRUO_TOKEN" in cli("serve").err


def test_a_server_on_every_address_answers_only_to_the_names_given():
    assert host_names("0.0.0.0", ["Rules.example"]) == ("rules.example",)


def test_a_port_that_is_taken_is_refused(cli):
    with serving.listen("127.0.0.1", 0) as taken:
        assert "Cannot listen" in cli("serve", "--no-browser", "--port", taken.getsockname()[1]).err


def test_rules_that_are_a_projects_open_that_project(tmp_path):
    init(tmp_path)
    assert Workspace.on(tmp_path).project == Workspace.on(tmp_path / "rules").project == tmp_path
    assert Workspace.on((tmp_path / "rules").rename(tmp_path / "other")).project is None
