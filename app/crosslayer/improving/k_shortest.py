"""`k-shortest` (REROUTE_SP, AUGMENT_SP): the best of k shortest routes, a fiber weighing as many sets as it is in."""

import numpy as np

from app.crosslayer.improving.prices import Ground, Prices, prices_of
from app.graph.arrays import FORWARD
from app.graph.bits import count_bits
from app.graph.kernel import Floats, Ints, allocating_kernel, inline_kernel
from app.graph.shortest import distances_to, new_scratch
from app.graph.yen import shortest_routes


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

    routes, count = shortest_routes(arcs, weight, blocked, ends, k, deadline)
    best, best_cost, best_length = -1, limit, np.inf
    for route in routes.order[:count]:
        fibers = routes.fibers[route, : routes.hops[route]]
        cost, length = _cost(prices, fibers), 0.0
        for fiber in fibers:
            length += ground.length[fiber]
        if length <= ground.max_length and (cost < best_cost or (cost == best_cost and length < best_length)):
            best, best_cost, best_length = route, cost, length
    if best < 0:
        return np.empty(0, np.int32), -1, False
    return routes.fibers[best, : routes.hops[best]].copy(), best_cost, False
