"""Turns every error into an RFC 9457 problem.

An answer lists at most 100 faults. For a body of more than 5,000 values it has the first faulty item of each list.
"""

import json
import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match

from app import logs
from app.formats.draft import Column, UnreadableTableError
from app.inventory.admission import NotAdmittedError
from app.model.base import Model
from app.model.faults import InvalidInputError
from app.store.database import UNAVAILABLE, reason
from app.store.errors import ConflictError, NotFoundError, PreconditionError

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
RETRY_SOON = {"Retry-After": "2"}

_MEANINGS = {
    401: "The service has API keys, and none of them was sent as `Authorization: Bearer <key>`.",
    403: "The key is read-only, or the service has no keys and the request comes from a foreign host or web page.",
    404: "There is no such network, service, change, routing, job or catalog key.",
    409: "Other things refer to it, or it is read-only.",
    412: "`If-Match` does not name the current `ETag`, or `If-None-Match` does. Nothing was changed.",
    413: "The body is too large.",
    415: "The body has a `Content-Encoding` other than gzip.",
    422: "The input is not valid. `errors` lists each fault.",
    429: "Too many solves are waiting, or too many jobs are queued. Try again after `Retry-After` seconds.",
    503: "The service is not ready, or its database is away. Try again after `Retry-After` seconds.",
}
_MAX_SUMMED_UP = 3


class FaultDetail(Model):
    """One thing wrong with a request."""

    detail: str
    """What is wrong, in a sentence."""
    pointer: str | None = None
    """Its place in the body, as an RFC 6901 JSON pointer."""
    parameter: str | None = None
    """The path, query or header parameter, for a fault outside the body."""
    id: str | None = None
    """The id at fault, or that of the node, fiber, lightpath or demand at fault."""


class ProblemDetail(Model):
    """An error, as in RFC 9457."""

    type: str
    """Always `about:blank`: the status tells the kind of error."""
    title: str
    """The name of the HTTP status."""
    status: int
    """The HTTP status code."""
    detail: str
    """What went wrong. Of many faults, the first three."""
    errors: list[FaultDetail] = Field(default_factory=list)
    """Each fault in the request, up to 100."""
    columns: list[Column] = Field(default_factory=list)
    """Where a table is refused: its headers, and how each was taken."""
    request_id: str | None = None
    """With a 500, the id under which the log has the details. Every answer has it in `X-Request-Id`."""


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Describe, for OpenAPI, the errors of an operation."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetail"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in sorted(statuses)}


def problem(
    status: int,
    detail: str,
    errors: Sequence[Mapping[str, Any]] = (),
    headers: Mapping[str, str] | None = None,
    **more: Any,
) -> Response:
    body: dict[str, Any] = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, **more}
    body |= {"detail": detail, "errors": errors} if errors else {"detail": detail}
    if status == 500:
        body["request_id"] = logs.request_id()
    # A message may quote input that is not valid Unicode.
    return Response(json.dumps(body, ensure_ascii=False).encode(errors="replace"), status, headers, MEDIA_TYPE)


def unforeseen() -> Response:
    return problem(500, f"the service failed; its log has the details under the request id {logs.request_id()}")


def _invalid(errors: Sequence[Mapping[str, Any]], status: int = 422, **members: Any) -> Response:
    more = len(errors) - _MAX_SUMMED_UP
    detail = "; ".join(error["detail"] for error in errors[:_MAX_SUMMED_UP]) + (f"; and {more} more" * (more > 0))
    return problem(status, detail, errors, **members)


def _parameter_fault(fault: Mapping[str, Any]) -> dict[str, str]:
    name = str(fault["loc"][1])
    if fault["type"] == "extra_forbidden":
        return {"parameter": name, "detail": f"the parameter {name!r} is unknown{fault.get('hint', '')}"}
    return {"parameter": name, "detail": f"{name}: {fault['msg']}"}


def _allowed_methods(request: Request) -> str:
    """Starlette names only the methods of the first route on a path."""
    return ", ".join(
        "GET, HEAD" if method == "GET" else method
        for method in ("GET", "POST", "PUT", "PATCH", "DELETE")
        if any(route.matches({**request.scope, "method": method})[0] == Match.FULL for route in request.app.routes)
    )


async def respond(request: Request, error: Exception) -> Response:
    match error:
        case InvalidInputError() | NotAdmittedError():
            faults = [{"pointer": f.pointer, "detail": f.detail, "id": f.id} for f in error.faults]
            if isinstance(error, UnreadableTableError):
                return _invalid(faults, columns=[column.model_dump() for column in error.columns])
            return _invalid(faults, 422 if isinstance(error, InvalidInputError) else 409)
        case RequestValidationError():
            return _invalid([_parameter_fault(fault) for fault in error.errors()])
        case NotFoundError(pointer=None):
            return problem(404, str(error))
        case NotFoundError():
            return problem(404, str(error), [{"pointer": error.pointer, "detail": str(error), "id": error.id}])
        case ConflictError():
            return problem(409, str(error))
        case PreconditionError():
            return problem(412, str(error))
        case HTTPException(status_code=404):
            return problem(404, f"there is nothing at {request.scope['path']}; /docs lists the operations")
        case HTTPException(status_code=405):
            allowed = _allowed_methods(request)
            return problem(405, f"this path takes {allowed}, not {request.method}", headers={"Allow": allowed})
        case HTTPException():
            return problem(error.status_code, error.detail, headers=error.headers)
        case ClientDisconnect():
            return problem(400, "the body was cut short")
        case _ if isinstance(error, UNAVAILABLE):
            log.warning("The database is away: %s", reason(error))
            return problem(503, "the database cannot be reached; try again shortly", headers=RETRY_SOON)
    raise error


_OURS = (InvalidInputError, NotAdmittedError, NotFoundError, ConflictError, PreconditionError)
_FORESEEN = (*_OURS, RequestValidationError, HTTPException, ClientDisconnect, *UNAVAILABLE)


def handle_errors(app: FastAPI) -> None:
    """Answer the errors that are foreseen. `Observed` logs and answers the rest."""
    for kind in _FORESEEN:
        app.add_exception_handler(kind, respond)
