"""What a reroute request must satisfy beyond its types."""

from collections.abc import Iterator
from itertools import chain

from app.crosslayer.improving.models import request_faults
from app.graph.layers import Layers
from app.model.faults import Fault, refuse
from app.model.routing import Routing
from app.problems.reroute.models import RerouteRequest


def validate(request: RerouteRequest, layers: Layers) -> None:
    refuse(chain(request_faults(request, layers), _faults(request, layers.routing) if layers.routing else ()))


def _faults(request: RerouteRequest, routing: Routing) -> Iterator[Fault]:
    known = {lightpath.id for lightpath in routing.lightpaths}
    for i, name in enumerate(request.pinned):
        if name not in known:
            yield Fault(f"/pinned/{i}", f"the pinned lightpath {name!r} is not in the routing", name)
    if request.regime == "high" and request.algorithm == "k-shortest":
        yield Fault("/algorithm", "k-shortest does not suit the regime 'high'. Use auto or ilp", request.algorithm)
