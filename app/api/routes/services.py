"""Routes for live services and the load that they put on fibers."""

from functools import partial
from typing import Annotated, Any

import orjson
from fastapi import APIRouter, HTTPException, Query, Request, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool
from starlette.convertors import PathConvertor, register_url_convertor

from app.api.bodies import RawBody, documented_body, parse, received
from app.api.conditions import Conditions, etag
from app.api.errors import RETRY_SOON, documented
from app.api.idempotency import KEY_MEANING, idempotency_key
from app.api.routes import examples
from app.api.routes.common import (
    KeyName,
    NetworkId,
    NoteQuery,
    Page,
    Paging,
    PagingQuery,
    json_response,
    page_of,
    path_id,
)
from app.api.routes.downloads import download
from app.api.routes.prefer import documented_header
from app.api.service import CurrentService, Service, service_of
from app.circuits.circuit_states import Judged
from app.formats.tables import services_csv
from app.inventory.change_log import Author
from app.inventory.lookups import circuit_tag
from app.jobs.inputs import catalog_key
from app.model.base import Id, Model, added
from app.model.faults import Fault, InvalidInputError
from app.model.service import FiberLoad, ServiceDemand, ServiceFilter, ServiceInput, ServicePatch, StoredService
from app.store.errors import ConflictError
from app.store.preconditions import Preconditions
from app.store.tables import EXAMPLE


class _ServiceIdConvertor(PathConvertor):
    """A service's id is any text, slashes and line breaks included."""

    regex = "(?s:.+)"


register_url_convertor("service", _ServiceIdConvertor())


def conflict(description: str) -> dict[int | str, dict[str, Any]]:
    return {409: documented(409)[409] | {"description": description}}


router = APIRouter(
    prefix="/v1/networks/{id:network}",
    tags=["Services"],
    responses=documented(404, 422, 503) | conflict("It is a catalog network, which has no services."),
)

ServiceId = Annotated[Id, path_id("The service's id, percent-encoded.", EXAMPLE)]

_WARM_PATIENCE_S = 10
_NO_ROOM = conflict(
    "An id or a slot is taken, there is no room, the plan is outdated, or it is a catalog network. Nothing was stored."
)
_KEY = documented_header("Idempotency-Key", KEY_MEANING)


class NewServices(Model):
    """Services to store. Give `services` or `job_id`."""

    services: list[ServiceInput] | None = Field(default=None, min_length=1)
    """One with `paths` is recorded as it is, diverse or not. One without is routed and given slots. One without an
    `id` gets one."""
    job_id: Id | None = None
    """A `provision` or `repair` job on this network. Its plan is stored once, however often it is sent."""


class StoredServices(Model):
    """The services that a request added or moved."""

    items: list[StoredService]
    """In the order of the request or the plan."""
    repeated: bool
    """True if an earlier request with this `job_id` or `Idempotency-Key` stored them. They are then shown as they are
    now, without any that have been deleted."""
    warnings: list[str] = Field(default_factory=list)
    """The services that are now `at-risk` or `broken`: of `items`, and any others that the request has made so. For a
    `repeated` request, also those that are no longer as it stored them."""


class ServicePage(Page[StoredService]):
    """A stretch of a network's services."""

    warnings: list[str] = added([])
    """That `fiber` or `srlg` is not in the network. Absent if there are none."""


class WaitingPage(Page[ServiceDemand]):
    """A stretch of the demands that are not in service."""


class ServiceSearch(ServiceFilter, Paging):
    pass


class NetworkLoad(Model):
    """What the stored services hold of each fiber."""

    revision: int
    """The network's newest."""
    fibers: list[FiberLoad]
    """In the network's order."""


def stored_network(service: Service, id: str) -> None:
    """Refuse a catalog network, which has neither services nor a history."""
    if (key := catalog_key(id)) is not None:
        raise ConflictError(
            f"{id!r} is a catalog network and has no services: store a copy with POST /v1/catalog/{key}"
        )
    examples.provide_network(service, id)


def _await_kernels(service: Service, needed: bool) -> None:
    warmer = service.dispatcher.warmer
    if needed and not warmer.wait_for("provision", _WARM_PATIENCE_S):
        raise HTTPException(503, "the solver kernels are still being compiled; try again shortly", RETRY_SOON)


def _tagged(judged: Judged) -> Response:
    return json_response(orjson.dumps(judged.as_json()), headers=etag(circuit_tag(judged)))


def _add(
    service: Service, id: str, body: bytes, author: Author, key: str | None, conditions: Preconditions
) -> Response:
    stored_network(service, id)
    new = parse(NewServices, body, service.limits)
    if new.services is not None and new.job_id is None:
        _await_kernels(service, not all(demand.paths for demand in new.services))
        stored = service.reservations.add(id, new.services, author, key, conditions)
    elif new.job_id is not None and new.services is None:
        examples.provide_job(service, new.job_id)
        stored = service.reservations.add_plan(id, new.job_id, author, key, conditions)
    else:
        raise InvalidInputError(Fault("/services", "give `services` or `job_id`, and not both"))
    return json_response(orjson.dumps(stored._asdict() | {"items": list(map(Judged.as_json, stored.items))}), 201)


