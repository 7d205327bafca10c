"""The guards: the host, the origin, the token and the size are checked before any route sees a request.

Each request is answered in its own page's language.
"""

import asyncio
import secrets
from contextlib import suppress

from starlette.datastructures import MutableHeaders
from starlette.middleware.body_limit import RequestBodyLimitMiddleware
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from congruo.errors import Problem
from congruo.html.page import fragment
from congruo.messages import say
from congruo.messages.languages import ENGLISH, LANGUAGES, speaking
from congruo.workbench.access import Access
from congruo.workbench.answers import problem_response, too_large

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


class Guards:
    """A program sends the token as `Authorization: Bearer`.

    A browser trades `/?token=` for a cookie, or else `/?code=`, which works once.
    """

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = RequestBodyLimitMiddleware(app, access.max_mib << 20), access
        self._code = access.code
        self._session = secrets.token_urlsafe(32)  # a cookie reaches every port of a host, so it is not the token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        request = HTTPConnection(scope)
        with speaking(self._language(request)):
            answer = self._answer(request) or self._refusal_of_size(request)
            call = _Call(receive, send)
            await (answer or self._app)(scope, call.receive, call.send)

    def _language(self, request: HTTPConnection) -> str:
        """An open page names its language in each call, and the switch keeps its user's choice in a cookie."""
        if self._access.api_only or request.scope["path"].startswith("/api/"):
            return ENGLISH.code
        chosen = [request.query_params.get("lang"), request.cookies.get("congruo-language")]
        usual = self._access.language.code if self._access.language else None
        preferred = [each.strip()[:2].lower() for each in request.headers.get("accept-language", "").split(",")]
        return next((code for code in (*chosen, usual, *preferred) if code and code in LANGUAGES), ENGLISH.code)

    def _refusal_of_size(self, request: HTTPConnection) -> Response | None:
        """Starlette's middleware would refuse a body that states too great a length in plain text, and not as JSON."""
        if int(request.headers.get("content-length", 0)) > self._access.max_mib << 20:
            return problem_response(413, too_large(self._access.max_mib))
        return None

    def _answer(self, request: HTTPConnection) -> Response | None:
        """A refusal or a sign-in. None lets the request through."""
        host = request.headers.get("host", "").lower()
        if _name_of(host) not in self._access.hosts:
            return problem_response(403, Problem("forbidden", say("This server does not answer to that host name.")))
        if request.headers.get("origin", f"http://{host}").lower() != f"http://{host}":
            return problem_response(403, Problem("forbidden", say("This server takes no calls from other sites.")))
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
        refusal = self._without_token(request)
        refusal.headers["WWW-Authenticate"] = "Bearer"
        return refusal

    def _without_token(self, request: HTTPConnection) -> Response:
        """A browser's tab may outlive the server that let it in. It gets a page, or a sentence to show."""
        if not self._access.api_only and "text/html" in request.headers.get("accept", ""):
            return HTMLResponse(fragment("signed-out.html", None), 401)
        if "congruo-workspace" in request.headers:
            message = say("congruo has been started again since this page was opened.")
            hint = say(
                "Open the address that `congruo serve` printed this time. Your unsaved changes to the rules are kept."
            )
        else:
            message = say("This call has no valid token.")
            hint = say("Open the address that `congruo serve` printed, or send its token as `Authorization: Bearer`.")
        return problem_response(401, Problem("forbidden", message, hint=hint))

    def _signs_in(self, request: HTTPConnection) -> bool:
        if self._code and _equal(request.query_params.get("code", ""), self._code):
            self._code = ""
            return True
        return _equal(request.query_params.get("token", ""), self._access.token)


class _Call:
    """The messages of one call. Its answer gets our headers, and the body of a refused call is read to its end."""

    def __init__(self, receive: Receive, send: Send) -> None:
        self._receive, self._send = receive, send
        self._has_more, self._is_refused = True, False

    async def receive(self) -> Message:
        message = await self._receive()
        self._has_more = message.get("more_body", False)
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


def _is_from_our_page(request: HTTPConnection) -> bool:
    """Another site may lead the user to the first page, which does nothing by itself, and to no other."""
    return request.scope["path"] == "/" or request.headers.get("sec-fetch-site", "none") in ("none", "same-origin")


def _name_of(host: str) -> str:
    name, colon, port = host.rpartition(":")
    return (name if colon and port.isdigit() else host).removeprefix("[").removesuffix("]")


def _equal(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode(errors="replace"))
