"""Listening on a port."""

import socket

import uvicorn
from starlette.types import ASGIApp

from congruo.errors import Problem, UsageError
from congruo.system.files import reason

USUAL_PORT = 8422


def listen(address: str, port: int | None) -> socket.socket:
    """With no `port`, the usual one, or any that is free if that is taken."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        return socket.create_server((address, USUAL_PORT if port is None else port), family=family)
    except OSError as cause:
        if port is None:
            return listen(address, 0)
        message = f"Cannot listen on {address}, port {port}: {reason(cause)}."
        raise UsageError(Problem("usage", message, hint="Choose another with --port.")) from None


def server(app: ASGIApp) -> uvicorn.Server:
    """It keeps no log of calls, since the first one holds the token."""
    return uvicorn.Server(uvicorn.Config(app, log_level="warning", access_log=False, ws="none", proxy_headers=False))
