"""Runs reroute or augment, and words the steps."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count

from app.graph.budget import Budget, GaveUpError
from app.graph.layers import Layers
from app.graph.risk_graph import shown
from app.model.base import MAX_TEXT_LENGTH
from app.model.routing import Lightpath, Routing
from app.problems.improve.augment import augment
from app.problems.improve.descent import Course
from app.problems.improve.floor import floor_of
from app.problems.improve.high import smallest_tree
from app.problems.improve.models import (
    AugmentRequest,
    ImproveRequest,
    ImproveResult,
    RerouteRequest,
    SpanningTree,
    Step,
)
from app.problems.improve.order import course_along
from app.problems.improve.plan import Rules
from app.problems.improve.reroute import reroute
from app.problems.improve.task import Task

_CUT_SHORT = "The search stopped at its time or size limit. This is the best that it had found."


def is_high(request: ImproveRequest) -> bool:
    return isinstance(request, RerouteRequest) and request.regime == "high"


def solve(request: ImproveRequest, layers: Layers, budget: Budget) -> ImproveResult:
    """Improve the routing of `layers`."""
    assert layers.routing is not None
    rules = Rules(request, layers, budget)
    added = request.count if isinstance(request, AugmentRequest) else 0
    with suppress(GaveUpError):
        start = rules.start()
        task = Task(start, start.figure(), floor_of(start, added))
        if is_high(request):
            return _for_disasters(task, layers.routing)
        course = augment(task, added) if isinstance(request, AugmentRequest) else reroute(task)
        result = _result(task, course, layers.routing)
        allowed = added or min(rules.most_moves, len(rules.movable))
        if not allowed or course.figure == task.floor or (allowed == 1 and course.certain and not course.gave_up):
            result.status, result.bound = "optimal", result.objective_value
        if course.gave_up:
            result.warnings.append(_CUT_SHORT)
            budget.cancel()  # It may have stopped a little early, and the caller must see that time was short.
        elif len(course.changes) < added:
            result.warnings.append(f"Added {len(course.changes)} of {added}: no further lightpath was found to help.")
        return result
    return ImproveResult(
        algorithm=request.algorithm,
        status="unknown",
        objective_value=None,
        bound=None,
        before=None,
        after=None,
        floor=None,
        steps=[],
        routing=layers.routing,
        warnings=["The routing is unchanged: it could not be measured within the time or size limit."],
    )


def _for_disasters(task: Task, routing: Routing) -> ImproveResult:
    if task.before.min_cut_size == 0:
        result = _result(task, task.new_course(), routing)
        result.status, result.objective_value, result.bound = "infeasible", None, None
        result.reason = "The logical layer is disconnected, so no fibers span it under any routing."
        return result
    tree = smallest_tree(task.start, task.before.min_cut_size)
    task.start.rules.budget.extend(2)  # The programs may have used all the time, and the steps still need figures.
    course = course_along(task.start, task.before, tree.routes, tree.order)
    result = _result(task, course, routing)
    result.algorithm, result.objective_value, result.bound = "ilp", len(tree.fibers), tree.bound
    result.status = "optimal" if tree.bound == len(tree.fibers) else "feasible"
    names = task.start.rules.fibers.links
    result.spanning_tree = SpanningTree(size_before=tree.size_before, fibers=[names[fiber] for fiber in tree.fibers])
    least = min(figure.min_cut_size for figure in (task.before, *result.steps))
    if least < task.before.min_cut_size:
        result.warnings.append(
            f"These steps take the min cut from {task.before.min_cut_size} fibers down to {least}. "
            "Where failures are rare, that makes the routing less reliable."
        )
    return result


def _result(task: Task, course: Course, routing: Routing) -> ImproveResult:
    rules, figure = task.start.rules, course.figure
    lightpaths = {lightpath.id: lightpath for lightpath in routing.lightpaths}
    steps = list(_steps(rules, course, lightpaths))
    name = (
        routing.name and f"{routing.name} ({'augmented' if isinstance(rules.request, AugmentRequest) else 'rerouted'})"
    )
    return ImproveResult(
        algorithm=rules.request.algorithm,
        status="feasible",
        objective_value=figure.min_cut_count,
        bound=task.floor.min_cut_count if figure.min_cut_size == task.floor.min_cut_size else None,
        before=task.before,
        after=figure,
        floor=task.floor,
        steps=steps,
        routing=Routing(name=name and name[:MAX_TEXT_LENGTH], lightpaths=list(lightpaths.values())),
        warnings=[],
    )


def _steps(rules: Rules, course: Course, lightpaths: dict[str, Lightpath]) -> Iterator[Step]:
    """Word each change, and make it in `lightpaths`."""
    unused_ids = (name for number in count(1) if (name := f"added-{number}") not in lightpaths)
    for link, ends, route, figure in course.changes:
        name = next(unused_ids) if link is None else rules.logical.links[link]
        source, target = (rules.logical.nodes[end] for end in ends)
        old, fibers = lightpaths.get(name), [rules.fibers.links[fiber] for fiber in route]
        lightpaths[name] = Lightpath(id=name, source=source, target=target, fibers=fibers)
        yield Step(
            action="add" if link is None else "move",
            lightpath=name,
            source=source,
            target=target,
            fibers=fibers,
            old_fibers=old and old.route,
            length_km=shown(rules.fibers.total("length", route)),
            **figure.model_dump(),
        )
