"""The arrays of the exact search, and the moves that change them."""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import FORWARD, Arcs, Risks
from app.graph.cutting_risks import block_risk
from app.graph.kernel import Flags, Floats, Ints, inline_kernel
from app.graph.min_cost_flow import Capacities, Flow
from app.graph.shortest import Scratch
from app.paths.blocks import Blocks, new_blocks
from app.paths.rules import Rules

MEASURES = 4
# A frame keeps a witness for each measure (the partner that is shortest by it), and two flows: one of the paths still
# to come, and one of those together with the rest of the path being walked.
REST_FLOW, JOINT_FLOW = MEASURES, MEASURES + 1
WITNESSES = MEASURES + 2
_NO_VIA = np.empty(0, np.int32)
_PAUSE_PER_NODE = 4


class Goal(NamedTuple):
    """What is sought. With `way` backward, the ends and `via` are in reverse too."""

    arcs: Arcs
    risks: Risks
    capacities: Capacities
    way: int
    ends: tuple[int, int]
    via: Ints  # The first path walked is the one that passes these.
    paths: int
    longest_share: float  # p in (1 − p) × shortest + p × longest, or −1 for the sum.
    then_sum: bool  # The total weight breaks ties.
    measures: Floats
    limits: tuple[float, ...]
    spread: float
    weight_per_ms: float
    least_total: float
    joint_flows: bool  # Stronger bounds, at several times the cost of a step.


class Frames(NamedTuple):
    """The depth-first stack, through all paths. A frame is a node of a path; each path begins with its source."""

    node: Ints
    arc: Ints  # By which the node was entered, or −1.
    level: Ints  # Which path.
    stage: Ints  # How many `via` nodes are passed.
    taken: Flags  # The arc's risks are held.
    used: Floats  # By measure, along this path.
    next_child: Ints
    last_child: Ints
    witness_value: Floats
    witness_begin: Ints
    witness_end: Ints
    top: Ints  # Of the arena.
    arena: Ints  # Witnesses and children.


class Levels(NamedTuple):
    """What holds while one path is walked."""

    closed: Ints  # The links that the earlier paths, and this one's own beginning, rule out for it.
    visited: Flags
    estimate: Floats  # Exact distances by measure; the rows after the paths' are for the stages of `via`.
    ceiling: Floats  # By measure.
    least_latency: Floats
    start: Ints  # The frame of the source.
    ordered: (
        Flags  # The path may be assumed no lighter than the one before. A first one with rules of its own is apart.
    )
    prepared_for: Ints  # The target for which the first path's rows hold. Demands on one target share them.


class Best(NamedTuple):
    """The incumbent: its objective and total weight, and its paths, each followed by −1."""

    score: Floats
    links: Ints


class Walk(NamedTuple):
    """Everything that the search changes."""

    frames: Frames
    levels: Levels
    blocked: Ints  # For the paths still to come: one count for each held risk of the link.
    held: Ints  # How many walked links have each risk. Risks that may be shared start at 1, and so never block.
    holder: Ints  # Work space, one entry a risk.
    best: Best
    scratch: Scratch
    flow: Flow
    blocks: Blocks
    pause: int  # A search of the blocks costs many steps. If it prunes nothing, so much work passes until the next.


def rules_goal(rules: Rules, count: int) -> Goal:
    """Return what a request's searches have in common. The ends remain to be filled in."""
    return Goal(
        arcs=rules.graph.arcs,
        risks=rules.graph.risks,
        capacities=rules.capacities,
        way=FORWARD,
        ends=(0, 0),
        via=_NO_VIA,
        paths=count,
        longest_share=-1.0 if rules.longest_share is None else rules.longest_share,
        then_sum=rules.objective == "min-min",
        measures=rules.measures,
        limits=rules.limits,
        spread=rules.spread,
        weight_per_ms=rules.weight_per_ms if rules.spread < np.inf else 0.0,
        least_total=0.0,
        joint_flows=False,
    )


def new_walk(goal: Goal, scratch: Scratch, flow: Flow) -> Walk:
    """Allocate a search, with nothing blocked or held. Memory that it never reaches is never touched."""
    nodes, links, risks = goal.arcs.begin.shape[1], goal.measures.shape[1], len(goal.risks.links.first) - 1
    depth = goal.paths * nodes + 1
    node, arc, level, stage, next_child, last_child, top = np.empty((7, depth), np.int32)
    begin, end = np.empty((2, depth, WITNESSES), np.int32)
    taken, used, values = np.empty(depth, np.bool_), np.empty((depth, MEASURES)), np.empty((depth, WITNESSES))
    # A search that outgrows its arena gives up, like one that runs out of work.
    arena = np.empty(32 * links + 8 * nodes + (1 << 16), np.int32)
    frames = Frames(node, arc, level, stage, taken, used, next_child, last_child, values, begin, end, top, arena)
    levels = Levels(
        closed=np.empty((goal.paths, links), np.int32),
        visited=np.zeros((goal.paths, nodes), np.bool_),
        estimate=np.empty((goal.paths + len(goal.via), MEASURES, nodes)),
        ceiling=np.empty((goal.paths, MEASURES)),
        least_latency=np.empty(goal.paths),
        start=np.empty(goal.paths, np.int32),
        ordered=np.arange(goal.paths) > min(1, len(goal.via)),
        prepared_for=np.full(1, -1, np.int32),
    )
    best = Best(np.full(2, np.inf), np.full(depth, -1, np.int32))
    held, holder = np.zeros((2, risks), np.int32)
    blocked = np.zeros(links, np.int32)
    return Walk(frames, levels, blocked, held, holder, best, scratch, flow, new_blocks(nodes), _PAUSE_PER_NODE * nodes)


@inline_kernel
def hold(goal: Goal, walk: Walk, depth: int, change: int) -> None:
    """Take (+1) or give back (−1) the arc by which a frame was entered."""
    frames, risks, arcs = walk.frames, goal.risks, goal.arcs
    link, tail = arcs.link[frames.arc[depth]], frames.node[depth - 1]
    for i in range(risks.of_link.first[link], risks.of_link.first[link + 1]):
        risk = risks.of_link.items[i]
        before = walk.held[risk]
        walk.held[risk] += change
        if before == 0 or walk.held[risk] == 0:
            block_risk(risks, risk, change, walk.blocked)
    level = frames.level[depth]
    closed = walk.levels.closed[level]
    if goal.capacities.single_node[tail] and tail != goal.ends[0]:
        for arc in range(arcs.begin[0, tail], arcs.end[1, tail]):
            closed[arcs.link[arc]] += change
    elif goal.capacities.single_link[link]:
        closed[link] += change
    walk.levels.visited[level, frames.node[depth]] = frames.taken[depth] = change > 0
