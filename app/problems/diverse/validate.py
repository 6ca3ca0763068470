"""What a diverse-services request must satisfy beyond its types."""

from itertools import chain

from app.graph.layers import Layers
from app.graph.risk_graph import risk_graph
from app.model.faults import refuse
from app.paths.requests import demand_faults, limit_faults, option_faults
from app.problems.diverse.models import DiverseRequest


def validate(request: DiverseRequest, layers: Layers) -> None:
    demands = demand_faults(request.demands, risk_graph(layers, request.survive))
    refuse(chain(option_faults(request, layers), limit_faults(request, layers), demands))
