"""A real server on a port of its own, with a client and a browser that hold its token."""

import threading
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import httpx
import pytest

from congruo.operations.workspace import Workspace
from congruo.workbench import serving
from congruo.workbench.access import Access
from congruo.workbench.app import application
from tests.html.conftest import chromium  # noqa: F401

TOKEN = "a-token-for-tests"


class Served(NamedTuple):
    url: str
    workspace: Workspace
    client: httpx.Client

    def open(self, browser, address=""):
        """Sign in, on a laptop's screen, and wait for the first heading."""
        metrics = {"width": 1366, "height": 768, "deviceScaleFactor": 1, "mobile": False}
        browser.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        browser.driver.get(f"{self.url}/?token={TOKEN}{address}")
        browser.until(lambda: browser.all("#screen h1"))
        return browser


@contextmanager
def served(workspace, access):
    listener = serving.listen("127.0.0.1", 0)
    server = serving.server(application(workspace, access))
    thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
    thread.start()
    url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    headers = {"Authorization": f"Bearer {TOKEN}"}
    try:
        with httpx.Client(base_url=url, headers=headers, timeout=300, trust_env=False) as client:
            yield Served(url, workspace, client)
    finally:
        server.should_exit = True
        thread.join()


@pytest.fixture
def serve(tmp_path):
    """Starts a server in `tmp_path`: on a project, or on the bundled rules. Keywords go to `Access`."""
    with ExitStack() as servers:

        def start(project: Path | None = None, **access):
            return servers.enter_context(served(Workspace(tmp_path, project), Access(TOKEN, **access)))

        yield start


@pytest.fixture
def browser(chromium, serve):  # noqa: F811
    """Every test also shows that the page logs no error. The page is left before its server stops."""
    chromium.complaints()
    yield chromium
    complaints = chromium.complaints()
    chromium.driver.get("about:blank")
    assert complaints == []


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    """A client of one server for the whole module, which has only the API and the bundled rules."""
    with served(Workspace(tmp_path_factory.mktemp("api"), None), Access(TOKEN, api_only=True)) as server:
        yield server.client
