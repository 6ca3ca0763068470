"""A network's services in the order of their arrival, with their states. A change has few of them judged again."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from app.graph.layers import Layers
from app.model.service import LiveService, ServiceState
from app.spectrum.ledger import Ledger
from app.spectrum.states import state_of

_SOUND: tuple[ServiceState, ...] = ("protected", "unprotected")
# Measured with tracemalloc and rounded up.
_BYTES_PER_SERVICE, _BYTES_PER_HOP, _BYTES_PER_SHARED_SLOT = 4000, 150, 400


class Former(NamedTuple):
    """A service as it was before a change."""

    service: LiveService
    state: ServiceState


class Register:
    """For one thread at a time."""

    def __init__(self, layers: Layers) -> None:
        self.ledger = Ledger(layers)
        self.services: dict[str, LiveService] = {}
        self._bytes = 0
        self._states: dict[str, tuple[ServiceState, str]] = {}
        self._troubled: set[str] = set()
        # Since the states were last brought up to date: the services entered, and the fibers whose holders changed.
        self._entered: set[str] = set()
        self._stirred: set[int] = set()
        self._forgotten: dict[str, ServiceState] | None = None

    @property
    def nbytes(self) -> int:
        """An estimate of the memory held."""
        return self._bytes + self.ledger.nbytes

    def apply(self, changes: Mapping[str, LiveService | None]) -> None:
        """Enter completed services, each in the place of any with its id. None deletes."""
        for id, service in changes.items():
            if id in self.services:
                self._count(id, -1)
                self.ledger.remove(id)
                self._forget({id})
                self._entered.discard(id)
            if service is None:
                self.services.pop(id, None)
            else:
                self.ledger.add(service)
                self.services[id] = service
                self._entered.add(id)
                self._count(id, 1)

    def apply_watching(self, changes: Mapping[str, LiveService | None]) -> dict[str, Former]:
        """Apply changes, and return what was true before of each service that they may have reached."""
        self.judge_all()
        old = {id: self.services.get(id) for id in changes}
        forgotten = self._forgotten = {}
        self.apply(changes)
        self._settle()
        self._forgotten = None
        reached = ((old[id] if id in old else self.services[id], state) for id, state in forgotten.items())
        return {service.id: Former(service, state) for service, state in reached if service is not None}

    def judge_all(self) -> None:
        """Bring every state up to date. That takes no time if they are."""
        self._settle()
        if len(self._states) < len(self.services):
            for id in self.services.keys() - self._states.keys():
                self._judge(id)

    def _count(self, id: str, change: int) -> None:
        service = self.services[id]
        labels = service.labels or {}
        size = _BYTES_PER_SERVICE + 2 * sum(map(len, (id, service.customer or "", *labels, *labels.values())))
        for fibers, slots, _, wakes_on in self.ledger.holdings[id]:
            self._stirred.update(fibers)
            shared = 0 if wakes_on is None else len(slots or wakes_on)
            size += len(fibers) * (_BYTES_PER_HOP + shared * _BYTES_PER_SHARED_SLOT // (1 if slots else 8))
        self._bytes += change * size

    def _forget(self, ids: set[str]) -> None:
        for id in ids:
            if (known := self._states.pop(id, None)) and self._forgotten is not None:
                self._forgotten.setdefault(id, known[0])
        self._troubled -= ids

    def _judge(self, id: str) -> tuple[ServiceState, str]:
        if (found := self._states.get(id)) is None:
            found = self._states[id] = state_of(self.ledger, id)
            if found[0] not in _SOUND:
                self._troubled.add(id)
        return found

    def _settle(self) -> None:
        """Forget the states that may have changed.

        Any change may mend a troubled service on its fibers. A sound one is harmed only where a fiber is too full, or
        where a newcomer is in trouble itself.
        """
        ledger, stirred, entered = self.ledger, self._stirred, self._entered
        self._stirred, self._entered = set(), set()
        unsafe = {fiber for fiber in stirred if ledger.load[fiber] > ledger.capacity[fiber]}
        for id in entered if self._states else ():
            if self._judge(id)[0] not in _SOUND:
                unsafe.update(fiber for holding in ledger.holdings[id] for fiber in holding.fibers)
        for fiber in stirred | unsafe:
            self._forget(ledger.on_fiber[fiber] if fiber in unsafe else ledger.on_fiber[fiber] & self._troubled)

    def state(self, id: str) -> tuple[ServiceState, str]:
        """Return a service's state and finding."""
        if self._stirred or self._entered:
            self._settle()
        return self._judge(id)

    def states(self) -> dict[str, tuple[ServiceState, str]]:
        return {id: self.state(id) for id in self.services}

    def over(self, fibers: Collection[str]) -> Iterator[str]:
        """Yield the services whose paths name one of some fibers, which need not exist."""
        known, number = set[str](), self.ledger.graph.link_number
        if all(fiber in number for fiber in fibers):
            known = known.union(*(self.ledger.on_fiber[number[fiber]] for fiber in fibers))
            return filter(known.__contains__, self.services)
        named = set(fibers)
        return (id for id, s in self.services.items() if not all(named.isdisjoint(path.fibers) for path in s.paths))

    def revised(self, layers: Layers) -> "Register":
        """Return the same services on another revision, with the states that it cannot have changed."""
        self._settle()
        new = Register(layers)
        new.apply(self.services)
        new._settle()
        if new.ledger.slot_limit >= len(self.ledger.cell):
            new._states = {id: state for id, state in self._states.items() if id not in self._troubled}
            before = self.ledger.layers.fibers
            for id in self.over([id for id, fiber in before.items() if layers.fibers.get(id) != fiber]):
                new._forget({id})
                if (last := new.ledger.holdings[id][-1]).wakes_on is not None:
                    new._stirred.update(last.fibers)
            # Through a shared protection path, a change reaches services on other fibers. Those that a fiber's
            # return has given risks again were troubled.
            for id in self._troubled | (self.services.keys() - self._states.keys()):
                if (last := new.ledger.holdings[id][-1]).wakes_on is not None:
                    new._stirred.update(last.fibers)
            for fiber in new._stirred:
                new._forget(new.ledger.on_fiber[fiber])
        return new
