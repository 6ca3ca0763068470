"""Turns the ids and inline parts of a request into the layers that a solver works on."""

from collections.abc import Iterator
from typing import NamedTuple

from app.formats import catalog
from app.graph.layers import Layers
from app.graph.routes import complete_routing
from app.jobs.cache import LayersCache
from app.model.faults import Fault, InvalidInputError, refuse
from app.model.network import Network, complete_network
from app.model.routing import Routing
from app.problems.base import LayeredRequest, SolveRequest
from app.store import networks, routings
from app.store.database import Database
from app.store.errors import NotFoundError
from app.store.networks import Located


class Resolved(NamedTuple):
    """The layers of a request, and the stored things that they came from."""

    layers: Layers
    network_id: str | None = None
    network_revision: int | None = None
    catalog_id: str | None = None
    routing_id: str | None = None


def catalog_key(network_id: str) -> str | None:
    """Return the full key behind a `catalog:` id, or None for any other id."""
    if not network_id.startswith(catalog.PREFIX):
        return None
    try:
        return catalog.full_key(network_id.removeprefix(catalog.PREFIX))
    except catalog.UnknownKeyError as error:
        raise NotFoundError(str(error), network_id) from None


class Inputs:
    """Resolves requests, in the API and in the solver process alike.

    It asks the database which revision is meant every time, so processes that share one never disagree.
    """

    def __init__(self, database: Database, cache_bytes: int) -> None:
        self._database = database
        self._cache = LayersCache(cache_bytes)

    def resolve(self, request: SolveRequest) -> Resolved:
        routing_id, routing = (
            (request.routing_id, request.routing) if isinstance(request, LayeredRequest) else (None, None)
        )
        refuse(_faults(request, routing_id, routing))
        try:
            if routing_id is not None:
                return self._stored_routing(routing_id, request.network_id, request.network_revision)
            if request.network_id is not None:
                resolved = self.network(request.network_id, request.network_revision)
            else:
                resolved = _inline(request.network)
        except NotFoundError as error:
            error.pointer = error.pointer or "/network_id"
            raise
        if routing is None:
            return resolved
        network = resolved.layers.network
        try:
            return resolved._replace(layers=Layers(network, complete_routing(network, routing)))
        except InvalidInputError as error:
            raise error.under("/routing") from None

    def network(self, id: str, revision: int | None) -> Resolved:
        """Resolve a stored or catalog network, by default at its newest revision."""
        if (key := catalog_key(id)) is not None:
            if revision not in (None, 1):
                raise networks.missing(id, revision)
            layers = self._cache.get(key, lambda: Layers(catalog.load(key)[0]))
            return Resolved(layers, network_revision=1, catalog_id=catalog.PREFIX + key)
        found = networks.locate(self._database, id, revision)
        return Resolved(self._layers(found), id, found.revision)

    def _layers(self, found: Located) -> Layers:
        def build() -> Layers:
            with self._database.connect() as connection:
                _, body = networks.read(connection, found.id, found.revision)
            return Layers(Network.model_validate_json(body))

        return self._cache.get(found.digest, build)

    def _stored_routing(self, id: str, network_id: str | None, revision: int | None) -> Resolved:
        found = routings.locate(self._database, id, revision)
        if network_id not in (None, found.id):
            detail = f"routing {id!r} belongs to network {found.id!r}, not to {network_id!r}"
            raise InvalidInputError(Fault("/routing_id", detail, id))
        network = self._layers(found).network

        def build() -> Layers:
            with self._database.connect() as connection:
                _, body = routings.read(connection, id)
            try:
                return Layers(network, complete_routing(network, Routing.model_validate_json(body)))
            except InvalidInputError as error:
                start = f"routing {id!r} does not fit revision {found.revision} of its network"
                faults = (Fault("/routing_id", f"{start}: {fault.detail}", fault.id) for fault in error.faults)
                raise InvalidInputError(*faults) from None

        return Resolved(self._cache.get((found.digest, id), build), found.id, found.revision, routing_id=id)


def _inline(network: Network | None) -> Resolved:
    if network is None:
        raise InvalidInputError(Fault("/network_id", "give `network_id`, or the network itself in `network`"))
    try:
        return Resolved(Layers(complete_network(network)[0]))
    except InvalidInputError as error:
        raise error.under("/network") from None


def _faults(request: SolveRequest, routing_id: str | None, routing: Routing | None) -> Iterator[Fault]:
    if routing_id is not None and routing is not None:
        yield Fault("/routing", "give `routing_id` or `routing`, not both")
    if request.network is None:
        return
    if request.network_id is not None:
        yield Fault("/network", "give `network_id` or `network`, not both")
    elif request.network_revision is not None:
        yield Fault("/network_revision", "`network_revision` goes with `network_id`, not with an inline `network`")
    elif routing_id is not None:
        yield Fault("/routing_id", "a stored routing goes with its stored network; give `routing` inline", routing_id)
