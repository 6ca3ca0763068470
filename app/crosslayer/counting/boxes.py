"""Splits the ways to fail into boxes whose chances are products, for networks beyond the exact methods.

The layer fails when some router is parted from all earlier ones; each failure belongs to the first such router. To part
it, a path to the earlier ones must be cut, so branch on the first bundle of that path to fail. A branch ends

- in a **cut box**, when no path is left. Some of its states belong to an earlier router, so these are split in turn,
  and count with the opposite sign;
- in an **open box**, when it has more paths without a common bundle than it may have failures. Each must lose a bundle.

So every state with at most `depth` failed bundles is settled, and the open boxes bound what the others can add.
"""

from typing import NamedTuple

import numpy as np

from app.crosslayer.counting.structure import Structure
from app.graph.arrays import FORWARD, Arcs, Groups, build_arcs
from app.graph.budget import Budget, GaveUpError
from app.graph.kernel import Flags, Floats, Ints, Longs, expired, inline_kernel, kernel
from app.graph.shortest import WORK, Scratch, new_scratch, shortest_path

OPEN, CUT, MINIMAL_CUT = 0, 1, 2
WORKING = 0
# Paths beyond the necessary ones make an open box smaller.
SPARE_PATHS = 2
_MOST_BOXES, _MOST_ENTRIES = 400_000, 8_000_000
_MOST_PENDING = 2**18


class Boxes(NamedTuple):
    """Box `i` is the entries `first[i]` to `first[i + 1] − 1`. Bundles that it does not name are free."""

    first: Longs
    bundle: Ints
    group: Ints  # `WORKING`, or a number from 1: of each such group, whose entries are adjacent, some bundle fails.
    router: Longs
    nesting: Longs  # Boxes at an odd nesting count negatively.
    kind: Longs
    failed: Longs  # How many groups are a single bundle that was branched on.


class Plant(NamedTuple):
    """The lightpaths, followed by a link from each router to an extra node that stands for "any earlier router"."""

    arcs: Arcs
    bundles_of: Groups
    links_on: Groups
    blocked: Ints  # For each link: its failed bundles. The extra links are blocked but for the earlier routers.
    seen: Flags
    queue: Ints


class _Search(NamedTuple):
    exposed: Floats  # For each link: its bundles that are not known to work.
    taken: Flags
    no_estimate: Floats
    scratch: Scratch
    pending: Ints  # A stack of branches: entries as (bundle, group), then their count, router, nesting and failures.
    size: Longs


def new_plant(structure: Structure) -> Plant:
    routers = structure.routers
    ends = np.array(structure.ends + [(router, routers) for router in range(routers)], np.int32)
    return Plant(
        build_arcs(routers + 1, ends[:, 0], ends[:, 1], np.zeros(len(ends), np.bool_)),
        structure.bundles_of,
        structure.links_on,
        (ends[:, 1] == routers).astype(np.int32),
        np.empty(routers + 1, np.bool_),
        np.empty(routers + 1, np.int32),
    )


@inline_kernel
def fail(plant: Plant, bundle: int, change: int) -> None:
    for at in range(np.uint32(plant.links_on.first[bundle]), np.uint32(plant.links_on.first[bundle + 1])):
        plant.blocked[np.uint32(plant.links_on.items[at])] += change


@kernel
def first_parted(plant: Plant) -> int:
    """Return the first router that router 0 does not reach, or the number of routers."""
    arcs, routers = plant.arcs, len(plant.seen) - 1
    for node in range(routers + 1):
        plant.seen[node] = node == 0 or node == routers
    plant.queue[0], done, queued = 0, 0, 1
    while done < queued < routers:
        node = plant.queue[done]
        done += 1
        for arc in range(np.uint32(arcs.begin[FORWARD, node]), np.uint32(arcs.end[FORWARD, node])):
            head = np.uint32(arcs.head[arc])
            if not plant.seen[head] and not plant.blocked[np.uint32(arcs.link[arc])]:
                plant.seen[head], plant.queue[queued] = True, head
                queued += 1
    for node in range(routers):
        if not plant.seen[node]:
            return node
    return routers


@kernel
def _apply(plant: Plant, search: _Search, boxes: Boxes, start: int, end: int, change: int) -> None:
    """Put entries into force, or with −1 out of it. A whole group counts as failed, so that later paths avoid it."""
    for entry in range(start, end):
        bundle = boxes.bundle[entry]
        search.taken[bundle] = change > 0
        if boxes.group[entry] != WORKING:
            fail(plant, bundle, change)
        else:
            for at in range(plant.links_on.first[bundle], plant.links_on.first[bundle + 1]):
                search.exposed[np.uint32(plant.links_on.items[at])] -= change
    search.scratch.counters[WORK] += (end - start) // 4


@inline_kernel
def _add_path(plant: Plant, search: _Search, boxes: Boxes, router: int, end: int, group: int) -> int:
    """Append the free bundles of the path just found as a group, and return the new end."""
    arcs = plant.arcs
    node = arcs.head[arcs.twin[search.scratch.parent[len(plant.seen) - 1]]]
    while node != router:
        arc = search.scratch.parent[node]
        for at in range(plant.bundles_of.first[arcs.link[arc]], plant.bundles_of.first[arcs.link[arc] + 1]):
            bundle = plant.bundles_of.items[at]
            if not search.taken[bundle]:
                search.taken[bundle], boxes.bundle[end], boxes.group[end] = True, bundle, group
                end += 1
        node = arcs.head[arcs.twin[arc]]
    return end


