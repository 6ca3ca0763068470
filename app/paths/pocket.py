"""Finds a part of the network around a demand's ends that one of its paths cannot leave.

A path that leaves such a pocket needs one way out and another way back in. Where there are too few for all, one path
is forced to be short, and under a latency difference that holds the others down too.

The ways grow outwards as the units of a flow, each in turn to the nearest node that none has come to. When one is
stuck, the nodes that it can reach lie within a cut that is full, though this unit has not crossed it.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Collection

from app.paths.rules import Task

# Enough for a pocket of a few nodes.
FIRST_STEPS = 120
# A node, and the risk under which its links are about to be taken, or else this.
_State = tuple[int, int]
_AT_NODE = -1


class _Residual(dict[_State, dict[_State, float]]):
    """The room from each state to others. Links count both ways, and no way passes an end.

    Of a node's links with a risk in common, one way at most leaves by any: one path has the risk, and comes by once.
    """

    def __init__(self, task: Task, exempt: Collection[int]) -> None:
        self._task, self._exempt = task, {*exempt, *task.rules.graph.end_risks(*task.ends)}

    def __missing__(self, state: _State) -> dict[_State, float]:
        (rules, ends, _), node = self._task, state[0]
        room = self[state] = defaultdict(float)
        arcs, link_risks = rules.graph.arcs, rules.graph.link_risks
        own = slice(arcs.begin[0, node], arcs.end[1, node])
        exits = [
            (head, [risk for risk in link_risks[link] if risk not in self._exempt])
            for head, link in zip(arcs.head[own].tolist(), arcs.link[own].tolist(), strict=True)
            if head not in ends and not rules.blocked[link]
        ]
        links_with = Counter(risk for _, risks in exits for risk in risks)
        for head, risks in exits:
            gate = node, max(risks, key=links_with.__getitem__, default=_AT_NODE)
            if risks:
                room[gate] = 1
            self.setdefault(gate, defaultdict(float))[head, _AT_NODE] = math.inf
        return room


def find_pocket(task: Task, count: int, exempt: Collection[int], steps: int) -> set[int] | None:
    """Return nodes, at most about half of all, such that one of any `count` paths passes no others.

    The paths share no risks but the `exempt` ones. The search ends after about so many `steps`.
    """
    residual, passed = _Residual(task, exempt), set(task.ends)
    tips = deque([(end, _AT_NODE) for end in task.ends] * count)
    while steps > 0:
        tip = tips.popleft()
        passed.add(tip[0])
        before, queue = {tip: tip}, [tip]
        for state in queue:
            if state[0] not in passed:
                break
            onward = [other for other, room in residual[state].items() if room and other not in before]
            before.update(dict.fromkeys(onward, state))
            queue += onward
        else:
            pocket = {*task.ends, *(node for node, gate in queue if gate == _AT_NODE)}
            return pocket if len(pocket) <= len(task.rules.graph.nodes) // 2 + 2 else None
        tips.append(state)
        steps -= len(queue)
        while state != tip:
            residual[before[state]][state] -= 1
            residual[state][before[state]] += 1
            state = before[state]
    return None
