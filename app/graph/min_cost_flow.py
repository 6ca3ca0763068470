"""Suurballe's algorithm for any number of paths: min-cost flow by successive shortest paths.

Links, and nodes where site failures count, carry one unit each. The flow is the best set of paths that share no link
or node. It knows nothing of other shared risks or of limits, so in general its cost is a bound.
Sen, Hao, Shen and Bandyopadhyay, "Survivability of Lightwave Networks", section 4.

Node v has an exit state 2v + 1 and, only once a unit has passed through it, an entry state 2v. The potentials start
from estimates of the distance to the target, which makes each search an A*.
"""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import FORWARD, Arcs
from app.graph.kernel import Flags, Floats, Ints, Longs, allocating_kernel, expired, inline_kernel, kernel
from app.graph.shortest import WORK, Scratch, distances_to, landmark_estimate, new_scratch, next_stamp, pop, push

_UNTOUCHED, _CARRYING, _SPLIT_FREE, _SPLIT_FULL = range(4)
_KNOWN, _CHANGED = 0, 1
_WITHIN_NODE = -1
# From this many demands on one target, its exact distances cost less than they save.
_DEMANDS_PER_TREE = 6


class Capacities(NamedTuple):
    """Which links and nodes at most one path may use."""

    single_link: Flags
    single_node: Flags


class Conduits(NamedTuple):
    """The graph that a flow runs in. `tree` holds the distances to the target, or is empty to use `landmarks`."""

    arcs: Arcs
    way: int
    weight: Floats
    blocked: Ints
    capacities: Capacities
    tree: Floats
    landmarks: Floats


class Flow(NamedTuple):
    """A flow in the making. Its arrays are cleared through `known` and `changed`, never whole."""

    units: Ints  # On each arc.
    state_of: Ints  # Of each node: _UNTOUCHED, _CARRYING, ...
    potential: Floats  # NaN until the node is first reached.
    previous: Ints  # The state from which each state was reached.
    settled: Ints
    known: Ints  # The nodes that have a potential.
    changed: Ints  # The nodes that are not _UNTOUCHED.
    sizes: Longs  # Of `known` and `changed`.


@allocating_kernel
def new_flow(arcs: Arcs) -> Flow:
    """Allocate an empty flow."""
    nodes = arcs.begin.shape[1]
    potential = np.empty(2 * nodes, np.float64)
    potential[:] = np.nan
    return Flow(
        np.zeros(len(arcs.head), np.int32),
        np.zeros(nodes, np.int32),
        potential,
        np.empty(2 * nodes, np.int32),
        np.empty(2 * nodes, np.int32),
        np.empty(nodes, np.int32),
        np.empty(nodes, np.int32),
        np.zeros(2, np.int64),
    )


@inline_kernel
def clear_flow(arcs: Arcs, flow: Flow) -> None:
    """Empty a flow, in time that grows with what it touched."""
    for i in range(flow.sizes[_KNOWN]):
        flow.potential[2 * flow.known[i] + 1] = np.nan
    for i in range(flow.sizes[_CHANGED]):
        node = flow.changed[i]
        flow.state_of[node] = _UNTOUCHED
        for arc in range(arcs.begin[0, node], arcs.end[1, node]):
            flow.units[arc] = 0
    flow.sizes[_KNOWN] = flow.sizes[_CHANGED] = 0


@inline_kernel
def _learn(conduits: Conduits, flow: Flow, node: int, target: int) -> None:
    estimate = conduits.tree[node] if len(conduits.tree) else landmark_estimate(conduits.landmarks, node, target)
    flow.potential[2 * node + 1] = -estimate
    flow.known[flow.sizes[_KNOWN]] = node
    flow.sizes[_KNOWN] += 1


