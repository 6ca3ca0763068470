"""Serves under a path prefix, whether or not the proxy in front takes that off."""

import re
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.settings import PATH_PREFIX

_SANE = re.compile(PATH_PREFIX.encode())


def own_path(scope: Scope) -> str:
    """Return a request's path without the prefix. It holds until the request is routed."""
    return str(scope["path"][len(scope.get("root_path", "")) :])


def _forwarded(scope: Scope) -> str:
    """Anyone may send the header, so it is only ever a plain path, and changes links but never which route answers."""
    for name, value in scope["headers"]:
        if name == b"x-forwarded-prefix" and _SANE.fullmatch(value):
            return str(value.decode().rstrip("/"))
    return ""


class Prefixed:
    """ASGI middleware, the outermost. Within it `path` starts with `root_path`, and routes know of neither."""

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app, self._root = app, root_path.rstrip("/")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not (prefix := self._root or _forwarded(scope)):
            await self._app(scope, receive, send)
            return
        if not (self._root and f"{scope['path']}/".startswith(f"{prefix}/")):
            scope["path"] = prefix + scope["path"]
        scope["root_path"] = prefix

        async def answer(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if not self._root:
                    headers.add_vary_header("X-Forwarded-Prefix")
                if location := headers.get("location"):
                    # A redirect has the prefix already, but the scheme and host by which the proxy came.
                    url = urlsplit(location)
                    headers["location"] = (
                        url._replace(scheme="", netloc="").geturl() if url.netloc else prefix + location
                    )
            await send(message)

        await self._app(scope, receive, answer)
