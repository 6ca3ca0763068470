"""The request and result of design."""

from typing import Literal

from pydantic import Field

from app.model.base import Id, Model
from app.model.paths import Metric, Path, Risk, RiskKind, RoutedDemand, Status
from app.model.solving import Result, SolveRequest
from app.paths.requests import RiskOptions

Method = Literal["heuristic", "ilp", "branch-and-price"]


class DesignDemand(Model):
    """A protected IP route: two router sequences with the same ends and nothing else in common."""

    id: Id | None = None
    """Your name for it, which the answer repeats."""
    working: list[Id] = Field(min_length=2)
    """The sites of the routers that the working path passes, from end to end."""
    protection: list[Id] = Field(min_length=2)
    """The sites of the routers that the protection path passes, between the same ends."""


class DesignRequest(RiskOptions, SolveRequest):
    """Choose the cheapest fibers on which each demand has two site-disjoint paths through its routers."""

    survive: list[RiskKind] = Field(default=["fiber", "node"])
    """Fibers and sites always count. With `srlg` a demand's two paths also share no SRLG."""
    demands: list[DesignDemand] = Field(min_length=1)
    """The protected routes that the fibers must carry."""
    installed: list[Id] = Field(default_factory=list)
    """Fibers that exist already, and cost nothing."""
    algorithm: Literal["auto", "heuristic", "ilp", "branch-and-price"] = "auto"
    """All but `heuristic` are exact, and queued."""


class DesignAnswer(Model):
    """The paths of one demand."""

    id: str | None
    """The demand's id, if it has one."""
    paths: list[Path]
    """Working, then protection. Empty unless there is a design."""
    reason: str | None
    """Why this demand keeps a design from being found."""


class DesignResult(Result):
    """The fibers to have, and each demand's paths over them."""

    metric: Metric
    """What fibers were priced by: length in km, latency in ms, cost, or 1 each for hops."""
    status: Status
    """`optimal` is proven best, `feasible` valid but not proven best, `infeasible` proven impossible, and `unknown`
    none of these."""
    objective_value: float | None
    """The total metric of `new_fibers`."""
    bound: float | None
    """A proven lower bound on the objective."""
    fibers: list[str]
    """Every fiber that a path uses."""
    new_fibers: list[str]
    """Those that are not `installed`."""
    demands: list[DesignAnswer]
    """One answer for each demand, in the request's order."""
    reason: str | None
    """Why there is no design."""
    blocking_risks: list[Risk]
    """The failures that alone part the ends of the first impossible demand."""
    method: Method
    """The last method that ran."""
    root_bound: float | None = None
    """From branch-and-price: the bound before branching."""
    columns: int | None = None
    """From branch-and-price: the paths generated."""
    nodes: int | None = None
    """From branch-and-price: the nodes of its tree that were solved."""


def routed(request: DesignRequest, result: DesignResult) -> list[RoutedDemand]:
    """The demands are solved together, and so have one status."""
    return [
        RoutedDemand(
            i,
            a.id,
            d.working[0],
            d.working[-1],
            result.status,
            a.reason or result.reason,
            a.paths,
            (d.working, d.protection),
        )
        for i, (d, a) in enumerate(zip(request.demands, result.demands, strict=True), 1)
    ]
