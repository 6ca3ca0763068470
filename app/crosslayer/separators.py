"""Lists the small risk sets that part two nodes of a layer.

Such a set must hit every path. So take a path and branch on which of its risks is the first to be cut, sparing the
earlier ones: every set is then reached exactly once. A branch ends as soon as it has more paths without a common risk
than it has cuts left. The last risk needs no branching: one search tries 64 at a time.
"""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import FORWARD, Arcs
from app.graph.bits import count_bits, lowest_bit
from app.graph.kernel import Flags, Floats, Ints, Longs, Words, allocating_kernel, expired, inline_kernel, kernel
from app.graph.shortest import WORK, Scratch, distances_to, new_scratch, shortest_path

SMALLER_EXISTS, STOPPED = -1, -2
_PARTED = -1


class Carriers(NamedTuple):
    """A layer's links and the risks under them, as bit sets both ways. A link without risks never fails."""

    arcs: Arcs
    risks_of: Words
    links_on: Words


class Wanted(NamedTuple):
    """Which sets to list: those of `size` risks that part one of the `pairs`."""

    pairs: Longs
    size: int
    absent_link: int  # Or −1.
    spared: Ints  # Risks that no set may hold.
    two_way: bool  # Only sets that leave exactly two parts.
    work: int


class _Hunt(NamedTuple):
    blocked: Ints  # For each link: its risks that are cut.
    exposed: Floats  # For each link: its risks that are not spared.
    unspared: Words  # A risk counts as spared from the moment that it is chosen.
    listed: Flags
    stack: Ints  # At depth d the risks `first[d]` to `first[d + 1] − 1` are tried, and `cursor[d]` is cut now.
    first: Ints
    cursor: Ints
    estimate: Floats
    labels: Ints
    reach: Words
    scratch: Scratch


@inline_kernel
def _cut(layer: Carriers, risk: int, change: int, blocked: Ints) -> None:
    for at in range(layer.links_on.shape[1]):
        word = layer.links_on[risk, at]
        while word:
            blocked[np.uint64(64 * at + lowest_bit(word))] += change
            word &= word - np.uint64(1)


@inline_kernel
def _spare(layer: Carriers, hunt: _Hunt, risk: int, spared: bool) -> None:
    hunt.unspared[risk >> 6] ^= np.uint64(1) << np.uint64(risk & 63)
    for at in range(layer.links_on.shape[1]):
        word = layer.links_on[risk, at]
        while word:
            hunt.exposed[np.uint64(64 * at + lowest_bit(word))] += -1.0 if spared else 1.0
            word &= word - np.uint64(1)


@kernel
def _label_parts(arcs: Arcs, blocked: Ints, labels: Ints, queue: Ints) -> int:
    """Number the connected parts, and return how many there are."""
    for node in range(len(labels)):
        labels[node] = -1
    parts = done = queued = 0
    for root in range(len(labels)):
        if labels[root] < 0:
            labels[root], queue[queued] = parts, root
            queued += 1
            while done < queued < len(labels):
                node = queue[done]
                done += 1
                for arc in range(np.uint32(arcs.begin[FORWARD, node]), np.uint32(arcs.end[FORWARD, node])):
                    head = np.uint32(arcs.head[arc])
                    if labels[head] < 0 and not blocked[np.uint32(arcs.link[arc])]:
                        labels[head], queue[queued] = parts, head
                        queued += 1
            parts += 1
    return parts


@inline_kernel
def _stack_path(layer: Carriers, hunt: _Hunt, ends: tuple[int, int], top: int) -> int:
    """Stack the risks of the path just found that may still be cut, and return the new top."""
    node = ends[1]
    while node != ends[0]:
        arc = hunt.scratch.parent[node]
        for at in range(layer.risks_of.shape[1]):
            word = layer.risks_of[layer.arcs.link[arc], at] & hunt.unspared[at]
            while word:
                risk = 64 * at + lowest_bit(word)
                word &= word - np.uint64(1)
                if not hunt.listed[risk]:
                    hunt.listed[risk], hunt.stack[top] = True, risk
                    top += 1
        node = layer.arcs.head[layer.arcs.twin[arc]]
    return top


