"""What an augment request must satisfy beyond its types."""

from app.crosslayer.improving.models import request_faults
from app.graph.layers import Layers
from app.model.faults import refuse
from app.problems.augment.models import AugmentRequest


def validate(request: AugmentRequest, layers: Layers) -> None:
    refuse(request_faults(request, layers))
