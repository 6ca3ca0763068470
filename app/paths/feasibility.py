"""Decides whether paths exist, by branching on the risks that they share.

Each path takes the route that least overlaps the others'. Where two still share a risk, one or the other must do
without it, or (under `relax`) it is declared shared. This ignores the objective, but finds a trap wherever it lies,
where a walk from one end would first try every way of getting there.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from app.graph.budget import Budget, GaveUpError
from app.graph.cutting_risks import count_risks
from app.graph.shortest import Scratch
from app.paths.limited_path import LimitedRouter
from app.paths.rules import Paths, Task

_MAX_DEPTH = 200


class _Route(NamedTuple):
    links: list[int]
    risks: set[int]
    forbidden: frozenset[int]


class Divider:
    """Divides the risks among one demand's paths. Every limit but the latency difference is kept."""

    def __init__(self, task: Task, count: int, steps: int, scratch: Scratch, budget: Budget) -> None:
        self._task, self._count, self._steps, self._scratch, self._budget = task, count, steps, scratch, budget
        self._graph = task.rules.graph
        self._end_risks = self._graph.end_risks(*task.ends)
        # Overlap comes first: all weights together count for less than one contested risk.
        self._tie_break = task.rules.weight / (2 * task.rules.weight.sum() + 1e-300)
        self.contested: Counter[int] = Counter()
        """How often each risk has led to a dead end. The worst are branched on first."""

    def divisions(self, exempt: Collection[int], extra: int) -> Iterator[tuple[frozenset[int], Paths]]:
        """Yield sets of risks, each `exempt` and at most `extra` more, with paths that share no others.

        If `extra` is the least that works, every such set is yielded once.
        """
        routes: list[_Route] = []
        for index in range(self._count):
            if (route := self._route(index, frozenset(), routes, exempt)) is None:
                return
            routes.append(route)
        yield from self._branch(routes, frozenset(exempt), extra, set(), 0)

    def _branch(
        self, routes: list[_Route], exempt: frozenset[int], extra: int, found: set[frozenset[int]], depth: int
    ) -> Iterator[tuple[frozenset[int], Paths]]:
        if exempt in found:
            return
        self._steps -= 1
        if self._steps < 0 or depth > _MAX_DEPTH or self._budget.expired:
            raise GaveUpError
        holders = Counter(risk for route in routes for risk in route.risks - exempt)
        disputes = [risk for risk, count in holders.items() if count > 1]
        if not disputes:
            found.add(exempt)
            yield exempt, [route.links for route in routes]
            return
        risk = max(disputes, key=lambda risk: (self.contested[risk], risk))
        first, second = [index for index, route in enumerate(routes) if risk in route.risks][:2]
        alike = routes[first].forbidden == routes[second].forbidden and not (self._task.via and first == 0)
        for index in (second,) if alike else (second, first):
            others = routes[:index] + routes[index + 1 :]
            if route := self._route(index, routes[index].forbidden | {risk}, others, exempt):
                yield from self._branch([*others[:index], route, *others[index:]], exempt, extra, found, depth + 1)
                if exempt in found:
                    return
            self.contested[risk] += 1
        if extra:
            yield from self._branch(routes, exempt | {risk}, extra - 1, found, depth + 1)

    def _route(
        self, index: int, forbidden: frozenset[int], others: list[_Route], exempt: Collection[int]
    ) -> _Route | None:
        """Return a route without the forbidden risks, or None if there is provably none."""
        task = self._task if index == 0 else self._task._replace(via=())
        router = LimitedRouter(task, self._scratch, self._budget)
        taken = set[int]().union(*(other.risks for other in others)).difference(exempt)
        overlap = count_risks(self._graph, taken)
        links = router(overlap + self._tie_break, task.rules.blocked + count_risks(self._graph, forbidden))
        self._steps -= math.ceil(router.work / 2000)
        return None if links is None else _Route(links, self._graph.risks_of(links) - self._end_risks, forbidden)
