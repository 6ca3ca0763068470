"""Which of two routings is the more reliable, and for which failure probabilities."""

from typing import Any

from app.problems.base import Problem
from app.problems.compare.check import check
from app.problems.compare.models import CompareRequest, CompareResult
from app.problems.compare.solve import solve
from app.problems.compare.validate import validate
from app.problems.compare.view import view
from app.problems.examples import SPREAD, STAR, TRIANGLE, rehearse

_CROSSING: dict[str, Any] = {"network": TRIANGLE, "routing": SPREAD, "other_routing": STAR}
_EXAMPLES: dict[str, dict[str, Any]] = {
    "Disjoint routes win at low p, shared ones at high p": _CROSSING,
    "A ring beats a chain at every p": _CROSSING | {"other_routing": {"lightpaths": SPREAD["lightpaths"][:2]}},
}


PROBLEM = Problem(
    name="compare-routings",
    title="Routings compared",
    summary="Tell which of two routings is more reliable",
    description=(
        "Compares the cut vectors of two routings of one network, where every fiber fails with probability p: which "
        "routing wins at low p and at high p, over which proven ranges, and at which p they change places."
    ),
    request_type=CompareRequest,
    result_type=CompareResult,
    examples=_EXAMPLES,
    validate=validate,
    solve=solve,
    check=check,
    view=view,
    warm=lambda: rehearse(solve, CompareRequest, _CROSSING),
)
