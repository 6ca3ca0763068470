"""Routes for networks and the catalog."""

from datetime import datetime
from typing import Annotated, Any

import orjson
import sqlalchemy as sa
from fastapi import APIRouter, Query, Response
from pydantic import Field

from app.api.bodies import RawBody, documented_body, parse
from app.api.conditions import Conditions, etag
from app.api.errors import documented
from app.api.idempotency import Attempt, Idempotent
from app.api.routes import examples
from app.api.routes.common import (
    Cascade,
    KeyName,
    NetworkId,
    NoteQuery,
    Page,
    Paging,
    PagingQuery,
    RevisionQuery,
    json_response,
    merged,
    page_of,
    path_id,
)
from app.api.service import CurrentService, Service
from app.formats import catalog
from app.formats.draft import Imported
from app.inventory.change_log import Author
from app.inventory.revisions import Revised
from app.jobs.inputs import catalog_key
from app.model.base import Id, Text
from app.model.faults import Fault, InvalidInputError
from app.model.history import Noted
from app.model.network import Network, complete_network
from app.model.revising import NetworkChanges, NetworkPatch, TouchedService, patched
from app.store import networks
from app.store.errors import ConflictError, NotFoundError
from app.store.networks import NetworkSummary
from app.store.tables import EXAMPLE, SPARE_EXAMPLE

router = APIRouter(tags=["Networks"], responses=documented(422, 503))

_HEAD = {"id", "revision", "created_at", "warnings"}
_PATCH_BODY = documented_body(NetworkPatch, examples.PATCHES, "application/merge-patch+json")


class StoredNetwork(Network):
    """One revision of a network. Fields that were not set are left out."""

    id: str
    """As in `/v1/networks/{id}`, and in a solve's `network_id`."""
    revision: int
    """Its number, from 1."""
    created_at: datetime | None
    """Null for a catalog network."""
    warnings: list[str]
    """What was assumed, left out or looks unintended."""


class NetworkUpdate(Network):
    """A network. The fields that `GET` adds may stay in, so that its answer can be edited and sent back."""

    id: Id | None = Field(default=None, exclude=True)
    """If given, it must be the id in the path."""
    revision: int | None = Field(default=None, exclude=True)
    """Ignored: use `If-Match` to guard against lost updates."""
    created_at: Text | None = Field(default=None, exclude=True)
    """Ignored: the new revision gets its own time."""
    warnings: list[str] | None = Field(default=None, exclude=True)
    """Ignored: the new revision gets its own."""


class RevisedNetwork(NetworkSummary):
    """The new revision, and what it changes."""

    changes: NetworkChanges
    """What the patch changes in the revision before."""
    touched_services: list[TouchedService]
    """They are stored still, whatever their state. A `repair` job finds new paths."""


class Deletion(Cascade):
    note: Text | None = None
    """Why it is deleted. Its history goes with it, so only the webhooks about its services tell this."""


class Trial(Noted):
    dry_run: bool = False
    """Store nothing. The answer has the newest revision as it stands, with the patch's `changes` and `warnings`."""


class CatalogSearch(Paging):
    limit: int = Field(default=1000, ge=1, le=1000)
    """The most items to return."""
    q: Text = ""
    """Only the keys that contain this, in any case."""


def writable(service: Service, id: str) -> None:
    """Refuse to change a catalog network."""
    if (key := catalog_key(id)) is not None:
        raise ConflictError(f"{id!r} is read-only: store a copy with POST /v1/catalog/{key}")
    examples.provide_network(service, id)


def created_headers(summary: NetworkSummary) -> dict[str, str]:
    return {"Location": f"/v1/networks/{summary.id}", **etag(summary.revision)}


def _store(service: Service, attempt: Attempt, author: Author, network: Network, warnings: list[str]) -> Response:
    """Store a completed network and answer 201."""
    answers: list[Response] = []

    def record(connection: sa.Connection, done: Revised) -> None:
        assert done.summary is not None
        response = json_response(done.summary.model_dump_json().encode(), 201, created_headers(done.summary))
        answers.append(attempt.record(connection, response, done.summary.id))

    service.revisions.create(Imported(network, [], warnings), author, then=record)
    return answers[0]


@router.post(
    "/v1/networks",
    status_code=201,
    response_model=NetworkSummary,
    responses=documented(413, 429),
    openapi_extra=documented_body(Network, {"Four sites and a shared duct": examples.NETWORK}),
)
def create_network(
    service: CurrentService, query: NoteQuery, attempt: Idempotent, by: KeyName, body: RawBody
) -> Response:
    """Store a network. `warnings` lists what was filled in or looks unintended."""
    network, author = parse(Network, body, service.limits), Author(by, query.note)
    return attempt.once(lambda: _store(service, attempt, author, *complete_network(network)), network.model_dump_json)


@router.get("/v1/networks", response_model=Page[NetworkSummary])
def list_networks(service: CurrentService, paging: PagingQuery) -> dict[str, Any]:
    """List the stored networks at their newest revisions, the last created first."""
    with service.database.connect() as connection:
        return page_of(*networks.newest_first(connection, paging.limit, paging.offset), paging)


