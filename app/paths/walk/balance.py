"""Prunes the exact search where the latencies of the paths can no longer come close enough."""

import numpy as np

from app.graph.kernel import inline_kernel
from app.graph.shortest import WORK
from app.paths.blocks import longest_bound
from app.paths.rules import LATENCY
from app.paths.walk.bounds import estimate_row
from app.paths.walk.state import Goal, Walk

_ROUNDING = 1 + 1e-9


@inline_kernel
def can_balance(goal: Goal, walk: Walk, depth: int) -> bool:
    """Return false if the path being walked has cut itself off, or if some path is bound to be too short."""
    frames, levels, arcs, latency = walk.frames, walk.levels, goal.arcs, goal.measures[LATENCY]
    # In 64 bits like the target, or `longest_bound` would be compiled twice.
    level, node, used = frames.level[depth], int(np.int64(frames.node[depth])), frames.used[depth, LATENCY]
    walk.scratch.counters[WORK] += len(walk.blocks.order) // 2
    needed = levels.least_latency[level]
    if level < goal.paths - 1:
        # The paths to come keep off the blocked links, and none is shorter than this one by more than the spread.
        least = used + levels.estimate[estimate_row(goal, level, frames.stage[depth]), LATENCY, node]
        if frames.witness_value[depth, LATENCY] + goal.spread < least:
            most = longest_bound(arcs, latency, walk.blocked, levels.visited[level + 1], goal.ends, walk.blocks)
            if (most + goal.spread) * _ROUNDING < least:
                return False
        needed = max(needed, frames.witness_value[depth, LATENCY] / _ROUNDING - goal.spread)
    # Likewise the rest of this path keeps off its own beginning, and must catch up with the others.
    visited = levels.visited[level]
    visited[goal.ends[0]] = True
    most = longest_bound(arcs, latency, levels.closed[level], visited, (node, goal.ends[1]), walk.blocks)
    visited[goal.ends[0]] = False
    return bool((used + most) * _ROUNDING >= needed)
