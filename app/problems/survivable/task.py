"""One demand as the algorithms see it, and what they know of its answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.graph.arrays import FORWARD, Groups, build_groups
from app.graph.budget import Budget, GaveUpError
from app.graph.kernel import Floats, Ints
from app.graph.layers import Layers
from app.graph.risk_graph import RiskGraph, risk_graph
from app.graph.shortest import distances_to, find_path, new_scratch
from app.paths.rules import Paths
from app.paths.rules import Rules as PathRules
from app.paths.survivable_sets import Coverer
from app.problems.survivable.listing import Limits, list_paths
from app.problems.survivable.models import SurvivableDemand, SurvivableRequest

_WORK_PER_ROUTE = 20_000_000


@dataclass
class Outcome:
    """A survivable set, perhaps empty, and a proven lower bound. It is optimal when the two meet."""

    paths: Paths
    bound: int = 2
    impossible: str | None = None
    """Why no set exists, where that is proven."""
    blocking: Sequence[int] = ()
    final: bool = False
    """Neither the number of paths nor their lengths can improve."""


class Rules(PathRules):
    """What a request asks of all its demands."""

    def __init__(self, request: SurvivableRequest, layers: Layers) -> None:
        super().__init__(layers, request)
        self.request = request
        self.routes: Groups = layers.derived("routes", lambda: build_groups(self.graph.routes))

    @cached_property
    def ground(self) -> RiskGraph:
        """The fiber layer, whose links are numbered as `graph` numbers the fibers."""
        return risk_graph(self.graph.layers.fiber_layer, self.request.survive)

    @cached_property
    def unusable_fibers(self) -> Ints:
        """1 for each fiber that is under no usable link."""
        unusable = np.ones(self.graph.first_srlg, np.int32)
        unusable[self.routes.items[np.repeat(self.blocked == 0, np.diff(self.routes.first))]] = 0
        return unusable

    def fibers_of(self, links: list[int]) -> set[int]:
        return {fiber for link in links for fiber in self.graph.routes[link]}

    def fits(self, path: list[int]) -> bool:
        limit = self.request.max_fibers_per_path
        return limit is None or len(self.fibers_of(path)) <= limit

    def value(self, paths: Paths) -> int:
        """Return the objective."""
        return len(paths if self.request.objective == "paths" else set().union(*map(self.fibers_of, paths)))


class Task:
    """One demand, with the means to find paths for it."""

    def __init__(self, rules: Rules, demand: SurvivableDemand, budget: Budget) -> None:
        self.rules, self.graph, self.budget = rules, rules.graph, budget
        self.ends = self.graph.node_number[demand.source], self.graph.node_number[demand.target]
        self.sites = self.graph.layers.sites[demand.source], self.graph.layers.sites[demand.target]
        self.scratch = new_scratch(self.graph.arcs)
        self.coverer = Coverer(self.graph, self.ends, rules.weight, rules.blocked, self.route, budget)
        self.candidates: Paths | None = None
        if demand.candidates is not None:
            given = ([self.graph.link_number[link] for link in path] for path in demand.candidates)
            self.candidates = [path for path in given if rules.fits(path) and not rules.blocked[path].any()]

    def route(self, weight: Floats, blocked: Ints) -> list[int] | None:
        """Return the lightest path if it has few enough fibers, else any that has, else None."""
        path = find_path(self.graph.arcs, weight, blocked, self.ends, self.scratch)
        if path is None or self.rules.fits(path):
            return path
        paths, complete = self.listed(blocked, most=1, work=_WORK_PER_ROUTE)
        if not paths and not complete:
            raise GaveUpError
        return paths[0] if paths else None

    def listed(self, blocked: Ints, most: int, work: int, slack: float = np.inf) -> tuple[Paths, bool]:
        """List allowed paths within `slack` of the shortest, and tell whether that is all of them."""
        graph, rules = self.graph, self.rules
        distance = np.empty(len(graph.nodes))
        distances_to(graph.arcs, FORWARD, rules.weight, blocked, self.ends[1], distance, self.scratch)
        limits = Limits(
            distance=distance,
            weight=float(distance[self.ends[0]] + slack),
            nearest=self._fibers_to_target,
            fibers=rules.request.max_fibers_per_path or graph.first_srlg,
            paths=most,
            work=work,
        )
        return list_paths(graph, rules.routes, rules.weight, blocked, self.ends, limits, self.budget)

    @cached_property
    def _fibers_to_target(self) -> Floats:
        """For each fiber, the fewest further fibers from its nearer end to the target."""
        if self.rules.request.max_fibers_per_path is None:
            return np.zeros(self.graph.first_srlg)
        ground = self.rules.ground
        hops = np.empty(len(ground.nodes))
        unusable = self.rules.unusable_fibers
        distances_to(
            ground.arcs, FORWARD, ground.weights("hops"), unusable, self.sites[1], hops, new_scratch(ground.arcs)
        )
        nearest: Floats = hops[np.array(ground.ends)].min(axis=1)
        return nearest
