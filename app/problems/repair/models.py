"""The request and result of repair."""

from typing import Literal

from app.circuits.channels import PlacedPath
from app.circuits.circuit import Circuit, Path, Role
from app.model.base import Model, added
from app.model.paths import Metric
from app.model.service import ServicePath
from app.model.solving import Result
from app.spectrum.reasons import Cause
from app.spectrum.requests import SpectrumRequest

_NO_FIBER = ("",)


def real_paths(circuit: Circuit) -> list[ServicePath]:
    """Return a circuit's paths without the one that `RepairRequest.as_wanted` has made up."""
    return [path.as_model() for path in circuit.paths if path.fibers != _NO_FIBER]


class RepairRequest(SpectrumRequest):
    """Find new paths for the services that are `at-risk` or `broken`, or that touch `exclude`."""

    protect: bool = added(False)
    """Also give each `unprotected` service a dedicated protection path."""
    algorithm: Literal["auto", "ilp"] = "auto"
    """Both are exact where the services to mend are few."""

    def as_wanted(self, circuit: Circuit) -> Circuit:
        """Return a circuit that is to be protected as one whose protection path has been lost."""
        if not self.protect or len(circuit.paths) > 1:
            return circuit
        lost = Path.over(_NO_FIBER, None if circuit.paths[0].slot is None else 0, circuit.width)
        return circuit._replace(protection="dedicated", paths=(*circuit.paths, lost))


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
