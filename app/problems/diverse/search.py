"""Best-first branching on the risks that two demands' paths fight over (conflict-based search, after Sharon et al.).

Each path is the best that avoids the risks forbidden to its demand, so together they give a bound. A risk that two of
them have is forbidden to one, or to the other, or under `relax` declared shared. The first node without a fight is
optimal.
"""

import heapq
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from app.graph.budget import GaveUpError
from app.problems.diverse.group import Group, Outcome

# About a second, in settled nodes. A search's fixed cost in Python counts as `_WORK_PER_CALL` of them.
SEARCH_WORK = 15_000_000
_WORK_PER_CALL = 100
_MOST_TRIED = 12


class _Route(NamedTuple):
    links: list[int]
    weight: float
    risks: set[int]
    forbidden: frozenset[int]


class _Node(NamedTuple):
    rank: tuple[int, float, float]
    number: int
    routes: list[_Route]
    shared: frozenset[int]


def _progress(children: list[_Node]) -> tuple[float, ...]:
    """Rate a fight to branch on: the best leaves the fewest ways out, and raises the bound most."""
    return -len(children), *min((child.rank for child in children), default=())


class Search:
    """One run over one group."""

    def __init__(self, group: Group) -> None:
        self._group, self._numbers, self._calls = group, count(0, -1), 0
        self._routes: dict[tuple[int, frozenset[int]], _Route | None] = {}

    def run(self, work: int) -> Outcome:
        """Settle the group, or return a bound and any paths that came by within so much work."""
        group, outcome = self._group, Outcome()
        with suppress(GaveUpError):
            routes = [self._route(demand, frozenset()) for demand in range(len(group.ends))]
            heap = [self._node([route for route in routes if route], frozenset())] if all(routes) else []
            knot: set[int] = set()
            while heap:
                node = heapq.heappop(heap)
                fights = [
                    fight for fight in group.clashes([r.risks for r in node.routes]) if fight[0] not in node.shared
                ]
                if not fights:
                    return Outcome([route.links for route in node.routes], node.rank[1], settled=True)
                if node.number == 0:
                    self._in_turn(outcome, node)
                # Under `relax` the bound speaks only of answers that share no more than this node does.
                least_shared = not group.request.relax or len(group.shared(outcome.paths)) == len(node.shared)
                outcome.bound = node.rank[1] if least_shared else None
                if group.work + _WORK_PER_CALL * self._calls > work or group.budget.expired:
                    return outcome
                step = 1 + len(fights) // _MOST_TRIED
                choices = ((self._children(node, *fight), fight[0]) for fight in fights[::-step])
                children, risk = max(choices, key=lambda choice: _progress(choice[0]))
                knot.add(risk)
                for child in children:
                    heapq.heappush(heap, child)
            return Outcome(settled=True, knot=knot)
        return outcome

    def _in_turn(self, outcome: Outcome, root: _Node) -> None:
        """Route the demands one after the other, each first once, so that a time limit finds some answer."""
        group, demands = self._group, len(root.routes)
        group.offer(outcome, [route.links for route in root.routes])
        for first in range(demands):
            routes, taken = list(root.routes), set[int]().union(*group.end_risks)
            for demand in ((first + i) % demands for i in range(demands)):
                routes[demand] = self._route(demand, frozenset(taken - group.end_risks[demand])) or routes[demand]
                taken |= routes[demand].risks
            group.offer(outcome, [route.links for route in routes])

    def _node(self, routes: list[_Route], shared: frozenset[int]) -> _Node:
        value, total = self._group.score([route.weight for route in routes])
        return _Node((len(shared), value, total), next(self._numbers), routes, shared)

    def _children(self, node: _Node, risk: int, a: int, b: int) -> list[_Node]:
        children = [self._node(node.routes, node.shared | {risk})] if self._group.request.relax else []
        alike = self._group.ends[a] == self._group.ends[b] and node.routes[a].forbidden == node.routes[b].forbidden
        for demand in (b,) if alike else (a, b):
            if route := self._route(demand, node.routes[demand].forbidden | {risk}):
                children.append(self._node([*node.routes[:demand], route, *node.routes[demand + 1 :]], node.shared))
        return children

    def _route(self, demand: int, forbidden: frozenset[int]) -> _Route | None:
        group, key = self._group, (demand, forbidden)
        self._calls += 2
        if key not in self._routes:
            self._calls += 5
            links = group.lightest(demand, forbidden)
            found = links and _Route(links, group.rules.weight_of(links), group.graph.risks_of(links), forbidden)
            self._routes[key] = found or None
        return self._routes[key]
