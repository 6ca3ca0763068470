"""What a design request must satisfy beyond its types."""

from collections.abc import Iterator

from app.graph.layers import Layers
from app.model.faults import Fault, refuse, repeated_ids
from app.paths.requests import option_faults
from app.problems.design.models import DesignDemand, DesignRequest


def validate(request: DesignRequest, layers: Layers) -> None:
    """Raise `InvalidInputError` with each fault."""
    refuse(_faults(request, layers))


def _faults(request: DesignRequest, layers: Layers) -> Iterator[Fault]:
    yield from option_faults(request, layers)
    yield from repeated_ids("demand", "/demands", (demand.id for demand in request.demands))
    for i, name in enumerate(request.installed):
        if name not in layers.fibers:
            yield Fault(f"/installed/{i}", f"the installed fiber {name!r} is not in the network", name)
    for i, demand in enumerate(request.demands):
        for place, detail in _demand_faults(demand, layers):
            yield Fault(f"/demands/{i}/{place}", f"demand {demand.id or i!r} {detail}", demand.id)


def _demand_faults(demand: DesignDemand, layers: Layers) -> Iterator[tuple[str, str]]:
    working, protection = demand.working, demand.protection
    for side, routers in (("working", working), ("protection", protection)):
        seen = set()
        for i, router in enumerate(routers):
            if router not in layers.sites:
                yield f"{side}/{i}", f"names the unknown node {router!r}"
            elif router in seen:
                yield f"{side}/{i}", f"repeats the router {router!r} in `{side}`"
            seen.add(router)
    if (working[0], working[-1]) != (protection[0], protection[-1]):
        runs = [f"from {routers[0]!r} to {routers[-1]!r}" for routers in (working, protection)]
        yield "protection", f"has different ends: `working` runs {runs[0]}, and `protection` {runs[1]}"
    inner = set(working[1:-1])
    for i, router in enumerate(protection[1:-1], 1):
        if router in inner:
            yield f"protection/{i}", f"has the router {router!r} in both `working` and `protection`"
