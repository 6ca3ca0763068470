"""Checks the added lightpaths against the request and the network itself."""

from app.crosslayer.improving.checker import check_steps
from app.crosslayer.improving.models import ImproveResult
from app.graph.layers import Layers
from app.model.checks import require
from app.problems.augment.models import AugmentRequest


def check(request: AugmentRequest, layers: Layers, result: ImproveResult) -> None:
    check_steps(request, layers, result)
    require(all(step.old_fibers is None for step in result.steps), "a lightpath moved")
    require(len(result.steps) <= request.count, "too many lightpaths were added")