@inline_kernel
def _branches(layer: Carriers, hunt: _Hunt, ends: tuple[int, int], base: int, cuts_left: int) -> int:
    """Stack the risks to branch on, and return their number: 0 where the cuts left are too few, or `_PARTED`."""
    top, best, count = base, base, _PARTED
    for paths in range(cuts_left + 1):
        # Sparing makes the estimate too high, which costs no path, only the certainty of the one with fewest risks.
        if shortest_path(layer.arcs, FORWARD, hunt.exposed, hunt.blocked, hunt.estimate, ends, hunt.scratch) == np.inf:
            break
        end = top if paths == cuts_left else _stack_path(layer, hunt, ends, top)
        if count == _PARTED or end - top < count:
            best, count = top, end - top
        if count == 0:
            break
        for i in range(top, end):
            _cut(layer, hunt.stack[i], 1, hunt.blocked)
        top = end
    for i in range(base, top):
        hunt.listed[hunt.stack[i]] = False
        _cut(layer, hunt.stack[i], -1, hunt.blocked)
    for i in range(count):
        hunt.stack[base + i] = hunt.stack[best + i]
    return count


@inline_kernel
def _spread(layer: Carriers, hunt: _Hunt, ends: tuple[int, int], at: int, tried: np.uint64, both: bool) -> np.uint64:
    """Try up to 64 risks at once as the last cut. Bit i of `reach[v]` says that v is reached without the i-th.

    Return the risks that keep the first end from the second or, with `both`, some node from both ends.
    """
    arcs, reach, queue, waiting = layer.arcs, hunt.reach, hunt.scratch.heap_items, hunt.labels
    nodes = len(reach)
    for node in range(nodes):
        reach[node], waiting[node] = 0, 0
    queue[0], queue[1] = ends
    reach[ends[0]], reach[ends[1]] = tried, tried if both else np.uint64(0)
    done, count, unsure = 0, 1 + both, nodes - 2
    while count and (unsure if both else reach[ends[1]] != tried):
        node = queue[done]
        done, count, waiting[node] = (done + 1) * (done < nodes), count - 1, 0
        hunt.scratch.counters[WORK] += 1
        for arc in range(np.uint32(arcs.begin[FORWARD, node]), np.uint32(arcs.end[FORWARD, node])):
            link, head = np.uint32(arcs.link[arc]), np.uint32(arcs.head[arc])
            fresh = reach[node] & ~(layer.risks_of[link, at] | reach[head])
            if fresh and not hunt.blocked[link]:
                reach[head] |= fresh
                unsure -= reach[head] == tried
                if not waiting[head]:
                    slot = done + count
                    waiting[head], queue[slot - (nodes + 1) * (slot > nodes)] = 1, head
                    count += 1
    reached: np.uint64 = reach[ends[1]]
    for node in range(nodes if both else 0):
        reached &= reach[node]
    return tried & ~reached


@inline_kernel
def _write(hunt: _Hunt, depth: int, last: int, rows: Ints, count: int) -> int:
    if count < len(rows):
        for i in range(rows.shape[1]):
            rows[count, i] = hunt.stack[hunt.cursor[i]] if i < depth else last
    return count + 1


@inline_kernel
def _finish(layer: Carriers, wanted: Wanted, hunt: _Hunt, ends: tuple[int, int], rows: Ints, count: int) -> int:
    """Write the sets that one more risk completes, and the short one if the ends are parted as it is."""
    every = True
    for at in range(len(hunt.unspared)):
        last = _spread(layer, hunt, ends, at, hunt.unspared[at], False)
        every = every and last == hunt.unspared[at]
        if last and wanted.two_way:
            last &= ~_spread(layer, hunt, ends, at, last, True)
        while last:
            count = _write(hunt, wanted.size - 1, 64 * at + lowest_bit(last), rows, count)
            last &= last - np.uint64(1)
    if every:
        _label_parts(layer.arcs, hunt.blocked, hunt.labels, hunt.scratch.heap_items)
        if hunt.labels[ends[0]] != hunt.labels[ends[1]]:
            count = _write(hunt, wanted.size - 1, -1, rows, count)
    return count


