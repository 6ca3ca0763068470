"""Search by ejection: fits a pool of paths under the ceiling, where all have slots and none are shared.

A path from the pool takes the route and slot on which the paths that it must eject weigh least. Those join the pool,
and gain weight, so that what is hard to place ends up staying. The table never has a conflict.
"""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import FORWARD
from app.graph.kernel import Floats, Ints, Longs, expired, inline_kernel, kernel
from app.graph.shortest import pop, push
from app.spectrum.cheapest_path import (
    copy_path,
    slots_to_try,
)
from app.spectrum.holding import hold_path, mark
from app.spectrum.search_state import (
    CEILING,
    FREE,
    NOTHING,
    STAMP,
    TOP,
    UNPLACED,
    WORK,
    Plan,
    SearchState,
    below,
    new_plan,
    sides,
)

FIRST_WEIGHT = 100.0
_TABU_MOVES = 10
SIZE, MOVES = range(2)


class Pool(NamedTuple):
    """The paths that wait, and what the search has learnt of each path."""

    paths: Ints
    counters: Longs
    weight: Floats  # By owner, which is the path + 1.
    left_slot: Ints
    left_at: Longs
    draft: Plan


def new_pool(plan: Plan) -> Pool:
    count = len(plan.slot)
    whole, draft = np.zeros((2, count), np.int32), new_plan(1, plan.fibers.shape[1])
    return Pool(
        whole[0],
        np.zeros(2, np.int64),
        np.zeros(count + 1),
        whole[1],
        np.zeros(count, np.int64),
        draft,
    )


def is_plain(state: SearchState) -> bool:
    """Tell whether every slot under the ceiling exists and, if it is free, may be taken."""
    table = state.table
    ceiling, top = table.marks[CEILING], table.marks[TOP]
    free = (table.owner[:top] == FREE).sum(axis=0) + ceiling - top
    return bool((state.plant.size >= ceiling).all() and (table.capacity - table.load >= free).all())


@inline_kernel
def _toll(state: SearchState, pool: Pool, fiber: int, before: int, slot: int, width: int) -> float:
    """Return the weight of the owners that a path meets on a fiber and did not on the one before."""
    table, toll, fresh = state.table, 0.0, 0
    if slot + width > state.plant.size[fiber]:
        return np.inf
    last = FREE
    for row in range(slot, slot + width):
        owner = table.owner[row, fiber]
        if owner < FREE:
            return np.inf
        fresh += owner == FREE
        if owner != last and (before < 0 or owner != table.owner[row, before]):
            toll += pool.weight[owner]
        last = owner
    return toll if table.load[fiber] + fresh <= table.capacity[fiber] else np.inf


@inline_kernel
def _search_slot(state: SearchState, pool: Pool, demand: int, slot: int, ceiling: float, plain: bool) -> float:
    """A* within one slot. A `plain` path has the width 1, on a state that `is_plain`."""
    plant, wants, _, table, work, labels = state
    arcs, keys, items, owners = plant.arcs, labels.heap_keys, labels.heap_items, table.owner[slot]
    source, target, width = wants.ends[demand, 0], wants.ends[demand, 1], wants.width[demand]
    ahead, prices, begin, end = (
        work.to_target[wants.tree[demand]],
        work.prices[0],
        arcs.begin[FORWARD],
        arcs.end[FORWARD],
    )
    work.counters[STAMP] += 2
    stamp, settled, found = work.counters[STAMP] - 1, 0, np.inf
    labels.cost[source], labels.seen[source], labels.fiber[source], labels.latest[source] = 0.0, stamp, -1, FREE
    size = push(keys, items, 0, 0.0, source)
    while size and keys[0] < ceiling:
        node = np.uint32(items[0])
        size = pop(keys, items, size)
        if labels.seen[node] > stamp:
            continue
        labels.seen[node], settled = stamp + 1, settled + 1
        here, met = labels.cost[node], labels.latest[node]
        for arc in range(np.uint32(begin[node]), np.uint32(end[node])):
            fiber, head = np.uint32(arcs.link[arc]), np.uint32(arcs.head[arc])
            owner = owners[fiber]
            if plain:
                toll = pool.weight[np.uint32(owner)] * (owner != met) if owner >= 0 else np.inf
            else:
                toll = _toll(state, pool, int(fiber), labels.fiber[node], slot, width)
            cost = here + prices[fiber] + toll
            if cost + ahead[head] < ceiling and not work.blocked[fiber]:
                seen = labels.seen[head]
                if seen < stamp or (seen == stamp and cost < labels.cost[head]):
                    labels.cost[head], labels.seen[head], labels.latest[head] = cost, stamp, owner
                    labels.fiber[head], labels.parent[head] = fiber, node
                    if head == target:
                        ceiling = found = cost
                    else:
                        size = push(keys, items, size, cost + ahead[head], int(head))
    work.counters[WORK] += settled
    return found


