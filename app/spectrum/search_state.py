"""The arrays on which new paths are tried out: the network, the demands, the spectrum and a plan.

Demand d has the paths 2d (working) and 2d + 1 (protection). Risks and fibers are numbered as in the occupancy.

A risk of a working path is guarded if its demand must survive it, and else unguarded. Unguarded risks matter only where
shared circuits differ in what they must survive. Only then do the arrays by risk have a second half, which is for them.
"""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import Arcs, Risks
from app.graph.cutting_risks import block_risk
from app.graph.kernel import Flags, Floats, Ints, Longs, Words, inline_kernel, kernel

UNPROTECTED, DEDICATED, SHARED = range(3)
# What a path must keep.
NOTHING, ROUTE, ROUTE_AND_SLOT = range(3)
# In place of a slot.
NO_SLOT, UNPLACED = -1, -2
# In place of an owner. Below these, `FIRST_CELL - owner` is a slot that new protection paths share.
FREE, TAKEN, OLD_SHARED, FIRST_CELL = 0, -1, -2, -3
# The entries of `SlotOwners.marks`.
CEILING, TOP, CELLS, UNUSED = range(4)
# The entries of `Work.rough`: the share of its price that a fiber costs even where it adds no load, and how many times
# the cost of its cheapest route a path may have for the sake of a slot.
BIAS, DETOUR = range(2)
# The entries of `Work.counters`.
STAMP, WORK, GAVE_UP, HELD, HOPS, SLOT, UNGUARDED = range(7)


class Plant(NamedTuple):
    """The fiber layer."""

    arcs: Arcs
    risks: Risks
    first_srlg: int
    first_site: int
    size: Longs
    measures: Floats  # A row each for length, latency and hops.


class DemandArrays(NamedTuple):
    """The demands, a row each."""

    ends: Ints
    width: Ints
    protection: Ints
    survives: Flags  # SRLGs, and sites.
    limits: Floats  # On the `measures`.
    tree: Ints  # Its target's row of `Work.to_target`.
    slotted: Flags  # By path, like the next two.
    keeps: Ints
    kept_slot: Ints


class Plan(NamedTuple):
    """A row for each path. One that is `UNPLACED` still has a route, which suits its partner's, unless `hops` is 0."""

    fibers: Ints
    hops: Ints
    slot: Ints


class SlotOwners(NamedTuple):
    """Who holds which slot: the circuits that exist, and the paths placed so far."""

    owner: Ints  # By slot and fiber: a path + 1, or one of the constants.
    load: Longs
    capacity: Longs
    marks: Longs  # Paths end below CEILING. From the slot TOP on, all is free.
    old_cell: Ints  # The occupancy's own two arrays, which are only read.
    old_risk_bits: Words
    risk_bits: Words  # For each cell, the risks that call on it.
    unguarded_bits: Words  # For each demand that holds shared slots, its unguarded risks.
    sharers: Ints
    unused: Ints  # Cells that were given back.
    spare_by_risk: Ints  # By fiber and risk, of shared paths without a slot. It has no rows where none are wanted.
    spare: Longs


class Labels(NamedTuple):
    """The beginnings of paths, in one search."""

    cost: Floats
    used: Floats
    node: Ints
    fiber: Ints
    parent: Ints
    earlier: Ints  # The label before it at the same node.
    latest: Ints  # By node, where `seen` has the current stamp.
    seen: Longs
    heap_keys: Floats
    heap_items: Ints


class Work(NamedTuple):
    """What searches go by, and where they leave a path."""

    prices: Floats  # Of a unit of load, for working and for protection paths.
    to_target: Floats  # Lower bounds on the prices of the way to each target.
    trust: Floats  # How far those hold for working and for protection paths: 1 or 0.
    rough: Floats  # BIAS and DETOUR. An exact search has 0 and infinity.
    reach: Floats  # Lower bounds on the `measures` of the way to the target; zeros as a rule.
    blocked: Ints
    held: Ints  # For each risk, how many of the marked fibers have it.
    held_list: Ints  # The first HELD are the guarded risks, and the last UNGUARDED the others.
    held_bits: Words
    found: Ints  # With the counters HOPS and SLOT.
    counters: Longs
    dice: Words


class SearchState(NamedTuple):
    """All that a search works on. Each thread has its own copy of the parts that change."""

    plant: Plant
    wants: DemandArrays
    plan: Plan
    table: SlotOwners
    work: Work
    labels: Labels


def new_plan(paths: int, hops: int) -> Plan:
    return Plan(np.zeros((paths, hops), np.int32), np.zeros(paths, np.int32), np.full(paths, UNPLACED, np.int32))


