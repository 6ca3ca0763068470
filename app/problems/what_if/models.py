"""The request and result of what-if."""

from typing import Literal

from pydantic import Field

from app.model.base import Model
from app.model.paths import Risk, RiskKind
from app.model.solving import Result
from app.problems.given_services.models import JudgedService, ServicesRequest

MOST_NAMED_ROUTERS = 8

Fate = Literal["unaffected", "switched", "down"]


class WhatIfRequest(ServicesRequest):
    """Find what given failures, or each single failure, do to services and to the logical layer."""

    failures: list[Risk] | None = None
    """Risks that fail together. Without it every single failure is tried."""
    survive: list[RiskKind] = Field(default=["fiber", "srlg"])
    """The kinds of single failure to try. `fiber` always is. They also decide `exposed`, for the services that have no
    `survive` of their own."""
    algorithm: Literal["auto"] = "auto"
    """There is one, and it is exact."""

    @property
    def kinds(self) -> set[RiskKind]:
        """The kinds of risk that matter to the answer."""
        kinds: set[RiskKind] = {"fiber", *self.survive, *(risk.kind for risk in self.failures or ())}
        for service in self.services or ():
            if service.survive is not None:
                kinds.update(service.survive)
            elif service.protection == "shared":
                kinds.add("srlg")
        return kinds


class ServiceAnswer(JudgedService):
    """One service: `fate`, `path` and `exposed` under given failures, `fatal_risks` and `finding` in a sweep."""

    fate: Fate | None = None
    """`unaffected` on its first path, `switched` to another, or `down`. In a sweep it is null, or `down` for a service
    that is so before anything fails."""
    path: int | None = None
    """The index of the path that carries it. Null if it is down."""
    exposed: bool | None = None
    """Whether it has lost its protection: it is up, but one more failure would take it down, where before none would.
    That failure is of a kind in its `survive`, and not one of its own two ends."""
    fatal_risks: list[Risk] | None = None
    """The single failures that take it down, its own two ends aside."""
    finding: str | None = None
    """The same in words. Under given failures: why a path is broken, or that its shared protection is taken."""


class CustomerImpact(Model):
    """The services of one customer."""

    customer: str | None
    """Null for the services that have none."""
    services: int
    """How many there are."""
    summary: dict[str, int]
    """As the result's `summary`, for these services."""
    exposed: int | None
    """How many of them are `exposed`. Null in a sweep."""


class FailureEffect(Model):
    """What one failure does. The figures are those that naming it in `failures` gives."""

    risk: Risk
    """What fails."""
    services_down: int
    """How many services it takes down. Those that are down before it are not counted."""
    services_ending_here: int
    """Those of `services_down` that end at the failed site, which no protection can save."""
    services_switched: int
    """How many it moves to another path."""
    services_exposed: int | None = None
    """How many lose a path to it, and are `exposed`. Naming it in `failures` also finds those that keep both paths but
    lose their shared protection to another service."""
    customers_down: int | None = None
    """How many customers have a service among `services_down`."""
    lightpaths_lost: int
    """How many lightpaths it takes down."""
    splits_routers: bool
    """Whether it parts working routers that were connected."""
    router_group_count: int
    """How many groups of routers that reach each other are left."""
    routers_cut_off: int
    """How many working routers are outside the largest group."""
    first_cut_off: list[str]
    """Up to eight of them."""


class WhatIfResult(Result):
    """The fields that do not apply, to given failures or to a sweep, are null."""

    complete: bool
    """False if the time limit left some services or failures out. What is listed is exact all the same."""
    summary: dict[str, int]
    """How many services are `unaffected`, `switched` and `down`; in a sweep, `protected` and `at_risk`."""
    services: list[ServiceAnswer]
    """In request order."""
    without_paths: list[str]
    """The services, or the job's demands, that have no path to judge. They are in no other list or count."""
    failures: list[FailureEffect] | None = None
    """In a sweep: every single failure, worst first."""
    exposed: int | None = None
    """How many services are `exposed`."""
    customers: list[CustomerImpact] = Field(default_factory=list)
    """The services summed by customer, the worst hit first. Empty if no service has a customer."""
    warnings: list[str] = Field(default_factory=list)
    """Names the stored services that have a broken path."""
    fibers_lost: list[str] | None = None
    """The fibers that the given failures take down."""
    lightpaths_lost: list[str] | None = None
    """The lightpaths that go down with them."""
    routers_lost: list[str] | None = None
    """The routers at failed sites. They are in no group."""
    router_groups: list[list[str]] | None = None
    """The routers that can still reach each other, largest group first. Empty without a routing."""
