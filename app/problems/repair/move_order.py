"""Puts moves in an order that can be carried out, each new path set up before its old one is released if possible."""

from collections.abc import Iterator
from itertools import islice, product, starmap
from typing import NamedTuple

from app.model.service import LiveService, ServicePath
from app.spectrum.ledger import Ledger
from app.spectrum.placement import lowest_free_slot
from app.spectrum.states import clash

# No service has this id. The old paths of the one that is moving go by it.
_LEAVING = "\x00"
_MOST_LOOKED_AT = 20
_NO_PATH = ServicePath.model_construct(fibers=[], slot=None)


class Step(NamedTuple):
    service: LiveService
    make_before_break: bool
    release_first: list[str]


class MoveOrder:
    """Carries moves out on a ledger that has the services as they are now."""

    def __init__(self, ledger: Ledger, moved: list[LiveService]) -> None:
        self._ledger, self._waiting = ledger, {service.id: service for service in moved}
        self._old = {id: ledger.services[id] for id in self._waiting}
        self._final = Ledger(ledger.layers, (ledger.services | self._waiting).values() if moved else ())
        self._released: set[str] = set()
        self._worth_trying = dict.fromkeys(self._waiting)
        """The moves on whose fibers something was freed since they were last tried."""
        self._retries = 5 * len(moved) + 2000  # Past these, a move's last chance is when it would break first.

    def steps(self) -> Iterator[Step]:
        while self._waiting:
            id = next(iter(self._worth_trying), None)
            if id is None:
                yield self._break_first()
            else:
                del self._worth_trying[id]
                if self._fits(self._waiting[id], beside_old=True) or self._in_other_slots(id):
                    yield self._carry_out(id, id not in self._released, [])

    def _carry_out(self, id: str, make_before_break: bool, released: list[str]) -> Step:
        before = self._ledger.holdings[id]
        self._ledger.remove(id)
        self._ledger.add(service := self._waiting.pop(id))
        self._worth_trying.pop(id, None)
        freed = {
            fiber
            for old, new in zip(before, self._ledger.holdings[id], strict=True)
            for fiber in old.fibers
            if fiber not in new.fibers or (old.slots, old.wakes_on) != (new.slots, new.wakes_on)
        }
        freed.update(f for other in released for h in self._ledger.holdings_of(self._old[other]) for f in h.fibers)
        if self._retries > 0:
            near = set[str]().union(*(self._final.on_fiber[fiber] for fiber in freed))
            again = [other for other in self._waiting if other in near and other not in self._worth_trying]
            self._worth_trying.update(dict.fromkeys(again))
            self._retries -= len(again)
        return Step(service, make_before_break, released)

    def _staying(self, id: str) -> list[int]:
        return [i for i, path in enumerate(self._waiting[id].paths) if path == self._old[id].paths[i]]

    def _only(self, id: str, staying: bool) -> list[ServicePath]:
        """Return the old paths that stay, or those that do not, with an empty one for each other."""
        return [path if (i in self._staying(id)) == staying else _NO_PATH for i, path in enumerate(self._old[id].paths)]

    def _fits(self, new: LiveService, beside_old: bool) -> bool:
        ledger, now = self._ledger, self._ledger.remove(new.id)
        leaving = self._only(new.id, False) if beside_old and new.id not in self._released else [_NO_PATH]
        ledger.add(now.model_copy(update={"id": _LEAVING, "paths": leaving}))
        ledger.add(new)
        fits = clash(ledger, new.id, self._staying(new.id)) is None
        ledger.remove(new.id)
        ledger.remove(_LEAVING)
        ledger.add(now)
        return fits

    def _in_other_slots(self, id: str) -> bool:
        """Try slots that are free both now and in the end. For a path that shares with none, any costs the same."""
        planned, paths, staying = self._final.remove(id), list(self._waiting[id].paths), self._staying(id)
        for i, holding in enumerate(self._final.holdings_of(planned)):
            cells = product(holding.fibers, holding.slots or ())
            if i not in staying and holding.slots and not any(starmap(self._final.sharing, cells)):
                slot = lowest_free_slot([self._ledger, self._final], holding.fibers, holding.width)
                paths[i] = paths[i] if slot is None else ServicePath(fibers=paths[i].fibers, slot=slot)
        other = planned.model_copy(update={"paths": paths})
        if fits := other != planned and self._fits(other, beside_old=True):
            self._waiting[id] = other
        self._final.add(self._waiting[id])
        return fits

    def _break_first(self) -> Step:
        for id, service in islice(self._waiting.items(), _MOST_LOOKED_AT):
            if self._fits(service, beside_old=False):
                hitless = id not in self._released and (
                    self._fits(service, beside_old=True) or self._in_other_slots(id)
                )
                return self._carry_out(id, hitless, [])
        id, service = next(iter(self._waiting.items()))
        fibers = [fiber for holding in self._ledger.holdings_of(service) for fiber in holding.fibers]
        near = set[str]().union(*(self._ledger.on_fiber[fiber] for fiber in fibers)) - self._released - {id}
        standing = {other: self._ledger.services[other] for other in self._waiting if other in near}
        # Release all that could be in the way, and put back those that are not.
        for other in standing:
            self._replace(self._old[other].model_copy(update={"paths": self._only(other, True)}))
        for other, whole in list(standing.items()):
            released = self._replace(whole)
            if self._fits(service, beside_old=False):
                del standing[other]
            else:
                self._replace(released)
        self._released.update(standing)
        return self._carry_out(id, id not in self._released and self._fits(service, beside_old=True), list(standing))

    def _replace(self, service: LiveService) -> LiveService:
        before = self._ledger.remove(service.id)
        self._ledger.add(service)
        return before
