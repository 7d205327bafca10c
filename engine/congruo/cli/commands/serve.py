import gc
import os
import webbrowser
from threading import Thread
from typing import Annotated
from urllib.parse import quote

from typer import Option

from congruo.cli.console import echo
from congruo.cli.options import Rules
from congruo.errors import Problem, UsageError
from congruo.workbench.access import LOOPBACK, USUAL_MIB, Access, host_names, in_url, token_from

_USUAL_COLLECTOR_THRESHOLD = 700


def command(
    port: Annotated[int | None, Option(metavar="N", min=0, max=65535, help="8422, or a free one.")] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    rules: Rules = None,
    max_mib: Annotated[int, Option(metavar="N", min=1, help="The most that one call may send, in MiB.")] = USUAL_MIB,
    api_only: Annotated[bool, Option("--api-only", help="Serve the API, and no workbench.")] = False,
    host: Annotated[
        str | None, Option(metavar="ADDRESS", help=f"With --api-only: listen here, and not on {LOOPBACK}.")
    ] = None,
    allow_host: Annotated[
        list[str] | None, Option(metavar="NAME", help="With --api-only: answer to this host name. Repeatable.")
    ] = None,
) -> None:
    """Open the workbench in a browser, and serve the API."""
    if (host is not None or allow_host) and not api_only:
        hint = "The workbench can change rules, so it is for this computer alone. Add --api-only."
        raise UsageError(Problem("usage", "--host and --allow-host go only with --api-only.", hint=hint))
    own_token = os.environ.get("CONGRUO_TOKEN")
    access = Access(token_from(own_token), host_names(host, allow_host or []), api_only, max_mib)

    from congruo.workbench import serving
    from congruo.workbench.app import application
    from congruo.workbench.workspace import Workspace

    workspace = Workspace.on(rules)
    if api_only or rules:
        workspace.library()  # a wrong folder is refused at once
    app = application(workspace, access)
    gc.freeze()
    gc.set_threshold(_USUAL_COLLECTOR_THRESHOLD)  # other commands end before their garbage matters
    with serving.listen(host or LOOPBACK, port, or_any=not api_only) as listener:
        site = f"http://{in_url(access.hosts[0])}:{listener.getsockname()[1]}"
        if api_only:
            token = "the one in CONGRUO_TOKEN" if own_token else access.token
            echo(f"The API is at {site}/api/v1\nIts token is {token}\nCtrl+C stops it.")
        else:
            address = f"{site}/?token={quote(access.token, safe='')}"
            echo(f"The workbench is at {address}\nKeep this window open while you work. Ctrl+C stops it.")
            if not no_browser:
                Thread(target=webbrowser.open, args=[address], daemon=True).start()
        serving.server(app).run([listener])
