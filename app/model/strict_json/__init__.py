"""Parses JSON without losing a repeated key in silence, and says where it does not fit a model."""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, TypeVar, cast

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from app.model.faults import MAX_FAULTS, Fault, InvalidInputError
from app.model.limits import DEFAULT_LIMITS, Limits
from app.model.strict_json.size import check_size
from app.model.strict_json.validators import validator_for

M = TypeVar("M", bound=BaseModel)

_MAX_QUOTED = 60
_MAX_KEY = 256


def validated(model: type[M], data: Any, limits: Limits = DEFAULT_LIMITS) -> M:
    """Return parsed JSON as a model, or raise `InvalidInputError`."""
    try:
        return cast(M, validator_for(model, data).validate_python(data, context=limits))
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


def decode(text: str, what: str, limits: Limits = DEFAULT_LIMITS, *, request: bool = False) -> Any:
    """Parse JSON. NaN and Infinity get through, so that the model can refuse them with their place."""
    check_size(text, what, limits, request=request)
    try:
        with suppress(_RepeatedKeyError):
            return _DECODER.decode(text)
        repeats = list(islice(_repeated_keys(json.loads(text, object_pairs_hook=_Pairs), ""), MAX_FAULTS))
        raise InvalidInputError(*repeats)
    except InvalidInputError:
        raise
    except json.JSONDecodeError as error:
        detail = f"{what} is not JSON: {error.msg} at line {error.lineno}, column {error.colno}"
        if not text.strip():
            detail = f"{what} is empty; send a JSON object"
        elif error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            detail += "; it seems to be cut off"
    except ValueError:
        detail = f"{what} has a number with too many digits; the limit is {sys.get_int_max_str_digits():,}"
    raise InvalidInputError(Fault("", detail))


def pointer_step(key: object) -> str:
    return "/" + str(key)[:_MAX_KEY].replace("~", "~0").replace("/", "~1")


def _repeated_keys(value: Any, pointer: str) -> Iterator[Fault]:
    if isinstance(value, _Pairs):
        for key, count in Counter(key for key, _ in value).items():
            if count > 1:
                id = _id_of({name: item for name, item in value if name == "id"})
                yield Fault(pointer + pointer_step(key), f"the field {key[:_MAX_KEY]!r} is given {count} times", id)
    if isinstance(value, list):
        for place, item in value if isinstance(value, _Pairs) else enumerate(value):
            yield from _repeated_keys(item, pointer + pointer_step(place))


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
        pointer += pointer_step(key)
        field = key[:_MAX_KEY] if isinstance(key, str) else f"{field}[{key}]"
    owner = f" of {id!r}" if id is not None and field != "id" else ""
    if details["type"] == "extra_forbidden":
        return Fault(pointer, f"the field {field!r}{owner} is unknown", id)
    if details["type"] == "missing":
        return Fault(pointer, f"the field {field!r}{owner} is missing", id)
    if isinstance(data, str):
        data = data[:_MAX_QUOTED]
    given = "" if isinstance(data, dict | list) else f" is {json.dumps(data, ensure_ascii=False)[:_MAX_QUOTED]}"
    message = "Input should be an object" if details["type"] == "model_type" else details["msg"]
    return Fault(pointer, f"{field}{owner}{given}: {message.removeprefix('Value error, ')}", id)
