"""Survivable path sets, found without listing paths.

A set of paths survives when each risk is avoided by at least one of them. So k paths exist exactly when the risks can
be dealt to k paths in such a way that each path can avoid its own.
"""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from app.graph.budget import Budget, GaveUpError
from app.graph.cutting_risks import count_risks
from app.graph.kernel import Floats, Ints
from app.graph.risk_graph import RiskGraph
from app.paths.rules import Paths

Router = Callable[[Floats, Ints], list[int] | None]
"""Given weights and blocked links, returns an allowed path (a light one if it can), or None if there is none."""

_MAX_DEPTH = 300


class _Route(NamedTuple):
    links: list[int]
    risks: set[int]
    avoided: frozenset[int]


class Coverer:
    """Builds survivable sets for one demand. Its methods raise `GaveUpError` when the router or the time does."""

    def __init__(
        self, graph: RiskGraph, ends: tuple[int, int], weight: Floats, blocked: Ints, router: Router, budget: Budget
    ) -> None:
        self._graph, self._weight, self._blocked, self._router, self._budget = graph, weight, blocked, router, budget
        self._end_risks = graph.end_risks(*ends)
        # Risks come first: all weights together count for less than one of them.
        self._tie_break = weight / (2 * weight.sum() + 1e-300)
        self._contested: Counter[int] = Counter()
        self._steps = 0

    def fatal(self, paths: Paths) -> set[int]:
        """Return the failures that take down every path at once."""
        return set.intersection(*map(self._graph.risks_of, paths)) - self._end_risks

    def greedy(self) -> tuple[Paths, int | None]:
        """Return a survivable set in which every path is needed. Without one, return the risk that none avoids."""
        routes: list[_Route] = []
        fatal: set[int] = set()
        while fatal or not routes:
            risk = max(fatal, default=None)
            route = self._route(frozenset(() if risk is None else [risk]), fatal)
            if route is None:
                return [], risk
            routes.append(route)
            fatal = _common(routes)
        return self.pruned([route.links for route in routes]), None

    def pruned(self, paths: Paths) -> Paths:
        """Drop the paths that a survivable set can do without, the earliest first."""
        kept: Paths = []
        for i, path in enumerate(paths):
            if self.fatal(kept + paths[i + 1 :] or [path]):
                kept.append(path)
        return kept

    def of_size(self, count: int, steps: int) -> Paths | None:
        """Return `count` paths that survive, or None if there are none, within so many branchings."""
        self._steps = steps
        first = self._route(frozenset(), ())
        return first and self._branch([first] * count, 0)

    def shortened(self, paths: Paths) -> Paths:
        """Replace each path in turn by the shortest that still leaves the set survivable."""
        paths = list(paths)
        for i, path in enumerate(paths):
            blocked = self._blocked + count_risks(self._graph, self.fatal(paths[:i] + paths[i + 1 :]))
            shorter = self._router(self._weight, blocked)
            if shorter and self._weight[shorter].sum() < self._weight[path].sum():
                paths[i] = shorter
        return paths

    def _branch(self, routes: list[_Route], depth: int) -> Paths | None:
        fatal = _common(routes)
        if not fatal:
            return [route.links for route in routes]
        self._steps -= 1
        if self._steps < 0 or depth > _MAX_DEPTH:
            raise GaveUpError
        risk = max(fatal, key=lambda risk: (self._contested[risk], risk))
        # Paths with the same duties are interchangeable. The least burdened is the likeliest to manage.
        takers = {route.avoided: i for i, route in enumerate(routes)}
        for avoided in sorted(takers, key=len):
            others = routes[: takers[avoided]] + routes[takers[avoided] + 1 :]
            route = self._route(avoided | {risk}, _common(others))
            if route and (paths := self._branch([*others, route], depth + 1)):
                return paths
            self._contested[risk] += 1
        return None

    def _route(self, avoided: frozenset[int], unwanted: Collection[int]) -> _Route | None:
        if self._budget.expired:
            raise GaveUpError
        weight = count_risks(self._graph, unwanted) + self._tie_break
        links = self._router(weight, self._blocked + count_risks(self._graph, avoided))
        return None if links is None else _Route(links, self._graph.risks_of(links) - self._end_risks, avoided)


def _common(routes: Sequence[_Route]) -> set[int]:
    return set.intersection(*(route.risks for route in routes))
