"""The request fields that the path problems share, and their validation."""

from collections.abc import Container, Iterator, Sequence
from itertools import combinations, permutations
from typing import Annotated, Literal, NamedTuple, TypeVar

from pydantic import Field

from app.graph.kernel import Ints
from app.graph.layers import Layers
from app.graph.risk_graph import RiskGraph, fiber_measure
from app.model.base import Amount, Id, Model, NotBoolean
from app.model.faults import Fault, listing, repeated_ids
from app.model.limits import RequestSize
from app.model.network import end_faults
from app.model.paths import Metric, Path, Risk, RiskKind, RoutedDemand, Status
from app.model.service import Demand
from app.model.solving import LayeredRequest

DemandT = TypeVar("DemandT", bound=Demand)

# Pydantic would make a deep copy of a plain default, which doubles the time to read a small request.
_SURVIVE: list[RiskKind] = ["fiber", "srlg"]


class Exclusions(Model):
    """What no path may touch."""

    nodes: list[Id] = Field(default_factory=list)
    """The ids of sites to avoid."""
    fibers: list[Id] = Field(default_factory=list)
    """The ids of fibers to avoid."""
    srlgs: list[Id] = Field(default_factory=list)
    """The ids of SRLGs whose fibers are to be avoided."""

    def blocked_links(self, graph: RiskGraph) -> Ints:
        return graph.blocked_links(self.nodes, self.fibers, self.srlgs)


class RiskOptions(Model):
    """Which failures count, what is off limits, and how paths are measured."""

    survive: list[RiskKind] = Field(default_factory=_SURVIVE.copy, json_schema_extra={"default": [*_SURVIVE]})
    """The kinds of single failure that count. `fiber` always does."""
    metric: Metric | None = None
    """By default `length` where every fiber has one, else `hops`."""
    exclude: Exclusions = Field(default_factory=Exclusions)
    """The sites, fibers and SRLGs that no path may touch."""


class PathLimits(Model):
    """Limits on each path."""

    max_length_km: Amount | None = None
    """The greatest length of each path, in km."""
    max_hops: Annotated[int, Field(ge=1, le=10**9), NotBoolean] | None = None
    """The most links on each path."""
    max_latency_ms: Amount | None = None
    """The most one-way latency of each path, in ms."""


class PathRequest(RiskOptions, LayeredRequest):
    """A request with one answer per demand. Each problem adds its own `demands`."""

    all_pairs: bool = False
    """Every pair of nodes, in place of `demands`: both directions where some fiber is one-way."""


class DemandAnswer(Model):
    """The answer for one demand."""

    id: str | None
    """The demand's id, if it has one."""
    source: str
    """The site or router at which it starts."""
    target: str
    """The site or router at which it ends."""
    status: Status
    """`optimal` is proven best, `feasible` valid but not proven best, `infeasible` proven impossible, and `unknown`
    none of these."""
    objective_value: float | None
    """What the paths reach of the result's `objective`: a count, or a figure in the unit of `metric`. Null without
    paths."""
    bound: float | None
    """A proven lower bound on the objective."""
    paths: list[Path]
    """Shortest first."""
    reason: str | None
    """Why there are no paths."""
    blocking_risks: list[Risk]
    """For an infeasible demand, the failures that alone cut it off."""


def fibers_lacking(layers: Layers, metric: Metric) -> list[str]:
    """Return the fibers that have no figure for a metric."""
    return layers.derived(
        ("lacking", metric), lambda: [f.id for f in layers.network.fibers if fiber_measure(f, metric) is None]
    )


def chosen_metric(options: RiskOptions, layers: Layers) -> Metric:
    """Return the requested metric, or the default."""
    return options.metric or ("hops" if fibers_lacking(layers, "length") else "length")


def metric_faults(layers: Layers, metric: Metric, field: str) -> Iterator[Fault]:
    """Yield a fault if a request field needs a figure that some fibers lack."""
    if lacking := fibers_lacking(layers, metric):
        yield Fault(f"/{field}", f"{field} needs every fiber's {metric}, and {listing(lacking)} have none", lacking[0])


def option_faults(options: RiskOptions, layers: Layers) -> Iterator[Fault]:
    """Yield what is wrong with the metric and the exclusions."""
    if options.metric:
        yield from metric_faults(layers, options.metric, "metric")
    exclude = options.exclude
    checks: tuple[tuple[str, list[str], Container[str]], ...] = (
        ("node", exclude.nodes, layers.sites),
        ("fiber", exclude.fibers, layers.fibers),
        ("srlg", exclude.srlgs, layers.srlgs),
    )
    for kind, names, known in checks:
        for i, name in enumerate(names):
            if name not in known:
                yield Fault(f"/exclude/{kind}s/{i}", f"the excluded {kind} {name!r} is not in the network", name)


def limit_faults(limits: PathLimits, layers: Layers) -> Iterator[Fault]:
    """Yield the limits that some fibers have no figure for."""
    if limits.max_length_km is not None:
        yield from metric_faults(layers, "length", "max_length_km")
    if limits.max_latency_ms is not None:
        yield from metric_faults(layers, "latency", "max_latency_ms")


def demand_faults(demands: Sequence[Demand], graph: RiskGraph) -> Iterator[Fault]:
    """Yield repeated ids, and ends that are equal or are not on the layer in use."""
    yield from repeated_ids("demand", "/demands", (demand.id for demand in demands))
    kind = "router" if graph.logical else "node"
    for i, demand in enumerate(demands):
        what = f"demand {demand.id or i!r}"
        yield from end_faults(what, f"/demands/{i}", demand.source, demand.target, graph.node_number, kind)


