"""Rerouting and augmentation: which few lightpaths to move or add, so that the logical layer is harder to cut."""

from typing import Any

from app.graph.budget import Budget
from app.problems.base import Problem
from app.problems.examples import STAR, TRIANGLE, inline_layers
from app.problems.improve.check import check
from app.problems.improve.models import AugmentRequest, ImproveResult, RerouteRequest
from app.problems.improve.solve import is_high, solve
from app.problems.improve.validate import validate

_STAR: dict[str, Any] = {"network": TRIANGLE, "routing": STAR}


def _warm() -> None:
    request = RerouteRequest.model_validate(_STAR | {"max_moves": 1})
    solve(request, inline_layers(request), Budget(3600, programs=False))


REROUTE = Problem(
    name="reroute",
    summary="Move lightpaths so that fewer fiber cuts split the routers",
    description=(
        "Raises the size of the min cross-layer cut, then lowers the number of such cuts. The answer is a new routing, "
        "with the moves in an order that can be carried out."
    ),
    request_type=RerouteRequest,
    result_type=ImproveResult,
    examples={
        "Spread three lightpaths that share fibers": _STAR,
        "Two moves at most, and one lightpath stays": _STAR | {"max_moves": 2, "pinned": ["AB"]},
    },
    validate=validate,
    is_program=lambda request: request.algorithm == "ilp" or is_high(request),
    solve=solve,
    check=check,
    warm=_warm,
)

AUGMENT = Problem(
    name="augment",
    summary="Add lightpaths so that fewer fiber cuts split the routers",
    description="Chooses the routers to join and the routes to take. The answer is a new routing.",
    request_type=AugmentRequest,
    result_type=ImproveResult,
    examples={"Two more lightpaths": _STAR | {"count": 2}},
    validate=validate,
    is_program=lambda request: request.algorithm == "ilp",
    solve=solve,
    check=check,
    warm=_warm,
)
