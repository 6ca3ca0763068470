"""The cheapest route and slot for one path, around what the table holds."""

import numpy as np

from app.graph.arrays import FORWARD
from app.graph.kernel import Floats, Ints, expired, inline_kernel, kernel
from app.graph.precision import TOLERANCE
from app.graph.shortest import pop, push
from app.spectrum.holding import added_load, hold, mark
from app.spectrum.search_state import (
    BIAS,
    CEILING,
    DETOUR,
    GAVE_UP,
    HOPS,
    NO_SLOT,
    NOTHING,
    ROUTE_AND_SLOT,
    SLOT,
    STAMP,
    TOP,
    UNPLACED,
    WORK,
    Labels,
    Plan,
    SearchState,
    Work,
    shares,
    sides,
)


@inline_kernel
def slots_to_try(state: SearchState, path: int) -> tuple[int, int]:
    """Return a range. A slot above the first empty one is never better than that."""
    marks, width = state.table.marks, state.wants.width[path >> 1]
    if not state.wants.slotted[path]:
        return NO_SLOT, NO_SLOT + 1
    if state.wants.keeps[path] == ROUTE_AND_SLOT:
        slot = int(state.wants.kept_slot[path])
        return slot, min(slot + 1, marks[CEILING] - width + 1)
    return 0, min(marks[TOP], marks[CEILING] - width) + 1


@inline_kernel
def step_cost(state: SearchState, path: int, fiber: int, slot: int) -> float:
    """Return what one fiber would cost a path, blocks aside."""
    width = state.wants.width[path >> 1]
    if slot != NO_SLOT and slot + width > state.plant.size[np.uint32(fiber)]:
        return np.inf
    added = added_load(state.table, state.work, fiber, slot, width, shares(state.wants, path))
    price = state.work.prices[np.uint32(path & 1), np.uint32(fiber)]
    # Where a fiber is too full, a path that stays in a slot of its own is not the one to give way.
    overfull = state.table.load[np.uint32(fiber)] + added > state.table.capacity[np.uint32(fiber)]
    if added < 0 or (overfull and (slot == NO_SLOT or state.wants.keeps[path] != ROUTE_AND_SLOT)):
        return np.inf
    return float(price * (added + state.work.rough[BIAS]))


@inline_kernel
def _is_dominated(labels: Labels, label: int, other: int, limited: bool) -> bool:
    while other >= 0:
        no_worse = labels.cost[other] <= labels.cost[label]
        if not limited:
            return bool(no_worse)
        for measure in range(3):
            no_worse &= labels.used[other, measure] <= labels.used[label, measure]
        if no_worse:
            return True
        other = labels.earlier[other]
    return False


@inline_kernel
def _keep(labels: Labels, work: Work, label: int, slot: int) -> None:
    hops, at = 0, label
    while at:
        hops, at = hops + 1, labels.parent[at]
    work.counters[HOPS], work.counters[SLOT] = hops, slot
    for i in range(hops - 1, -1, -1):
        work.found[i], label = labels.fiber[label], labels.parent[label]


@kernel
def _search_slot(state: SearchState, path: int, slot: int, ceiling: float) -> float:
    """A* that keeps, under limits, every beginning that no other is both as cheap and as short as."""
    plant, wants, _, _, work, labels = state
    arcs, keys, items, demand = plant.arcs, labels.heap_keys, labels.heap_items, path >> 1
    source, target = wants.ends[demand, 0], wants.ends[demand, 1]
    limits, ahead = wants.limits[demand], work.to_target[wants.tree[demand]]
    limited = min(limits[0], limits[1], limits[2]) < np.inf
    least_added = work.rough[BIAS] + (0 if shares(wants, path) else wants.width[demand])
    trust = work.trust[path & 1] * least_added
    work.counters[STAMP] += 1
    stamp, count = work.counters[STAMP], 1
    labels.cost[0] = 0.0
    labels.node[0], labels.earlier[0], labels.latest[source], labels.seen[source] = source, -1, 0, stamp
    size = push(keys, items, 0, 0.0, 0)
    while size:
        label = items[0]
        size = pop(keys, items, size)
        node = labels.node[label]
        if not limited and labels.latest[node] != label:
            continue
        if node == target:
            _keep(labels, work, label, slot)
            return float(labels.cost[label])
        work.counters[WORK] += 1
        for arc in range(np.uint32(arcs.begin[FORWARD, node]), np.uint32(arcs.end[FORWARD, node])):
            fiber, head = np.uint32(arcs.link[arc]), np.uint32(arcs.head[arc])
            rival = labels.latest[head] if labels.seen[head] == stamp else -1
            if work.blocked[fiber] or (rival >= 0 and not limited and labels.cost[rival] <= labels.cost[label]):
                continue
            labels.cost[count] = cost = labels.cost[label] + step_cost(state, path, int(fiber), slot)
            fits = cost + trust * ahead[head] < ceiling
            for measure in range(3 if limited and fits else 0):
                used = labels.used[label, measure] + plant.measures[measure, fiber]
                labels.used[count, measure] = used if limits[measure] < np.inf else 0.0
                fits &= used + work.reach[measure, head] <= limits[measure]
            if not fits or _is_dominated(labels, count, rival, limited):
                continue
            if count + 1 == len(labels.cost):
                work.counters[GAVE_UP] = 1
                continue
            labels.node[count], labels.fiber[count], labels.parent[count] = head, fiber, label
            labels.earlier[count], labels.latest[head], labels.seen[head] = rival, count, stamp
            size = push(keys, items, size, cost + trust * ahead[head], count)
            count += 1
    return np.inf


