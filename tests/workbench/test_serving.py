"""The code that a browser is started with, a large body that is refused, and what a stopped server leaves."""

import os
import re
import signal
import subprocess
import sys
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import httpx
import pytest

from tests.workbench.conftest import TOKEN


def test_the_code_lets_a_browser_in_once_and_is_no_token(serve):
    url = serve(code="once").url
    bearer = {"Authorization": "Bearer once"}
    assert httpx.get(f"{url}/api/v1/rulesets", headers=bearer, trust_env=False).status_code == 401
    assert [httpx.get(f"{url}/?code={code}", trust_env=False).status_code for code in ("once", "once", "")] == [
        303,
        401,
        401,
    ]


@pytest.mark.parametrize(("token", "status"), [("wrong", 401), (TOKEN, 413)])
def test_a_client_that_sends_everything_before_it_reads_gets_our_refusal(serve, token, status):
    call = Request(
        f"{serve(max_mib=1).url}/api/v1/rulesets/dtf22/run", bytes(32 << 20), {"Authorization": f"Bearer {token}"}
    )
    with pytest.raises(HTTPError) as refusal:
        build_opener(ProxyHandler({})).open(call)
    assert refusal.value.code == status


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_uploads_go_when_the_server_is_stopped(tmp_path, name):
    command = [sys.executable, "-m", "congruo", "serve", "--no-browser", "--port", "0"]
    environment = os.environ | {"TMPDIR": str(tmp_path), "CONGRUO_TOKEN": TOKEN}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True) as server:
        url = re.search(r"http://[^/]+", server.stdout.readline())[0]
        files, headers = {"tables": ("units.csv", b"unit")}, {"Authorization": f"Bearer {TOKEN}"}
        httpx.post(f"{url}/ui/day/uploads", files=files, headers=headers, trust_env=False, timeout=60)
        held = list(tmp_path.rglob("units.csv"))
        server.send_signal(getattr(signal, name))
    assert (len(held), list(tmp_path.rglob("units.csv"))) == (1, [])
