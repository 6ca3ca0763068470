"""The exact search for one demand: its cheapest paths and slots, or the proof that it has none.

The working path is walked depth-first, with the slots that are still free along it. At each step the cheapest
protection path for the risks so far is a bound, since more risks never make that one cheaper.
"""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import BACKWARD, FORWARD
from app.graph.cutting_risks import connect
from app.graph.kernel import Flags, Floats, Ints, expired, inline_kernel, kernel
from app.graph.precision import TOLERANCE
from app.graph.shortest import Scratch, distances_to, new_scratch
from app.spectrum.cheapest_path import (
    along,
    cheapest_path,
    slots_to_try,
    step_cost,
    take_found,
)
from app.spectrum.holding import mark, mark_risk
from app.spectrum.search_state import (
    DEDICATED,
    GAVE_UP,
    HELD,
    HOPS,
    NOTHING,
    WORK,
    Plan,
    SearchState,
    Work,
    counts,
    new_plan,
    sides,
)

_WIDENINGS = 5


class Descent(NamedTuple):
    """The working path so far, with a row for each depth, and the best answer."""

    fibers: Ints
    node: Ints
    cost: Floats
    partner: Floats  # The least cost of a protection path.
    used: Floats
    alive: Ints  # How many of the first `slots` are free so far.
    held: Ints  # How many risks were marked before the step.
    visited: Flags
    tried: Flags  # By arc.
    slots: Ints
    ahead: Floats  # By slot and node: the least price of the way to the target.
    nearest: Floats  # The least of those, by node.
    closed: Ints  # The fibers that the working path may not take, and those that it cannot in one slot.
    full: Ints
    forced: Ints
    scratch: Scratch
    risk_prices: Floats  # By risk and fiber: what a risk of the working path adds to the protection path's prices.
    best: Plan


def new_descent(state: SearchState, slots: int, risk_prices: Floats | None = None) -> Descent:
    """Allocate for so many slots to try."""
    arcs, sites = state.plant.arcs, state.plant.arcs.begin.shape[1]
    whole, real = np.zeros((4, sites + 1), np.int32), np.zeros((3, sites + 1))
    return Descent(
        fibers=whole[0],
        node=whole[1],
        cost=real[0],
        partner=real[1],
        used=np.zeros((sites + 1, 3)),
        alive=whole[2],
        held=whole[3],
        visited=np.zeros(sites, np.bool_),
        tried=np.zeros(len(arcs.head), np.bool_),
        slots=np.zeros(max(1, slots), np.int32),
        ahead=np.empty((max(1, slots), sites)),
        nearest=real[2],
        closed=np.zeros(len(state.plant.size), np.int32),
        full=np.zeros(len(state.plant.size), np.int32),
        forced=np.zeros(len(state.work.held), np.int32),
        scratch=new_scratch(arcs),
        risk_prices=np.zeros((0, 0)) if risk_prices is None else risk_prices,
        best=new_plan(2, sites),
    )


@kernel
def _look_ahead(state: SearchState, walk: Descent, demand: int) -> int:
    """Find the distances to the target in each slot, and return how many slots reach it from the source."""
    plant, wants, plan, _, work, _ = state
    path, source, target = 2 * demand, wants.ends[demand, 0], int(wants.ends[demand, 1])
    for measure in range(3):
        if wants.limits[demand, measure] < np.inf:
            reach = work.reach[measure]
            distances_to(plant.arcs, FORWARD, plant.measures[measure], work.blocked, target, reach, walk.scratch)
    for node in range(len(walk.nearest)):
        walk.nearest[node] = np.inf
    for fiber in range(len(walk.closed)):
        walk.closed[fiber] = work.blocked[fiber] + (wants.keeps[path] != NOTHING)
    for i in range(plan.hops[path] if wants.keeps[path] != NOTHING else 0):
        walk.closed[plan.fibers[path, i]] -= 1
    (first, end), alive = slots_to_try(state, path), 0
    for slot in range(first, end):
        for fiber in range(len(walk.closed)):
            walk.full[fiber] = walk.closed[fiber] or step_cost(state, path, fiber, slot) == np.inf
        ahead = walk.ahead[slot - first]
        distances_to(plant.arcs, FORWARD, work.prices[0], walk.full, target, ahead, walk.scratch)
        work.counters[WORK] += len(ahead)
        if ahead[source] < np.inf:
            walk.slots[alive], alive = slot, alive + 1
            for node in range(len(ahead)):
                walk.nearest[node] = min(walk.nearest[node], ahead[node])
    return alive


