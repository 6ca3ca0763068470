"""The request and result of repair."""

from typing import Literal

from app.model.base import Model, added
from app.model.paths import Metric
from app.model.service import LiveService, ServicePath
from app.model.solving import Result
from app.spectrum.channels import PlacedPath
from app.spectrum.reasons import Cause
from app.spectrum.requests import SpectrumRequest

Role = Literal["working", "protection"]
ROLES: tuple[Role, Role] = "working", "protection"


_NO_FIBER = ""


def real_paths(service: LiveService) -> list[ServicePath]:
    """Undo `RepairRequest.as_wanted`."""
    return [path for path in service.paths if path.fibers != [_NO_FIBER]]


class RepairRequest(SpectrumRequest):
    """Find new paths for the services that are `at-risk` or `broken`, or that touch `exclude`."""

    protect: bool = added(False)
    """Also give each `unprotected` service a dedicated protection path."""
    algorithm: Literal["auto", "ilp"] = "auto"
    """Both are exact where the services to mend are few."""

    def as_wanted(self, service: LiveService) -> LiveService:
        """A service that is to be protected counts as one whose protection path has been lost."""
        if not self.protect or len(service.paths) > 1:
            return service
        lost = ServicePath.model_construct(fibers=[_NO_FIBER], slot=None if service.paths[0].slot is None else 0)
        return service.model_copy(update={"protection": "dedicated", "paths": [*service.paths, lost]})


class ServiceMove(Model):
    """New paths for one service."""

    id: str
    """The service's."""
    customer: str | None
    """Whose circuit it is."""
    finding: str
    """What is wrong with it now."""
    moved: list[Role]
    """The paths that change their route or slot. Moving the working path interrupts the traffic for a moment."""
    old_paths: list[ServicePath]
    """The routes and slots that it has now."""
    paths: list[PlacedPath]
    """Both paths as they are to be, also one that stays."""
    make_before_break: bool
    """Whether the new paths can be set up while the old ones still stand, once the moves before it are done."""
    release_first: list[str]
    """Services further down the list whose moving paths must be released early, because they wait for each other."""


class UnrepairedService(Model):
    """A service that stays as it is."""

    id: str
    """The service's id."""
    customer: str | None
    """Whose circuit it is."""
    finding: str
    """What is wrong with it."""
    cause: Cause
    """`no-route`: it has no routes even on the empty network. `full`: it is proven that there is no room for it, or for
    one repair more. `not-found`: no room was found, but there may be."""
    reason: str
    """The cause in words."""
    full_fibers: list[str]
    """The full fibers that are in its way."""


class RepairResult(Result):
    """A plan. It changes nothing until its job is sent to `POST /v1/networks/{id}/services`."""

    metric: Metric
    """What paths were measured by: length in km, latency in ms, cost or hops."""
    status: Literal["optimal", "feasible"]
    """`optimal` only when it is proven that no plan mends more, or as many with fewer moves or less capacity."""
    affected: int
    """How many services need a repair."""
    working_moves: int
    """How many working paths move."""
    path_moves: int
    """How many paths move in all."""
    added_capacity: float
    """The change of load × `metric`, summed over the fibers. It may be negative."""
    moves: list[ServiceMove]
    """In an order that can be carried out."""
    mended_in_place: list[str]
    """The services that are sound again without a move of their own."""
    unrepaired: list[UnrepairedService]
    """The affected services that get no new paths, each with the reason."""
    warnings: list[str]
    """What was assumed, left out or looks unintended."""
