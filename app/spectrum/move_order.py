"""Puts moves in an order that can be carried out, each new path set up before its old one is released if possible."""

from collections.abc import Iterator
from itertools import islice, product, starmap
from typing import NamedTuple

from app.circuits.circuit import RELEASED, Circuit, Path
from app.circuits.occupancy import Occupancy
from app.circuits.state import clash
from app.spectrum.placement import lowest_free_slot

# No circuit has this id. The old paths of the one that is moving go by it.
_LEAVING = "\x00"
_MOST_LOOKED_AT = 20


class Step(NamedTuple):
    """One move: the circuit on its new paths, and the later ones that must release theirs first."""

    circuit: Circuit
    make_before_break: bool
    release_first: list[str]


class MoveOrder:
    """Carries moves out on an occupancy that has the circuits as they are now."""

    def __init__(self, occupancy: Occupancy, moved: list[Circuit]) -> None:
        self._occupancy, self._waiting = occupancy, {circuit.id: circuit for circuit in moved}
        self._old = {id: occupancy.circuits[id] for id in self._waiting}
        self._final = occupancy.copy()
        for circuit in moved:
            self._final.remove(circuit.id)
            self._final.add(circuit)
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
        before = self._occupancy.holdings[id]
        self._occupancy.remove(id)
        self._occupancy.add(circuit := self._waiting.pop(id))
        self._worth_trying.pop(id, None)
        freed = {
            fiber
            for old, new in zip(before, self._occupancy.holdings[id], strict=True)
            for fiber in old.fibers
            if fiber not in new.fibers or (old.slots, old.activating_risks) != (new.slots, new.activating_risks)
        }
        freed.update(f for other in released for h in self._occupancy.holdings_of(self._old[other]) for f in h.fibers)
        if self._retries > 0:
            near = set[str]().union(*(self._final.on_fiber[fiber] for fiber in freed))
            again = [other for other in self._waiting if other in near and other not in self._worth_trying]
            self._worth_trying.update(dict.fromkeys(again))
            self._retries -= len(again)
        return Step(circuit, make_before_break, released)

    def _staying(self, id: str) -> list[int]:
        return [i for i, path in enumerate(self._waiting[id].paths) if path == self._old[id].paths[i]]

    def _only(self, id: str, staying: bool) -> list[Path]:
        """Return the old paths that stay, or those that do not, with an empty one for each other."""
        return [path if (i in self._staying(id)) == staying else RELEASED for i, path in enumerate(self._old[id].paths)]

    def _fits(self, new: Circuit, beside_old: bool) -> bool:
        occupancy, now = self._occupancy, self._occupancy.remove(new.id)
        leaving = self._only(new.id, False) if beside_old and new.id not in self._released else [RELEASED]
        occupancy.add(now._replace(id=_LEAVING, paths=tuple(leaving)))
        occupancy.add(new)
        fits = clash(occupancy, new.id, self._staying(new.id)) is None
        occupancy.remove(new.id)
        occupancy.remove(_LEAVING)
        occupancy.add(now)
        return fits

    def _in_other_slots(self, id: str) -> bool:
        """Try slots that are free both now and in the end. For a path that shares with none, any costs the same."""
        planned, paths, staying = self._final.remove(id), list(self._waiting[id].paths), self._staying(id)
        for i, holding in enumerate(self._final.holdings_of(planned)):
            cells = product(holding.fibers, holding.slots or ())
            if i not in staying and holding.slots and not any(starmap(self._final.sharing, cells)):
                slot = lowest_free_slot([self._occupancy, self._final], holding.fibers, holding.width)
                paths[i] = paths[i] if slot is None else Path.over(paths[i].fibers, slot, planned.width)
        other = planned.on(paths)
        if fits := other != planned and self._fits(other, beside_old=True):
            self._waiting[id] = other
        self._final.add(self._waiting[id])
        return fits

    def _break_first(self) -> Step:
        for id, circuit in islice(self._waiting.items(), _MOST_LOOKED_AT):
            if self._fits(circuit, beside_old=False):
                hitless = id not in self._released and (
                    self._fits(circuit, beside_old=True) or self._in_other_slots(id)
                )
                return self._carry_out(id, hitless, [])
        id, circuit = next(iter(self._waiting.items()))
        fibers = [fiber for holding in self._occupancy.holdings_of(circuit) for fiber in holding.fibers]
        near = set[str]().union(*(self._occupancy.on_fiber[fiber] for fiber in fibers)) - self._released - {id}
        standing = {other: self._occupancy.circuits[other] for other in self._waiting if other in near}
        # Release all that could be in the way, and put back those that are not.
        for other in standing:
            self._replace(self._old[other].on(self._only(other, True)))
        for other, whole in list(standing.items()):
            released = self._replace(whole)
            if self._fits(circuit, beside_old=False):
                del standing[other]
            else:
                self._replace(released)
        self._released.update(standing)
        return self._carry_out(id, id not in self._released and self._fits(circuit, beside_old=True), list(standing))

    def _replace(self, circuit: Circuit) -> Circuit:
        before = self._occupancy.remove(circuit.id)
        self._occupancy.add(circuit)
        return before