@inline_kernel
def _force_risks(state: SearchState, walk: Descent, demand: int) -> int:
    """List the risks that every working path has. A walk would else meet one near the target by every way there."""
    plant, work, count = state.plant, state.work, 0
    if cheapest_path(state, 2 * demand, 0.0, np.inf) == np.inf:
        return 0
    hops, of_link = work.counters[HOPS], plant.risks.of_link
    for i in range(hops):
        walk.fibers[i] = work.found[i]
    for fiber in walk.fibers[:hops]:
        for risk in of_link.items[of_link.first[fiber] : of_link.first[fiber + 1]]:
            known = False
            for i in range(count):
                known |= walk.forced[i] == risk
            if not known and counts(plant, state.wants, demand, risk):
                mark_risk(plant, work, risk, 1)
                if cheapest_path(state, 2 * demand, 1e300, np.inf) == np.inf:
                    walk.forced[count], count = risk, count + 1
                mark_risk(plant, work, risk, -1)
    return count


@inline_kernel
def _reprice(work: Work, walk: Descent, first: int, change: int) -> None:
    """Add the prices of the risks that were marked last or, with −1, take them off."""
    for i in range(first, work.counters[HELD] if len(walk.risk_prices) else first):
        extra, prices = walk.risk_prices[work.held_list[i]], work.prices[1]
        for fiber in range(len(prices)):
            prices[fiber] = max(0.0, prices[fiber] + change * extra[fiber])


@inline_kernel
def _next_arc(state: SearchState, walk: Descent, node: int) -> int:
    arcs, best, least = state.plant.arcs, -1, np.inf
    for arc in range(arcs.begin[FORWARD, node], arcs.end[FORWARD, node]):
        total = state.work.prices[0, arcs.link[arc]] + walk.nearest[arcs.head[arc]]
        if total < least and not (walk.tried[arc] or walk.visited[arcs.head[arc]] or walk.closed[arcs.link[arc]]):
            best, least = arc, total
    return best


@inline_kernel
def _step(state: SearchState, walk: Descent, demand: int, depth: int, arc: int, ceiling: float) -> float:
    """Fill the next row, and return the least cost below `ceiling` of a working path that begins so, or infinity."""
    plant, wants, work = state.plant, state.wants, state.work
    fiber, head, width = plant.arcs.link[arc], plant.arcs.head[arc], wants.width[demand]
    walk.fibers[depth], walk.node[depth + 1] = fiber, head
    walk.cost[depth + 1] = cost = walk.cost[depth] + width * work.prices[0, fiber]
    for measure in range(3):
        walk.used[depth + 1, measure] = used = walk.used[depth, measure] + plant.measures[measure, fiber]
        if used + work.reach[measure, head] > wants.limits[demand, measure]:
            return np.inf
    first, alive, least = slots_to_try(state, 2 * demand)[0], 0, np.inf
    for i in range(walk.alive[depth]):
        slot = walk.slots[i]
        total = cost + width * walk.ahead[slot - first, head]
        if total < ceiling and step_cost(state, 2 * demand, fiber, slot) < np.inf:
            walk.slots[i], walk.slots[alive] = walk.slots[alive], slot
            alive, least = alive + 1, min(least, total)
    walk.alive[depth + 1] = alive
    work.counters[WORK] += 1 + walk.alive[depth] // 4
    return least


@inline_kernel
def _partner(state: SearchState, path: int, floor: float, ceiling: float) -> float:
    """Return the cost of the cheapest protection path. The one found last often still is that."""
    work = state.work
    cost = along(state, path, work.found[: work.counters[HOPS]], min(ceiling, floor * (1 + TOLERANCE) + 1e-300))
    return cost if cost < np.inf else cheapest_path(state, path, floor, ceiling)


@inline_kernel
def _is_dead_end(state: SearchState, walk: Descent, depth: int, target: int) -> bool:
    """Tell whether the sites passed so far cut the way to the target."""
    arcs, cut_off = state.plant.arcs, False
    for change in (1, -1):
        for node in walk.node[:depth]:
            for arc in range(arcs.begin[FORWARD, node], arcs.end[BACKWARD, node]):
                walk.closed[arcs.link[arc]] += change
        if change > 0 and walk.node[depth] != target:
            cut_off = connect(arcs, walk.closed, (int(walk.node[depth]), target), walk.scratch) < 0
    state.work.counters[WORK] += depth
    return cut_off


@inline_kernel
def _enter(state: SearchState, walk: Descent, node: int) -> None:
    walk.visited[node] = True
    for arc in range(state.plant.arcs.begin[FORWARD, node], state.plant.arcs.end[FORWARD, node]):
        walk.tried[arc] = False


@inline_kernel
def _record(work: Work, walk: Descent, hops: int) -> None:
    take_found(work, walk.best, 1)
    walk.best.hops[0], walk.best.slot[0] = hops, walk.slots[0]
    for i in range(walk.alive[hops]):
        walk.best.slot[0] = min(walk.best.slot[0], walk.slots[i])
    for i in range(hops):
        walk.best.fibers[0, i] = walk.fibers[i]


