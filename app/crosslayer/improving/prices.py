"""What each fiber adds to the cuts of a route: the input of the compiled routers."""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import Arcs, Groups
from app.graph.kernel import Floats, Ints, Words, allocating_kernel


class Ground(NamedTuple):
    """The fiber layer. Without lengths, hops stand in for them."""

    arcs: Arcs
    length: Floats
    max_length: float
    risks_of: Groups  # Each fiber's risks, of which an exposure's sets are made.
    fibers_of: Groups  # Each risk's fibers.


class Prices(NamedTuple):
    """A route touches the sum of its fibers' `alone` sets, and the union of their `shared` ones."""

    blocked: Ints
    alone: Floats
    shared: Words


@allocating_kernel
def _members(groups: Groups, index: int) -> Ints:
    """The −1 that ends a short set has none."""
    return groups.items[groups.first[max(index, 0)] : groups.first[index + 1]]


@allocating_kernel
def prices_of(ground: Ground, sets: Ints, full: Ints) -> Prices:
    """Sort an exposure's sets by whether one usable fiber or several can touch them."""
    blocked, size = full.copy(), sets.shape[1]
    for row in range(len(sets)):
        for i in range(size - 1 if size and sets[row, size - 1] < 0 else 0):
            for fiber in _members(ground.fibers_of, sets[row, i]):
                blocked[fiber] = 1
    usable = np.zeros(len(sets), np.int32)
    several = 0
    for row in range(len(sets)):
        for risk in sets[row]:
            for fiber in _members(ground.fibers_of, risk):
                usable[row] += not blocked[fiber]
        several += usable[row] > 1
    prices = Prices(blocked, np.zeros(len(full), np.float64), np.zeros((len(full), (several + 63) // 64), np.uint64))
    bit = 0
    for row in range(len(sets)):
        for risk in sets[row]:
            for fiber in _members(ground.fibers_of, risk):
                if usable[row] == 1:
                    prices.alone[fiber] += not blocked[fiber]
                elif usable[row]:
                    prices.shared[fiber, bit >> 6] |= np.uint64(1) << np.uint64(bit & 63)
        bit += usable[row] > 1
    return prices


@allocating_kernel
def touch(ground: Ground, sets: Ints, full: Ints, route: Ints, everything: bool) -> tuple[int, bool]:
    """Count the full-sized sets that a route touches, and tell whether it keeps off the short ones and full fibers."""
    used, size = np.zeros(len(ground.fibers_of.first), np.bool_), sets.shape[1]
    cost, allowed = 0, True
    for fiber in route:
        allowed = allowed and not full[fiber]
        for risk in _members(ground.risks_of, fiber):
            used[risk] = True
    for row in range(len(sets)):
        short, touched = size > 0 and sets[row, size - 1] < 0, everything
        for i in range(size - short):
            touched |= used[sets[row, i]]
        cost, allowed = cost + (touched and not short), allowed and not (touched and short)
    return cost, allowed
