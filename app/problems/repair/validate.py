"""What a repair request must satisfy beyond its types."""

from app.graph.layers import Layers
from app.model.faults import refuse
from app.model.limits import RequestSize
from app.problems.repair.models import RepairRequest
from app.spectrum.requests import request_faults, slotless_sharing_faults


def size(request: RepairRequest, layers: Layers) -> RequestSize:
    services = request.services or ()
    return RequestSize.of_list("services", services, sum(len(p.fibers) for s in services for p in s.paths))


def validate(request: RepairRequest, layers: Layers) -> None:
    refuse(request_faults(request, layers))
    if any(service.protection == "shared" and service.paths[1].slot is None for service in request.services or ()):
        refuse(slotless_sharing_faults(layers, "/services"))
