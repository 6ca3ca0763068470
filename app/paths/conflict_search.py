"""Best-first branching on shared risks: the conflict-based search of Sharon, Stern, Felner and Sturtevant.

Each path is the best that avoids the risks forbidden to it, so together they give a bound. Of the risks that two have,
the one that costs most to give up is forbidden to each in turn or, with `may_share`, declared shared (and then,
if it is on every path, fatal). The first node without a conflict is optimal.

This is the walk's complement: it is at its best where one bottleneck forces a long detour and leaves the other paths
slack, which a walk would enumerate.
"""

import heapq
from collections.abc import Callable, Collection, Iterator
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
    rank: tuple[int, int, float, float]  # The risks declared fatal, those declared shared, the objective, the total.
    number: int
    routes: list[Route]
    shared: frozenset[int]
    fatal: frozenset[int]

    @property
    def value(self) -> float:
        return self.rank[2]

    @property
    def paths(self) -> Paths:
        return [route.links for route in self.routes]


class ConflictSearch:
    """`find` returns a task's best path around the blocked links, or None. Its answers are kept between runs.

    `forced` are risks that every path is known to have.
    """

    def __init__(
        self,
        group: Group,
        find: Callable[[Task, Ints], list[int] | None],
        *,
        may_share: bool,
        forced: Collection[int] = (),
    ) -> None:
        self._group, self._find, self._may_share, self._numbers = group, find, may_share, count(0, -1)
        self._forced = frozenset(forced)
        self.routes: dict[tuple[tuple[int, ...], frozenset[int]], Route | None] = {}
        self.lookups = 0
        self.branched_on: set[int] = set()

    def nodes(
        self, promising: Callable[[Node], bool] = lambda node: True, most_tried: int = 0
    ) -> Iterator[tuple[Node, bool]]:
        """Yield the promising nodes, best first, and whether each is free. Try all its conflicts, or about so many."""
        routes = [self.route(demand, frozenset()) for demand in range(len(self._group.tasks))]
        heap = (
            [
                self._node(
                    [route for route in routes if route],
                    self._forced,
                    self._forced if self._group.counts_fatal else frozenset(),
                )
            ]
            if all(routes)
            else []
        )
        while heap and promising(node := heapq.heappop(heap)):
            conflicts = self._conflicts(node)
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

    def _conflicts(self, node: Node) -> list[tuple[int, ...]]:
        """Return each risk that is in the way, with the paths of which one must do without it."""
        if self._may_share and (fatal := (self._group.fatal(node.paths) & node.shared) - node.fatal):
            return [(risk, *range(len(node.routes))) for risk in sorted(fatal)]
        found = self._group.conflicts([route.risks for route in node.routes])
        return [conflict for conflict in found if conflict[0] not in node.shared]

    def _node(self, routes: list[Route], shared: frozenset[int], fatal: frozenset[int]) -> Node:
        value, total = self._group.rules.score_weights([route.weight for route in routes])
        return Node(
            (len(fatal), len(shared), float(f"{value:.14g}"), total), next(self._numbers), routes, shared, fatal
        )

    def _children(self, node: Node, risk: int, *holders: int) -> Iterator[Node]:
        routes = node.routes
        if self._may_share:
            yield self._node(routes, node.shared | {risk}, node.fatal | (node.shared & {risk}))
        # Of paths that are alike, it makes no difference which gives way.
        for demand in {(self._group.likeness(i), routes[i].forbidden): i for i in holders}.values():
            if route := self.route(demand, routes[demand].forbidden | {risk}):
                yield self._node([*routes[:demand], route, *routes[demand + 1 :]], node.shared, node.fatal)

    def route(self, demand: int, forbidden: frozenset[int]) -> Route | None:
        rules = (task := self._group.tasks[demand]).rules
        self.lookups += 1
        if (key := (self._group.likeness(demand), forbidden)) not in self.routes:
            links = self._find(task, rules.blocked + count_risks(rules.graph, forbidden))
            self.routes[key] = (
                Route(links, rules.weight_of(links), rules.graph.risks_of(links), forbidden) if links else None
            )
        return self.routes[key]
