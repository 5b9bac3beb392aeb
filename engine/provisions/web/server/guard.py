"""Keeps other web sites away from the workbench, and requests within bounds."""

from __future__ import annotations

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from provisions.web.server import limits
from provisions.web.server.refusals import report_fault

# Any port, so that a forwarded one works. A site that points its own name at loopback still sends that name.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.IGNORECASE)
POLICY = "Content-Security-Policy"
# For a page that holds its own style and pictures, as a letter does. It can run no script, and fetch nothing.
SELF_CONTAINED = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'none'; base-uri 'none'; "
    "frame-ancestors 'none'"
)
_HEADERS = {
    POLICY: "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def _objection(scope: Scope) -> tuple[int, str] | None:
    headers = Headers(scope=scope)
    if not _LOOPBACK.fullmatch(host := headers.get("host", "")):
        return 400, "The workbench answers only to 127.0.0.1 and localhost."
    followed_a_link = scope["method"] == "GET" and headers.get("sec-fetch-dest") == "document"
    own_site = headers.get("sec-fetch-site", "none") in ("none", "same-origin") or followed_a_link
    if not own_site or headers.get("origin", f"http://{host}") != f"http://{host}":
        return 403, "The workbench does not take requests from other sites."
    if "transfer-encoding" in headers:
        return 411, "A request must give its Content-Length."
    most = limits.JSON_BYTES if scope["path"].startswith("/api/") else limits.UPLOAD_BYTES
    if int(headers.get("content-length", 0)) > most:
        return 413, f"That is more than the limit of {limits.megabytes(most)}. The command line takes any size."
    return None


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started = False

        async def send_with_headers(message: Message) -> None:
            nonlocal started
            if message["type"] == "http.response.start":
                started = True
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS | {POLICY: headers.get(POLICY, _HEADERS[POLICY])})
            await send(message)

        try:
            if not (objection := _objection(scope)):
                return await self._app(scope, receive, send_with_headers)
        except ClientDisconnect:
            return None
        except Exception as error:
            objection = 500, report_fault(error)
        if not started:
            await JSONResponse({"error": objection[1]}, objection[0])(scope, receive, send_with_headers)
