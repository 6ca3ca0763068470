"""What a reliability request must satisfy beyond its types."""

from collections.abc import Iterator

from app.graph.layers import Layers
from app.model.faults import Fault, refuse
from app.problems.reliability.models import ReliabilityRequest


def validate(request: ReliabilityRequest, layers: Layers) -> None:
    """Raise `InvalidInputError` with each fault."""
    refuse(_faults(request, layers))


def _faults(request: ReliabilityRequest, layers: Layers) -> Iterator[Fault]:
    if layers.routing is None:
        yield Fault("/routing", "reliability needs a logical layer: give `routing_id` or `routing`")
    if request.failure_probabilities and request.default_failure_probability is not None:
        detail = (
            "`failure_probabilities` sets every fiber's probability, so `default_failure_probability` would be unused"
        )
        yield Fault("/default_failure_probability", detail)
