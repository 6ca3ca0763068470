"""Routes for live services and the load that they put on fibers."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool
from starlette.convertors import PathConvertor, register_url_convertor

from app.api.bodies import RawBody, documented_body, parse, received
from app.api.conditions import Conditions, etag
from app.api.errors import RETRY_SOON, documented
from app.api.idempotency import KEY_MEANING, idempotency_key
from app.api.routes import examples
from app.api.routes.common import NetworkId, Page, Paging, json_response, page_of, path_id
from app.api.routes.downloads import download
from app.api.routes.prefer import documented_header
from app.api.service import CurrentService, Service, service_of
from app.formats.tables import services_csv
from app.jobs.inputs import catalog_key
from app.jobs.live_services import service_tag
from app.model.base import Id, Model, added
from app.model.faults import Fault, InvalidInputError
from app.model.service import FiberLoad, ServiceFilter, ServiceInput, StoredService
from app.store.errors import ConflictError
from app.store.preconditions import Preconditions
from app.store.tables import EXAMPLE


class _ServiceIdConvertor(PathConvertor):
    """A service's id is any text, slashes and line breaks included."""

    regex = "(?s:.+)"


register_url_convertor("service", _ServiceIdConvertor())


def _conflict(description: str) -> dict[int | str, dict[str, Any]]:
    return {409: documented(409)[409] | {"description": description}}


router = APIRouter(
    prefix="/v1/networks/{id:network}",
    tags=["Services"],
    responses=documented(404, 422, 503) | _conflict("It is a catalog network, which has no services."),
)

ServiceId = Annotated[Id, path_id("The service's id, percent-encoded.", EXAMPLE)]

_WARM_PATIENCE_S = 10
_NO_ROOM = _conflict(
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


class ServicePage(Page[StoredService]):
    """A stretch of a network's services."""

    warnings: list[str] = added([])
    """That `fiber` or `srlg` is not in the network. Absent if there are none."""


class ServiceSearch(ServiceFilter, Paging):
    pass


class NetworkLoad(Model):
    """What the stored services hold of each fiber."""

    revision: int
    """The network's newest."""
    fibers: list[FiberLoad]
    """In the network's order."""


def _stored_network(service: Service, id: str) -> None:
    if (key := catalog_key(id)) is not None:
        raise ConflictError(
            f"{id!r} is a catalog network and has no services: store a copy with POST /v1/catalog/{key}"
        )
    examples.provide_network(service, id)


def _await_kernels(service: Service, wanted: list[ServiceInput]) -> None:
    warmer = service.dispatcher.warmer
    if not all(demand.paths for demand in wanted) and not warmer.wait_for("provision", _WARM_PATIENCE_S):
        raise HTTPException(503, "the solver kernels are still being compiled; try again shortly", RETRY_SOON)


def _tagged(stored: StoredService) -> Response:
    return json_response(stored.model_dump_json().encode(), headers=etag(service_tag(stored)))


def _add(service: Service, id: str, body: bytes, key: str | None, conditions: Preconditions) -> Response:
    _stored_network(service, id)
    new = parse(NewServices, body, service.limits)
    if new.services is not None and new.job_id is None:
        _await_kernels(service, new.services)
        stored = service.services.add(id, new.services, key, conditions)
    elif new.job_id is not None and new.services is None:
        examples.provide_job(service, new.job_id)
        stored = service.services.add_plan(id, new.job_id, key, conditions)
    else:
        raise InvalidInputError(Fault("/services", "give `services` or `job_id`, and not both"))
    return json_response(StoredServices(**stored._asdict()).model_dump_json().encode(), 201)


@router.post(
    "/services",
    status_code=201,
    response_model=StoredServices,
    responses=documented(412, 413, 429) | _NO_ROOM,
    openapi_extra={"parameters": [_KEY], **documented_body(NewServices, examples.NEW_SERVICES)},
)
async def create_services(request: Request, id: NetworkId, conditions: Conditions) -> Response:
    """Store services and reserve their slots, all or none. No slot is ever booked twice.

    A service without `paths` is routed in the same call. To plan many together, or with exclusions, run `provision`
    and send its `job_id`.
    """
    service, key = service_of(request), idempotency_key(request)
    async with received(request) as body:
        add = partial(_add, service, id, body.data, key, conditions)
        return await (run_in_threadpool(add) if body.large else service.in_solve_thread(add))


@router.get("/services", response_model=ServicePage)
def list_services(service: CurrentService, id: NetworkId, search: Annotated[ServiceSearch, Query()]) -> Response:
    """List a network's services, the oldest first, each with its state on the newest revision."""
    _stored_network(service, id)
    tag = service.services.list_tag(id)  # Read first, so that it is never newer than the page.
    found = service.services.page(id, search, slice(search.offset, search.offset + search.limit))
    page = ServicePage(**page_of(*found, search), warnings=service.services.unknown_in(id, search))
    return json_response(page.model_dump_json().encode(), headers=etag(tag))


@router.get(
    "/services.csv",
    response_class=Response,
    responses={200: {"description": "The file.", "content": {"text/csv": {"schema": {}}}}},
)
def export_services(service: CurrentService, id: NetworkId) -> Response:
    """Download all services as a table. `POST /v1/networks/import?into=` takes it back."""
    _stored_network(service, id)
    everything, _ = service.services.page(id, ServiceFilter(), slice(None))
    return download(services_csv.write(everything), "text/csv", f"{id} services", "csv")


@router.get("/services/{service_id:service}", response_model=StoredService)
def get_service(service: CurrentService, id: NetworkId, service_id: ServiceId) -> Response:
    """Read a service, with its state on the newest revision."""
    _stored_network(service, id)
    examples.provide_service(service, id, service_id)
    return _tagged(service.services.read(id, service_id))


@router.put(
    "/services/{service_id:service}",
    response_model=StoredService,
    responses=documented(412, 413, 429) | _NO_ROOM,
    openapi_extra=documented_body(ServiceInput, {"Another customer": examples.SERVICE | {"customer": "Stadtwerke"}}),
)
def replace_service(
    service: CurrentService, id: NetworkId, service_id: ServiceId, conditions: Conditions, body: RawBody
) -> Response:
    """Replace a service in one step. Without `paths` it is routed anew, and may take its own slots again.

    A path that stays as it is, on the same terms, is not checked again, so a broken service can be edited.
    """
    _stored_network(service, id)
    examples.provide_service(service, id, service_id)
    _await_kernels(service, [wanted := parse(ServiceInput, body, service.limits)])
    return _tagged(service.services.replace(id, service_id, wanted, conditions))


@router.delete("/services/{service_id:service}", status_code=204, responses=documented(412))
def delete_service(service: CurrentService, id: NetworkId, service_id: ServiceId, conditions: Conditions) -> None:
    """Delete a service, which frees its slots."""
    _stored_network(service, id)
    examples.provide_service(service, id, service_id)
    service.services.delete(id, service_id, conditions)


@router.get("/load", response_model=NetworkLoad)
def get_load(service: CurrentService, id: NetworkId) -> Response:
    """Read each fiber's load and free slots."""
    _stored_network(service, id)
    revision, fibers = service.services.load(id)
    return json_response(NetworkLoad(revision=revision, fibers=fibers).model_dump_json().encode())
