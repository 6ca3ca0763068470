"""Best-first branching on shared risks: the conflict-based search of Sharon, Stern, Felner and Sturtevant.

Each path is the best that avoids the risks forbidden to it, so together they give a bound. Of the risks that two have,
the one that costs most to give up is forbidden to each in turn or, with `may_share`, declared shared. The first node
without a conflict is optimal. This is the walk's complement: it is at its best where one bottleneck forces a long
detour and leaves the other paths slack, which a walk would enumerate.
"""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from app.graph.cutting_risks import count_risks
from app.graph.kernel import Ints
from app.paths.rules import Group, Paths, Task


class Route(NamedTuple):
    links: list[int]
    weight: float
    risks: set[int]
    forbidden: frozenset[int]


class Node(NamedTuple):
    rank: tuple[int, float, float]  # The risks declared shared, the objective, and the total weight.
    number: int
    routes: list[Route]
    shared: frozenset[int]

    @property
    def paths(self) -> Paths:
        return [route.links for route in self.routes]


class ConflictSearch:
    """`find` returns a task's best path around the blocked links, or None. Its answers are kept between runs."""

    def __init__(self, group: Group, find: Callable[[Task, Ints], list[int] | None], *, may_share: bool) -> None:
        self._group, self._find, self._may_share, self._numbers = group, find, may_share, count(0, -1)
        self.routes: dict[tuple[tuple[int, int], frozenset[int]], Route | None] = {}
        self.lookups = 0
        self.branched_on: set[int] = set()

    def nodes(
        self, promising: Callable[[Node], bool] = lambda node: True, most_tried: int = 0
    ) -> Iterator[tuple[Node, bool]]:
        """Yield the promising nodes, best first, and whether each is free. Try all its conflicts, or about so many."""
        routes = [self.route(demand, frozenset()) for demand in range(len(self._group.tasks))]
        heap = [self._node([route for route in routes if route], frozenset())] if all(routes) else []
        while heap and promising(node := heapq.heappop(heap)):
            found = self._group.conflicts([route.risks for route in node.routes])
            conflicts = [conflict for conflict in found if conflict[0] not in node.shared]
            yield node, not conflicts
            if not conflicts:
                return
            tried = conflicts[:: -1 - len(conflicts) // most_tried] if most_tried else conflicts
            choices = ((list(filter(promising, self._children(node, *conflict))), conflict[0]) for conflict in tried)
            # The best conflict to branch on leaves the fewest ways out, and raises the bound most.
            children, risk = max(choices, key=lambda c: (-len(c[0]), min((child.rank for child in c[0]), default=())))
            self.branched_on.add(risk)
            for child in children:
                heapq.heappush(heap, child)

    def _node(self, routes: list[Route], shared: frozenset[int]) -> Node:
        value, total = self._group.rules.score_weights([route.weight for route in routes])
        return Node((len(shared), float(f"{value:.12g}"), total), next(self._numbers), routes, shared)

    def _children(self, node: Node, risk: int, a: int, b: int) -> Iterator[Node]:
        tasks, routes = self._group.tasks, node.routes
        if self._may_share:
            yield self._node(routes, node.shared | {risk})
        alike = tasks[a].ends == tasks[b].ends and routes[a].forbidden == routes[b].forbidden
        for demand in (b,) if alike else (a, b):
            if route := self.route(demand, routes[demand].forbidden | {risk}):
                yield self._node([*routes[:demand], route, *routes[demand + 1 :]], node.shared)

    def route(self, demand: int, forbidden: frozenset[int]) -> Route | None:
        rules, task = self._group.rules, self._group.tasks[demand]
        self.lookups += 1
        if (key := (task.ends, forbidden)) not in self.routes:
            links = self._find(task, rules.blocked + count_risks(rules.graph, forbidden))
            self.routes[key] = (
                Route(links, rules.weight_of(links), rules.graph.risks_of(links), forbidden) if links else None
            )
        return self.routes[key]
