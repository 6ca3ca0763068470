"""The arrays on which new paths are tried out: the network, the demands, the spectrum and a plan.

Demand d has the paths 2d (working) and 2d + 1 (protection). Risks and fibers are numbered as in the occupancy.

A risk of a working path is guarded if its demand must survive it, and else unguarded.
"""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import Arcs, Risks
from app.graph.kernel import Flags, Floats, Ints, Longs, Words, inline_kernel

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
STAMP, WORK, GAVE_UP, HELD, HOPS, SLOT = range(6)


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
    demand_bits: Words  # What each demand adds to those. It has rows only where unguarded risks matter.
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
    held_list: Ints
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
