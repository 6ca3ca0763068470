"""A least distance between paths, as risks: each two fibers that are too close have one in common.

Those risks are worked out once for a network and a distance. A demand then waives the ones that arise only around its
own ends, just as it does the sites of its ends, so every method for disjoint paths keeps them apart unchanged.
"""

import copy
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from app.graph import sphere
from app.graph.approach import Holes, closest_pair, mark_close, new_holes
from app.graph.arrays import Risks, build_groups, transpose
from app.graph.courses import chord_of, fiber_courses, km_of, lines_within
from app.graph.kernel import Floats
from app.graph.min_cost_flow import Capacities
from app.graph.risk_graph import RiskGraph
from app.model.network import EARTH_RADIUS_KM
from app.paths.rules import Paths, Task

MOST_CLOSE_PAIRS = 500_000
# Paths that are exactly the distance apart keep to it, whichever way the rounding falls.
_SLACK = 1e-9
_DISTANCES_KEPT = 3


class _TooManyPairsError(Exception):
    """The distance is so large for this network that the pairs of close fibers would not fit in memory."""


class Approach(NamedTuple):
    """Where two paths come closest."""

    km: float
    fibers: tuple[str, str]
    points: Floats


class _SeparatedGraph(RiskGraph):
    """A graph with one more risk, numbered after the sites, for each of `pairs`."""

    def __init__(self, graph: RiskGraph, km: float) -> None:
        vars(self).update(vars(graph), spares=[])
        self.courses, self.limit = fiber_courses(graph.layers), chord_of(km) * (1 - _SLACK)
        pairs = np.stack(lines_within(self.courses, km / EARTH_RADIUS_KM), axis=1)
        if len(pairs) > 4 * MOST_CLOSE_PAIRS:
            raise _TooManyPairsError
        close, where = np.zeros(len(pairs), np.bool_), np.zeros((len(pairs), 2, 3))
        mark_close(self.courses, pairs, new_holes(), self.limit, close, where)
        self.pairs, self.where, self.first_pair = pairs[close], where[close], len(graph.risk_ids)
        if len(self.pairs) > MOST_CLOSE_PAIRS:
            raise _TooManyPairsError
        of_fiber: list[list[int]] = [[] for _ in range(graph.first_srlg)]
        for risk, (a, b) in enumerate(self.pairs.tolist(), self.first_pair):
            of_fiber[a].append(risk)
            of_fiber[b].append(risk)
        self.risk_ids = graph.risk_ids + [""] * len(self.pairs)
        self.link_risks = [
            own + sorted({risk for fiber in route for risk in of_fiber[fiber]})
            for own, route in zip(graph.link_risks, graph.routes, strict=True)
        ]
        of_link = build_groups(self.link_risks)
        self.risks = Risks(of_link, transpose(of_link, len(self.risk_ids)), graph.risks.of_node)


def _separated(graph: RiskGraph, km: float) -> _SeparatedGraph:
    return graph.layers.derived("separated graphs", lambda: lru_cache(_DISTANCES_KEPT)(_SeparatedGraph))(graph, km)


def is_workable(graph: RiskGraph, km: float) -> bool:
    """Tell whether few enough fibers are close to each other."""
    if graph.first_srlg**2 > 2 * MOST_CLOSE_PAIRS:
        try:
            _separated(graph, km)
        except _TooManyPairsError:
            return False
    return True


class Separation:
    """Keeps the paths over one graph `km` apart, outside `end_radius_km` of their ends. Every site has coordinates."""

    def __init__(self, graph: RiskGraph, km: float, end_radius_km: float) -> None:
        self.km, self.end_radius_km, self._graph = km, end_radius_km, graph
        layers = graph.layers
        nodes = (
            [layers.network.nodes[layers.sites[id]] for id in graph.nodes] if graph.logical else layers.network.nodes
        )
        self._points = layers.derived("points", lambda: sphere.unit_vectors([[n.lon or 0, n.lat or 0] for n in nodes]))

    def _holes(self, task: Task) -> Holes:
        return new_holes(self._points[list(task.ends)], self.end_radius_km)

    def apart(self, task: Task, *, relax: bool = False) -> Task:
        """Return the task with the risks of closeness."""
        graph, rules, holes = copy.copy(_separated(self._graph, self.km)), copy.copy(task.rules), self._holes(task)
        close = np.ones(len(graph.pairs), np.bool_)
        mark_close(graph.courses, graph.pairs, holes, graph.limit, close, graph.where.copy())
        graph.waived = frozenset((np.flatnonzero(~close) + graph.first_pair).tolist())
        rules.graph, rules.relax = graph, relax
        if self.km:
            # Two paths through one site are not apart at all. Telling the flow so makes it a far better bound.
            outside = sphere.lengths(self._points[:, None] - holes.centres).min(axis=1) > holes.radius + 1e-12
            rules.capacities = Capacities(rules.capacities.single_link, rules.capacities.single_node | outside)
        if relax and self.km:
            fibers = np.arange(graph.first_srlg)
            reach_out, where = np.zeros(len(fibers), np.bool_), np.zeros((len(fibers), 2, 3))
            mark_close(graph.courses, np.stack([fibers, fibers], axis=1), holes, graph.limit, reach_out, where)
            rules.unshareable = {*fibers[reach_out].tolist(), *(np.flatnonzero(close) + graph.first_pair).tolist()}
        return task._replace(rules=rules)

    def closest(self, task: Task, paths: Paths) -> Approach | None:
        """Return None where no two of the paths leave the surroundings of the ends."""
        graph, where = self._graph, np.empty((2, 3))
        fibers = [[fiber for link in path for fiber in graph.routes[link]] for path in paths]
        pairs = np.array([pair for a, b in combinations(fibers, 2) for pair in product(a, b)], np.int64).reshape(-1, 2)
        row = closest_pair(fiber_courses(graph.layers), pairs, self._holes(task), where)
        if row < 0:
            return None
        a, b = pairs[row].tolist()
        return Approach(
            km_of(float(sphere.lengths(where[0] - where[1]))), (graph.risk_ids[a], graph.risk_ids[b]), where
        )
