"""Lower bounds for the exact search: what the walked paths and their best possible partners must weigh."""

import numpy as np

from app.graph.cutting_risks import block_risk
from app.graph.kernel import inline_kernel
from app.graph.min_cost_flow import Conduits, add_unit, clear_flow, list_arcs
from app.graph.shortest import shortest_path, trace
from app.paths.rules import LATENCY, WEIGHT
from app.paths.walk.state import JOINT_FLOW, MEASURES, REST_FLOW, Goal, Walk


@inline_kernel
def is_watched(goal: Goal, measure: int) -> bool:
    """Tell whether a measure matters to this search."""
    return measure == WEIGHT or goal.limits[measure] < np.inf or (measure == LATENCY and goal.spread < np.inf)


@inline_kernel
def estimate_row(goal: Goal, level: int, stage: int) -> int:
    """Return the row of `Levels.estimate` that leads a path on."""
    return goal.paths + stage if stage < len(goal.via) else level


@inline_kernel
def finished_frame(walk: Walk, level: int) -> int:
    """Return the last frame of a path that has been walked to its end."""
    return int(walk.levels.start[level + 1] - 1)


@inline_kernel
def lower_bounds(goal: Goal, walk: Walk, depth: int) -> tuple[float, float]:
    """Bound the objective and the total weight of every solution that begins as the stack does."""
    frames, levels = walk.frames, walk.levels
    level, node = frames.level[depth], frames.node[depth]
    to_come = goal.paths - 1 - level
    witness = frames.witness_value[depth]
    if witness[JOINT_FLOW] == np.inf:
        return np.inf, np.inf
    total, shortest, longest, last = 0.0, np.inf, 0.0, 0.0
    for earlier in range(level):
        last = frames.used[finished_frame(walk, earlier), WEIGHT]
        total, shortest, longest = total + last, min(shortest, last), max(longest, last)

    own = frames.used[depth, WEIGHT] + levels.estimate[estimate_row(goal, level, frames.stage[depth]), WEIGHT, node]
    if levels.ordered[level]:
        own = max(own, last)
    if goal.spread < np.inf:
        least_latency = max(levels.least_latency[level], witness[LATENCY] - goal.spread if to_come else 0.0)
        own = max(own, least_latency * goal.weight_per_ms * (1 - 1e-9))
    shortest, longest, rest = min(shortest, own), max(longest, own), 0.0
    if to_come:
        each = max(witness[WEIGHT], own) if levels.ordered[level + 1] else witness[WEIGHT]
        if goal.spread < np.inf:
            # No path is shorter than this one by more than the spread.
            ahead = levels.estimate[estimate_row(goal, level, frames.stage[depth]), LATENCY, node]
            each = max(each, ((frames.used[depth, LATENCY] + ahead) * (1 - 1e-9) - goal.spread) * goal.weight_per_ms)
        rest = max(each * to_come, witness[REST_FLOW])
        shortest, longest = min(shortest, each), max(longest, rest / to_come)
    walked, total = total, max(total + own + rest, witness[JOINT_FLOW])
    p = goal.longest_share
    if p < 0 or total == np.inf:
        return total, total
    longest = max(longest, (total - walked) / (to_come + 1))
    # Where the total exceeds its parts' bounds, the excess must land somewhere: on the cheaper side at best.
    on_longest = (1 - p) * shortest + p * max(longest, (total - shortest) / max(1, goal.paths - 1))
    on_shortest = (1 - p) * max(shortest, total - (goal.paths - 1) * longest) + p * longest
    return min(on_longest, on_shortest), total


@inline_kernel
def _is_intact(goal: Goal, walk: Walk, depth: int, kind: int) -> bool:
    """Tell whether the witness that a frame inherited still stands, and so is still the best."""
    frames = walk.frames
    if frames.arc[depth] < 0:
        return False
    for i in range(frames.witness_begin[depth, kind], frames.witness_end[depth, kind]):
        item = frames.arena[i]
        if kind == JOINT_FLOW:
            if item == frames.arc[depth]:
                return True
        elif walk.blocked[goal.arcs.link[item] if kind == REST_FLOW else item]:
            return False
    return kind != JOINT_FLOW


