"""The request and result of survivable-paths."""

from typing import Annotated, Literal

from pydantic import Field

from app.model.base import Id, NotBoolean, PositiveCount
from app.model.paths import Metric, Status
from app.model.service import Demand
from app.model.solving import Result
from app.paths.failover import Failover
from app.paths.requests import DemandAnswer, PathRequest

Objective = Literal["paths", "fibers"]
Algorithm = Literal[
    "auto",
    "exhaustive",
    "ilp-path",
    "ilp-link",
    "ilp-cut",
    "greedy",
    "acg",
    "nacg",
    "rsg",
    "randomized-rounding",
    "epsilon-net",
]

_FOR_BOTH: tuple[Algorithm, ...] = (
    "auto",
    "exhaustive",
    "ilp-path",
    "ilp-link",
    "rsg",
    "randomized-rounding",
    "epsilon-net",
)
ALGORITHMS: dict[Objective, tuple[Algorithm, ...]] = {
    "paths": (*_FOR_BOTH, "greedy"),
    "fibers": (*_FOR_BOTH, "ilp-cut", "acg", "nacg"),
}
PROGRAMS: tuple[Algorithm, ...] = ("ilp-path", "ilp-link", "ilp-cut", "randomized-rounding")


class SurvivableDemand(Demand):
    """Two sites to connect by a survivable set of paths."""

    candidates: list[list[Id]] | None = Field(default=None, min_length=1, max_length=100_000)
    """Choose among these paths only, each a list of link ids from source to target."""


class SurvivableRequest(PathRequest):
    """Find paths, not necessarily disjoint, of which at least one survives any single failure."""

    demands: list[SurvivableDemand] | None = Field(default=None, min_length=1)
    """By default the network's own."""
    objective: Objective = "paths"
    """The fewest paths, or the fewest distinct fibers."""
    algorithm: Algorithm = "auto"
    """Exact: `auto`, `exhaustive` and the `ilp-` ones. `greedy` is for paths; `ilp-cut`, `acg`, `nacg` for fibers."""
    max_fibers_per_path: PositiveCount | None = None
    """Distinct fibers on one path."""
    confidence: Annotated[float, Field(gt=0, lt=1), NotBoolean] = 0.99
    """For `randomized-rounding`: the chance that its planned rounds suffice. If they do not, it goes on."""


class SurvivableAnswer(DemandAnswer):
    """The survivable set of one demand."""

    failover: list[Failover]
    """For every risk of the first path, a path that survives it."""
    fibers_used: int | None
    """The distinct fibers under all the paths."""


class SurvivableResult(Result):
    """One answer per demand, in request order."""

    metric: Metric
    """What orders the paths."""
    objective: Objective
    """What was minimised: the number of paths, or of distinct fibers under them."""
    summary: dict[Status, int]
    """How many demands have each status."""
    demands: list[SurvivableAnswer]
    """One answer for each demand, in the request's order."""
    warnings: list[str] = Field(default_factory=list)
    """Such as that the paths together need more `wavelengths` than a fiber has."""
