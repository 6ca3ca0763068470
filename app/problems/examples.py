"""The small network behind the examples in the API documentation, on which the kernels are also warmed."""

from typing import Any

from app.graph.layers import Layers
from app.graph.routes import complete_routing
from app.model.network import Network, complete_network
from app.problems.base import LayeredRequest, SolveRequest

NETWORK: dict[str, Any] = {
    "name": "lab",
    "nodes": [{"id": site} for site in "ABCDE"],
    "fibers": [
        {"id": "ab", "source": "A", "target": "B", "length_km": 40, "srlgs": ["duct-1"]},
        {"id": "ac", "source": "A", "target": "C", "length_km": 50, "srlgs": ["duct-1"]},
        {"id": "ad", "source": "A", "target": "D", "length_km": 90},
        {"id": "bc", "source": "B", "target": "C", "length_km": 20},
        {"id": "be", "source": "B", "target": "E", "length_km": 60},
        {"id": "cd", "source": "C", "target": "D", "length_km": 30},
        {"id": "ce", "source": "C", "target": "E", "length_km": 55},
        {"id": "de", "source": "D", "target": "E", "length_km": 80},
    ],
}


def inline_layers(request: SolveRequest) -> Layers:
    """Return the layers of a request that has its network, and any routing, inline."""
    if request.network is None:
        raise ValueError("the request has no inline network")
    network: Network = complete_network(request.network)[0]
    routing = request.routing if isinstance(request, LayeredRequest) else None
    return Layers(network, routing and complete_routing(network, routing))
