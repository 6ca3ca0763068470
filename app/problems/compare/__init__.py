"""Which of two routings is the more reliable, and for which failure probabilities."""

from collections.abc import Iterator
from typing import Any

from app.graph.budget import Budget
from app.graph.layers import Layers
from app.model.faults import Fault, refuse
from app.problems.base import Problem
from app.problems.compare.check import check
from app.problems.compare.models import CompareRequest, CompareResult
from app.problems.compare.solve import solve
from app.problems.examples import SPREAD, STAR, TRIANGLE, inline_layers

_CROSSING: dict[str, Any] = {"network": TRIANGLE, "routing": SPREAD, "other_routing": STAR}
_EXAMPLES: dict[str, dict[str, Any]] = {
    "Disjoint routes win at low p, shared ones at high p": _CROSSING,
    "A ring beats a chain at every p": _CROSSING | {"other_routing": {"lightpaths": SPREAD["lightpaths"][:2]}},
}


def _faults(layers: Layers) -> Iterator[Fault]:
    for field, given in (("routing", layers.routing), ("other_routing", layers.other)):
        if given is None:
            yield Fault(f"/{field}_id", f"a comparison needs two routings: give `{field}_id` or `{field}`")


def _warm() -> None:
    request = CompareRequest.model_validate(_CROSSING)
    solve(request, inline_layers(request), Budget(3600, programs=False))


PROBLEM = Problem(
    name="compare-routings",
    summary="Tell which of two routings is more reliable",
    description=(
        "Compares the cut vectors of two routings of one network, where every fiber fails with probability p: which "
        "routing wins at low p and at high p, over which proven ranges, and at which p they change places."
    ),
    request_type=CompareRequest,
    result_type=CompareResult,
    examples=_EXAMPLES,
    validate=lambda request, layers: refuse(_faults(layers)),
    is_program=lambda request: False,
    solve=solve,
    check=check,
    warm=_warm,
)
