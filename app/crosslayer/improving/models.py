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
    """The greatest length of each new route, in km."""


class Figure(Model):
    """How few risks can split the routers, and in how many ways. A larger size is better, then a smaller count."""

    model_config = ConfigDict(frozen=True)

    min_cut_size: int
    """The fewest risks whose joint failure disconnects the routers."""
    min_cut_count: int
    """How many sets of that size do so."""

    @property
    def rank(self) -> tuple[int, int]:
        """Sorts the best first."""
        return -self.min_cut_size, self.min_cut_count


class Step(Figure):
    """One lightpath to move or add, and the figure once that is done."""

    action: Literal["move", "add"]
    """`move` gives a lightpath another route, and `add` sets up a new one."""
    lightpath: str
    """The lightpath's id."""
    source: str
    """The router at which it starts."""
    target: str
    """The router at which it ends."""
    fibers: list[str]
    """Its new route, as fiber ids from source to target."""
    old_fibers: list[str] | None
    """Its route before the move. Null for a new lightpath."""
    length_km: float | None
    """The new route's length in km. Null where a fiber has none."""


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
    """`optimal` is proven best, `feasible` valid but not proven best, `infeasible` proven impossible, and `unknown`
    none of these."""
    objective_value: int | None
    """The min cuts that remain. With `regime: high`, the size of the spanning tree."""
    bound: int | None
    """A proven lower bound on the objective; null while a larger cut size is not ruled out."""
    reason: str | None = None
    """Why the status is `infeasible`."""
    before: Figure | None
    """Null only if the time ran out before the cuts were counted; likewise `after` and `floor`."""
    after: Figure | None
    """The min cuts of the new routing."""
    floor: Figure | None
    """No routing beats this."""
    steps: list[Step]
    """In an order that can be carried out."""
    spanning_tree: SpanningTree | None = None
    """With `regime: high`."""
    fatal_risks: list[Risk] | None = None
    """The single fibers and SRLGs that split the routers of the new routing, whatever `survive` says."""
    warnings: list[str]
    """What was assumed, left out or looks unintended."""


def request_faults(request: ImproveRequest, layers: Layers) -> Iterator[Fault]:
    if layers.routing is None:
        yield Fault("/routing_id", "give `routing_id`, or the routing itself in `routing`")
    elif request.max_length_km is not None:
        yield from metric_faults(layers, "length", "max_length_km")
