"""What the checks know of services: worked out from the network itself, by names and without the risk graph."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from app.circuits.check import Failure, Holdings, Standby, fits, spare_for
from app.graph.layers import Layers
from app.model.checks import require
from app.model.network import Fiber
from app.model.routing import Lightpath
from app.problems.given_services.models import JudgedService, Service, ServicesRequest

ALWAYS: Failure = "broken:"
"""Stands for whatever broke a path."""


def answered(
    request: ServicesRequest, answers: Sequence[JudgedService], without_paths: list[str], complete: bool
) -> list[Service]:
    """Return the services that have an answer, and insist that only the time limit left any out."""
    services = request.services or []
    require(without_paths == [service.id for service in services if not service.paths], "`without_paths` is untrue")
    asked = [service for service in services if service.paths]
    require(len(answers) >= len(asked) or not complete, "services are missing")
    asked = asked[: len(answers)]
    told = [(answer.id, answer.customer) for answer in answers]
    require([(service.id, service.customer) for service in asked] == told, "the answers are not for the services")
    return asked


class Exposure:
    """The failures that each link of each layer goes down with, and the paths of some services that are broken."""

    def __init__(self, layers: Layers, kinds: Collection[str], services: Sequence[Service]) -> None:
        fibers, lightpaths = layers.network.fibers, layers.routing.lightpaths if layers.routing else []
        self.layers, self._services = layers, services
        self.fibers: dict[str, set[Failure]] = {}
        for fiber in fibers:
            named = {"fiber": [fiber.id], "srlg": fiber.srlgs, "node": [fiber.source, fiber.target]}
            self.fibers[fiber.id] = {f"{kind}:{id}" for kind in kinds for id in named[kind]}
        self.lightpaths = {link.id: set[Failure]().union(*(self.fibers[f] for f in link.route)) for link in lightpaths}
        layered: dict[str, Sequence[Fiber | Lightpath]] = {"fiber": fibers, "logical": lightpaths}
        self._ends = {name: {link.id: (link.source, link.target) for link in links} for name, links in layered.items()}
        self._reused_ids = not self.fibers.keys().isdisjoint(self.lightpaths)

    def layer(self, service: Service) -> str:
        if service.layer or not self.lightpaths or any(not isinstance(path, list) for path in service.paths):
            return service.layer or "fiber"
        return "fiber" if service.routes[0][0] in self.fibers and not self._reused_ids else "logical"

    def routes(self, service: Service) -> list[list[str]]:
        """Return each path's links, and none for a broken one."""
        routes = self._fitting(service)
        if not service.may_be_broken or None not in service.slots or not self.scarce or self.layer(service) != "fiber":
            return routes
        stands_by = service.protection == "shared" and bool(routes[0])
        for i, slot in enumerate(service.slots[:1] if stands_by else service.slots):
            if slot is None and any(self.holdings.room(id) < 0 for id in self.scarce.intersection(routes[i])):
                routes = [[] if stands_by or j == i else route for j, route in enumerate(routes)]
        return routes

    def _fitting(self, service: Service) -> list[list[str]]:
        """Return each path's links, and none for one that would not do even on the empty network."""
        if not service.may_be_broken:
            return service.routes
        if self.layer(service) != "fiber":
            return [route if self._leads(service, route) else [] for route in service.routes]
        circuit = service.as_circuit(service.source or "", service.target or "", on_fibers=True)
        return [list(path.fibers) if fits(self.layers, circuit, path) else [] for path in circuit.paths]

    @cached_property
    def scarce(self) -> set[str]:
        """The fibers whose room is less than the widths of all the paths over them."""
        room = {id: f.wavelengths for id, f in self.layers.fibers.items() if f.wavelengths is not None}
        for id in room:
            room[id] -= sum(last + 1 - first for first, last in self.layers.fibers[id].reserved or ())
        by_width: dict[int, list[str]] = defaultdict(list)
        for service in self._services if room else ():
            by_width[service.width or 1] += chain.from_iterable(service.routes)
        for width, links in by_width.items():
            for id, count in Counter(links).items():
                if id in room:
                    room[id] -= width * count
        return {id for id, left in room.items() if left < 0}

    @cached_property
    def holdings(self) -> Holdings:
        """What the services hold of the scarce fibers."""
        circuits, switched = [], set()
        for service in self._services:
            if self.layer(service) != "fiber" or all(map(self.scarce.isdisjoint, service.routes)):
                continue
            first = self._fitting(service)[0]
            source, target = self.ends(service, "fiber", first)
            circuits.append(service.as_circuit(source or "", target or "", on_fibers=True))
            switched.update([] if first else [service.id])
        return Holdings(self.layers, circuits=circuits, fibers=self.scarce, is_switched=lambda c: c.id in switched)

    def _leads(self, service: Service, lightpaths: Sequence[str]) -> bool:
        sites = [service.source]
        for ends in map(self._ends["logical"].get, lightpaths):
            if ends is None or sites[-1] not in ends:
                return False
            sites.append(ends[sites[-1] == ends[0]])
        return sites[-1] == service.target and len(set(sites)) == len(sites)

    def ends(self, service: Service, layer: str, route: Sequence[str]) -> set[str | None]:
        """Return the sites that a path touches once or, if it is broken, those that its service names."""
        loose = set() if route else {service.source, service.target}
        for ends in map(self._ends[layer].__getitem__, route):
            loose.symmetric_difference_update(ends)
        return loose

    def failures(self, layer: str, routes: Iterable[Sequence[str]]) -> list[set[Failure]]:
        links = self.fibers if layer == "fiber" else self.lightpaths
        return [set[Failure]().union(*map(links.__getitem__, route)) or {ALWAYS} for route in routes]

    def of_paths(self, service: Service, answer: JudgedService) -> list[set[Failure]]:
        """Return each path's failures, and insist on the layer, the ends and the broken paths that the answer tells."""
        routes = self.routes(service)
        require(answer.layer == self.layer(service), f"service {answer.id!r} is not on the {answer.layer} layer")
        broken = [i for i, route in enumerate(routes) if not route]
        require(answer.broken_paths == broken, f"the broken paths of service {answer.id!r} are untrue")
        ends = self.ends(service, answer.layer, routes[0])
        require(ends == {answer.source, answer.target}, f"service {answer.id!r} has other ends")
        return self.failures(answer.layer, routes)


