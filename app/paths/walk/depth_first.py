"""The exact search: branch and bound over the paths themselves.

The paths are walked depth-first, lightest first, with exact distances to the target as the estimate. Each step blocks
every link that shares a risk with it; the best partner that remains gives the bound, and at the end of the last path
but one it is the answer. Rounds with a widening threshold keep the walk near the optimum, and each finished round
proves a lower bound.
"""

import numpy as np

from app.graph.kernel import Floats, expired, inline_kernel, kernel, pasted_kernel
from app.graph.precision import TOLERANCE
from app.graph.shortest import WORK, distances_to
from app.paths.rules import LATENCY, WEIGHT
from app.paths.walk.balance import can_balance
from app.paths.walk.bounds import estimate_row, finished_frame, is_watched, lower_bounds, renew_witness
from app.paths.walk.state import JOINT_FLOW, MEASURES, WITNESSES, Goal, Walk, hold

_NEXT_PATH = -1
_INTERRUPTED = -1.0
_FIRST_WIDENING = 0.03


@inline_kernel
def _open_level(goal: Goal, walk: Walk, depth: int, level: int) -> None:
    """Fix what the earlier paths leave for the next one: its links, its latency window and its estimates."""
    frames, levels = walk.frames, walk.levels
    levels.start[level], levels.least_latency[level] = depth, 0.0
    if level == 0:
        levels.prepared_for[0] = goal.ends[1]
    for measure in range(MEASURES):
        levels.ceiling[level, measure] = goal.limits[measure]
    for earlier in range(level):
        latency = frames.used[finished_frame(walk, earlier), LATENCY]
        leeway = goal.spread + TOLERANCE * latency
        levels.ceiling[level, LATENCY] = min(levels.ceiling[level, LATENCY], latency + leeway)
        levels.least_latency[level] = max(levels.least_latency[level], latency - leeway)
    for link in range(len(walk.blocked)):
        levels.closed[level, link] = walk.blocked[link]
    stages = 0 if level else len(goal.via)
    for measure in range(MEASURES):
        if not is_watched(goal, measure):
            continue
        onward = 0.0
        for stage in range(stages, -1, -1):
            row = levels.estimate[goal.paths + stage if stage < stages else level, measure]
            stop = int(goal.via[stage]) if stage < stages else goal.ends[1]
            distances_to(goal.arcs, goal.way, goal.measures[measure], walk.blocked, stop, row, walk.scratch)
            if stage < stages:
                for node in range(len(row)):
                    row[node] += onward
            if stage:
                onward = row[goal.via[stage - 1]]


@inline_kernel
def _enter(goal: Goal, walk: Walk, depth: int, arc: int) -> None:
    """Fill in a frame from its parent's. It has no children and holds nothing yet."""
    frames = walk.frames
    frames.arc[depth], frames.taken[depth] = arc, False
    frames.next_child[depth] = frames.last_child[depth] = 0
    frames.top[depth] = frames.top[depth - 1] if depth else 0
    if arc == _NEXT_PATH:
        frames.node[depth] = goal.ends[0]
        frames.level[depth] = frames.level[depth - 1] + 1 if depth else 0
        frames.stage[depth] = len(goal.via) if depth else 0
        for measure in range(MEASURES):
            frames.used[depth, measure] = 0.0
        for kind in range(WITNESSES):
            frames.witness_value[depth, kind] = 0.0
        frames.witness_value[depth, JOINT_FLOW] = (
            frames.witness_value[depth - 1, JOINT_FLOW] if depth else goal.least_total
        )
        return
    node, stage = goal.arcs.head[arc], frames.stage[depth - 1]
    frames.node[depth], frames.level[depth] = node, frames.level[depth - 1]
    frames.stage[depth] = stage + (stage < len(goal.via) and node == goal.via[stage])
    for measure in range(MEASURES):
        frames.used[depth, measure] = frames.used[depth - 1, measure] + goal.measures[measure, goal.arcs.link[arc]]
    for kind in range(WITNESSES):
        frames.witness_value[depth, kind] = frames.witness_value[depth - 1, kind]
        frames.witness_begin[depth, kind] = frames.witness_begin[depth - 1, kind]
        frames.witness_end[depth, kind] = frames.witness_end[depth - 1, kind]


