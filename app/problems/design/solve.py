"""Finds a first design or the demand that has none, and has the requested algorithm improve it."""

import math
from contextlib import suppress

import numpy as np

from app.graph.budget import Budget, GaveUpError
from app.graph.layers import Layers
from app.graph.risk_graph import shown
from app.graph.shortest import find_path, new_scratch
from app.model.paths import Status
from app.paths.reasons import name_ends, why_cut_off
from app.problems.design.branch_and_price import branch_and_price
from app.problems.design.heuristic import MOST_MOVES, Heuristic, best_of_runs
from app.problems.design.ilp import lay_exactly, solve_program
from app.problems.design.models import DesignAnswer, DesignRequest, DesignResult, Method
from app.problems.design.task import Outcome, Task

# Runs, and the most moves in each. Branch-and-price finds better designs by itself, once it has prices.
_ANNEALING = {"heuristic": (2, MOST_MOVES), "ilp": (12, MOST_MOVES), "branch-and-price": (2, 1000), "auto": (2, 1000)}
# Work arrays beyond this belong in a solver process, whose memory is capped.
_MOST_ENTRIES_IN_REQUEST = 2**24


def solve(request: DesignRequest, layers: Layers, budget: Budget) -> DesignResult:
    """Design for all demands together."""
    task = Task(request, layers, budget)
    if len(task.demand_of) * len(task.graph.nodes) > _MOST_ENTRIES_IN_REQUEST:
        budget.need_programs()
    alone = [_alone(task, demand) for demand in range(len(task.stops))]
    if impossible := {demand: cost for demand, cost in enumerate(alone) if isinstance(cost, str)}:
        return _without_design(task, "infeasible", impossible, "heuristic")

    routes, missed = Heuristic(task).in_turn(), {}
    for demand in range(len(task.stops)):
        own = task.sections_of(demand)
        if routes[own.start]:
            continue
        exact = None if request.algorithm == "heuristic" else lay_exactly(task, demand)
        if exact:
            routes[own.start : own.stop] = exact
        elif exact is not None:
            apart = "site or SRLG" if "srlg" in request.survive else "site"
            impossible[demand] = f"No two paths pass its routers in order without sharing a fiber or {apart}."
        else:
            missed[demand] = (
                "The time ran out." if budget.expired else "No paths were found. Some may exist: auto is exact."
            )
    if impossible or missed:
        method: Method = "heuristic" if request.algorithm == "heuristic" else "ilp"
        return _without_design(task, "infeasible" if impossible else "unknown", impossible or missed, method)

    outcome = Outcome(routes, task.value(routes), max(cost for cost in alone if isinstance(cost, float)))
    if outcome.bound < task.cutoff(outcome.value):
        outcome.offer(task, best_of_runs(task, routes, *_ANNEALING[request.algorithm]))
    if outcome.bound < task.cutoff(outcome.value) and request.algorithm != "heuristic" and not budget.expired:
        with suppress(GaveUpError):
            (solve_program if request.algorithm == "ilp" else branch_and_price)(task, outcome)
    return _with_design(task, outcome)


def _alone(task: Task, demand: int) -> float | str:
    """Return what a demand's sections cost at least, since they share no fiber, or why it is plainly impossible."""
    graph, (working, protection) = task.graph, task.stops[demand]
    if task.budget.expired:
        return 0.0
    scratch, total = new_scratch(graph.arcs), 0.0
    if reason := why_cut_off(graph, task.excluded, (working[0], working[-1]), scratch)[0]:
        return reason
    for ends in map(tuple, task.sections.ends[task.sections_of(demand)].tolist()):
        path = find_path(graph.arcs, task.cost, task.blocked({*working, *protection} - {*ends}), ends, scratch)
        if path is None:
            return f"No usable fibers lead {name_ends(graph, ends)} around its other routers."
        total += math.fsum(task.cost[path])
    return total


def _without_design(task: Task, status: Status, reasons: dict[int, str], method: Method) -> DesignResult:
    demands, first = task.request.demands, min(reasons)
    ends = task.stops[first][0][0], task.stops[first][0][-1]
    blocking = why_cut_off(task.graph, task.excluded, ends, new_scratch(task.graph.arcs))[1]
    verdict = "cannot be carried" if status == "infeasible" else "was not routed"
    others = f" {len(reasons) - 1} more of the demands have a reason of their own." if len(reasons) > 1 else ""
    return DesignResult(
        algorithm=task.request.algorithm,
        metric=task.metric,
        status=status,
        objective_value=None,
        bound=None,
        fibers=[],
        new_fibers=[],
        demands=[DesignAnswer(id=demand.id, paths=[], reason=reasons.get(i)) for i, demand in enumerate(demands)],
        reason=f"Demand {demands[first].id or first!r} {verdict}. {reasons[first]}{others}",
        blocking_risks=[task.graph.risk(risk) for risk in blocking],
        method=method,
    )


def _with_design(task: Task, outcome: Outcome) -> DesignResult:
    graph, installed = task.graph, set(task.request.installed)
    optimal = outcome.bound >= task.cutoff(outcome.value)
    routes = outcome.routes
    fibers = [graph.links[fiber] for fiber in np.unique(np.concatenate(routes)).tolist()]
    answers = [
        DesignAnswer(
            id=demand.id, paths=[graph.path(task.stops[i][0][0], p) for p in task.paths(i, routes)], reason=None
        )
        for i, demand in enumerate(task.request.demands)
    ]
    return DesignResult(
        algorithm=task.request.algorithm,
        metric=task.metric,
        status="optimal" if optimal else "feasible",
        objective_value=shown(outcome.value),
        bound=shown(outcome.value if optimal else outcome.bound),
        fibers=fibers,
        new_fibers=[fiber for fiber in fibers if fiber not in installed],
        demands=answers,
        reason=None,
        blocking_risks=[],
        method=outcome.method,
        root_bound=outcome.root_bound and shown(outcome.root_bound),
        columns=outcome.columns,
        nodes=outcome.nodes,
    )
