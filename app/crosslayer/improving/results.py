"""Builds the response of reroute and augment."""

from collections.abc import Callable, Iterator
from itertools import count

from app.crosslayer.improving.descent import Course
from app.crosslayer.improving.floor import floor_of
from app.crosslayer.improving.models import ImproveResult, Step
from app.crosslayer.improving.plan import Rules
from app.crosslayer.improving.task import Task
from app.crosslayer.risks import fatal_risks, fatal_srlg_warnings
from app.graph.budget import GaveUpError
from app.graph.layers import Layers
from app.graph.risk_graph import shown
from app.model.base import MAX_TEXT_LENGTH
from app.model.faults import listing
from app.model.routing import Lightpath, Routing

_CUT_SHORT = "The search stopped at its time or size limit. This is the best that it had found."


def improved(rules: Rules, added: int, improve: Callable[[Task], ImproveResult]) -> ImproveResult:
    """Measure the routing, and its floor with so many more lightpaths, and then improve it."""
    try:
        start = rules.start()
        result = improve(Task(start, start.figure(), floor_of(start, added)))
    except GaveUpError:
        result = _unmeasured(rules)
    layers = rules.logical.layers
    before = fatal_risks(layers, rules.budget)
    result.fatal_risks = fatal_risks(Layers(layers.network, result.routing), rules.budget) if result.steps else before
    result.warnings += fatal_srlg_warnings(result.fatal_risks, rules.request.survive, "the routers of the new routing")
    if made := [risk.id for risk in result.fatal_risks if risk.kind == "srlg" and risk not in before]:
        result.warnings.append(f"Before these steps, no cut of the SRLG {listing(made)} split the routers.")
    return result


def _unmeasured(rules: Rules) -> ImproveResult:
    return ImproveResult(
        algorithm=rules.request.algorithm,
        status="unknown",
        objective_value=None,
        bound=None,
        before=None,
        after=None,
        floor=None,
        steps=[],
        routing=rules.routing,
        warnings=["The routing is unchanged: it could not be measured within the time or size limit."],
    )


def judged(task: Task, course: Course, allowed: int, change: str) -> ImproveResult:
    """Return `result_of` a search that could change so many lightpaths, as optimal where that is proven."""
    result = result_of(task, course, change)
    if not allowed or course.figure == task.floor or (allowed == 1 and course.certain and not course.gave_up):
        result.status, result.bound = "optimal", result.objective_value
    if course.gave_up:
        result.warnings.append(_CUT_SHORT)
        # It may have stopped a little early, and the caller must see that time was short.
        task.start.rules.budget.cancel()
    return result


def result_of(task: Task, course: Course, change: str) -> ImproveResult:
    """`change` goes into the new routing's name."""
    rules, figure, routing = task.start.rules, course.figure, task.start.rules.routing
    lightpaths = {lightpath.id: lightpath for lightpath in routing.lightpaths}
    steps = list(_steps(rules, course, lightpaths))
    name = routing.name and f"{routing.name} ({change})"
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
    """Describe each change, and make it in `lightpaths`."""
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