@inline_kernel
def _may_step(goal: Goal, walk: Walk, depth: int, arc: int) -> bool:
    frames, levels = walk.frames, walk.levels
    level, stage, link, head = frames.level[depth], frames.stage[depth], goal.arcs.link[arc], goal.arcs.head[arc]
    if levels.closed[level, link] or levels.visited[level, head] or head == goal.ends[0]:
        return False
    for later in range(stage, len(goal.via)):
        if head == goal.ends[1] or (later > stage and head == goal.via[later]):
            return False
    estimate = levels.estimate[estimate_row(goal, level, stage)]
    for measure in range(MEASURES):
        if is_watched(goal, measure):
            least = frames.used[depth, measure] + goal.measures[measure, link] + estimate[measure, head]
            if least == np.inf or least > levels.ceiling[level, measure]:
                return False
    return True


@inline_kernel
def _expand(goal: Goal, walk: Walk, depth: int) -> None:
    """Give a frame its children, the most promising first."""
    frames, arcs, arena = walk.frames, goal.arcs, walk.frames.arena
    estimate = walk.levels.estimate[estimate_row(goal, frames.level[depth], frames.stage[depth]), WEIGHT]
    keys = walk.scratch.heap_keys
    first, node, count = frames.top[depth], frames.node[depth], 0
    for arc in range(arcs.begin[goal.way, node], arcs.end[goal.way, node]):
        if _may_step(goal, walk, depth, arc):
            key, at = goal.measures[WEIGHT, arcs.link[arc]] + estimate[arcs.head[arc]], count
            # Past a few dozen children the order matters less than the cost of sorting.
            while 0 < at < 64 and keys[at - 1] > key:
                keys[at], arena[first + at] = keys[at - 1], arena[first + at - 1]
                at -= 1
            keys[at], arena[first + at] = key, arc
            count += 1
    frames.next_child[depth] = first
    frames.last_child[depth] = frames.top[depth] = first + count


@inline_kernel
def _improves(goal: Goal, walk: Walk, value: float, total: float) -> bool:
    best = walk.best.score
    if value < best[0] * (1 - TOLERANCE):
        return True
    return bool(goal.then_sum and value <= best[0] * (1 + TOLERANCE) and total < best[1] * (1 - TOLERANCE))


@inline_kernel
def _record(goal: Goal, walk: Walk, depth: int, with_partner: bool) -> None:
    """Keep the stack's paths, and the partner that completes them, if they beat the incumbent."""
    frames, best = walk.frames, walk.best
    total = longest = frames.witness_value[depth, WEIGHT] if with_partner else 0.0
    shortest = total if with_partner else np.inf
    for level in range(frames.level[depth] + 1):
        weight = frames.used[depth if level == frames.level[depth] else finished_frame(walk, level), WEIGHT]
        total, shortest, longest = total + weight, min(shortest, weight), max(longest, weight)
    p = goal.longest_share
    value = total if p < 0 else (1 - p) * shortest + p * longest
    if not _improves(goal, walk, value, total):
        return
    best.score[0], best.score[1] = value, total
    for i in range(depth):
        arc = frames.arc[i + 1]
        best.links[i] = -1 if arc == _NEXT_PATH else goal.arcs.link[arc]
    best.links[depth] = -1
    if with_partner:
        for i in range(frames.witness_begin[depth, WEIGHT], frames.witness_end[depth, WEIGHT]):
            depth += 1
            best.links[depth] = frames.arena[i]
        best.links[depth + 1] = -1


@inline_kernel
def _partner_fits(goal: Goal, walk: Walk, depth: int) -> bool:
    """Tell whether the lightest last path keeps to the limits, so that no other need be tried."""
    frames, levels, level = walk.frames, walk.levels, walk.frames.level[depth]
    for measure in range(1, MEASURES):
        if not is_watched(goal, measure):
            continue
        used = 0.0
        for i in range(frames.witness_begin[depth, WEIGHT], frames.witness_end[depth, WEIGHT]):
            used += goal.measures[measure, frames.arena[i]]
        if used > levels.ceiling[level, measure]:
            return False
        if measure == LATENCY:
            own = frames.used[depth, LATENCY]
            if used < levels.least_latency[level] or abs(used - own) > goal.spread + TOLERANCE * own:
                return False
    return True


