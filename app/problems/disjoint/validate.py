"""What a disjoint-paths request must satisfy beyond its types."""

from collections.abc import Iterator

from app.graph.courses import course_faults
from app.graph.layers import Layers
from app.graph.risk_graph import RiskGraph, risk_graph
from app.model.faults import Fault, listing, refuse
from app.paths.requests import batch_faults, limit_faults, metric_faults, via_faults
from app.paths.separation import MOST_CLOSE_PAIRS, is_workable
from app.problems.disjoint.models import DisjointRequest


def validate(request: DisjointRequest, layers: Layers) -> None:
    """Raise `InvalidInputError` with each fault."""
    refuse(_faults(request, risk_graph(layers, request.survive)))


def _faults(request: DisjointRequest, graph: RiskGraph) -> Iterator[Fault]:
    yield from batch_faults(request, request.demands, graph)
    yield from limit_faults(request, graph.layers)
    if request.max_latency_difference_ms is not None:
        yield from metric_faults(graph.layers, "latency", "max_latency_difference_ms")
    if (request.objective == "weighted") != (request.primary_failure_probability is not None):
        detail = "primary_failure_probability and the objective 'weighted' go together: give both or neither"
        yield Fault("/primary_failure_probability", detail)
    if request.relax and request.paths == "max":
        yield Fault("/relax", "relax lets paths coincide, so there is no largest number of them: give paths a number")
    yield from _separation_faults(request, graph)
    for i, demand in enumerate(request.demands or ()):
        if demand.via:
            yield from via_faults(demand, demand.via, f"/demands/{i}/via", graph)


def _separation_faults(request: DisjointRequest, graph: RiskGraph) -> Iterator[Fault]:
    if (km := request.min_separation_km) is None:
        if request.end_radius_km is not None:
            yield Fault("/end_radius_km", "end_radius_km has a meaning only with min_separation_km")
        return
    layers = graph.layers
    yield from course_faults(layers, "/min_separation_km")
    if lacking := layers.derived("sites unplaced", lambda: _unplaced_sites(layers)):
        detail = f"min_separation_km needs the coordinates of every site, and {listing(lacking)} have none"
        yield Fault("/min_separation_km", detail, lacking[0])
    elif not is_workable(graph, km):
        detail = f"more than {MOST_CLOSE_PAIRS:,} pairs of fibers lie within {km:.12g} km; ask for a smaller distance"
        yield Fault("/min_separation_km", detail)


def _unplaced_sites(layers: Layers) -> list[str]:
    used = {site for fiber in layers.network.fibers for site in (fiber.source, fiber.target)}
    return [node.id for node in layers.network.nodes if node.lat is None and node.id in used]
