"""The k shortest routes: Yen's algorithm in Lawler's form, in which no route is made twice."""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import BACKWARD, FORWARD, Arcs
from app.graph.kernel import Flags, Floats, Ints, allocating_kernel, expired, inline_kernel
from app.graph.shortest import distances_to, new_scratch, shortest_path, trace


class Routes(NamedTuple):
    """The k shortest routes known. Each follows its parent up to `fork`, and there takes another fiber."""

    fibers: Ints
    hops: Ints
    weight: Floats
    parent: Ints
    fork: Ints
    done: Flags
    order: Ints  # The routes that are done, shortest first.


@inline_kernel
def _close_site(arcs: Arcs, site: int, change: int, blocked: Ints) -> None:
    for arc in range(arcs.begin[FORWARD, site], arcs.end[BACKWARD, site]):
        blocked[arcs.link[arc]] += change


@inline_kernel
def _bar_taken(routes: Routes, route: int, at: int, change: int, blocked: Ints) -> None:
    """Bar the fibers by which this route and its ancestors leave the same beginning."""
    while route >= 0:
        blocked[routes.fibers[route, at]] += change
        route = routes.parent[route] if routes.fork[route] == at else -1


@inline_kernel
def _extreme(routes: Routes, sign: float) -> int:
    """Return the lightest route that is not done, or with a sign of −1 the heaviest."""
    best = -1
    for route in range(len(routes.done)):
        if not routes.done[route] and (best < 0 or sign * routes.weight[route] < sign * routes.weight[best]):
            best = route
    return best


@allocating_kernel
def shortest_routes(
    arcs: Arcs, weight: Floats, blocked: Ints, ends: tuple[int, int], k: int, deadline: Floats
) -> tuple[Routes, int]:
    """Return up to k routes, and how many they are."""
    sites, scratch = arcs.begin.shape[1], new_scratch(arcs)
    estimate = np.empty(sites, np.float64)
    distances_to(arcs, FORWARD, weight, blocked, ends[1], estimate, scratch)
    numbers = np.zeros((4, k), np.int32)
    routes = Routes(
        np.empty((k, sites), np.int32),
        numbers[0],
        np.empty(k, np.float64),
        numbers[1],
        numbers[2],
        np.zeros(k, np.bool_),
        numbers[3],
    )
    for route in range(k):
        routes.weight[route] = np.inf
    routes.weight[0], routes.parent[0] = shortest_path(arcs, FORWARD, weight, blocked, estimate, ends, scratch), -1
    if routes.weight[0] < np.inf:
        routes.hops[0] = trace(arcs, ends, scratch, routes.fibers[0], 0)
    visited, count = np.empty(sites, np.int32), 0
    while count < k:
        route = _extreme(routes, 1.0)
        if routes.weight[route] == np.inf or expired(deadline):
            break
        routes.done[route], routes.order[count], count = True, route, count + 1
        fibers = routes.fibers[route, : routes.hops[route]]
        site, so_far, worst = ends[0], 0.0, _extreme(routes, -1.0)
        for at in range(len(fibers)):
            if at >= routes.fork[route] and worst >= 0:
                _bar_taken(routes, route, at, 1, blocked)
                total = so_far + shortest_path(arcs, FORWARD, weight, blocked, estimate, (site, ends[1]), scratch)
                _bar_taken(routes, route, at, -1, blocked)
                if total < routes.weight[worst]:
                    for i in range(at):
                        routes.fibers[worst, i] = fibers[i]
                    routes.hops[worst] = trace(arcs, (site, ends[1]), scratch, routes.fibers[worst], at)
                    routes.weight[worst], routes.parent[worst], routes.fork[worst] = total, route, at
                    worst = _extreme(routes, -1.0)
            _close_site(arcs, site, 1, blocked)
            visited[at], so_far, arc = site, so_far + weight[fibers[at]], arcs.begin[FORWARD, site]
            while arcs.link[arc] != fibers[at]:
                arc += 1
            site = arcs.head[arc]
        for at in range(len(fibers)):
            _close_site(arcs, visited[at], -1, blocked)
    return routes, count
