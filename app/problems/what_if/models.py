"""The request and result of what-if."""

from typing import Annotated, Literal

from pydantic import Field

from app.model.base import MAX_ID_LENGTH, Id, Model
from app.model.paths import Risk, RiskKind
from app.model.solving import LayeredRequest, Result

MOST_NAMED_ROUTERS = 8

Fate = Literal["unaffected", "switched", "down"]
Layer = Literal["fiber", "logical"]
# `Id` calls into Python twice for each value, and a request may have a million of these. Each is looked up anyway.
LinkId = Annotated[str, Field(max_length=MAX_ID_LENGTH, coerce_numbers_to_str=True)]


class Service(Model):
    """A live service. It is carried by the first of its paths that works."""

    id: Id
    paths: list[Annotated[list[LinkId], Field(min_length=1)]]
    """Each a list of link ids in order, all between the same two ends. The working path comes first."""
    source: Id | None = None
    """By default taken from the paths; likewise `target`."""
    target: Id | None = None
    layer: Layer | None = None
    """Whether the links are fibers or lightpaths. Needed only for fibers beside a routing that reuses fiber ids."""


class WhatIfRequest(LayeredRequest):
    """Find what given failures, or each single failure, do to services and to the logical layer."""

    services: list[Service] | None = Field(default=None, min_length=1)
    job_id: Id | None = None
    """An earlier answer with paths, in place of `services`. It implies the network, its revision and the routing."""
    failures: list[Risk] | None = None
    """Risks that fail together. Without it every single failure is tried."""
    survive: list[RiskKind] = Field(default=["fiber", "srlg"])
    """The kinds of single failure to try. `fiber` always is. It has no bearing on `failures`."""
    algorithm: Literal["auto"] = "auto"

    @property
    def kinds(self) -> set[RiskKind]:
        """The kinds of risk that matter to the answer."""
        return {"fiber", *(self.survive if self.failures is None else (risk.kind for risk in self.failures))}


class ServiceAnswer(Model):
    """One service: `fate` and `path` under given failures, `fatal_risks` and `finding` in a sweep."""

    id: str
    source: str
    target: str
    layer: Layer
    fate: Fate | None = None
    path: int | None = None
    """The index of the path that carries it. Null if it is down."""
    fatal_risks: list[Risk] | None = None
    """The single failures that take all its paths down, its own two ends aside."""
    finding: str | None = None
    """The same in words."""


class FailureEffect(Model):
    """What one failure does. The figures are those that naming it in `failures` gives."""

    risk: Risk
    services_down: int
    services_ending_here: int
    """Those of `services_down` that end at the failed site, which no protection can save."""
    services_switched: int
    lightpaths_lost: int
    splits_routers: bool
    """Whether it parts working routers that were connected."""
    router_group_count: int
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
    fibers_lost: list[str] | None = None
    lightpaths_lost: list[str] | None = None
    routers_lost: list[str] | None = None
    """The routers at failed sites. They are in no group."""
    router_groups: list[list[str]] | None = None
    """The routers that can still reach each other, largest group first. Empty without a routing."""
