"""Takes a solve straight to its endpoint. FastAPI's search for a route takes half as long as a small solve."""

from collections.abc import Iterable

from fastapi import Request
from fastapi.routing import APIRoute
from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.errors import FORESEEN, respond
from app.api.prefix import own_path


class Shortcut:
    """ASGI middleware, the innermost. It is for POST routes with a fixed path, whose endpoint takes the request."""

    def __init__(self, app: ASGIApp, routes: Iterable[BaseRoute]) -> None:
        self._app = app
        self._routes = {route.path: route for route in routes if isinstance(route, APIRoute)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] != "POST" or (route := self._routes.get(own_path(scope))) is None:
            await self._app(scope, receive, send)
            return
        scope["route"], request = route, Request(scope, receive)
        try:
            response = await route.endpoint(request)
        except FORESEEN as error:
            response = await respond(request, error)
        await response(scope, receive, send)