class Sharer(NamedTuple):
    """A service with shared protection. `needs` names slots and spare amounts, of each of which it takes `amount`."""

    id: str
    working: set[Failure]
    protection: set[Failure]
    needs: list[str]
    amount: int


class Contention:
    """The services whose shared protection can run short, in order, and how much there is of what they need.

    A service whose working path is broken is on its protection path already. Others cannot have its slots.
    """

    def __init__(self, exposure: Exposure, services: Sequence[Service]) -> None:
        shared = [(s, exposure.layer(s), exposure.routes(s)) for s in services if s.protection == "shared"]
        firsts: dict[str, set[int | None]] = defaultdict(set)
        for service, _, routes in shared:
            for link in routes[1]:
                firsts[link].add(service.slots[1])
        sharers, wanted, in_use = [], Counter[str](), set[str]()
        standing_by: dict[tuple[str, str], list[tuple[Standby, int]]] = defaultdict(list)
        for service, layer, routes in shared:
            working, protection = exposure.failures(layer, routes)
            slot, amount = service.slots[1], service.width or 1
            if slot is not None:
                slots, amount = range(slot, slot + amount), 1
                needs = [f"{first}:{link}" for link in routes[1] for first in firsts[link].intersection(slots)]
                if not routes[0] and in_use.isdisjoint(needs):
                    in_use.update(needs)
                    continue
            elif routes[0]:
                needs = [f"{layer}:{link}" for link in routes[1]]
                kinds = ["srlg"] if service.survive is None else service.survive
                standby = Standby.of(working, exposure.ends(service, layer, routes[0]), kinds)
                for link in routes[1]:
                    standing_by[layer, link].append((standby, amount))
            else:
                continue
            wanted.update(dict.fromkeys(needs, amount))
            sharers.append(Sharer(service.id, working, protection, needs, amount))
        self.supply = dict.fromkeys(wanted, 1) | dict.fromkeys(in_use, 0)
        for (layer, link), paths in standing_by.items():
            spare: float = spare_for(paths)
            if layer == "fiber" and link in exposure.scarce:
                spare = max(0, min(spare, exposure.holdings.room(link) + exposure.holdings.spare(link)))
            self.supply[f"{layer}:{link}"] = int(spare)
        scarce = {need for need, amount in wanted.items() if amount > self.supply[need]}
        self.sharers = [one._replace(needs=needs) for one in sharers if (needs := [*scarce.intersection(one.needs)])]
        self._woken: dict[Failure, list[int]] = defaultdict(list)
        for i, one in enumerate(self.sharers):
            for failure in one.working:
                self._woken[failure].append(i)

    def denied(self, failed: set[Failure]) -> set[str]:
        """Return the services whose protection path is needed and up, but taken."""
        denied = set()
        left: dict[str, int] = {}
        for i in sorted({i for failure in failed for i in self._woken.get(failure, ())}):
            one = self.sharers[i]
            if failed.isdisjoint(one.protection):
                after = {need: left.get(need, self.supply[need]) - one.amount for need in one.needs}
                if min(after.values()) < 0:
                    denied.add(one.id)
                else:
                    left |= after
        return denied

    def denying(self, failed: set[Failure]) -> dict[str, set[Failure]]:
        """Return, for each service, the failures that deny it when they come on top of some."""
        found = defaultdict(set)
        for failure in set[Failure]().union(*(one.working | one.protection for one in self.sharers)):
            for id in self.denied(failed | {failure}):
                found[id].add(failure)
        return dict(found)
