"""Min cross-layer spanning trees by direct search: the fewest fibers that alone keep the routers connected."""

import heapq

from app.crosslayer.counting.structure import Structure
from app.graph.budget import Budget

WORK = 2_000_000


def smallest_trees(structure: Structure, budget: Budget) -> tuple[int, int] | None:
    """Return their size and count, or None if the work or the time runs out.

    A tree that holds a set of fibers also holds a lightpath out of each part that the set leaves. So grow sets by such
    lightpaths, those with the least lower bound first.
    """
    work = WORK
    routes = [sum(1 << fiber for fiber in set(route)) for route in structure.layer.routes]
    links = list(zip(structure.layer.ends, routes, strict=True))
    seen, heap = {0}, [(0, 0)]
    size, count = structure.in_use, 0
    while heap and heap[0][0] <= size:
        bound, fibers = heapq.heappop(heap)
        exits = _exits(structure.routers, links, fibers)
        work -= len(links) + sum(map(len, exits))
        if work < 0 or budget.expired:
            return None
        if not exits:
            size, count = fibers.bit_count(), count + 1
        elif (needed := fibers.bit_count() + _still_needed(exits)) > bound:
            heapq.heappush(heap, (needed, fibers))
        else:
            for grown in {fibers | added for added in min(exits, key=len)} - seen:
                seen.add(grown)
                heapq.heappush(heap, (max(bound, grown.bit_count()), grown))
    return size, count


def _exits(routers: int, links: list[tuple[tuple[int, int], int]], fibers: int) -> list[list[int]]:
    """Return, for each part, the further fibers that each lightpath out of it needs."""
    part = list(range(routers))
    for (a, b), route in links:
        if not route & ~fibers and (old := part[a]) != (new := part[b]):
            part = [new if name == old else name for name in part]
    exits: dict[int, list[int]] = {}
    for (a, b), route in links:
        if part[a] != part[b]:
            exits.setdefault(part[a], []).append(route & ~fibers)
            exits.setdefault(part[b], []).append(route & ~fibers)
    return list(exits.values())


def _still_needed(exits: list[list[int]]) -> int:
    """Bound the fibers to add: each part needs its cheapest exit, and parts with no fiber in common each their own."""
    cheapest = sorted(((min(map(int.bit_count, options)), options) for options in exits), reverse=True)
    claimed = needed = 0
    for _, options in cheapest:
        if own := min((added & ~claimed).bit_count() for added in options):
            needed += own
            for added in options:
                claimed |= added
    return needed
