"""Lists simple paths, within limits on their weight and fibers, and on memory and work."""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import FORWARD, Arcs, Groups, split_at_stops
from app.graph.budget import Budget
from app.graph.kernel import Floats, Ints, allocating_kernel, expired
from app.graph.risk_graph import RiskGraph

_MAX_LINKS = 2_000_000


class Limits(NamedTuple):
    """Which paths to list, and when to stop."""

    distance: Floats  # From each node to the target.
    weight: float
    nearest: Floats  # For each fiber, how many more it takes at least to reach the target.
    fibers: int
    paths: int
    work: int


@allocating_kernel
def _list(
    arcs: Arcs,
    routes: Groups,
    weight: Floats,
    blocked: Ints,
    ends: tuple[int, int],
    limits: Limits,
    out: Ints,
    deadline: Floats,
) -> tuple[int, bool]:
    """Write paths into `out`, each followed by −1. Return where they end, and whether none was left out."""
    nodes = len(limits.distance)
    next_arc, node_at, distinct = np.empty(nodes, np.int32), np.empty(nodes, np.int32), np.empty(nodes, np.int32)
    so_far, nearest = np.empty(nodes, np.float64), np.empty(nodes, np.float64)
    visited, uses = np.zeros(nodes, np.int32), np.zeros(len(limits.nearest), np.int32)
    node_at[0], next_arc[0], distinct[0], so_far[0], nearest[0] = ends[0], arcs.begin[FORWARD, ends[0]], 0, 0.0, np.inf
    visited[ends[0]] = 1
    depth, at, found, work = 0, 0, 0, 0
    while True:
        work += 1
        if work > limits.work or (work % 8192 == 0 and expired(deadline)):
            return at, False
        arc = next_arc[depth]
        if arc == arcs.end[FORWARD, node_at[depth]]:
            if depth == 0:
                return at, True
            visited[node_at[depth]] = 0
            depth -= 1
            link = arcs.link[next_arc[depth] - 1]
            for i in range(routes.first[link], routes.first[link + 1]):
                uses[routes.items[i]] -= 1
            continue
        next_arc[depth] += 1
        link, head = arcs.link[arc], arcs.head[arc]
        least = so_far[depth] + weight[link] + limits.distance[head]
        if blocked[link] or visited[head] or least == np.inf or least > limits.weight:
            continue
        count, near = distinct[depth], nearest[depth]
        for i in range(routes.first[link], routes.first[link + 1]):
            count += uses[routes.items[i]] == 0
            near = min(near, limits.nearest[routes.items[i]])
        if count + near > limits.fibers:
            continue
        if head == ends[1]:
            if found == limits.paths or at + depth + 2 > len(out):
                return at, False
            for i in range(depth + 1):
                out[at + i] = arcs.link[next_arc[i] - 1]
            out[at + depth + 1] = -1
            at, found = at + depth + 2, found + 1
            if limits.paths == 1:
                return at, False
            continue
        for i in range(routes.first[link], routes.first[link + 1]):
            uses[routes.items[i]] += 1
        depth += 1
        node_at[depth], next_arc[depth], visited[head] = head, arcs.begin[FORWARD, head], 1
        distinct[depth], so_far[depth], nearest[depth] = count, so_far[depth - 1] + weight[link], near


def list_paths(
    graph: RiskGraph,
    routes: Groups,
    weight: Floats,
    blocked: Ints,
    ends: tuple[int, int],
    limits: Limits,
    budget: Budget,
) -> tuple[list[list[int]], bool]:
    """Return paths, and whether they are all that the limits allow."""
    out = np.empty(min(_MAX_LINKS, limits.paths * len(graph.nodes)), np.int32)
    end, complete = _list(graph.arcs, routes, weight, blocked, ends, limits, out, budget.deadline)
    return split_at_stops(out[:end].tolist()), complete
