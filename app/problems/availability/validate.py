"""What makes an availability request meaningless."""

from collections.abc import Iterator

from app.circuits.risks import ALL_KINDS
from app.graph.layers import Layers
from app.model.faults import Fault, refuse
from app.problems.availability.models import MOST_PATHS, AvailabilityRequest
from app.problems.given_services.reader import ServiceReader


def validate(request: AvailabilityRequest, layers: Layers) -> None:
    """Raise `InvalidInputError`. By now `services` holds those of a `job_id`, or the stored ones."""
    reader = ServiceReader(layers, ALL_KINDS)
    refuse(reader.faults(request))
    refuse(_faults(request, layers, reader))


def _faults(request: AvailabilityRequest, layers: Layers, reader: ServiceReader) -> Iterator[Fault]:
    if not request.services:
        yield Fault(
            "/services", "give `services`, the `job_id` of an answer with paths, or a network that has stored services"
        )
    fibers = layers.network.fibers
    lacking = {i for i, fiber in enumerate(fibers) if fiber.failure_probability is None and fiber.length_km is None}
    for service, pointer in zip(request.services or (), request.pointers(), strict=True):
        if len(service.paths) > MOST_PATHS:
            detail = (
                f"service {service.id!r} has {len(service.paths):,} paths, and availability takes {MOST_PATHS} at most"
            )
            yield Fault(f"{pointer}/paths", detail, service.id)
        elif lacking and service.paths:
            for fiber in sorted(lacking & set().union(*reader.place(service).risks())):
                lacking.remove(fiber)
                id = fibers[fiber].id
                detail = (
                    f"service {service.id!r} uses fiber {id!r}, which needs a `length_km` or a `failure_probability`"
                )
                yield Fault(f"{pointer}/paths", detail, id)
