"""What the requests of reroute and augment have in common, and their result."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from app.crosslayer.risks import CutOptions
from app.graph.layers import Layers
from app.model.base import Amount, Model, NotBoolean
from app.model.faults import Fault
from app.model.paths import Risk, Status
from app.model.solving import LayeredRequest, RoutingResult
from app.paths.requests import metric_faults

DEFAULT_K = 100


class ImproveRequest(CutOptions, LayeredRequest):
    """What reroute and augment both take. They need a routing, and respect `wavelengths`."""

    algorithm: Literal["auto", "k-shortest", "ilp"] = "auto"
    """`k-shortest` and `ilp` repeat the best single step. `auto` goes on from where `k-shortest` stops."""
    k: Annotated[int, Field(ge=1, le=10_000), NotBoolean] = DEFAULT_K
    """For `k-shortest`: the routes tried for each lightpath."""
    max_length_km: Amount | None = None
    """The limit on each new route."""


class Figure(Model):
    """How few risks can split the routers, and in how many ways. A larger size is better, then a smaller count."""

    model_config = ConfigDict(frozen=True)

    min_cut_size: int
    min_cut_count: int

    @property
    def rank(self) -> tuple[int, int]:
        """Sorts the best first."""
        return -self.min_cut_size, self.min_cut_count


class Step(Figure):
    """One lightpath to move or add, and the figure once that is done."""

    action: Literal["move", "add"]
    lightpath: str
    source: str
    target: str
    fibers: list[str]
    old_fibers: list[str] | None
    length_km: float | None


class SpanningTree(Model):
    """The fewest risks whose survival keeps the routers connected."""

    size_before: int | None
    """Null if it was not proven in time."""
    fibers: list[str]
    """Under the new routing."""
    other_risks: list[Risk] = Field(default_factory=list)
    """Their SRLGs and sites, where those count. The tree's size is that of both lists."""


class ImproveResult(RoutingResult):
    """The new routing, and the steps that lead to it."""

    status: Status
    objective_value: int | None
    """The min cuts that remain. With `regime: high`, the size of the spanning tree."""
    bound: int | None
    """A proven lower bound on the objective; null while a larger cut size is not ruled out."""
    reason: str | None = None
    """Why the status is `infeasible`."""
    before: Figure | None
    """Null only if the time ran out before the cuts were counted; likewise `after` and `floor`."""
    after: Figure | None
    floor: Figure | None
    """No routing beats this."""
    steps: list[Step]
    """In an order that can be carried out."""
    spanning_tree: SpanningTree | None = None
    """With `regime: high`."""
    fatal_risks: list[Risk] | None = None
    """The single fibers and SRLGs that split the routers of the new routing, whatever `survive` says."""
    warnings: list[str]


def request_faults(request: ImproveRequest, layers: Layers) -> Iterator[Fault]:
    if layers.routing is None:
        yield Fault("/routing_id", "give `routing_id`, or the routing itself in `routing`")
    elif request.max_length_km is not None:
        yield from metric_faults(layers, "length", "max_length_km")