@inline_kernel
def _arrive(goal: Goal, walk: Walk, depth: int) -> None:
    """A path has reached the target: record a solution, or go on to the next path."""
    frames, levels = walk.frames, walk.levels
    level, weight, latency = frames.level[depth], frames.used[depth, WEIGHT], frames.used[depth, LATENCY]
    to_come = goal.paths - 1 - level
    if latency < levels.least_latency[level]:
        return
    if to_come and levels.ordered[level]:
        before = frames.used[finished_frame(walk, level - 1), WEIGHT]
        swapped = frames.arc[levels.start[level] + 1] < frames.arc[levels.start[level - 1] + 1]
        if weight < before or (weight == before and swapped):
            return
    if to_come == 0 or (to_come == 1 and _partner_fits(goal, walk, depth)):
        _record(goal, walk, depth, to_come == 1)
    elif frames.witness_value[depth, LATENCY] <= latency + goal.spread + TOLERANCE * latency:
        frames.arena[frames.top[depth]] = _NEXT_PATH
        frames.next_child[depth] = frames.top[depth]
        frames.last_child[depth] = frames.top[depth] = frames.top[depth] + 1


@inline_kernel
def _assess(goal: Goal, walk: Walk, depth: int, threshold: float) -> float:
    """Tighten a frame's bound until it is pruned or can be no tighter. Return it: infinity where it cannot improve."""
    value = 0.0
    for kind in range(-1, WITNESSES):  # The first turn tries the witnesses that the frame inherited.
        if kind == 0 and walk.frames.arc[depth] != _NEXT_PATH:
            hold(goal, walk, depth, 1)
        if kind < 0 or renew_witness(goal, walk, depth, kind):
            value, total = lower_bounds(goal, walk, depth)
            if not _improves(goal, walk, value, total):
                return np.inf
            if value > threshold:
                break
    return value


@pasted_kernel
def _round(goal: Goal, walk: Walk, threshold: float, work_limit: int, deadline: Floats) -> float:
    """Try everything whose bound is within the threshold, and return the least bound beyond it."""
    frames, counters = walk.frames, walk.scratch.counters
    headroom = 3 * len(goal.arcs.head) + MEASURES * goal.arcs.begin.shape[1] + 1
    beyond, depth, arc, next_poll = np.inf, 0, _NEXT_PATH, 0
    next_blocks = counters[WORK] + walk.pause if goal.spread < np.inf else work_limit
    while True:
        _enter(goal, walk, depth, arc)
        counters[WORK] += 2
        stop = counters[WORK] > work_limit or frames.top[depth] + headroom > len(frames.arena)
        if counters[WORK] > next_poll:
            stop, next_poll = stop or expired(deadline), counters[WORK] + 4096
        if stop:
            for above in range(depth):
                if frames.taken[above]:
                    hold(goal, walk, above, -1)
            return _INTERRUPTED
        if arc == _NEXT_PATH and (depth or walk.levels.prepared_for[0] != goal.ends[1]):
            _open_level(goal, walk, depth, frames.level[depth])
        bound = _assess(goal, walk, depth, threshold)
        if bound > threshold or bound == np.inf:
            beyond = min(beyond, bound)
        elif frames.node[depth] == goal.ends[1]:
            _arrive(goal, walk, depth)
        else:
            _expand(goal, walk, depth)
            forks = frames.last_child[depth] - frames.next_child[depth] > 1
            if forks and next_blocks < counters[WORK] <= work_limit:
                if can_balance(goal, walk, depth):
                    next_blocks = counters[WORK] + walk.pause
                else:
                    frames.last_child[depth] = frames.next_child[depth]
        while frames.next_child[depth] == frames.last_child[depth]:
            if frames.taken[depth]:
                hold(goal, walk, depth, -1)
            if depth == 0:
                return beyond
            depth -= 1
        arc = frames.arena[frames.next_child[depth]]
        frames.next_child[depth] += 1
        depth += 1


@kernel
def search(goal: Goal, walk: Walk, bound: float, work: int, deadline: Floats) -> tuple[bool, float]:
    """Improve on `walk.best`, given a lower bound. Return whether it is now the optimum, and the proven bound."""
    work_limit = walk.scratch.counters[WORK] + work
    widening, threshold, spent = 0.0, bound * (1 + _FIRST_WIDENING), 0
    while True:
        before, spent = spent, -walk.scratch.counters[WORK]
        beyond = _round(goal, walk, threshold, work_limit, deadline)
        if beyond == _INTERRUPTED:
            return False, min(bound, walk.best.score[0])
        if beyond == np.inf or walk.best.score[0] < beyond * (1 - 2 * TOLERANCE):
            return True, walk.best.score[0]
        bound = max(bound, beyond)
        # Rounds should grow severalfold, or else most work is spent on repeating them.
        spent += walk.scratch.counters[WORK]
        widening = max(_FIRST_WIDENING * bound, widening * (2.0 if spent < 4 * before else 1.0))
        threshold = max(beyond, threshold) + widening