@kernel
def _hunt(layer: Carriers, wanted: Wanted, hunt: _Hunt, rows: Ints, deadline: Floats) -> int:
    for risk in wanted.spared:
        _spare(layer, hunt, risk, True)
    count = next_look = 0
    for pair in range(len(wanted.pairs)):
        ends = wanted.pairs[pair, 0], wanted.pairs[pair, 1]
        distances_to(layer.arcs, FORWARD, hunt.exposed, hunt.blocked, ends[1], hunt.estimate, hunt.scratch)
        depth = 0
        while depth >= 0:
            if hunt.scratch.counters[WORK] >= next_look:
                next_look = hunt.scratch.counters[WORK] + 50_000
                if expired(deadline) or hunt.scratch.counters[WORK] > wanted.work:
                    return STOPPED
            branches = 0
            if wanted.size == 0:
                parts = _label_parts(layer.arcs, hunt.blocked, hunt.labels, hunt.scratch.heap_items)
                count += hunt.labels[ends[0]] != hunt.labels[ends[1]] and (parts == 2 or not wanted.two_way)
            elif depth == wanted.size - 1:
                count = _finish(layer, wanted, hunt, ends, rows, count)
            else:
                branches = _branches(layer, hunt, ends, hunt.first[depth], wanted.size - depth)
                if branches == _PARTED:
                    return SMALLER_EXISTS
            hunt.cursor[depth], hunt.first[depth + 1] = hunt.first[depth], hunt.first[depth] + branches
            while depth >= 0 and hunt.cursor[depth] == hunt.first[depth + 1]:
                for i in range(hunt.first[depth], hunt.first[depth + 1]):
                    _spare(layer, hunt, hunt.stack[i], False)
                depth -= 1
                if depth >= 0:
                    _cut(layer, hunt.stack[hunt.cursor[depth]], -1, hunt.blocked)
                    hunt.cursor[depth] += 1
            if depth >= 0:
                _cut(layer, hunt.stack[hunt.cursor[depth]], 1, hunt.blocked)
                _spare(layer, hunt, hunt.stack[hunt.cursor[depth]], True)
                depth += 1
    return count


@allocating_kernel
def list_separators(layer: Carriers, wanted: Wanted, rows: Ints, deadline: Floats) -> tuple[int, int]:
    """Fill `rows` as far as they reach. Return how many sets there are, or why the search ended, and the work done.

    A set that parts the ends with one risk less comes as a row that ends in −1, besides its supersets. A set that
    parts several of the pairs comes once for each.
    """
    links, risks, nodes = len(layer.risks_of), len(layer.links_on), layer.arcs.begin.shape[1]
    hunt = _Hunt(
        np.zeros(links, np.int32),
        np.empty(links, np.float64),
        np.zeros(layer.risks_of.shape[1], np.uint64),
        np.zeros(risks, np.bool_),
        np.empty((wanted.size + 1) * risks, np.int32),
        np.zeros(wanted.size + 2, np.int32),
        np.empty(wanted.size + 1, np.int32),
        np.empty(nodes, np.float64),
        np.empty(nodes, np.int32),
        np.empty(nodes, np.uint64),
        new_scratch(layer.arcs),
    )
    for risk in range(risks):
        hunt.unspared[risk >> 6] |= np.uint64(1) << np.uint64(risk & 63)
    for link in range(links):
        hunt.blocked[link], hunt.exposed[link] = link == wanted.absent_link, 0.0
        for word in layer.risks_of[link]:
            hunt.exposed[link] += count_bits(word)
    return _hunt(layer, wanted, hunt, rows, deadline), hunt.scratch.counters[WORK]


@kernel
def label_sides(layer: Carriers, rows: Ints, blocked: Ints, queue: Ints, labels: Ints) -> None:
    """For each row of risks, number the parts that its failure leaves."""
    for row in range(len(rows)):
        for risk in rows[row]:
            _cut(layer, risk, 1, blocked)
        _label_parts(layer.arcs, blocked, labels[row], queue)
        for risk in rows[row]:
            _cut(layer, risk, -1, blocked)
