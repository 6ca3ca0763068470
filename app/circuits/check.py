"""The independent check of what circuits hold. It works from the network itself, and by names."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from itertools import product
from operator import attrgetter
from typing import NamedTuple

from app.circuits.channels import PlacedPath
from app.circuits.circuit import Circuit, Path
from app.circuits.circuit_states import CircuitStates
from app.circuits.fit import slot_limit, tight_fibers
from app.graph.layers import Layers
from app.model.checks import at_most, require
from app.model.paths import Metric
from app.paths.checker import PathChecker
from app.paths.requests import RiskOptions

Failure = str
"""A risk as its kind, a colon and its id. Unlike a tuple, a string remembers its hash."""

_ANYWHERE = RiskOptions()


class Standby(NamedTuple):
    """The failures that call on a shared protection path, and those of them that its circuit must survive."""

    calling: frozenset[Failure]
    promised: frozenset[Failure]

    @classmethod
    def of(cls, working: Iterable[Failure], ends: Iterable[str | None], survive: Iterable[str]) -> "Standby":
        calling, kinds = frozenset(working).difference(f"node:{end}" for end in ends), ("fiber", *survive)
        return cls(calling, frozenset([failure for failure in calling if failure.startswith(kinds)]))

    def excludes(self, other: "Standby") -> bool:
        return not (self.promised.isdisjoint(other.calling) and other.promised.isdisjoint(self.calling))


def spare_for(paths: Iterable[tuple[Standby, int]]) -> int:
    """Return the spare that some paths without a slot need on one link, given each with its width."""
    called, promised = Counter[Failure](), set[Failure]()
    for standby, width in paths:
        called.update(standby.calling if width == 1 else dict.fromkeys(standby.calling, width))
        promised |= standby.promised
    return max(map(called.__getitem__, promised), default=0)


def sites_along(layers: Layers, circuit: Circuit, path: Path) -> list[str] | None:
    """Return the sites of a path, if it leads from the circuit's source to its target and passes none twice."""
    sites = [circuit.source]
    for fiber in map(layers.fibers.get, path.fibers):
        if fiber is not None and sites[-1] == fiber.source:
            sites.append(fiber.target)
        elif fiber is not None and sites[-1] == fiber.target and not fiber.one_way:
            sites.append(fiber.source)
        else:
            return None
    return sites if sites[-1] == circuit.target and len(set(sites)) == len(sites) else None


def keeps_limits(layers: Layers, circuit: Circuit, path: Path) -> bool:
    for limit, field in ((circuit.max_length_km, "length_km"), (circuit.max_latency_ms, "delay_ms")):
        if limit < math.inf:
            figures = map(attrgetter(field), map(layers.fibers.__getitem__, path.fibers))
            if not at_most(sum(math.inf if figure is None else figure for figure in figures), limit):
                return False
    return len(path.fibers) <= circuit.max_hops


def has_slots(layers: Layers, circuit: Circuit, path: Path) -> bool:
    """Tell whether any slots of a path exist on all its fibers, and are not reserved."""
    if (first := path.slot) is None:
        return True
    end, tight = first + circuit.width, tight_fibers(layers)
    for fiber in filter(None, map(tight.get, path.fibers)) if tight else ():
        if fiber.wavelengths is not None and end > fiber.wavelengths:
            return False
        if fiber.reserved and not all(high < first or low >= end for low, high in fiber.reserved):
            return False
    return first >= 0 and end <= slot_limit(layers)


def fits(layers: Layers, circuit: Circuit, path: Path) -> bool:
    """Tell whether a path would do on the empty network."""
    leads = sites_along(layers, circuit, path) is not None
    return leads and keeps_limits(layers, circuit, path) and has_slots(layers, circuit, path)


