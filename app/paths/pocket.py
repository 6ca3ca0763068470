"""Finds a part of the network around a demand's ends that one of its paths cannot leave.

A path that leaves such a pocket needs one way out and another way back in. Where there are too few for all, one path
is forced to be short, and under a latency difference that holds the others down too.

The ways grow outwards as the units of a flow, each in turn to the nearest node that none has come to. When one is
stuck, the nodes that it can reach lie within a cut that is full, though this unit has not crossed it.
"""

import math
from collections import defaultdict, deque

from app.graph.min_cost_flow import Capacities
from app.paths.rules import Task


class _Residual(dict[int, dict[int, float]]):
    """The room from each state to others: node v is entered at 2v and left at 2v + 1. Links count both ways."""

    def __init__(self, task: Task, capacities: Capacities) -> None:
        self._task, self._capacities = task, capacities

    def __missing__(self, state: int) -> dict[int, float]:
        (rules, ends, _), node = self._task, state // 2
        room = self[state] = defaultdict(float)
        if state % 2 == 0:
            room[state + 1] = 1 if self._capacities.single_node[node] else math.inf
            return room
        arcs = rules.graph.arcs
        own = slice(arcs.begin[0, node], arcs.end[1, node])
        for head, link in zip(arcs.head[own].tolist(), arcs.link[own].tolist(), strict=True):
            if head not in ends and not rules.blocked[link]:
                room[2 * head] += 1 if self._capacities.single_link[link] else math.inf
        return room


def find_pocket(task: Task, count: int, capacities: Capacities, steps: int) -> set[int] | None:
    """Return nodes, at most about half of all, such that one of any `count` disjoint paths passes no others.

    The search ends after about so many `steps`.
    """
    residual, passed = _Residual(task, capacities), set(task.ends)
    tips = deque([2 * end + 1 for end in task.ends] * count)
    most = len(task.rules.graph.nodes) // 2 + 2
    while steps > 0:
        tip = tips.popleft()
        passed.add(tip // 2)
        before, queue = {tip: tip}, [tip]
        for state in queue:
            if state // 2 not in passed:
                break
            onward = [other for other, room in residual[state].items() if room and other not in before]
            before.update(dict.fromkeys(onward, state))
            queue += onward
        else:
            pocket = {*task.ends, *(state // 2 for state in queue if state % 2 == 0)}
            return pocket if len(pocket) <= most else None
        tips.append(state)
        steps -= len(queue)
        while state != tip:
            residual[before[state]][state] -= 1
            residual[state][before[state]] += 1
            state = before[state]
    return None
