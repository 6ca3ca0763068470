"""What makes a what-if request meaningless."""

from collections.abc import Container, Iterator

from app.graph.layers import Layers
from app.model.faults import Fault, refuse, repeated_ids
from app.model.limits import RequestSize
from app.problems.what_if.models import WhatIfRequest
from app.problems.what_if.services import ServiceReader


def validate(request: WhatIfRequest, layers: Layers) -> None:
    """Raise `InvalidInputError`. By now `spell_out` has put `services` in the place of a `job_id`."""
    refuse(_faults(request, layers))


def _faults(request: WhatIfRequest, layers: Layers) -> Iterator[Fault]:
    services = request.services or []
    if not services and layers.routing is None:
        yield Fault("/services", "give `services`, the `job_id` of an answer with paths, or a routing")
    known: dict[str, Container[str]] = {"fiber": layers.fibers, "srlg": layers.srlgs, "node": layers.sites}
    for i, risk in enumerate(request.failures or ()):
        if risk.id not in known[risk.kind]:
            yield Fault(f"/failures/{i}/id", f"the failed {risk} is not in the network", risk.id)
    yield from repeated_ids("service", "/services", (service.id for service in services))
    reader = ServiceReader(layers, request.kinds)
    for i, service in enumerate(services):
        if service.paths:
            yield from reader.faults(service, f"/services/{i}")


def size(request: WhatIfRequest, layers: Layers) -> RequestSize:
    services = request.services or []
    return RequestSize.of_list("services", services, sum(len(path) for service in services for path in service.paths))
