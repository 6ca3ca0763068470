"""Routes that show networks and results: layouts, views, and the pictures that are drawn from them."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.exceptions import RequestValidationError

from app.api.errors import documented
from app.api.routes import examples
from app.api.routes.common import RevisionQuery, json_response, path_id
from app.api.service import CurrentService, Service
from app.graph.layers import Layers
from app.jobs.stored_results import StoredResult
from app.model.base import Id
from app.model.network import Network
from app.model.view import DemandChoice, UnknownDemandError, View, ViewChoice
from app.reports.layout import Layout, layout
from app.reports.svg import render
from app.store import networks
from app.store.errors import ConflictError
from app.store.tables import EXAMPLE, RELIABILITY_EXAMPLE

router = APIRouter(responses=documented(404, 422, 503))

_AnyNetworkId = Annotated[Id, path_id("A stored network, or `catalog:` and a key.", EXAMPLE, "catalog:germany50")]
_JobId = Annotated[Id, path_id("A job.", EXAMPLE, RELIABILITY_EXAMPLE)]

_NO_RESULT = documented(409)[409] | {"description": "The job has no result."}
_SVG = "image/svg+xml"
_PICTURE: dict[str, Any] = {"description": "The picture.", "content": {_SVG: {"schema": {"type": "string"}}}}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; base-uri 'none'; form-action 'none'; sandbox",
    "X-Content-Type-Options": "nosniff",
}


def _result(service: Service, id: str) -> StoredResult:
    examples.provide_job(service, id)
    return service.jobs.result(id)


def _view(service: Service, id: str, choice: ViewChoice) -> tuple[Layers, View]:
    found = _result(service, id)
    try:
        return found.layers, found.view(choice)
    except UnknownDemandError as error:
        raise RequestValidationError([{"type": "value_error", "loc": ("query", "demand"), "msg": str(error)}]) from None


def _picture(body: bytes) -> Response:
    return Response(body, headers=_HEADERS, media_type=_SVG)


@router.get("/v1/networks/{id:network}/layout", tags=["Networks"], response_model=Layout)
def get_layout(service: CurrentService, id: _AnyNetworkId, query: RevisionQuery) -> Response:
    """Get a place for every site, to draw the network by: its geography, or else a stable layout of its fibers."""
    examples.provide_network(service, id)
    return json_response(layout(service.inputs.network(id, query.revision).layers).model_dump_json().encode())


@router.get("/v1/networks/{id:network}/map.svg", tags=["Networks"], response_class=Response, responses={200: _PICTURE})
def draw_network(service: CurrentService, id: _AnyNetworkId, query: RevisionQuery) -> Response:
    """Draw a network."""
    examples.provide_network(service, id)
    return _picture(render.network_map(service.inputs.network(id, query.revision).layers))


@router.get(
    "/v1/jobs/{id}/network",
    tags=["Jobs"],
    response_model=Network,
    responses={409: _NO_RESULT},
)
def get_job_network(service: CurrentService, id: _JobId) -> Response:
    """Read the network that a job was solved on, also where it was given inline."""
    return json_response(networks.as_json(_result(service, id).layers.network))


@router.get(
    "/v1/jobs/{id}/layout",
    tags=["Jobs"],
    response_model=Layout,
    responses={409: _NO_RESULT},
)
def get_job_layout(service: CurrentService, id: _JobId) -> Response:
    """Get the layout of that network, to draw the job's view on."""
    return json_response(layout(_result(service, id).layers).model_dump_json().encode())


@router.get("/v1/jobs/{id}/view", tags=["Jobs"], response_model=View, responses={409: _NO_RESULT})
def get_view(service: CurrentService, id: _JobId, query: Annotated[ViewChoice, Query()]) -> Response:
    """Get what to show of a job's result, whatever its problem: a headline, marks on the map, tables and charts."""
    return json_response(_view(service, id, query)[1].model_dump_json().encode())


@router.get(
    "/v1/jobs/{id}/map.svg",
    tags=["Jobs"],
    response_class=Response,
    responses={200: _PICTURE, 409: _NO_RESULT},
)
def draw_result(service: CurrentService, id: _JobId, query: Annotated[DemandChoice, Query()]) -> Response:
    """Draw a job's paths, risks, min cuts, chosen fibers or failures on its network."""
    return _picture(render.view_map(*_view(service, id, ViewChoice(demand=query.demand, limit=0))))


@router.get(
    "/v1/jobs/{id}/chart.svg",
    tags=["Jobs"],
    response_class=Response,
    responses={200: _PICTURE, 409: documented(409)[409] | {"description": "The job has no result, or no chart."}},
)
def chart_result(
    service: CurrentService, id: Annotated[Id, path_id("A reliability or compare-routings job.", RELIABILITY_EXAMPLE)]
) -> Response:
    """Chart unreliability against the fibers' failure probability."""
    view = _view(service, id, ViewChoice(limit=0))[1]
    if not view.charts:
        raise ConflictError(f"job {id!r} is a {view.problem} job; only reliability and compare-routings have a chart")
    return _picture(render.view_chart(view))
