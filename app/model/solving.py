"""What every solve request and every result has."""

from typing import Annotated, NamedTuple, Self

from pydantic import Field

from app.model.base import Id, Model, NotBoolean, PositiveCount
from app.model.network import Network
from app.model.routing import Routing


class GivenRouting(NamedTuple):
    """A routing as a request gives it: by the id in `{field}_id`, or whole in `field`."""

    field: str
    id: str | None = None
    routing: Routing | None = None


class SolveRequest(Model):
    """The fields of every solve request. Each problem adds its own `algorithm`."""

    network_id: Id | None = None
    """A stored network. Give this or `network`."""
    network_revision: PositiveCount | None = None
    """By default the newest."""
    network: Network | None = None
    """A network for this call only."""
    time_limit_s: Annotated[float, Field(gt=0, le=3600), NotBoolean] = 60
    """In seconds: a ceiling, not a duration. At the limit the best answer so far is returned."""
    seed: Annotated[int, Field(ge=0, lt=2**63), NotBoolean] = 0
    """The same request gives the same answer, unless the time limit cut it short."""
    store: bool = True
    """With false, an answer given within the request is not recorded."""

    def routings(self) -> tuple[GivenRouting, GivenRouting]:
        return GivenRouting("routing"), GivenRouting("other_routing")

    def standing_alone(self) -> Self:
        """Return it with any stored services that it has been given written into its own fields."""
        return self


class LayeredRequest(SolveRequest):
    """A request for a problem that has a logical layer."""

    routing_id: Id | None = None
    """A stored routing. Give this or `routing`."""
    routing: Routing | None = None
    """A routing for this call only."""

    def routings(self) -> tuple[GivenRouting, GivenRouting]:
        return GivenRouting("routing", self.routing_id, self.routing), GivenRouting("other_routing")


class PairedRequest(LayeredRequest):
    """A request for a problem that takes two routings of one network."""

    other_routing_id: Id | None = None
    """A second stored routing. Give this or `other_routing`."""
    other_routing: Routing | None = None
    """A second routing for this call only."""

    def routings(self) -> tuple[GivenRouting, GivenRouting]:
        return super().routings()[0], GivenRouting("other_routing", self.other_routing_id, self.other_routing)


class Result(Model):
    """The fields of every result."""

    algorithm: str
    """The algorithm that gave the answer."""
    elapsed_ms: float = 0
    """The ms spent solving and checking, without the time in the queue."""

    def as_json(self) -> bytes:
        return self.__pydantic_serializer__.to_json(self, by_alias=True)


class RoutingResult(Result):
    """A result that holds a new routing. The service stores that along with the job."""

    routing: Routing
    """The new routing, with every route filled in."""
    routing_id: str | None = None
    """The stored copy of `routing`. Null unless the network is a stored one and the job is recorded."""
