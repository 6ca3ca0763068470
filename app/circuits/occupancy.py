"""Who holds which slot of each fiber, and how much spare capacity shared protection takes."""

import copy
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, reduce
from itertools import product
from operator import or_
from typing import NamedTuple

import numpy as np

from app.circuits.circuit import Circuit
from app.circuits.fit import misfit, slot_limit
from app.circuits.risks import ALL_KINDS, PathRisks, Spare, path_risks
from app.graph.kernel import Ints, Longs, Words
from app.graph.layers import Layers
from app.graph.risk_graph import RiskGraph, risk_graph
from app.model.network import Fiber
from app.model.paths import RiskKind

UNLIMITED = 2**40


class Holding(NamedTuple):
    """What one path holds, on those of its fibers that exist."""

    fibers: list[int]
    slots: range | None
    width: int
    activating_risks: PathRisks | None = None
    """For a shared protection path that stands by: the risks of its working path. Any other path has its slots to
    itself."""
    in_use: bool = False
    """Whether it is a shared protection path that carries the traffic, because the working path is broken."""
    bits: int = 0
    """The activating risks of a path with slots, as a row of `Occupancy.risk_bits`."""


def reserved_ranges(fiber: Fiber) -> list[range]:
    """Return a fiber's reserved slots in order, none of them twice."""
    merged: list[range] = []
    for first, last in sorted(fiber.reserved or ()):
        if merged and first <= merged[-1].stop:
            merged[-1] = range(merged[-1].start, max(merged[-1].stop, last + 1))
        else:
            merged.append(range(first, last + 1))
    return merged


