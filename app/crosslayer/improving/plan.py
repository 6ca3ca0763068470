"""A routing while it is being changed, and what a route would cost in it."""

import math
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from app.crosslayer.improving.models import Figure, ImproveRequest
from app.crosslayer.improving.prices import Ground, touch
from app.crosslayer.min_cuts import CarriedLayer, MinCuts, min_cuts
from app.crosslayer.risks import cut_risks, logical_layer
from app.graph.budget import Budget
from app.graph.kernel import Ints
from app.graph.layers import Layers
from app.graph.precision import lenient
from app.graph.risk_graph import risk_graph
from app.paths.requests import fibers_lacking

Route = Sequence[int]
Ends = tuple[int, int]


class Rules:
    """What a request allows."""

    def __init__(
        self,
        request: ImproveRequest,
        layers: Layers,
        budget: Budget,
        pinned: Container[str] = (),
        max_moves: int | None = 0,
    ) -> None:
        assert layers.routing is not None
        self.request, self.routing, self.budget = request, layers.routing, budget
        self.logical, self.fibers = risk_graph(layers, ()), risk_graph(layers.fiber_layer, ())
        self.site_of = [layers.sites[router] for router in self.logical.nodes]
        room = (0 if f.one_way else math.inf if f.wavelengths is None else f.wavelengths for f in layers.network.fibers)
        self.room = np.fromiter(room, float)
        self.risks = cut_risks(layers, request.survive)
        self.ground = Ground(
            self.fibers.arcs,
            self.fibers.weights("hops" if fibers_lacking(layers, "length") else "length"),
            lenient(request.max_length_km),
            self.risks.by_fiber,
            self.risks.fibers_of,
        )
        self.original: list[Route] = list(self.logical.routes)
        self.movable = [i for i, link in enumerate(self.logical.links) if link not in pinned]
        self.most_moves = len(self.movable) if max_moves is None else max_moves

    def sites(self, ends: Ends) -> Ends:
        return self.site_of[ends[0]], self.site_of[ends[1]]

    def length(self, route: Route) -> float:
        return float(self.ground.length[list(route)].sum())

    def start(self) -> "Plan":
        return Plan(self, self.original, logical_layer(self.logical.layers, self.risks, self.budget))

    def plan(self, ends: Sequence[Ends], routes: Sequence[Route]) -> "Plan":
        return Plan(self, routes, self.risks.carrying(len(self.site_of), ends, routes))


class Exposure(NamedTuple):
    """The sets of risks that are cuts exactly when one lightpath's route touches them (Theorems 4, 5 and 8).

    `sets` is as `list_separators` leaves it: a row that ends in −1 is one risk short, and must not be touched at all.
    """

    ground: Ground
    sites: Ends
    sets: Ints
    full: Ints  # 1 for each fiber without a wavelength for this lightpath.

    def cost(self, route: Route | None) -> int:
        """Count the sets of full size that a route touches. Without a route, all of them are cuts."""
        return touch(self.ground, self.sets, self.full, np.array(route or (), np.int32), route is None)[0]

    def cost_if_allowed(self, route: Route) -> float:
        """Return the cost, or infinity for a route that lacks a wavelength or makes a smaller cut."""
        cost, allowed = touch(self.ground, self.sets, self.full, np.array(route, np.int32), False)
        return cost if allowed else math.inf


class Plan:
    """A routing that can be changed. A lightpath on an empty route takes no wavelength and never fails."""

    def __init__(self, rules: Rules, routes: Sequence[Route], layer: CarriedLayer) -> None:
        self.rules, self.routes, self.layer = rules, list(routes), layer
        self.free = rules.room - np.bincount([f for route in routes for f in route], minlength=len(rules.room))

    @property
    def moved(self) -> list[int]:
        return [i for i in self.rules.movable if self.routes[i] != self.rules.original[i]]

    def copy(self) -> "Plan":
        return self.rules.plan(self.layer.ends, self.routes)

    def with_added(self, ends: Ends, route: Route) -> "Plan":
        return self.rules.plan([*self.layer.ends, ends], [*self.routes, route])

    def move(self, link: int, route: Route) -> None:
        for fiber in self.routes[link]:
            self.free[fiber] += 1
        for fiber in route:
            self.free[fiber] -= 1
        self.routes[link] = route
        self.layer.set_route(link, self.rules.risks.along(route))

    def has_room(self, link: int, route: Route) -> bool:
        return all(self.free[fiber] > 0 or fiber in self.routes[link] for fiber in route)

    def cuts(self) -> MinCuts:
        return min_cuts(self.layer, self.rules.budget)

    def figure(self) -> Figure:
        return figure_of(self.cuts())

    def exposure(self, ends: Ends, link: int | None, size: int, *, two_way: bool = True) -> Exposure | None:
        """Return what a route for a lightpath, or for a new one, would touch. None if no route can reach `size`."""
        sets = self.layer.separators([ends], size, self.rules.budget, without=link, two_way=two_way)
        if sets is None:
            return None
        full = (self.free <= 0).astype(np.int32)
        if link is not None:
            full[list(self.routes[link])] = 0
        return Exposure(self.rules.ground, self.rules.sites(ends), sets, full)


def figure_of(cuts: MinCuts) -> Figure:
    return Figure(min_cut_size=cuts.size, min_cut_count=cuts.count)
