"""Mutually disjoint paths for demands with different ends: dual homing, or RFC 8800's disjoint group."""

from itertools import chain
from typing import Any

from app.graph.budget import Budget
from app.graph.layers import Layers
from app.graph.risk_graph import risk_graph
from app.model.faults import refuse
from app.problems.base import Problem
from app.problems.disjoint.validate import limit_faults
from app.problems.diverse.check import check
from app.problems.diverse.models import DiverseRequest, DiverseResult
from app.problems.diverse.solve import solve
from app.problems.examples import NETWORK, inline_layers
from app.problems.path_requests import demand_faults, option_faults

_DUAL_HOMED: dict[str, Any] = {
    "network": NETWORK,
    "demands": [{"id": "to-B", "source": "A", "target": "B"}, {"id": "to-C", "source": "A", "target": "C"}],
}
_THREE = [*_DUAL_HOMED["demands"], {"id": "to-E", "source": "A", "target": "E"}]


def _validate(request: DiverseRequest, layers: Layers) -> None:
    demands = demand_faults(request.demands, risk_graph(layers, request.survive))
    refuse(chain(option_faults(request, layers), limit_faults(request, layers), demands))


def _warm() -> None:
    request = DiverseRequest.model_validate(_DUAL_HOMED | {"max_hops": 1})
    solve(request, inline_layers(request), Budget(3600, programs=False))


PROBLEM = Problem(
    name="diverse-services",
    summary="Find paths with different ends that share no risk",
    description="One path for each of 2 to 8 demands, such that no single failure hits two of them.",
    request_type=DiverseRequest,
    result_type=DiverseResult,
    examples={
        "A site homed to two hubs": _DUAL_HOMED,
        "Three services, sharing as little as possible": _DUAL_HOMED | {"demands": _THREE, "relax": True},
    },
    validate=_validate,
    is_program=lambda request: request.algorithm == "ilp",
    solve=solve,
    check=check,
    warm=_warm,
)
