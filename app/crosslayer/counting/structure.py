"""A routing reduced to what its reliability depends on."""

import heapq
from collections import Counter
from collections.abc import Collection
from functools import cached_property

import numpy as np

from app.crosslayer.risks import cut_risks, logical_layer
from app.graph.arrays import build_groups, transpose
from app.graph.budget import Budget
from app.graph.kernel import Floats
from app.graph.layers import Layers
from app.model.paths import RiskKind


class Structure:
    """Lightpaths over bundles. A bundle is all the risks that carry the same lightpaths. It fails if any does.

    Routers are numbered so that each has many lightpaths to earlier ones.
    """

    def __init__(self, layers: Layers, survive: Collection[RiskKind], budget: Budget) -> None:
        self.risks = cut_risks(layers, survive)
        self.layer = layer = logical_layer(layers, self.risks, budget)
        self.bundles = list(layer.risk_classes().values())
        self.bundle_of = {risk: i for i, bundle in enumerate(self.bundles) for risk in bundle}
        self.sizes = list(map(len, self.bundles))
        self.in_use = len(self.bundle_of)
        self.routers = layer.node_count
        order = _tight_order(self.routers, layer.ends)
        self.connected = len(order) == self.routers
        number = {router: i for i, router in enumerate(order if self.connected else range(self.routers))}
        links = {
            (min(number[a], number[b]), max(number[a], number[b]), frozenset(self.bundle_of[f] for f in route)): None
            for (a, b), route in zip(layer.ends, layer.routes, strict=True)
        }
        self.ends: list[tuple[int, int]] = [(a, b) for a, b, _ in links]
        self.routes: list[list[int]] = [sorted(route) for _, _, route in links]
        self.bundles_of = build_groups(self.routes)
        self.links_on = transpose(self.bundles_of, len(self.bundles))

    @cached_property
    def _members(self) -> tuple[list[int], list[int]]:
        return [risk for bundle in self.bundles for risk in bundle], np.cumsum([0, *self.sizes[:-1]]).tolist()

    def chances(self, probabilities: Floats | float) -> Floats:
        """Return, from the risks' probabilities, a row of each bundle's chance to work and a row of that to fail.

        Neither is computed from the other, which would lose the digits of the smaller.
        """
        risks, starts = self._members
        failing = np.broadcast_to(probabilities, len(self.risks))[risks]
        with np.errstate(divide="ignore"):
            log_up = np.add.reduceat(np.log1p(-failing), starts)
        return np.array([np.exp(log_up), 0.0 - np.expm1(log_up)])


def _tight_order(routers: int, ends: list[tuple[int, int]]) -> list[int]:
    """Return the routers that the best-connected one reaches, in maximum-adjacency order."""
    neighbours: list[list[int]] = [[] for _ in range(routers)]
    for a, b in ends:
        neighbours[a].append(b)
        neighbours[b].append(a)
    order: dict[int, None] = {}
    ties: Counter[int] = Counter()
    heap = [(0, max(range(routers), key=lambda router: len(neighbours[router])))]
    while heap:
        if (router := heapq.heappop(heap)[1]) not in order:
            order[router] = None
            for other in neighbours[router]:
                ties[other] += 1
                heapq.heappush(heap, (-ties[other], other))
    return list(order)
