"""Which few lightpaths to add, so that the logical layer is harder to cut."""

from typing import Any

from app.crosslayer.improving.models import ImproveResult
from app.problems.augment.check import check
from app.problems.augment.models import AugmentRequest
from app.problems.augment.solve import solve
from app.problems.augment.validate import validate
from app.problems.augment.view import view
from app.problems.base import Problem
from app.problems.examples import STAR, TRIANGLE, rehearse

_STAR: dict[str, Any] = {"network": TRIANGLE, "routing": STAR}

PROBLEM = Problem(
    name="augment",
    title="Lightpaths added",
    summary="Add lightpaths so that fewer fiber cuts split the routers",
    description="Chooses the routers to join and the routes to take. The answer is a new routing.",
    request_type=AugmentRequest,
    result_type=ImproveResult,
    examples={"Two more lightpaths": _STAR | {"count": 2}},
    validate=validate,
    is_program=lambda request: request.algorithm == "ilp",
    solve=solve,
    check=check,
    view=view,
    warm=lambda: rehearse(solve, AugmentRequest, _STAR),
)