@kernel
def _push(search: _Search, boxes: Boxes, box: int, end: int, path: tuple[int, int], head: tuple[int, int]) -> bool:
    """Stack a branch of a box's entries up to `end`, and of a path's, of which the last fails. False if out of room."""
    top, count, failed = search.size[0], end - boxes.first[box] + path[1] - path[0], boxes.failed[box]
    if top + 2 * count + 4 > len(search.pending):
        return False
    for entry in range(boxes.first[box], end):
        search.pending[top], search.pending[top + 1] = boxes.bundle[entry], boxes.group[entry]
        top += 2
    for entry in range(path[0], path[1]):
        failed += entry == path[1] - 1
        search.pending[top], search.pending[top + 1] = boxes.bundle[entry], failed if entry == path[1] - 1 else WORKING
        top += 2
    search.pending[top], search.pending[top + 1] = count, head[0]
    search.pending[top + 2], search.pending[top + 3] = head[1], failed
    search.size[0] = top + 4
    return True


@inline_kernel
def _pop(search: _Search, boxes: Boxes, box: int) -> int:
    """Move the top branch into a box, and return the end of its entries."""
    top = search.size[0] - 4
    count, boxes.router[box] = search.pending[top], search.pending[top + 1]
    boxes.nesting[box], boxes.failed[box] = search.pending[top + 2], search.pending[top + 3]
    search.size[0] = top = top - 2 * count
    for i in range(count):
        boxes.bundle[boxes.first[box] + i] = search.pending[top + 2 * i]
        boxes.group[boxes.first[box] + i] = search.pending[top + 2 * i + 1]
    return int(boxes.first[box] + count)


@inline_kernel
def _is_minimal(plant: Plant, boxes: Boxes, start: int, end: int) -> bool:
    minimal = True
    for entry in range(start, end):
        if minimal and boxes.group[entry] != WORKING:
            fail(plant, boxes.bundle[entry], -1)
            minimal = first_parted(plant) == len(plant.seen) - 1
            fail(plant, boxes.bundle[entry], 1)
    return minimal


@kernel
def _split(plant: Plant, search: _Search, boxes: Boxes, depth: int, work: int, deadline: Floats) -> int:
    """Work off the pending branches. Return the number of boxes, or −1 when the work, room or time runs out."""
    routers, counters = len(plant.seen) - 1, search.scratch.counters
    extra_links, box, earlier = len(plant.blocked) - routers, 0, 0
    while search.size[0]:
        start = boxes.first[box]
        full = box + 1 == len(boxes.first) or start + len(search.taken) > len(boxes.bundle)
        if full or counters[WORK] > work or expired(deadline):
            return -1
        end = fixed = _pop(search, boxes, box)
        router, nesting, failed = boxes.router[box], boxes.nesting[box], boxes.failed[box]
        for other in range(min(earlier, router), max(earlier, router)):
            plant.blocked[extra_links + other] = other >= router
        earlier = router
        _apply(plant, search, boxes, start, fixed, 1)
        paths, best, ends, fits = 0, (0, len(search.taken) + 1), (router, routers), True
        while best[0] < best[1] and failed + paths <= depth + SPARE_PATHS:
            weights, estimate = search.exposed, search.no_estimate
            if shortest_path(plant.arcs, FORWARD, weights, plant.blocked, estimate, ends, search.scratch) == np.inf:
                break
            paths += 1
            path = end, _add_path(plant, search, boxes, router, end, failed + paths)
            _apply(plant, search, boxes, path[0], path[1], 1)
            best, end = path if path[1] - path[0] < best[1] - best[0] else best, path[1]
        kept = paths > 0 and best[0] < best[1] and failed + paths > depth
        boxes.kind[box] = OPEN
        if paths == 0:
            counters[WORK] += routers * (1 + failed) // 4
            kept = first_parted(plant) == router
            if kept:
                boxes.kind[box] = MINIMAL_CUT if nesting == 0 and _is_minimal(plant, boxes, start, end) else CUT
                for other in range(1, router if failed < depth else 0):
                    fits &= _push(search, boxes, box, fixed, (0, 0), (other, nesting + 1))
        elif not kept:
            for entry in range(best[0], best[1]):
                fits &= _push(search, boxes, box, fixed, (best[0], entry + 1), (router, nesting))
        _apply(plant, search, boxes, start, end, -1)
        if not fits:
            return -1
        if kept:
            box += 1
            boxes.first[box] = end
    return box


def split(structure: Structure, depth: int, budget: Budget, work: int) -> tuple[Boxes, int]:
    """Return the boxes of a connected structure, and the work done. Raises `GaveUpError`."""
    plant, routers, bundles = new_plant(structure), structure.routers, len(structure.bundles)
    pending = np.zeros(_MOST_PENDING + 64 * (routers + bundles), np.int32)
    pending[1 : 4 * (routers - 1) : 4] = np.arange(1, routers)
    search = _Search(
        np.array([*map(len, structure.routes), *[0] * routers], np.float64),
        np.zeros(bundles, np.bool_),
        np.zeros(routers + 1),
        new_scratch(plant.arcs),
        pending,
        np.array([4 * (routers - 1)], np.int64),
    )
    entries, heads = np.empty((2, _MOST_ENTRIES), np.int32), np.empty((5, _MOST_BOXES + 1), np.int64)
    boxes = Boxes(heads[0], *entries, *heads[1:])
    boxes.first[0] = 0
    if (count := _split(plant, search, boxes, depth, work, budget.deadline)) < 0:
        raise GaveUpError
    filled = Boxes(heads[0, : count + 1], *entries[:, : boxes.first[count]], *heads[1:, :count])
    return filled, int(search.scratch.counters[WORK])
