"""Moves lightpaths, for rare failures or for disasters."""

from app.crosslayer.improving.models import ImproveResult, SpanningTree
from app.crosslayer.improving.plan import Rules
from app.crosslayer.improving.results import improved, judged, result_of
from app.crosslayer.improving.task import Task
from app.graph.budget import Budget
from app.graph.layers import Layers
from app.problems.reroute.auto import reroute
from app.problems.reroute.min_spanning_tree import smallest_tree
from app.problems.reroute.models import RerouteRequest
from app.problems.reroute.move_order import course_along

_LATE_S = 0.4


def solve(request: RerouteRequest, layers: Layers, budget: Budget) -> ImproveResult:
    rules = Rules(request, layers, budget, set(request.pinned), request.max_moves)
    if request.regime == "high":
        return improved(rules, 0, _for_disasters)
    return improved(
        rules, 0, lambda task: judged(task, reroute(task), min(rules.most_moves, len(rules.movable)), "rerouted")
    )


def _for_disasters(task: Task) -> ImproveResult:
    if task.before.min_cut_size == 0:
        result = result_of(task, task.new_course(), "rerouted")
        result.status, result.objective_value, result.bound = "infeasible", None, None
        result.reason = "The logical layer is disconnected, so no fibers span it under any routing."
        return result
    # The steps need figures, each of which may take as long as the first, and HiGHS may stop late.
    rules, budget = task.start.rules, task.start.rules.budget
    limit = budget.elapsed_s + budget.remaining_s
    budget.reserve(2 * _LATE_S + budget.elapsed_s * min(rules.most_moves, len(rules.site_of)))
    tree = smallest_tree(task.start, task.before.min_cut_size)
    budget.extend(max(0.0, limit - budget.elapsed_s) + _LATE_S)
    course = course_along(task.start, task.before, tree.routes, tree.order)
    result = result_of(task, course, "rerouted")
    risks = rules.risks
    named = list(map(risks.named, risks.along(tree.fibers)))
    result.algorithm, result.objective_value, result.bound = "ilp", len(named), tree.bound
    result.status = "optimal" if tree.bound == len(named) else "feasible"
    fibers, others = named[: len(tree.fibers)], named[len(tree.fibers) :]
    result.spanning_tree = SpanningTree(size_before=tree.size_before, fibers=[f.id for f in fibers], other_risks=others)
    least = min(figure.min_cut_size for figure in (task.before, *result.steps))
    if least < task.before.min_cut_size:
        result.warnings.append(
            f"These steps take the min cut from {task.before.min_cut_size} {risks.noun} down to {least}. "
            "Where failures are rare, that makes the routing less reliable."
        )
    return result
