"""What makes a what-if request meaningless."""

from collections.abc import Container, Iterator

from app.graph.layers import Layers
from app.model.faults import Fault, refuse
from app.problems.given_services.reader import ServiceReader
from app.problems.what_if.models import WhatIfRequest


def validate(request: WhatIfRequest, layers: Layers) -> None:
    """Raise `InvalidInputError`. By now `spell_out` has put `services` in the place of a `job_id`."""
    refuse(_faults(request, layers))


def _faults(request: WhatIfRequest, layers: Layers) -> Iterator[Fault]:
    if not request.services and layers.routing is None:
        yield Fault(
            "/services",
            "give `services`, the `job_id` of an answer with paths, a routing, or a network that has stored services",
        )
    known: dict[str, Container[str]] = {"fiber": layers.fibers, "srlg": layers.srlgs, "node": layers.sites}
    for i, risk in enumerate(request.failures or ()):
        if risk.id not in known[risk.kind]:
            yield Fault(f"/failures/{i}/id", f"the failed {risk} is not in the network", risk.id)
    yield from ServiceReader(layers, request.kinds).faults(request)
