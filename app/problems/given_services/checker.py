"""What the checks know of services: worked out from the network itself, by names and without the risk graph."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from app.graph.layers import Layers
from app.model.checks import require
from app.model.network import Fiber
from app.model.routing import Lightpath
from app.problems.given_services.models import JudgedService, Service, ServicesRequest

# A risk as its kind, a colon and its id. Unlike a tuple, a string remembers its hash.
Failure = str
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
    """The failures that each link of each layer goes down with."""

    def __init__(self, layers: Layers, kinds: Collection[str]) -> None:
        fibers, lightpaths = layers.network.fibers, layers.routing.lightpaths if layers.routing else []
        self.layers = layers
        self.fibers: dict[str, set[Failure]] = {}
        for fiber in fibers:
            named = {"fiber": [fiber.id], "srlg": fiber.srlgs, "node": [fiber.source, fiber.target]}
            self.fibers[fiber.id] = {f"{kind}:{id}" for kind in kinds for id in named[kind]}
        self.lightpaths = {link.id: set[Failure]().union(*(self.fibers[f] for f in link.route)) for link in lightpaths}
        layered: dict[str, Sequence[Fiber | Lightpath]] = {"fiber": fibers, "logical": lightpaths}
        self._ends = {name: {link.id: (link.source, link.target) for link in links} for name, links in layered.items()}
        self._one_way = {("fiber", fiber.id) for fiber in fibers if fiber.one_way}
        self._reused_ids = not self.fibers.keys().isdisjoint(self.lightpaths)

    def layer(self, service: Service) -> str:
        if service.layer or not self.lightpaths or any(not isinstance(path, list) for path in service.paths):
            return service.layer or "fiber"
        return "fiber" if service.routes[0][0] in self.fibers and not self._reused_ids else "logical"

    def routes(self, service: Service) -> list[list[str]]:
        """Return each path's links, and none for a broken one."""
        if not service.may_be_broken:
            return service.routes
        return [route if self._leads(service, route) else [] for route in service.routes]

    def _leads(self, service: Service, route: Sequence[str]) -> bool:
        layer, sites = self.layer(service), [service.source]
        for link in route:
            ends = self._ends[layer].get(link)
            if ends is None or sites[-1] not in (ends[:1] if (layer, link) in self._one_way else ends):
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
    """The services whose shared protection can run short, in order, and how much there is of what they need."""

    def __init__(self, exposure: Exposure, services: Sequence[Service]) -> None:
        shared = [(s, exposure.layer(s), exposure.routes(s)) for s in services if s.protection == "shared"]
        firsts: dict[str, set[int | None]] = defaultdict(set)
        for service, _, routes in shared:
            for link in routes[1]:
                firsts[link].add(service.slots[1])
        sharers, wanted = [], Counter[str]()
        calls: dict[str, list[tuple[list[Failure], int]]] = defaultdict(list)
        for service, layer, routes in shared:
            working, protection = exposure.failures(layer, routes)
            slot, amount = service.slots[1], service.width or 1
            if slot is None:
                needs = [f"{layer}:{link}" for link in routes[1]]
                kinds = ("broken", "fiber", *(["srlg"] if service.survive is None else service.survive))
                ends = {f"node:{end}" for end in exposure.ends(service, layer, routes[0])}
                wakes = [f for f in working - ends if f.startswith(kinds)]
                for need in needs:
                    calls[need].append((wakes, amount))
            else:
                slots, amount = range(slot, slot + amount), 1
                needs = [f"{first}:{link}" for link in routes[1] for first in firsts[link].intersection(slots)]
            wanted.update(dict.fromkeys(needs, amount))
            sharers.append(Sharer(service.id, working, protection, needs, amount))
        self.supply = dict.fromkeys(wanted, 1) | {need: _most_called(callers) for need, callers in calls.items()}
        for fiber, room in _room(exposure, services, calls).items():
            self.supply[f"fiber:{fiber}"] = max(0, min(room, self.supply[f"fiber:{fiber}"]))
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


def _most_called(callers: Iterable[tuple[list[Failure], int]]) -> int:
    called = Counter[Failure]()
    for wakes, width in callers:
        called.update(wakes if width == 1 else dict.fromkeys(wakes, width))
    return max(called.values())


def _room(exposure: Exposure, services: Sequence[Service], spare: Collection[str]) -> dict[str, int]:
    """Return what the fibers with a spare amount have left for it, where they have a limit."""
    fibers = exposure.layers.fibers
    room = {id: f.wavelengths for id, f in fibers.items() if f.wavelengths is not None and f"fiber:{id}" in spare}
    held: dict[str, list[list[int]]] = {id: [] for id in room}
    for service in services if room else ():
        width, routes = service.width or 1, exposure.routes(service) if exposure.layer(service) == "fiber" else []
        for i, (route, slot) in enumerate(zip(routes, service.slots, strict=False)):
            for id in filter(room.__contains__, route):
                if slot is not None:
                    held[id].append([slot, slot + width - 1])
                elif (i, service.protection) != (1, "shared"):
                    room[id] -= width
    return {id: left - _covered(held[id]) - _covered(fibers[id].reserved or []) for id, left in room.items()}


def _covered(ranges: list[list[int]]) -> int:
    count = reached = 0
    for first, last in sorted(ranges):
        count += max(0, last + 1 - max(first, reached))
        reached = max(reached, last + 1)
    return count
