"""Routes that hand networks and results back as files."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from starlette.concurrency import run_in_threadpool

from app.api.errors import documented
from app.api.routes import examples
from app.api.routes.common import Revision, path_id
from app.api.routes.documents import MEDIA_TYPES, TableChoice, bad_query, document, rows_for
from app.api.routes.downloads import documented_file, download
from app.api.routes.jobs import JobId
from app.api.service import CurrentService, Service
from app.formats import geojson
from app.formats.gnpy import service_request
from app.formats.graphs import graphml
from app.formats.tables import network_csv
from app.jobs.stored_results import StoredResult
from app.model.base import Id
from app.model.network import Network
from app.model.view import DemandChoice, UnknownDemandError
from app.reports import path_exports
from app.reports.documents.report import Report
from app.store import networks
from app.store.errors import ConflictError
from app.store.tables import EXAMPLE

router = APIRouter(responses=documented(404, 422, 503))

_WITHOUT_PATHS = "Demands-Without-Paths"
_MEDIA_TYPES = MEDIA_TYPES | {
    "json": "application/json",
    "graphml": "application/graphml+xml",
    "geojson": "application/geo+json",
    "gnpy": "application/json",
}
_NETWORK_WRITERS: dict[str, Callable[[Network], bytes]] = {
    "json": networks.as_json,
    "graphml": graphml.write,
    "csv": network_csv.write,
    "geojson": geojson.write,
}


class NetworkExport(Revision):
    format: Literal["json", "graphml", "csv", "geojson"] = "json"
    """The file's format."""


class ResultExport(service_request.ServiceOptions, TableChoice, DemandChoice):
    format: Literal["csv", "xlsx", "html", "geojson", "gnpy"] = "csv"
    """`xlsx` and `html` are reports of any job's view, and `csv` is one of its tables. Of a job with paths, `geojson`,
    `gnpy`, and `csv` without `table` give all the paths instead."""


def _file(formats: Iterable[str]) -> dict[str, Any]:
    return documented_file(*(_MEDIA_TYPES[name] for name in formats))


@router.get(
    "/v1/networks/{id:network}/export",
    tags=["Networks"],
    response_class=Response,
    # Generated clients read every answer as the first type, and only text suits all of them.
    responses={200: _file(["csv", *_NETWORK_WRITERS])},
)
def export_network(
    service: CurrentService,
    id: Annotated[Id, path_id("A stored network, or `catalog:` and a key.", EXAMPLE, "catalog:germany50")],
    query: Annotated[NetworkExport, Query()],
) -> Response:
    """Download a network. All formats import back unchanged, but `geojson` has no demands."""
    examples.provide_network(service, id)
    network = service.inputs.network(id, query.revision).layers.network
    body = _NETWORK_WRITERS[query.format](network)
    return download(body, _MEDIA_TYPES[query.format], network.name or id, query.format)


@router.get(
    "/v1/jobs/{id}/export",
    tags=["Jobs"],
    response_class=Response,
    responses={
        200: _file(["csv", "xlsx", "html", "geojson", "gnpy"])
        | {"headers": {_WITHOUT_PATHS: {"description": "How many demands got none.", "schema": {"type": "integer"}}}},
        409: documented(409)[409] | {"description": "The job has no result, or no paths for `geojson` or `gnpy`."},
    },
)
async def export_result(service: CurrentService, id: JobId, query: Annotated[ResultExport, Query()]) -> Response:
    """Download a job's report as a workbook, a page to print or a table; or its paths, also for a GIS or GNPy."""
    if query.format in ("xlsx", "html"):
        async with service.report_lane.turn():
            return await run_in_threadpool(_export, service, id, query)
    return await run_in_threadpool(_export, service, id, query)


def _export(service: Service, id: str, query: ResultExport) -> Response:
    examples.provide_job(service, id)
    found = service.jobs.result(id)
    problem, layers, answers = found.problem.name, found.layers, found.routed()
    name = " ".join(filter(None, [(layers.network.name or "")[:40], problem, id]))
    if query.format in ("xlsx", "html") or (query.format == "csv" and (query.table or answers is None)):
        return document(_report(found, id, query), query.format, name, query.table)
    if answers is None:
        raise ConflictError(f"job {id!r} is a {problem} job, whose result has no paths to export")
    without = sum(not answer.paths for answer in answers)
    if query.format == "csv":
        body = path_exports.paths_csv(layers, answers)
    elif query.format == "geojson":
        body = path_exports.paths_geojson(layers, answers)
    elif without == len(answers):
        raise ConflictError(f"no demand of job {id!r} has a path for GNPy to check; ?format=csv gives the reasons")
    else:
        body = service_request.write(layers, answers, query)
    extension = "services.json" if query.format == "gnpy" else query.format
    return download(body, _MEDIA_TYPES[query.format], name, extension, {_WITHOUT_PATHS: str(without)})


def _report(found: StoredResult, id: str, query: ResultExport) -> Report:
    try:
        view = found.view(rows_for(query.format, query.table, query.demand))
    except UnknownDemandError as error:
        raise bad_query("demand", str(error)) from None
    network = found.layers.network.name or found.request.network_id or ""
    return Report(view, found.layers, network, found.request.network_revision, found.created_at, id)
