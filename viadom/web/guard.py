"""What a request must meet before it is parsed, and the headers that every response carries."""

import asyncio
from collections.abc import Iterable
from fnmatch import fnmatchcase

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from viadom.web.refusals import Refusal

_LOOPBACK = ("localhost", "127.0.0.1", "::1")

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors {}; require-trusted-types-for 'script'"
)


class Guard:
    """It also answers HEAD as GET, without the body."""

    def __init__(
        self, app: ASGIApp, allowed_hosts: Iterable[str], embed: Iterable[str], max_bytes: int, timeout: float
    ) -> None:
        self._app = app
        self._max_bytes = max_bytes
        self._timeout = timeout
        self._hosts = [*_LOOPBACK, *map(_host_name, allowed_hosts)]
        ancestors = " ".join(["'self'", *embed])
        self._headers = (
            (b"content-security-policy", _POLICY.format(ancestors).encode()),
            (b"x-content-type-options", b"nosniff"),
            (b"referrer-policy", b"no-referrer"),
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        is_head = scope["method"] == "HEAD"
        if is_head:
            scope = {**scope, "method": "GET"}

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                own = list(message.get("headers", ()))
                # A picture brings its own policy.
                missing = [header for header in self._headers if header[0] not in dict(own)]
                message = {**message, "headers": [*own, *missing]}
            elif is_head:
                message = {**message, "body": b""}
            await send(message)

        request = Request(scope, receive)
        try:
            self._check_host(request.headers)
            body = await self._body(request)
        except Refusal as refusal:
            await refusal.response()(scope, receive, send_with_headers)
        except ClientDisconnect:
            pass
        else:
            await self._app(scope, _replaying(body, receive), send_with_headers)

    def _check_host(self, headers: Headers) -> None:
        """Any site can point a name of its own at this machine, and would then be let read the answers."""
        name = _host_name(headers.get("host", ""))
        if not any(fnmatchcase(name, allowed) for allowed in self._hosts):
            cure = "Allow it with --allow-host, or with allowed_hosts in create_app."
            raise Refusal(421, "foreign-host", f"This service does not answer to the host {name!r}. {cure}")

    async def _body(self, request: Request) -> bytes:
        declared, body = request.headers.get("content-length", ""), bytearray()
        self._check_size(float(declared) if declared.isdecimal() else 0)
        try:
            async with asyncio.timeout(self._timeout):
                async for chunk in request.stream():
                    body += chunk
                    self._check_size(len(body))
        except TimeoutError:
            raise Refusal(408, "too-slow", f"The body took over {self._timeout:g} s to arrive.") from None
        # A page of another site can post any other type without its browser asking first.
        kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
        if body and kind != "application/json":
            raise Refusal(415, "not-json", "Send the body as JSON, with Content-Type: application/json.")
        return bytes(body)

    def _check_size(self, size: float) -> None:
        if size > self._max_bytes:
            raise Refusal(413, "too-large", f"The body is over the limit of {self._max_bytes:,} bytes.")


def _host_name(host: str) -> str:
    """Without its port, or the brackets of an IPv6 address."""
    if host.startswith("["):
        return host[1:].partition("]")[0].lower()
    return (host.partition(":")[0] if host.count(":") == 1 else host).lower()


def _replaying(body: bytes, receive: Receive) -> Receive:
    pending: list[Message] = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return pending.pop() if pending else await receive()

    return replay
