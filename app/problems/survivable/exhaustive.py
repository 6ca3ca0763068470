"""`exhaustive`: the best survivable subset of a pool, by a search with pruning.

Some path must survive the fatal risk that the fewest paths survive, so the search tries each of those, and rules it
out once tried. Every pick ends a fatal risk, so with at most K risks a path, or W paths a risk, no set that it tries
has more than K + 1, or W + 1, paths: the paper's Lemmas 1 and 3.
"""

from typing import NamedTuple

import numpy as np

from app.graph.bits import count_bits, lowest_bit, pack_rows
from app.graph.budget import Budget
from app.graph.kernel import Floats, Ints, Words, allocating_kernel, expired, inline_kernel
from app.problems.survivable.pool import Pool

_MAX_LIVE = 50_000_000


class _Sets(NamedTuple):
    """A row of bits for each path. Risks are in order of how few paths survive them."""

    risks: Words
    fibers: Words
    by_fibers: bool


@inline_kernel
def _may_follow(sets: _Sets, path: int, fatal: Words, used: Words, most: int, size: int) -> bool:
    """Tell whether a path helps and is affordable, as the set's path number `size`."""
    cost = 0
    for word in range(len(used)):
        cost += count_bits(used[word] | sets.fibers[path, word])
    if (cost if sets.by_fibers else size) > most:
        return False
    ended = left = np.uint64(0)
    for word in range(len(fatal)):
        ended |= fatal[word] & ~sets.risks[path, word]
        left |= fatal[word] & sets.risks[path, word]
    return ended != 0 and (left == 0 or sets.by_fibers or size < most)


@allocating_kernel
def _search(sets: _Sets, most: int, live: Ints, chosen: Ints, deadline: Floats) -> int:
    """Write a survivable set of cost `most` or less into `chosen`. Return its size, 0 without one, or −1 if stopped.

    Each depth keeps in `live` the paths that can still be added: first those to branch on, then the others.
    """
    count, depths = len(sets.risks), len(chosen)
    fatal = np.empty((depths + 1, sets.risks.shape[1]), np.uint64)
    used = np.zeros((depths + 1, sets.fibers.shape[1]), np.uint64)
    cursor, branches_end, end = (
        np.zeros(depths + 1, np.int64),
        np.zeros(depths + 1, np.int64),
        np.zeros(depths + 1, np.int64),
    )
    for word in range(fatal.shape[1]):
        fatal[0, word] = ~np.uint64(0)
    for path in range(count):
        live[path] = path
    depth, begin, top, work = 0, 0, count, 0
    while True:
        word = 0
        while fatal[depth, word] == 0:
            word += 1
        rarest, split = np.uint64(1) << np.uint64(lowest_bit(fatal[depth, word])), begin
        for i in range(begin, top):
            if not sets.risks[live[i], word] & rarest:
                live[split], live[i] = live[i], live[split]
                split += 1
        cursor[depth], branches_end[depth], end[depth] = begin, split, top
        while cursor[depth] == branches_end[depth]:
            if depth == 0:
                return 0
            depth -= 1
        path = chosen[depth] = live[cursor[depth]]
        cursor[depth] += 1
        begin = top = end[depth]
        work += top - cursor[depth] + 1
        if top + top - cursor[depth] > len(live) or (work > 100_000 and expired(deadline)):
            return -1
        work %= 100_001
        left = np.uint64(0)
        for word in range(fatal.shape[1]):
            fatal[depth + 1, word] = fatal[depth, word] & sets.risks[path, word]
            left |= fatal[depth + 1, word]
        if left == 0:
            return depth + 1
        for word in range(used.shape[1]):
            used[depth + 1, word] = used[depth, word] | sets.fibers[path, word]
        for i in range(cursor[depth], end[depth]):
            if _may_follow(sets, live[i], fatal[depth + 1], used[depth + 1], most, depth + 2):
                live[top] = live[i]
                top += 1
        depth += 1


def best_subset(pool: Pool, by_fibers: bool, known: int, bound: int, budget: Budget) -> tuple[list[int], int]:
    """Return a set that costs less than `known`, if there is one, and a bound on the pool's optimum.

    Fibers are searched downwards from the known cost, and paths upwards from the bound, which keeps both searches
    shallow.
    """
    has = pool.matrix()
    order = np.argsort([fibers.bit_count() for fibers in pool.fibers], kind="stable")
    risks = has[order][:, np.argsort(-has.sum(axis=0), kind="stable")]
    sets = _Sets(pack_rows(risks), pack_rows(has[order, : pool.fiber_count if by_fibers else 0]), by_fibers)
    deepest = 1 + int(min(has.sum(axis=1).max(), has.sum(axis=0).max()))
    live, chosen = np.empty(min(_MAX_LIVE, (deepest + 2) * len(order)), np.int32), np.empty(deepest + 1, np.int32)
    best: list[int] = []
    while bound < known:
        most = known - 1 if by_fibers else bound
        size = _search(sets, most, live, chosen, budget.deadline)
        if size < 0:
            break
        if size == 0:
            bound = most + 1
        else:
            best = pool.pruned(order[chosen[:size]].tolist())
            known = pool.cost(best, by_fibers)
    return best, bound
