"""`k-shortest` (REROUTE_SP, AUGMENT_SP): the best of the k shortest routes, a fiber weighing as many sets as it is in.

The routes come from Yen's algorithm in Lawler's form, in which no route is made twice.
"""

from typing import NamedTuple

import numpy as np

from app.crosslayer.improving.prices import Ground, Prices, prices_of
from app.graph.arrays import BACKWARD, FORWARD, Arcs
from app.graph.bits import count_bits
from app.graph.kernel import Flags, Floats, Ints, allocating_kernel, expired, inline_kernel
from app.graph.shortest import distances_to, new_scratch, shortest_path, trace


class _Routes(NamedTuple):
    """The k shortest routes known. Each follows its parent up to `fork`, and there takes another fiber."""

    fibers: Ints
    hops: Ints
    weight: Floats
    parent: Ints
    fork: Ints
    done: Flags


@inline_kernel
def _cost(prices: Prices, route: Ints) -> int:
    cost = 0
    for fiber in route:
        cost += int(prices.alone[fiber])
    for word in range(prices.shared.shape[1]):
        touched = np.uint64(0)
        for fiber in route:
            touched |= prices.shared[fiber, word]
        cost += count_bits(touched)
    return cost


@inline_kernel
def _close_site(arcs: Arcs, site: int, change: int, blocked: Ints) -> None:
    for arc in range(arcs.begin[FORWARD, site], arcs.end[BACKWARD, site]):
        blocked[arcs.link[arc]] += change


@inline_kernel
def _bar_taken(routes: _Routes, route: int, at: int, change: int, blocked: Ints) -> None:
    """Bar the fibers by which this route and its ancestors leave the same beginning."""
    while route >= 0:
        blocked[routes.fibers[route, at]] += change
        route = routes.parent[route] if routes.fork[route] == at else -1


@inline_kernel
def _extreme(routes: _Routes, sign: float) -> int:
    """Return the lightest route that is not done, or with a sign of −1 the heaviest."""
    best = -1
    for route in range(len(routes.done)):
        if not routes.done[route] and (best < 0 or sign * routes.weight[route] < sign * routes.weight[best]):
            best = route
    return best


@allocating_kernel
def best_of_shortest(
    ground: Ground, sets: Ints, full: Ints, ends: tuple[int, int], limit: int, k: int, deadline: Floats
) -> tuple[Ints, int, bool]:
    """Return what `search_labels` does, looking at k routes only and so never certain."""
    arcs, prices, scratch = ground.arcs, prices_of(ground, sets, full), new_scratch(ground.arcs)
    sites, blocked, weight = arcs.begin.shape[1], prices.blocked, prices.alone.copy()
    estimate, other_way = np.empty(sites, np.float64), np.empty(sites, np.float64)
    distances_to(arcs, FORWARD, ground.length, blocked, ends[1], estimate, scratch)
    distances_to(arcs, FORWARD, ground.length, blocked, ends[0], other_way, scratch)
    all_lengths = 1.0
    for fiber_length in ground.length:
        all_lengths += fiber_length
    for arc in range(len(arcs.head)):
        a, b, fiber = arcs.head[arcs.twin[arc]], arcs.head[arc], arcs.link[arc]
        if a < b:
            through = min(other_way[a] + estimate[b], other_way[b] + estimate[a]) + ground.length[fiber]
            blocked[fiber] += through > ground.max_length
            weight[fiber] += ground.length[fiber] / all_lengths
            for word in prices.shared[fiber]:
                weight[fiber] += count_bits(word)
    distances_to(arcs, FORWARD, weight, blocked, ends[1], estimate, scratch)

    numbers = np.zeros((3, k), np.int32)
    routes = _Routes(
        np.empty((k, sites), np.int32),
        numbers[0],
        np.empty(k, np.float64),
        numbers[1],
        numbers[2],
        np.zeros(k, np.bool_),
    )
    for route in range(k):
        routes.weight[route] = np.inf
    routes.weight[0], routes.parent[0] = shortest_path(arcs, FORWARD, weight, blocked, estimate, ends, scratch), -1
    if routes.weight[0] < np.inf:
        routes.hops[0] = trace(arcs, ends, scratch, routes.fibers[0], 0)
    best, best_cost, best_length, visited = -1, limit, np.inf, np.empty(sites, np.int32)
    for _ in range(k):
        route = _extreme(routes, 1.0)
        if routes.weight[route] == np.inf or expired(deadline):
            break
        routes.done[route] = True
        fibers = routes.fibers[route, : routes.hops[route]]
        cost, length = _cost(prices, fibers), 0.0
        for fiber in fibers:
            length += ground.length[fiber]
        if length <= ground.max_length and (cost < best_cost or (cost == best_cost and length < best_length)):
            best, best_cost, best_length = route, cost, length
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
    if best < 0:
        return np.empty(0, np.int32), -1, False
    return routes.fibers[best, : routes.hops[best]].copy(), best_cost, False
