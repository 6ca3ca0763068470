"""Shortest paths for the sections of sixteen demands at once, by Bellman-Ford sweeps in several directions."""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import Arcs
from app.graph.kernel import Flags, Ints, Longs, inline_kernel, kernel
from app.problems.design.lanes import WIDTH, Rows, any_less, every, fill, if_less, load, new_rows, store
from app.problems.design.task import Task


class Batches(NamedTuple):
    """Each demand has a lane of a block. A batch holds one section of each demand of a block."""

    block: Longs  # For each batch.
    ends: Longs  # For each batch, end and lane: a site, or −1 where the demand has no more sections.
    section: Longs  # For each batch and lane.
    routers: Rows  # For each block and site: infinite at the demand's routers, which no section passes, else 0.
    orders: Longs  # The sites, in the order of each sweep.


class Sweep(NamedTuple):
    """The fibers that are left, as arcs for each way, and one search's state for each site."""

    first: Longs
    head: Ints
    fiber: Ints
    start: Rows
    arrival: Rows
    departure: Rows
    parent: Rows  # The fiber of arrival.
    distance: Rows  # One row: each section's.


def batches_of(task: Task) -> Batches:
    sites, counts = len(task.graph.nodes), np.diff(task.sections.first)
    demands = np.argsort(-counts, kind="stable")
    blocks = [demands[i : i + WIDTH] for i in range(0, len(demands), WIDTH)]
    routers, rows = new_rows(len(blocks) * sites), []
    for block, members in enumerate(blocks):
        for lane, demand in enumerate(members):
            routers[block * sites + task.sections.ends[task.sections_of(demand)].ravel(), lane] = np.inf
        for slot in range(counts[members[0]]):
            own = task.sections.first[members[counts[members] > slot]] + slot
            rows.append([block, *own, *[-1] * (WIDTH - len(own))])
    table = np.array(rows, np.int64)
    section = table[:, 1:].copy()
    ends = np.where(section[:, None] < 0, -1, task.sections.ends[section].transpose(0, 2, 1))
    # A path that keeps its direction is found in one sweep, so they run to and fro between far-apart sites.
    far = task.graph.landmarks("hops")
    across = [np.argsort(far[:, i] - far[:, i + 1], kind="stable") for i in (0, 2)]
    orders = np.array([across[0], across[0][::-1], across[1], across[1][::-1]], np.int64)
    return Batches(table[:, 0].copy(), np.ascontiguousarray(ends), section, routers, orders)


def new_sweep(arcs: Arcs) -> Sweep:
    sites = arcs.begin.shape[1]
    head, fiber = np.empty((2, 2 * len(arcs.head)), np.int32)
    start, arrival, departure, parent = (new_rows(sites, np.inf) for _ in range(4))
    return Sweep(np.empty((2, sites + 1), np.int64), head, fiber, start, arrival, departure, parent, new_rows(1))


@inline_kernel
def keep_arcs(arcs: Arcs, banned: Flags, sweep: Sweep) -> None:
    count = 0
    for way in range(2):
        sweep.first[way, 0] = count
        for site in range(len(sweep.start)):
            for arc in range(arcs.begin[way, site], arcs.end[way, site]):
                sweep.head[count], sweep.fiber[count] = arcs.head[arc], arcs.link[arc]
                count += not banned[arcs.link[arc]]
            sweep.first[way, site + 1] = count


@kernel
def search(batches: Batches, batch: int, way: int, tolls: Rows, passing: Rows, sweep: Sweep) -> None:
    """Find a batch's paths from their sources or, backward, their targets, under tolls for fibers and for sites.

    Arrivals and departures are exact wherever they are less than the section's distance.
    """
    sites, first, ends = len(sweep.start), sweep.first[way], batches.ends[batch]
    fill(sweep.arrival, sites, np.inf)
    fill(sweep.departure, sites, np.inf)
    lanes = 0
    while lanes < WIDTH and ends[way, lanes] >= 0:
        sweep.start[ends[way, lanes], lanes] = 0.0
        lanes += 1
    fill(sweep.distance, 1, 0.0)
    number, changed = 0, True
    while changed:
        for lane in range(lanes):
            sweep.distance[0, lane] = sweep.arrival[np.uint64(ends[1 - way, lane]), lane]
        known, changed = load(sweep.distance, 0), False
        for site in batches.orders[number % 4]:
            leaving = min(load(sweep.arrival, site) + load(passing, site), load(sweep.start, site))
            if any_less(leaving, min(load(sweep.departure, site), known)):
                store(sweep.departure, site, leaving)
                changed = True
                for arc in range(np.uint64(first[site]), np.uint64(first[site + 1])):
                    head, fiber = sweep.head[arc], sweep.fiber[arc]
                    new, old = leaving + load(tolls, fiber), load(sweep.arrival, head)
                    store(sweep.parent, head, if_less(new, old, every(fiber), load(sweep.parent, head)))
                    store(sweep.arrival, head, min(new, old))
        number += 1
    for lane in range(lanes):
        sweep.start[ends[way, lane], lane] = np.inf
