"""Shortest paths: Dijkstra's algorithm, A*, and landmark estimates (Goldberg and Harrelson)."""

import math
from typing import NamedTuple

import numpy as np

from app.graph.arrays import BACKWARD, FORWARD, Arcs
from app.graph.kernel import Floats, Ints, Longs, allocating_kernel, inline_kernel, kernel

LANDMARKS = 16
STAMP, WORK = 0, 1


class Scratch(NamedTuple):
    """The work arrays of one search at a time, over up to two states a node.

    Nothing is cleared between searches: `reached[v]` equals the current stamp once `v` is reached, and the stamp
    plus one once it is settled.
    """

    distance: Floats
    parent: Ints
    reached: Longs
    heap_keys: Floats
    heap_items: Ints
    counters: Longs  # STAMP, and WORK: the nodes settled so far, by which searches are budgeted.


@allocating_kernel
def new_scratch(arcs: Arcs) -> Scratch:
    """Allocate the work arrays for a graph."""
    states = 2 * arcs.begin.shape[1]
    pushes = 2 * len(arcs.head) + states + 2
    return Scratch(
        np.empty(states, np.float64),
        np.empty(states, np.int32),
        np.zeros(states, np.int64),
        np.empty(pushes, np.float64),
        np.empty(pushes, np.int32),
        np.zeros(2, np.int64),
    )


@inline_kernel
def next_stamp(scratch: Scratch) -> int:
    """Begin a search."""
    scratch.counters[STAMP] += 2
    return int(scratch.counters[STAMP])


@inline_kernel
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add to a binary heap, and return its new size. Unsigned indices spare Numba's wrap-around tests."""
    one = np.uint64(1)
    at = np.uint64(size)
    while at > 0:
        above = (at - one) >> one
        if keys[above] <= key:
            break
        keys[at], items[at] = keys[above], items[above]
        at = above
    keys[at], items[at] = key, item
    return size + 1


@inline_kernel
def pop(keys: Floats, items: Ints, size: int) -> int:
    """Drop the heap's first item, and return the new size."""
    one = np.uint64(1)
    last = np.uint64(size - 1)
    key, item = keys[last], items[last]
    at, below = np.uint64(0), one
    while below < last:
        below += np.uint64(keys[below + one] < keys[below])
        if key <= keys[below]:
            break
        keys[at], items[at] = keys[below], items[below]
        at, below = below, below + below + one
    keys[at], items[at] = key, item
    return size - 1


@kernel
def distances_to(
    arcs: Arcs, way: int, weight: Floats, blocked: Ints, target: int, distance: Floats, scratch: Scratch
) -> None:
    """Fill `distance` with each node's distance to the target over the links that are not blocked."""
    keys, items = scratch.heap_keys, scratch.heap_items
    begin, end = arcs.begin[1 - way], arcs.end[1 - way]
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[target] = 0.0
    size = push(keys, items, 0, 0.0, target)
    while size:
        so_far, node = keys[0], items[0]
        size = pop(keys, items, size)
        if so_far > distance[node]:
            continue
        for arc in range(np.uint32(begin[node]), np.uint32(end[node])):
            link, head = np.uint32(arcs.link[arc]), np.uint32(arcs.head[arc])
            if so_far + weight[link] < distance[head] and not blocked[link]:
                distance[head] = so_far + weight[link]
                size = push(keys, items, size, distance[head], int(head))
    scratch.counters[WORK] += len(distance)


