"""New paths for the services that are at risk, broken, or in the way of a maintenance window."""

from typing import Any

from app.problems.base import Problem
from app.problems.examples import LIT, LIVE, rehearse
from app.problems.repair.check import check
from app.problems.repair.models import RepairRequest, RepairResult
from app.problems.repair.plan import planned, routed
from app.problems.repair.solve import solve
from app.problems.repair.validate import size, validate
from app.problems.repair.view import view
from app.spectrum.requests import with_circuits

_DUCT: dict[str, Any] = {"network": LIT, "services": LIVE}

PROBLEM = Problem(
    name="repair",
    title="Repair plan",
    summary="Move services off a risk or a maintenance window",
    description="Mends as many services as it can; then moves as few working paths as it can, then as few paths, and "
    "then adds the least capacity. To carry it out, send its job's id to `POST /v1/networks/{id}/services`.",
    request_type=RepairRequest,
    result_type=RepairResult,
    examples={
        "Two paths turn out to share a duct": _DUCT,
        "A fiber is under maintenance": _DUCT | {"exclude": {"fibers": ["be"]}},
    },
    with_circuits=with_circuits,
    size=size,
    validate=validate,
    is_program=lambda request: request.algorithm == "ilp",
    solve=solve,
    check=check,
    view=view,
    routed=routed,
    planned=planned,
    warm=lambda: rehearse(solve, RepairRequest, _DUCT),
)
