"""Runs the search for the fewest fibers in rounds, and turns fibers back into paths."""

import math
from collections.abc import Iterator

import numpy as np

from app.graph.arrays import FORWARD
from app.graph.budget import Budget
from app.graph.kernel import Flags
from app.graph.min_cost_flow import Capacities, Conduits, add_unit, new_flow
from app.graph.shortest import new_scratch
from app.paths.rules import Paths
from app.paths.survivable_sets import Coverer
from app.problems.survivable.fiber_search import CLOCK, MOST, Cuts, FiberGoal, FiberState, search
from app.problems.survivable.task import Outcome, Task


def _ground(task: Task) -> Conduits:
    ground = task.rules.ground
    capacities = Capacities(np.ones(len(ground.links), np.bool_), ground.risks.of_node >= 0)
    weight, no_estimates = np.ones(len(ground.links)), np.zeros(len(ground.nodes))
    return Conduits(
        ground.arcs, FORWARD, weight, task.rules.unusable_fibers.copy(), capacities, no_estimates, np.empty((0, 0))
    )


def fiber_floor(task: Task) -> int:
    """Return the fibers of the smallest disjoint pair on the fiber layer. No survivable set has fewer."""
    ground = _ground(task)
    flow, scratch = new_flow(ground.arcs), new_scratch(ground.arcs)
    return round(sum(add_unit(ground, flow, *task.sites, scratch) for _ in range(2)))


def paths_within(task: Task, fibers: Flags) -> Paths:
    """Return a survivable set over the given fibers alone, or no paths. It does so even when the time is up."""
    routes = task.rules.routes
    beyond = np.add.reduceat(~fibers[routes.items], routes.first[:-1]).astype(np.int32)
    return Coverer(
        task.graph, task.ends, task.rules.weight, task.rules.blocked + beyond, task.route, Budget(math.inf)
    ).greedy()[0]


def search_fibers(task: Task, outcome: Outcome) -> Iterator[int]:
    """Raise the bound until it meets the outcome's set or a smaller one, yielding the work done after each round.

    The search ignores `max_fibers_per_path`, which only relaxes.
    """
    graph, rules, ground = task.graph, task.rules, _ground(task)
    nodes, fibers, risks = len(graph.nodes), graph.first_srlg, len(graph.risk_ids)
    goal = FiberGoal(graph.arcs, graph.risks, rules.routes, task.ends, ground, task.sites)
    deepest = rules.value(outcome.paths) + 2
    paid, first, cursor = np.empty((3, deepest + 1), np.int32)
    links = np.empty((min(deepest, 64) + 2) * len(graph.arcs.head), np.int32)
    cuts = Cuts(paid, first, cursor, links, np.empty(fibers, np.int32))
    state = FiberState(
        blocked=rules.blocked.copy(),
        unpaid=np.diff(rules.routes.first),
        paid=np.empty(fibers, np.int32),
        best=np.zeros(fibers, np.bool_),
        reached=np.zeros(nodes, np.int64),
        queue=np.empty(nodes, np.int32),
        suspects=np.empty(risks + 1, np.int32),
        listed=np.zeros(risks, np.int64),
        counts=np.zeros(3, np.int64),
        scratch=new_scratch(ground.arcs),
        flow=new_flow(ground.arcs),
    )
    step = 0
    while outcome.bound < rules.value(outcome.paths):
        work_before = int(state.counts[CLOCK])
        state.counts[MOST] = min(outcome.bound + step, rules.value(outcome.paths) - 1)
        finished = search(goal, state, cuts, task.budget.deadline)
        if finished:
            outcome.bound = int(state.counts[MOST]) + 1
        if state.best.any():
            outcome.paths = paths_within(task, state.best) or outcome.paths
        if state.best.any() or not finished:
            return
        # Rounds should grow severalfold, or else most work is spent on repeating them.
        step += state.counts[CLOCK] < 4 * work_before
        yield int(state.counts[CLOCK])
