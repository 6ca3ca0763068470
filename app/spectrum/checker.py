"""Re-derives what services hold from the network itself, for the checks. It uses nothing of the solvers'."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product, repeat
from operator import attrgetter

from app.graph.layers import Layers
from app.model.checks import at_most, require
from app.model.paths import Metric
from app.model.service import ServiceDemand, ServicePath
from app.paths.checker import Failure, PathChecker
from app.paths.requests import RiskOptions
from app.spectrum.channels import PlacedPath
from app.spectrum.ledger import slot_limit


class Holdings:
    """The spectrum of a network. Services must be completed."""

    def __init__(self, layers: Layers, options: RiskOptions, services: Iterable[ServiceDemand] = ()) -> None:
        self._layers, self._exclude, self._walker = layers, options.exclude, PathChecker(RiskOptions(), layers)
        self._most_slots, self._touched = slot_limit(layers), cache(self._touched_by)
        self._barred = set(self._exclude.fibers).union(*(layers.srlgs.get(srlg, ()) for srlg in self._exclude.srlgs))
        self._tight = layers.derived(
            "fibers with slots to check",
            lambda: {f.id: f for f in layers.network.fibers if f.wavelengths is not None or f.reserved},
        )
        self._slots: dict[str, dict[int, list[frozenset[Failure] | None]]] = defaultdict(dict)
        """Each holder's risks if it shares the slot, else None."""
        self._amounts: Counter[str] = Counter()
        self._calls: dict[str, Counter[Failure]] = defaultdict(Counter)
        for service in services:
            self.hold(service, service.paths or ())

    def _touched_by(self, name: str, kinds: tuple[str, ...]) -> set[Failure]:
        if (fiber := self._layers.fibers.get(name)) is None:
            return set()
        found = {("node", fiber.source), ("node", fiber.target), *(("srlg", srlg) for srlg in fiber.srlgs)}
        return {("fiber", name), *(risk for risk in found if risk[0] in kinds)}

    def _risks(self, service: ServiceDemand, path: ServicePath) -> frozenset[Failure]:
        found = frozenset[Failure]().union(*map(self._touched, path.fibers, repeat(tuple(service.survive or ()))))
        return found - {("node", service.source), ("node", service.target)}

    def hold(self, service: ServiceDemand, paths: Sequence[ServicePath], change: int = 1) -> None:
        """Enter a service's paths as they are or, with −1, take them out."""
        width = service.width or 1
        for i, path in enumerate(paths):
            wakes_on = self._risks(service, paths[0]) if i and service.protection == "shared" else None
            held = None if path.slot is None else range(path.slot, min(self._most_slots, path.slot + width))
            for fiber in self._layers.fibers.keys() & path.fibers:
                if held is not None:
                    slots = self._slots[fiber]
                    for slot in held:
                        if change > 0:
                            slots.setdefault(slot, []).append(wakes_on)
                        elif len(slots[slot]) > 1:
                            slots[slot].remove(wakes_on)
                        else:
                            del slots[slot]
                elif wakes_on is None:
                    self._amounts[fiber] += change * width
                else:
                    self._calls[fiber].update(dict.fromkeys(wakes_on, change * width))

    def load(self, fiber: str) -> int:
        return len(self._slots[fiber]) + self._amounts[fiber] + max(self._calls[fiber].values(), default=0)

    def loads(self) -> dict[str, int]:
        return {fiber: self.load(fiber) for fiber in self._layers.fibers}

    def added_capacity(self, before: dict[str, int], metric: Metric) -> float:
        def figure(name: str) -> float:
            fiber = self._layers.fibers[name]
            return {"length": fiber.length_km, "latency": fiber.delay_ms, "cost": fiber.cost, "hops": 1}[metric] or 0

        return math.fsum((self.load(fiber) - load) * figure(fiber) for fiber, load in before.items())

    def insist_on_terms(self, service: ServiceDemand, paths: Sequence[ServicePath]) -> None:
        """Insist that paths join a service's ends, keep to its limits and to the exclusions, and are diverse."""
        require(len(paths) == (1 if service.protection == "none" else 2), "the paths do not suit the protection")
        limits = (service.max_length_km, "length_km"), (service.max_latency_ms, "delay_ms")
        for path in paths:
            require(self._layers.fibers.keys() >= set(path.fibers), "a path has an unknown fiber")
            require(self._barred.isdisjoint(path.fibers), "a path is barred")
            fibers, sites = [self._layers.fibers[name] for name in path.fibers], [service.source]
            for fiber in fibers:
                if sites[-1] == fiber.source:
                    sites.append(fiber.target)
                else:
                    require(sites[-1] == fiber.target and not fiber.one_way, "a path is broken")
                    sites.append(fiber.source)
            require(
                sites[-1] == service.target and len(set(sites)) == len(sites), "a path is not simple, or ends elsewhere"
            )
            require(set(sites).isdisjoint(self._exclude.nodes), "a path passes an excluded site")
            require(service.max_hops is None or len(fibers) <= service.max_hops, "a path is over a limit")
            for limit, field in limits:
                if limit is not None:
                    total = sum(math.inf if figure is None else figure for figure in map(attrgetter(field), fibers))
                    require(at_most(total, limit), "a path is over a limit")
        if len(paths) == 2:
            require(self._risks(service, paths[0]).isdisjoint(self._risks(service, paths[1])), "two paths share a risk")

    def insist_on_slots(
        self, service: ServiceDemand, paths: Sequence[ServicePath], sides: Iterable[int] = (0, 1)
    ) -> None:
        """Insist that paths which have been entered may hold their slots. Other services need not."""
        own = self._risks(service, paths[0]) if service.protection == "shared" else frozenset()
        for path in (paths[side] for side in sides if side < len(paths) and paths[side].slot is not None):
            first = path.slot or 0
            end = first + (service.width or 1)
            require(first >= 0 and end <= self._most_slots, "a slot does not exist")
            for fiber in filter(None, map(self._tight.get, path.fibers)):
                require(fiber.wavelengths is None or end <= fiber.wavelengths, "a slot does not exist")
                require(all(high < first or low >= end for low, high in fiber.reserved or ()), "a slot is reserved")
            for name, slot in product(path.fibers, range(first, end)):
                if len(holders := self._slots[name][slot]) > 1:
                    rivals = sum(risks is None or not own.isdisjoint(risks) for risks in holders)
                    require(None not in holders and rivals == 1, f"slot {slot} of fiber {name!r} is booked twice")

    def insist_on_room(self, paths: Iterable[ServicePath]) -> None:
        """Insist that no fiber of some paths is too full."""
        used = {name for path in paths for name in path.fibers}
        for fiber in map(self._layers.fibers.__getitem__, used):
            if fiber.wavelengths is not None:
                reserved, end = 0, 0
                for first, last in sorted(fiber.reserved or ()):
                    reserved, end = reserved + max(0, last + 1 - max(first, end)), max(end, last + 1)
                require(self.load(fiber.id) + reserved <= fiber.wavelengths, f"fiber {fiber.id!r} is overfull")

    def told(self, service: ServiceDemand, paths: Sequence[PlacedPath]) -> list[ServicePath]:
        """Insist that the paths of a result say true things of themselves, and return them as a service has them."""
        grid, width = self._layers.network.grid, service.width or 1
        start_ghz, slot_ghz = (grid.start_thz * 1000, grid.slot_ghz) if grid else (191_325, 50)
        for path in paths:
            self._walker.walk(path, service.source, service.target)
            require((path.slot is None) == (path.frequency_thz is None), "a frequency goes with a slot")
            if path.slot is not None and path.frequency_thz is not None:
                centre = start_ghz + (path.slot + width / 2) * slot_ghz
                require(abs(path.frequency_thz * 1000 - centre) < 1e-3, "a path's frequency is untrue")
                require(path.n is None or abs(193_100 + 6.25 * path.n - centre) < 1e-3, "a path's n is untrue")
                require(path.m is None or abs(12.5 * path.m - width * slot_ghz) < 1e-3, "a path's m is untrue")
        return [ServicePath.model_construct(fibers=path.fibers, slot=path.slot) for path in paths]
