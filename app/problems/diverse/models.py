"""The request and result of diverse-services."""

from itertools import combinations
from typing import Literal

from pydantic import Field

from app.model.base import Count, Id, Model, added
from app.model.paths import Metric, Path, Risk, RiskKind, RoutedDemand, Status
from app.model.service import Demand
from app.model.solving import LayeredRequest, Result
from app.paths.requests import Exclusions, PathLimits, RiskOptions

Objective = Literal["min-sum", "min-max"]


class DemandConstraints(Model):
    """What holds for the path of one demand."""

    via: list[Id] = Field(default_factory=list, max_length=64)
    """Sites (with a routing: routers) that its path passes, in this order."""
    exclude: Exclusions | None = None
    """What its path may not touch, in place of the request's `exclude`."""
    limits: PathLimits | None = None
    """The limits on its path, in place of the request's."""


class DiversePair(Model):
    """Two demands whose paths must be diverse."""

    demands: list[Count] = Field(min_length=2, max_length=2)
    """Their positions in `demands`, from 0."""
    survive: list[RiskKind] | None = None
    """Which kinds of the request's `survive` count between the two. By default all; `fiber` always does."""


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
    constraints: list[DemandConstraints] | None = added(min_length=2, max_length=8)
    """One entry for each of `demands`, in their order."""
    pairs: list[DiversePair] | None = added(min_length=1, max_length=28)
    """Which demands must be diverse from each other. By default every two."""

    def own_constraints(self) -> list[DemandConstraints]:
        return self.constraints or [DemandConstraints()] * len(self.demands)

    def options_with(self, own: DemandConstraints) -> RiskOptions:
        return self if own.exclude is None else self.model_copy(update={"exclude": own.exclude})

    def kinds_by_pair(self) -> dict[tuple[int, int], set[RiskKind]]:
        """Return the kinds of risk that count between two demands, the earlier one first."""
        every = (DiversePair(demands=list(two)) for two in combinations(range(len(self.demands)), 2))
        kinds: dict[tuple[int, int], set[RiskKind]] = {}
        for pair in self.pairs or every:
            own = self.survive if pair.survive is None else pair.survive
            kinds.setdefault((min(pair.demands), max(pair.demands)), {"fiber"}).update(own)
        return kinds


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
