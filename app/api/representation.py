"""Gives every route `HEAD`, an `ETag`, conditional reads and gzip."""

from collections.abc import Callable
from typing import TypeVar

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api import codings, conditions
from app.api.errors import problem
from app.store.preconditions import tag_of

T = TypeVar("T")

# Packing less than a few network packets would slow a small solve, and gain nothing.
_LEAST_PACKED = 4096
_MOST_ON_THE_LOOP = 2**16
_KEPT_IN_304 = (b"etag", b"vary", b"cache-control", b"expires", b"content-location", b"warning")


async def _worked(work: Callable[[bytes], T], body: bytes) -> T:
    """zlib and hashlib release the GIL, so in a thread a large body holds up nobody."""
    return work(body) if len(body) <= _MOST_ON_THE_LOOP else await run_in_threadpool(work, body)


class Representation:
    """ASGI middleware. It holds an answer back until that is whole."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        method, asked = scope["method"], scope["headers"]
        reads = method in ("GET", "HEAD")
        if reads:
            # The static files would evaluate some of these by themselves, and out of order.
            scope["method"], scope["headers"] = "GET", [line for line in asked if line[0] not in conditions.HEADERS]
        conditional = len(scope["headers"]) < len(asked)
        start: Message = {}
        parts: list[bytes] = []

        async def answer(message: Message) -> None:
            if message["type"] == "http.response.start":
                start.update(message)
                return
            parts.append(message.get("body", b""))
            if message.get("more_body"):
                return
            scope["method"], body = method, b"".join(parts)  # The server sends no body after a HEAD.
            if warning := scope.get("warning"):
                start["headers"] = [*start["headers"], (b"warning", warning)]
            tagged = reads and start["status"] in (200, 206) and (conditional or scope["path"] != "/healthz")
            if tagged or len(body) >= _LEAST_PACKED:
                body = await _select(Headers(raw=asked), start, body, tagged, conditional)
            await send(start)
            await send({"type": "http.response.body", "body": body})

        try:
            await self._app(scope, receive, answer)
        finally:
            scope["method"] = method


async def _select(asked: Headers, start: Message, body: bytes, tagged: bool, conditional: bool) -> bytes:
    """Choose the coding, then the tag, then whether to send the body at all. `start` is changed to suit."""
    headers, pack = MutableHeaders(scope=start), False
    if (
        len(body) >= _LEAST_PACKED
        and start["status"] in (200, 201)
        and "content-encoding" not in headers
        and codings.is_compressible(headers.get("content-type", ""))
    ):
        headers.add_vary_header("Accept-Encoding")
        pack = codings.prefers_gzip(",".join(asked.getlist("accept-encoding")))
    if tagged and "etag" not in headers:
        headers.update(conditions.etag(await _worked(tag_of, body)))
    # Programs read a network's revision from its tag, so that one is the same in either coding.
    if pack and len(tag := headers.get("etag", "")) > len('"1000000000"'):
        headers["etag"] = tag[:-1] + '-gzip"'
    status = conditions.status_of_read(asked, headers) if tagged and conditional else None
    if status == 304:
        start.update(status=304, headers=[line for line in headers.raw if line[0] in _KEPT_IN_304])
        return b""
    if status == 412:
        refusal = problem(412, f"it has changed, and its ETag is now {headers['etag']}")
        start.update(status=412, headers=refusal.raw_headers)
        return bytes(refusal.body)
    if pack:
        body = await _worked(codings.packed, body)
        headers.update({"content-encoding": "gzip", "content-length": str(len(body))})
    return body
