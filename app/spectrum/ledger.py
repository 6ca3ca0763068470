"""What services hold of each fiber. It follows each change, in time that does not grow with their number."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from app.graph.kernel import Ints, Longs, Words
from app.graph.layers import Layers
from app.graph.risk_graph import risk_graph
from app.model.network import Fiber
from app.model.paths import RiskKind
from app.model.service import LiveService, ServiceDemand

UNLIMITED = 2**40
# The arrays have a row for each slot, so on a large network the slots end sooner.
_MOST_SLOTS, _MOST_CELLS = 2**16, 2**26
ALL_KINDS: tuple[RiskKind, ...] = ("fiber", "srlg", "node")


class Holding(NamedTuple):
    """A path, as far as its fibers exist."""

    fibers: list[int]
    slots: range | None
    width: int
    wakes_on: frozenset[int] | None
    """For a shared protection path: the working path's risks."""


def slot_limit(layers: Layers) -> int:
    """Return how many slots a fiber has at most, whatever its `wavelengths`."""
    return min(_MOST_SLOTS, _MOST_CELLS // max(1, len(layers.network.fibers)))


def reserved_ranges(fiber: Fiber) -> list[range]:
    """Return a fiber's reserved slots in order, none of them twice."""
    merged: list[range] = []
    for first, last in sorted(fiber.reserved or ()):
        if merged and first <= merged[-1].stop:
            merged[-1] = range(merged[-1].start, max(merged[-1].stop, last + 1))
        else:
            merged.append(range(first, last + 1))
    return merged


class Ledger:
    """The services of one revision of a network. It takes whatever it is given: `states.py` judges them.

    Fibers and risks are numbered as in `graph`. The arrays have a row for each slot up to the highest one in use.
    """

    def __init__(self, layers: Layers, services: Iterable[LiveService] = ()) -> None:
        self.layers, self.graph = layers.fiber_layer, risk_graph(layers.fiber_layer, ALL_KINDS)
        fibers = layers.network.fibers
        self.services: dict[str, LiveService] = {}
        self.holdings: dict[str, list[Holding]] = {}
        self.on_fiber: list[set[str]] = [set() for _ in fibers]
        self.slot_limit = slot_limit(layers)
        self.size: Longs = np.array([UNLIMITED if f.wavelengths is None else f.wavelengths for f in fibers], np.int64)
        self.reserved = {i: reserved_ranges(fiber) for i, fiber in enumerate(fibers) if fiber.reserved}
        self.capacity = self.size.copy()
        """The most load that each fiber takes."""
        for fiber, ranges in self.reserved.items():
            self.capacity[fiber] -= sum(map(len, ranges))
        self.load: Longs = np.zeros(len(fibers), np.int64)
        self.exclusive: Ints = np.zeros((0, len(fibers)), np.int32)
        """How many paths hold a slot that they do not share: one at most, in sound data."""
        self.cell: Ints = np.zeros((0, len(fibers)), np.int32)
        """For a slot that protection paths share, its row of `wakes`; else 0."""
        self.wakes: Words = np.zeros((1, (len(self.graph.risk_ids) + 63) // 64), np.uint64)
        """The risks that call on a shared slot, as bits."""
        self.sharers: dict[int, dict[str, frozenset[int]]] = {}
        self._unused_cells: list[int] = []
        self.calls: dict[int, Counter[int]] = {}
        """Of shared protection paths without a slot: what each risk calls on, by fiber."""
        self.spare: Longs = np.zeros(len(fibers), np.int64)
        """The largest of each fiber's `calls`."""
        for service in services:
            self.add(service)

    def risks(self, service: ServiceDemand, fibers: Iterable[int]) -> frozenset[int]:
        """Return the risks of a path, by a completed service's own `survive`."""
        graph, kinds, sites = self.graph, service.survive or (), self.layers.sites
        risks = graph.risks_of(fibers)
        if "srlg" not in kinds:
            risks = {risk for risk in risks if not graph.first_srlg <= risk < graph.first_site}
        if "node" not in kinds:
            return frozenset(risk for risk in risks if risk < graph.first_site)
        return frozenset(
            risks - {graph.first_site + sites[end] for end in (service.source, service.target) if end in sites}
        )

    def common_risks(self, service: LiveService) -> frozenset[int]:
        """Return the risks that take both paths of a completed service, if it has two."""
        if len(service.paths) < 2:
            return frozenset()
        working, protection = self.holdings_of(service)
        return self.risks(service, working.fibers) & self.risks(service, protection.fibers)

    def holdings_of(self, service: LiveService) -> list[Holding]:
        """Return what a completed service holds, or would."""
        number, width = self.graph.link_number, service.width or 1
        held: list[Holding] = []
        for path in service.paths:
            fibers = list(dict.fromkeys(number[name] for name in path.fibers if name in number))
            slots = (
                None
                if path.slot is None
                else range(path.slot, path.slot + width)[: max(0, self.slot_limit - path.slot)]
            )
            wakes_on = self.risks(service, held[0].fibers) if held and service.protection == "shared" else None
            held.append(Holding(fibers, slots, width, wakes_on))
        return held

    def add(self, service: LiveService) -> None:
        """Enter a service under an id that is not there yet."""
        self.services[service.id] = service = service.completed()
        self.holdings[service.id] = self.holdings_of(service)
        for holding in self.holdings[service.id]:
            self._hold(service.id, holding, 1)
            for fiber in holding.fibers:
                self.on_fiber[fiber].add(service.id)

    def remove(self, id: str) -> LiveService:
        for holding in self.holdings.pop(id):
            self._hold(id, holding, -1)
            for fiber in holding.fibers:
                self.on_fiber[fiber].discard(id)
        return self.services.pop(id)

    def _hold(self, id: str, holding: Holding, change: int) -> None:
        fibers, slots, width, wakes_on = holding
        if slots is None and wakes_on is None:
            self.load[fibers] += change * width
        elif slots is None:
            for fiber in fibers:
                calls = self.calls.setdefault(fiber, Counter())
                calls.update(dict.fromkeys(wakes_on or (), change * width))
                spare = max(calls.values(), default=0)
                self.load[fiber], self.spare[fiber] = self.load[fiber] + spare - self.spare[fiber], spare
        elif slots:
            self._reach(slots.stop)
            cells = slice(slots.start, slots.stop), fibers
            before = np.logical_or(self.exclusive[cells], self.cell[cells])
            if wakes_on is None:
                self.exclusive[cells] += change
            else:
                bits = self._bits(wakes_on)
                for slot, fiber in product(slots, fibers):
                    self._share(slot, fiber, id, wakes_on if change > 0 else None, bits)
            self.load[fibers] += np.logical_or(self.exclusive[cells], self.cell[cells]).sum(axis=0) - before.sum(axis=0)

    def _bits(self, risks: Iterable[int]) -> Words:
        return np.frombuffer(sum(1 << risk for risk in risks).to_bytes(self.wakes[0].nbytes, "little"), "<u8")

    def _share(self, slot: int, fiber: int, id: str, wakes_on: frozenset[int] | None, bits: Words) -> None:
        """Join a shared slot or, without `wakes_on`, leave it."""
        if not (cell := int(self.cell[slot, fiber])):
            cell = self.cell[slot, fiber] = self._unused_cells.pop() if self._unused_cells else len(self.sharers) + 1
            if cell == len(self.wakes):
                self.wakes = np.concatenate([self.wakes, np.zeros_like(self.wakes)])
        sharers = self.sharers.setdefault(cell, {})
        if wakes_on is not None:
            sharers[id] = wakes_on
            self.wakes[cell] |= bits
            return
        del sharers[id]
        self.wakes[cell] = self._bits(frozenset[int]().union(*sharers.values()))
        if not sharers:
            del self.sharers[cell]
            self.cell[slot, fiber] = 0
            self._unused_cells.append(cell)

    def _reach(self, slots: int) -> None:
        if slots > len(self.cell):
            # Rows of np.zeros take no memory until they are written, so one high slot costs little.
            exclusive, cell = np.zeros((2, min(self.slot_limit, slots + slots // 4), len(self.load)), np.int32)
            exclusive[: len(self.cell)], cell[: len(self.cell)] = self.exclusive, self.cell
            self.exclusive, self.cell = exclusive, cell

    @property
    def nbytes(self) -> int:
        """The memory of the arrays."""
        return self.exclusive.nbytes + self.cell.nbytes + self.wakes.nbytes

    def sharing(self, fiber: int, slot: int) -> Mapping[str, frozenset[int]]:
        """Return the services that share a slot, each with the risks that call on it."""
        return self.sharers.get(int(self.cell[slot, fiber]), {}) if slot < len(self.cell) else {}

    def free_slots(self, fiber: int) -> list[tuple[int, int]]:
        """Return the slots that no service holds and that are not reserved, as ranges from a first to a last."""
        free = np.ones(min(self.size[fiber], self.slot_limit), np.bool_)
        held = np.flatnonzero(self.exclusive[:, fiber] | self.cell[:, fiber])
        free[held[held < len(free)]] = False
        for slots in self.reserved.get(fiber, ()):
            free[slots.start : slots.stop] = False
        edges = np.flatnonzero(np.diff(free, prepend=False, append=False)).tolist()
        return [(first, end - 1) for first, end in zip(edges[::2], edges[1::2], strict=True)]
