"""A network's live circuits with their states, kept up to date from change to change."""

import copy
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from app.circuits.circuit import Circuit
from app.circuits.findings import Finding, sentence
from app.circuits.occupancy import Occupancy
from app.circuits.state import clash, judge
from app.graph.layers import Layers

# Measured with tracemalloc and rounded up.
_BYTES_PER_CIRCUIT, _BYTES_PER_HOP, _BYTES_PER_SHARED_SLOT = 4000, 150, 400


class Judged(NamedTuple):
    """A circuit, and the finding that gives it its state."""

    circuit: Circuit
    finding: Finding

    def as_json(self) -> dict[str, Any]:
        """Return the fields of the API's `StoredService`."""
        return self.circuit.as_json() | {"state": self.finding.state, "finding": sentence(self.finding)}


class CircuitChange(NamedTuple):
    """What a change did to one circuit. None stands for a circuit that does not exist."""

    id: str
    before: Judged | None
    after: Judged | None
    written: bool
    """False if the circuit itself is as it was, and only its state has changed."""


class CircuitStates:
    """The state of each live circuit, judged again only where a change can reach it.

    Not thread-safe. Once `judge_all` has run, any number of threads may read it, as long as none changes it.
    """

    def __init__(self, layers: Layers, circuits: Iterable[Circuit] = ()) -> None:
        self.circuits = {circuit.id: circuit for circuit in circuits}
        """The oldest first."""
        self.occupancy = Occupancy(layers, self.circuits.values())
        self._bytes = sum(map(self._size, self.circuits))
        self._by_block: dict[tuple[int | None, int], set[str]] = defaultdict(set)
        """The circuits that name each first slot and width. `check.py` uses it, so as not to rely on the occupancy."""
        for circuit in self.circuits.values():
            self._index(circuit, set.add)
        self._findings: dict[str, Finding] = {}
        self._unsound: set[str] = set()
        self._hindered: set[str] = set()
        """Those of the unsound circuits whose finding is about other circuits."""

    @property
    def layers(self) -> Layers:
        return self.occupancy.layers

    @property
    def nbytes(self) -> int:
        """An estimate of the memory held."""
        return self._bytes + self.occupancy.nbytes

    def _size(self, id: str) -> int:
        circuit = self.circuits[id]
        labels = circuit.labels or {}
        size = _BYTES_PER_CIRCUIT + 2 * sum(map(len, (id, circuit.customer or "", *labels, *labels.values())))
        for fibers, slots, _, risks, _, _ in self.occupancy.holdings[id]:
            shared = 0 if risks is None else len(slots) if slots else (len(risks.guarded) + len(risks.unguarded)) / 8
            size += len(fibers) * (_BYTES_PER_HOP + int(shared * _BYTES_PER_SHARED_SLOT))
        return size

    def _index(self, circuit: Circuit, change: Callable[[set[str], str], None]) -> None:
        for path in circuit.paths:
            change(ids := self._by_block[path.slot, circuit.width], circuit.id)
            if not ids:
                del self._by_block[path.slot, circuit.width]

    def naming(self, slots: set[int]) -> list[Circuit]:
        """Return the circuits that have a path on one of some slots, whatever its fibers, or a path without a slot."""
        found = set[str]()
        for (first, width), ids in self._by_block.items():
            if first is None or first in slots or (width > 1 and not slots.isdisjoint(range(first, first + width))):
                found |= ids
        return [self.circuits[id] for id in found]

    def copy(self) -> "CircuitStates":
        """Return states that can be changed without changing these."""
        other = copy.copy(self)
        other.circuits, other.occupancy = self.circuits.copy(), self.occupancy.copy()
        other._findings, other._unsound = self._findings.copy(), self._unsound.copy()
        other._hindered = self._hindered.copy()
        other._by_block = defaultdict(set, {block: ids.copy() for block, ids in self._by_block.items()})
        return other

    def finding(self, id: str) -> Finding:
        if (found := self._findings.get(id)) is None:
            found = self._findings[id] = judge(self.occupancy, id)
            if not found.is_sound:
                self._unsound.add(id)
            if found.is_about_others:
                self._hindered.add(id)
        return found

    def judged(self, id: str) -> Judged:
        return Judged(self.circuits[id], self.finding(id))

    def find(self, id: str) -> Judged | None:
        return self.judged(id) if id in self.circuits else None

    def judge_all(self) -> None:
        """Bring every state up to date. That takes no time if they are."""
        if len(self._findings) < len(self.circuits):
            for id in self.circuits.keys() - self._findings.keys():
                self.finding(id)

    def unsound(self) -> list[str]:
        """Return the circuits that are at risk or broken, the oldest first."""
        self.judge_all()
        return list(filter(self._unsound.__contains__, self.circuits)) if self._unsound else []

    def over(self, fibers: Collection[str]) -> Iterator[str]:
        """Yield the circuits whose paths name one of some fibers, which need not exist."""
        if not fibers:
            return iter(())
        number = self.occupancy.graph.link_number
        if all(fiber in number for fiber in fibers):
            known = set[str]().union(*(self.occupancy.on_fiber[number[fiber]] for fiber in fibers))
            return filter(known.__contains__, self.circuits)
        named = set(fibers)
        return (id for id, c in self.circuits.items() if not all(named.isdisjoint(path.fibers) for path in c.paths))

    def sort(self, key: Callable[[str], Any]) -> None:
        """Put the circuits in another order."""
        self.circuits = {id: self.circuits[id] for id in sorted(self.circuits, key=key)}

    def apply(self, written: Mapping[str, Circuit | None]) -> dict[str, Finding]:
        """Enter circuits, each in the place of any with its id. None deletes.

        Return the findings that this may have outdated, as far as they were known.
        """
        occupancy, changed_fibers = self.occupancy, set[int]()
        outdated = self._forget(written)
        for id, circuit in written.items():
            if id in self.circuits:
                self._bytes -= self._size(id)
                changed_fibers.update(*(holding.fibers for holding in occupancy.holdings[id]))
                self._index(occupancy.remove(id), set.discard)
            if circuit is None:
                self.circuits.pop(id, None)
            else:
                occupancy.add(circuit)
                self._index(circuit, set.add)
                self.circuits[id] = circuit
                self._bytes += self._size(id)
                changed_fibers.update(*(holding.fibers for holding in occupancy.holdings[id]))
        if not self._findings:
            return outdated
        # Any change may free a circuit that others hinder. A circuit is harmed only on a fiber that is too full, or by
        # a newcomer that has no room itself.
        unsafe = {fiber for fiber in changed_fibers if occupancy.load[fiber] > occupancy.capacity[fiber]}
        for id in filter(self.circuits.__contains__, written):
            if not self.finding(id).is_sound and clash(occupancy, id):
                unsafe.update(*(holding.fibers for holding in occupancy.holdings[id]))
        reached = set[str]().union(*(occupancy.on_fiber[fiber] for fiber in unsafe))
        for fiber in changed_fibers if self._hindered else ():
            reached |= occupancy.on_fiber[fiber] & self._hindered
        return outdated | self._forget(reached.difference(written))

    def change(self, written: Mapping[str, Circuit | None]) -> list[CircuitChange]:
        """Apply a change, and tell what it did to the written circuits and to the states of the others."""
        self.judge_all()
        old = {id: self.circuits.get(id) for id in written}
        outdated = self.apply(written)
        changes = [
            CircuitChange(id, None if was is None else Judged(was, outdated[id]), self.find(id), True)
            for id, was in old.items()
        ]
        return changes + self._state_changes(sorted(outdated.keys() - written.keys()), outdated)

    def changes_since(self, before: "CircuitStates", written: Collection[str]) -> list[CircuitChange]:
        """Tell what differs from the states on another revision, of which only some circuits were written."""
        before.judge_all()
        self.judge_all()
        changes = [CircuitChange(id, before.find(id), self.find(id), True) for id in written]
        suspects = (before._unsound | self._unsound).difference(written)
        return changes + self._state_changes(sorted(suspects), before._findings)

    def _state_changes(self, ids: Iterable[str], before: Mapping[str, Finding]) -> list[CircuitChange]:
        return [
            CircuitChange(id, Judged(self.circuits[id], before[id]), self.judged(id), False)
            for id in ids
            if self.finding(id).state != before[id].state
        ]

    def _forget(self, ids: Collection[str]) -> dict[str, Finding]:
        self._unsound.difference_update(ids)
        self._hindered.difference_update(ids)
        return {id: self._findings.pop(id) for id in ids if id in self._findings}

    def revised(self, layers: Layers) -> "CircuitStates":
        """Return the same circuits on another revision, with the findings that it cannot have changed.

        The result shares what it can with these states, so `copy` it before a change if these are still in use.
        """
        if (old := self.layers) is layers:
            return self
        was, now = ([vars(fiber) for fiber in each.network.fibers] for each in (old, layers))
        if was == now and list(old.sites) == list(layers.sites):
            new = copy.copy(self)
            new.occupancy = self.occupancy.renamed(layers)
            return new
        new = CircuitStates(layers, self.circuits.values())
        new.circuits = self.circuits
        if new.occupancy.slot_limit < len(self.occupancy.cell):
            return new
        doubtful = self._unsound | (self.circuits.keys() - self._findings.keys())
        doubtful.update(self.over([id for id, fiber in old.fibers.items() if layers.fibers.get(id) != fiber]))
        # Through a shared protection path, a change to one circuit reaches circuits on other fibers.
        shared = (id for id in doubtful if self.circuits[id].protection == "shared")
        fibers = {fiber for id in shared for fiber in new.occupancy.holdings[id][-1].fibers}
        # A fiber that comes back carries the circuits that still name it again, which may make it too full.
        fibers.update(np.flatnonzero(new.occupancy.load > new.occupancy.capacity).tolist())
        doubtful.update(*(new.occupancy.on_fiber[fiber] for fiber in fibers))
        new._findings = {id: finding for id, finding in self._findings.items() if id not in doubtful}
        return new