@inline_kernel
def _trace(state: SearchState, demand: int, draft: Plan, slot: int) -> bool:
    """Copy the path just found into the draft, if it keeps to the limits."""
    labels, work, ends = state.labels, state.work, state.wants.ends[demand]
    node, hops = ends[1], 0
    while node != ends[0]:
        work.found[hops], node, hops = labels.fiber[node], labels.parent[node], hops + 1
    for measure in range(3):
        total = 0.0
        for i in range(hops):
            total += state.plant.measures[measure, work.found[i]]
        if total > state.wants.limits[demand, measure] or hops > draft.fibers.shape[1]:
            return False
    draft.hops[0], draft.slot[0] = hops, slot
    for i in range(hops):
        draft.fibers[0, i] = work.found[hops - 1 - i]
    return True


@inline_kernel
def _choose(state: SearchState, pool: Pool, path: int, plain: bool) -> bool:
    """Leave the best route and slot for a path in the draft."""
    wants, plan, work, demand = state.wants, state.plan, state.work, path >> 1
    (_, slots), limits, best = slots_to_try(state, path), wants.limits[demand], np.inf
    banned = pool.left_slot[path] if slots > 1 and pool.counters[MOVES] < pool.left_at[path] else -1
    free, limited = wants.keeps[path] == NOTHING, min(limits[0], limits[1], limits[2]) < np.inf
    slot, least = below(work, max(1, slots)), work.to_target[wants.tree[demand], wants.ends[demand, 0]]
    for _ in range(slots):
        slot = slot + 1 if slot + 1 < slots else 0
        if slot == banned:
            continue
        if limited or not free:
            cost, before = 0.0, -1
            for fiber in plan.fibers[path, : plan.hops[path]]:
                cost += work.prices[0, fiber] + _toll(state, pool, fiber, before, slot, wants.width[demand])
                before = fiber
            work.counters[WORK] += 1
            if cost < best:
                copy_path(plan, path, pool.draft, 0)
                best, pool.draft.slot[0] = cost, slot
        if free:
            cost = _search_slot(state, pool, demand, slot, best - 1e-6, plain and wants.width[demand] == 1)
            if cost < best and _trace(state, demand, pool.draft, slot):
                best = cost
        if best <= least + 1e-6:
            break
    return best < np.inf


@kernel
def eject(state: SearchState, pool: Pool, plain: bool, allowance: int, deadline: Floats) -> int:
    """Work until the pool is empty or the allowance spent, and return how many paths still wait."""
    plant, wants, plan, table, work, _ = state
    until, counters, draft = work.counters[WORK] + allowance, pool.counters, pool.draft
    while counters[SIZE] and work.counters[WORK] < until and not expired(deadline):
        at = below(work, counters[SIZE])
        path = int(pool.paths[at])
        partner = plan.fibers[path ^ 1, : plan.hops[path ^ 1] if sides(wants, path >> 1) == 2 else 0]
        mark(plant, wants, work, path >> 1, partner, 1)
        chosen = _choose(state, pool, path, plain)
        mark(plant, wants, work, path >> 1, partner, -1)
        counters[MOVES] += 1
        work.counters[WORK] += 10
        if not chosen:
            continue
        counters[SIZE] -= 1
        pool.paths[at] = pool.paths[counters[SIZE]]
        for fiber in draft.fibers[0, : draft.hops[0]]:
            for row in range(draft.slot[0], draft.slot[0] + wants.width[path >> 1]):
                other = int(table.owner[row, fiber]) - 1
                if other >= 0:
                    hold_path(wants, plan, table, work, other, -1)
                    pool.left_slot[other], pool.left_at[other] = plan.slot[other], counters[MOVES] + _TABU_MOVES
                    plan.slot[other], pool.paths[counters[SIZE]] = UNPLACED, other
                    pool.weight[other + 1] += 1
                    counters[SIZE] += 1
        copy_path(draft, 0, plan, path)
        hold_path(wants, plan, table, work, path, 1)
    return int(counters[SIZE])
