"""Checks the moves against the request and the network itself."""

from app.crosslayer.improving.checker import check_steps
from app.crosslayer.improving.models import ImproveResult
from app.graph.layers import Layers
from app.model.checks import require
from app.problems.reroute.models import RerouteRequest


def check(request: RerouteRequest, layers: Layers, result: ImproveResult) -> None:
    check_steps(request, layers, result)
    moved = {step.lightpath for step in result.steps}
    require(all(step.old_fibers for step in result.steps), "a lightpath was added")
    require(moved.isdisjoint(request.pinned), "a pinned lightpath moved")
    require(request.max_moves is None or len(moved) <= request.max_moves, "too many lightpaths move")
