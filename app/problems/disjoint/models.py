"""The request and result of disjoint-paths."""

from typing import Annotated, Literal

from pydantic import Field, WithJsonSchema

from app.model.base import Amount, Id, Model, NotBoolean, Probability, added
from app.model.network import Distance, Position
from app.model.paths import Metric, Risk, Status
from app.model.service import Demand
from app.model.solving import Result
from app.paths.failover import SurvivableSet
from app.paths.requests import DemandAnswer, PathLimits, PathRequest
from app.paths.rules import Objective

Algorithm = Literal["auto", "ilp", "suurballe", "remove-and-find", "wsrlg", "wsrlg-ed"]
# As a `const`, generated clients would refuse the numbers beside it.
_Max = Annotated[Literal["max"], WithJsonSchema({"type": "string", "enum": ["max"]})]


class DisjointDemand(Demand):
    """Two sites to connect by disjoint paths."""

    via: list[Id] = Field(default_factory=list, max_length=64)
    """Sites (with a routing: routers) that one of the paths passes, in this order."""


class DisjointRequest(PathLimits, PathRequest):
    """Find paths that share no risk."""

    demands: list[DisjointDemand] | None = Field(default=None, min_length=1)
    """By default the network's own."""
    paths: Annotated[int, Field(ge=1, le=16), NotBoolean] | _Max = 2
    """How many. With `max`: as many as exist, then the objective."""
    objective: Objective = "min-sum"
    """`min-max`: the longest path. `min-min`: the shortest, then the rest. `weighted`: (1 − p) shortest + p longest."""
    primary_failure_probability: Probability | None = None
    """The p of the `weighted` objective."""
    algorithm: Algorithm = "auto"
    """`auto` and `ilp` are exact."""
    max_latency_difference_ms: Amount | None = None
    """The most by which two paths' latencies may differ, in ms, for hitless switching."""
    min_separation_km: Distance | None = added()
    """The least distance in km between any two paths, along the fibers' routes, outside `end_radius_km` of the ends."""
    end_radius_km: Distance | None = added()
    """How many km from each of the demand's ends the paths may be close. By default `min_separation_km`."""
    relax: bool = False
    """The fewest risks on every path, then the fewest shared ones, then the objective. The paths may coincide."""
    bisection_tolerance: Annotated[float, Field(ge=1e-6, le=0.5), NotBoolean] = 0.01
    """For `wsrlg` and `wsrlg-ed`: how finely the SRLG weight α is searched."""
    design_points: Annotated[int, Field(ge=1, le=1000), NotBoolean] = 20
    """For `wsrlg-ed`: how many weightings of the SRLGs are tried besides that of `wsrlg`."""

    @property
    def has_first_pass(self) -> bool:
        """Whether one compiled pass can settle all the easy demands."""
        return self.algorithm == "auto" and self.paths != "max" and self.min_separation_km is None


class ClosestApproach(Model):
    """Where two paths come closest, outside `end_radius_km` of their ends."""

    fibers: list[str]
    """One of each path."""
    positions: list[Position]
    """`[lon, lat]` on each of the two."""


class DisjointAnswer(DemandAnswer):
    """The disjoint paths of one demand."""

    shared_risks: list[Risk]
    """The risks that two or more paths have. Empty unless `relax` is set."""
    alternative: SurvivableSet | None
    """For an infeasible demand: paths that may overlap, yet survive every single failure, where there are such."""
    method: str
    """What settled the answer: `flow`, `search`, `ilp`, or the heuristic's name."""
    separation_km: float | None = added()
    """With `min_separation_km`: how close two paths come, in km. Absent where no two leave the ends' radius."""
    closest: ClosestApproach | None = added()
    """Where that is."""


class DisjointResult(Result):
    """One answer per demand, in request order."""

    metric: Metric
    """What paths were measured by: length in km, latency in ms, cost or hops."""
    objective: Objective
    """What was minimised: the paths' total, the longest, the shortest, or a weighted sum."""
    summary: dict[Status, int]
    """How many demands have each status."""
    demands: list[DisjointAnswer]
    """One answer for each demand, in the request's order."""
    warnings: list[str] = Field(default_factory=list)
    """Such as that the paths together need more `wavelengths` than a fiber has."""
