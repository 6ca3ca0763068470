"""Routes for routings."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Response

from app.api.bodies import RawBody, documented_body, parse
from app.api.conditions import Conditions, etag
from app.api.errors import documented
from app.api.idempotency import Idempotent
from app.api.routes import examples
from app.api.routes.common import (
    CascadeQuery,
    NetworkId,
    Page,
    PagingQuery,
    RevisionQuery,
    json_response,
    merged,
    page_of,
    path_id,
)
from app.api.routes.networks import writable
from app.api.service import CurrentService
from app.graph.routes import complete_routing
from app.jobs.inputs import catalog_key
from app.model.base import Id
from app.model.routing import Routing
from app.store import networks, routings
from app.store.routings import RoutingSummary
from app.store.tables import EXAMPLE

router = APIRouter(tags=["Routings"], responses=documented(404, 422, 503))

RoutingId = Annotated[Id, path_id("A stored routing.", EXAMPLE)]

_HEAD = {"id", "network_id", "network_revision", "created_at"}


class StoredRouting(Routing):
    """A routing with every route filled in."""

    id: str
    """As in `/v1/routings/{id}`, and in a solve's `routing_id`."""
    network_id: str
    """The network whose fibers carry it."""
    network_revision: int
    """The revision that its routes were checked against and filled in on."""
    created_at: datetime
    """When it was stored."""


@router.post(
    "/v1/networks/{id:network}/routings",
    status_code=201,
    response_model=StoredRouting,
    responses=documented(409, 412, 413, 429),
    openapi_extra=documented_body(Routing, {"Three routers in a ring": examples.ROUTING}),
)
def create_routing(
    service: CurrentService,
    id: NetworkId,
    query: RevisionQuery,
    conditions: Conditions,
    attempt: Idempotent,
    body: RawBody,
) -> Response:
    """Store a logical layer over a network. A lightpath without `fibers` gets the shortest route."""
    writable(service, id)
    found, given = service.inputs.network(id, query.revision), parse(Routing, body, service.limits)

    def store() -> Response:
        assert found.network_revision is not None
        routing = complete_routing(found.layers.network, given)
        with service.database.transaction() as connection:
            routings.check_list(connection, id, conditions)
            summary = routings.create(connection, id, found.network_revision, routing)
            headers = {"Location": f"/v1/routings/{summary.id}", **etag(routings.tag(summary.id, summary.created_at))}
            response = json_response(merged(summary, _HEAD, routings.as_json(routing)), 201, headers)
            return attempt.record(connection, response, id, summary.id)

    return attempt.once(store, given.model_dump_json)


@router.get("/v1/networks/{id:network}/routings", response_model=Page[RoutingSummary])
def list_routings(service: CurrentService, id: NetworkId, paging: PagingQuery, response: Response) -> dict[str, Any]:
    """List a network's routings, the newest first."""
    if catalog_key(id) is not None:
        return page_of([], 0, paging)
    examples.provide_network(service, id)
    networks.locate(service.database, id, None)
    with service.database.connect() as connection:
        response.headers.update(etag(routings.list_tag(connection, id)))
        return page_of(*routings.newest_first(connection, id, paging.limit, paging.offset), paging)


@router.get("/v1/routings/{id}", response_model=StoredRouting)
def get_routing(service: CurrentService, id: RoutingId) -> Response:
    """Read a routing, with every route filled in."""
    examples.provide_routing(service, id)
    with service.database.connect() as connection:
        summary, body = routings.read(connection, id)
    return json_response(merged(summary, _HEAD, body), headers=etag(routings.tag(id, summary.created_at)))


@router.delete("/v1/routings/{id}", status_code=204, responses=documented(409, 412))
def delete_routing(service: CurrentService, id: RoutingId, query: CascadeQuery, conditions: Conditions) -> None:
    """Delete a routing."""
    examples.provide_routing(service, id)
    with service.database.transaction() as connection:
        if query.cascade:
            service.events.deleting_jobs(connection, "routing_id", id)
        routings.delete(connection, id, query.cascade, conditions)
