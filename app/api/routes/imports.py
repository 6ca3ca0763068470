"""The route that stores a network from a file."""

import hashlib
from contextlib import suppress
from pathlib import PureWindowsPath
from typing import Annotated, Any

import sqlalchemy as sa
from fastapi import APIRouter, Query, Request, Response
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File, FormParser, parse_options_header

from app.api.bodies import RawBody
from app.api.conditions import Conditions
from app.api.errors import documented
from app.api.idempotency import Idempotent
from app.api.routes.common import KeyName, json_response
from app.api.routes.networks import created_headers, writable
from app.api.service import CurrentService, Service
from app.formats.draft import Column, Imported, refusal
from app.formats.importing import read_network
from app.formats.source import ImportOptions, Upload
from app.inventory.change_log import Author
from app.inventory.revisions import Revised
from app.model.base import Id, Model
from app.model.faults import Fault, InvalidInputError
from app.model.history import Noted
from app.model.network import Network
from app.model.revising import NetworkChanges, TouchedService
from app.model.routing import Routing
from app.model.service import LiveService
from app.store.networks import NetworkSummary
from app.store.routings import RoutingSummary

router = APIRouter(tags=["Networks"], responses=documented(404, 409, 412, 413, 422, 429, 503))

_EXAMPLE = """A end,Z end,Distance (km),SRLG
Aachen,Köln,72,duct-7
Köln,Koblenz,95,
Koblenz,Trier,118,
Trier,Aachen,151,
Aachen,Koblenz,140,duct-7
"""
_MOST_PARTS = 20
_FILE = {"type": "string", "format": "binary"}
_BODY: dict[str, Any] = {
    "text/plain": {"schema": {"type": "string"}, "examples": {"A fiber list": {"value": _EXAMPLE}}},
    "multipart/form-data": {"schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}},
    "application/octet-stream": {"schema": _FILE},
}


# The server refuses it before any route sees it. Only here can valid parameters come to that.
_TOO_LONG: dict[str, Any] = {
    "description": "The address, with its `columns`, is longer than 64 KiB.",
    "content": {"text/plain": {"schema": {"type": "string"}, "example": "Invalid HTTP request received."}},
}


class ImportQuery(Noted, ImportOptions):
    dry_run: bool = False
    """Store nothing, and answer with what was read."""
    into: Id | None = None
    """A stored network, of which the file becomes the next revision. The file's services are added or updated by id,
    and all others stay."""


class _Effects(Model):
    service_count: int
    """How many services the file has."""
    changes: NetworkChanges | None
    """With `into`: what the file changes in the newest revision."""
    touched_services: list[TouchedService]
    """With `into`: the stored services over a changed fiber, or whose state changes."""


class ImportedNetwork(_Effects, NetworkSummary):
    """The stored network, and the routings that its file had."""

    format: str
    """The format that the file was read as."""
    routing_id: str | None
    """The first of `routings`."""
    routings: list[RoutingSummary]
    """The logical layers in the file, now stored."""
    columns: list[Column]
    """The headers of a table or the properties of a map, and how each was taken."""


class DryRun(_Effects):
    """What an import would store."""

    format: str
    """The format that the file was read as."""
    name: str | None
    """The name that the network would have."""
    node_count: int
    """How many sites it has."""
    fiber_count: int
    """How many fibers it has."""
    demand_count: int
    """How many demands it has."""
    warnings: list[str]
    """What was assumed, merged or dropped."""
    columns: list[Column]
    """The headers of a table or the properties of a map, and how each was taken."""
    network: Network
    """The network as it would be stored."""
    routings: list[Routing]
    """The logical layers in the file."""
    services: list[LiveService]
    """The circuits with routes, as the file has them."""


def _files(body: bytes, boundary: bytes | None) -> list[Upload]:
    """Return the parts of a multipart body."""
    parts: list[Upload] = []
    ended = []

    def take(part: Field | File) -> None:
        if len(parts) == _MOST_PARTS:
            raise refusal(f"the form has more than {_MOST_PARTS} parts; send one file, or a map's files in a zip")
        field = (part.field_name or b"").decode(errors="replace")[:60]
        if isinstance(part, Field):
            parts.append(Upload(part.value or b"", part=field))
        else:
            part.file_object.seek(0)
            name = PureWindowsPath((part.file_name or b"").decode(errors="replace").replace("\0", "")).stem
            parts.append(Upload(part.file_object.read(), name, field))

    with suppress(FormParserError):
        in_memory = {"MAX_MEMORY_FILE_SIZE": len(body) + 1}
        form = FormParser("multipart/form-data", take, take, lambda: ended.append(True), boundary, config=in_memory)
        form.write(body)
        form.finalize()
    if not ended or not parts:
        raise refusal("the multipart body is damaged, cut off or has no file")
    return parts


def _read(service: Service, query: ImportQuery, uploads: list[Upload], kind: bytes) -> tuple[str, Imported]:
    upload, *more = uploads
    base = None
    if query.into is not None:
        writable(service, query.into)
        base = service.inputs.network(query.into, None).layers.network
    name = upload.name or None
    try:
        format, found = read_network(upload.data, query, service.max_body_bytes, name, service.limits, base, more)
    except InvalidInputError as error:
        if kind == b"application/x-www-form-urlencoded" and upload.data and b"\n" not in upload.data:
            hint = Fault("", "the body has no line breaks: `curl -d @file` strips them, so use `--data-binary @file`")
            raise InvalidInputError(*error.faults, hint) from None
        raise
    if query.columns and not found.columns:
        found.warnings.append("?columns= had no effect, as the file is no table with headers.")
    return format, found


def _answer(format: str, found: Imported, done: Revised) -> Response:
    report: dict[str, Any] = {"format": format, "columns": found.columns, "service_count": len(found.services)}
    report |= {"changes": done.changes, "touched_services": done.touched_services}
    if done.summary is None:
        network, services = found.network, [listed for _, listed in found.services]
        counts = {f"{part}_count": len(getattr(network, f"{part}s")) for part in ("node", "fiber", "demand")}
        dry = DryRun(name=network.name, services=services, **report, **counts, **found._asdict())
        return json_response(dry.model_dump_json().encode())
    first = next((routing.id for routing in done.routings), None)
    answer = ImportedNetwork(**dict(done.summary), **report, routing_id=first, routings=done.routings)
    return json_response(answer.model_dump_json().encode(), 201, created_headers(done.summary))


@router.post(
    "/v1/networks/import",
    status_code=201,
    response_model=ImportedNetwork,
    responses={200: {"model": DryRun, "description": "A dry run: nothing was stored."}, 400: _TOO_LONG},
    openapi_extra={"requestBody": {"required": True, "content": _BODY}},
)
def import_network(
    service: CurrentService,
    request: Request,
    query: Annotated[ImportQuery, Query()],
    conditions: Conditions,
    attempt: Idempotent,
    by: KeyName,
    body: RawBody,
) -> Response:
    """Store a network from a file, sent as the body or as a form's one part.

    It reads fiber lists (CSV, TSV, xlsx, xls), our JSON, node-link JSON, GML, GraphML, SNDlib, GNPy,
    IETF RFC 8345/8795, OpenROADM, TAPI and route maps (GeoJSON, OFDS, KML, KMZ). A map may come as several parts, or
    in a zip. `warnings` says what was assumed, merged or dropped.

    In a workbook's sheet of circuits, the rows with routes become services, and the others demands. With `into` the
    file revises a stored network, and the answer says what changed. The CSV export of services needs `into`.
    """
    kind, parameters = parse_options_header(request.headers.get("content-type"))
    uploads = _files(body, parameters.get(b"boundary")) if kind == b"multipart/form-data" else [Upload(body)]
    author = Author(by, query.note)

    def store() -> Response:
        format, found = _read(service, query, uploads, kind)
        answers: list[Response] = []

        def record(connection: sa.Connection, done: Revised) -> None:
            assert done.summary is not None
            answers.append(attempt.record(connection, _answer(format, found, done), done.summary.id))

        if query.into is None:
            done = service.revisions.create(found, author, dry_run=query.dry_run, then=record)
        else:
            done = service.revisions.revise(
                query.into, lambda _: found, author, conditions, kind="imported", dry_run=query.dry_run, then=record
            )
        return answers[0] if answers else _answer(format, found, done)

    if query.dry_run:
        return store()
    # Not the body itself: a form has another boundary each time that it is sent.
    return attempt.once(store, lambda: [(part.name, hashlib.sha256(part.data).hexdigest()) for part in uploads])
