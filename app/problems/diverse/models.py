"""The request and result of diverse-services."""

from typing import Literal

from pydantic import Field

from app.model.base import Model
from app.model.paths import Metric, Path, Risk, RoutedDemand, Status
from app.model.service import Demand
from app.model.solving import LayeredRequest, Result
from app.paths.requests import PathLimits, RiskOptions

Objective = Literal["min-sum", "min-max"]


class DiverseRequest(PathLimits, RiskOptions, LayeredRequest):
    """Find one path for each demand, such that no two paths share a risk."""

    demands: list[Demand] = Field(min_length=2, max_length=8)
    """Their ends may differ. A site where two demands both end is no risk between those two."""
    objective: Objective = "min-sum"
    """The total of the paths, or the longest."""
    relax: bool = False
    """Share as few risks as possible, then the objective."""
    algorithm: Literal["auto", "ilp"] = "auto"
    """Both are exact."""


class DiverseAnswer(Model):
    """The path of one demand."""

    id: str | None
    """The demand's id, if it has one."""
    source: str
    """The site or router at which it starts."""
    target: str
    """The site or router at which it ends."""
    paths: list[Path]
    """One path, or none if the demands together have no answer."""


class DiverseResult(Result):
    """A path for each demand, in request order."""

    metric: Metric
    """What paths were measured by: length in km, latency in ms, cost or hops."""
    objective: Objective
    """What was minimised: the paths' total, or the longest."""
    status: Status
    """`optimal` is proven best, `feasible` valid but not proven best, `infeasible` proven impossible, and `unknown`
    none of these."""
    objective_value: float | None
    """That total or longest path, in the unit of `metric`. Null without paths."""
    bound: float | None
    """A proven lower bound on the objective. With `relax`, null until the fewest shared risks are proven."""
    shared_risks: list[Risk]
    """The risks that two or more paths have. Empty unless `relax` is set."""
    demands: list[DiverseAnswer]
    """One answer for each demand, in the request's order."""
    reason: str | None
    """Why there are no paths."""
    blocking_risks: list[Risk]
    """For an infeasible group, the failures that two of its demands cannot avoid."""
    method: Literal["search", "ilp"]
    """What settled the answer."""
    warnings: list[str] = Field(default_factory=list)
    """Such as that the paths together need more `wavelengths` than a fiber has."""


def routed(request: DiverseRequest, result: DiverseResult) -> list[RoutedDemand]:
    """The demands are solved together, and so have one status."""
    status, reason = result.status, result.reason
    return [
        RoutedDemand(i, d.id, d.source, d.target, status, reason, d.paths, counted=request.survive, together=True)
        for i, d in enumerate(result.demands, 1)
    ]
