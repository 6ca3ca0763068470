"""Annealing that takes a few related demands out and puts them back one by one, each at its added cost.

With one demand a move this is successive survivable routing (Liu, Tipper and Siripongwutikorn), with the working path
free to move too. It suits every kind of demand.
"""

import math
from typing import NamedTuple

import numpy as np

from app.graph.kernel import Floats, Ints, expired, inline_kernel, kernel
from app.spectrum.cheapest_path import (
    copy_path,
    insert,
    insert_somehow,
    slots_to_try,
    step_cost,
)
from app.spectrum.holding import hold
from app.spectrum.search_state import (
    FREE,
    NO_SLOT,
    NOTHING,
    TAKEN,
    UNPLACED,
    WORK,
    Plan,
    SearchState,
    SlotOwners,
    Work,
    below,
    chance,
    new_plan,
    sides,
)

_MOST_REMOVED = 12
_SLOTS_SAMPLED = 6


class Ruin(NamedTuple):
    """The demands that may move, what a unit of each fiber's load costs, and room for one move."""

    demands: Ints
    cost: Floats
    ideal: Plan
    waiting: Ints
    removed: Ints
    undo: Plan
    draft: Plan


def new_ruin(demands: Ints, cost: Floats, ideal: Plan) -> Ruin:
    hops, removed = ideal.fibers.shape[1], np.zeros(_MOST_REMOVED, np.int32)
    return Ruin(demands, cost, ideal, demands.copy(), removed, new_plan(2 * _MOST_REMOVED, hops), new_plan(2, hops))


@inline_kernel
def _total(ruin: Ruin, table: SlotOwners) -> float:
    total = 0.0
    for fiber in range(len(ruin.cost)):
        total += ruin.cost[fiber] * table.load[fiber]
    return total


@kernel
def _remove(state: SearchState, ruin: Ruin, demand: int, count: int) -> int:
    for side in range(2):
        copy_path(state.plan, 2 * demand + side, ruin.undo, 2 * count + side)
    hold(state.plant, state.wants, state.plan, state.table, state.work, demand, -1)
    ruin.removed[count] = demand
    return count + 1


@kernel
def _user_of(plan: Plan, work: Work, demands: Ints, fiber: int) -> int:
    """Return a random placed demand that uses a fiber, or −1."""
    for _ in range(min(4 * len(demands), 400)):
        demand = int(demands[below(work, len(demands))])
        for path in range(2 * demand, 2 * demand + 2):
            for own in plan.fibers[path, : plan.hops[path] if plan.slot[path] != UNPLACED else 0]:
                if own == fiber:
                    return demand
    return -1


@inline_kernel
def _make_room(state: SearchState, ruin: Ruin, demand: int) -> int:
    """Remove some of what stands in the way of a waiting demand, which goes first."""
    plan, work, count = state.plan, state.work, _remove(state, ruin, demand, 0)
    for path in range(2 * demand, 2 * demand + sides(state.wants, demand)):
        (first, end), slot, fewest = slots_to_try(state, path), NO_SLOT, 1 << 30
        for _ in range(min(end - first, _SLOTS_SAMPLED)):
            tried, obstacles = first + below(work, end - first), 0
            for fiber in plan.fibers[path, : plan.hops[path]]:
                obstacles += step_cost(state, 2 * demand, fiber, tried) == np.inf
            if obstacles < fewest:
                slot, fewest = tried, obstacles
        for fiber in plan.fibers[path, : plan.hops[path]]:
            for row in range(slot, slot + state.wants.width[demand]):
                if count < _MOST_REMOVED and step_cost(state, 2 * demand, fiber, slot) == np.inf:
                    owner = state.table.owner[row, fiber] if slot != NO_SLOT else TAKEN
                    other = (owner - 1) >> 1 if owner > 0 else _user_of(plan, work, ruin.demands, fiber)
                    if owner != FREE and other >= 0:
                        count = _remove(state, ruin, other, count)
    return count


@inline_kernel
def _remove_related(state: SearchState, ruin: Ruin, demand: int) -> int:
    plan, work, count = state.plan, state.work, _remove(state, ruin, demand, 0)
    path = 2 * demand + below(work, sides(state.wants, demand))
    fiber = plan.fibers[path, below(work, max(1, plan.hops[path]))]
    while count < _MOST_REMOVED and below(work, 100) < 55:
        other = _user_of(plan, work, ruin.demands, fiber)
        if other < 0:
            break
        count = _remove(state, ruin, other, count)
    return count


