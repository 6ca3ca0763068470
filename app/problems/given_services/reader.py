"""Reads services: which layer their links are on, where they end, and what is wrong with them."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from app.circuits.circuit import Circuit
from app.circuits.failures import risks_of
from app.circuits.findings import path_sentence
from app.circuits.fit import lost_slot, misfit, tight_fibers
from app.graph.layers import Layers
from app.graph.risk_graph import RiskGraph, risk_graph
from app.model.faults import Fault, listing, repeated_ids
from app.model.paths import RiskKind
from app.model.words import counted
from app.paths.requests import link_path_fault
from app.problems.given_services.models import JudgedService, Service, ServicesRequest

Ends = tuple[str, str]


class Placed(NamedTuple):
    """A valid service, with its paths as link numbers of `graph`. A broken path has no links."""

    given: Service
    graph: RiskGraph
    source: str
    target: str
    paths: list[list[int]]
    broken: dict[int, str]
    """For each broken path, a sentence on why."""

    def risks(self) -> list[set[int]]:
        return risks_of(self.graph, self.paths)

    def circuit(self) -> Circuit:
        return self.given.as_circuit(self.source, self.target, not self.graph.logical)

    def without(self, broken: dict[int, str]) -> "Placed":
        """Return it with some more paths broken, each for the reason given."""
        paths = [[] if i in broken else path for i, path in enumerate(self.paths)]
        return self._replace(paths=paths, broken=dict(sorted((broken | self.broken).items())))

    def end_risks(self) -> set[int]:
        first, sites = self.graph.first_site, self.graph.layers.sites
        return {first + sites[end] for end in (self.source, self.target) if end in sites}

    def described(self) -> dict[str, Any]:
        """Return the fields of a `JudgedService`."""
        return {
            "id": self.given.id,
            "source": self.source,
            "target": self.target,
            "layer": "logical" if self.graph.logical else "fiber",
            "customer": self.given.customer,
            "broken_paths": list(self.broken),
        }


def broken_warnings(answers: Sequence[JudgedService]) -> list[str]:
    ids = [answer.id for answer in answers if answer.broken_paths]
    return [f"Paths that no longer fit the network count as down, in {listing(ids)}. Repair them."] if ids else []


class ServiceReader:
    """Reads services that have paths. The graphs of both layers number their risks alike."""

    def __init__(self, layers: Layers, kinds: Collection[RiskKind]) -> None:
        self.top = risk_graph(layers, kinds)
        self.bottom = risk_graph(layers.fiber_layer, kinds)
        self._ids_tell = self.top.link_number.keys().isdisjoint(layers.fibers)
        self._one_way = {fiber.id for fiber in layers.network.fibers if fiber.one_way}
        self._of_kinds: dict[frozenset[RiskKind], frozenset[int]] = {}

    def of_kinds(self, kinds: Collection[RiskKind]) -> frozenset[int]:
        """Return the fibers, and all risks of the given kinds."""
        if (key := frozenset(kinds)) not in self._of_kinds:
            graph = self.top
            srlgs = range(graph.first_srlg, graph.first_site) if "srlg" in key else ()
            sites = range(graph.first_site, len(graph.risk_ids)) if "node" in key else ()
            self._of_kinds[key] = frozenset((*range(graph.first_srlg), *srlgs, *sites))
        return self._of_kinds[key]

    def place(self, service: Service) -> Placed:
        """Return a service as it stands alone on the network."""
        graph, routes = self._graph(service), service.routes
        if service.may_be_broken and service.source and service.target:
            ends = service.source, service.target
            circuit = service.as_circuit(*ends, not graph.logical)
            broken = {i: path_sentence(found) for i in range(len(routes)) if (found := misfit(graph, circuit, i))}
        else:
            ends, broken = self._ends(graph, service, routes), {}
        number = graph.link_number.__getitem__
        paths = [[] if i in broken else list(map(number, route)) for i, route in enumerate(routes)]
        return Placed(service, graph, *ends, paths, broken)

    def faults(self, request: ServicesRequest) -> Iterator[Fault]:
        services = request.services or []
        yield from repeated_ids("service", "/services", (service.id for service in services))
        for service, pointer in zip(services, request.pointers(), strict=True):
            if not service.paths:
                continue
            if fault := self._term_fault(service, pointer):
                yield fault
            elif not service.may_be_broken:
                yield from list(self._route_faults(service, pointer)) or self._slot_faults(service, pointer)

    def slot_warnings(self, services: Sequence[Service]) -> list[str]:
        """Name the services that are not recorded, and so judged by their routes although a fiber lacks their slots."""
        layers, ids = self.top.layers, []
        for service in services if tight_fibers(layers) else ():
            if not service.may_be_broken and _names_fibers(service):
                circuit = self.place(service).circuit()
                ids += [service.id] * any(lost_slot(layers, circuit, side) for side in range(len(circuit.paths)))
        lost = "Paths on slots that a fiber lacks or has reserved count as working"
        return [f"{lost}, in {listing(ids)}. Repair them."] if ids else []

    def _term_fault(self, service: Service, pointer: str) -> Fault | None:
        what, count = f"service {service.id!r}", len(service.paths)
        suits = {None: True, "none": count == 1, "dedicated": count > 1, "shared": count == 2}
        if service.layer == "logical" and not self.top.logical:
            field, detail = "layer", f"{what} is on lightpaths, so give a routing"
        elif service.layer == "logical" and _names_fibers(service):
            field, detail = "layer", f"{what} is on lightpaths, so write each path as a list of their ids"
        elif not suits[service.protection]:
            field = "paths"
            detail = f"{what} has {counted(count, 'path')}, which does not suit the protection {service.protection!r}"
        elif service.may_be_broken and (service.source is None or service.target in (None, service.source)):
            field, detail = "target", f"{what} is `recorded` or has a `state`, so give a `source` and another `target`"
        else:
            return None
        return Fault(f"{pointer}/{field}", detail, service.id)

    def _route_faults(self, service: Service, pointer: str) -> Iterator[Fault]:
        graph, routes = self._graph(service), service.routes
        named = [
            (f"path {i} of service {service.id!r}", f"{pointer}/paths/{i}{'' if isinstance(path, list) else '/fibers'}")
            for i, path in enumerate(service.paths)
        ]
        found = (self._path_fault(graph, path, *name) for path, name in zip(routes, named, strict=True))
        if broken := list(filter(None, found)):
            yield from broken
            return
        source, target = self._ends(graph, service, routes)
        for path, (what, place) in zip(routes, named, strict=True):
            a, b = _path_ends(graph, path)
            if (a, b) != (source, target) and ((b, a) != (source, target) or self._is_one_way(graph, path)):
                way = " only" if (b, a) == (source, target) else ""
                detail = f"{what} runs{way} from {a!r} to {b!r}, but the service from {source!r} to {target!r}"
                yield Fault(place, detail, service.id)

    def _slot_faults(self, service: Service, pointer: str) -> Iterator[Fault]:
        for i, path in enumerate(service.paths):
            if isinstance(path, list) or path.slot is None:
                continue
            last = path.slot + (service.width or 1) - 1
            for fiber in map(self.top.layers.fibers.__getitem__, path.fibers):
                if fiber.wavelengths is not None and last >= fiber.wavelengths:
                    detail = f"path {i} of service {service.id!r} holds slot {last}, past the end of fiber {fiber.id!r}"
                    yield Fault(f"{pointer}/paths/{i}/slot", f"{detail}, which has {fiber.wavelengths:,}", service.id)
                    break

    def _graph(self, service: Service) -> RiskGraph:
        if not self.top.logical or service.layer == "fiber" or _names_fibers(service):
            return self.bottom
        told = service.layer is None and self._ids_tell and service.routes[0][0] in self.bottom.link_number
        return self.bottom if told else self.top

    def _is_one_way(self, graph: RiskGraph, path: Sequence[str]) -> bool:
        return not graph.logical and not self._one_way.isdisjoint(path)

    def _ends(self, graph: RiskGraph, service: Service, routes: Sequence[Sequence[str]]) -> Ends:
        """A one-way path settles the direction. Failing that, one link alone has none, and a longer path has."""
        telling = routes[0]
        if self._one_way or len(telling) == 1:
            telling = max(routes, key=lambda path: (self._is_one_way(graph, path), len(path) > 1))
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


def _names_fibers(service: Service) -> bool:
    return not all(isinstance(path, list) for path in service.paths)
