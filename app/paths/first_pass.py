"""The first pass over a batch, in one compiled call, so that threads run side by side.

Each demand gets its flow, the test for a single failure that cuts it off, and a short walk. Few need more.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.graph.budget import Budget
from app.graph.cutting_risks import block_risk, connect
from app.graph.kernel import Floats, Ints, Longs, inline_kernel, kernel
from app.graph.min_cost_flow import Flows, min_cost_flows, new_flow
from app.graph.shortest import new_scratch
from app.paths.rules import WEIGHT, Outcome, Rules, Task
from app.paths.suurballe import conduits, split_paths
from app.paths.walk.depth_first import search
from app.paths.walk.state import Goal, Walk, new_walk, rules_goal

# Work is counted in nodes settled, about twenty million a second.
FIRST_WORK = 100_000
OPEN, BY_FLOW, BY_SEARCH = range(3)
METHODS = {BY_FLOW: "flow", BY_SEARCH: "search"}


class Found(NamedTuple):
    """Demand i's paths lie in `links[first[i]:first[i + 1]]`, each followed by −1."""

    verdict: Ints
    first: Longs
    links: Ints


@inline_kernel
def _exempt_ends(goal: Goal, walk: Walk, change: int) -> None:
    for node in goal.ends:
        if goal.risks.of_node[node] >= 0:
            walk.held[goal.risks.of_node[node]] += change


@inline_kernel
def _clash(goal: Goal, walk: Walk, links: Ints, holder: Ints) -> tuple[bool, bool]:
    """Tell whether a flow's paths share a risk, and whether one of those alone cuts the ends apart."""
    of_link = goal.risks.of_link
    for link in links:
        for i in range(of_link.first[link], of_link.first[link + 1] if link >= 0 else 0):
            holder[of_link.items[i]] = -1
    path, shares = 0, False
    for link in links:
        path += link < 0
        for i in range(of_link.first[link], of_link.first[link + 1] if link >= 0 else 0):
            risk = of_link.items[i]
            if 0 <= holder[risk] < path and not walk.held[risk]:
                shares = True
                block_risk(goal.risks, risk, 1, walk.blocked)
                detour = connect(goal.arcs, walk.blocked, goal.ends, walk.scratch)
                block_risk(goal.risks, risk, -1, walk.blocked)
                if detour < 0:
                    return True, True
            holder[risk] = path
    return shares, False


@inline_kernel
def _copy_paths(links: Ints, count: int, found: Found, demand: int) -> None:
    at = found.first[demand]
    for link in links:
        found.links[at] = link
        at, count = at + 1, count - (link < 0)
        if count == 0:
            break
    found.first[demand + 1] = at


@kernel
def _settle(batch: Goal, walk: Walk, ends: Longs, flows: Flows, found: Found, work: int, deadline: Floats) -> None:
    unlimited = batch.spread == np.inf and min(batch.limits) == np.inf
    for i in range(len(found.verdict)):
        found.verdict[i], found.first[i + 1] = OPEN, found.first[i]
        links = flows.links[flows.first[i] : flows.first[i + 1]]
        paths, total = 0, 0.0
        for link in links:
            paths, total = paths + (link < 0), total + (batch.measures[WEIGHT, link] if link >= 0 else 0.0)
        if paths < batch.paths:
            found.verdict[i] = OPEN if np.isnan(flows.shortest[i]) else BY_FLOW
            continue
        goal = Goal(
            batch.arcs,
            batch.risks,
            batch.capacities,
            batch.way,
            (ends[0, i], ends[1, i]),
            batch.via,
            batch.paths,
            batch.longest_share,
            batch.then_sum,
            batch.measures,
            batch.limits,
            batch.spread,
            batch.weight_per_ms,
            total,
            batch.joint_flows,
        )
        _exempt_ends(goal, walk, 1)
        shares, cut_off = _clash(goal, walk, links, walk.holder)
        if cut_off:
            found.verdict[i] = BY_FLOW
        elif unlimited and not shares and (goal.longest_share < 0 or goal.paths == 1):
            found.verdict[i] = BY_FLOW
            _copy_paths(links, goal.paths, found, i)
        else:
            walk.best.score[0] = walk.best.score[1] = np.inf
            if search(goal, walk, 0.0, work, deadline)[0]:
                found.verdict[i] = BY_SEARCH
                if walk.best.score[0] < np.inf:
                    _copy_paths(walk.best.links, goal.paths, found, i)
        _exempt_ends(goal, walk, -1)


def settle(rules: Rules, ends: Longs, count: int, work: int, budget: Budget) -> tuple[Flows, Found]:
    """Run the pass on a row of sources and a row of targets."""
    graph = rules.graph
    goal = rules_goal(rules, count)
    # Pairs are the usual request, and on a small network allocating their arrays takes as long as the search.
    spares: list[Walk] = graph.spares if count == 2 else []
    try:
        walk = spares.pop()
    except IndexError:
        walk = new_walk(goal, new_scratch(graph.arcs), new_flow(graph.arcs))
    walk.blocked[:], walk.levels.prepared_for[0] = rules.blocked, -1
    flows = min_cost_flows(conduits(rules), ends[0], ends[1], count, budget.deadline)
    demands = ends.shape[1]
    room = demands * min(count * len(graph.nodes), len(graph.links) + count)
    found = Found(np.empty(demands, np.int32), np.zeros(demands + 1, np.int64), np.empty(room, np.int32))
    if waived := list(graph.waived):
        walk.held[waived] = 1
    _settle(goal, walk, ends, flows, found, work, budget.deadline)
    if waived:
        walk.held[waived] = 0
    if len(spares) < budget.threads:
        spares.append(walk)
    return flows, found


def first_pass(rules: Rules, tasks: Sequence[Task], count: int, work: int, budget: Budget) -> list[Outcome | None]:
    """Return the strictly disjoint answer of each task that is easy, and None for the rest. Sort tasks by target."""
    _, found = settle(rules, np.array([task.ends for task in tasks], np.int64).T.copy(), count, work, budget)
    return [
        None if verdict == OPEN or task.via else Outcome(count, METHODS[verdict], paths, settled=True)
        for task, verdict, paths in zip(
            tasks, found.verdict.tolist(), split_paths(found.first, found.links), strict=True
        )
    ]
