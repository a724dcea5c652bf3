"""Checks that come before any route: the Host header, cross-site requests, and size."""

import ipaddress
import math
import socket
from collections.abc import Iterable
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ...ingest.limits import MOST_PAYLOAD_BYTES, MOST_PHOTO_BYTES
from ..runtime.settings import is_loopback
from .problems import problem

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
        "frame-ancestors 'none'; base-uri 'none'; form-action 'self'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}
_TOO_LARGE = f"the request is larger than {MOST_PAYLOAD_BYTES // 2**20} MiB; send it in parts"
_PHOTO_TOO_LARGE = f"a photo may be {MOST_PHOTO_BYTES // 2**20} MiB at most; make this one smaller"


def _limit(path: str) -> tuple[float, str]:
    """The most bytes that a request's body may have, and what to say of a larger one."""
    if path.endswith("/photos"):
        return MOST_PHOTO_BYTES, _PHOTO_TOO_LARGE
    # File uploads stream to disk, under a limit of their own.
    return math.inf if path.endswith("/imports") else MOST_PAYLOAD_BYTES, _TOO_LARGE


class Guard:
    """A page on another site can make a browser call loopback, or rebind its own name to it."""

    def __init__(self, app: ASGIApp, host: str, allowed_hosts: Iterable[str]) -> None:
        self._app = app
        self._on_loopback = is_loopback(host)
        own = () if self._on_loopback else (host, socket.gethostname())
        self._names = {name.lower() for name in ("localhost", *own, *allowed_hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        (most_bytes, too_large), received = _limit(scope["path"]), 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > most_bytes:
                raise HTTPException(413, too_large)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("Cache-Control", "no-cache")
            await send(message)

        refusal = self._refusal(scope)
        await (refusal or self._app)(scope, counted, with_headers)

    def _refusal(self, scope: Scope) -> Response | None:
        method, headers = scope["method"], Headers(scope=scope)
        host = headers.get("host", "").lower()
        if not self._is_ours(host):
            return problem(400, "this Host is not allowed; add it to service.allowed_hosts")
        if method not in ("GET", "HEAD", "OPTIONS"):
            site, origin = headers.get("sec-fetch-site"), headers.get("origin", f"//{host}").lower()
            own_hosts = (host, scope.get("forwarded_host") or host)
            # A browser's own word holds behind a proxy too, where Host may have been rewritten.
            if site != "same-origin" and (
                site not in (None, "none") or origin.partition("//")[2] not in own_hosts
            ):
                return problem(403, "a request from another site may not change anything")
        length = headers.get("content-length", "0")
        most_bytes, too_large = _limit(scope["path"])
        if length.isdecimal() and int(length) > most_bytes:
            return problem(413, too_large)
        return None

    def _is_ours(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if "@" in host or name in self._names:
                return "@" not in host
            # An address, unlike a name, cannot be rebound.
            return ipaddress.ip_address(name).is_loopback or not self._on_loopback
        except ValueError:
            return False