def in_reach(layers: Layers, old: CircuitStates, new: Sequence[Circuit]) -> list[Circuit]:
    """Return the old circuits that bear on whether some new ones have room, and on the load that those add.

    Those are the ones on their slots, and the ones that share a spare on their fibers. Slots alone cannot make a fiber
    too full, so its other circuits count only where it has a limit and a path without a slot.
    """
    paths = [segment for circuit in new for path in circuit.paths for segment in path.segments]
    fibers = {fiber for names, _, _ in paths for fiber in names}
    slots = {slot for _, first, width in paths if first is not None for slot in range(first, first + width)}
    limited = fibers & tight_fibers(layers).keys()
    counted = {fiber for names, first, _ in paths if first is None for fiber in limited.intersection(names)}
    found: dict[str, Circuit] = {}
    for circuit in old.naming(slots):
        for path in circuit.paths:
            if path.slot is None and limited:
                counted.update(limited.intersection(path.fibers))
            if (path.slot is not None or circuit.protection == "shared") and not fibers.isdisjoint(path.fibers):
                found[circuit.id] = circuit
    for circuit in old.circuits.values() if counted else ():
        if not (counted.isdisjoint(circuit.paths[0].fibers) and counted.isdisjoint(circuit.paths[-1].fibers)):
            found[circuit.id] = circuit
    return list(found.values())


