"""What a survivable-paths request must satisfy beyond its types."""

from collections.abc import Iterator

from app.graph.layers import Layers
from app.graph.risk_graph import RiskGraph, risk_graph
from app.model.faults import Fault, refuse
from app.paths.requests import batch_faults, link_path_fault
from app.problems.survivable.models import ALGORITHMS, SurvivableRequest


def validate(request: SurvivableRequest, layers: Layers) -> None:
    """Raise `InvalidInputError` with each fault."""
    graph = risk_graph(layers, request.survive)
    refuse(batch_faults(request, request.demands, graph))
    refuse(_faults(request, graph))


def _faults(request: SurvivableRequest, graph: RiskGraph) -> Iterator[Fault]:
    if request.algorithm not in (suitable := ALGORITHMS[request.objective]):
        detail = f"{request.algorithm} does not suit the objective {request.objective!r}. Use {', '.join(suitable)}"
        yield Fault("/algorithm", detail, request.algorithm)
    for i, demand in enumerate(request.demands or ()):
        for j, links in enumerate(demand.candidates or ()):
            pointer = f"/demands/{i}/candidates/{j}"
            if fault := link_path_fault(graph, links, demand.source, demand.target, f"candidate {j}", pointer):
                yield fault
