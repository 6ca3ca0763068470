"""What a reroute or augment request must satisfy beyond its types."""

from collections.abc import Iterator

from app.graph.layers import Layers
from app.model.faults import Fault, refuse
from app.problems.improve.models import ImproveRequest, RerouteRequest
from app.problems.path_requests import metric_faults


def validate(request: ImproveRequest, layers: Layers) -> None:
    """Raise `InvalidInputError` with each fault."""
    refuse(_faults(request, layers))


def _faults(request: ImproveRequest, layers: Layers) -> Iterator[Fault]:
    if layers.routing is None:
        yield Fault("/routing_id", "give `routing_id`, or the routing itself in `routing`")
        return
    if request.max_length_km is not None:
        yield from metric_faults(layers, "length", "max_length_km")
    if isinstance(request, RerouteRequest):
        known = {lightpath.id for lightpath in layers.routing.lightpaths}
        for i, name in enumerate(request.pinned):
            if name not in known:
                yield Fault(f"/pinned/{i}", f"the pinned lightpath {name!r} is not in the routing", name)
        if request.regime == "high" and request.algorithm == "k-shortest":
            yield Fault("/algorithm", "k-shortest does not suit the regime 'high'. Use auto or ilp", request.algorithm)
