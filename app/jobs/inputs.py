"""Turns the ids and inline parts of a request into the layers that a solver works on."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import sqlalchemy as sa

from app.formats import catalog
from app.graph.layers import Layers
from app.graph.routes import complete_routing
from app.jobs.cache import BoundedCache
from app.model.faults import Fault, InvalidInputError, refuse
from app.model.network import Network, complete_network
from app.model.routing import Routing
from app.model.solving import GivenRouting, SolveRequest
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


class Cited(NamedTuple):
    """A stored network's live state after one change of its log."""

    number: int
    revision: int
    """The network's newest, which may be newer than that change."""
    size: int
    """How many items the state has. They are not held to the limits on a request."""
    state: Any
    """What a problem's `with_circuits` reads. Jobs only hand it on."""


Cite = Callable[[str, int | None], Cited]
"""Reads the state of the network with an id: after the change of a number, or by default after the last."""


def catalog_key(network_id: str) -> str | None:
    """Return the full key behind a `catalog:` id, or None for any other id."""
    if not network_id.startswith(catalog.PREFIX):
        return None
    try:
        return catalog.full_key(network_id.removeprefix(catalog.PREFIX))
    except catalog.UnknownKeyError as error:
        raise NotFoundError(str(error), network_id) from None


def full_network_id(id: str) -> str:
    return id if (key := catalog_key(id)) is None else catalog.PREFIX + key


class Inputs:
    """Resolves requests, in the API and in the solver process alike.

    It asks the database which revision is meant every time, so processes that share one never disagree.
    """

    def __init__(self, database: Database, cache_bytes: int) -> None:
        self._database = database
        self._cache = BoundedCache[Layers](cache_bytes)

    def resolve(self, request: SolveRequest) -> Resolved:
        first, other = request.routings()
        refuse(_faults(request, first, other))
        try:
            # A stored routing implies its network, and whatever is resolved first fixes the revision for the rest.
            leading = other if first.id is None and other.id is not None else first
            found = self._with_network(leading, request)
            if other.id is None and other.routing is None:
                return found
            layers, others = (found.layers if g is leading else self._beside(g, found) for g in (first, other))
        except NotFoundError as error:
            error.pointer = error.pointer or "/network_id"
            raise
        return found._replace(layers=Layers(layers.network, layers.routing, others), routing_id=first.id)

    def _with_network(self, given: GivenRouting, request: SolveRequest) -> Resolved:
        if given.id is not None:
            return self._stored_routing(given.id, request.network_id, request.network_revision, f"/{given.field}_id")
        if request.network_id is not None:
            found = self.network(request.network_id, request.network_revision)
        else:
            found = _inline(request.network)
        return found if given.routing is None else found._replace(layers=self._beside(given, found))

    def _beside(self, given: GivenRouting, found: Resolved) -> Layers:
        """Lay a routing over a network that is resolved already."""
        if given.id is not None:
            return self._stored_routing(given.id, found.network_id, found.network_revision, f"/{given.field}_id").layers
        network = found.layers.network
        try:
            return Layers(network, given.routing and complete_routing(network, given.routing))
        except InvalidInputError as error:
            raise error.under(f"/{given.field}") from None

    def network(self, id: str, revision: int | None) -> Resolved:
        """Resolve a stored or catalog network, by default at its newest revision."""
        if (key := catalog_key(id)) is not None:
            if revision not in (None, 1):
                raise networks.missing(id, revision)
            layers = self._cache.get(key, lambda: Layers(catalog.load(key)[0]))
            return Resolved(layers, network_revision=1, catalog_id=catalog.PREFIX + key)
        found = networks.locate(self._database, id, revision)
        return Resolved(self._layers(found), id, found.revision)

    def read_on(self, connection: sa.Connection, id: str, revision: int) -> Layers:
        """Return a stored revision, for a caller that holds a connection and perhaps a lock.

        It borrows no second connection and waits for no other thread. Behind a pooler, those who wait for the caller's
        lock may hold all other connections.
        """
        digest = networks.digest_of(body := networks.read(connection, id, revision)[1])
        return self._cache.kept(digest) or self.keep(digest, Layers(Network.model_validate_json(body)))

    def keep(self, digest: str, layers: Layers) -> Layers:
        """Take the layers of a stored revision, so that they need not be read back."""
        return self._cache.keep(digest, layers)

    def _layers(self, found: Located) -> Layers:
        def build() -> Layers:
            with self._database.connect() as connection:
                _, body = networks.read(connection, found.id, found.revision)
            return Layers(Network.model_validate_json(body))

        return self._cache.get(found.digest, build)

    def _stored_routing(self, id: str, network_id: str | None, revision: int | None, pointer: str) -> Resolved:
        found = routings.locate(self._database, id, network_id, revision, pointer)
        network = self._layers(found).network

        def build() -> Layers:
            with self._database.connect() as connection:
                _, body = routings.read(connection, id)
            try:
                return Layers(network, complete_routing(network, Routing.model_validate_json(body)))
            except InvalidInputError as error:
                start = f"routing {id!r} does not fit revision {found.revision} of its network"
                faults = (Fault(pointer, f"{start}: {fault.detail}", fault.id) for fault in error.faults)
                raise InvalidInputError(*faults) from None

        return Resolved(self._cache.get((found.digest, id), build), found.id, found.revision, routing_id=id)


def _inline(network: Network | None) -> Resolved:
    if network is None:
        raise InvalidInputError(Fault("/network_id", "give `network_id`, or the network itself in `network`"))
    try:
        return Resolved(Layers(complete_network(network)[0]))
    except InvalidInputError as error:
        raise error.under("/network") from None


def _faults(request: SolveRequest, *given: GivenRouting) -> Iterator[Fault]:
    for field, id, routing in given:
        if id is not None and routing is not None:
            yield Fault(f"/{field}", f"give `{field}_id` or `{field}`, not both")
    if request.network is None:
        return
    if request.network_id is not None:
        yield Fault("/network", "give `network_id` or `network`, not both")
    elif request.network_revision is not None:
        yield Fault("/network_revision", "`network_revision` goes with `network_id`, not with an inline `network`")
    else:
        for field, id, _ in given:
            if id is not None:
                yield Fault(f"/{field}_id", f"a stored routing goes with its stored network; give `{field}` inline", id)
