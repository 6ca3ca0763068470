"""What every problem has in common, and what the service needs to know of one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from pydantic import Field

from app.graph.budget import Budget
from app.graph.layers import Layers
from app.model.base import Id, Model, NotBoolean, PositiveCount
from app.model.network import Network
from app.model.routing import Routing


class SolveRequest(Model):
    """The fields of every solve request. Each problem adds its own `algorithm`."""

    network_id: Id | None = None
    """A stored network. Give this or `network`."""
    network_revision: PositiveCount | None = None
    """By default the newest."""
    network: Network | None = None
    """A network for this call only."""
    time_limit_s: Annotated[float, Field(gt=0, le=3600), NotBoolean] = 60
    """A ceiling, not a duration. At the limit the best answer so far is returned."""
    seed: Annotated[int, Field(ge=0, lt=2**63), NotBoolean] = 0
    """The same request gives the same answer, unless the time limit cut it short."""
    store: bool = True
    """With false, an answer given within the request is not recorded."""


class LayeredRequest(SolveRequest):
    """A request for a problem that has a logical layer."""

    routing_id: Id | None = None
    """A stored routing. Give this or `routing`."""
    routing: Routing | None = None
    """A routing for this call only."""


class PairedRequest(LayeredRequest):
    """A request for a problem that takes two routings of one network."""

    other_routing_id: Id | None = None
    """A second stored routing. Give this or `other_routing`."""
    other_routing: Routing | None = None
    """A second routing for this call only."""


class Result(Model):
    """The fields of every result."""

    algorithm: str
    elapsed_ms: float = 0
    """Solving and checking, without the time spent in the queue."""


class RoutingResult(Result):
    """A result that holds a new routing. The service stores that along with the job."""

    routing: Routing
    routing_id: str | None = None
    """The stored copy of `routing`. Null unless the network is a stored one and the job is recorded."""


class WrongAnswerError(Exception):
    """A solver's answer failed its independent check. The job fails rather than return it."""


def require(condition: object, message: str) -> None:
    """State what a `check` insists on."""
    if not condition:
        raise WrongAnswerError(message)


RequestT = TypeVar("RequestT", bound=SolveRequest)
ResultT = TypeVar("ResultT", bound=Result)


@dataclass(frozen=True)
class Problem(Generic[RequestT, ResultT]):
    """One operation under `/v1/solve`.

    The functions take the network and routing from `Layers`, never from the request's own fields.
    """

    name: str
    summary: str
    description: str
    request_type: type[RequestT]
    result_type: type[ResultT]
    examples: Mapping[str, Mapping[str, Any]]
    """Request bodies by title. Each has its network inline and succeeds on an empty service."""
    validate: Callable[[RequestT, Layers], object]
    """Raises `InvalidInputError`. It runs before anything is stored or queued."""
    is_program: Callable[[RequestT], bool]
    """Whether the request asks for HiGHS, and so goes straight to the queue."""
    solve: Callable[[RequestT, Layers, Budget], ResultT]
    """May raise `NeedsWorkerError` where the budget allows no programs."""
    check: Callable[[RequestT, Layers, ResultT], None]
    """Raises `WrongAnswerError`. It shares no code with `solve`."""
    warm: Callable[[], None]
    """Compiles, or loads from the cache, every kernel that `solve` may call. It runs no program."""

    def answer(self, request: RequestT, layers: Layers, budget: Budget) -> ResultT:
        """Solve a validated request and check the result. No answer leaves by another way."""
        result = self.solve(request, layers, budget)
        self.check(request, layers, result)
        result.elapsed_ms = round(budget.elapsed_s * 1000, 3)
        return result