@inline_kernel
def _descend(state: SearchState, walk: Descent, demand: int, best: float, until: int, deadline: Floats) -> float:
    plant, wants, _, _, work, _ = state
    path, target = 2 * demand, wants.ends[demand, 1]
    # Two paths that could trade places need only be tried with the cheaper one working.
    alike = wants.protection[demand] == DEDICATED and wants.slotted[path] == wants.slotted[path + 1]
    alike &= wants.keeps[path] == wants.keeps[path + 1] == NOTHING and not len(walk.risk_prices)
    depth, steps = 0, 0
    _enter(state, walk, walk.node[0])
    while depth >= 0:
        steps += 1
        if work.counters[WORK] > until or (steps % 64 == 0 and expired(deadline)):
            work.counters[GAVE_UP], until = 1, -1
        arc = _next_arc(state, walk, walk.node[depth]) if until >= 0 and walk.node[depth] != target else -1
        if arc < 0:
            walk.visited[walk.node[depth]] = False
            depth -= 1
            if depth >= 0:
                _reprice(work, walk, walk.held[depth], -1)
                mark(plant, wants, work, demand, walk.fibers[depth : depth + 1], -1)
            continue
        walk.tried[arc], ceiling = True, best * (1 - TOLERANCE)
        least = _step(
            state, walk, demand, depth, arc, min(ceiling - walk.partner[depth], ceiling / 2 if alike else ceiling)
        )
        if least == np.inf or (best == np.inf and _is_dead_end(state, walk, depth + 1, target)):
            continue
        walk.held[depth] = work.counters[HELD]
        mark(plant, wants, work, demand, walk.fibers[depth : depth + 1], 1)
        _reprice(work, walk, walk.held[depth], 1)
        depth += 1
        walk.partner[depth] = _partner(state, path + 1, walk.partner[depth - 1], ceiling - least)
        if walk.partner[depth] == np.inf:
            walk.node[depth] = target  # Nothing goes on from there.
        elif walk.node[depth] == target:
            best = walk.cost[depth] + walk.partner[depth]
            _record(work, walk, depth)
        else:
            _enter(state, walk, walk.node[depth])
    return best


@kernel
def best_paths(
    state: SearchState, walk: Descent, demand: int, known: float, allowance: int, deadline: Floats
) -> tuple[float, float]:
    """Return the least cost of an unplaced demand, or `known` if none is less, and a proven bound on it.

    The two are equal unless the work or the time ran out. Better paths are left in `walk.best`.
    The state must not be `rough`.
    """
    plant, wants, plan, _, work, _ = state
    path, source, until = 2 * demand, wants.ends[demand, 0], work.counters[WORK] + allowance
    work.counters[GAVE_UP], best = 0, known
    # A protection path that stays closes all that shares a risk with it.
    staying = plan.fibers[path + 1, : plan.hops[path + 1] if wants.keeps[path + 1] != NOTHING else 0]
    mark(plant, wants, work, demand, staying, 1)
    walk.node[0], walk.alive[0] = source, _look_ahead(state, walk, demand)
    mark(plant, wants, work, demand, staying, -1)
    bound = wants.width[demand] * walk.nearest[source]
    if bound < np.inf and sides(wants, demand) == 1:
        cost = cheapest_path(state, path, bound, known * (1 - TOLERANCE))
        if cost < np.inf:
            best = cost
            take_found(work, walk.best, 0)
    elif bound < np.inf:
        forced = _force_risks(state, walk, demand) if known == np.inf and not len(walk.risk_prices) else 0
        for i in range(forced):
            mark_risk(plant, work, walk.forced[i], 1)
        walk.partner[0] = cheapest_path(state, path + 1, 0.0, np.inf)
        if not work.counters[GAVE_UP]:
            bound += walk.partner[0]
        # A ceiling that widens keeps the walk from losing itself behind a trap before it knows any answer.
        ceiling, rounds = bound, 0
        while bound < best and walk.partner[0] < np.inf and (rounds == 0 or not work.counters[GAVE_UP]):
            ceiling, rounds = min(known, ceiling * 1.25 if rounds < _WIDENINGS and ceiling else np.inf), rounds + 1
            cost = _descend(state, walk, demand, ceiling, until, deadline)
            best = cost if cost < ceiling else best
            bound = bound if work.counters[GAVE_UP] else cost
        for i in range(forced):
            mark_risk(plant, work, walk.forced[i], -1)
    for node in range(work.reach.shape[1]):
        work.reach[0, node] = work.reach[1, node] = work.reach[2, node] = 0.0
    return best, min(bound, best) if work.counters[GAVE_UP] else best
