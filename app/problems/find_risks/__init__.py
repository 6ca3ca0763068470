"""SRLGs from geography."""

from typing import Any

from app.problems.base import Problem
from app.problems.examples import MAPPED, rehearse
from app.problems.find_risks.check import check
from app.problems.find_risks.models import FindRisksRequest, FindRisksResult
from app.problems.find_risks.solve import solve
from app.problems.find_risks.validate import validate
from app.problems.find_risks.view import view

_EXAMPLES: dict[str, dict[str, Any]] = {
    "Fibers that share a road": {"network": MAPPED},
    "What a flood of 10 km radius can cut": {"network": MAPPED, "method": "disk", "radius_km": 10},
}

PROBLEM = Problem(
    name="find-risks",
    title="Shared risks from the map",
    summary="Find shared ducts and disaster areas from the map",
    description="Fibers that run side by side, or that one disk can touch, as SRLGs. Nothing is changed: send the "
    "answer's `patch` to `PATCH /v1/networks/{id}`, which then names the services that have lost their diversity.",
    request_type=FindRisksRequest,
    result_type=FindRisksResult,
    examples=_EXAMPLES,
    validate=validate,
    solve=solve,
    check=check,
    view=view,
    warm=lambda: rehearse(solve, FindRisksRequest, *_EXAMPLES.values()),
)
