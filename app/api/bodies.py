"""Reads JSON bodies, whatever their content type and Unicode encoding, and says where they are wrong.

FastAPI's own reading parses on the event loop, where a large network would hold up every other request.
"""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, TypeVar

from fastapi import Depends, HTTPException, Request
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from app.api.service import service_of
from app.model.faults import MAX_FAULTS, Fault, InvalidInputError, refuse

M = TypeVar("M", bound=BaseModel)

_MAX_QUOTED = 60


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
    data = _decode(body)
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults: dict[str, Fault] = {}
        for details in error.errors(include_url=False, include_context=False)[:MAX_FAULTS]:
            fault = _fault(data, details)
            if (other := faults.get(fault.pointer)) is not None:  # Each choice of a union has its own complaint.
                fault = Fault(fault.pointer, f"{other.detail}, or: {details['msg']}", fault.id)
            faults[fault.pointer] = fault
        raise InvalidInputError(*faults.values()) from None


class _RepeatedKeyError(Exception):
    pass


class _Pairs(list[tuple[str, Any]]):
    """An object as it was written."""


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise _RepeatedKeyError
    return members


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats)


def _decode(body: bytes) -> dict[str, Any]:
    """Parse JSON. NaN and Infinity get through, so that the model can refuse them with their place."""
    try:
        text = body.decode(json.detect_encoding(body))
        try:
            data = _DECODER.decode(text)
        except _RepeatedKeyError:
            refuse(_repeated_keys(json.loads(text, object_pairs_hook=_Pairs), ""))
            raise
    except InvalidInputError:
        raise
    except UnicodeDecodeError as error:
        line = body.count(b"\n", 0, error.start) + 1
        detail = f"the body is not valid {error.encoding.upper()} at line {line}, byte {error.start}; send it as UTF-8"
    except json.JSONDecodeError as error:
        detail = f"the body is not JSON: {error.msg} at line {error.lineno}, column {error.colno}"
        if not text.strip():
            detail = "the body is empty; send a JSON object"
    except RecursionError:
        detail = "the body is nested too deeply"
    except ValueError:
        detail = "the body has a number with too many digits"
    else:
        if isinstance(data, dict):
            return data
        detail = "the body must be a JSON object"
    raise InvalidInputError(Fault("", detail))


def _step(key: object) -> str:
    return "/" + str(key).replace("~", "~0").replace("/", "~1")


def _repeated_keys(value: Any, pointer: str) -> Iterator[Fault]:
    if isinstance(value, _Pairs):
        for key, count in Counter(key for key, _ in value).items():
            if count > 1:
                yield Fault(pointer + _step(key), f"the field {key!r} is given {count} times", _id_of(dict(value)))
    if isinstance(value, list):
        for place, item in value if isinstance(value, _Pairs) else enumerate(value):
            yield from _repeated_keys(item, pointer + _step(place))


def _id_of(value: Any) -> str | None:
    id = value.get("id") if isinstance(value, dict) else None
    return str(id)[:256] if type(id) in (str, int) else None


def _fault(data: Any, details: ErrorDetails) -> Fault:
    """Follow Pydantic's location through the data, past the parts that name a union's choices."""
    pointer, id, field, place = "", None, "the body", details["loc"]
    for position, key in enumerate(place, 1):
        if (isinstance(data, dict) and key in data) or (isinstance(data, list) and isinstance(key, int)):
            data = data[key]  # type: ignore[index]
            id = _id_of(data) or id
        elif details["type"] != "missing" or position < len(place):
            continue
        pointer += _step(key)
        field = key if isinstance(key, str) else f"{field}[{key}]"
    owner = f" of {id!r}" if id is not None and field != "id" else ""
    if details["type"] == "extra_forbidden":
        return Fault(pointer, f"the field {field!r}{owner} is unknown", id)
    if details["type"] == "missing":
        return Fault(pointer, f"the field {field!r}{owner} is missing", id)
    given = "" if isinstance(data, dict | list) else f" is {json.dumps(data, ensure_ascii=False)[:_MAX_QUOTED]}"
    message = "Input should be an object" if details["type"] == "model_type" else details["msg"]
    return Fault(pointer, f"{field}{owner}{given}: {message.removeprefix('Value error, ')}", id)