@inline_kernel
def below(work: Work, count: int) -> int:
    """Return a random number from 0 to count − 1 (Vigna's xorshift*)."""
    x = work.dice[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    work.dice[0] = x
    return int(np.int64((((x * np.uint64(2685821657736338717)) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)))


@inline_kernel
def chance(work: Work) -> float:
    """Return a random number above 0 and up to 1."""
    return (below(work, 1 << 30) + 1) / (1 << 30)


@inline_kernel
def sides(wants: DemandArrays, demand: int) -> int:
    return 1 if wants.protection[demand] == UNPROTECTED else 2


@inline_kernel
def shares(wants: DemandArrays, path: int) -> bool:
    return bool(path & 1 and wants.protection[path >> 1] == SHARED)


@inline_kernel
def counts(plant: Plant, wants: DemandArrays, demand: int, risk: int) -> bool:
    """Tell whether a risk is one that the demand is to survive."""
    if risk < plant.first_site:
        return bool(risk < plant.first_srlg or wants.survives[demand, 0])
    site = risk - plant.first_site
    return bool(wants.survives[demand, 1] and site != wants.ends[demand, 0] and site != wants.ends[demand, 1])


@inline_kernel
def mark_risk(plant: Plant, work: Work, risk: int, change: int) -> None:
    work.held[risk] += change
    if work.held[risk] == (change > 0):
        block_risk(plant.risks, risk, change, work.blocked)
        work.held_bits[risk >> 6] ^= np.uint64(1) << np.uint64(risk & 63)
        if change > 0:
            work.held_list[work.counters[HELD]] = risk
        work.counters[HELD] += change


@inline_kernel
def _words(work: Work) -> int:
    """Return how many words a set of risks takes as bits."""
    return (len(work.held) + 63) >> 6


@inline_kernel
def _mark_unguarded(plant: Plant, wants: DemandArrays, work: Work, demand: int, risk: int, change: int) -> None:
    site = risk - plant.first_site
    if site == wants.ends[demand, 0] or site == wants.ends[demand, 1]:
        return
    work.held[risk] += change
    if work.held[risk] == (change > 0):
        work.held_bits[_words(work) + (risk >> 6)] ^= np.uint64(1) << np.uint64(risk & 63)
        if change > 0:
            work.held_list[len(work.held_list) - 1 - work.counters[UNGUARDED]] = risk
        work.counters[UNGUARDED] += change


@kernel
def mark(plant: Plant, wants: DemandArrays, work: Work, demand: int, fibers: Ints, change: int) -> None:
    """Take on the risks of some fibers, and block all that has a guarded one.

    With −1, undo the latest call that is still in force.
    """
    of_link, mixed = plant.risks.of_link, len(work.held_bits) > _words(work) and wants.protection[demand] == SHARED
    for fiber in fibers:
        for i in range(of_link.first[fiber], of_link.first[fiber + 1]):
            if counts(plant, wants, demand, of_link.items[i]):
                mark_risk(plant, work, of_link.items[i], change)
            elif mixed:
                _mark_unguarded(plant, wants, work, demand, of_link.items[i], change)


@inline_kernel
def _is_contested(work: Work, bits: Words) -> bool:
    """Tell whether a shared slot and the marked path have a risk in common that is guarded on either side."""
    words, own = _words(work), work.held_bits
    for word in range(words):
        if bits[word] & own[word]:
            return True
    for word in range(words, len(own)):
        if (bits[word] & own[word - words]) | (bits[word - words] & own[word]):
            return True
    return False


@inline_kernel
def _most_called(work: Work, called: Ints) -> int:
    """Return the most that a marked risk calls on of one fiber's spare, among the risks that someone guards."""
    most, risks = 0, len(work.held)
    for i in range(work.counters[HELD]):
        most = max(most, called[np.uint32(work.held_list[i])])
    if len(called) > risks:
        for risk in work.held_list[: work.counters[HELD]]:
            most = max(most, called[risk] + called[risks + risk])
        for risk in work.held_list[risks - work.counters[UNGUARDED] :]:
            if called[risk]:
                most = max(most, called[risk] + called[risks + risk])
    return int(most)


@inline_kernel
def added_load(table: SlotOwners, work: Work, fiber: int, slot: int, width: int, sharing: bool) -> int:
    """Return what a path would add to a fiber's load, or −1 if a slot is taken. Mark a sharer's working path first."""
    added = 0
    if slot != NO_SLOT:
        for row in range(slot, slot + width):
            owner = table.owner[np.uint32(row), np.uint32(fiber)]
            if owner == FREE:
                added += 1
            elif owner > OLD_SHARED or not sharing:
                return -1
            else:
                old = owner == OLD_SHARED
                bits = table.old_risk_bits[table.old_cell[row, fiber]] if old else table.risk_bits[FIRST_CELL - owner]
                if _is_contested(work, bits):
                    return -1
    elif sharing:
        added = max(0, _most_called(work, table.spare_by_risk[np.uint32(fiber)]) + width - table.spare[fiber])
    else:
        added = width
    return added


@inline_kernel
def _share_slot(table: SlotOwners, work: Work, fiber: int, row: int, change: int) -> int:
    """Join or leave a shared slot, and return the change of load.

    The sharers' guarded risks are disjoint, so XOR does both. Their unguarded risks may overlap: leaving drops those of
    all new paths, and `_restore_unguarded` must follow.
    """
    owner = table.owner[row, fiber]
    cell = FIRST_CELL - owner
    if owner > FIRST_CELL:
        if table.marks[UNUSED]:
            table.marks[UNUSED] -= 1
            cell = table.unused[table.marks[UNUSED]]
        else:
            cell = table.marks[CELLS]
            table.marks[CELLS] += 1
        table.owner[row, fiber], table.sharers[cell] = FIRST_CELL - cell, owner == OLD_SHARED
        for word in range(len(work.held_bits) if owner == OLD_SHARED else 0):
            table.risk_bits[cell, word] = table.old_risk_bits[table.old_cell[row, fiber], word]
    for word in range(_words(work)):
        table.risk_bits[cell, word] ^= work.held_bits[word]
    for word in range(_words(work), len(work.held_bits)):
        if change > 0:
            table.risk_bits[cell, word] |= work.held_bits[word]
        else:
            old_cell = table.old_cell[row, fiber] if row < len(table.old_cell) else 0
            table.risk_bits[cell, word] = table.old_risk_bits[old_cell, word]
    table.sharers[cell] += change
    if table.sharers[cell]:
        return int(owner == FREE)
    table.owner[row, fiber], table.unused[table.marks[UNUSED]] = FREE, cell
    table.marks[UNUSED] += 1
    return -1


@inline_kernel
def _restore_unguarded(wants: DemandArrays, plan: Plan, table: SlotOwners, slot: int, width: int) -> None:
    """Enter the unguarded risks of all protection paths on some slots again."""
    words = table.unguarded_bits.shape[1]
    for demand in range(len(table.unguarded_bits)):
        path, first = 2 * demand + 1, plan.slot[2 * demand + 1]
        if wants.protection[demand] != SHARED or first < 0:
            continue
        for row in range(max(slot, first), min(slot + width, first + wants.width[demand])):
            for fiber in plan.fibers[path, : plan.hops[path]]:
                cell = FIRST_CELL - table.owner[row, fiber]
                for word in range(words if cell >= 0 else 0):
                    table.risk_bits[cell, words + word] |= table.unguarded_bits[demand, word]


@inline_kernel
def _share_amount(table: SlotOwners, work: Work, fiber: int, amount: int) -> int:
    """Add a width to a fiber's spare or, if it is negative, take it off. Return the change of load."""
    called, before, risks = table.spare_by_risk[fiber], table.spare[fiber], len(work.held)
    may_shrink = amount < 0 and _most_called(work, called) == before
    for risk in work.held_list[: work.counters[HELD]]:
        called[risk] += amount
    for risk in work.held_list[risks - work.counters[UNGUARDED] :]:
        called[risks + risk] += amount
    spare = before if amount < 0 else max(before, _most_called(work, called))
    if may_shrink:
        spare = 0
        for risk in range(risks):
            spare = max(spare, called[np.uint32(risk)])
        for risk in range(len(called) - risks):
            if called[risk]:
                spare = max(spare, called[risk] + called[risks + risk])
    table.spare[fiber] = spare
    return int(spare - before)


@kernel
def hold_path(wants: DemandArrays, plan: Plan, table: SlotOwners, work: Work, path: int, change: int) -> None:
    """Enter a path that fits into the table or, with −1, take it out. Mark a sharer's working path first."""
    width, slot, sharing = wants.width[path >> 1], plan.slot[path], shares(wants, path)
    for fiber in plan.fibers[path, : plan.hops[path]]:
        if sharing and slot == NO_SLOT:
            table.load[fiber] += _share_amount(table, work, fiber, change * width)
        elif sharing:
            for row in range(slot, slot + width):
                table.load[fiber] += _share_slot(table, work, fiber, row, change)
        else:
            table.load[fiber] += change * width
            for row in range(slot, slot + width if slot != NO_SLOT else slot):
                table.owner[row, fiber] = path + 1 if change > 0 else FREE
    if sharing and slot != NO_SLOT and len(table.unguarded_bits):
        for word in range(_words(work)):
            table.unguarded_bits[path >> 1, word] = work.held_bits[_words(work) + word] if change > 0 else np.uint64(0)
        if change < 0:
            _restore_unguarded(wants, plan, table, int(slot), int(width))
    if slot != NO_SLOT:
        table.marks[TOP] = max(table.marks[TOP], slot + width)


@kernel
def hold(
    plant: Plant, wants: DemandArrays, plan: Plan, table: SlotOwners, work: Work, demand: int, change: int
) -> None:
    """Enter a demand's placed paths into the table or, with −1, take them out and leave them unplaced."""
    for path in range(2 * demand, 2 * demand + sides(wants, demand)):
        if plan.slot[path] != UNPLACED:
            working = plan.fibers[2 * demand, : plan.hops[2 * demand] if shares(wants, path) else 0]
            mark(plant, wants, work, demand, working, 1)
            hold_path(wants, plan, table, work, path, change)
            mark(plant, wants, work, demand, working, -1)
            if change < 0:
                plan.slot[path] = UNPLACED


@kernel
def hold_each(state: SearchState, demands: Ints, change: int) -> None:
    for demand in demands:
        hold(state.plant, state.wants, state.plan, state.table, state.work, int(demand), change)