@inline_kernel
def _offer(flow: Flow, scratch: Scratch, heap: tuple[int, int], step: tuple[int, int, int], cost: float) -> int:
    """Reach a state at a true cost. `heap` is its size and the stamp; `step` is from, over and to."""
    size, stamp = heap
    state = np.uint32(step[2])
    seen = scratch.reached[state]
    if seen < stamp or (seen == stamp and cost < scratch.distance[state]):
        key = cost - flow.potential[state]
        if key < np.inf:
            scratch.distance[state], scratch.reached[state] = cost, stamp
            flow.previous[state], scratch.parent[state] = step[0], step[1]
            return push(scratch.heap_keys, scratch.heap_items, size, key, step[2])
    return size


@inline_kernel
def _search(conduits: Conduits, flow: Flow, start: int, target: int, scratch: Scratch) -> float:
    """Find the cheapest way for one more unit, and move the potentials so that no reduced cost is negative."""
    arcs, way, weight = conduits.arcs, conduits.way, conduits.weight
    stamp = next_stamp(scratch)
    if np.isnan(flow.potential[2 * start + 1]):
        _learn(conduits, flow, start, target)
    size = _offer(flow, scratch, (0, stamp), (-1, _WITHIN_NODE, 2 * start + 1), 0.0)
    settled = 0
    while size:
        state = int(scratch.heap_items[0])
        size = pop(scratch.heap_keys, scratch.heap_items, size)
        if scratch.reached[state] > stamp:
            continue
        node, cost = state >> 1, scratch.distance[state]
        if node == target:
            for i in range(settled):
                flow.potential[flow.settled[i]] = scratch.distance[flow.settled[i]] - cost
            scratch.counters[WORK] += settled
            return float(cost)
        scratch.reached[state], flow.settled[settled] = stamp + 1, state
        settled += 1
        kind, is_exit = flow.state_of[node], state & 1
        if is_exit:
            for arc in range(np.uint32(arcs.begin[way, node]), np.uint32(arcs.end[way, node])):
                link, head = np.uint32(arcs.link[arc]), int(arcs.head[arc])
                if conduits.blocked[link] or (kind and flow.units[arc] and conduits.capacities.single_link[link]):
                    continue
                if np.isnan(flow.potential[np.uint32(2 * head + 1)]):
                    _learn(conduits, flow, head, target)
                entry = 2 * head + int(flow.state_of[np.uint32(head)] < _SPLIT_FREE)
                size = _offer(flow, scratch, (size, stamp), (state, int(arc), entry), cost + weight[link])
        if kind == _CARRYING or not is_exit:
            for back in range(arcs.begin[1 - way, node], arcs.end[1 - way, node]):
                if flow.units[arcs.twin[back]]:
                    undo = state, -2 - int(arcs.twin[back]), 2 * int(arcs.head[back]) + 1
                    size = _offer(flow, scratch, (size, stamp), undo, cost - weight[arcs.link[back]])
        if kind == _SPLIT_FREE + is_exit:
            size = _offer(flow, scratch, (size, stamp), (state, _WITHIN_NODE, state ^ 1), cost)
    scratch.counters[WORK] += settled
    return np.inf


@kernel
def add_unit(conduits: Conduits, flow: Flow, start: int, target: int, scratch: Scratch) -> float:
    """Send one more unit from `start`, and return what it adds to the cost: infinity if it does not fit."""
    cost = _search(conduits, flow, start, target, scratch)
    state = 2 * target + 1 if cost < np.inf else -1
    while state >= 0:
        node, step, before = state >> 1, scratch.parent[state], flow.previous[state]
        if flow.state_of[node] == _UNTOUCHED:
            flow.changed[flow.sizes[_CHANGED]] = node
            flow.sizes[_CHANGED] += 1
            passed = conduits.capacities.single_node[node] and node != start and node != target
            flow.state_of[node] = _SPLIT_FULL if passed else _CARRYING
            flow.potential[2 * node] = flow.potential[2 * node + 1]
        if step >= 0:
            flow.units[step] += 1
        elif step != _WITHIN_NODE:
            flow.units[-2 - step] -= 1
        elif before >= 0:
            flow.state_of[node] = _SPLIT_FREE + (state & 1)
        state = before
    return cost


