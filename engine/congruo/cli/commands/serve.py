import os
import secrets
import webbrowser
from pathlib import Path
from threading import Thread
from typing import Annotated
from urllib.parse import quote

from typer import Option

from congruo.cli.console import echo
from congruo.rulesets.loading.locations import project


def command(
    port: Annotated[int | None, Option(metavar="N", min=0, max=65535, help="8422, or a free one.")] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the workbench in a browser, and serve the API."""
    from congruo.workbench import serving
    from congruo.workbench.app import application
    from congruo.workbench.guards import Access
    from congruo.workbench.workspace import Workspace

    access = Access(os.environ.get("CONGRUO_TOKEN") or secrets.token_urlsafe(24))
    app = application(Workspace(Path.cwd(), project()), access)
    with serving.listen("127.0.0.1", port) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/?token={quote(access.token, safe='')}"
        echo(f"The workbench is at {address}\nKeep this window open while you work. Ctrl+C stops it.")
        if not no_browser:
            Thread(target=webbrowser.open, args=[address], daemon=True).start()
        serving.server(app).run([listener])
