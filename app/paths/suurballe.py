"""`suurballe`: runs the min-cost flow for batches of demands, and reads bounds and bottlenecks off it."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.graph.arrays import FORWARD, split_at_stops
from app.graph.budget import Budget
from app.graph.kernel import Ints, Longs
from app.graph.min_cost_flow import Capacities, Conduits, add_unit, min_cost_flows, new_flow
from app.graph.shortest import STAMP, new_scratch
from app.paths.rules import Paths, Rules, Task

_NO_TREE = np.empty(0)


class Relaxation(NamedTuple):
    """The cheapest paths that share no link or node: as many as were sought, or else as many as exist."""

    paths: Paths
    total: float
    shortest: float


def conduits(rules: Rules, capacities: Capacities | None = None) -> Conduits:
    """Return the graph in which a request's flows run."""
    graph = rules.graph
    landmarks = graph.landmarks(rules.metric)
    return Conduits(
        graph.arcs, FORWARD, rules.weight, rules.blocked, capacities or rules.capacities, _NO_TREE, landmarks
    )


def relax_all(
    tasks: Sequence[Task], count: int, budget: Budget, capacities: Capacities | None = None
) -> list[Relaxation | None]:
    """Return each demand's flow of up to `count` paths, or None where the time ran out. Sort tasks by target."""
    rules = tasks[0].rules
    sources, targets = np.array([task.ends for task in tasks], np.int64).T.copy()
    flows = min_cost_flows(conduits(rules, capacities), sources, targets, count, budget.deadline)
    return [
        None if math.isnan(shortest) else Relaxation(paths, sum(rules.weigh(paths)), shortest)
        for paths, shortest in zip(split_paths(flows.first, flows.links), flows.shortest.tolist(), strict=True)
    ]


def split_paths(first: Longs, links: Ints) -> Iterator[Paths]:
    """Yield each demand's paths from a kernel's flat list, in which every path is followed by −1."""
    flat = links[: first[-1]].tolist()
    return (split_at_stops(flat[at:end]) for at, end in pairwise(first.tolist()))


def bottleneck(task: Task) -> tuple[list[int], list[int]]:
    """Return a smallest set of links and nodes of which every path uses one."""
    rules, graph = task.rules, task.rules.graph
    # Without estimates the last, failed search reaches all of the source's side.
    unguided = conduits(rules)._replace(tree=np.zeros(len(graph.nodes)))
    scratch, flow = new_scratch(graph.arcs), new_flow(graph.arcs)
    while add_unit(unguided, flow, *task.ends, scratch) < math.inf:
        pass
    entered, left = (scratch.reached >= scratch.counters[STAMP]).reshape(-1, 2).T
    arcs = graph.arcs
    crossing = (flow.units > 0) & left[arcs.head[arcs.twin]] & ~(entered | left)[arcs.head]
    return arcs.link[crossing].tolist(), np.flatnonzero(entered & ~left).tolist()
