"""A design request as the algorithms see it: each demand is a ring of sections between its routers."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from app.graph.arrays import Arcs, Risks
from app.graph.budget import Budget
from app.graph.kernel import Floats, Ints, Longs
from app.graph.layers import Layers
from app.graph.precision import common_step, cutoff
from app.graph.risk_graph import risk_graph
from app.paths.requests import chosen_metric
from app.problems.design.models import DesignRequest, Method

Routes = list[list[int]]
"""The fibers of each section."""

WORKING, PROTECTION = 0, 1


class Sections(NamedTuple):
    """Demand k has the sections `first[k]` to `first[k + 1] − 1`, those of its working path first."""

    arcs: Arcs
    risks: Risks
    srlgs: tuple[int, int]  # The range of risks that are SRLGs. Sites come after them.
    cost: Floats
    excluded: Ints
    first: Longs
    ends: Longs
    side: Longs


class Task:
    """The fibers on offer with their costs, and the sections to lay."""

    def __init__(self, request: DesignRequest, layers: Layers, budget: Budget) -> None:
        self.request, self.budget = request, budget
        self.graph = graph = risk_graph(layers, ["node", *request.survive])
        self.metric = chosen_metric(request, layers)
        self.cost = graph.weights(self.metric).copy()
        self.cost[[graph.link_number[fiber] for fiber in request.installed]] = 0.0
        self.excluded = request.exclude.blocked_links(graph)
        self.fiber_ends = np.array(graph.ends, np.int64).reshape(-1, 2)
        self.stops = [
            [[graph.node_number[router] for router in routers] for routers in (demand.working, demand.protection)]
            for demand in request.demands
        ]
        rows = [(*ends, side) for pair in self.stops for side, stops in enumerate(pair) for ends in pairwise(stops)]
        table = np.array(rows, np.int64)
        first = np.cumsum([0, *(len(working) + len(protection) - 2 for working, protection in self.stops)])
        srlgs = graph.first_srlg, graph.first_site
        self.sections = Sections(
            graph.arcs, graph.risks, srlgs, self.cost, self.excluded, first, table[:, :2].copy(), table[:, 2].copy()
        )
        self.demand_of: list[int] = np.repeat(np.arange(len(self.stops)), np.diff(first)).tolist()
        self.step = common_step(self.cost)

    def sections_of(self, demand: int) -> range:
        return range(self.sections.first[demand], self.sections.first[demand + 1])

    def blocked(self, sites: Iterable[int]) -> Ints:
        """Return 1 for each fiber that is excluded or touches one of the sites."""
        blocked = self.excluded.copy()
        for site in sites:
            blocked[self.graph.links_of(self.graph.first_site + site)] = 1
        return blocked

    def paths(self, demand: int, routes: Routes) -> Routes:
        """Join a demand's sections into its working and its protection path."""
        paths: Routes = [[], []]
        for section in self.sections_of(demand):
            paths[self.sections.side[section]] += routes[section]
        return paths

    def split(self, demand: int, paths: Routes) -> Routes:
        """Cut a demand's two paths into its sections."""
        routes = []
        for stops, path in zip(self.stops[demand], paths, strict=True):
            nodes = self.graph.nodes_along(stops[0], path)
            routes += [path[nodes.index(a) : nodes.index(b)] for a, b in pairwise(stops)]
        return routes

    def value(self, routes: Sequence[Sequence[int]]) -> float:
        return math.fsum(self.cost[sorted(set(chain.from_iterable(routes)))])

    def cutoff(self, value: float) -> float:
        """Return the bound from which no design is better than one of this value."""
        return cutoff(value, self.step)


@dataclass
class Outcome:
    """The best design so far, and what is proven."""

    routes: Routes
    value: float
    bound: float
    method: Method = "heuristic"
    root_bound: float | None = None
    columns: int | None = None
    nodes: int | None = None

    def offer(self, task: Task, routes: Routes) -> None:
        if (value := task.value(routes)) < self.value:
            self.routes, self.value = routes, value