@kernel
def shortest_path(
    arcs: Arcs, way: int, weight: Floats, blocked: Ints, estimate: Floats, ends: tuple[int, int], scratch: Scratch
) -> float:
    """Return the least weight between the ends (infinite without a path), and leave the path for `trace`.

    `estimate` must be a consistent lower bound on each node's distance to the target; zeros will do.
    """
    source, target = ends
    keys, items, distance, reached = scratch.heap_keys, scratch.heap_items, scratch.distance, scratch.reached
    begin, end = arcs.begin[way], arcs.end[way]
    stamp = next_stamp(scratch)
    distance[source], reached[source], known = 0.0, stamp, np.inf
    size = push(keys, items, 0, 0.0, source)
    while size:
        node = items[0]
        size = pop(keys, items, size)
        if node == target:
            return float(distance[target])
        if reached[node] > stamp:
            continue
        reached[node] = stamp + 1
        scratch.counters[WORK] += 1
        for arc in range(np.uint32(begin[node]), np.uint32(end[node])):
            link, head = np.uint32(arcs.link[arc]), np.uint32(arcs.head[arc])
            so_far = distance[node] + weight[link]
            better = reached[head] < stamp or (reached[head] == stamp and so_far < distance[head])
            if so_far + estimate[head] < known and better and not blocked[link]:
                distance[head], reached[head], scratch.parent[head] = so_far, stamp, arc
                known = so_far if head == target else known
                size = push(keys, items, size, so_far + estimate[head], int(head))
    return np.inf


@kernel
def trace(arcs: Arcs, ends: tuple[int, int], scratch: Scratch, links: Ints, at: int) -> int:
    """Write the path that `shortest_path` found into `links` from `at` on, and return where it ends."""
    source, node = ends
    end = at
    while node != source:
        arc = scratch.parent[node]
        links[end] = arcs.link[arc]
        end += 1
        node = arcs.head[arcs.twin[arc]]
    for i in range((end - at) // 2):
        links[at + i], links[end - 1 - i] = links[end - 1 - i], links[at + i]
    return end


def find_path(arcs: Arcs, weight: Floats, blocked: Ints, ends: tuple[int, int], scratch: Scratch) -> list[int] | None:
    """Return the links of a shortest path, or None."""
    node_count = arcs.begin.shape[1]
    if shortest_path(arcs, FORWARD, weight, blocked, np.zeros(node_count), ends, scratch) == np.inf:
        return None
    links = np.empty(node_count, np.int32)
    path: list[int] = links[: trace(arcs, ends, scratch, links, 0)].tolist()
    return path


def place_landmarks(arcs: Arcs, weight: Floats) -> Floats:
    """Return each node's distances to nodes that lie far apart, with one-way links taken both ways.

    Blocking links only lengthens paths, so one table serves every request. Small parts of a disconnected network
    may get no landmark, and then a zero estimate.
    """
    # Rounded down so that all sums are exact: else the difference of two long distances could exceed a short one.
    unit = math.ldexp(1.0, max(-1000, math.frexp(weight.sum())[1] - 52))
    node_count, weight = arcs.begin.shape[1], np.floor(weight / unit) * unit
    both_ways = arcs._replace(begin=arcs.begin[[FORWARD, FORWARD]], end=arcs.end[[BACKWARD, BACKWARD]])
    scratch, blocked = new_scratch(arcs), np.zeros(len(weight), np.int32)
    rows = np.empty((LANDMARKS + 1, node_count))
    landmark = int(np.argmax(both_ways.end[0] - both_ways.begin[0]))
    for i, row in enumerate(rows):
        distances_to(both_ways, FORWARD, weight, blocked, landmark, row, scratch)
        row[np.isinf(row)] = 0.0
        landmark = int(np.argmax(rows[min(i, 1) : i + 1].min(axis=0)))
    return np.ascontiguousarray(rows[1:].T)


@inline_kernel
def landmark_estimate(landmarks: Floats, node: int, target: int) -> float:
    """Bound the distance between two nodes from below, by the triangle inequality."""
    here, there = landmarks[node], landmarks[target]
    a = b = c = d = 0.0
    for i in range(0, LANDMARKS, 4):  # Four running maxima, so that the processor need not wait for one.
        a = max(a, abs(here[i] - there[i]))
        b = max(b, abs(here[i + 1] - there[i + 1]))
        c = max(c, abs(here[i + 2] - there[i + 2]))
        d = max(d, abs(here[i + 3] - there[i + 3]))
    return max(a, b, c, d)
