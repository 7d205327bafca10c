"""The guards: the host, the origin, the token and the size are checked before any route sees a request."""

import asyncio
import secrets
from contextlib import suppress

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from congruo.errors import Problem
from congruo.workbench.access import Access
from congruo.workbench.problems import problem_response

# The editor sets inline styles and starts its workers from blobs. Nothing needs `unsafe-eval` or inline scripts.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "font-src 'self' data:; connect-src 'self'; worker-src 'self' blob:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_DISCARD_SECONDS = 30


class BodyTooLargeError(HTTPException):
    """A body has passed the limit. FastAPI would report any other kind of exception as a malformed body."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(413)
        self.problem = problem


class Guards:
    """A program sends the token as `Authorization: Bearer`.

    A browser trades `/?token=` for a cookie, or else `/?code=`, which works once.
    """

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access
        self._code = access.code
        self._session = secrets.token_urlsafe(32)  # a cookie reaches every port of a host, so it is not the token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        request = HTTPConnection(scope)
        answer = self._answer(request) or self._refusal_of_size(request)
        call = _Call(receive, send, self._access.max_mib)
        await (answer or self._app)(scope, call.receive, call.send)

    def _refusal_of_size(self, request: HTTPConnection) -> Response | None:
        """A body that states its length is refused before any of it is read."""
        if int(request.headers.get("content-length", 0)) > self._access.max_mib << 20:
            return problem_response(413, _too_large(self._access.max_mib))
        return None

    def _answer(self, request: HTTPConnection) -> Response | None:
        """A refusal or a sign-in. None lets the request through."""
        host = request.headers.get("host", "").lower()
        if _name_of(host) not in self._access.hosts:
            return problem_response(403, Problem("forbidden", "This server does not answer to that host name."))
        if request.headers.get("origin", f"http://{host}").lower() != f"http://{host}":
            return problem_response(403, Problem("forbidden", "This server takes no calls from other sites."))
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and _equal(token, self._access.token):
            return None
        if not self._access.api_only:
            cookie = "congruo-" + host.rpartition(":")[2]
            if request.scope["path"] == "/" and self._signs_in(request):
                response = RedirectResponse("/", 303)
                response.set_cookie(cookie, self._session, httponly=True, samesite="lax")
                return response
            if _equal(request.cookies.get(cookie, ""), self._session) and _is_from_our_page(request):
                return None
        hint = "Open the address that `congruo serve` printed, or send its token as `Authorization: Bearer`."
        refusal = problem_response(401, Problem("forbidden", "This call has no valid token.", hint=hint))
        refusal.headers["WWW-Authenticate"] = "Bearer"
        return refusal

    def _signs_in(self, request: HTTPConnection) -> bool:
        if self._code and _equal(request.query_params.get("code", ""), self._code):
            self._code = ""
            return True
        return _equal(request.query_params.get("token", ""), self._access.token)


class _Call:
    """The messages of one call. Its body is held to the limit, and its answer gets our headers."""

    def __init__(self, receive: Receive, send: Send, max_mib: int) -> None:
        self._receive, self._send, self._max_mib = receive, send, max_mib
        self._size, self._has_more, self._is_refused = 0, True, False

    async def receive(self) -> Message:
        """A body that comes in chunks is refused as it passes the limit."""
        message = await self._receive()
        self._size += len(message.get("body", b""))
        self._has_more = message.get("more_body", False)
        if self._size > self._max_mib << 20:
            raise BodyTooLargeError(_too_large(self._max_mib))
        return message

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self._is_refused, headers = message["status"] >= 400, MutableHeaders(scope=message)
            for name, value in _HEADERS.items():
                headers.setdefault(name, value)
        elif self._is_refused and self._has_more and not message.get("more_body"):
            await self._send({**message, "more_body": True})
            await self._discard_body()
            message = {"type": "http.response.body"}
        await self._send(message)

    async def _discard_body(self) -> None:
        """Many clients read no answer until they have sent everything, and would meet a broken pipe in its place."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_DISCARD_SECONDS):
                while (await self._receive()).get("more_body"):
                    pass


def _too_large(max_mib: int) -> Problem:
    hint = "Send fewer days at a time, or start `congruo serve` with a larger --max-mib."
    return Problem("limit", f"This server takes at most {max_mib:,} MiB at a time.", hint=hint)


def _is_from_our_page(request: HTTPConnection) -> bool:
    """Another site may lead the user to the first page, which does nothing by itself, and to no other."""
    return request.scope["path"] == "/" or request.headers.get("sec-fetch-site", "none") in ("none", "same-origin")


def _name_of(host: str) -> str:
    name, colon, port = host.rpartition(":")
    return (name if colon and port.isdigit() else host).removeprefix("[").removesuffix("]")


def _equal(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode(errors="replace"))