class Occupancy:
    """The spectrum that some circuits hold on one revision of a network.

    It takes whatever circuits it is given, and `state.py` judges them. Adding or removing one takes a time that does
    not grow with their number. Fibers and risks are numbered as in `graph`. The arrays of slots have a row for each
    slot up to the highest one in use, and a column for each fiber.
    """

    def __init__(
        self, layers: Layers, circuits: Iterable[Circuit] = (), is_switched: Callable[[Circuit], bool] | None = None
    ) -> None:
        """`is_switched` tells whether a shared circuit runs on its protection path. By default it does so while its
        working path is broken.
        """
        self.layers, self._is_switched = layers.fiber_layer, is_switched
        fibers = layers.network.fibers
        self.circuits: dict[str, Circuit] = {}
        self.holdings: dict[str, list[Holding]] = {}
        self.on_fiber: list[set[str]] = [set() for _ in fibers]
        self.slot_limit = slot_limit(layers)
        self.size: Longs = np.array([UNLIMITED if f.wavelengths is None else f.wavelengths for f in fibers], np.int64)
        self._least_size = int(self.size.min(initial=UNLIMITED))
        self.reserved = {i: reserved_ranges(fiber) for i, fiber in enumerate(fibers) if fiber.reserved}
        self.capacity = self.size.copy()
        """The most load that each fiber takes."""
        for fiber, ranges in self.reserved.items():
            self.capacity[fiber] -= sum(map(len, ranges))
        self.load: Longs = np.zeros(len(fibers), np.int64)
        """The slots held, the widths of the paths without a slot, and the spare. A slot that is reserved or gone is no
        load, since `capacity` lacks it already."""
        self.exclusive: Ints = np.zeros((0, len(fibers)), np.int32)
        """How many paths hold a slot that they do not share: one at most, in sound data."""
        self.cell: Ints = np.zeros((0, len(fibers)), np.int32)
        """For a slot that protection paths share, its row of `risk_bits`. For any other, 0."""
        self.words = (len(fibers) + len(layers.srlgs) + len(layers.sites) + 63) // 64
        self.risk_bits: Words = np.zeros((1, 2 * self.words), np.uint64)
        """The risks that call on a shared slot: `words` words for all of them, and as many for the guarded ones."""
        self.sharers: dict[int, dict[str, Holding]] = {}
        self._unused_cells: list[int] = []
        self.shared_kinds = Counter[frozenset[RiskKind]]()
        """How many circuits with shared protection must survive each set of kinds."""
        self.spare_by_risk: dict[int, Spare] = {}
        """By fiber, for the shared protection paths without a slot."""
        self.spare: Longs = np.zeros(len(fibers), np.int64)
        self._add_all(circuits)

    @cached_property
    def graph(self) -> RiskGraph:
        return risk_graph(self.layers, ALL_KINDS)

    def renamed(self, layers: Layers) -> "Occupancy":
        """Return this occupancy on a revision that has the same sites and fibers. The two share all their contents."""
        other = copy.copy(self)
        other.layers = layers
        vars(other).pop("graph", None)
        return other

    def copy(self) -> "Occupancy":
        """Return an occupancy that can be changed without changing this one."""
        other = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, dict | list | np.ndarray):
                setattr(other, name, value.copy())
        other.on_fiber = [ids.copy() for ids in self.on_fiber]
        other.sharers = {cell: sharers.copy() for cell, sharers in self.sharers.items()}
        other.spare_by_risk = {fiber: spare.copy() for fiber, spare in self.spare_by_risk.items()}
        return other

    def risks(self, circuit: Circuit, fibers: Iterable[int]) -> frozenset[int]:
        """Return the risks of some fibers that a circuit must survive."""
        return path_risks(self.graph, circuit, fibers).guarded

    def common_risks(self, circuit: Circuit, held: list[Holding] | None = None) -> frozenset[int]:
        """Return the risks that a circuit must survive and that take both its paths. `held` is its holdings."""
        if len(circuit.paths) < 2:
            return frozenset()
        working, protection = held or self.holdings_of(circuit)
        common = self.graph.risks_of(working.fibers) & self.graph.risks_of(protection.fibers)
        if len(common) <= 2 and common <= self._end_risks(circuit):
            return frozenset()
        return self.risks(circuit, working.fibers) & common

    def _end_risks(self, circuit: Circuit) -> set[int]:
        sites = self.layers.sites
        return {self.graph.first_site + sites[end] for end in (circuit.source, circuit.target) if end in sites}

    def holdings_of(self, circuit: Circuit) -> list[Holding]:
        """Return what each path of a circuit holds, or would hold."""
        number, held = self.graph.link_number, list[Holding]()
        for [(names, first, width)] in (path.segments for path in circuit.paths):
            fibers = list(dict.fromkeys([number[name] for name in names if name in number]))
            slots = None if first is None else range(first, first + width)[: max(0, self.slot_limit - first)]
            if not held or circuit.protection != "shared":
                held.append(Holding(fibers, slots, width))
            elif self._runs_on_protection(circuit):
                held.append(Holding(fibers, slots, width, in_use=True))
            else:
                risks = path_risks(self.graph, circuit, held[0].fibers)
                held.append(Holding(fibers, slots, width, risks, bits=self._bits(risks) if slots else 0))
        return held

    def _runs_on_protection(self, circuit: Circuit) -> bool:
        if self._is_switched is not None:
            return self._is_switched(circuit)
        return bool(circuit.paths[0].fibers) and misfit(self.graph, circuit, 0) is not None

    def _bits(self, risks: PathRisks) -> int:
        guarded = sum([1 << risk for risk in risks.guarded])
        return sum([1 << risk for risk in risks.unguarded]) | guarded | guarded << 64 * self.words

    def add(self, circuit: Circuit) -> None:
        """Enter a circuit whose id is not there yet."""
        for holding in self._enter(circuit):
            self._hold_and_count(circuit.id, holding, 1)

    def remove(self, id: str) -> Circuit:
        for holding in self.holdings.pop(id):
            self._hold_and_count(id, holding, -1)
            for fiber in holding.fibers:
                self.on_fiber[fiber].discard(id)
        self._count_kinds(self.circuits[id], -1)
        return self.circuits.pop(id)

    def _add_all(self, circuits: Iterable[Circuit]) -> None:
        """Fill an empty occupancy, and count the load once at the end."""
        for circuit in circuits:
            for holding in self._enter(circuit):
                self._hold(circuit.id, holding, 1)
        if len(self.cell):
            self.load += self._held(range(len(self.cell)), np.arange(len(self.load)))
        self._count_spare(self.spare_by_risk)

    def _enter(self, circuit: Circuit) -> list[Holding]:
        id, on_fiber = circuit.id, self.on_fiber
        self.circuits[id] = circuit
        self.holdings[id] = held = self.holdings_of(circuit)
        self._count_kinds(circuit, 1)
        for holding in held:
            if holding.slots:
                self._reach(holding.slots.stop)
            for fiber in holding.fibers:
                on_fiber[fiber].add(id)
        return held

    def _count_kinds(self, circuit: Circuit, change: int) -> None:
        if circuit.protection == "shared":
            self.shared_kinds[circuit.kinds] += change

    def _hold_and_count(self, id: str, holding: Holding, change: int) -> None:
        if holding.slots:
            fibers = np.array(holding.fibers, np.int64)
            before = self._held(holding.slots, fibers)
            self._hold(id, holding, change)
            self.load[fibers] += self._held(holding.slots, fibers) - before
        else:
            self._hold(id, holding, change)
            self._count_spare(holding.fibers if holding.activating_risks and holding.slots is None else ())

    def _hold(self, id: str, holding: Holding, change: int) -> None:
        """Enter a path or, with −1, take it out. The load of slots and of the spare is left to the caller."""
        fibers, slots, width, risks, _, _ = holding
        if slots is None and risks is None:
            self.load[fibers] += change * width
        elif slots is None and risks is not None:
            for fiber in fibers:
                if fiber not in self.spare_by_risk:
                    self.spare_by_risk[fiber] = Spare()
                self.spare_by_risk[fiber].add(risks, change * width)
        elif slots and risks is None:
            self.exclusive[slots.start : slots.stop, fibers] += change
        elif slots and change > 0:
            row = self._row(holding.bits)
            for slot, fiber in product(slots, fibers):
                self._join(slot, fiber, id, holding, row)
        else:
            for slot, fiber in product(slots or (), fibers):
                self._leave(slot, fiber, id)

    def _held(self, slots: range, fibers: Longs) -> Longs:
        """Return how many of some slots are held on each of some fibers, without those that are reserved or gone."""
        cells = slice(slots.start, slots.stop), fibers
        held = np.logical_or(self.exclusive[cells], self.cell[cells]) if self.sharers else self.exclusive[cells] > 0
        if slots.stop > self._least_size:
            held &= np.arange(slots.start, slots.stop)[:, None] < self.size[fibers]
        for column, fiber in enumerate(fibers.tolist()) if self.reserved else ():
            for lost in self.reserved.get(fiber, ()):
                held[max(0, lost.start - slots.start) : max(0, lost.stop - slots.start), column] = False
        counts: Longs = held.sum(axis=0)
        return counts

    def _count_spare(self, fibers: Iterable[int]) -> None:
        for fiber in fibers:
            size = self.spare_by_risk[fiber].size
            self.load[fiber] += size - self.spare[fiber]
            self.spare[fiber] = size

    def _row(self, bits: int) -> Words:
        return np.frombuffer(bits.to_bytes(16 * self.words, "little"), "<u8")

    def _join(self, slot: int, fiber: int, id: str, holding: Holding, row: Words) -> None:
        if not (cell := int(self.cell[slot, fiber])):
            cell = self.cell[slot, fiber] = self._unused_cells.pop() if self._unused_cells else len(self.sharers) + 1
            if cell == len(self.risk_bits):
                self.risk_bits = np.concatenate([self.risk_bits, np.zeros_like(self.risk_bits)])
        self.sharers.setdefault(cell, {})[id] = holding
        self.risk_bits[cell] |= row

    def _leave(self, slot: int, fiber: int, id: str) -> None:
        sharers = self.sharers[cell := int(self.cell[slot, fiber])]
        del sharers[id]
        self.risk_bits[cell] = self._row(reduce(or_, (holding.bits for holding in sharers.values()), 0))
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
        return self.exclusive.nbytes + self.cell.nbytes + self.risk_bits.nbytes

    def sharing(self, fiber: int, slot: int) -> Mapping[str, Holding]:
        """Return the protection paths that share a slot, by the ids of their circuits."""
        return self.sharers.get(int(self.cell[slot, fiber]), {}) if slot < len(self.cell) else {}

    def activating_risks(self, fiber: int, slot: int) -> PathRisks:
        """Return the risks that call on a shared slot, of all who share it."""
        each = [holding.activating_risks for holding in self.sharing(fiber, slot).values() if holding.activating_risks]
        none = frozenset[int]()
        return PathRisks(
            none.union(*(risks.guarded for risks in each)), none.union(*(risks.unguarded for risks in each))
        )

    def room_for_spare(self, fiber: int) -> int:
        """Return how much of a fiber is left for its spare, once all other load is served."""
        return max(0, int(self.capacity[fiber] - self.load[fiber] + self.spare[fiber]))

    def free_slots(self, fiber: int) -> list[tuple[int, int]]:
        """Return the slots that no circuit holds and that are not reserved, as ranges from a first to a last."""
        free = np.ones(min(self.size[fiber], self.slot_limit), np.bool_)
        held = np.flatnonzero(self.exclusive[:, fiber] | self.cell[:, fiber])
        free[held[held < len(free)]] = False
        for slots in self.reserved.get(fiber, ()):
            free[slots.start : slots.stop] = False
        edges = np.flatnonzero(np.diff(free, prepend=False, append=False)).tolist()
        return [(first, end - 1) for first, end in zip(edges[::2], edges[1::2], strict=True)]
