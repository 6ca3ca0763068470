"""The routers' groups for the check, by flooding under many failures at once: failure i is bit i of an integer."""

from collections import deque
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from app.graph.kernel import Ints
from app.model.routing import Routing

_AT_ONCE = 2048


def group_leaders(routing: Routing, losses: Sequence[Collection[str]]) -> Iterator[Ints]:
    """Yield, for each set of lost lightpaths, the position of the earliest router that each router still reaches."""
    for start in range(0, len(losses), _AT_ONCE):
        yield from _flood(routing, losses[start : start + _AT_ONCE]).T


def _flood(routing: Routing, losses: Sequence[Collection[str]]) -> Ints:
    every = (1 << len(losses)) - 1
    working = {lightpath.id: every for lightpath in routing.lightpaths}
    for i, lost in enumerate(losses):
        for name in lost:
            working[name] &= ~(1 << i)
    position = {router: i for i, router in enumerate(routing.routers)}
    neighbours: list[list[tuple[int, int]]] = [[] for _ in position]
    for lightpath in routing.lightpaths:
        a, b = position[lightpath.source], position[lightpath.target]
        neighbours[a].append((b, working[lightpath.id]))
        neighbours[b].append((a, working[lightpath.id]))
    leaders = np.empty((len(position), len(losses)), np.int32)
    dry = [every] * len(position)
    for leader in range(len(position)):
        reached, dry[leader] = {leader: dry[leader]}, 0
        queue, waiting = deque([leader]), {leader}
        while queue:
            waiting.remove(here := queue.popleft())
            for there, works in neighbours[here]:
                if new := reached[here] & works & dry[there]:
                    dry[there] ^= new
                    reached[there] = reached.get(there, 0) | new
                    if there not in waiting:
                        waiting.add(there)
                        queue.append(there)
        for router, bits in reached.items():
            packed = np.frombuffer(bits.to_bytes(len(losses) // 8 + 1, "little"), np.uint8)
            leaders[router, np.unpackbits(packed, count=len(losses), bitorder="little").view(np.bool_)] = leader
    return leaders
