"""The request and result of provision."""

from typing import Annotated, Literal

from pydantic import Field

from app.circuits.channels import PlacedPath
from app.circuits.circuit import Circuit
from app.circuits.demands import waiting
from app.graph.layers import Layers
from app.model.base import NotBoolean, added
from app.model.paths import Metric
from app.model.service import Demand, ServiceDemand, ServiceTerms
from app.model.solving import Result
from app.spectrum.reasons import Cause
from app.spectrum.requests import SpectrumRequest
from app.spectrum.task import Objective


class ProvisionRequest(ServiceTerms, SpectrumRequest):
    """Place demands. `protection`, `width`, `survive` and the limits are for those that lack their own."""

    demands: list[ServiceDemand] | None = Field(default=None, min_length=1)
    """By default the network's own, as far as they are not in service yet. One with `paths` keeps their routes."""
    objective: Objective = "capacity"
    """After blocking as few demands as possible. `capacity`: the least added load × `metric`, summed over the fibers.
    `spectrum`: the lowest highest slot of the new paths, + 1."""
    continuity: bool = True
    """With false, paths get no slots, and `spectrum` is the highest load of any fiber."""
    algorithm: Literal["auto", "ilp", "first-fit"] = "auto"
    """`first-fit` is a baseline: each demand in turn takes the first of its `k` shortest routes that has room."""
    k: Annotated[int, Field(ge=1, le=100), NotBoolean] = 5
    """For `first-fit`: how many routes to try, and for each how many protection routes."""


class ProvisionAnswer(ServiceTerms, Demand):
    """What became of one demand, with the terms that it was placed on. Without an id, it gets one when it is stored."""

    customer: str | None
    """Whose circuit it is."""
    labels: dict[str, str] | None = added()
    """The demand's own labels, unchanged."""
    target_availability: float | None = added()
    """The share of time that it is promised to be up, such as 0.9999."""
    status: Literal["served", "blocked"]
    """`served` has paths and slots, and `blocked` has none."""
    paths: list[PlacedPath]
    """The working path, then any protection path. None for a blocked demand."""
    cause: Cause | None
    """For a blocked demand. `no-route`: it has no routes even on the empty network. `full`: it is proven that there is
    no room for it, or for one demand more. `not-found`: no room was found, but there may be."""
    reason: str | None
    """The cause in words."""
    full_fibers: list[str]
    """The full fibers that are in its way."""


class ProvisionResult(Result):
    """A plan. It reserves nothing until its job is sent to `POST /v1/networks/{id}/services`."""

    metric: Metric
    """What paths were measured by: length in km, latency in ms, cost or hops."""
    objective: Objective
    """What was minimised, after the number of blocked demands."""
    status: Literal["optimal", "feasible"]
    """`optimal` only when both `blocked` and `objective_value` are proven to be the least."""
    blocked: int
    """How many demands are blocked."""
    blocked_bound: int
    """It is proven that no plan blocks fewer."""
    objective_value: float
    """For `capacity`, the added slots × `metric`, summed over the fibers. For `spectrum`, the highest slot of the new
    paths, + 1."""
    bound: float
    """It is proven that no plan which blocks as few demands has a lower objective."""
    demands: list[ProvisionAnswer]
    """In request order."""
    warnings: list[str]
    """What was assumed, left out or looks unintended."""


def asked_demands(request: ProvisionRequest, layers: Layers) -> list[Circuit]:
    """Return the demands to place. Any paths that they have are routes only, without slots."""
    asked = request.demands or waiting(layers.network.demands, request.existing.circuits)
    demands = (Circuit.of(demand, request) for demand in asked)
    return [demand.over((path.fibers, None) for path in demand.paths) if demand.paths else demand for demand in demands]