@router.post(
    "/services",
    status_code=201,
    response_model=StoredServices,
    responses=documented(412, 413, 429) | _NO_ROOM,
    openapi_extra={"parameters": [_KEY], **documented_body(NewServices, examples.NEW_SERVICES)},
)
async def create_services(
    request: Request, id: NetworkId, query: NoteQuery, conditions: Conditions, by: KeyName
) -> Response:
    """Store services and reserve their slots, all or none. No slot is ever booked twice.

    A service without `paths` is routed in the same call. To plan many together, or with exclusions, run `provision`
    and send its `job_id`.
    """
    service, key = service_of(request), idempotency_key(request)
    async with received(request) as body:
        add = partial(_add, service, id, body.data, Author(by, query.note), key, conditions)
        return await (run_in_threadpool(add) if body.large else service.in_solve_thread(add))


@router.get("/services", response_model=ServicePage)
def list_services(service: CurrentService, id: NetworkId, search: Annotated[ServiceSearch, Query()]) -> Response:
    """List a network's services, the oldest first, each with its state on the newest revision."""
    stored_network(service, id)
    found, total, head = service.lookups.page(id, search, slice(search.offset, search.offset + search.limit))
    page = page_of(list(map(Judged.as_json, found)), total, search)
    if warnings := service.lookups.unknown_in(id, search):
        page["warnings"] = warnings
    return json_response(orjson.dumps(page), headers=etag(head.tag))


@router.get(
    "/services.csv",
    response_class=Response,
    responses={200: {"description": "The file.", "content": {"text/csv": {"schema": {}}}}},
)
def export_services(service: CurrentService, id: NetworkId) -> Response:
    """Download all services as a table. `POST /v1/networks/import?into=` takes it back."""
    stored_network(service, id)
    everything = service.lookups.page(id, ServiceFilter(), slice(None))[0]
    return download(
        services_csv.write([judged.as_json() for judged in everything]), "text/csv", f"{id} services", "csv"
    )


@router.get("/services/{service_id:service}", response_model=StoredService)
def get_service(service: CurrentService, id: NetworkId, service_id: ServiceId) -> Response:
    """Read a service, with its state on the newest revision."""
    stored_network(service, id)
    examples.provide_service(service, id, service_id)
    return _tagged(service.lookups.circuit(id, service_id))


@router.put(
    "/services/{service_id:service}",
    response_model=StoredService,
    responses=documented(412, 413, 429) | _NO_ROOM,
    openapi_extra=documented_body(ServiceInput, {"Another customer": examples.SERVICE | {"customer": "Stadtwerke"}}),
)
def replace_service(
    service: CurrentService,
    id: NetworkId,
    service_id: ServiceId,
    query: NoteQuery,
    conditions: Conditions,
    by: KeyName,
    body: RawBody,
) -> Response:
    """Replace a service in one step. Without `paths` it is routed anew, and may take its own slots again.

    A path that stays as it is, on the same terms, is not checked again, so a broken service can be edited.
    """
    stored_network(service, id)
    examples.provide_service(service, id, service_id)
    wanted = parse(ServiceInput, body, service.limits)
    _await_kernels(service, not wanted.paths)
    return _tagged(service.reservations.replace(id, service_id, wanted, Author(by, query.note), conditions))


@router.patch(
    "/services/{service_id:service}",
    response_model=StoredService,
    responses=documented(412, 413, 429) | _NO_ROOM,
    openapi_extra=documented_body(ServicePatch, examples.SERVICE_PATCHES, "application/merge-patch+json"),
)
def patch_service(
    service: CurrentService,
    id: NetworkId,
    service_id: ServiceId,
    query: NoteQuery,
    conditions: Conditions,
    by: KeyName,
    body: RawBody,
) -> Response:
    """Change some fields of a service by a merge patch. Its paths stay, unless the patch names `paths`.

    New terms must suit the paths. To give a service another `protection`, for instance, add `"paths": null`.
    """
    stored_network(service, id)
    examples.provide_service(service, id, service_id)
    patch = parse(ServicePatch, body, service.limits)
    _await_kernels(service, "paths" in patch.model_fields_set and not patch.paths)
    return _tagged(service.reservations.patch(id, service_id, patch, Author(by, query.note), conditions))


@router.delete("/services/{service_id:service}", status_code=204, responses=documented(412))
def delete_service(
    service: CurrentService, id: NetworkId, service_id: ServiceId, query: NoteQuery, conditions: Conditions, by: KeyName
) -> None:
    """Delete a service, which frees its slots."""
    stored_network(service, id)
    examples.provide_service(service, id, service_id)
    service.reservations.delete(id, service_id, Author(by, query.note), conditions)


@router.get("/waiting", response_model=WaitingPage)
def list_waiting(service: CurrentService, id: NetworkId, paging: PagingQuery) -> Response:
    """List the network's demands that are not in service yet. They are what `provision` plans by default.

    A demand is in service once a service has its id. One without an id is so once a service has its ends and customer.
    """
    stored_network(service, id)
    demands = service.lookups.waiting(id)
    page = WaitingPage(**page_of(demands[paging.offset :][: paging.limit], len(demands), paging))
    return json_response(page.model_dump_json(exclude_none=True).encode())


@router.get("/load", response_model=NetworkLoad)
def get_load(service: CurrentService, id: NetworkId) -> Response:
    """Read each fiber's load and free slots."""
    stored_network(service, id)
    revision, fibers = service.lookups.load(id)
    return json_response(NetworkLoad(revision=revision, fibers=fibers).model_dump_json().encode())
