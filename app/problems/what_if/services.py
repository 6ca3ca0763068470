"""Reads services: which layer their links are on, where they end, and what is wrong with them."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from app.graph.layers import Layers
from app.graph.risk_graph import RiskGraph, risk_graph
from app.model.faults import Fault
from app.model.paths import RiskKind
from app.paths.requests import link_path_fault
from app.problems.what_if.models import Layer, Service

Ends = tuple[str, str]


class Placed(NamedTuple):
    """A valid service, with its paths as link numbers of `graph`."""

    id: str
    graph: RiskGraph
    source: str
    target: str
    paths: list[list[int]]

    @property
    def layer(self) -> Layer:
        return "logical" if self.graph.logical else "fiber"


class ServiceReader:
    """Reads services that have paths. The graphs of both layers number their risks alike."""

    def __init__(self, layers: Layers, kinds: Collection[RiskKind]) -> None:
        self.top = risk_graph(layers, kinds)
        self.bottom = risk_graph(layers.fiber_layer, kinds)
        self._ids_tell = self.top.link_number.keys().isdisjoint(layers.fibers)
        self._one_way = {fiber.id for fiber in layers.network.fibers if fiber.one_way}

    def place(self, service: Service) -> Placed:
        graph = self._graph(service)
        paths = [list(map(graph.link_number.__getitem__, path)) for path in service.paths]
        return Placed(service.id, graph, *self._ends(graph, service), paths)

    def faults(self, service: Service, pointer: str) -> Iterator[Fault]:
        if service.layer == "logical" and not self.top.logical:
            yield Fault(f"{pointer}/layer", f"service {service.id!r} is on lightpaths, so give a routing", service.id)
            return
        graph = self._graph(service)
        named = [(f"path {i} of service {service.id!r}", f"{pointer}/paths/{i}") for i in range(len(service.paths))]
        found = (self._path_fault(graph, path, *name) for path, name in zip(service.paths, named, strict=True))
        if broken := list(filter(None, found)):
            yield from broken
            return
        source, target = self._ends(graph, service)
        for path, (what, place) in zip(service.paths, named, strict=True):
            a, b = _path_ends(graph, path)
            if (a, b) != (source, target) and ((b, a) != (source, target) or self._is_one_way(graph, path)):
                way = " only" if (b, a) == (source, target) else ""
                detail = f"{what} runs{way} from {a!r} to {b!r}, but the service from {source!r} to {target!r}"
                yield Fault(place, detail, service.id)

    def _graph(self, service: Service) -> RiskGraph:
        told = service.layer is None and self._ids_tell and service.paths[0][0] in self.bottom.link_number
        return self.bottom if told or service.layer == "fiber" else self.top

    def _is_one_way(self, graph: RiskGraph, path: Sequence[str]) -> bool:
        return not graph.logical and not self._one_way.isdisjoint(path)

    def _ends(self, graph: RiskGraph, service: Service) -> Ends:
        """A one-way path settles the direction. Failing that, one link alone has none, and a longer path has."""
        telling = service.paths[0]
        if self._one_way or len(telling) == 1:
            telling = max(service.paths, key=lambda path: (self._is_one_way(graph, path), len(path) > 1))
        source, target = _path_ends(graph, telling)
        if service.source == target or service.target == source:
            source, target = target, source
        return service.source or source, service.target or target

    def _path_fault(self, graph: RiskGraph, path: Sequence[str], what: str, pointer: str) -> Fault | None:
        if all(map(graph.link_number.__contains__, path)):
            return link_path_fault(graph, path, *_path_ends(graph, path), what, pointer)
        i, name = next((i, name) for i, name in enumerate(path) if name not in graph.link_number)
        detail = f"{what} uses the unknown {'lightpath' if graph.logical else 'fiber'} {name!r}"
        if name in self.bottom.link_number:
            detail += '; that is a fiber, and a service that is all fibers says "layer": "fiber"'
        elif name in self.top.link_number:
            detail += "; that is a lightpath, and a service keeps to one layer"
        return Fault(f"{pointer}/{i}", detail, name)


def _path_ends(graph: RiskGraph, path: Sequence[str]) -> Ends:
    """Return where a path starts and stops as it is written. Of a broken path, a guess."""
    ends, number = graph.ends, graph.link_number
    start, stop = ends[number[path[0]]]
    if len(path) > 1:
        after, before = ends[number[path[1]]], ends[number[path[-2]]]
        start = stop if start in after and stop not in after else start
        a, b = ends[number[path[-1]]]
        stop = a if b in before else b
    return graph.nodes[start], graph.nodes[stop]
