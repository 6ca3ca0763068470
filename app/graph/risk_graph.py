"""Links that have risks: the one graph that serves both layers and every path solver."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from app.graph.arrays import Risks, build_arcs, build_groups, members, transpose
from app.graph.kernel import Floats, Ints
from app.graph.layers import Layers
from app.graph.shortest import place_landmarks
from app.model.network import Fiber
from app.model.paths import Metric, Path, Risk, RiskKind
from app.model.routing import Lightpath


def fiber_measure(fiber: Fiber, metric: Metric) -> float | None:
    """Return what one fiber counts under a metric, or None where it lacks the figure."""
    if metric == "length":
        return fiber.length_km
    if metric == "latency":
        return fiber.delay_ms
    return fiber.cost if metric == "cost" else 1.0


class RiskGraph:
    """The fibers between sites or, with a routing, the lightpaths between routers, each with its risks.

    Risks are numbered fibers first (in the network's order), then SRLGs, then sites. A kind that is not in `survive`
    keeps its numbers but has no links. A path is a list of link numbers from its source.
    """

    def __init__(self, layers: Layers, survive: Collection[RiskKind]) -> None:
        network, routing = layers.network, layers.routing
        self.layers = layers
        self.logical = routing is not None
        self.nodes = routing.routers if routing else list(layers.sites)
        self.node_number = {node: i for i, node in enumerate(self.nodes)}
        links: Sequence[Fiber | Lightpath] = routing.lightpaths if routing else network.fibers
        self.links = [link.id for link in links]
        self.ends = [(self.node_number[link.source], self.node_number[link.target]) for link in links]
        self.fiber_number = {fiber.id: i for i, fiber in enumerate(network.fibers)}
        self.routes = [
            [self.fiber_number[name] for name in link.route] if isinstance(link, Lightpath) else [i]
            for i, link in enumerate(links)
        ]
        self.one_way = np.array([isinstance(link, Fiber) and link.one_way for link in links], np.bool_)
        ends = np.array(self.ends, np.int32).reshape(-1, 2)
        self.arcs = build_arcs(len(self.nodes), ends[:, 0], ends[:, 1], self.one_way)

        self.first_srlg = len(network.fibers)
        self.first_site = self.first_srlg + len(layers.srlgs)
        self.risk_ids = [*self.fiber_number, *layers.srlgs, *layers.sites]
        self.link_risks = self._link_risks(survive)
        of_link = build_groups(self.link_risks)
        of_node = [self.first_site + layers.sites[node] if "node" in survive else -1 for node in self.nodes]
        self.risks = Risks(of_link, transpose(of_link, len(self.risk_ids)), np.array(of_node, np.int32))
        self.spares: list[Any] = []  # Work arrays of the pair search, kept between requests.
        self.waived: frozenset[int] = frozenset()  # In a copy for one demand: more that count as its ends do.
        self._named: dict[int, Risk] = {}

    def _link_risks(self, survive: Collection[RiskKind]) -> list[list[int]]:
        srlg_number = {srlg: self.first_srlg + i for i, srlg in enumerate(self.layers.srlgs)}
        sites = self.layers.sites
        of_fiber = []
        for i, fiber in enumerate(self.layers.network.fibers):
            risks = [i]
            if "srlg" in survive:
                risks += [srlg_number[srlg] for srlg in fiber.srlgs]
            if "node" in survive:
                risks += [self.first_site + sites[fiber.source], self.first_site + sites[fiber.target]]
            of_fiber.append(risks)
        if not self.logical:
            return of_fiber
        return [sorted({risk for fiber in route for risk in of_fiber[fiber]}) for route in self.routes]

    @cached_property
    def link_number(self) -> dict[str, int]:
        return {link: i for i, link in enumerate(self.links)}

    def risk(self, number: int) -> Risk:
        """Name a risk."""
        if number not in self._named:
            kind: RiskKind = "fiber" if number < self.first_srlg else "srlg" if number < self.first_site else "node"
            self._named[number] = Risk(kind=kind, id=self.risk_ids[number])
        return self._named[number]

    def end_risks(self, source: int, target: int) -> set[int]:
        """Return the sites of a demand's own two ends, which are never its risks."""
        return {int(self.risks.of_node[source]), int(self.risks.of_node[target]), *self.waived} - {-1}

    def risks_of(self, links: Iterable[int]) -> set[int]:
        """Return every risk of the given links, their end sites included."""
        return set().union(*map(self.link_risks.__getitem__, links))

    def links_of(self, risk: int) -> list[int]:
        """Return the links that a risk takes down."""
        return members(self.risks.links, risk)

    @cached_property
    def figures(self) -> dict[Metric, list[float]]:
        """Each link's figure under each metric: NaN where one of its fibers lacks it."""
        figures: dict[Metric, list[float]] = {"hops": [1.0] * len(self.links)}
        for metric in ("length", "latency", "cost"):
            given = (fiber_measure(fiber, metric) for fiber in self.layers.network.fibers)
            of_fiber = [math.nan if value is None else value for value in given]
            figures[metric] = [sum(map(of_fiber.__getitem__, route)) for route in self.routes]
        return figures

    def weights(self, metric: Metric) -> Floats:
        """Return the links' figures as an array, with 0 where they are lacking. Callers must not change it."""
        return self.layers.derived(("weights", metric), lambda: np.nan_to_num(np.array(self.figures[metric], float)))

    def landmarks(self, metric: Metric) -> Floats:
        """Return the table from which `shortest.landmark_estimate` bounds any distance."""
        return self.layers.derived(("landmarks", metric), lambda: place_landmarks(self.arcs, self.weights(metric)))

    def blocked_links(self, nodes: Collection[str], fibers: Collection[str], srlgs: Collection[str]) -> Ints:
        """Return 1 for each link that touches one of the given sites, fibers or SRLGs, and 0 for the rest."""
        barred = {*fibers, *(fiber for srlg in srlgs for fiber in self.layers.srlgs[srlg])}
        if sites := set(nodes):
            barred |= {f.id for f in self.layers.network.fibers if f.source in sites or f.target in sites}
        blocked = np.zeros(len(self.links), np.int32)
        for fiber in barred:
            blocked[self.links_of(self.fiber_number[fiber])] = 1
        return blocked

    def nodes_along(self, source: int, links: Iterable[int]) -> list[int]:
        """Return the nodes that a path visits."""
        nodes = [source]
        for link in links:
            a, b = self.ends[link]
            source = b if source == a else a
            nodes.append(source)
        return nodes

    def total(self, metric: Metric, links: Iterable[int]) -> float:
        """Return a path's figure under a metric."""
        return sum(map(self.figures[metric].__getitem__, links))

    def path(self, source: int, links: Sequence[int]) -> Path:
        """Describe a path as users see it."""
        return Path(**self.path_fields(source, links))

    def path_fields(self, source: int, links: Sequence[int]) -> dict[str, Any]:
        nodes = self.nodes_along(source, links)
        fibers = names = [self.links[link] for link in links]
        if self.logical:
            steps = zip(nodes, links, strict=False)
            routes = (self.routes[link][:: 1 if node == self.ends[link][0] else -1] for node, link in steps)
            fibers = [self.risk_ids[fiber] for route in routes for fiber in route]
        return {
            "nodes": [self.nodes[node] for node in nodes],
            "links": names,
            "fibers": fibers,
            "length_km": shown(self.total("length", links)),
            "latency_ms": shown(self.total("latency", links)),
            "cost": shown(self.total("cost", links)),
            "hops": len(links),
        }


def shown(value: float) -> float | None:
    """Return a sum without its rounding noise (0.3, not 0.30000000000000004), or None where it is not known."""
    return float(f"{value:.13g}") if math.isfinite(value) else None


def risk_graph(layers: Layers, survive: Collection[RiskKind]) -> RiskGraph:
    """Return the graph of the top layer, built once for each choice of failures."""
    kinds = frozenset(survive) | {"fiber"}
    return layers.derived(("risk graph", kinds), lambda: RiskGraph(layers, survive))
