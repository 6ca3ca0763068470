"""The route that stores a network from a file."""

from contextlib import suppress
from pathlib import PureWindowsPath
from typing import Annotated, Any, NamedTuple

from fastapi import APIRouter, Query, Request, Response
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File, FormParser, parse_options_header

from app.api.bodies import RawBody
from app.api.errors import documented
from app.api.routes.common import json_response
from app.api.routes.networks import created_headers
from app.api.service import CurrentService
from app.formats.draft import Column, refusal
from app.formats.importing import read_network
from app.formats.source import ImportOptions
from app.model.base import Model
from app.model.faults import Fault, InvalidInputError
from app.model.network import Network
from app.model.routing import Routing
from app.store import networks, routings
from app.store.networks import NetworkSummary
from app.store.routings import RoutingSummary

router = APIRouter(tags=["Networks"], responses=documented(413, 422, 429, 503))

_EXAMPLE = """A end,Z end,Distance (km),SRLG
Aachen,Köln,72,duct-7
Köln,Koblenz,95,
Koblenz,Trier,118,
Trier,Aachen,151,
Aachen,Koblenz,140,duct-7
"""
_FILE = {"type": "string", "format": "binary"}
_BODY: dict[str, Any] = {
    "text/plain": {"schema": {"type": "string"}, "examples": {"A fiber list": {"value": _EXAMPLE}}},
    "multipart/form-data": {"schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}},
    "application/octet-stream": {"schema": _FILE},
}


class ImportQuery(ImportOptions):
    dry_run: bool = False
    """Store nothing, and answer with what was read."""


class ImportedNetwork(NetworkSummary):
    """The stored network, and the routings that its file had."""

    format: str
    routing_id: str | None
    """The first of `routings`."""
    routings: list[RoutingSummary]
    columns: list[Column]
    """The headers of a table, and how each was taken."""


class DryRun(Model):
    """What an import would store."""

    format: str
    name: str | None
    node_count: int
    fiber_count: int
    demand_count: int
    warnings: list[str]
    columns: list[Column]
    """The headers of a table, and how each was taken."""
    network: Network
    routings: list[Routing]


class _Upload(NamedTuple):
    data: bytes
    name: str | None = None


def _only_file(body: bytes, boundary: bytes | None) -> _Upload:
    """Return the one part of a multipart body."""
    parts: list[_Upload] = []
    ended = []

    def take(part: Field | File) -> None:
        if parts:
            name = (part.field_name or b"").decode(errors="replace")[:60]
            raise refusal(f"the form has a second part, {name!r}; send one file, and the options in the query")
        if isinstance(part, Field):
            parts.append(_Upload(part.value or b""))
        else:
            part.file_object.seek(0)
            name = PureWindowsPath((part.file_name or b"").decode(errors="replace").replace("\0", "")).stem
            parts.append(_Upload(part.file_object.read(), name or None))

    with suppress(FormParserError):
        in_memory = {"MAX_MEMORY_FILE_SIZE": len(body) + 1}
        form = FormParser("multipart/form-data", take, take, lambda: ended.append(True), boundary, config=in_memory)
        form.write(body)
        form.finalize()
    if not ended or not parts:
        raise refusal("the multipart body is damaged, cut off or has no file")
    return parts[0]


@router.post(
    "/v1/networks/import",
    status_code=201,
    response_model=ImportedNetwork,
    responses={200: {"model": DryRun, "description": "A dry run: nothing was stored."}},
    openapi_extra={"requestBody": {"required": True, "content": _BODY}},
)
def import_network(
    service: CurrentService, request: Request, query: Annotated[ImportQuery, Query()], body: RawBody
) -> Response:
    """Store a network from a file, sent as the body or as a form's one part.

    It reads fiber lists (CSV, TSV, xlsx, xls), our JSON, node-link JSON, GML, GraphML, SNDlib, GNPy,
    IETF RFC 8345/8795, OpenROADM and TAPI. `warnings` says what was assumed, merged or dropped.
    """
    kind, parameters = parse_options_header(request.headers.get("content-type"))
    upload = _only_file(body, parameters.get(b"boundary")) if kind == b"multipart/form-data" else _Upload(body)
    try:
        format, found = read_network(upload.data, query, service.max_body_bytes, upload.name, service.limits)
    except InvalidInputError as error:
        if kind == b"application/x-www-form-urlencoded" and body and b"\n" not in body:
            hint = Fault("", "the body has no line breaks: `curl -d @file` strips them, so use `--data-binary @file`")
            raise InvalidInputError(*error.faults, hint) from None
        raise
    network, columns = found.network, list(found.columns)
    if query.columns and not columns:
        found.warnings.append("?columns= had no effect, as the file is no table with headers.")
    if query.dry_run:
        counts = {f"{part}_count": len(getattr(network, f"{part}s")) for part in ("node", "fiber", "demand")}
        dry = DryRun(format=format, name=network.name, columns=columns, **counts, **found._asdict())
        return json_response(dry.model_dump_json().encode())
    with service.database.transaction() as connection:
        summary = networks.create(connection, network, found.warnings)
        stored = [routings.create(connection, summary.id, summary.revision, routing) for routing in found.routings]
    answer = ImportedNetwork(
        **dict(summary), format=format, routing_id=stored[0].id if stored else None, routings=stored, columns=columns
    )
    return json_response(answer.model_dump_json().encode(), 201, created_headers(summary))
