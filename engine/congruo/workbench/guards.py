"""Who may call the server: a check of the host, the origin and the token, before any route sees a request."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from congruo.errors import Problem
from congruo.workbench.problems import problem_response

LOCAL_HOSTS = ("127.0.0.1", "localhost")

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


@dataclass(frozen=True)
class Access:
    """`hosts` are the names that the server answers to. With `api_only` it has no workbench, and takes no cookie."""

    token: str
    hosts: tuple[str, ...] = LOCAL_HOSTS
    api_only: bool = False


class Guards:
    """A program sends the token as `Authorization: Bearer`. A browser trades `/?token=` for a cookie."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access
        self._session = secrets.token_urlsafe(32)  # a cookie reaches every port of a host, so it is not the token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        answer = self._answer(HTTPConnection(scope)) if scope["type"] == "http" else None
        await (answer or self._app)(scope, receive, send_with_headers)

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
            if request.scope["path"] == "/" and _equal(request.query_params.get("token", ""), self._access.token):
                response = RedirectResponse("/", 303)
                response.set_cookie(cookie, self._session, httponly=True, samesite="lax")
                return response
            if _equal(request.cookies.get(cookie, ""), self._session) and _is_from_our_page(request):
                return None
        hint = "Open the address that `congruo serve` printed, or send its token as `Authorization: Bearer`."
        refusal = problem_response(401, Problem("forbidden", "This call has no valid token.", hint=hint))
        refusal.headers["WWW-Authenticate"] = "Bearer"
        return refusal


def _is_from_our_page(request: HTTPConnection) -> bool:
    """Another site may lead the user to the first page, which does nothing by itself, and to no other."""
    return request.scope["path"] == "/" or request.headers.get("sec-fetch-site", "none") in ("none", "same-origin")


def _name_of(host: str) -> str:
    name, colon, port = host.rpartition(":")
    return name if colon and port.isdigit() else host


def _equal(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode(errors="replace"))
