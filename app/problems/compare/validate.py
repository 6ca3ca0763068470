"""What a comparison needs."""

from app.graph.layers import Layers
from app.model.faults import Fault, refuse
from app.problems.compare.models import CompareRequest


def validate(request: CompareRequest, layers: Layers) -> None:
    missing = (field for field, given in (("routing", layers.routing), ("other_routing", layers.other)) if not given)
    refuse(Fault(f"/{f}_id", f"a comparison needs two routings: give `{f}_id` or `{f}`") for f in missing)
