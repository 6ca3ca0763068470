"""The route that touches the fewest sets, a minimum-colour path, by best-first search over labels.

A label is a partial route. It is dropped when an earlier one at its site is no longer, and would be no dearer even if
it had to pay for all the sets that only the later one has touched. A route that visits a site twice always is.
"""

import numpy as np

from app.crosslayer.improving.prices import Ground, prices_of
from app.graph.arrays import FORWARD
from app.graph.bits import count_bits
from app.graph.kernel import Floats, Ints, allocating_kernel, expired
from app.graph.shortest import distances_to, new_scratch, pop, push

_MOST_WORDS = 16_000_000


@allocating_kernel
def search_labels(
    ground: Ground, sets: Ints, full: Ints, ends: tuple[int, int], limit: int, width: int, deadline: Floats
) -> tuple[Ints, int, bool]:
    """Return the fibers and the cost of the best route that costs at most `limit`, and whether that is certain.

    The shorter of two equal routes wins. At most `width` labels are kept at a site. Without a route the cost is −1.
    """
    arcs, prices, scratch = ground.arcs, prices_of(ground, sets, full), new_scratch(ground.arcs)
    sites, words = arcs.begin.shape[1], prices.shared.shape[1]
    cost_left, length_left = np.empty(sites, np.float64), np.empty(sites, np.float64)
    distances_to(arcs, FORWARD, prices.alone, prices.blocked, ends[1], cost_left, scratch)
    distances_to(arcs, FORWARD, ground.length, prices.blocked, ends[1], length_left, scratch)
    all_lengths = 1.0
    for fiber_length in ground.length:
        all_lengths += 4 * fiber_length

    room = min(width * len(arcs.head), _MOST_WORDS // (words + 8)) + 1
    keys, heap = np.empty(room, np.float64), np.empty(room, np.int32)
    cost, length = np.empty(room, np.float64), np.empty(room, np.float64)
    parent, by_arc, rival = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.int32)
    touched = np.zeros((room, words), np.uint64)
    newest, kept = np.zeros(sites, np.int32), np.zeros(sites, np.int32)
    cost[0] = length[0] = 0.0
    labels, certain, size = 1, True, push(keys, heap, 0, 0.0, 0)
    while size:
        label = heap[0]
        size = pop(keys, heap, size)
        site = arcs.head[by_arc[label]] if label else ends[0]
        if site == ends[1]:
            route, at, found = np.empty(sites, np.int32), sites, int(cost[label])
            while label:
                at -= 1
                route[at], label = arcs.link[by_arc[label]], parent[label]
            return route[at:], found, certain
        other, beaten = newest[site], False
        for _ in range(kept[site]):
            if length[other] <= length[label]:
                margin = cost[label] - cost[other]
                for word in range(words):
                    margin -= count_bits(touched[label, word] & ~touched[other, word])
                    if margin < 0:
                        break
                beaten = margin >= 0
                if beaten:
                    break
            other = rival[other]
        if beaten:
            continue
        if kept[site] == width:
            certain = False
            continue
        if labels + arcs.end[FORWARD, site] - arcs.begin[FORWARD, site] > room or (
            label % 64 == 63 and expired(deadline)
        ):
            certain = False
            break
        rival[label], newest[site], kept[site] = newest[site], label, kept[site] + 1
        for arc in range(arcs.begin[FORWARD, site], arcs.end[FORWARD, site]):
            fiber, head = arcs.link[arc], arcs.head[arc]
            so_far, so_long = cost[label] + prices.alone[fiber], length[label] + ground.length[fiber]
            if prices.blocked[fiber] or so_long + length_left[head] > ground.max_length:
                continue
            for word in range(words):
                touched[labels, word] = touched[label, word] | prices.shared[fiber, word]
                so_far += count_bits(prices.shared[fiber, word] & ~touched[label, word])
            if so_far + cost_left[head] <= limit:
                cost[labels], length[labels], parent[labels], by_arc[labels] = so_far, so_long, label, arc
                key = so_far + cost_left[head] + (so_long + length_left[head]) / all_lengths
                size = push(keys, heap, size, key, labels)
                labels += 1
    return np.empty(0, np.int32), -1, certain
