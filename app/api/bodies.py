"""Reads request bodies, whatever their content type.

FastAPI's own reading parses on the event loop, where a large network would hold up every other request.
"""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from fastapi import Depends, HTTPException, Request
from pydantic import BaseModel

from app.api.service import service_of
from app.formats.strict_json import decode_body, validated

M = TypeVar("M", bound=BaseModel)


async def read_body(request: Request) -> bytes:
    limit = service_of(request).max_body_bytes
    chunks, size = [], 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > limit:
            raise HTTPException(413, f"the body is over the limit of {limit >> 20} MiB (SURVROUTE_MAX_BODY_MIB)")
        chunks.append(chunk)
    return b"".join(chunks)


RawBody = Annotated[bytes, Depends(read_body)]


def documented_body(model: type[BaseModel], examples: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """Describe, for OpenAPI, a body that the route reads with `parse`."""
    content = {
        "schema": {"$ref": f"#/components/schemas/{model.__name__}"},
        "examples": {title: {"summary": title, "value": value} for title, value in examples.items()},
    }
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


def parse(model: type[M], body: bytes) -> M:
    """Return the body as a model, or raise `InvalidInputError`."""
    return validated(model, decode_body(body))
