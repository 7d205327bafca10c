"""Listening on a port."""

import signal
import socket
from types import FrameType

import uvicorn
from starlette.types import ASGIApp

from congruo.errors import Problem, UsageError
from congruo.messages import Option, say
from congruo.system.files import reason

USUAL_PORT = 8422


def listen(address: str, port: int | None, *, or_any: bool = True) -> socket.socket:
    """With no `port`, the usual one. If that is taken, `or_any` allows any that is free."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    wanted = USUAL_PORT if port is None else port
    try:
        listener = socket.create_server((address, wanted), family=family)
    except OSError as cause:
        if port is None and or_any:
            return listen(address, 0)
        message = say(
            "Cannot listen on {address}, port {wanted}: {reason}.", address=address, wanted=wanted, reason=reason(cause)
        )
        hint = say("Choose another with {option}.", option=Option("port"))
        raise UsageError(Problem("usage", message, hint=hint)) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each short answer waits 40 ms
    return listener


def serve(app: ASGIApp, listener: socket.socket) -> None:
    """Serve until told to stop. Python then exits in its usual way, which removes the uploads."""
    running = server(app)

    def stop(number: int, frame: FrameType | None) -> None:
        running.should_exit = True

    for name in (each for each in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, each)):
        signal.signal(getattr(signal, name), stop)
    running.run([listener])


def server(app: ASGIApp) -> uvicorn.Server:
    """It keeps no log of calls, since the first one holds the token."""
    return uvicorn.Server(
        uvicorn.Config(
            app, log_level="warning", access_log=False, ws="none", proxy_headers=False, timeout_graceful_shutdown=2
        )
    )
