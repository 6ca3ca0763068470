"""One shape for the results that have paths, whichever problem they answer."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from app.graph.layers import Layers
from app.model.paths import Path, Status
from app.problems.base import Result, SolveRequest


class Answer(NamedTuple):
    """A demand and its paths."""

    number: int
    """Its position in the result, from 1."""
    id: str | None
    source: str
    target: str
    status: Status
    reason: str | None
    paths: list[Path]
    routers: Sequence[Sequence[str]] = ()
    """In a design, the routers on each path."""

    @property
    def fields(self) -> dict[str, Any]:
        return dict(zip(DEMAND_FIELDS, self, strict=False))


DEMAND_FIELDS = ("demand", "demand_id", "source", "target", "status", "reason")
PATH_FIELDS = ("path", "hops", "length_km", "latency_ms", "cost", "nodes", "links", "sites", "fibers")


def answers(request: SolveRequest, result: Result) -> list[Answer] | None:
    """Return the demands of a path result, and None for any other result."""
    demands = getattr(result, "demands", None)
    if not isinstance(demands, list) or not all(hasattr(demand, "paths") for demand in demands):
        return None
    asked: Any = request
    found = []
    for i, demand in enumerate(demands):
        # Demands that are solved together have one status, and a design's are given as router sequences.
        judged: Any = demand if hasattr(demand, "status") else result
        routers = () if hasattr(demand, "source") else (asked.demands[i].working, asked.demands[i].protection)
        source, target = (routers[0][0], routers[0][-1]) if routers else (demand.source, demand.target)
        reason = getattr(demand, "reason", None) or judged.reason
        found.append(Answer(i + 1, demand.id, source, target, judged.status, reason, demand.paths, routers))
    return found


def sites_along(layers: Layers, start: str, fibers: Sequence[str]) -> list[str]:
    """Return every site that the light passes, also those between two routers."""
    sites = [start]
    for fiber in map(layers.fibers.__getitem__, fibers):
        sites.append(fiber.target if sites[-1] == fiber.source else fiber.source)
    return sites


def path_fields(layers: Layers, number: int, path: Path) -> dict[str, Any]:
    fields = vars(path) | {"path": number, "sites": sites_along(layers, path.nodes[0], path.fibers)}
    return {name: fields[name] for name in PATH_FIELDS}
