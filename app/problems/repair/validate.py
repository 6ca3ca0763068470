"""What a repair request must satisfy beyond its types."""

from app.graph.layers import Layers
from app.model.faults import refuse
from app.model.limits import RequestSize
from app.problems.repair.models import RepairRequest
from app.spectrum.requests import request_faults, slotless_sharing_faults


def size(request: RepairRequest, layers: Layers) -> RequestSize:
    circuits = request.existing.circuits.values()
    return RequestSize.of_list("services", circuits, sum(len(p.fibers) for c in circuits for p in c.paths))


def validate(request: RepairRequest, layers: Layers) -> None:
    refuse(request_faults(request, layers))
    if any(c.protection == "shared" and c.paths[1].slot is None for c in request.existing.circuits.values()):
        refuse(slotless_sharing_faults(layers, "/services"))