@router.get("/v1/networks/{id:network}", response_model=StoredNetwork, responses=documented(404))
def get_network(
    service: CurrentService,
    id: Annotated[Id, path_id("A stored network, or `catalog:` and a key.", EXAMPLE, "catalog:germany50")],
    query: RevisionQuery,
) -> Response:
    """Read a network. The `ETag` is its revision."""
    if (key := catalog_key(id)) is not None:
        if query.revision not in (None, 1):
            raise networks.missing(id, query.revision)
        network, warnings = catalog.load(key)
        head = {"id": catalog.PREFIX + key, "revision": 1, "created_at": None, "warnings": warnings}
        return json_response(orjson.dumps(head | orjson.loads(networks.as_json(network))), headers=etag(1))
    examples.provide_network(service, id)
    with service.database.connect() as connection:
        summary, body = networks.read(connection, id, query.revision)
    return json_response(merged(summary, _HEAD, body), headers=etag(summary.revision))


@router.put(
    "/v1/networks/{id:network}",
    response_model=NetworkSummary,
    responses=documented(404, 409, 412, 413, 429),
    openapi_extra=documented_body(NetworkUpdate, {"A new name": examples.NETWORK | {"name": "lab, revised"}}),
)
def revise_network(
    service: CurrentService,
    id: NetworkId,
    query: NoteQuery,
    body: RawBody,
    conditions: Conditions,
    by: KeyName,
) -> Response:
    """Store a new revision. Earlier revisions stay as they are."""
    writable(service, id)
    update = parse(NetworkUpdate, body, service.limits)
    if update.id not in (None, id):
        raise InvalidInputError(Fault("/id", f"the body is of network {update.id!r}, not of {id!r}", update.id))
    given = update.model_fields_set & Network.model_fields.keys()
    network, warnings = complete_network(Network.model_construct(**{name: getattr(update, name) for name in given}))
    new = Imported(network, [], warnings)
    summary = service.revisions.revise(id, lambda _: new, Author(by, query.note), conditions).summary
    assert summary is not None
    return json_response(summary.model_dump_json().encode(), headers=etag(summary.revision))


@router.patch(
    "/v1/networks/{id:network}",
    response_model=RevisedNetwork,
    responses=documented(404, 409, 412, 413, 429),
    openapi_extra=_PATCH_BODY,
)
def patch_network(
    service: CurrentService,
    id: NetworkId,
    query: Annotated[Trial, Query()],
    body: RawBody,
    conditions: Conditions,
    by: KeyName,
) -> Response:
    """Store a new revision that differs from the newest by a merge patch, and tell which services that touches.

    Nodes, fibers, SRLGs and demands are keyed by id, and null deletes. No service can stand in a revision's way.
    """
    writable(service, id)
    patch = parse(NetworkPatch, body, service.limits)

    noticed: list[str] = []

    def edit(old: Network) -> Imported:
        network, warnings = patched(old, patch, service.limits)
        noticed[:] = warnings
        return Imported(network, [], warnings)

    summary, _, changes, touched = service.revisions.revise(
        id, edit, Author(by, query.note), conditions, dry_run=query.dry_run
    )
    if summary is None:
        with service.database.connect() as connection:
            summary = networks.read(connection, id, None)[0].model_copy(update={"warnings": noticed})
    assert changes is not None
    answer = RevisedNetwork(**dict(summary), changes=changes, touched_services=touched)
    return json_response(answer.model_dump_json().encode(), headers=etag(summary.revision))


@router.delete("/v1/networks/{id:network}", status_code=204, responses=documented(404, 409, 412))
def delete_network(
    service: CurrentService,
    id: Annotated[Id, path_id("A stored network.", SPARE_EXAMPLE)],
    query: Annotated[Deletion, Query()],
    conditions: Conditions,
    by: KeyName,
) -> None:
    """Delete a network with its revisions and history. One that has services, routings or jobs needs `cascade`."""
    writable(service, id)
    service.revisions.delete(id, Author(by, query.note), query.cascade, conditions)


@router.get("/v1/catalog", response_model=Page[catalog.CatalogEntry])
def list_catalog(search: Annotated[CatalogSearch, Query()]) -> dict[str, Any]:
    """List the reference networks: SNDlib, the Internet Topology Zoo, CAIDA, and synthetic ones."""
    keys = [key for key in catalog.all_keys() if search.q.lower() in key.lower()]
    return page_of([catalog.entry(key) for key in keys[search.offset :][: search.limit]], len(keys), search)


@router.post(
    "/v1/catalog/{key:path}",
    status_code=201,
    response_model=NetworkSummary,
    responses=documented(404),
)
def store_catalog_network(
    service: CurrentService,
    query: NoteQuery,
    attempt: Idempotent,
    by: KeyName,
    key: Annotated[Id, path_id("A key, or its last part where that is unique.", "germany50", "sndlib/polska")],
) -> Response:
    """Store a copy of a reference network, which can then be revised and given routings."""
    try:
        network, warnings = catalog.load(catalog.full_key(key.removeprefix(catalog.PREFIX)))
    except catalog.UnknownKeyError as error:
        raise NotFoundError(str(error), key) from None
    service.limits.check_lists(dict(network))
    return attempt.once(lambda: _store(service, attempt, Author(by, query.note), network, warnings))
