"""Best-first branching on shared risks, the conflict-based search of Sharon, Stern, Felner and Sturtevant.

Each path is the shortest that avoids the risks forbidden to it, so their objective is a bound. Of the risks that two
paths have, the one that costs most to give up is forbidden to each in turn. This is the walk's complement: it is at
its best where one bottleneck forces a long detour and leaves the other paths slack, which a walk would enumerate.
"""

import heapq
import math
from collections import Counter
from collections.abc import Collection
from itertools import count as counter
from typing import NamedTuple

from app.graph.budget import Budget
from app.graph.cuts import count_risks
from app.graph.shortest import Scratch, find_path
from app.problems.disjoint.task import TOLERANCE, Outcome, Task

Score = tuple[float, float]


class _Route(NamedTuple):
    links: list[int]
    weight: float
    risks: set[int]
    forbidden: frozenset[int]


class ConflictSearch:
    """Raises one demand's bound, and may reach the optimum. It ignores limits and `via`, which only relaxes."""

    def __init__(self, task: Task, exempt: Collection[int], scratch: Scratch) -> None:
        self._task, self._scratch = task, scratch
        self._exempt = {*exempt, *task.rules.graph.end_risks(*task.ends)}
        self._routes: dict[frozenset[int], _Route | None] = {}

    def improve(self, outcome: Outcome, searches: int, budget: Budget) -> None:
        """Better the outcome, with about so many shortest-path searches."""
        rules, order = self._task.rules, counter()
        best = rules.score(outcome.paths) if outcome.paths else (math.inf, math.inf)
        root = self._route(frozenset())
        heap = [(self._score([root] * outcome.count), 0, [root] * outcome.count)] if root else []
        while heap and self._beats(heap[0][0], best):
            score, _, routes = heapq.heappop(heap)
            outcome.bound = max(outcome.bound or 0.0, min(score[0], best[0]))
            searches -= 1
            if len(self._routes) > searches or budget.expired:
                return
            holders = Counter(risk for route in routes for risk in route.risks)
            disputes = sorted(risk for risk, count in holders.items() if count > 1)
            if not disputes:
                if self._task.allows(paths := [route.links for route in routes]):
                    outcome.paths, outcome.settled = paths, True
                return
            branchings = (self._children(routes, risk, best) for risk in disputes)
            for score, child in max(branchings, key=lambda kept: (-len(kept), min((s for s, _ in kept), default=()))):
                heapq.heappush(heap, (score, -next(order), child))
        outcome.settled = True

    def _score(self, routes: list[_Route]) -> Score:
        value, total = self._task.rules.score_weights([route.weight for route in routes])
        return float(f"{value:.12g}"), total

    def _beats(self, score: Score, best: Score) -> bool:
        tie_counts = self._task.rules.request.objective == "min-min" and score[0] <= best[0] * (1 + TOLERANCE)
        return score[0] < best[0] * (1 - TOLERANCE) or (tie_counts and score[1] < best[1] * (1 - TOLERANCE))

    def _children(self, routes: list[_Route], risk: int, best: Score) -> list[tuple[Score, list[_Route]]]:
        """Return the ways to settle one dispute that could still beat the best."""
        holders = [i for i, route in enumerate(routes) if risk in route.risks][:2]
        children = []
        for i in holders[: 1 if routes[holders[0]] is routes[holders[1]] else 2]:
            if route := self._route(routes[i].forbidden | {risk}):
                child = [*routes[:i], route, *routes[i + 1 :]]
                if self._beats(score := self._score(child), best):
                    children.append((score, child))
        return children

    def _route(self, forbidden: frozenset[int]) -> _Route | None:
        if forbidden not in self._routes:
            rules, graph = self._task.rules, self._task.rules.graph
            blocked = rules.blocked + count_risks(graph, forbidden)
            links = find_path(graph.arcs, rules.weight, blocked, self._task.ends, self._scratch)
            self._routes[forbidden] = (
                _Route(links, rules.weight_of(links), graph.risks_of(links) - self._exempt, forbidden)
                if links
                else None
            )
        return self._routes[forbidden]
