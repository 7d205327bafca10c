"""The command that starts the server."""

import gc
import os
import webbrowser
from pathlib import Path
from threading import Thread
from urllib.parse import quote

import click

from congruo.cli.console import echo
from congruo.cli.options import rules_option, switch
from congruo.errors import Problem, UsageError
from congruo.messages import listed, say
from congruo.workbench.access import LOOPBACK, USUAL_MIB, Access, host_names, in_url, token_from

_USUAL_COLLECTOR_THRESHOLD = 700


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="8422, or a free one.")
@switch("--no-browser", "Only print the address.")
@rules_option
@click.option(
    "--max-mib", type=click.IntRange(1), default=USUAL_MIB, metavar="N", help="The most that one call may send, in MiB."
)
@switch("--api-only", "Serve the API, and no workbench.")
@click.option("--host", metavar="ADDRESS", help=f"With --api-only: listen here, and not on {LOOPBACK}.")
@click.option(
    "--allow-host", multiple=True, metavar="NAME", help="With --api-only: answer to this host name. Repeatable."
)
def serve_command(
    port: int | None,
    no_browser: bool,
    rules: Path | None,
    max_mib: int,
    api_only: bool,
    host: str | None,
    allow_host: tuple[str, ...],
) -> None:
    """Open the workbench in a browser, and serve the API."""
    if (host is not None or allow_host) and not api_only:
        hint = say("The workbench can change rules, so it is for this computer alone. Add --api-only.")
        raise UsageError(Problem("usage", say("--host and --allow-host go only with --api-only."), hint=hint))
    own_token = os.environ.get("CONGRUO_TOKEN")
    access = Access(token_from(own_token), host_names(host, allow_host), api_only, max_mib)

    from congruo.operations.workspace import Workspace
    from congruo.workbench import serving
    from congruo.workbench.app import application

    workspace = Workspace.on(rules)
    if api_only or rules:
        workspace.library()  # a wrong folder is refused at once
    app = application(workspace, access)
    gc.freeze()
    gc.set_threshold(_USUAL_COLLECTOR_THRESHOLD)  # other commands end before their garbage matters
    with serving.listen(host or LOOPBACK, port, or_any=not api_only) as listener:
        site = f"http://{in_url(access.hosts[0])}:{listener.getsockname()[1]}"
        if api_only:
            token = say("the one in CONGRUO_TOKEN") if own_token else access.token
            echo(say("The API is at {site}/api/v1\nIts token is {token}\nCtrl+C stops it.", site=site, token=token))
        else:
            address = f"{site}/?token={quote(access.token, safe='')}"
            advice = say("Keep this window open while you work. Ctrl+C stops it.")
            echo(listed([say("The workbench is at {address}", address=address), advice], "\n"))
            if not no_browser:
                Thread(target=webbrowser.open, args=[f"{site}/?code={access.code}"], daemon=True).start()
        serving.serve(app, listener)
