"""What a diverse-services request must satisfy beyond its types."""

from collections.abc import Iterator
from dataclasses import replace

from app.graph.layers import Layers
from app.graph.risk_graph import risk_graph
from app.model.faults import Fault, refuse
from app.paths.requests import RiskOptions, demand_faults, limit_faults, option_faults, via_faults
from app.problems.diverse.models import DiverseRequest


def validate(request: DiverseRequest, layers: Layers) -> None:
    refuse(_faults(request, layers))


def _faults(request: DiverseRequest, layers: Layers) -> Iterator[Fault]:
    graph = risk_graph(layers, request.survive)
    yield from option_faults(request, layers)
    yield from limit_faults(request, layers)
    yield from demand_faults(request.demands, graph)
    if request.constraints and len(request.constraints) != len(request.demands):
        yield Fault("/constraints", f"constraints needs one entry for each of the {len(request.demands)} demands")
    for i, (demand, own) in enumerate(zip(request.demands, request.constraints or (), strict=False)):
        yield from via_faults(demand, own.via, f"/constraints/{i}/via", graph)
        for fault in option_faults(RiskOptions(exclude=own.exclude), layers) if own.exclude else ():
            yield replace(fault, pointer=f"/constraints/{i}{fault.pointer}")
        for fault in limit_faults(own.limits, layers) if own.limits else ():
            yield replace(fault, pointer=f"/constraints/{i}/limits{fault.pointer}")
    for i, pair in enumerate(request.pairs or ()):
        if not min(pair.demands) < max(pair.demands) < len(request.demands):
            yield Fault(f"/pairs/{i}/demands", f"a pair needs two different positions below {len(request.demands)}")
        for kind in sorted(set(pair.survive or ()) - {"fiber", *request.survive}):
            yield Fault(f"/pairs/{i}/survive", f"{kind!r} counts for a pair only if it is in the request's survive")
