"""Adds lightpaths."""

from app.crosslayer.improving.models import ImproveResult
from app.crosslayer.improving.plan import Rules
from app.crosslayer.improving.results import improved, judged
from app.crosslayer.improving.task import Task
from app.graph.budget import Budget
from app.graph.layers import Layers
from app.problems.augment.auto import augment
from app.problems.augment.models import AugmentRequest


def solve(request: AugmentRequest, layers: Layers, budget: Budget) -> ImproveResult:
    def improve(task: Task) -> ImproveResult:
        course = augment(task, request.count)
        result, added = judged(task, course, request.count, "augmented"), len(course.changes)
        if added < request.count and not course.gave_up:
            result.warnings.append(f"Added {added} of {request.count}: no further lightpath was found to help.")
        return result

    return improved(Rules(request, layers, budget), request.count, improve)