@inline_kernel
def _renew_partner(goal: Goal, walk: Walk, depth: int, measure: int) -> float:
    frames = walk.frames
    estimate = walk.levels.estimate[frames.level[depth], measure]
    value = shortest_path(goal.arcs, goal.way, goal.measures[measure], walk.blocked, estimate, goal.ends, walk.scratch)
    if value == np.inf or value > walk.levels.ceiling[frames.level[depth], measure]:
        return np.inf
    frames.top[depth] = trace(goal.arcs, goal.ends, walk.scratch, frames.arena, frames.top[depth])
    return value


@inline_kernel
def _renew_flow(goal: Goal, walk: Walk, depth: int, kind: int) -> float:
    frames, levels = walk.frames, walk.levels
    level, (source, target) = frames.level[depth], goal.ends
    blocked = levels.closed[level] if kind == JOINT_FLOW else walk.blocked
    tree = levels.estimate[level, WEIGHT]
    conduits = Conduits(goal.arcs, goal.way, goal.measures[WEIGHT], blocked, goal.capacities, tree, goal.measures)
    value, units = 0.0, goal.paths - 1 - level
    if kind == JOINT_FLOW:
        value, units = frames.used[depth, WEIGHT], units + 1
        for earlier in range(level):
            value += frames.used[finished_frame(walk, earlier), WEIGHT]
    for unit in range(units):
        start = int(frames.node[depth]) if kind == JOINT_FLOW and unit == 0 else source
        if value < np.inf:
            value += add_unit(conduits, walk.flow, start, target, walk.scratch)
    frames.top[depth] = list_arcs(goal.arcs, walk.flow, frames.arena, frames.top[depth])
    clear_flow(goal.arcs, walk.flow)
    return value


@inline_kernel
def _open_links(goal: Goal, walk: Walk, node: int, way: int) -> int:
    count = 0
    for arc in range(goal.arcs.begin[way, node], goal.arcs.end[way, node]):
        count += walk.blocked[goal.arcs.link[arc]] == 0
    return count


@inline_kernel
def _has_exits(goal: Goal, walk: Walk, depth: int, end: int) -> bool:
    """Tell whether an end has links enough for the paths to come. Links with a risk in common count as one.

    Flows cannot see this, and with many paths it is the usual reason that there are no more.
    """
    arcs, risks, chosen = goal.arcs, goal.risks, walk.scratch.heap_items
    node, way = goal.ends[end], goal.way ^ end
    needed, groups, enough = goal.paths - 1 - walk.frames.level[depth], 0, False
    for arc in range(arcs.begin[way, node], arcs.end[way, node]):
        link = arcs.link[arc]
        if enough or walk.blocked[link]:
            continue
        widest, fewest = -1, len(arcs.head)
        for i in range(risks.of_link.first[link], risks.of_link.first[link + 1]):
            if not walk.held[risks.of_link.items[i]]:
                block_risk(risks, risks.of_link.items[i], 1, walk.blocked)
                left = _open_links(goal, walk, node, way)
                block_risk(risks, risks.of_link.items[i], -1, walk.blocked)
                if left < fewest:
                    widest, fewest = risks.of_link.items[i], left
        enough = widest < 0 or groups + 1 == needed
        if not enough:
            block_risk(risks, widest, 1, walk.blocked)
            chosen[groups] = widest
            groups += 1
    for i in range(groups):
        block_risk(risks, chosen[i], -1, walk.blocked)
    return enough


@inline_kernel
def renew_witness(goal: Goal, walk: Walk, depth: int, kind: int) -> bool:
    """Bring one witness up to date with the frame's blocks, and tell whether its value may have changed."""
    frames = walk.frames
    to_come = goal.paths - 1 - frames.level[depth]
    if kind < MEASURES:
        needed = to_come > 0 and is_watched(goal, kind)
    elif kind == REST_FLOW:
        needed = to_come > 1
        for end in range(2 if needed else 0):
            if not _has_exits(goal, walk, depth, end):
                frames.witness_value[depth, JOINT_FLOW] = np.inf
                return True
    else:
        needed = to_come > 0 and goal.joint_flows and frames.node[depth] != goal.ends[1]
    if not needed or _is_intact(goal, walk, depth, kind):
        return False
    frames.witness_begin[depth, kind] = frames.top[depth]
    value = _renew_partner(goal, walk, depth, kind) if kind < MEASURES else _renew_flow(goal, walk, depth, kind)
    frames.witness_end[depth, kind] = frames.top[depth]
    frames.witness_value[depth, kind] = max(value, frames.witness_value[depth, kind])
    if value == np.inf:  # Whatever is missing, the paths cannot be completed.
        frames.witness_value[depth, JOINT_FLOW] = np.inf
    return True
