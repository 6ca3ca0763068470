"""Min cross-layer spanning trees by direct search: the fewest risks that alone keep the routers connected."""

import heapq

from app.crosslayer.counting.structure import Structure
from app.graph.budget import Budget

WORK = 2_000_000


def smallest_trees(structure: Structure, budget: Budget) -> tuple[int, int] | None:
    """Return their size and count, or None if the work or the time runs out.

    A tree that holds a set of risks also holds a lightpath out of each part that the set leaves. So grow sets by such
    lightpaths, those with the least lower bound first.
    """
    work = WORK
    routes = [sum(1 << risk for risk in set(route)) for route in structure.layer.routes]
    links = list(zip(structure.layer.ends, routes, strict=True))
    seen, heap = {0}, [(0, 0)]
    size, count = structure.in_use, 0
    while heap and heap[0][0] <= size:
        bound, risks = heapq.heappop(heap)
        exits = _exits(structure.routers, links, risks)
        work -= len(links) + sum(map(len, exits))
        if work < 0 or budget.expired:
            return None
        if not exits:
            size, count = risks.bit_count(), count + 1
        elif (needed := risks.bit_count() + _still_needed(exits)) > bound:
            heapq.heappush(heap, (needed, risks))
        else:
            for grown in {risks | added for added in min(exits, key=len)} - seen:
                seen.add(grown)
                heapq.heappush(heap, (max(bound, grown.bit_count()), grown))
    return size, count


def _exits(routers: int, links: list[tuple[tuple[int, int], int]], risks: int) -> list[list[int]]:
    """Return, for each part, the further risks that each lightpath out of it needs."""
    part = list(range(routers))
    for (a, b), route in links:
        if not route & ~risks and (old := part[a]) != (new := part[b]):
            part = [new if name == old else name for name in part]
    exits: dict[int, list[int]] = {}
    for (a, b), route in links:
        if part[a] != part[b]:
            exits.setdefault(part[a], []).append(route & ~risks)
            exits.setdefault(part[b], []).append(route & ~risks)
    return list(exits.values())


def _still_needed(exits: list[list[int]]) -> int:
    """Bound the risks to add: each part needs its cheapest exit, and parts with no risk in common each their own."""
    cheapest = sorted(((min(map(int.bit_count, options)), options) for options in exits), reverse=True)
    claimed = needed = 0
    for _, options in cheapest:
        if own := min((added & ~claimed).bit_count() for added in options):
            needed += own
            for added in options:
                claimed |= added
    return needed
