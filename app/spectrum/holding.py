"""The rules of the spectrum as kernels: what a path adds to a fiber's load, and how it is entered and taken out.

Where shared circuits differ in what they must survive, unguarded risks matter too. The arrays by risk then have further
parts, laid out so that `added_load`, which every search calls in its inner loop, need not tell the two cases apart:

- The marked path's bits are its guarded risks and then its unguarded ones. A slot's bits are all its risks and then its
  guarded ones. Any bit that the two have in common rules the slot out.
- A fiber's row of `spare_by_risk` has what each risk calls on; then the same, but 0 where nobody guards the risk; and
  then what those who guard it call on. An unguarded risk is marked by its place in the second part.

`mark` and `hold_path` must be inlined: as calls, with all their arrays, they make annealing up to 70% slower.
"""

import numpy as np

from app.graph.cutting_risks import block_risk
from app.graph.kernel import Ints, inline_kernel, kernel
from app.spectrum.search_state import (
    CELLS,
    FIRST_CELL,
    FREE,
    HELD,
    NO_SLOT,
    OLD_SHARED,
    SHARED,
    TOP,
    UNPLACED,
    UNUSED,
    DemandArrays,
    Plan,
    Plant,
    SearchState,
    SlotOwners,
    Work,
    counts,
    shares,
    sides,
)


@inline_kernel
def _words(work: Work) -> int:
    """Return how many words a set of risks takes as bits."""
    return (len(work.held) + 63) >> 6


@inline_kernel
def _is_mixed(work: Work) -> bool:
    """Tell whether shared circuits differ in what they must survive, so that unguarded risks matter."""
    return len(work.held_bits) > _words(work)


@inline_kernel
def mark_risk(plant: Plant, work: Work, risk: int, change: int) -> None:
    work.held[risk] += change
    if work.held[risk] == (change > 0):
        block_risk(plant.risks, risk, change, work.blocked)
        work.held_bits[risk >> 6] ^= np.uint64(1) << np.uint64(risk & 63)
        if change > 0:
            work.held_list[work.counters[HELD]] = risk
        work.counters[HELD] += change


@kernel
def _mark_unguarded(plant: Plant, wants: DemandArrays, work: Work, demand: int, fibers: Ints, change: int) -> None:
    of_link = plant.risks.of_link
    for fiber in fibers:
        for risk in of_link.items[of_link.first[fiber] : of_link.first[fiber + 1]]:
            site = risk - plant.first_site
            if counts(plant, wants, demand, risk) or site == wants.ends[demand, 0] or site == wants.ends[demand, 1]:
                continue
            work.held[risk] += change
            if work.held[risk] == (change > 0):
                work.held_bits[_words(work) + (risk >> 6)] ^= np.uint64(1) << np.uint64(risk & 63)
                if change > 0:
                    work.held_list[work.counters[HELD]] = len(work.held) + risk
                work.counters[HELD] += change


@inline_kernel
def mark(plant: Plant, wants: DemandArrays, work: Work, demand: int, fibers: Ints, change: int) -> None:
    """Take on the risks of some fibers, and block all that has a guarded one.

    With −1, undo the latest call that is still in force.
    """
    of_link = plant.risks.of_link
    for fiber in fibers:
        for i in range(of_link.first[fiber], of_link.first[fiber + 1]):
            if counts(plant, wants, demand, of_link.items[i]):
                mark_risk(plant, work, of_link.items[i], change)
    if _is_mixed(work) and wants.protection[demand] == SHARED:
        _mark_unguarded(plant, wants, work, demand, fibers, change)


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
                for word in range(len(work.held_bits)):
                    if bits[word] & work.held_bits[word]:
                        return -1
    elif sharing:
        for i in range(work.counters[HELD]):
            added = max(added, table.spare_by_risk[np.uint32(fiber), np.uint32(work.held_list[i])])
        added = max(0, added + width - table.spare[fiber])
    else:
        added = width
    return added


