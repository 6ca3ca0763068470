"""Reads request bodies, whatever their content type.

FastAPI's own reading parses on the event loop, where a large network would hold up every other request.
"""

import asyncio
import json
import tempfile
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, nullcontext
from typing import IO, Annotated, Any, NamedTuple, TypeVar

from fastapi import Depends, HTTPException, Request
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from app.api import codings
from app.api.service import service_of
from app.model import strict_json
from app.model.faults import Fault, InvalidInputError
from app.model.limits import DEFAULT_LIMITS, Limits
from app.model.strict_json import validated

M = TypeVar("M", bound=BaseModel)

LARGE_BYTES = 2**18
_STALLED_S = 60


class Body(NamedTuple):
    data: bytes
    large: bool


async def _within(limit: int, chunks: AsyncIterator[bytes], what: str, announced: int = 0) -> AsyncIterator[bytes]:
    size = 0
    if announced <= limit:
        async for chunk in chunks:
            if (size := size + len(chunk)) > limit:
                break
            yield chunk
        else:
            return
    raise HTTPException(413, f"{what} is over the limit of {limit >> 20} MiB (SURVROUTE_MAX_BODY_MIB)")


def _chunks(request: Request) -> AsyncIterator[bytes]:
    limit = service_of(request).max_body_bytes
    # The HTTP parser has refused any length that is not a number.
    sent = _within(limit, request.stream(), "the body", int(request.headers.get("content-length", 0)))
    return _within(limit, codings.unpacked(sent), "the unpacked body") if codings.is_packed(request.headers) else sent


async def _spool(chunks: AsyncIterator[bytes], file: IO[bytes]) -> None:
    try:
        while (chunk := await asyncio.wait_for(anext(chunks, None), _STALLED_S)) is not None:
            file.write(chunk)
    except TimeoutError:  # A client that has vanished must not keep its place.
        raise HTTPException(408, f"no more of the body came for {_STALLED_S} s", {"Connection": "close"}) from None
    file.seek(0)


@asynccontextmanager
async def received(request: Request) -> AsyncIterator[Body]:
    """Read the body. A large one waits on disk until no other is being worked on, so a slow sender holds up nobody."""
    service, chunks, start = service_of(request), _chunks(request), bytearray()
    async for chunk in chunks:
        start += chunk
        if len(start) > LARGE_BYTES:
            break
    else:
        yield Body(bytes(start), large=False)
        return
    with service.large_bodies.taken(), tempfile.TemporaryFile() as file:
        file.write(start)
        await _spool(chunks, file)
        async with service.large_lane.turn():
            if await request.is_disconnected():
                raise ClientDisconnect
            yield Body(await run_in_threadpool(file.read), large=True)


async def _body_in_turn(request: Request) -> AsyncIterator[bytes]:
    service = service_of(request)
    async with received(request) as body:
        # A small workbook can unpack to a large one. Its signature may stand within a form.
        lane = service.large_lane if not body.large and b"PK\x03\x04" in body.data else service.small_lane
        async with nullcontext() if body.large else lane.turn():
            yield body.data


RawBody = Annotated[bytes, Depends(_body_in_turn)]


def documented_body(
    model: type[BaseModel], examples: Mapping[str, Mapping[str, Any]], *other_types: str
) -> dict[str, Any]:
    """Describe, for OpenAPI, a body that the route reads with `parse`."""
    content = {
        "schema": {"$ref": f"#/components/schemas/{model.__name__}"},
        "examples": {title: {"summary": title, "value": value} for title, value in examples.items()},
    }
    return {"requestBody": {"required": True, "content": dict.fromkeys(("application/json", *other_types), content)}}


def parse(model: type[M], body: bytes, limits: Limits = DEFAULT_LIMITS) -> M:
    """Return the body as a model, or raise `InvalidInputError`."""
    return validated(model, decode_body(body, limits), limits)


def decode_body(body: bytes, limits: Limits) -> dict[str, Any]:
    """Parse a request's body, in any Unicode encoding."""
    try:
        data = strict_json.decode(body.decode(json.detect_encoding(body)), "the body", limits, request=True)
    except UnicodeDecodeError as error:
        line = body.count(b"\n", 0, error.start) + 1
        detail = f"the body is not valid {error.encoding.upper()} at line {line}, byte {error.start}; send it as UTF-8"
        raise InvalidInputError(Fault("", detail)) from None
    if not isinstance(data, dict):
        raise InvalidInputError(Fault("", "the body must be a JSON object"))
    limits.check_lists(data)
    return data