@kernel
def along(state: SearchState, path: int, route: Ints, ceiling: float) -> float:
    """Like `cheapest_path`, on a route that keeps to the limits. Of equal slots it takes the lowest."""
    work, best, chosen = state.work, ceiling, UNPLACED
    for fiber in route:
        if work.blocked[fiber]:
            return np.inf
    first, end = slots_to_try(state, path)
    for slot in range(first, end):
        cost = 0.0
        for fiber in route:
            cost += step_cost(state, path, fiber, slot)
            if cost >= best:
                break
        work.counters[WORK] += 1
        if cost < best:
            best, chosen = cost, slot
            if not shares(state.wants, path):
                break
    if chosen == UNPLACED or not len(route):
        return np.inf
    work.counters[HOPS], work.counters[SLOT] = len(route), chosen
    for i in range(len(route)):
        work.found[i] = route[i]
    return best


@kernel
def cheapest_path(state: SearchState, path: int, floor: float, ceiling: float) -> float:
    """Return the least cost below `ceiling`, or else infinity, and leave such a path in `work.found`.

    Blocked fibers are avoided. `floor` is a cost that no path is known to beat.
    """
    work, best = state.work, np.inf
    if state.wants.keeps[path] != NOTHING:
        return along(state, path, state.plan.fibers[path, : state.plan.hops[path]], ceiling)
    if state.wants.slotted[path] and not shares(state.wants, path):
        floor = _search_slot(state, path, NO_SLOT, ceiling)
        if floor == np.inf or along(state, path, work.found[: work.counters[HOPS]], np.inf) < np.inf:
            return floor
        if work.rough[DETOUR] < np.inf:
            ceiling = min(ceiling, floor * work.rough[DETOUR] + 1e-300)
    first, end = slots_to_try(state, path)
    for slot in range(first, end):
        best = min(best, _search_slot(state, path, slot, min(best * (1 - TOLERANCE), ceiling)))
        if best <= floor * (1 + TOLERANCE) and best < np.inf:
            break
    return best


@inline_kernel
def take_found(work: Work, plan: Plan, row: int) -> bool:
    """Copy the path that a search left, unless it has more hops than the plan has room for."""
    if work.counters[HOPS] > plan.fibers.shape[1]:
        return False
    plan.hops[row], plan.slot[row] = work.counters[HOPS], work.counters[SLOT]
    for i in range(work.counters[HOPS]):
        plan.fibers[row, i] = work.found[i]
    return True


@inline_kernel
def copy_path(source: Plan, row: int, target: Plan, to: int) -> None:
    target.hops[to], target.slot[to] = source.hops[row], source.slot[row]
    for i in range(source.hops[row]):
        target.fibers[to, i] = source.fibers[row, i]


@kernel
def insert(state: SearchState, demand: int, working: int, protection: int, draft: Plan) -> bool:
    """Place a demand that is unplaced, working path first, or leave all as it was.

    `working` and `protection` name a side of the demand whose route to take, or are −1 for the cheapest.
    """
    plant, wants, plan, table, work, _ = state
    count = sides(wants, demand)
    for side in range(count):
        path, given = 2 * demand + side, protection if side else working
        marked = draft.fibers[0, : draft.hops[0] if side else 0]
        mark(plant, wants, work, demand, marked, 1)
        if given < 0:
            cost = cheapest_path(state, path, 0.0, np.inf)
        else:
            cost = along(state, path, plan.fibers[2 * demand + given, : plan.hops[2 * demand + given]], np.inf)
        mark(plant, wants, work, demand, marked, -1)
        if cost == np.inf or not take_found(work, draft, side):
            return False
    for side in range(count):
        copy_path(draft, side, plan, 2 * demand + side)
    hold(plant, wants, plan, table, work, demand, 1)
    return True


@kernel
def insert_somehow(state: SearchState, demand: int, draft: Plan) -> bool:
    """The cheapest working path may leave no partner. The routes that the demand had are a way out of that trap."""
    if insert(state, demand, -1, -1, draft):
        return True
    if sides(state.wants, demand) == 1 or state.wants.keeps[2 * demand] != NOTHING:
        return False
    return insert(state, demand, 0, -1, draft) or insert(state, demand, 1, -1, draft)


@kernel
def insert_each(state: SearchState, demands: Ints, draft: Plan, deadline: Floats) -> None:
    """Place demands in order on the routes that they have, and then, until the deadline, the rest on any."""
    for demand in demands:
        insert(state, demand, 0, 1, draft)
    for demand in demands:
        if state.plan.slot[2 * demand] == UNPLACED and not expired(deadline):
            insert_somehow(state, demand, draft)
