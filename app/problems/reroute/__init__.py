"""Which few lightpaths to move, so that the logical layer is harder to cut."""

from typing import Any

from app.crosslayer.improving.models import ImproveResult
from app.problems.base import Problem
from app.problems.examples import DUCTED, SPREAD, STAR, TRIANGLE, rehearse
from app.problems.reroute.check import check
from app.problems.reroute.models import RerouteRequest
from app.problems.reroute.solve import solve
from app.problems.reroute.validate import validate
from app.problems.reroute.view import view

_STAR: dict[str, Any] = {"network": TRIANGLE, "routing": STAR}

PROBLEM = Problem(
    name="reroute",
    title="Lightpaths rerouted",
    summary="Move lightpaths so that fewer fiber cuts split the routers",
    description=(
        "Raises the size of the min cross-layer cut, then lowers the number of such cuts. The answer is a new routing, "
        "with the moves in an order that can be carried out."
    ),
    request_type=RerouteRequest,
    result_type=ImproveResult,
    examples={
        "Spread three lightpaths that share fibers": _STAR,
        "Leave a shared duct": {"network": DUCTED, "routing": SPREAD, "survive": ["fiber", "srlg"]},
        "Two moves at most, and one lightpath stays": _STAR | {"max_moves": 2, "pinned": ["AB"]},
    },
    validate=validate,
    is_program=lambda request: request.algorithm == "ilp" or request.regime == "high",
    solve=solve,
    check=check,
    view=view,
    warm=lambda: rehearse(solve, RerouteRequest, _STAR | {"max_moves": 1}),
)
