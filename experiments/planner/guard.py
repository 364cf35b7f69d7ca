"""The planner serves only its own page, on this machine."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_SAFETY = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def _refusal(scope: Scope) -> str | None:
    headers = Headers(scope=scope)
    host = headers.get("host", "")
    site = headers.get("sec-fetch-site", "none")
    # Another name that points here would be DNS rebinding.
    if host.partition(":")[0].lower() not in ("127.0.0.1", "localhost"):
        return "The planner answers only at 127.0.0.1 or localhost."
    if site not in ("same-origin", "none") or headers.get("origin", f"http://{host}") != f"http://{host}":
        return "The planner refuses requests from other sites."
    # No form on another site can send these types, even from a browser that names no origin.
    kind = headers.get("content-type", "").partition(";")[0]
    if scope["method"] not in ("GET", "HEAD") and kind not in (
        "application/json",
        "application/octet-stream",
    ):
        return "The planner takes application/json, and uploads as application/octet-stream."
    return None


class LocalOnly:
    """Middleware that refuses requests from other hosts and sites, and adds safety headers."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request on to the application, or answer it with 403 and the reason."""

        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_SAFETY)
            await send(message)

        reason = _refusal(scope) if scope["type"] == "http" else None
        respond = JSONResponse({"error": reason}, 403) if reason else self._app
        await respond(scope, receive, send_safely)
