"""What a provision request must satisfy beyond its types."""

from collections.abc import Iterator

from app.circuits.fit import circuit_faults
from app.graph.layers import Layers
from app.model.faults import Fault, refuse, repeated_ids
from app.model.limits import RequestSize
from app.problems.provision.models import ProvisionRequest, asked_demands
from app.spectrum.requests import request_faults, slotless_sharing_faults


def size(request: ProvisionRequest, layers: Layers) -> RequestSize:
    if request.demands:
        return RequestSize.of_list("demands", request.demands)
    own = len(layers.network.demands)
    return RequestSize(own, f"the network, with {own:,} demands of its own,", "/demands")


def validate(request: ProvisionRequest, layers: Layers) -> None:
    refuse(_faults(request, layers))


def _faults(request: ProvisionRequest, layers: Layers) -> Iterator[Fault]:
    yield from request_faults(request, layers)
    if not (demands := asked_demands(request, layers)):
        have = "demands that are not in service yet" if layers.network.demands else "demands of its own"
        yield Fault("/demands", f"the network has no {have}: give demands")
    yield from repeated_ids("demand", "/demands", (demand.id or None for demand in demands))
    for i, demand in enumerate(demands):
        yield from circuit_faults(layers, demand, f"demand {demand.id or i!r}", f"/demands/{i}")
        if demand.id in request.existing.circuits:
            yield Fault(f"/demands/{i}/id", f"demand {demand.id!r} has the id of a service that exists", demand.id)
    if not request.continuity and any(demand.protection == "shared" for demand in demands):
        yield from slotless_sharing_faults(layers, "/continuity")