@inline_kernel
def _share_slot(table: SlotOwners, work: Work, fiber: int, row: int, change: int) -> int:
    """Join or leave a shared slot, and return the change of load.

    The sharers' guarded risks are disjoint, so XOR does both. With unguarded ones, `_gather_risks` must follow.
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
        for word in range(_words(work) if owner == OLD_SHARED else 0):
            table.risk_bits[cell, word] = table.old_risk_bits[table.old_cell[row, fiber], word]
    for word in range(_words(work)):
        table.risk_bits[cell, word] ^= work.held_bits[word]
    table.sharers[cell] += change
    if table.sharers[cell]:
        return int(owner == FREE)
    table.owner[row, fiber], table.unused[table.marks[UNUSED]] = FREE, cell
    table.marks[UNUSED] += 1
    return -1


@kernel
def _gather_risks(wants: DemandArrays, plan: Plan, table: SlotOwners, work: Work, path: int, change: int) -> None:
    """Work out the risks of the slots that a protection path has just joined or left, from all who are on them."""
    words, slot, own = _words(work), plan.slot[path], table.demand_bits[path >> 1]
    end = slot + wants.width[path >> 1]
    for word in range(words):
        own[words + word] = work.held_bits[word] if change > 0 else np.uint64(0)
        own[word] = work.held_bits[word] | work.held_bits[words + word] if change > 0 else np.uint64(0)
    for fiber in plan.fibers[path, : plan.hops[path]]:
        for row in range(slot, end):
            cell = FIRST_CELL - table.owner[row, fiber]
            old_cell = table.old_cell[row, fiber] if row < len(table.old_cell) else 0
            for word in range(2 * words if cell >= 0 else 0):
                table.risk_bits[cell, word] = table.old_risk_bits[old_cell, word]
    for demand in range(len(table.demand_bits)):
        other, first = 2 * demand + 1, plan.slot[2 * demand + 1]
        for row in range(max(slot, first), min(end, first + wants.width[demand]) if first >= 0 else 0):
            for fiber in plan.fibers[other, : plan.hops[other]]:
                cell = FIRST_CELL - table.owner[row, fiber]
                for word in range(2 * words if cell >= 0 else 0):
                    table.risk_bits[cell, word] |= table.demand_bits[demand, word]


@inline_kernel
def _share_amount(table: SlotOwners, work: Work, fiber: int, amount: int) -> int:
    """Add a width to a fiber's spare or, if it is negative, take it off. Return the change of load."""
    called, before = table.spare_by_risk[fiber], table.spare[fiber]
    spare, was_largest = before, False
    for i in range(work.counters[HELD]):
        risk = work.held_list[i]
        was_largest |= called[risk] == before
        called[risk] += amount
        spare = max(spare, called[risk])
    if amount < 0 and was_largest:
        spare = 0
        for risk in range(len(called)):
            spare = max(spare, called[np.uint32(risk)])
    table.spare[fiber] = spare
    return int(spare - before)


@kernel
def _share_amounts_with_unguarded(table: SlotOwners, work: Work, fibers: Ints, amount: int) -> None:
    """Do what `_share_amount` does, on each of some fibers, and count their load."""
    risks = len(work.held)
    for fiber in fibers:
        called, spare = table.spare_by_risk[fiber], 0
        for marked in work.held_list[: work.counters[HELD]]:
            risk = marked % risks
            called[risk] += amount
            called[2 * risks + risk] += amount * (marked < risks)
            called[risks + risk] = called[risk] if called[2 * risks + risk] else 0
        for risk in range(risks, 2 * risks):
            spare = max(spare, called[np.uint32(risk)])
        table.load[fiber] += spare - table.spare[fiber]
        table.spare[fiber] = spare


@inline_kernel
def hold_path(wants: DemandArrays, plan: Plan, table: SlotOwners, work: Work, path: int, change: int) -> None:
    """Enter a path that fits into the table or, with −1, take it out. Mark a sharer's working path first."""
    width, slot, sharing = wants.width[path >> 1], plan.slot[path], shares(wants, path)
    if sharing and slot == NO_SLOT and _is_mixed(work):
        _share_amounts_with_unguarded(table, work, plan.fibers[path, : plan.hops[path]], change * width)
        return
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
    if slot != NO_SLOT:
        table.marks[TOP] = max(table.marks[TOP], slot + width)
        if sharing and _is_mixed(work):
            _gather_risks(wants, plan, table, work, path, change)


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