@inline_kernel
def _reinsert(state: SearchState, ruin: Ruin, demand: int) -> bool:
    """Put a demand back in one of several ways, so that it does not always take the same paths."""
    plan, work = state.plan, state.work
    free, protected = state.wants.keeps[2 * demand] == NOTHING, sides(state.wants, demand) == 2
    way, working, protection, shunned = below(work, 16) if free else 15, -1, -1, -1
    if way == 0 and ruin.ideal.hops[2 * demand]:
        for path in range(2 * demand, 2 * demand + 2):
            copy_path(ruin.ideal, path, plan, path)
        working, protection = 0, 1
    elif way < 10 and protected:
        working = int(way == 1)
    if way in (2, 3, 10, 11):
        path = 2 * demand + (protected and way < 10)
        shunned = plan.fibers[path, below(work, max(1, plan.hops[path]))]
        work.blocked[shunned] += 1
    placed = insert(state, demand, working, protection, ruin.draft)
    if shunned >= 0:
        work.blocked[shunned] -= 1
    return placed or insert_somehow(state, demand, ruin.draft)


@inline_kernel
def _list_waiting(plan: Plan, ruin: Ruin) -> int:
    count = 0
    for demand in ruin.demands:
        if plan.slot[2 * demand] == UNPLACED:
            ruin.waiting[count], count = demand, count + 1
    return count


@kernel
def anneal(state: SearchState, ruin: Ruin, heat: float, enough: int, allowance: int, deadline: Floats) -> int:
    """Move for so much work, or until no more than `enough` demands wait. Return how many do, which never rises."""
    plant, wants, plan, table, work, _ = state
    until, waiting, total = work.counters[WORK] + allowance, _list_waiting(plan, ruin), _total(ruin, table)
    while work.counters[WORK] < until and waiting > enough and not expired(deadline):
        work.counters[WORK] += 20 + len(ruin.cost) // 32
        urgent = waiting and below(work, 2)
        demand = int(ruin.waiting[below(work, waiting)] if urgent else ruin.demands[below(work, len(ruin.demands))])
        allowed = int(plan.slot[2 * demand] == UNPLACED)
        count = _make_room(state, ruin, demand) if allowed else _remove_related(state, ruin, demand)
        lost, start = 0, below(work, count)
        for i in range(count):
            at = (start + i) % count if not allowed else i and 1 + (start + i) % (count - 1)
            lost += not _reinsert(state, ruin, int(ruin.removed[at]))
            if lost > allowed:
                break
        trial = _total(ruin, table)
        if lost < allowed or (lost == allowed and trial <= total - heat * math.log(chance(work))):
            total, waiting = trial, _list_waiting(plan, ruin) if allowed else waiting
            continue
        for i in range(count):
            hold(plant, wants, plan, table, work, int(ruin.removed[i]), -1)
        for i in range(count):
            for side in range(2):
                copy_path(ruin.undo, 2 * i + side, plan, 2 * ruin.removed[i] + side)
            hold(plant, wants, plan, table, work, int(ruin.removed[i]), 1)
    return waiting


@inline_kernel
def _price_routes(state: SearchState, demand: int, room: Floats, power: float) -> float:
    """Bring the prices along a demand's routes up to date, and return their sum."""
    total, prices = 0.0, state.work.prices
    for path in range(2 * demand, 2 * demand + sides(state.wants, demand)):
        for fiber in state.plan.fibers[path, : state.plan.hops[path]]:
            prices[0, fiber] = prices[1, fiber] = 0.02 + ((state.table.load[fiber] + 0.5) / room[fiber]) ** power
            total += prices[0, fiber]
    return total


@kernel
def spread(state: SearchState, ruin: Ruin, room: Floats, power: float, deadline: Floats) -> None:
    """On a state without slots: route each demand anew, at prices that rise steeply as a fiber fills its room."""
    plant, wants, plan, table, work, _ = state
    for number in ruin.demands:
        if expired(deadline):
            return
        demand = int(number)
        _remove(state, ruin, demand, 0)
        before = _price_routes(state, demand, room, power)
        if not insert_somehow(state, demand, ruin.draft):
            before = -1.0
        hold(plant, wants, plan, table, work, demand, -1)
        if _price_routes(state, demand, room, power) > before:
            for side in range(2):
                copy_path(ruin.undo, side, plan, 2 * demand + side)
        for path in range(2 * demand, 2 * demand + sides(wants, demand)):
            plan.slot[path] = NO_SLOT
        hold(plant, wants, plan, table, work, demand, 1)
        _price_routes(state, demand, room, power)
