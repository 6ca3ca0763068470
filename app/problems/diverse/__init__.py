"""Mutually disjoint paths for demands with different ends: dual homing, or RFC 8800's disjoint group."""

from typing import Any

from app.model.limits import RequestSize
from app.paths.priced.search import warm_prices
from app.problems.base import Problem
from app.problems.diverse.check import check
from app.problems.diverse.models import DiverseRequest, DiverseResult, routed
from app.problems.diverse.solve import solve
from app.problems.diverse.validate import validate
from app.problems.diverse.view import view
from app.problems.examples import NETWORK, inline_layers, rehearse

_DUAL_HOMED: dict[str, Any] = {
    "network": NETWORK,
    "demands": [{"id": "to-B", "source": "A", "target": "B"}, {"id": "to-C", "source": "A", "target": "C"}],
}
_THREE = [*_DUAL_HOMED["demands"], {"id": "to-E", "source": "A", "target": "E"}]


def _warm() -> None:
    rehearse(solve, DiverseRequest, _DUAL_HOMED | {"max_hops": 1})
    warm_prices(inline_layers(DiverseRequest.model_validate(_DUAL_HOMED)))


PROBLEM = Problem(
    name="diverse-services",
    title="Diverse services",
    summary="Find paths with different ends that share no risk",
    description="One path for each of 2 to 8 demands, such that no single failure hits two of them.",
    request_type=DiverseRequest,
    result_type=DiverseResult,
    examples={
        "A site homed to two hubs": _DUAL_HOMED,
        "Three services, sharing as little as possible": _DUAL_HOMED | {"demands": _THREE, "relax": True},
    },
    size=lambda request, layers: RequestSize.of_list("demands", request.demands),
    validate=validate,
    is_program=lambda request: request.algorithm == "ilp",
    solve=solve,
    check=check,
    view=view,
    routed=routed,
    warm=_warm,
)
