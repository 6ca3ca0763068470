"""Routes that draw networks and results."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Response
from fastapi.exceptions import RequestValidationError

from app.api import examples
from app.api.common import RevisionQuery, json_response, no_query, path_id
from app.api.errors import documented
from app.api.service import CurrentService
from app.formats.pictures import render
from app.formats.pictures.layout import Layout, layout
from app.formats.pictures.path_scenes import UnknownDemandError
from app.jobs.solved import solved
from app.model.base import Id, Model
from app.store.errors import ConflictError
from app.store.tables import EXAMPLE, RELIABILITY_EXAMPLE

router = APIRouter(responses=documented(404, 422, 503))

_AnyNetworkId = Annotated[Id, path_id("A stored network, or `catalog:` and a key.", EXAMPLE, "catalog:germany50")]

_SVG = "image/svg+xml"
_PICTURE: dict[str, Any] = {"description": "The picture.", "content": {_SVG: {"schema": {"type": "string"}}}}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; base-uri 'none'; form-action 'none'; sandbox",
    "X-Content-Type-Options": "nosniff",
}


class DemandChoice(Model):
    demand: Id | None = None
    """The demand to draw, or the service of a what-if: its id, or else its position from 1."""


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
    "/v1/jobs/{id}/map.svg",
    tags=["Jobs"],
    response_class=Response,
    responses={200: _PICTURE, 409: documented(409)[409] | {"description": "The job has no result."}},
)
def draw_result(
    service: CurrentService,
    id: Annotated[Id, path_id("A job.", EXAMPLE, RELIABILITY_EXAMPLE)],
    query: Annotated[DemandChoice, Query()],
) -> Response:
    """Draw a job's paths, risks, min cuts, chosen fibers or failures on its network."""
    examples.provide_job(service, id)
    job, request, layers, result = solved(service.database, service.inputs, id)
    try:
        return _picture(render.result_map(job.problem, request, layers, result, query.demand))
    except UnknownDemandError as error:
        raise RequestValidationError([{"type": "value_error", "loc": ("query", "demand"), "msg": str(error)}]) from None


@router.get(
    "/v1/jobs/{id}/chart.svg",
    tags=["Jobs"],
    response_class=Response,
    dependencies=[Depends(no_query)],
    responses={200: _PICTURE, 409: documented(409)[409] | {"description": "The job has no result, or no chart."}},
)
def chart_result(
    service: CurrentService, id: Annotated[Id, path_id("A reliability or compare-routings job.", RELIABILITY_EXAMPLE)]
) -> Response:
    """Chart unreliability against the fibers' failure probability."""
    examples.provide_job(service, id)
    job, _, layers, result = solved(service.database, service.inputs, id)
    if (body := render.result_chart(job.problem, layers, result)) is None:
        raise ConflictError(f"job {id!r} is a {job.problem} job; only reliability and compare-routings have a chart")
    return _picture(body)