def via_faults(demand: Demand, via: Sequence[str], pointer: str, graph: RiskGraph) -> Iterator[Fault]:
    """Yield the sites that no simple path of the demand can be asked to pass."""
    for i, site in enumerate(via):
        if site not in graph.node_number:
            yield Fault(
                f"{pointer}/{i}", f"via names the unknown {'router' if graph.logical else 'node'} {site!r}", site
            )
        elif site in (demand.source, demand.target, *via[:i]):
            yield Fault(f"{pointer}/{i}", f"a simple path cannot pass {site!r} twice", site)


class RouteGap(NamedTuple):
    """Where a list of link ids stops being a simple path from its source to its target."""

    kind: Literal["unknown-link", "not-joined", "loop", "wrong-end"]
    noun: str
    """What the links are: fibers or lightpaths."""
    position: int
    id: str
    """The link at fault. For `wrong-end`, the node that the path should end at."""
    node: str
    """The node that the path has reached."""

    def fault(self, what: str, pointer: str) -> Fault:
        """Put it in words. `what` names the path, and `pointer` leads to its list."""
        kind, noun, position, id, node = self
        if kind == "wrong-end":
            return Fault(pointer, f"{what} ends at {node!r}, not at {id!r}", node)
        detail = {
            "unknown-link": f"{what} uses the unknown {noun} {id!r}",
            "not-joined": f"{what} is broken: {noun} {id!r} does not leave {node!r}",
            "loop": f"{what} returns to {node!r} over {noun} {id!r}",
        }
        return Fault(f"{pointer}/{position}", detail[kind], id)


def route_gap(graph: RiskGraph, links: Sequence[str], source: str, target: str) -> RouteGap | None:
    """Return why a list of link ids is not a simple path from the source to the target, if it is not."""
    noun = "lightpath" if graph.logical else "fiber"
    node, number, ends = graph.node_number[source], graph.link_number, graph.ends
    visited = {node}
    for i, name in enumerate(links):
        if (link := number.get(name)) is None:
            return RouteGap("unknown-link", noun, i, name, graph.nodes[node])
        tail, head = ends[link]
        if node != tail and (node != head or graph.one_way[link]):
            return RouteGap("not-joined", noun, i, name, graph.nodes[node])
        node = head if node == tail else tail
        if node in visited:
            return RouteGap("loop", noun, i, name, graph.nodes[node])
        visited.add(node)
    return None if graph.nodes[node] == target else RouteGap("wrong-end", noun, len(links), target, graph.nodes[node])


def link_path_fault(
    graph: RiskGraph, links: Sequence[str], source: str, target: str, what: str, pointer: str
) -> Fault | None:
    """Return the `route_gap` of a path in a request, as a fault."""
    gap = route_gap(graph, links, source, target)
    return None if gap is None else gap.fault(what, pointer)


def batch_faults(request: PathRequest, demands: Sequence[Demand] | None, graph: RiskGraph) -> Iterator[Fault]:
    """Yield what is wrong with the fields that every `PathRequest` has, and with its demands."""
    yield from option_faults(request, graph.layers)
    if request.all_pairs:
        if demands is not None:
            yield Fault("/all_pairs", "give either demands or all_pairs, not both")
    elif demands := demands or graph.layers.network.demands:
        yield from demand_faults(demands, graph)
    else:
        yield Fault("/demands", "the network has no demands of its own: give demands, or all_pairs")


def _pair_ends(layers: Layers) -> list[str]:
    """Return the nodes that `all_pairs` pairs."""
    return layers.routing.routers if layers.routing else list(layers.sites)


def _is_directed(layers: Layers) -> bool:
    """Whether `all_pairs` takes each pair in both directions."""
    return layers.routing is None and any(fiber.one_way for fiber in layers.network.fibers)


def _all_pairs(layers: Layers) -> Iterator[tuple[str, str]]:
    return (permutations if _is_directed(layers) else combinations)(_pair_ends(layers), 2)


def asked_ends(
    request: PathRequest, demands: Sequence[Demand] | None, layers: Layers
) -> tuple[list[str | None], list[str], list[str]]:
    """Return the ids, sources and targets of `asked_demands`, without a model for each."""
    if demands is None and request.all_pairs:
        pairs = list(_all_pairs(layers))
        return [None] * len(pairs), [source for source, _ in pairs], [target for _, target in pairs]
    given = layers.network.demands if demands is None else demands
    return [d.id for d in given], [d.source for d in given], [d.target for d in given]


def asked_demands(
    request: PathRequest, demands: list[DemandT] | None, layers: Layers, demand_type: type[DemandT]
) -> list[DemandT]:
    """Return the demands to answer, in order: the request's, all pairs, or the network's own."""
    if demands is not None:
        return demands
    if not request.all_pairs:
        return [demand_type(id=own.id, source=own.source, target=own.target) for own in layers.network.demands]
    return [demand_type(source=source, target=target) for source, target in _all_pairs(layers)]


def batch_size(request: PathRequest, demands: Sequence[Demand] | None, layers: Layers) -> RequestSize:
    """Count what `asked_demands` would return, without spelling it out."""
    if demands:
        return RequestSize.of_list("demands", demands)
    if request.all_pairs:
        ends = len(_pair_ends(layers))
        pairs = ends * (ends - 1) // (1 if _is_directed(layers) else 2)
        return RequestSize(pairs, f"`all_pairs`, which makes {pairs:,} demands here,", "/all_pairs")
    own = len(layers.network.demands)
    return RequestSize(own, f"the network, with {own:,} demands of its own,", "/demands")


def routed_batch(options: RiskOptions, answers: Sequence[DemandAnswer]) -> list[RoutedDemand]:
    return [
        RoutedDemand(i, a.id, a.source, a.target, a.status, a.reason, a.paths, counted=options.survive)
        for i, a in enumerate(answers, 1)
    ]