@inline_kernel
def list_arcs(arcs: Arcs, flow: Flow, out: Ints, at: int) -> int:
    """Write the arcs that carry flow into `out` from `at` on, and return where they end."""
    for i in range(flow.sizes[_CHANGED]):
        node = flow.changed[i]
        for arc in range(arcs.begin[0, node], arcs.end[1, node]):
            if flow.units[arc]:
                out[at] = arc
                at += 1
    return at


@inline_kernel
def _take_path(arcs: Arcs, flow: Flow, ends: tuple[int, int], scratch: Scratch, links: Ints, at: int) -> int:
    """Move one unit's path from the flow into `links`, without the loops that zero lengths allow."""
    stamp = next_stamp(scratch)
    node, first = ends[0], at
    scratch.reached[node], scratch.parent[node] = stamp, at
    while node != ends[1]:
        arc = arcs.begin[FORWARD, node]
        while flow.units[arc] <= flow.units[arcs.twin[arc]]:
            arc += 1
        flow.units[arc] -= 1
        node = arcs.head[arc]
        if scratch.reached[node] == stamp:
            for i in range(scratch.parent[node], at):
                scratch.reached[flow.settled[i - first]] = 0
            at = scratch.parent[node]
        else:
            links[at], flow.settled[at - first] = arcs.link[arc], node
            at += 1
            scratch.reached[node], scratch.parent[node] = stamp, at
    return at


class Flows(NamedTuple):
    """The flows of a batch. Demand i's paths lie in `links[first[i]:first[i + 1]]`, each followed by −1."""

    first: Longs
    links: Ints
    shortest: Floats  # The weight of each demand's shortest path, or NaN where time ran out before it.


@allocating_kernel
def min_cost_flows(conduits: Conduits, sources: Longs, targets: Longs, count: int, deadline: Floats) -> Flows:
    """Find up to `count` paths for each demand. Neighbours with the same target share its distance tree."""
    arcs, way, weight, blocked, capacities, no_tree, landmarks = conduits
    scratch, flow = new_scratch(arcs), new_flow(arcs)
    tree = np.empty(arcs.begin.shape[1], np.float64)
    first, shortest = np.zeros(len(sources) + 1, np.int64), np.empty(len(sources), np.float64)
    links = np.empty(4 * len(tree), np.int32)
    for i in range(len(sources)):
        source, target, at = int(sources[i]), int(targets[i]), first[i]
        first[i + 1], shortest[i] = at, np.nan
        if expired(deadline):
            continue
        if i == 0 or target != targets[i - 1]:
            shared = i + _DEMANDS_PER_TREE <= len(targets) and targets[i + _DEMANDS_PER_TREE - 1] == target
            if shared:
                distances_to(arcs, way, weight, blocked, target, tree, scratch)
            conduits = Conduits(arcs, way, weight, blocked, capacities, tree if shared else no_tree, landmarks)
        most = min(count, _room(conduits, source, way, count), _room(conduits, target, 1 - way, count))
        shortest[i], found = np.inf, 0
        while found < most and (found < 16 or not expired(deadline)):
            cost = add_unit(conduits, flow, source, target, scratch)
            if cost == np.inf:
                most = found
            else:
                shortest[i], found = min(shortest[i], cost), found + 1
        if found < most:
            shortest[i], found = np.nan, 0
        for _ in range(found):
            if at + len(tree) > len(links):
                links = _doubled(links)
            at = _take_path(arcs, flow, (source, target), scratch, links, at) + 1
            links[at - 1] = -1
        first[i + 1] = at
        clear_flow(arcs, flow)
    return Flows(first, links, shortest)


@inline_kernel
def _room(conduits: Conduits, node: int, way: int, count: int) -> int:
    """Return how many paths a node's own links admit. Asking first spares a search that fails far from its cause."""
    room = 0
    for arc in range(conduits.arcs.begin[way, node], conduits.arcs.end[way, node]):
        link = conduits.arcs.link[arc]
        if not conduits.blocked[link]:
            room += 1 if conduits.capacities.single_link[link] else count
    return room


@allocating_kernel
def _doubled(links: Ints) -> Ints:
    larger = np.empty(2 * len(links), np.int32)
    for i in range(len(links)):
        larger[i] = links[i]
    return larger
