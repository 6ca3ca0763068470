"""How long a simple path can be at most, from the blocks that it must stay in (Hopcroft and Tarjan).

A simple path never enters a part of the network that hangs on a single node, since it could not leave again.
"""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import BACKWARD, FORWARD, Arcs
from app.graph.kernel import Flags, Floats, Ints, inline_kernel, kernel

_UNSEEN = -1


class Blocks(NamedTuple):
    """The work arrays of a depth-first search, by node."""

    order: Ints
    low: Ints  # The least `order` that one link reaches from the node's subtree.
    parent: Ints
    next_arc: Ints
    in_order: Ints
    usable: Flags  # Some simple path between the ends may pass the node.


def new_blocks(nodes: int) -> Blocks:
    order, low, parent, next_arc, in_order = np.empty((5, nodes), np.int32)
    return Blocks(order, low, parent, next_arc, in_order, np.empty(nodes, np.bool_))


@inline_kernel
def _number(arcs: Arcs, blocked: Ints, avoided: Flags, ends: tuple[int, int], blocks: Blocks) -> int:
    """Search as if a link led from the target to the source, and return how many nodes are reached."""
    order, low, parent, next_arc, in_order, usable = blocks
    for node in range(len(order)):
        order[node], usable[node], next_arc[node] = _UNSEEN, False, arcs.begin[FORWARD, node]
    node, target = ends
    order[target], in_order[0] = 0, target
    order[node], in_order[1], low[node], parent[node], count = 1, node, 1, target, 2
    while node != target:
        arc = next_arc[node]
        if arc == arcs.end[BACKWARD, node]:
            low[parent[node]] = min(low[parent[node]], low[node])
            node = int(parent[node])
            continue
        next_arc[node], head = arc + 1, int(arcs.head[arc])
        if blocked[arcs.link[arc]]:
            continue
        if order[head] != _UNSEEN:
            low[node] = min(low[node], order[head])
        elif not avoided[head]:
            order[head], in_order[count], low[head], parent[head] = count, head, count, node
            node, count = head, count + 1
    return count


@kernel
def longest_bound(
    arcs: Arcs, figure: Floats, blocked: Ints, avoided: Flags, ends: tuple[int, int], blocks: Blocks
) -> float:
    """Bound the figure of every simple path between the ends from above, or return −∞ if there is none.

    One-way links are taken both ways, which only relaxes.
    """
    count = _number(arcs, blocked, avoided, ends, blocks)
    if blocks.low[ends[0]] > 0:
        return -np.inf
    blocks.usable[ends[0]] = blocks.usable[ends[1]] = True
    for i in range(2, count):
        # A subtree with no link past its parent hangs on that parent alone.
        node = blocks.in_order[i]
        above = blocks.parent[node]
        blocks.usable[node] = blocks.usable[above] and blocks.low[node] < blocks.order[above]
    twice = 0.0
    for i in range(count):
        # Each link of a path is counted at both its nodes, and a node has two of them at most: an end has one.
        node, first, second = blocks.in_order[i], 0.0, 0.0
        for arc in range(arcs.begin[FORWARD, node], arcs.end[BACKWARD, node] if blocks.usable[node] else 0):
            if blocks.usable[arcs.head[arc]] and not blocked[arcs.link[arc]]:
                value = figure[arcs.link[arc]]
                first, second = max(first, value), max(second, min(first, value))
        twice += first if i < 2 else first + second
    return twice / 2