class Holdings:
    """The spectrum of a network, or of some of its fibers."""

    def __init__(
        self,
        layers: Layers,
        options: RiskOptions = _ANYWHERE,
        circuits: Iterable[Circuit] = (),
        fibers: Collection[str] | None = None,
        is_switched: Callable[[Circuit], bool] | None = None,
    ) -> None:
        """`is_switched` is as for an `Occupancy`."""
        self._layers, self._exclude, self._is_switched = layers, options.exclude, is_switched
        self._fibers = layers.fibers.keys() if fibers is None else dict.fromkeys(fibers).keys()
        self._most_slots, self._touched = slot_limit(layers), cache(self._touched_by)
        self._barred = set(self._exclude.fibers).union(*(layers.srlgs.get(srlg, ()) for srlg in self._exclude.srlgs))
        self._slots: dict[str, dict[int, list[Standby | None]]] = defaultdict(dict)
        """The holders of each slot. None stands for a path that does not share it."""
        self._amounts = Counter[str]()
        self._standing_by: dict[str, list[tuple[Standby, int]]] = defaultdict(list)
        self._spare: dict[str, int] = {}
        for circuit in circuits:
            self.hold(circuit)

    def _touched_by(self, name: str) -> set[Failure]:
        if (fiber := self._layers.fibers.get(name)) is None:
            return set()
        return {f"fiber:{name}", f"node:{fiber.source}", f"node:{fiber.target}", *(f"srlg:{id}" for id in fiber.srlgs)}

    def _failures(self, circuit: Circuit, path: Path) -> Standby:
        failures = set[Failure]().union(*map(self._touched, path.fibers))
        return Standby.of(failures, (circuit.source, circuit.target), circuit.survive)

    def _standby(self, circuit: Circuit, side: int) -> Standby | None:
        if side != 1 or circuit.protection != "shared":
            return None
        working = circuit.paths[0]
        if self._is_switched is None:
            switched = bool(working.fibers) and not fits(self._layers, circuit, working)
        else:
            switched = self._is_switched(circuit)
        return None if switched else self._failures(circuit, working)

    def hold(self, circuit: Circuit, change: int = 1) -> None:
        """Enter a circuit's paths as they are or, with −1, take them out."""
        for side, path in enumerate(circuit.paths):
            if not (fibers := self._fibers & path.fibers):
                continue
            standby, first = self._standby(circuit, side), path.slot
            for fiber in fibers:
                if first is not None:
                    slots = self._slots[fiber]
                    for slot in range(first, min(self._most_slots, first + circuit.width)):
                        if change > 0:
                            slots.setdefault(slot, []).append(standby)
                        elif len(slots[slot]) > 1:
                            slots[slot].remove(standby)
                        else:
                            del slots[slot]
                elif standby is None:
                    self._amounts[fiber] += change * circuit.width
                else:
                    paths = self._standing_by[fiber]
                    (paths.append if change > 0 else paths.remove)((standby, circuit.width))
                    self._spare.pop(fiber, None)

    def spare(self, name: str) -> int:
        if name not in self._spare:
            self._spare[name] = spare_for(self._standing_by.get(name, ()))
        return self._spare[name]

    def load(self, name: str) -> int:
        fiber, held = self._layers.fibers[name], self._slots[name]
        count = len(held)
        if held and (fiber.reserved or (fiber.wavelengths is not None and max(held) >= fiber.wavelengths)):
            size, reserved = math.inf if fiber.wavelengths is None else fiber.wavelengths, fiber.reserved or ()
            count = sum(slot < size and not any(low <= slot <= high for low, high in reserved) for slot in held)
        return count + self._amounts[name] + self.spare(name)

    def loads(self) -> dict[str, int]:
        return {fiber: self.load(fiber) for fiber in self._fibers}

    def room(self, name: str) -> float:
        """Return how much more load a fiber takes. That is negative if it is too full."""
        fiber, reserved, end = self._layers.fibers[name], 0, 0
        if fiber.wavelengths is None:
            return math.inf
        for first, last in sorted(fiber.reserved or ()):
            reserved, end = reserved + max(0, last + 1 - max(first, end)), max(end, last + 1)
        return fiber.wavelengths - reserved - self.load(name)

    def added_capacity(self, before: dict[str, int], metric: Metric) -> float:
        def figure(name: str) -> float:
            fiber = self._layers.fibers[name]
            return {"length": fiber.length_km, "latency": fiber.delay_ms, "cost": fiber.cost, "hops": 1}[metric] or 0

        return math.fsum((self.load(fiber) - load) * figure(fiber) for fiber, load in before.items())

    def insist_on_terms(self, circuit: Circuit) -> None:
        """Insist that a circuit's paths join its ends, keep to its limits and to the exclusions, and are diverse."""
        paths = circuit.paths
        require(len(paths) == (1 if circuit.protection == "none" else 2), "the paths do not suit the protection")
        for path in paths:
            sites = sites_along(self._layers, circuit, path)
            require(sites, "a path is broken, is not simple, or ends elsewhere")
            require(self._barred.isdisjoint(path.fibers), "a path is barred")
            require(set(sites or ()).isdisjoint(self._exclude.nodes), "a path passes an excluded site")
            require(keeps_limits(self._layers, circuit, path), "a path is over a limit")
        if len(paths) == 2:
            working, protection = (self._failures(circuit, path) for path in paths)
            require(not working.excludes(protection), "two paths share a risk")

    def insist_on_slots(self, circuit: Circuit, sides: Iterable[int] = (0, 1)) -> None:
        """Insist that paths which have been entered may hold their slots. Other circuits need not."""
        for side in sides:
            if side >= len(circuit.paths) or (first := (path := circuit.paths[side]).slot) is None:
                continue
            require(has_slots(self._layers, circuit, path), "a slot does not exist, or is reserved")
            own = self._standby(circuit, side)
            for name, slot in product(path.fibers, range(first, first + circuit.width)):
                if len(holders := self._slots[name][slot]) > 1:
                    rivals = sum(own is None or other is None or own.excludes(other) for other in holders)
                    require(rivals == 1, f"slot {slot} of fiber {name!r} is booked twice")

    def insist_on_room(self, paths: Iterable[Path]) -> None:
        """Insist that no fiber of some paths is too full."""
        for name in {name for path in paths for name in path.fibers}:
            require(self.room(name) >= 0, f"fiber {name!r} is overfull")


def told(layers: Layers, circuit: Circuit, paths: Sequence[PlacedPath]) -> Circuit:
    """Insist that the paths of a result say true things of themselves, and return the circuit on them."""
    grid, width, walker = layers.network.grid, circuit.width, PathChecker(_ANYWHERE, layers)
    start_ghz, slot_ghz = (grid.start_thz * 1000, grid.slot_ghz) if grid else (191_325, 50)
    for path in paths:
        walker.walk(path, circuit.source, circuit.target)
        require((path.slot is None) == (path.frequency_thz is None), "a frequency goes with a slot")
        if path.slot is not None and path.frequency_thz is not None:
            centre = start_ghz + (path.slot + width / 2) * slot_ghz
            require(abs(path.frequency_thz * 1000 - centre) < 1e-3, "a path's frequency is untrue")
            require(path.n is None or abs(193_100 + 6.25 * path.n - centre) < 1e-3, "a path's n is untrue")
            require(path.m is None or abs(12.5 * path.m - width * slot_ghz) < 1e-3, "a path's m is untrue")
    return circuit.over((path.fibers, path.slot) for path in paths)
