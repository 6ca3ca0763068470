"""Gives every error on a RESTCONF path the form of RFC 8040, section 7, whichever layer it came from."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from fastapi import Response
from pydantic import Field
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api import errors
from app.formats.yang.encoding import YangModel

MEDIA_TYPE = "application/yang-data+json"

_PATH = re.compile("/v1/networks/(catalog:.+|[^/]+)/restconf(/|$)", re.DOTALL)
_TAGS = {
    **dict.fromkeys((400, 404, 406, 415), "invalid-value"),
    **dict.fromkeys((401, 403), "access-denied"),
    405: "operation-not-supported",
    413: "too-big",
    429: "resource-denied",
}


class RestconfError(YangModel):
    """One thing that went wrong."""

    error_type: Literal["protocol", "application"]
    """`application` for a fault in the input."""
    error_tag: str
    """Such as `invalid-value`, or `unknown-element` for a leaf that is not supported."""
    error_path: str | None = None
    """The node at fault, as an instance-identifier."""
    error_message: str
    """In words."""


class RestconfErrors(YangModel):
    """What went wrong."""

    error: list[RestconfError]
    """Each fault."""


class RestconfErrorReply(YangModel):
    """An error, as in RFC 8040."""

    errors: RestconfErrors = Field(alias="ietf-restconf:errors")
    """The faults in the request."""


def documented(meanings: Mapping[int | str, str]) -> dict[int | str, dict[str, Any]]:
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/RestconfErrorReply"}}}
    return {status: {"description": meaning, "content": content} for status, meaning in meanings.items()}


def refused(status: int, faults: Iterable[tuple[str, str, str]]) -> Response:
    """Answer with an error for each tag, message and path. The path may be empty."""
    found = [
        {"error-type": "application" if path else "protocol", "error-tag": tag, "error-message": message}
        | ({"error-path": path} if path else {})
        for tag, message, path in faults
    ]
    text = json.dumps({"ietf-restconf:errors": {"error": found}}, ensure_ascii=False)
    return Response(text.encode(errors="replace"), status, media_type=MEDIA_TYPE)


class Restconf:
    """ASGI middleware. It must be outside of whatever can answer with a problem."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not _PATH.search(scope.get("path", "")):
            await self._app(scope, receive, send)
            return
        held: Message = {}

        async def answer(message: Message) -> None:
            starts = message["type"] == "http.response.start"
            if starts and MutableHeaders(scope=message).get("content-type") == errors.MEDIA_TYPE:
                held.update(message)
            elif held:
                status = 400 if held["status"] == 422 else held["status"]
                detail = json.loads(message["body"])["detail"]
                response = refused(status, [(_TAGS.get(status, "operation-failed"), detail, "")])
                response.raw_headers += [pair for pair in held["headers"] if not pair[0].startswith(b"content-")]
                await response(scope, receive, send)
            else:
                await send(message)

        await self._app(scope, receive, answer)
