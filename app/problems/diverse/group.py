"""A group of demands as the algorithms see it, and what they know of its answer."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal

from app.graph.budget import Budget, GaveUpError
from app.graph.cuts import count_risks
from app.graph.layers import Layers
from app.graph.shortest import WORK, find_path, new_scratch
from app.problems.disjoint import task as disjoint
from app.problems.disjoint.models import DisjointRequest, PathLimits
from app.problems.disjoint.task import Paths
from app.problems.disjoint.walker import Walker
from app.problems.diverse.models import DiverseRequest
from app.problems.path_requests import RiskOptions

_WORK_PER_PATH = 5_000_000


@dataclass
class Outcome:
    """The best valid paths found. Settled without paths means infeasible."""

    paths: Paths = field(default_factory=list)
    bound: float | None = None
    settled: bool = False
    method: Literal["search", "ilp"] = "search"
    knot: Collection[int] = ()
    """Where the search proved the group impossible: the risks that it branched on."""


class Group:
    """The demands, each as a request for one path under the group's limits."""

    def __init__(self, request: DiverseRequest, layers: Layers, budget: Budget) -> None:
        self.request, self.budget = request, budget
        shared_fields = {name: getattr(request, name) for name in (*RiskOptions.model_fields, *PathLimits.model_fields)}
        self.rules = disjoint.Rules(DisjointRequest(paths=1, **shared_fields), layers)
        self.graph = graph = self.rules.graph
        self.ends = [(graph.node_number[demand.source], graph.node_number[demand.target]) for demand in request.demands]
        self.end_risks = [graph.end_risks(*ends) for ends in self.ends]
        self.scratch = new_scratch(graph.arcs)

    @property
    def work(self) -> int:
        return int(self.scratch.counters[WORK])

    def lightest(self, demand: int, forbidden: Collection[int]) -> list[int] | None:
        """Return a demand's best path within the limits that has none of the risks, or None if there is none."""
        rules = self.rules
        blocked = rules.blocked + count_risks(self.graph, forbidden)
        links = find_path(self.graph.arcs, rules.weight, blocked, self.ends[demand], self.scratch)
        if links is None or rules.within_limits([links]):
            return links
        alone = disjoint.Outcome(1, "search")
        walker = Walker(disjoint.Task(rules, self.ends[demand]), (), rules.capacities, 0.0, self.scratch)
        walker.improve(alone, _WORK_PER_PATH, self.budget, blocked=blocked)
        if not alone.settled:
            raise GaveUpError
        return alone.paths[0] if alone.paths else None

    def clashes(self, risks: Sequence[set[int]]) -> Iterator[tuple[int, int, int]]:
        """Yield each risk that two demands have, with the two, but for a site where both end."""
        for a, b in combinations(range(len(risks)), 2):
            for risk in sorted((risks[a] & risks[b]) - (self.end_risks[a] & self.end_risks[b])):
                yield risk, a, b

    def shared(self, paths: Paths) -> set[int]:
        return {risk for risk, _, _ in self.clashes([self.graph.risks_of(path) for path in paths])}

    def score(self, weights: Sequence[float]) -> tuple[float, float]:
        """Return the objective, and the total weight that breaks its ties."""
        return (sum if self.request.objective == "min-sum" else max)(weights), sum(weights)

    def rank(self, paths: Paths) -> tuple[float, ...]:
        """Order answers, the best first. None at all, or one that breaks the rules, comes last."""
        shared = self.shared(paths)
        if not paths or (shared and not self.request.relax):
            return (float("inf"),)
        return len(shared), *self.score(self.rules.weigh(paths))

    def offer(self, outcome: Outcome, paths: Paths) -> None:
        outcome.paths = min(outcome.paths, paths, key=self.rank)
