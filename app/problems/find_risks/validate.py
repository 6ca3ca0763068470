"""What a find-risks request must satisfy beyond its types."""

from collections.abc import Iterator

from app.graph.courses import course_faults, unplaced_fibers
from app.graph.layers import Layers
from app.model.faults import Fault, refuse
from app.problems.find_risks.models import FindRisksRequest


def validate(request: FindRisksRequest, layers: Layers) -> None:
    """Raise `InvalidInputError` with each fault."""
    refuse(_faults(request, layers))


def _faults(request: FindRisksRequest, layers: Layers) -> Iterator[Fault]:
    if request.method == "corridor" and request.radius_km is not None:
        yield Fault("/radius_km", 'radius_km is for "method": "disk"; a corridor has within_m and min_km')
    if request.method == "disk":
        if request.radius_km is None:
            yield Fault("/radius_km", "the method 'disk' needs radius_km")
        for field in ("within_m", "min_km"):
            if getattr(request, field) != FindRisksRequest.model_fields[field].default:
                yield Fault(f"/{field}", f"{field} is for the method 'corridor'; a disk has radius_km")
    yield from course_faults(layers, "/network" if request.network else "/network_id")
    if layers.network.fibers and len(unplaced_fibers(layers)) == len(layers.network.fibers):
        detail = "no fiber has a route, or coordinates at both ends: import a route map, or give the sites lat and lon"
        yield Fault("/network" if request.network else "/network_id", detail)
